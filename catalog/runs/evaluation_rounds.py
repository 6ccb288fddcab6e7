"""The rounds of an evaluation: what each measures of a code, and for how long."""

from dataclasses import dataclass
from typing import NamedTuple

from catalog.link.channels import snr_of
from catalog.measures.error_rate.bracketing import PROBE_ERRORS
from catalog.measures.error_rate.curve import Curve
from catalog.measures.floor.early_end import EarlyEnd
from catalog.runs.evaluation_options import WIDEST_GOOD_DB

# Each round takes its share of the time that is left, so codes that end early leave theirs to the
# others. A round counts errors until the waterfall shows, and after that if counting can reach the
# target. Otherwise it tries an estimate at one point.
ROUND_SHARES = (0.15, 0.08, 0.1, 0.12, 0.15, 0.2, 0.3, 0.5, 1)
# An estimate that is near the target may go on for at least this share, to be confirmed.
CONFIRMING_SHARE = 0.8
# Short rounds help to find a good point, but each ends in a slow commit. So a round gets at least
# this share if it counts down to the target, or if it only narrows a good answer's interval.
LONG_ROUND_SHARE = 0.5
# A shorter floor estimate seldom finds a set. One that ends early has first had the second number
# of seconds, or its round's share if that is less, since so little time narrows its interval much.
LEAST_FLOOR_SECONDS, EARLIEST_END_SECONDS = 0.15, 1
# To reach a confirmed answer soon, errors are counted only if that takes at most this share of the
# time, or if the time has no room for the frames that confirm an estimate.
QUICK_COUNTING_SHARE, FRAMES_TO_CONFIRM = 0.25, 40_000
# Counting that takes under so many seconds is always chosen, since estimates would take as long.
SHORT_COUNT_SECONDS = 2
# A first answer takes the frames for about this many errors at the target.
ERRORS_TO_BRACKET = 4 * PROBE_ERRORS


def is_good_estimate(curve: Curve) -> bool:
    """Return whether the answer is a confirmed estimate whose interval is not wide."""
    if not ((found := curve.confirmed) and found.estimated):
        return False
    low, high = (snr_of(curve.channel, end) for end in (found.low, found.high))
    return abs(high - low) <= WIDEST_GOOD_DB


class PlannedEstimate(NamedTuple):
    """An estimate of the FER at a point, for at most so many seconds."""

    point: float
    seconds: float
    early_end: EarlyEnd | None = None


@dataclass(frozen=True)
class Turn:
    """One code's part in the round with this `number`, counted from 0.

    `seconds` is the code's time for this round and all later ones. A frame takes `frame_seconds`
    on all the cores together, which is 0 until frames have been counted.
    """

    curve: Curve
    number: int
    seconds: float
    frame_seconds: float
    until_confirmed: bool

    def estimate(self) -> PlannedEstimate | None:
        """Return the estimate that does most for the answer, or None if errors are counted."""
        begins_with_counts = self.number == 0 and not self.until_confirmed
        if begins_with_counts or self._should_count():
            return None
        if (point := self.curve.next_floor_point()) is None:
            return None
        if is_good_estimate(self.curve):
            return PlannedEstimate(point, self._seconds(LONG_ROUND_SHARE))
        trial = max(self._seconds(), LEAST_FLOOR_SECONDS)
        early_end = EarlyEnd(self.curve.useful_fers(point), trial, min(trial, EARLIEST_END_SECONDS))
        return PlannedEstimate(point, self._seconds(CONFIRMING_SHARE), early_end)

    def counting_seconds(self) -> float:
        """Return the time for counting errors, if the round does that."""
        is_long_round = self.number and self._should_count()
        return self._seconds(LONG_ROUND_SHARE if is_long_round else 0)

    def _seconds(self, least_share: float = 0) -> float:
        return max(ROUND_SHARES[self.number], least_share) * self.seconds

    def _should_count(self) -> bool:
        """Return whether counting can reach the target in time, or an estimate cannot."""
        curve, seconds = self.curve, self.seconds
        if curve.required and not curve.required.estimated:
            return True
        if self.until_confirmed:
            if not curve.floors and FRAMES_TO_CONFIRM * self.frame_seconds > seconds:
                return True
            seconds *= QUICK_COUNTING_SHARE
        needed = ERRORS_TO_BRACKET / curve.target_fer * self.frame_seconds
        return needed <= max(seconds, SHORT_COUNT_SECONDS)
