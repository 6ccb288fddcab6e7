"""The job that runs an estimator on the workers, until its time or its samples are used up."""

import math
from collections import deque
from functools import partial

from catalog.measures.base import Subject
from catalog.measures.distance.sent import note_words
from catalog.measures.floor.estimator import Estimator
from catalog.measures.jobs import Stream, Task
from catalog.measures.traps.sets import described
from catalog.measures.traps.stored_sets import TrapSets

# A first result takes so many steps, so even a smaller budget gets them, or as much work.
LEAST_STEPS = 16
# The most seconds between two calls of `keep`. At first they come sooner, since a job that is
# abandoned keeps nothing more.
KEEP_EVERY = 2.0


class Estimation(Stream):
    """The steps of an `estimator`, which a subclass sets in `start`, as tasks.

    The sets on which frames are stuck go to the subject. Subclasses keep the estimate.
    """

    estimator: Estimator
    has_results = False

    def __init__(self, subject: Subject, seconds: float, samples: float = math.inf) -> None:
        super().__init__()
        self.subject, self.seconds, self.samples = subject, seconds, samples
        self._planned, self._kept_at = deque[Task](), 0.0

    def next_task(self, spare: bool) -> Task | None:
        if not (self._planned or self.outstanding):
            self._plan()
        if not self._planned:
            return None
        step = self._planned.popleft()
        return self.piece(step.run, partial(self._accept, step))

    def _plan(self) -> None:
        """Plan as far ahead as the estimator allows, whether or not a worker is free."""
        estimator = self.estimator
        while len(self._planned) + self.outstanding < estimator.lag and (step := estimator.plan()):
            self._planned.append(step)

    def has_met_budget(self) -> bool:
        """Return whether it has done the work that was asked. This is called after every step."""
        return self.spent >= self.seconds or self.estimator.log.samples >= self.samples

    def is_over(self) -> bool:
        """Return whether it has met its budget, and has taken the steps for a first result."""
        log, least_step = self.estimator.log, self.estimator.least_step
        return self.has_met_budget() and max(log.steps, log.work / least_step) >= LEAST_STEPS

    def _accept(self, step: Task, result: object) -> None:
        step.accept(result)
        self.has_results = True
        self.finished = self.is_over()
        if not self.finished:
            self._plan()
            if self.spent > self._kept_at + min(self._kept_at + 0.05, KEEP_EVERY):
                self.keep()

    def end(self) -> None:
        if self.has_results:
            self.keep()

    def keep(self) -> None:
        """Give the subject what has been found so far."""
        self._kept_at = self.spent
        met = self.estimator.log.met
        if sets := described(self.subject.code, sorted(met), "decoder"):
            self.subject.add(TrapSets.of(sets))
            note_words(self.subject, [bits for bits in sets if not sets[bits].b])
        met.clear()
