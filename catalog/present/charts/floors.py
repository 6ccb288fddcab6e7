"""Estimated error floors in the error-rate chart."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from catalog.present import failures, wording
from catalog.present.charts.sketch import Key, Pen, Series
from catalog.present.charts.style import NEUTRAL, as_points
from catalog.present.wording import Row

WIDTH = 0.9
CAPTION = f"Hollow marks and crosses are floors, {failures.ESTIMATED}."


def table(codes: Sequence[Row], settings: Sequence[str]) -> pd.DataFrame:
    """Return a row for each floor estimate of these codes under these settings."""
    rows = [
        {"code": code["name"], "line": wording.setting(floor)}
        | {key: floor[key] for key in ("channel", "modulation", "point", "effective_samples")}
        | {"value": floor["fer"], "low": floor["fer_low"], "high": floor["fer_high"]}
        | {"standing": failures.doubt_label(floor), "causes": failures.causes(code, floor)}
        for code in codes
        for floor in code["error_floors"]
        if floor["fer"] and wording.setting(floor) in settings
    ]
    return pd.DataFrame(rows)


def series(name: str, floors: pd.DataFrame, pen: Pen) -> Iterator[Series]:
    """Yield the series that draw one code's floors under one setting.

    They are thin, with hollow marks and a band, so that an estimate never looks like a count.
    """
    points = as_points(floors, "point", "value", "code", "standing", "causes", "low", "high")
    name, is_settled = f"{name}, estimated floor", floors["standing"] == "settled"
    yield Series(name, points, replace(pen, width=WIDTH, marker=None), "band")
    yield Series(name, points[is_settled], replace(pen, width=0, is_hollow=True))
    yield Series(f"{name}, in doubt", points[~is_settled], replace(pen, width=0, marker="cross"))


def keys(floors: pd.DataFrame) -> Iterator[Key]:
    """Yield the legend entries for the kinds of floor that are drawn."""
    if (floors["standing"] == "settled").any():
        yield Key("Floor, estimated", Pen(NEUTRAL, 0, marker="circle", is_hollow=True))
    if (floors["standing"] != "settled").any():
        yield Key("Floor, in doubt", Pen(NEUTRAL, 0, marker="cross"))
