"""Charts of many codes at once, from the `codes` view as a data frame."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from catalog.present import plain_words
from catalog.present.charts.figure import Figure
from catalog.present.charts.sketch import Axis, Key, Pen, Scale, Series, Sketch
from catalog.present.charts.style import PALETTE, RING, as_points, keys_of, pens_for, quiet
from catalog.present.ranking_columns import BLANK, RankingColumns

MAX_POINTS = 1500
# The room of a name, in shares of the two axes.
NAME_ROOM = 0.3, 0.07
STANDARD_FAMILIES = ("standard", "nr")


class Measure(NamedTuple):
    title: str
    higher_is_better: bool
    scale: Scale = "linear"


MEASURES = {
    "bits": Measure("Length (bits)", False, "log"),
    "rate": Measure("Rate", True),
    "ebn0": Measure("Eb/N0 needed (dB)", False),
    "floor": Measure("Floor (FER, estimated)", False, "powers"),
    "girth": Measure("Girth (edges)", True, "whole"),
    "mean_local_girth": Measure("Mean local girth (edges)", True),
    "dmin_upper": Measure("Lightest word found (bits sent)", True, "whole"),
    "dmin_lower": Measure("Distance proved (bits sent)", True, "whole"),
    "inefficiency": Measure("Inefficiency (bits per information bit)", False),
    "bec_threshold": Measure("BEC threshold (erasure probability)", True),
    "awgn_threshold": Measure("AWGN threshold (Eb/N0, dB)", False),
    "edges": Measure("Edges", False, "log"),
}
DISTANCES, RANKING_COLUMNS = {"dmin_upper", "dmin_lower"}, {"ebn0", "floor"}


def with_ranking_columns(codes: pd.DataFrame, terms: RankingColumns) -> pd.DataFrame:
    figures = pd.DataFrame.from_dict(terms.figures, "index", columns=list(BLANK)).astype(float)
    return codes.join(figures, on="id")


def terms_of(terms: RankingColumns, *measures: str) -> str:
    """For a caption."""
    if not (terms.setting and RANKING_COLUMNS.intersection(measures)):
        return ""
    parts = [f"Eb/N0 for a FER of {plain_words.power(terms.target_fer)}"] * ("ebn0" in measures)
    if "floor" in measures and terms.floor_point is not None:
        parts.append(f"floors at {terms.floor_point:g} dB")
    return f"{plain_words.capital(', and '.join(parts))}: {plain_words.setting(terms.setting)}."


def as_sent(codes: pd.DataFrame) -> pd.DataFrame:
    """Codes compare by the distance of what they transmit."""
    return codes.assign(dmin_lower=codes["sent_dmin_lower"], dmin_upper=codes["sent_dmin_upper"])


def best_trade_offs(codes: pd.DataFrame, x: str, y: str) -> pd.Series:
    """True for a code that no other matches on both measures and beats on one."""
    first, second = (
        codes[name].astype(float) * (1 if MEASURES[name].higher_is_better else -1)
        for name in (x, y)
    )
    best = second.groupby(first).max().sort_index(ascending=False)
    front = best[best > best.cummax().shift(fill_value=-np.inf)]
    return first.map(front) == second


def _axis(measure: str, values: pd.Series) -> Axis:
    title, _, scale = MEASURES[measure]
    return Axis.around(title, values, "linear" if scale == "log" and values.min() <= 0 else scale)


def _is_sure(codes: pd.DataFrame, measures: set[str]) -> pd.Series:
    """How far a search for words gets depends on its time, and far more on the code's length."""
    sure = pd.Series(True, codes.index)
    if measures & DISTANCES:
        sure &= (codes["dmin_lower"] == codes["dmin_upper"]).fillna(False)
    return sure & (codes["floor_in_doubt"] != 1) if "floor" in measures else sure


def _groups(drawn: pd.DataFrame) -> tuple[dict[str, Pen], pd.Series]:
    """A few codes have their own colours. Many have one, or the standards'."""
    if len(drawn) <= len(PALETTE):
        colours = [PALETTE[index % len(PALETTE)] for index in drawn["colour"]]
        return pens_for(list(drawn["name"]), colours), drawn["name"]
    names = ["Other codes", "Standards"]
    is_standard = drawn["family"].isin(STANDARD_FAMILIES)
    return pens_for(names, PALETTE[:2]), is_standard.map({False: names[0], True: names[1]})


def _names(points: pd.DataFrame, x: Axis, y: Axis) -> Series:
    """Of those that have room."""
    taken: dict[Hashable, tuple[float, float]] = {}
    for index, point in points.iterrows():
        place = x.share(point["x"]), y.share(point["y"])
        if not any((np.abs(np.subtract(place, one)) < NAME_ROOM).all() for one in taken.values()):
            taken[index] = place
    named = points.loc[list(taken)]
    return Series("names", named.assign(text=named["code"]), Pen(RING.colour, 0))


def scatter(codes: pd.DataFrame, x: str, y: str, terms: str = "") -> Figure | None:
    codes = as_sent(codes).dropna(subset=[x, y])
    if codes.empty:
        return None
    sure = _is_sure(codes, {x, y})
    best = best_trade_offs(codes[sure], x, y).reindex(codes.index, fill_value=False)
    data = codes[list(dict.fromkeys(["name", "family", "colour", x, y]))].assign(best=best)
    drawn = data.sample(frac=1, random_state=0).sort_values("best", kind="stable").tail(MAX_POINTS)
    drawn = drawn.sort_index()
    points = as_points(drawn.assign(code=drawn["name"]), x, y, "code", "family").astype(
        {"x": float, "y": float}
    )
    leaders = points[drawn["best"]].drop_duplicates(["x", "y"])
    across, up = _axis(x, data[x]), _axis(y, data[y])
    pens, groups = _groups(drawn)
    pens = {name: replace(pen, width=0) for name, pen in pens.items()}
    series = [Series("best trade-offs", leaders, RING), _names(leaders, across, up)]
    for (name, is_sure), own in points.groupby([groups, sure[drawn.index]], sort=False):
        series.append(Series(str(name), own, replace(pens[str(name)], is_hollow=not is_sure)))
    keys = keys_of(pens, groups) + [Key("Best trade-off", RING)] * bool(len(leaders))
    doubt = "Distance not proved" if {x, y} & DISTANCES else "Floor in doubt"
    keys += [Key(doubt, replace(RING, radius=3.6))] * (not sure.all())
    caption = [
        terms,
        "A ring: no other code here is as good on both and better on one." * bool(len(leaders)),
        "Hollow marks are not ranked." * (not sure.all()),
        f"{len(drawn):,} of {len(data):,} codes are drawn." * (len(drawn) < len(data)),
    ]
    sketch = Sketch(across, up, series, keys)
    return Figure(
        "Trade-offs", sketch, data.drop(columns="colour"), " ".join(filter(None, caption))
    )


def _girth_bounds(limits: pd.DataFrame) -> Iterator[Series]:
    for side, dash in (("upper", ()), ("lower", (7, 4))):
        line = as_points(limits.reset_index(), "bits", f"{side}_bound").astype(float).dropna()
        if len(line) > 1:
            yield Series(f"{side.capitalize()} bound", line, quiet(dash=dash))


def by_family(codes: pd.DataFrame, measure: str, terms: str = "") -> Figure | None:
    """The median against length, with the range over seeds."""
    families, measured = sorted(set(codes["family"])), as_sent(codes).dropna(subset=[measure])
    if measure == "floor":
        measured, terms = measured[_is_sure(measured, {measure})], f"{terms} None in doubt."
    if measured.empty:
        return None
    groups = measured.groupby(["family", "bits"])[measure]
    summary = groups.agg(median="median", low="min", high="max", codes="size").astype(float)
    data, bounds = summary.reset_index(), []
    if measure == "girth":
        limits = measured.groupby("bits").agg(
            upper_bound=("girth_upper_bound", "max"), lower_bound=("girth_lower_bound", "min")
        )
        data = data.join(limits, on="bits")
        # Bounds join into a line only among graphs of one shape.
        shapes = measured[["m", "edges"]].astype(float).div(measured["n"], axis="index")
        bounds = list(_girth_bounds(limits)) if (shapes.std().fillna(0) < 0.05).all() else []
    pens = pens_for(families, [PALETTE[place % len(PALETTE)] for place in range(len(families))])
    points = as_points(data, "bits", "median", "family", "codes", "low", "high")
    series = [
        Series(str(name), own, pens[str(name)], "bars") for name, own in points.groupby("family")
    ]
    levels = pd.concat([data["low"], data["high"], *(one.data["y"] for one in bounds)])
    keys = keys_of(pens, data["family"]) + [Key(one.name, one.pen) for one in bounds]
    sketch = Sketch(_axis("bits", data["bits"]), _axis(measure, levels), [*bounds, *series], keys)
    caption = f"{terms} Median, with the range over the codes of each family and length."
    if measure in DISTANCES and not _is_sure(measured, {measure}).all():
        caption += " Not all are proved: these show the searches as much as the codes."
    return Figure(MEASURES[measure].title.partition(" (")[0], sketch, data, caption.strip())
