"""A line chart as an Altair chart.

Pens are columns of the data, so any number of series takes only a few layers.
"""

import json
import math
import textwrap
from collections.abc import Callable, Iterable, Sequence
from itertools import cycle
from typing import Any

import altair as alt
import pandas as pd

from catalog.present.charts.look import SCREEN_FONT_SIZE, Look
from catalog.present.charts.sketch import (
    Axis,
    Key,
    Pen,
    Series,
    Sketch,
    legend_columns,
    legend_width,
)

# For each marker: its corners, the angle of the first in degrees, and how far out they lie.
POLYGONS = {
    "circle": (20, 0, 1),
    "square": (4, 45, 1.25),
    "triangle": (3, -90, 1.35),
    "diamond": (4, 0, 1.3),
    "pentagon": (5, -90, 1.15),
    "right": (3, 0, 1.35),
    "left": (3, 180, 1.35),
}
# The markers that are made of line segments, each as (x1, y1, x2, y2).
STROKES: dict[str, list[tuple[float, ...]]] = {
    "cross": [(-1, -1, 1, 1), (-1, 1, 1, -1)],
    "star": [(0, -1.2, 0, 1.2), (-1, -0.6, 1, 0.6), (-1, 0.6, 1, -0.6)],
    "limit": [(-1, 0, 1, 0), (0, 0, 0, 3), (-0.8, 2, 0, 3), (0.8, 2, 0, 3)],
}
# Half the length of the line in a legend entry, in points.
KEY_HALF_LENGTH = 15
# A legend has one width of stroke, so a line this broad is drawn as a bar.
BROAD_WIDTH = 3
# About how wide the vertical axis is with its labels and title, in units of the text's size.
AXIS_WIDTH_EM = 4
# Where a page is too narrow for a legend's label, it is broken into lines of so many letters.
WRAPPED_LETTERS = 34
DRAWN_COLUMNS = ("x", "y", "low", "high", "text")
Link = Callable[[str], str]


def _path(points: Iterable[tuple[float, float]]) -> str:
    return "M" + "L".join(f"{x:.3f},{y:.3f}" for x, y in points)


def _outline(marker: str, size: float = 1, rise: float = 0) -> str:
    """Return a marker as an SVG path, moved up by `rise` if it is made of strokes."""
    if marker in STROKES:
        ends = ([(a, b - rise), (c, d - rise)] for a, b, c, d in STROKES[marker])
        return "".join(_path((x * size, y * size) for x, y in pair) for pair in ends)
    corners, first, reach = POLYGONS[marker]
    angles = (math.radians(first + 360 * at / corners) for at in range(corners))
    return _path((reach * size * math.cos(at), reach * size * math.sin(at)) for at in angles) + "Z"


def _key_shape(pen: Pen) -> str:
    """Return one SVG path for a legend entry's line, dashes and marker.

    Vega-Lite draws a legend's symbol as a single shape.
    """
    parts, at, half = [], -1.0, pen.width / 2 / KEY_HALF_LENGTH * (pen.width >= BROAD_WIDTH)
    for place, length in enumerate(cycle(pen.dash or [2 * KEY_HALF_LENGTH])):
        if at >= 1 or not pen.width:
            break
        start, at = at, min(at + length / KEY_HALF_LENGTH, 1)
        corners = [(start, -half), (at, -half), (at, half), (start, half), (start, -half)]
        parts += [_path(corners if half else corners[:2])] * (place % 2 == 0)
    if pen.marker:
        parts.append(
            _outline(pen.marker, pen.radius / KEY_HALF_LENGTH, 1.5 * (pen.marker == "limit"))
        )
    return "".join(parts)


def _faded(pen: Pen) -> str:
    """Return the pen's colour with its opacity, in CSS."""
    red, green, blue = bytes.fromhex(pen.colour[1:])
    return pen.colour if pen.opacity == 1 else f"rgba({red},{green},{blue},{pen.opacity})"


def _fill(pen: Pen) -> str:
    return "transparent" if pen.is_hollow or pen.marker not in POLYGONS else _faded(pen)


def _columns(keys: Sequence[Key], look: Look, is_responsive: bool) -> Any:
    """Return the legend's number of columns: in a responsive chart, an expression of the width."""
    if not is_responsive:
        # A printed width includes the vertical axis, and the legend starts to the right of that.
        axis_width = AXIS_WIDTH_EM * look.text_size * look.is_true_size
        return legend_columns(keys, look, look.size[0] - axis_width)
    steps = (
        f"width >= {1.08 * legend_width(keys, look, count):.0f} ? {count} : "
        for count in range(min(len(keys), 6), 1, -1)
    )
    return {"expr": "".join(steps) + "1"}


def _wrapped_labels(keys: Sequence[Key], look: Look) -> str:
    """Return the expression of a legend's label: its lines, if the page is too narrow for it."""
    labels = [key.label for key in keys]
    lines = [textwrap.wrap(label, WRAPPED_LETTERS) for label in labels]
    own = f"{json.dumps(lines)}[indexof({json.dumps(labels)}, datum.value)]"
    return f"width < {legend_width(keys, look, 1):.0f} ? {own} : datum.label"


def _encoded(chart: alt.Chart, **channels: Any) -> alt.Chart:
    """Add encodings to a chart, each given as a dict or as Altair's shorthand.

    Altair would search its whole schema for the class of each, which takes longer than drawing.
    """
    own = {}
    for name, given in channels.items():
        kind = getattr(alt, name[0].upper() + name[1:])
        own[name] = kind(given) if isinstance(given, str) else kind(**given)
    return chart.encode(**own)


def _legend(keys: Sequence[Key], look: Look, zoom: float, is_responsive: bool) -> alt.Chart:
    """Return a layer that draws nothing, and only carries the legend."""
    labels, pens = [key.label for key in keys], [key.pen for key in keys]
    style: dict[str, Any] = {
        "title": None,
        "orient": look.legend,
        "direction": "horizontal",
        "columns": _columns(keys, look, is_responsive),
        "symbolSize": (2 * KEY_HALF_LENGTH * zoom) ** 2,
        "symbolOpacity": 1,
        "symbolStrokeWidth": 1.4 * zoom,
        "clipHeight": 14 * zoom,
        "rowPadding": 2 * zoom,
        "columnPadding": 10 * zoom,
        "offset": 8 * zoom,
        "labelLimit": 0,
    }
    if is_responsive and max(map(len, labels)) > WRAPPED_LETTERS:
        style["labelExpr"] = _wrapped_labels(keys, look)
    if "-" in look.legend:
        style |= {"fillColor": "white", "strokeColor": "#ddd", "padding": 4 * zoom}
    ranges = {
        "shape": list(map(_key_shape, pens)),
        "fill": [(_faded if pen.width >= BROAD_WIDTH else _fill)(pen) for pen in pens],
        "stroke": ["transparent" if pen.width >= BROAD_WIDTH else _faded(pen) for pen in pens],
    }
    channels: dict[str, Any] = {
        name: {"field": "key", "type": "nominal", "scale": {"domain": labels, "range": own}}
        | {"legend": style}
        for name, own in ranges.items()
    }
    unseen = alt.Chart(pd.DataFrame({"key": labels})).mark_point(size=0, opacity=0)
    return _encoded(unseen, **channels)


def position(field: str, axis: Axis, is_across: bool) -> dict[str, Any]:
    """Return the Vega-Lite encoding of a field along an axis, the horizontal one if `is_across`."""
    style: dict[str, Any] = {"tickCount": 7, "labelOverlap": True, "labelSeparation": 6 * is_across}
    if ticks := axis.ticks():
        label = f"{json.dumps([*ticks.values()], ensure_ascii=False)}"
        label += f"[indexof({json.dumps([*ticks])}, datum.value)]"
        style |= {"values": list(ticks), "labelExpr": label, "tickCount": 100}
    scale = {"type": "log"} if axis.is_logarithmic else {"zero": False}
    return {"field": field, "type": "quantitative", "title": axis.title or None, "axis": style} | {
        "scale": scale | {"domain": list(axis.limits), "nice": False}
    }


def _hover(series: Series, sketch: Sketch) -> list[dict[str, str]]:
    """Return the tooltip of each point of a series."""
    shown = series.data.drop(columns=list(DRAWN_COLUMNS[2:]), errors="ignore")
    shown = shown.rename(columns={"x": sketch.x.title, "y": sketch.y.title})
    return [
        {
            str(name): f"{value:.4g}" if isinstance(value, float) else str(value)
            for name, value in row.items()
        }
        for row in shown.to_dict("records")
    ]


def _table(series: Sequence[Series], more: Callable[[Series], dict[str, Any]]) -> alt.Chart:
    """Return a chart whose data has every point, with its series' number, colour and `more`."""
    rows = [
        {name: value for name, value in row.items() if value == value} | {"series": number} | own
        for number, one in enumerate(series)
        for own in [{"colour": _faded(one.pen)} | more(one)]
        for row in one.data.filter(DRAWN_COLUMNS).to_dict("records")
    ]
    return alt.Chart({"values": rows})


def _literal(field: str, kind: str = "nominal") -> Any:
    """Return an encoding that takes a field's values as they are, with no scale or legend."""
    return {"field": field, "type": kind, "scale": None, "legend": None}


def _marks(sketch: Sketch, zoom: float, link: Link | None) -> alt.Chart:
    """Return the layer of all the markers, with their tooltips and links."""

    def style(series: Series) -> dict[str, Any]:
        pen, shape = series.pen, _outline(series.pen.marker or "")
        size, nudge = (2 * pen.radius * zoom) ** 2, series.nudge * zoom
        return {"shape": shape, "fill": _fill(pen), "size": size, "nudge": nudge}

    def is_inside(data: pd.DataFrame) -> pd.Series:
        return data["x"].between(*sketch.x.limits) & data["y"].between(*sketch.y.limits)

    # Not clipped, so that a mark on an axis stays whole.
    series = [
        Series(one.name, one.data[is_inside(one.data)], one.pen, nudge=one.nudge)
        for one in sketch.series
        if one.pen.marker
    ]
    chart = _table(series, style)
    hovers = (hover for one in series for hover in _hover(one, sketch))
    for row, hover in zip(chart.data["values"], hovers, strict=True):
        row["hover"] = hover
        if link and "code" in hover:
            row["link"] = link(hover["code"])
    nudge, shown = alt.ExprRef("datum.nudge"), alt.ExprRef("datum.hover")
    return _encoded(
        chart.mark_point(strokeWidth=1.3 * zoom, opacity=1, xOffset=nudge, tooltip=shown),
        shape=_literal("shape"),
        stroke=_literal("colour"),
        fill=_literal("fill"),
        size=_literal("size", "quantitative"),
        **({"href": "link:N"} if link else {}),
    )


def chart(sketch: Sketch, look: Look, is_responsive: bool = False, link: Link | None = None) -> Any:
    """Return the layered Altair chart. A responsive one takes the width of its page."""
    zoom, series = look.text_size / SCREEN_FONT_SIZE, sketch.series
    x, y, low = (
        position(field, axis, axis is sketch.x)
        for field, axis in (("x", sketch.x), ("y", sketch.y), ("low", sketch.y))
    )
    shared: dict[str, Any] = {"x": x, "color": _literal("colour"), "detail": "series:N"}

    def stroke(one: Series) -> dict[str, Any]:
        dash = [length * zoom for length in one.pen.dash] or [1, 0]
        return {"width": one.pen.width * zoom, "dash": dash}

    layers = []
    for kind in ("band", "bars"):
        if own := [one for one in series if one.interval == kind]:
            table = _table(own, lambda _: {})
            rule: dict[str, Any] = {"strokeWidth": zoom, "opacity": 0.4 if kind == "band" else 1}
            marks = [table.mark_area(opacity=0.12, clip=True)] * (kind == "band")
            marks.append(table.mark_rule(clip=True, **rule))
            layers += [_encoded(mark, y=low, y2="high:Q", **shared) for mark in marks]
    for has_steps in (False, True):
        if own := [one for one in series if one.pen.width and one.has_steps == has_steps]:
            line = _table(own, stroke).mark_line(
                clip=True, order=False, interpolate="step-after" if has_steps else "linear"
            )
            width = _literal("width", "quantitative")
            layers.append(
                _encoded(line, y=y, strokeWidth=width, strokeDash=_literal("dash"), **shared)
            )
    layers.append(_encoded(_marks(sketch, zoom, link), x=x, y=y))
    if own := [one for one in series if "text" in one.data]:
        words = _table(own, lambda _: {})
        for row in words.data["values"]:
            row["side"] = sketch.x.side_of(row["x"])
        place: dict[str, Any] = {
            "dy": -15 * zoom,
            "align": alt.ExprRef("datum.side"),
            "fontSize": 11 * zoom,
        }
        layers.append(_encoded(words.mark_text(limit=150, **place), y=y, text="text:N", **shared))
    if sketch.keys:
        layers.append(_legend(sketch.keys, look, zoom, is_responsive))
    apart: dict[str, Any] = dict.fromkeys(
        ("color", "fill", "stroke", "shape", "strokeWidth"), "independent"
    )
    return alt.layer(*layers).resolve_scale(**apart)
