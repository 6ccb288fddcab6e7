"""Error-rate curves with their intervals, and the limit curves beside them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from catalog.link.channels import BITS_PER_SYMBOL
from catalog.measures.error_rate.intervals import interval
from catalog.present import plain_words, wording
from catalog.present.charts import floors, quotes
from catalog.present.charts.figure import Figure
from catalog.present.charts.limit_curves import USUAL, LimitCurves
from catalog.present.charts.look import Look
from catalog.present.charts.options import YARDSTICKS
from catalog.present.charts.sketch import Axis, Key, Pen, Series, Sketch
from catalog.present.charts.style import NEUTRAL, as_points, code_pens, dashes_for, keys_of
from catalog.present.wording import Row

MEASURES = {
    "fer": "Frame error rate",
    "ber": "Bit error rate",
    "undetected": "Undetected frame error rate",
}
POINT_TITLES = {
    "awgn": "Eb/N0 (dB)",
    "rayleigh": "Eb/N0 (dB)",
    "bsc": "Crossover probability",
    "bec": "Erasure probability",
    "flash": "Raw bit error rate",
}
COLUMNS = (
    "code line channel point value low high errors frames upper_limit estimated modulation quoted"
)
VIEWS = ("error_rates", "error_floors")
# The arrows of upper limits within this share of the x range are drawn so many points apart.
NEAR_SHARE, ARROW_SPACING = 0.02, 8
# The sentence that a caption gains for a limit curve, by the start of its legend's label.
LIMIT_CAPTIONS = {
    "Finite": (
        "The finite-length limit is the normal approximation to the best code of this length and "
        "rate."
    ),
    "Union": "A union bound is an estimate from the codewords found.",
}


def _plainest_first(label: str) -> tuple[int, str]:
    return len(label), label


def settings_of(codes: Sequence[Row], views: Sequence[str] = VIEWS) -> list[str]:
    """Return the labels of the decoder settings that were measured.

    Those that most of the codes share come first, and among equals BPSK and then sum-product.
    """
    have = [{wording.setting(rate) for rate in code[view]} for code in codes for view in views]

    def rank(label: str) -> tuple[int, bool, bool, str]:
        is_modulated = label.split()[1] in BITS_PER_SYMBOL
        return -sum(label in own for own in have), is_modulated, " spa " not in label, label

    return sorted(set().union(*have), key=rank)


def usual_settings(codes: Sequence[Row], views: Sequence[str] = VIEWS) -> list[str]:
    """Return the labels to draw by default: that of the setting which most codes share, and for
    each code without it, one that differs only in the factor or offset."""
    measured = settings_of(codes, views)
    untuned = {
        wording.setting(rate): wording.setting({**rate, "factor": None, "llr_offset": None})
        for code in codes
        for view in views
        for rate in code[view]
    }
    alike = [label for label in measured if untuned[label] == untuned[measured[0]]]
    owned = (settings_of([code], views) for code in codes)
    chosen = {next((label for label in alike if label in own), None) for own in owned}
    return [label for label in alike if label in chosen]


def _value_and_interval(rate: Row, measure: str) -> dict[str, float]:
    """Return the error rate of a row of `error_rates`, its interval and its number of errors.

    With no error, the value is the upper limit. A missing interval's ends are NaN.
    """
    count = rate["undetected_errors" if measure == "undetected" else "frame_errors"]
    if measure == "ber":
        value, low, high = np.array([rate[key] for key in ("ber", "ber_low", "ber_high")], float)
    else:
        value, (low, high) = count / rate["frames"], interval(count, rate["frames"])
    return {"value": value or high, "low": low or high, "high": high, "errors": count}


def _counted_points(codes: Sequence[Row], settings: Sequence[str], measure: str) -> pd.DataFrame:
    rows = [
        {
            "code": code["name"],
            "line": wording.setting(rate),
            "channel": rate["channel"],
            "point": rate["point"],
            "modulation": rate["modulation"],
        }
        | _value_and_interval(rate, measure)
        | {"frames": rate["frames"]}
        for code in codes
        for rate in code["error_rates"]
        if wording.setting(rate) in settings
    ]
    return pd.DataFrame(rows)


def _all_points(codes: Sequence[Row], settings: Sequence[str], measure: str) -> pd.DataFrame:
    """Return the counted, estimated and quoted points in one table, flagged by kind."""
    counted = _counted_points(codes, settings, measure).assign(estimated=False)
    estimated = floors.table(codes, settings if measure == "fer" else []).assign(estimated=True)
    modulations = {*counted.get("modulation", ()), *estimated.get("modulation", ())}
    parts = [counted, estimated, quotes.table(codes, measure, modulations).assign(estimated=False)]
    data = pd.concat([part for part in parts if len(part)] or [counted])
    data = data.reindex(columns=list(dict.fromkeys([*COLUMNS.split(), *data.columns])))
    return data.assign(upper_limit=data["errors"] == 0, quoted=data["quoted"].notna())


def _upper_limits(data: pd.DataFrame) -> pd.DataFrame:
    """Return the points without errors, with a `nudge` that parts those that would overlap."""
    limits = data[data["upper_limit"]].sort_values("point", kind="stable")
    is_apart = limits["point"].diff() > NEAR_SHARE * (data["point"].max() - data["point"].min())
    clusters = limits.groupby(is_apart.cumsum())["value"]
    places = clusters.cumcount() - (clusters.transform("size") - 1) / 2
    return limits.assign(nudge=ARROW_SPACING * places)


def _series(
    data: pd.DataFrame, limits: pd.DataFrame, pens: dict[str, Pen], lines: dict[str, Key]
) -> Iterator[Series]:
    """Yield the floors and counted curve of each code and setting, and then the upper limits."""
    for (code, label), own in data.groupby(["code", "line"], sort=False):
        setting, curve = lines[str(label)], own.sort_values("point")
        name, pen = f"{code}, {setting.label}", replace(pens[str(code)], dash=setting.pen.dash)
        if curve["estimated"].any():
            yield from floors.series(name, curve, pen)
        seen = curve[curve["errors"] > 0].astype({"errors": int, "frames": int})
        shown = ("code", "line", "errors", "frames", "low", "high")
        yield Series(name, as_points(seen, "point", "value", *shown), pen, "bars")
    for place in range(len(limits)):
        point, limit = limits.iloc[[place]].astype({"frames": int}), limits.iloc[place]
        yield Series(
            f"{limit['code']}, {lines[limit['line']].label}, upper limit",
            as_points(point, "point", "value", "code", "line", "frames"),
            Pen(pens[limit["code"]].colour, 0, marker="limit"),
            nudge=limit["nudge"],
        )


def _setting_keys(settings: dict[str, Row]) -> dict[str, Key]:
    """Return a legend entry for each setting, by its label."""
    lines = list(settings.values())
    names, dashes = plain_words.short_names(lines), dashes_for([one["decoder"] for one in lines])
    own = (Key(name, Pen(NEUTRAL, dash=dash)) for name, dash in zip(names, dashes, strict=True))
    return dict(zip(settings, own, strict=True))


def _caption(data: pd.DataFrame, settings: dict[str, Row], absent: Sequence[str]) -> list[str]:
    """Return the caption's sentences: the settings, and what each kind of mark drawn means."""
    counted = data[~data["estimated"] & ~data["quoted"]]
    sentences = {
        "Bars are 95% intervals.": (counted["errors"] > 0).any(),
        "An arrow is the 95% upper limit of a point without errors. Arrows at the same "
        "point are drawn side by side.": counted["upper_limit"].any(),
        floors.CAPTION: data["estimated"].any(),
        quotes.CAPTION: data["quoted"].any(),
        wording.NO_BER_INTERVAL: counted["low"].isna().any(),
        f"These codes were not measured with this setting: {', '.join(absent)}.": absent,
    }
    named = (f"{plain_words.capital(plain_words.setting(one))}." for one in settings.values())
    return [*dict.fromkeys(named), *(text for text, holds in sentences.items() if holds)]


def error_rates(
    codes: Sequence[Row],
    settings: Sequence[str] = (),
    measure: str = "fer",
    yardsticks: Sequence[str] = USUAL,
    look: Look | None = None,
) -> Figure | None:
    """Plot the codes' error rates, or return None if there is nothing to plot.

    Only the settings of one channel are drawn, by default the `usual_settings`.
    `yardsticks` names the limit curves. All but capacity apply only to the FER. For Es/N0, the
    codes must come from `on_axis`.
    """
    settings = list(settings or usual_settings(codes))
    data = _all_points(codes, settings, measure)
    if data.empty:
        return None
    first = next((label for label in settings if label in set(data["line"])), data["line"].iloc[0])
    channel = data["channel"][data["line"] == first].iloc[0]
    data = data[data["channel"] == channel].drop(columns="channel").reset_index(drop=True)
    ours, pens = data[~data["quoted"]], code_pens(codes)
    known = {wording.setting(one): one for code in codes for view in VIEWS for one in code[view]}
    drawn = {label: known[label] for label in sorted(set(ours["line"]), key=_plainest_first)}
    lines, limits = _setting_keys(drawn), _upper_limits(ours)

    def applies(name: str) -> bool:
        return measure == "fer" or name == "capacity"

    results = (line for code in codes for view in (*VIEWS, "quoted_curves") for line in code[view])
    is_esn0 = any(line.get("axis") for line in results if line["channel"] == channel)
    limit_curves = LimitCurves.of(codes, data, channel, drawn.values(), "esn0" if is_esn0 else None)
    wanted = list(filter(applies, yardsticks))
    x_values = [*data["point"], *(limit_curves.capacities() if "capacity" in wanted else [])]
    # An arrow hangs under its limit.
    levels = [*data["value"], *limits["value"] / 2]
    axes = Sketch(
        Axis.around("Es/N0 (dB)" if is_esn0 else POINT_TITLES[channel], x_values),
        Axis.around(MEASURES[measure], levels, "powers"),
        [],
    ).styled(look or Look())
    limit_series = list(limit_curves.series(wanted, axes.x, axes.y, pens))
    quoted = list(quotes.series(data[data["quoted"]], pens))
    keys = [Key(name, replace(pen, width=0)) for name, pen in keys_of(pens, ours["code"])]
    keys += [*(Key(one.name, one.pen) for one in quoted), *lines.values()]
    keys += floors.keys(ours[ours["estimated"]]) if ours["estimated"].any() else []
    keys += [Key("No error: upper limit", Pen(NEUTRAL, 0, marker="limit"))] * bool(len(limits))
    keys += {
        one.name: Key(one.name, replace(one.pen, colour=NEUTRAL)) for one in limit_series
    }.values()
    series = [*limit_series, *quoted, *_series(ours, limits, pens, lines)]

    def table() -> pd.DataFrame:
        """Return the points for export, with every limit curve unless none is wanted."""
        names = [name for name in YARDSTICKS if yardsticks and applies(name)]
        span = [*data["point"], *limit_curves.capacities()]
        lines = limit_curves.table(names, span, axes.y.limits[0])
        return pd.concat([data, lines]) if len(lines) else data

    caption = _caption(data, drawn, [name for name in pens if name not in set(data["code"])])
    if limit_curves.are_too_many and set(wanted) - {"union bound"}:
        caption.append("The codes differ too much in size to share a limit curve.")
    caption += dict.fromkeys(
        text
        for one in limit_series
        for start, text in LIMIT_CAPTIONS.items()
        if one.name.startswith(start)
    )
    return Figure(
        MEASURES[measure], replace(axes, series=series, keys=keys), table, " ".join(caption)
    )
