"""The Eb/N0 at which a curve reaches any FER, as the view `operating_points` has it for some."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

# A point, its FER, and the ends of that one's interval.
Count = Sequence[float]


class RequiredEbN0(NamedTuple):
    """An Eb/N0 with its 95% interval."""

    point: float
    low: float
    high: float
    is_counted: bool = True

    def gain_over(self, rival: "RequiredEbN0") -> "RequiredEbN0":
        gain = rival.point - self.point
        below = math.hypot(rival.point - rival.low, self.high - self.point)
        above = math.hypot(rival.high - rival.point, self.point - self.low)
        return RequiredEbN0(gain, gain - below, gain + above, self.is_counted and rival.is_counted)


def _first_fall(curve: Sequence[Count], side: int, fer: float) -> tuple[float, Count, Count] | None:
    for worse, better in pairwise(one for one in curve if one[side]):
        if worse[side] >= fer >= better[side] != worse[side]:
            share = math.log(fer / worse[side]) / math.log(better[side] / worse[side])
            return worse[0] + share * (better[0] - worse[0]), worse, better
    return None


def crossing(curve: Sequence[Count], fer: float) -> RequiredEbN0 | None:
    """`curve` is in the order of its points. An end of the interval that never gets there goes on
    at the slope of the FER."""
    if not (found := _first_fall(curve, 1, fer)):
        return None
    point, worse, better = found
    step, ends = better[0] - worse[0], [point]
    for side in (2, 3):
        if own := _first_fall(curve, side, fer):
            ends.append(own[0])
        else:
            level = worse[side] * (better[side] / worse[side]) ** ((point - worse[0]) / step)
            ends.append(point + step * math.log(fer / level) / math.log(better[1] / worse[1]))
    return RequiredEbN0(point, min(ends), max(ends))
