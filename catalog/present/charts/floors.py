"""Estimated error floors in the error-rate chart."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from catalog.measures.floor.doubts import doubts
from catalog.present import failures, wording
from catalog.present.charts.sketch import Key, Pen, Series
from catalog.present.charts.style import NEUTRAL, as_points
from catalog.present.wording import Row

WIDTH = 0.9
CAPTION = (
    f"Thin lines with hollow marks are {failures.ESTIMATED}. A cross is an estimate that is not "
    "confirmed, so the true FER may be far higher."
)


def _value_and_interval(floor: Row) -> Row:
    if floor["confirmed"]:
        return {"value": floor["fer"], "low": floor["fer_low"], "high": floor["fer_high"]}
    return {"value": floor["at_least"], "low": None, "high": None}


def table(codes: Sequence[Row], settings: Sequence[str]) -> pd.DataFrame:
    """Return a row for each floor estimate of these codes under these settings."""
    rows = [
        {"code": code["name"], "line": wording.setting(floor)}
        | {key: floor[key] for key in ("channel", "modulation", "point", "effective_samples")}
        | dict(_value_and_interval(floor))
        | {"standing": ", ".join(doubts(floor)) or "confirmed"}
        | {"causes": failures.causes(code, floor)}
        for code in codes
        for floor in code["error_floors"]
        if floor["fer"] and wording.setting(floor) in settings
    ]
    return pd.DataFrame(rows)


def series(name: str, curve: pd.DataFrame, pen: Pen) -> Iterator[Series]:
    """Yield the series that draw the estimates of one curve, which has its counts too.

    They are thin, with hollow marks and a band, so that an estimate never looks like a count. The
    line goes on from the lowest count, through the confirmed estimates alone.
    """
    floors, counts = curve[curve["estimated"]], curve[curve["errors"] > 0]
    is_confirmed, name = floors["standing"] == "confirmed", f"{name}, estimated floor"
    # The column `standing` is for the chart's CSV, and `status` for its tooltips.
    floors = floors.assign(status=floors["standing"].replace(failures.DOUBT_TEXTS, regex=True))
    points = as_points(floors, "point", "value", "code", "status", "causes", "low", "high")
    line = floors[is_confirmed]
    if len(counts) and len(line) and counts["value"].min() > line["value"].max():
        line = pd.concat([counts.nsmallest(1, "value"), line]).sort_values("point")
    if len(line):
        own = as_points(line, "point", "value", "code", "low", "high")
        yield Series(name, own, replace(pen, width=WIDTH, marker=None), "band")
        yield Series(name, points[is_confirmed], replace(pen, width=0, is_hollow=True))
    yield Series(
        f"{name}, unconfirmed", points[~is_confirmed], replace(pen, width=0, marker="cross")
    )


def keys(floors: pd.DataFrame) -> Iterator[Key]:
    """Yield the legend entries for the kinds of floor that are drawn."""
    if (floors["standing"] == "confirmed").any():
        yield Key("Estimated, confirmed", Pen(NEUTRAL, 0, marker="circle", is_hollow=True))
    if (floors["standing"] != "confirmed").any():
        yield Key("Estimated, unconfirmed", Pen(NEUTRAL, 0, marker="cross"))
