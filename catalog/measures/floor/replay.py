"""Run a stored estimate of a floor again."""

import math
import time
from dataclasses import replace

from catalog.base.seeds import stream_key
from catalog.core.code import Code
from catalog.link.channels import check_points
from catalog.link.limits import check_setting
from catalog.measures.base import Subject
from catalog.measures.distance.codewords import Word
from catalog.measures.floor.estimation import Estimation
from catalog.measures.floor.estimator import Estimator
from catalog.measures.floor.noisy_link import NoisyLink
from catalog.measures.floor.record import Run, RunResult
from catalog.measures.jobs import run_here


def estimator_of(code: Code, run: Run, known: list[Word]) -> Estimator:
    """Return a run's estimator before its first step."""
    key = stream_key(code.id, "floor", run.setting.as_key(), *run[1:])
    return Estimator(NoisyLink(code, run.setting, run.point), key, known)


class _Replay(Estimation):
    def __init__(self, estimator: Estimator, steps: int, seconds: float) -> None:
        super().__init__(Subject(estimator.link.code), seconds)
        self.estimator, self.steps, self.deadline = estimator, steps, time.monotonic() + seconds

    def is_over(self) -> bool:
        return self.estimator.log.steps >= self.steps or time.monotonic() > self.deadline

    def keep(self) -> None:
        pass


def replays(code: Code, run: Run, stored: RunResult, seconds: float) -> bool:
    """Return whether a run takes the same course again, as far as it gets in `seconds`.

    A run of another version of the method cannot be replayed, and passes.
    """
    if not ((evidence := stored.current_evidence) and stored.course):
        return True
    check_points(run.setting.channel, [run.point])
    check_setting(code, run.setting)
    course, estimator = stored.course, estimator_of(code, run, list(stored.course.known))
    run_here([_Replay(estimator, course.steps, seconds)])
    log = estimator.log
    if tuple(log.checkpoints) != course.checkpoints[: len(log.checkpoints)]:
        return False
    if log.steps < course.steps:
        return True
    again = replace(log.evidence(), codeword_bound=evidence.codeword_bound)
    sums = zip(again.sums(log.samples), stored.estimate.sums, strict=True)
    return again.is_confirmed == stored.is_confirmed and all(
        math.isclose(*two, rel_tol=1e-6) for two in sums
    )
