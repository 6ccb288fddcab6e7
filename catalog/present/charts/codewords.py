"""Charts of light codewords."""

from collections.abc import Sequence
from dataclasses import replace

from catalog.present import wording
from catalog.present.charts.figure import Figure
from catalog.present.charts.sketch import Axis, Key, Series, Sketch
from catalog.present.charts.style import RING, as_points, code_pens, gather, keys_of
from catalog.present.wording import Row


def _as_sent(code: Row) -> Row:
    """Return the code's row, with the profile of transmitted weights if it is rate-matched."""
    if not wording.is_rate_matched(code):
        return code
    return {
        **code,
        "weight_profiles": [line | {"complete": False} for line in code["sent_weights"]],
    }


def weight_profiles(codes: Sequence[Row]) -> Figure | None:
    """Plot the number of known codewords of each weight, or return None if there are none.

    A rate-matched code's words count by their transmitted bits.
    """
    data = gather([_as_sent(code) for code in codes], "weight_profiles")
    if data.empty:
        return None
    weight = (
        "Weight (bits of the binary image)"
        if any(code["q"] > 2 for code in codes)
        else "Weight (bits)"
    )
    if any(map(wording.is_rate_matched, codes)):
        weight = weight.replace("Weight", "Transmitted weight")
    pens = {name: replace(pen, width=0.8) for name, pen in code_pens(codes).items()}
    points = as_points(data, "weight", "count", "code", "complete")
    series = [
        Series(str(name), own, pens[str(name)]) for name, own in points.groupby("code", sort=False)
    ]
    series.insert(0, Series("proved complete", points[points["complete"]], RING))
    keys = keys_of(pens, data["code"]) + [Key("Proved complete", RING)] * bool(
        data["complete"].any()
    )
    y = Axis("Codewords", (0.7, max(2 * float(data["count"].max()), 12)), "log")
    sketch = Sketch(Axis.around(weight, data["weight"], "whole"), y, series, keys)
    return Figure(
        "Weight profile",
        sketch,
        data,
        "A count without a ring is the number of codewords found so far.",
    )
