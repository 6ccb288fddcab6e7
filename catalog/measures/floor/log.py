"""The results of an estimate's steps as they arrive, and the evidence that the recent ones make."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from catalog.measures.distance.codewords import Word
from catalog.measures.floor.estimate import Cause, Class
from catalog.measures.floor.evidence import LEAST_RUNS, LITTLE_COVERED, PATHS, Evidence, RunSummary
from catalog.measures.floor.failures import Failure
from catalog.measures.floor.splitting import RunOutcome

# The evidence is from this last share of the work, since the early mixtures are poor and the early
# runs small.
WINDOW = 0.6
# Where the mixture covers little, the runs of splitting count from this share.
WIDE_WINDOW = 0.9


class _Arrival(NamedTuple):
    """A run's result, which came after so much `work`, with the failures that it ended on."""

    work: float
    summary: RunSummary
    covered: list[Failure]
    uncovered: list[Failure]


def _weight(failures: Iterable[Failure]) -> float:
    return math.fsum(one.weight for one in failures)


class Log:
    """The `steps` that are done, with their decoded frames (`samples`) and their `work`.

    `failures` counts only those that were traced, to stand for the others. `met` has the small sets
    on which runs have ended, and with `keeps_impulses` those of the impulses too. `rough_fer` is a
    lower limit on the FER so far, or 0. `checkpoints` has a sum of the counts after 1, 2, 4 and so
    on steps, which a replay must meet again.
    """

    def __init__(self) -> None:
        self.steps = self.samples = self.failures = 0
        self.work = self.rough_fer = 0.0
        self.met: set[Word] = set()
        self.keeps_impulses = False
        self.checkpoints: list[int] = []
        # The FER that the latest runs from the tilts have covered.
        self._covered = 0.0
        self._arrivals: dict[str, list[_Arrival]] = {path: [] for path in PATHS}

    def spend(self, frames: int, work: float) -> None:
        self.samples, self.work = self.samples + frames, self.work + work

    def end_step(self) -> None:
        self.steps += 1
        if self.steps.bit_count() == 1:
            self.checkpoints.append(self.samples + self.failures)

    def add_run(self, path: str, frames: int, outcome: RunOutcome) -> None:
        small, large = (
            _weight(one for one in outcome.uncovered if one.pattern.small == is_small)
            for is_small in (True, False)
        )
        failures = outcome.covered + outcome.uncovered
        self.failures += len(failures)
        self.met.update(one.pattern.bits for one in failures if one.pattern.small)
        parts = small, large, outcome.late, self._covered
        summary = RunSummary(path, frames, outcome.fer, *parts, outcome.has_stalled)
        self._arrivals[path].append(
            _Arrival(self.work, summary, outcome.covered, outcome.uncovered)
        )
        latest = tuple(one.summary for one in self._arrivals["tilts"][-LEAST_RUNS:])
        self._covered = Evidence(latest).mean("tilts", "covered").value
        self.rough_fer = self.evidence().lower_limit or self.rough_fer

    def _last(self, path: str) -> list[_Arrival]:
        """Return a path's runs from the last share of the work, and at least the latest few."""
        arrivals = self._arrivals[path]
        is_apart = path != "tilts" and self._covered < LITTLE_COVERED * self.rough_fer
        count = sum(
            one.work >= (1 - (WIDE_WINDOW if is_apart else WINDOW)) * self.work for one in arrivals
        )
        return arrivals[-max(count, LEAST_RUNS) :]

    def evidence(self) -> Evidence:
        return Evidence(tuple(one.summary for path in PATHS for one in self._last(path)))

    def causes(self, evidence: Evidence, weight: float) -> dict[Class, Cause]:
        """Divide a weight among the classes of sets, as the evidence divides the FER."""
        by_set = defaultdict[Class, dict[Word, float]](lambda: defaultdict(float))
        whole = sum(part.mean.value for part in evidence.parts)
        for name, path, mean in evidence.parts:
            failures = [
                one._replace(weight=one.weight * summary.frames)
                for _, summary, covered, uncovered in self._last(path)
                for one in (covered if name == "covered" else uncovered)
                if name == "covered" or one.pattern.small == (name == "on_sets")
            ]
            total = _weight(failures)
            for one in failures if mean.value and total else ():
                bits, b, small = one.pattern
                kind, bits = ((len(bits), b), bits) if small else (None, ())
                by_set[kind][bits] += weight * (mean.value / whole) * (one.weight / total)
        return {
            name: Cause(math.fsum(sets.values()), *max((own, bits) for bits, own in sets.items()))
            for name, sets in by_set.items()
        }
