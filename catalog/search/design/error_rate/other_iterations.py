"""How a winner compares with its rival when the decoder has fewer or more iterations.

The counts are not stored, since they would fill the catalog with settings that nobody asked for.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from typing import NamedTuple

from catalog.base.progress import report
from catalog.core.code import Code
from catalog.link.channels import rounded_point, snr_of
from catalog.link.setting import Setting
from catalog.measures.base import Subject
from catalog.measures.error_rate.counts import ErrorCounts
from catalog.measures.error_rate.curve import Curve
from catalog.measures.error_rate.descent import Descent
from catalog.measures.error_rate.intervals import interval
from catalog.measures.error_rate.operating_point import CurvePoint
from catalog.measures.error_rate.record import ErrorRates
from catalog.measures.error_rate.sampling import Budget, Sampling
from catalog.runs.budget import Deadline
from catalog.runs.scheduler import run_jobs
from catalog.runs.workers import Workers
from catalog.store.reads import Row

# The errors at each point, which give its FER a standard error of 7%.
ERRORS = 200
# The share of the time for the gains. The rest is for the iterations that match the rival.
GAINS_SHARE = 0.8


class CodeAtPoint(NamedTuple):
    """A code with its setting, and the stored point at which it has the FER in question."""

    code: Code
    setting: Setting
    point: float


@dataclass(frozen=True, eq=False)
class OtherIterations:
    """Measures a winner and its rival at one FER. Each keeps its own factor or offset."""

    winner: CodeAtPoint
    rival: CodeAtPoint
    fer: float
    seed: int
    workers: Workers

    def _gain(self, label: str, iterations: int, deadline: Deadline) -> Row:
        """Return the gain with so many iterations, in columns whose names start with a label."""
        jobs = []
        for code, setting, point in (self.winner, self.rival):
            budget, own = Budget(math.inf, ERRORS), replace(setting, iterations=iterations)
            jobs.append(Descent(Subject(code), own, self.seed, self.fer, budget))
            jobs[-1].first_point = rounded_point(setting.channel, snr_of(setting.channel, point))
        run_jobs(jobs, self.workers, until=deadline)
        ours, theirs = (
            Curve({"channel": job.setting.channel}, self.fer, _counts_of(job.subject))
            for job in jobs
        )
        row = {"iterations": iterations} | ours.gain_columns(theirs)
        return {f"{label}_{name}": row[name] for name in row if name != "gain_estimated"}

    def _meets_the_fer(self, iterations: int, deadline: Deadline) -> bool:
        """Whether the winner has at most the FER at the rival's point, with so many iterations."""
        setting = replace(self.winner.setting, iterations=iterations)
        start = ErrorCounts(setting, self.rival.point, self.seed)
        job = Sampling(self.winner.code, start, Budget(ERRORS / self.fer, ERRORS))
        run_jobs([job], self.workers, until=deadline)
        return job.counts.frame_errors < ERRORS

    def _iterations_to_match(self, most: int, deadline: Deadline) -> int | None:
        """Return the fewest iterations with which the winner does as well, if `most` are enough."""
        tried = range(1, most + 1)
        place = bisect_left(tried, True, key=lambda one: self._meets_the_fer(one, deadline))
        return None if deadline() or place == most else tried[place]

    def as_row(self, deadline: Deadline) -> Row:
        """Return the gains at half and twice the iterations, and the iterations that match."""
        report("# comparing at other iterations", 0, 1)
        usual, gains = self.rival.setting.iterations or 0, deadline.share(GAINS_SHARE)
        row = self._gain("fewer", usual // 2, gains.share(0.4)) if usual > 1 else {}
        row |= self._gain("more", 2 * usual, gains)
        matching = self._iterations_to_match(2 * usual, deadline)
        return row | {"iterations_fer": self.fer, "iterations_to_match": matching}


def _counts_of(subject: Subject) -> list[CurvePoint]:
    return [
        CurvePoint(one.point, one.fer, *interval(one.frame_errors, one.frames))
        for one in subject.known(ErrorRates).streams.values()
    ]
