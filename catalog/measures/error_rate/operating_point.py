"""The operating point of a code: the Eb/N0, or the probability, at which it meets a target FER.

This is the only code that turns counted and estimated error rates into that answer. It is pure.

Between two points of a curve, ln FER is taken as straight. Below the counts, the curve goes on
through the estimates of `floor`. Such an answer is confirmed only if it rests on confirmed
estimates. Otherwise it is no more than a likely lower limit, since estimates err by reading low.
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
# An answer is confirmed between two trusted points at most so far apart, or within the factor NEAR
# of one in FER. Then the other point only gives the slope.
WIDEST_BRACKET_DB, NEAR = 1.0, 4
# A floor of N trapping sets is about N exp(-c SNR), so its slope is 0.23 ln(N / FER), in ln FER a
# dB. Few are flatter than this at the FERs that need estimates.
USUAL_FLOOR_SLOPE = 4
# A new estimate aims this far past the target, so that it lands on the other side. It goes at most
# so far from the last point, and to the nearest multiple of the last number.
OVERSHOOT_DB, LONGEST_STEP_DB, GRID_DB = 0.15, 2.0, 0.05
# A long code's FER may fall by more than this factor within that overshoot, to where an estimate is
# slow and says little of the target. It then aims only NEAR under the target, on this finer grid.
STEEP_FALL, FINE_GRID_DB = 1000, 0.01
# An estimate so many times under the target still confirms an answer with a trusted point over it.
# Further down, the curve may bend too much between the two.
DEEPEST_USEFUL = 30


class CurvePoint(NamedTuple):
    """A FER at one point with its 95% interval: a count, or an estimate of the floor.

    An estimate has `doubts` unless it is confirmed; `floor.doubts.CAUTIONS` lists them. It is then
    shown as `at_least` so much.
    """

    point: float
    fer: float
    low: float
    high: float
    mean_iterations: float | None = None
    doubts: Sequence[str] = ()
    at_least: float | None = None


class OperatingPoint(NamedTuple):
    """An Eb/N0 in dB or a probability, with its 95% interval. A counted one is confirmed."""

    point: float
    low: float
    high: float
    estimated: bool = False
    confirmed: bool = True

    def minus(self, other: "OperatingPoint") -> "OperatingPoint":
        """Return the difference of two independent results, such as a gain, with its interval."""
        change = self.point - other.point
        below = math.hypot(self.point - self.low, other.high - other.point)
        above = math.hypot(self.high - self.point, other.point - other.low)
        marks = self.estimated or other.estimated, self.confirmed and other.confirmed
        return OperatingPoint(change, change - below, change + above, *marks)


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


def counted_waterfall(counts: Iterable[CurvePoint], channel: str = "awgn") -> Waterfall | None:
    """Return the waterfall through the lowest good counts, if they show one."""
    counts = _by_snr(_falling_part(counts, channel), channel)
    sure = [one for one in counts if one.fer < HIGHEST_FER and one.high < WIDEST_INTERVAL * one.low]
    if not sure:
        return None
    last = min(sure, key=lambda one: one.fer)
    earlier = [one for one in sure if one.point < last.point and one.fer > LEAST_RATIO * last.fer]
    if not earlier:
        return None
    # The nearest anchor with a good ratio, or else the one with the largest.
    first = max(earlier, key=lambda one: (min(one.fer / last.fer, GOOD_RATIO), one.point))
    return Waterfall.through((first.point, first.fer), (last.point, last.fer))


def _continued(
    counts: Sequence[CurvePoint], floors: Sequence[CurvePoint], channel: str
) -> list[CurvePoint]:
    """Return the counted curve by SNR, continued through the estimates past its last point.

    An unconfirmed estimate is raised to the extrapolated waterfall, which a floor only adds to. It
    is left out if it is under a later point, or merely fails to fall from a trusted one.
    """
    curve, waterfall = (
        _by_snr(_falling_part(counts, channel), channel),
        counted_waterfall(counts, channel),
    )
    for one in _by_snr(floors, channel):
        if curve and one.point <= curve[-1].point:
            continue
        trusted = next((earlier for earlier in reversed(curve) if not earlier.doubts), None)
        if one.doubts:
            fer = max(one.fer, waterfall.fer_at(one.point) if waterfall else 0)
            if trusted and fer >= trusted.fer and one.low <= trusted.high:
                continue
            one = one._replace(fer=fer, low=one.low or fer / NEAR, high=max(one.high, NEAR * fer))
        while curve and curve[-1].doubts and curve[-1].fer <= one.fer:
            curve.pop()
        curve.append(one)
    return curve


def _bracket(
    curve: Sequence[CurvePoint], fer: float
) -> tuple[CurvePoint | None, CurvePoint | None]:
    """Return the last point over a FER, and the next one."""
    end = max((at + 1 for at, one in enumerate(curve) if one.fer > fer), default=0)
    return curve[end - 1] if end else None, curve[end] if end < len(curve) else None


def _is_reached(counts: Sequence[CurvePoint], fer: float, channel: str) -> bool:
    return any(0 < one.fer <= fer for one in _falling_part(counts, channel))


def _between(over: CurvePoint, under: CurvePoint, fer: float) -> OperatingPoint | None:
    """Return the SNR at which the FER is met between two points, of which one is an estimate."""
    if not (found := interpolated([over, under], fer)):
        return None
    trusted, ends = [one for one in (over, under) if not one.doubts], [found.low, found.high]
    if len(trusted) == 2 and under.point - over.point <= WIDEST_BRACKET_DB:
        return found._replace(estimated=True)
    near = [one for one in trusted if fer / NEAR <= one.fer <= fer * NEAR]
    # The slope is not known well, so the interval allows for a flat one.
    for one in near:
        ends += [one.point + math.log(end / fer) / USUAL_FLOOR_SLOPE for end in (one.low, one.high)]
    return OperatingPoint(found.point, min(ends), max(ends), True, bool(near))


def operating_point(
    counts: Sequence[CurvePoint], floors: Sequence[CurvePoint], fer: float, channel: str = "awgn"
) -> OperatingPoint | None:
    """Return the point at which a code meets a FER, or None if the evidence does not show it."""
    if counted := interpolated(counts, fer, channel):
        return counted
    if not floors or _is_reached(counts, fer, channel):
        return None
    over, under = _bracket(curve := _continued(counts, floors, channel), fer)
    if not (over and under and (found := _between(over, under, fer))):
        return None
    # However flat the curve is, it meets the target after a trusted point that is surely over it.
    failing = (one.point for one in curve if not one.doubts and one.low > fer)
    found = found._replace(low=max([found.low, *(one for one in failing if one <= found.point)]))
    point, *ends = (point_at(channel, snr) for snr in found[:3])
    return OperatingPoint(point, min(ends), max(ends), True, found.confirmed)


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
    waterfall = counted_waterfall(counts, channel)
    if not waterfall or _is_reached(counts, fer, channel):
        return None
    curve = _continued(counts, floors, channel)
    over, under = _bracket(curve, fer)
    overshoot, grid, aim = OVERSHOOT_DB, GRID_DB, waterfall.snr_for(fer)
    if waterfall.snr_for(fer / STEEP_FALL) - aim < OVERSHOOT_DB:
        overshoot, grid = max(waterfall.snr_for(fer / NEAR) - aim, FINE_GRID_DB), FINE_GRID_DB
    # An estimate that failed to fall is not on the curve, but its point has been tried.
    last = max([curve[-1], *_by_snr(floors, channel)], key=lambda one: one.point)
    is_counted = last.point <= _by_snr(counts, channel)[-1].point
    if over and under and (found := _between(over, under, fer)):
        # An answer that rests on one trusted point gains most from one on the target's other side.
        side = (bool(under.doubts) - bool(over.doubts)) * found.confirmed
        snr = min(max(found.point + side * overshoot, over.point), under.point)
    elif is_counted and last.low <= NEAR * waterfall.fer_at(last.point):
        snr = max(aim, last.point) + overshoot
    else:
        # A curve flattens, so the last slope is taken to fall by a third.
        before = [one for one in curve if one.point < last.point][-1]
        slope = math.log(before.fer / last.fer) / (last.point - before.point) * 2 / 3
        step = math.log(last.fer / fer) / max(slope, USUAL_FLOOR_SLOPE) + overshoot
        snr = last.point + min(step, LONGEST_STEP_DB)
    return rounded_point(channel, round(snr / grid) * grid, 2)


def useful_fers(
    counts: Sequence[CurvePoint],
    floors: Sequence[CurvePoint],
    fer: float,
    point: float,
    channel: str = "awgn",
) -> tuple[float, float]:
    """Return the lowest and the highest FER at which an estimate at a point is worth confirming."""
    snr = snr_of(channel, point)
    over, _ = _bracket([one for one in _continued(counts, floors, channel) if one.point < snr], fer)
    follows_trusted = over and not over.doubts and snr - over.point <= WIDEST_BRACKET_DB
    return fer / (DEEPEST_USEFUL if follows_trusted else NEAR), fer * NEAR
