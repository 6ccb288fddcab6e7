"""The probability that erasure decoding has not yet completed."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from catalog.present import plain_words
from catalog.present.charts.figure import Figure
from catalog.present.charts.sketch import Axis, Key, Pen, Series, Sketch
from catalog.present.charts.style import (
    DECODER_DASHES,
    NEUTRAL,
    as_points,
    code_pens,
    keys_of,
    quiet,
)
from catalog.present.wording import Row

# The erasure decoders, by the prefix of their views' names.
DECODERS = {"": "peeling", "ml_": "ml"}


def failure_curves(codes: Sequence[Row], yardsticks: bool = True) -> Figure | None:
    """Plot the probability of failure against the bits received per information bit.

    `yardsticks` adds the density evolution thresholds. Returns None if no code has been measured.
    """
    rows, thresholds, y_min = [], {}, 0.5
    for code, (prefix, decoder) in itertools.product(codes, DECODERS.items()):
        if not (counts := code[f"{prefix}inefficiencies"]):
            continue
        information = round(code["bits"] * code["rate"])
        left = trials = sum(line["count"] for line in counts)
        y_min = min(y_min, 0.5 / trials)
        first = {"received": counts[0]["received"] - 1, "count": 0}
        for line in (first, *counts):
            left -= line["count"]
            ratio = line["received"] / information
            rows.append(
                {
                    "code": code["name"],
                    "received": line["received"],
                    "ratio": ratio,
                    "failure": left / trials,
                    "decoder": decoder,
                }
            )
        if yardsticks and not prefix and code["inefficiency_threshold"]:
            thresholds[code["name"]] = code["inefficiency_threshold"]
    if not rows:
        return None
    data = pd.DataFrame(rows)
    pens = {name: replace(pen, marker=None) for name, pen in code_pens(codes).items()}
    x = Axis.around("Bits received per information bit", [*data["ratio"], *thresholds.values()])
    y = Axis.around("Probability of failure", [y_min, 1], "powers")
    series = [
        Series(
            f"{name}, threshold", pd.DataFrame({"x": at, "y": y.limits}), quiet(pens[name].colour)
        )
        for name, at in thresholds.items()
    ]
    drawn = data.assign(failure=data["failure"].clip(lower=y.limits[0]))
    for (name, own), curve in drawn.groupby(["code", "decoder"], sort=False):
        pen = replace(pens[str(name)], dash=DECODER_DASHES[str(own)])
        points = as_points(curve, "ratio", "failure")
        series.append(Series(f"{name}, {own}", points, pen, has_steps=True))
    keys = keys_of(pens, data["code"])
    for decoder in data["decoder"].unique() if (data["decoder"] == "ml").any() else ():
        words = plain_words.capital(plain_words.DECODERS[decoder])
        keys.append(Key(words, Pen(NEUTRAL, dash=DECODER_DASHES[decoder])))
    keys += [Key("Threshold", quiet())] * bool(thresholds)
    caption = "A threshold is that of the code's degrees, by density evolution." * bool(thresholds)
    return Figure("Erasure decoding", Sketch(x, y, series, keys), data, caption)
