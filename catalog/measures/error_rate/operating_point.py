"""The operating point of a code: the Eb/N0, or the probability, at which it meets a target FER.

This is the only code that turns counted and estimated error rates into that answer. It is pure.

Between two counted points, ln FER is taken as straight. Below the counts, two values are computed:
one by extrapolating the waterfall, and one where the estimated floor meets the target. The one that
needs the better channel is reported. The floor is only ever interpolated, between estimates that
are in no doubt, and without such an estimate under the target there is no answer.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from catalog.link.channels import point_at, quality, rounded_point, snr_of
from catalog.measures.error_rate.waterfall import Waterfall

# A count can anchor the extrapolation if it is under HIGHEST_FER, and if the ends of its interval
# are less than the ratio WIDEST_INTERVAL apart, which takes about ten errors.
HIGHEST_FER, WIDEST_INTERVAL = 0.5, 4
# The FERs of the two anchors must differ by LEAST_RATIO, and GOOD_RATIO gives a good slope.
LEAST_RATIO, GOOD_RATIO = 3, 20
# A rule of thumb: a waterfall may bend from its law by this share of the distance extrapolated,
# and by twice as much towards a better channel.
BEND = 0.15
# A floor is interpolated across at most WIDEST_BRACKET_DB. One that crosses the target within
# NEGLIGIBLE_DB of the waterfall does not move the answer.
WIDEST_BRACKET_DB, NEGLIGIBLE_DB = 1.6, 0.15
# A floor of N trapping sets is about N exp(-c SNR), so its slope is 0.23 ln(N / FER), in ln FER a
# dB. The usual slope places new estimates. The steepest, with MOST_SETS, bounds the crossing.
USUAL_FLOOR_SLOPE, MOST_SETS = 4, 1e4
# A new estimate aims this far past the target, so that it lands on the other side.
OVERSHOOT_DB = 0.4


class CurvePoint(NamedTuple):
    """A FER at one point with its 95% interval: a count, or an estimate of the floor.

    An estimate's `doubts` are the reasons not to trust it, which `floor.standing.CAUTIONS` lists.
    """

    point: float
    fer: float
    low: float
    high: float
    mean_iterations: float | None = None
    doubts: Sequence[str] = ()

    @property
    def lies_in_waterfall(self) -> bool:
        """Whether it is in doubt for lying in the waterfall, which more time would not change."""
        return "waterfall" in self.doubts or "under the counts" in self.doubts


class OperatingPoint(NamedTuple):
    """An Eb/N0 in dB or a probability, with its 95% interval."""

    point: float
    low: float
    high: float
    estimated: bool = False

    def minus(self, other: "OperatingPoint") -> "OperatingPoint":
        """Return the difference of two independent results, such as a gain, with its interval."""
        change = self.point - other.point
        below = math.hypot(self.point - self.low, other.high - other.point)
        above = math.hypot(self.high - self.point, other.point - other.low)
        estimated = self.estimated or other.estimated
        return OperatingPoint(change, change - below, change + above, estimated)


def _first_fall(
    curve: Sequence[CurvePoint], field: str, fer: float
) -> tuple[float, CurvePoint, CurvePoint] | None:
    """Return where one field of a curve first falls through a FER, and the points on both sides."""
    for worse, better in pairwise(one for one in curve if getattr(one, field)):
        over, under = getattr(worse, field), getattr(better, field)
        if under <= fer <= over and under != over:
            share = math.log(fer / over) / math.log(under / over)
            return worse.point + share * (better.point - worse.point), worse, better
    return None


def _falling_part(curve: Iterable[CurvePoint], channel: str) -> list[CurvePoint]:
    """Return the points from the highest FER on, in the order of a channel that gets better."""
    points = sorted(curve, key=lambda one: quality(channel, one.point))
    return points[max(range(len(points)), key=lambda at: points[at].fer, default=0) :]


def interpolated(
    curve: Iterable[CurvePoint], fer: float, channel: str = "awgn"
) -> OperatingPoint | None:
    """Return where a curve first falls through a FER, after its highest point.

    The interval ends where the curves of `low` and `high` do so. One that never gets there is
    continued at the slope of the FER.
    """
    points = _falling_part(curve, channel)
    if not (found := _first_fall(points, "fer", fer)):
        return None
    point, worse, better = found
    step, ends = better.point - worse.point, [point]
    for field, over, under in (("low", worse.low, better.low), ("high", worse.high, better.high)):
        if own := _first_fall(points, field, fer):
            ends.append(own[0])
        else:
            level = over * (under / over) ** ((point - worse.point) / step)
            ends.append(point + step * math.log(fer / level) / math.log(better.fer / worse.fer))
    return OperatingPoint(point, min(ends), max(ends))


def _by_snr(curve: Iterable[CurvePoint], channel: str) -> list[CurvePoint]:
    """Return the points that have failures, in order, each with its SNR in place of its point.

    The SNR is in dB and grows as any channel gets better; on AWGN it is the Eb/N0.
    """
    points = (one._replace(point=snr_of(channel, one.point)) for one in curve if one.fer)
    return sorted(points, key=lambda one: one.point)


def extrapolated_waterfall(
    counts: Iterable[CurvePoint], fer: float, channel: str = "awgn"
) -> OperatingPoint | None:
    """Return the SNR at which the waterfall alone would reach a FER that is under every count."""
    counts = _by_snr(_falling_part(counts, channel), channel)
    sure = [one for one in counts if one.fer < HIGHEST_FER and one.high < WIDEST_INTERVAL * one.low]
    if not sure or (lowest := min(counts, key=lambda one: one.fer)).fer <= fer:
        return None
    last = min(sure, key=lambda one: one.fer)
    earlier = [one for one in sure if one.point < last.point and one.fer > LEAST_RATIO * last.fer]
    if not earlier:
        return None
    # The nearest anchor with a good ratio, or else the one with the largest.
    first = max(earlier, key=lambda one: (min(one.fer / last.fer, GOOD_RATIO), one.point))
    # The central fit, the steepest and the shallowest.
    snr, low, high = (
        max(Waterfall.through((first.point, start), (last.point, end)).snr_for(fer), lowest.point)
        for start, end in ((first.fer, last.fer), (first.high, last.low), (first.low, last.high))
    )
    bend = BEND * (snr - last.point)
    return OperatingPoint(snr, min(low, snr) - bend, max(high, snr) + 2 * bend, True)


def _bracket(
    floors: Sequence[CurvePoint], fer: float
) -> tuple[CurvePoint | None, CurvePoint | None]:
    """Return the last estimate over a FER, and the next one."""
    end = max((at + 1 for at, one in enumerate(floors) if one.fer > fer), default=0)
    return floors[end - 1] if end else None, floors[end] if end < len(floors) else None


def _with_floor(
    waterfall: OperatingPoint, floors: Sequence[CurvePoint], fer: float
) -> OperatingPoint | None:
    """Return the higher of the waterfall's SNR and the floor's, if the estimates decide that."""
    over, under = _bracket(floors, fer)
    if not under:
        return None
    if over and under.point - over.point <= WIDEST_BRACKET_DB:
        # A lower limit of 0 has no logarithm.
        pair = [one._replace(low=one.low or one.fer / 100) for one in (over, under)]
        floor = interpolated(pair, fer) or waterfall
    else:
        # With no close bracket, the steepest plausible slope gives the highest SNR of the crossing.
        steepest = math.log(10) / 10 * math.log(MOST_SETS / under.fer)
        highest = under.point - math.log(fer / under.fer) / steepest
        if highest > waterfall.point + NEGLIGIBLE_DB:
            return None
        lowest = over.point if over else -math.inf
        floor = OperatingPoint(lowest, lowest, max(lowest, highest))
    point, low, high = map(max, floor[:3], waterfall[:3])
    return OperatingPoint(point, low, high, True)


def operating_point(
    counts: Sequence[CurvePoint], floors: Sequence[CurvePoint], fer: float, channel: str = "awgn"
) -> OperatingPoint | None:
    """Return the point at which a code meets a FER, or None if the evidence does not show it."""
    if counted := interpolated(counts, fer, channel):
        return counted
    if not (floors and (waterfall := extrapolated_waterfall(counts, fer, channel))):
        return None
    floors = _by_snr(floors, channel)
    found = _with_floor(waterfall, [one for one in floors if not one.doubts], fer)
    # An estimate in doubt errs by reading low, so one that is still too high refutes the answer.
    if not found or any(one.low > fer and one.point > found.high for one in floors):
        return None
    point, *ends = (point_at(channel, snr) for snr in found[:3])
    return OperatingPoint(point, min(ends), max(ends), True)


def last_failing_point(counts: Iterable[CurvePoint], fer: float, channel: str) -> float | None:
    """Return the best channel at which the counts prove that the FER is still too high."""
    failing = (one.point for one in counts if one.low > fer)
    return max(failing, key=lambda point: quality(channel, point), default=None)


def lowest_counted_power(
    curves: Sequence[Sequence[CurvePoint]], fer: float, channel: str
) -> float | None:
    """Return the FER if all these curves reach it, or else the lowest power of ten that they do."""
    higher = [power for exponent in range(12, 0, -1) if (power := float(f"1e-{exponent}")) > fer]
    for one in (fer, *higher):
        if all(interpolated(counts, one, channel) for counts in curves):
            return one
    return None


def next_floor_point(
    counts: Sequence[CurvePoint], floors: Sequence[CurvePoint], fer: float, channel: str = "awgn"
) -> float | None:
    """Return where a floor estimate would do most for `operating_point`.

    None means that the counts either reach the FER, or do not yet show the waterfall.
    """
    if not (waterfall := extrapolated_waterfall(counts, fer, channel)):
        return None
    usable = _by_snr((one for one in floors if not one.lies_in_waterfall), channel)
    (over, under), snr = _bracket(usable, fer), waterfall.point
    if tentative := _with_floor(waterfall, usable, fer):
        snr = next((one.point for one in (under, over) if one and one.doubts), tentative.point)
    elif nearest := over or under:
        step = math.log(nearest.fer / fer) / USUAL_FLOOR_SLOPE
        step = math.copysign(min(abs(step) + OVERSHOOT_DB, WIDEST_BRACKET_DB - 0.2), step)
        snr = max(snr, nearest.point + step)
    for useless in sorted(snr_of(channel, one.point) for one in floors if one.lies_in_waterfall):
        if abs(snr - useless) < OVERSHOOT_DB / 2:
            snr = useless + OVERSHOOT_DB
    return rounded_point(channel, snr)
