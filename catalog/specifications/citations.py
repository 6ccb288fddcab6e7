"""Where a stored code is defined, if it is a standard's."""

from collections.abc import Mapping
from typing import Any

from catalog.specifications import nr
from catalog.specifications.index import standards


def citation(family: str, parameters: Mapping[str, Any]) -> str | None:
    """Return the standard that defines a stored code, or None if it is no standard's."""
    if family == "standard" and (standard := standards().get(parameters.get("code", ""))):
        return f"{standard.citation}: {standard.name}"
    if family == "nr":
        graph, size = parameters["base_graph"], parameters["lifting"]
        fillers = len(nr.fillers(parameters["k"], graph, size))
        return f"3GPP TS 38.212: base graph {graph}, Z = {size}, {fillers} fillers"
    return None
