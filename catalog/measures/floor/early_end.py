"""When an estimate ends before its time is up, since more work would not change what it is for."""

import math
from dataclasses import dataclass

from catalog.measures.floor.estimator import Estimator
from catalog.measures.floor.evidence import Evidence

# An estimate that is looked at after every step may pass for confirmed once, by chance. So it must
# have stayed confirmed for this last share of its work.
HELD_SHARE = 0.25
# An estimate on a long link reads far too low until splitting by time has ended so many runs. After
# the second number it has had its trial, however little time that took. The first is enough if it
# is so many times too low.
FIRST_LOOK_RUNS, TRIAL_RUNS, FAR_TOO_LOW = 2, 4, 100


@dataclass
class EarlyEnd:
    """The rule that ends one estimate once it is confirmed, or is outside the `useful` FERs.

    An estimate that is surely too high ends at once. Estimates begin by reading low, so one that
    seems too low gets `trial_seconds` first. None ends before `least_seconds`.
    """

    useful: tuple[float, float] = (0, math.inf)
    trial_seconds: float = 0
    least_seconds: float = 0
    # The work that was done when the estimate was last seen unconfirmed.
    _doubted_at: float = 0

    def is_due(self, estimator: Estimator, seconds: float) -> bool:
        """Return whether to end after so many seconds. This must be asked after every step."""
        evidence, work = estimator.log.evidence(), estimator.log.work
        lowest, highest = self.useful
        if not evidence.is_confirmed:
            self._doubted_at = work
        if seconds < self.least_seconds:
            return False
        if self._doubted_at < (1 - HELD_SHARE) * work or evidence.lower_limit > highest:
            return True
        return evidence.fer < lowest and self._has_had_trial(evidence, estimator, seconds)

    def _has_had_trial(self, evidence: Evidence, estimator: Estimator, seconds: float) -> bool:
        has_had_time = seconds >= self.trial_seconds
        if not estimator.link.is_long:
            return has_had_time
        is_far_too_low = evidence.fer < self.useful[0] / FAR_TOO_LOW
        needed_runs = FIRST_LOOK_RUNS if has_had_time or is_far_too_low else TRIAL_RUNS
        return evidence.mean("time", "fer").runs >= needed_runs
