"""Other people's curves in the error-rate chart."""

from collections.abc import Collection, Iterator, Sequence

import pandas as pd

from catalog.base.phrasing import printable
from catalog.present.charts.sketch import Pen, Series
from catalog.present.charts.style import as_points
from catalog.present.wording import Row

CAPTION = "Dotted lines are quoted from others, and were not measured here."


def _line(point: Row) -> str:
    modulation = f" {point['modulation']}" * (point["modulation"] != "bpsk")
    return printable(f"{point['name']}{modulation}, quoted")


def table(codes: Sequence[Row], measure: str, modulations: Collection[str]) -> pd.DataFrame:
    """Return the points of the quoted curves to draw.

    A code's quoted curves are drawn if their modulation is among `modulations`, those of our own
    curves, or if we have none. A curve that was asked for by name is always drawn. One that is
    drawn for both reasons goes with the code.
    """
    rows = {
        (point["name"], point["point"]): {
            "code": code["name"],
            "line": _line(point),
            "value": point[measure],
            "quoted": True,
        }
        | {key: point[key] for key in ("channel", "modulation", "point", "frames")}
        for code in sorted(codes, key=lambda code: code["bits"] > 0)
        for point in code["quoted_curves"]
        if point.get(measure)
        and (point["modulation"] in modulations or not (modulations and code["bits"]))
    }
    return pd.DataFrame(list(rows.values()))


def series(quoted: pd.DataFrame, pens: dict[str, Pen]) -> Iterator[Series]:
    """Yield a dotted series for each quoted curve, in its code's colour or else in its own."""
    for code, curves in quoted.groupby("code", sort=False):
        for place, (name, curve) in enumerate(curves.groupby("line", sort=False)):
            pen = Pen(pens[str(code)].colour, 1.2, (1.2, 2.5 + 3 * place), marker="star", radius=3)
            yield Series(
                str(name), as_points(curve.sort_values("point"), "point", "value", "line"), pen
            )
