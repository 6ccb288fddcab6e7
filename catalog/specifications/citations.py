"""Where a stored code is defined, if it is a standard's, and what goes around it there."""

from collections.abc import Iterable, Mapping
from typing import Any

from catalog.specifications import nr
from catalog.specifications.index import NO_OUTER_CODE, standards


def citation(family: str, parameters: Mapping[str, Any]) -> str | None:
    """Return the standard that defines a stored code, or None if it is no standard's."""
    if family == "standard" and (standard := standards().get(parameters.get("code", ""))):
        return f"{standard.citation}: {standard.name}"
    if family == "nr":
        graph, size = parameters["base_graph"], parameters["lifting"]
        fillers = len(nr.fillers(parameters["k"], graph, size))
        return f"3GPP TS 38.212: base graph {graph}, Z = {size}, {fillers} fillers"
    return None


def outer_code(names: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """Return the columns of the outer code of the first standard among a stored code's names."""
    codes = (one["parameters"].get("code", "") for one in names if one["family"] == "standard")
    return next(
        (standards()[one].outer_code() for one in codes if one in standards()), NO_OUTER_CODE
    )
