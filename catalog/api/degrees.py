"""The Python function `best_degrees`, which finds the degrees with the best threshold."""

import copy
from typing import Any

from catalog.api.calls import docstring_of
from catalog.base.options import present_as
from catalog.theory import degree_design
from catalog.theory.degree_design import DegreeDesign, DegreeRequest


def _best_degrees(**options: Any) -> DegreeDesign:
    return copy.deepcopy(degree_design.best_degrees(DegreeRequest.parse(options)))


best_degrees = present_as(
    _best_degrees,
    "best_degrees",
    docstring_of("best_degrees", DegreeRequest),
    DegreeRequest.model_fields,
)
