"""The job that counts errors at points on both sides of a target FER."""

import math
from collections import defaultdict
from collections.abc import Iterator

from catalog.link.setting import Setting
from catalog.measures.base import Allowance, Subject
from catalog.measures.error_rate.bracketing import Bracketing, SampleRequest, Tally
from catalog.measures.error_rate.counts import ErrorCounts
from catalog.measures.error_rate.record import ErrorRates
from catalog.measures.error_rate.sampling import Budget
from catalog.measures.error_rate.storing import StoredSampling
from catalog.measures.jobs import Job, Status, Task


class TargetSearch(Job):
    """A job that samples one point after another, until two of them bracket the target FER.

    The budget's errors and frames are totals for each point, over all seeds, and its seconds are
    for the whole search.
    """

    def __init__(
        self, subject: Subject, setting: Setting, seed: int, target: float, budget: Budget
    ) -> None:
        self.subject, self.setting, self.seed, self.budget = subject, setting, seed, budget
        self.plan = Bracketing(setting.channel, target, int(budget.errors))
        self.exclusive_key = (subject.code.id, "target", setting)
        self.sampling: StoredSampling | None = None

    def start(self) -> None:
        work = ("target", self.setting.as_key(), self.plan.target, self.plan.errors, self.seed)
        self.allowance = Allowance(self.subject, self.budget.seconds, *work)
        if self.plan.target not in self.subject.known(ErrorRates).targets:
            self.subject.add(ErrorRates(targets=frozenset([self.plan.target])))

    def _curve(self) -> dict[float, Tally]:
        """Return the known counts of this setting by point, with all seeds pooled."""
        curve: dict[float, Tally] = defaultdict(lambda: Tally(0, 0))
        for (setting, point, _), counts in self.subject.known(ErrorRates).streams.items():
            if setting == self.setting:
                errors, frames = curve[point]
                curve[point] = Tally(errors + counts.frame_errors, frames + counts.frames)
        return dict(curve)

    def _requests(self, curve: dict[float, Tally]) -> Iterator[SampleRequest]:
        """Yield the plan's requests, or a first probe half a dB past the capacity limit."""
        if requests := list(self.plan.requests(curve)):
            yield from requests
            return
        # SciPy's solvers load only where a curve has nothing to start from.
        from catalog.theory.finite_length_limits import rough_capacity_limit

        limit = rough_capacity_limit(self.setting, self.subject.code.rate)
        yield self.plan.probe(round(self.plan.level(limit) + 0.5, 1))

    def _next_sampling(self) -> StoredSampling | None:
        """Start sampling for the most urgent request that is still unmet, if there is time."""
        curve, seconds = self._curve(), self.allowance.seconds - self.spent
        for point, errors, frames in self._requests(curve) if seconds > 0 else ():
            had = curve.get(point, Tally(0, 0))
            errors, frames = errors - had.errors, min(frames, self.budget.frames) - had.frames
            if errors > 0 and frames > 0:
                sampling = StoredSampling(self.subject, ErrorCounts(self.setting, point, self.seed))
                own = sampling.load()
                sampling.budget = Budget(own.frames + frames, own.frame_errors + errors, seconds)
                sampling.start()
                self.began = self.spent
                return sampling
        return None

    def next_task(self, spare: bool) -> Task | None:
        if self.sampling and self.budget.seconds < math.inf:
            self.allowance.note(self.spent)
        if not self.sampling or self.sampling.finished:
            self.sampling = self._next_sampling()
        if not (sampling := self.sampling):
            self.finished = True
            return None
        sampling.cores, sampling.alone, sampling.running = self.cores, self.alone, self.running
        sampling.spent = self.spent - self.began
        return sampling.next_task(spare)

    def status(self) -> Status | None:
        return self.sampling.status() if self.sampling else None
