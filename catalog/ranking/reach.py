"""The Eb/N0 for a FER below the counts: the later of the waterfall, carried on, and the floor.

A waterfall alone says nothing of a floor, so it never gives a figure by itself.
"""

import math
from collections.abc import Sequence

from catalog.measures.error_rate.crossing import Count, RequiredEbN0, crossing
from catalog.search.design.error_rate.cost import FLOOR_SLOPE
from catalog.search.design.error_rate.waterfall import BEND, Reading
from catalog.store.reads import Row

# The waterfall's law rests on two points under this FER, so many times apart, whose intervals
# are no wider than about ten errors make them.
HIGHEST_FER, APART, WIDEST = 0.5, 3, 4
# A floor speaks for a point so many dB before it, and two may be so far apart.
NEAR_DB, APART_DB = 0.15, 1.6


def carried(curve: Sequence[Count], fer: float) -> RequiredEbN0 | None:
    """From the lowest good counts, if those are over the FER."""
    usable = [one for one in curve if one[1] < HIGHEST_FER and one[3] < WIDEST * one[2]]
    if not usable or (last := usable[-1])[1] <= fer:
        return None
    if not (earlier := [one for one in usable if one[1] > APART * last[1]]):
        return None
    first = earlier[-1]
    point, low, high = (
        Reading.through((first[0], first[other]), (last[0], last[own])).needs(fer)
        for own, other in ((1, 1), (2, 3), (3, 2))
    )
    bend = BEND * (point - last[0])
    return RequiredEbN0(point, min(low, point) - bend, max(high, point) + 2 * bend, False)


def _sides(floors: Sequence[Row], fer: float) -> tuple[Row | None, Row | None]:
    """The last floor over the FER, and the first one after it."""
    known = sorted((one for one in floors if one["fer"]), key=lambda one: one["point"])
    overs = [place for place, one in enumerate(known) if one["fer"] > fer]
    place = overs[-1] if overs else -1
    return known[place] if overs else None, next(iter(known[place + 1 :]), None)


def estimated(curve: Sequence[Count], floors: Sequence[Row], fer: float) -> RequiredEbN0 | None:
    waterfall, (over, under) = carried(curve, fer), _sides(floors, fer)
    if not (waterfall and under):
        return None
    if over and under["point"] - over["point"] <= APART_DB:
        ends = [
            (one["point"], one["fer"], one["fer_low"], one["fer_high"]) for one in (over, under)
        ]
        floor = crossing([(at, fer, low or fer / 100, high) for at, fer, low, high in ends], fer)
        point, low, high = map(max, (floor or waterfall)[:3], waterfall[:3])
        return RequiredEbN0(point, low, high, False)
    return waterfall if under["point"] <= waterfall.point + NEAR_DB else None


def next_floor_point(curve: Sequence[Count], floors: Sequence[Row], fer: float) -> float | None:
    """Where a floor estimate would bring `estimated` nearer to a figure."""
    if estimated(curve, floors, fer) or not (waterfall := carried(curve, fer)):
        return None
    point, (over, _) = waterfall.point, _sides(floors, fer)
    if over:
        step = math.log(over["fer"] / fer) / FLOOR_SLOPE + 0.4
        point = max(point, over["point"] + min(step, APART_DB - 0.1))
    return round(point, 1)


def at_least(curve: Sequence[Count], fer: float) -> float | None:
    """The last point at which the FER is surely still too high."""
    return max((one[0] for one in curve if one[2] > fer), default=None)
