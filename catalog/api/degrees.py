"""The Python function `best_degrees`, which finds the degrees with the best threshold."""

import copy
import inspect
from typing import Any

from catalog.base.options import present_as
from catalog.theory import degree_design
from catalog.theory.degree_design import DegreeDesign, DegreeRequest


def _best_degrees(**options: Any) -> DegreeDesign:
    return copy.deepcopy(degree_design.best_degrees(DegreeRequest.parse(options)))


best_degrees = present_as(
    _best_degrees, "best_degrees", inspect.getdoc(DegreeRequest) or "", DegreeRequest.model_fields
)
