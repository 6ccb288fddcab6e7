"""Charts of the Tanner graph."""

import base64
import io
from collections.abc import Sequence

import altair as alt
import numpy as np
import pandas as pd
from PIL import Image

from catalog.core.code import Code
from catalog.core.sparse import owners
from catalog.present.charts.figure import Figure
from catalog.present.charts.sketch import Axis, Series, Sketch
from catalog.present.charts.style import (
    LEGEND,
    NEUTRAL,
    as_points,
    code_pens,
    colour_of,
    gather,
    keys_of,
    tooltips,
)
from catalog.present.wording import Row

PICTURE_SIZE = (1200, 600)


def matrix_picture(row: Row, code: Code) -> Figure:
    """Plot the non-zero entries of H, as one image so that its cost does not grow with the code."""
    rows, columns = owners(code.rows), code.rows.indices
    width, height = min(code.n, PICTURE_SIZE[0] // 2), min(code.m, PICTURE_SIZE[1] // 2)
    cells = (
        rows.astype(np.int64) * height // code.m * width
        + columns.astype(np.int64) * width // code.n
    )
    counts = np.bincount(cells, minlength=width * height).reshape(height, width)
    typical = np.percentile(counts[counts > 0], 90) if code.edges else 1
    shade = np.where(counts > 0, 255 * np.minimum(0.25 + 0.75 * counts / typical, 1), 0)
    picture = Image.new("RGBA", (width, height), colour_of(row))
    picture.putalpha(Image.fromarray(shade.astype(np.uint8)))
    file = io.BytesIO()
    picture.resize(PICTURE_SIZE, Image.Resampling.NEAREST).save(file, "PNG", compress_level=1)
    url = "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
    axis = alt.Axis(grid=False, tickCount=6, tickMinStep=1)
    chart = (
        alt.Chart(pd.DataFrame([{"x": 0, "x2": code.n, "y": 0, "y2": code.m, "url": url}]))
        .mark_image(aspect=False, aria=False)
        .encode(
            x=alt.X(
                "x:Q",
                title="Column (variable node)",
                scale=alt.Scale(domain=[0, code.n], nice=False),
                axis=axis,
            ),
            y=alt.Y(
                "y:Q",
                title="Row (check node)",
                scale=alt.Scale(domain=[code.m, 0], nice=False),
                axis=axis,
            ),
            x2="x2",
            y2="y2",
            url="url:N",
        )
    )
    return Figure(
        "Parity-check matrix",
        chart,
        lambda: pd.DataFrame({"row": rows, "column": columns, "value": code.rows.data}),
    )


def _bars(codes: Sequence[Row], data: pd.DataFrame, x: alt.X, y: alt.Y) -> alt.Chart:
    """Return a bar chart with the codes' bars side by side."""
    offset = alt.XOffset("code:N", sort=[code["name"] for code in codes])
    keys = keys_of(code_pens(codes), data["code"])
    colour = alt.Color(
        "code:N",
        scale=alt.Scale(domain=[key.label for key in keys], range=[key.pen.colour for key in keys]),
        legend=alt.Legend(columns=2, **LEGEND) if len(codes) > 1 else None,
    )
    return (
        alt.Chart(data)
        .mark_bar()
        .encode(
            x.axis(labelAngle=0), y, color=colour, xOffset=offset, tooltip=tooltips(*data.columns)
        )
    )


def degrees(row: Row) -> Figure:
    """Plot the number of variable nodes and of check nodes of each degree."""
    data = gather([row], "degrees")
    names = {"symbol": "variable node", "check": "check node"}
    sides = alt.Scale(domain=[*names.values()], range=[colour_of(row), NEUTRAL])
    chart = (
        alt.Chart(data.assign(side=data["side"].map(names)))
        .mark_bar()
        .encode(
            alt.X("degree:O", title="Degree (edges)", axis=alt.Axis(labelAngle=0)),
            alt.Y("count:Q", title="Nodes"),
            color=alt.Color("side:N", scale=sides, legend=alt.Legend(**LEGEND)),
            xOffset=alt.XOffset("side:N", scale=alt.Scale(domain=[*names.values()])),
            tooltip=tooltips("side", "degree", "count"),
        )
    )
    return Figure("Degrees", chart, data)


def local_girths(codes: Sequence[Row]) -> Figure:
    """Plot the share of each code's variable nodes by the length of their shortest cycle."""
    data = gather(codes, "local_girths")
    data["share"] = data["count"] / data.groupby("code")["count"].transform("sum")
    order = [str(int(length)) for length in sorted(set(data["length"].dropna()))]
    data["length"] = [
        "no cycle" if pd.isna(length) else str(int(length)) for length in data["length"]
    ]
    x = alt.X(
        "length:O",
        title="Shortest cycle through the variable node (edges)",
        sort=[*order, "no cycle"],
    )
    y = alt.Y("share:Q", title="Share of variable nodes", axis=alt.Axis(format=".0%"))
    return Figure("Local girths", _bars(codes, data, x, y), data)


def cycle_counts(codes: Sequence[Row]) -> Figure | None:
    """Plot the numbers of the shortest cycles, or return None if none were counted."""
    data = gather(codes, "cycle_counts")
    if data.empty:
        return None
    x, y = alt.X("length:O", title="Cycle length (edges)"), alt.Y("count:Q", title="Cycles")
    bars = _bars(codes, data, x, y)
    labels = bars.mark_text(dy=-8).encode(text=alt.Text("count:Q", format=","))
    return Figure(
        "Shortest cycles",
        bars + labels,
        data,
        "Cycles are counted at the girth and at the next length.",
    )


def left_hand_girths(codes: Sequence[Row]) -> Figure | None:
    """Plot the girth of the first j columns against j, or return None if no code has that data."""
    data = gather(codes, "left_hand_girths")
    if data.empty:
        return None
    ends = [
        {"code": code["name"], "symbols": code["n"], "girth": code["girth"]}
        for code in codes
        if code["girth"]
    ]
    points = as_points(pd.concat([data, pd.DataFrame(ends)]), "symbols", "girth", "code")
    pens = code_pens(codes)
    sketch = Sketch(
        Axis.around("Columns from the left", points["x"]),
        Axis.around("Girth (edges)", points["y"], "log"),
        [
            Series(str(name), own, pens[str(name)], has_steps=True)
            for name, own in points.groupby("code", sort=False)
        ],
        keys_of(pens, data["code"]),
    )
    return Figure("Left-hand girth", sketch, data)
