"""A line chart as pgfplots source: one plot for each series, with its coordinates inline."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from catalog.present.charts.look import SCREEN_FONT_SIZE, Look
from catalog.present.charts.sketch import Axis, Pen, Series, Sketch, legend_columns
from catalog.present.latex import escaped

# For each marker: its pgfplots name when filled and when hollow, and its rotation.
MARKS = {
    "circle": ("*", "o", 0),
    "square": ("square*", "square", 0),
    "triangle": ("triangle*", "triangle", 0),
    "diamond": ("diamond*", "diamond", 0),
    "pentagon": ("pentagon*", "pentagon", 0),
    "right": ("triangle*", "triangle", -90),
    "left": ("triangle*", "triangle", 90),
    "cross": ("x", "x", 0),
    "star": ("asterisk", "asterisk", 0),
    "limit": ("upper limit", "upper limit", 0),
}
LIMIT_MARK = (
    r"\pgfdeclareplotmark{upper limit}{\pgfmathsetmacro\r{\pgfplotmarksize}%"
    "\n"
    r"  \foreach \a/\b/\c/\d in {-1/0/1/0, 0/0/0/-3, -0.8/-2/0/-3, 0.8/-2/0/-3}{%"
    "\n"
    r"    \pgfpathmoveto{\pgfpoint{\a*\r}{\b*\r}}\pgfpathlineto{\pgfpoint{\c*\r}{\d*\r}}}%"
    "\n"
    r"  \pgfusepathqstroke}%"
)
# In units of the text size: the width of the y axis's ticks and label, and how far the legend lies
# below the plot area.
AXIS_ROOM, ROW = 5.9, 3.8
LEGEND_PLACES = {
    "bottom": "at={(current axis.outer south)}, anchor=north, draw=none",
    "top": "at={(0.5,1.02)}, anchor=south, draw=none",
    "right": "at={(1.02,1)}, anchor=north west, draw=none",
    "top-right": "at={(0.98,0.98)}, anchor=north east, draw=black!15",
    "top-left": "at={(0.02,0.98)}, anchor=north west, draw=black!15",
    "bottom-right": "at={(0.98,0.02)}, anchor=south east, draw=black!15",
    "bottom-left": "at={(0.02,0.02)}, anchor=south west, draw=black!15",
}


def _colour(pen: Pen) -> str:
    return f"ldpc{pen.colour[1:].upper()}"


def _options(pen: Pen, zoom: float, nudge: float = 0) -> list[str]:
    """Return the pgfplots options that draw with a pen, with its sizes scaled by `zoom`."""
    options = [_colour(pen), f"line width={pen.width * zoom:.2f}pt" if pen.width else "only marks"]
    options += [f"opacity={pen.opacity:g}"] * (pen.opacity < 1)
    if pen.dash:
        steps = (
            f"{'off' if at % 2 else 'on'} {one * zoom:.2f}pt" for at, one in enumerate(pen.dash)
        )
        options.append(f"dash pattern={' '.join(steps)}")
    if not pen.marker:
        return [*options, "mark=none"]
    *names, angle = MARKS[pen.marker]
    own = ["solid", f"line width={zoom:.2f}pt", *[f"rotate={angle}"] * bool(angle)]
    own += [f"xshift={nudge * zoom:.2f}pt"] * bool(nudge)
    size = pen.radius * zoom * (1 if pen.marker in ("circle", "square", "limit") else 1.25)
    return [
        *options,
        f"mark={names[pen.is_hollow]}",
        f"mark size={size:.2f}pt",
        f"mark options={{{', '.join(own)}}}",
    ]


def _clipped_near_axis(values: pd.Series, axis: Axis) -> pd.Series:
    """Clip values to five axis lengths beyond each end, since TeX's lengths would overflow."""
    low, high = np.log(axis.limits) if axis.is_logarithmic else axis.limits
    ends = np.array([low - 5 * (high - low), high + 5 * (high - low)])
    return values.clip(*(np.exp(ends) if axis.is_logarithmic else ends))


def _plots(series: Series, sketch: Sketch, zoom: float) -> Iterator[str]:
    """Yield the lines of source that draw one series, with its intervals and labels."""
    data = series.data.filter(["x", "y", "low", "high"]).astype(float)
    data = data.apply(
        lambda own: _clipped_near_axis(own, sketch.x if own.name == "x" else sketch.y)
    )
    options = [*_options(series.pen, zoom, series.nudge), "forget plot"]
    options += ["const plot"] * series.has_steps
    points = [f"({x:.6g},{y:.6g})" for x, y in zip(data["x"], data["y"], strict=True)]
    yield f"% {' '.join(escaped(series.name).split())}"
    if series.interval:
        data = data.fillna({"low": data["y"], "high": data["y"]})
        if series.interval == "band":
            rim = [*zip(data["x"], data["low"], strict=True)]
            rim += [*zip(data["x"], data["high"], strict=True)][::-1]
            corners = " ".join(f"({x:.6g},{y:.6g})" for x, y in rim)
            fill = f"draw=none, fill={_colour(series.pen)}, fill opacity=0.12, forget plot"
            yield rf"\addplot[{fill}] coordinates {{{corners}}} -- cycle;"
        options += ["error bars/.cd", "y dir=both", "y explicit", "error mark=none"]
        options.append("error bar style={solid, thin}")
        points = [
            f"{point} += (0,{row['high'] - row['y']:.6g}) -= (0,{row['y'] - row['low']:.6g})"
            for point, row in zip(points, data.to_dict("records"), strict=True)
        ]
    if series.pen.width or series.pen.marker:
        yield rf"\addplot[{', '.join(options)}] coordinates {{"
        yield from (f"  {point}" for point in points)
        yield "};"
    for point, x, text in zip(points, data["x"], series.data.get("text", []), strict=False):
        side = {"left": " right", "right": " left"}.get(sketch.x.side_of(x), "")
        style = f"above{side}={4 * zoom:.1f}pt, {_colour(series.pen)}"
        yield rf"\node[{style}] at {point} {{{escaped(text)}}};"


def _axis(name: str, axis: Axis) -> list[str]:
    """Return the pgfplots options of the axis `name`, which is "x" or "y"."""
    options = [f"{name}label={{{escaped(axis.title)}}}"]
    options += [f"{name}min={axis.limits[0]:.6g}, {name}max={axis.limits[1]:.6g}"]
    options += [f"{name}mode=log"] * axis.is_logarithmic
    if ticks := axis.ticks():
        options.append(f"{name}tick={{{','.join(f'{one:.6g}' for one in ticks)}}}")
        labels = ",".join(f"{{{escaped(label)}}}" for label in ticks.values())
        return [*options, f"{name}ticklabels={{{labels}}}"]
    plain = "/pgf/number format/.cd, fixed, precision=6"
    return [*options, f"scaled {name} ticks=false, {name}ticklabel style={{{plain}}}"]


def source(sketch: Sketch, look: Look) -> str:
    """Return the chart as a tikzpicture."""
    (width, height), text = look.size, look.text_size
    zoom, whole = text / SCREEN_FONT_SIZE, width
    if look.is_true_size:
        longest = max((len(key.label) for key in sketch.keys), default=0)
        width -= text * (AXIS_ROOM + (0.52 * longest + 4) * (look.legend == "right"))
    font = rf"\fontsize{{{text:g}}}{{{1.2 * text:g}}}\selectfont"
    options = [f"scale only axis, width={width:.1f}bp, height={height:.1f}bp, font={font}"]
    options += [f"title={{{escaped(look.title or '')}}}"] * bool(look.title)
    options += [*_axis("x", sketch.x), *_axis("y", sketch.y)]
    options.append("grid=major, grid style={black!10}, tick align=outside, tick pos=left")
    if sketch.keys:
        place = LEGEND_PLACES[look.legend].replace(
            "at={(current axis.outer south)}",
            f"at={{(0.5,0)}}, xshift={(width - whole) / 2 + 0.5 * text * (width < whole):.1f}pt, "
            f"yshift={-ROW * text:.1f}pt",
        )
        if look.legend == "top" and look.title:
            options.append(f"title style={{yshift={1.5 * text * len(sketch.keys):.1f}pt}}")
        options.append(f"legend columns={legend_columns(sketch.keys, look, 0.95 * whole)}")
        options.append(f"legend cell align=left, legend style={{{place}}}")
    pens = [*(one.pen for one in sketch.series), *(key.pen for key in sketch.keys)]
    colours = {_colour(pen): pen.colour[1:].upper() for pen in pens}
    lines = [r"% Needs \usepackage{pgfplots} and \pgfplotsset{compat=1.16}, or a later one."]
    lines += [rf"\definecolor{{{name}}}{{HTML}}{{{value}}}%" for name, value in colours.items()]
    lines += [LIMIT_MARK] * any(pen.marker == "limit" for pen in pens)
    lines += [r"\begin{tikzpicture}", r"\begin{axis}[", *(f"  {one}," for one in options), "]"]
    for series in sketch.series:
        lines += _plots(series, sketch, zoom) if len(series.data) else ()
    for label, pen in sketch.keys:
        lines.append(rf"\addlegendimage{{{', '.join(_options(pen, zoom))}}}")
        lines.append(rf"\addlegendentry{{{escaped(label)}}}")
    return "\n".join([*lines, r"\end{axis}", r"\end{tikzpicture}%", ""])
