"""A code's results with their points on the axis that a reader has asked for."""

from typing import Any

from catalog.link.channels import GAUSSIAN
from catalog.present.wording import Row

VIEWS = (
    "error_rates",
    "operating_points",
    "error_floors",
    "floor_shares",
    "estimated_points",
    "quoted_curves",
)


def _line_on_esn0(line: Row) -> Row:
    if line["channel"] not in GAUSSIAN:
        return line
    offset = line["esn0"] - line["point"]
    ends = {end: line[end] + offset for end in ("point_low", "point_high") if end in line}
    return {**line, **ends, "point": line["esn0"], "axis": "esn0"}


def has_esn0(line: Row) -> bool:
    """Whether a row can be shown beside Es/N0. A quoted curve of an unknown rate cannot."""
    return line["channel"] not in GAUSSIAN or line.get("esn0") is not None


def on_axis(code: Row, axis: str | None) -> dict[str, Any]:
    """Return a described code with its points on an axis. It and each moved row gain `axis`."""
    if axis != "esn0":
        return dict(code)
    moved = {view: list(map(_line_on_esn0, filter(has_esn0, code[view]))) for view in VIEWS}
    return {**code, **moved, "axis": axis}
