"""The results of an estimate's steps as they arrive, and the evidence that the recent ones make."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from catalog.measures.distance.codewords import Word
from catalog.measures.floor.estimate import Cause, Class, Sums
from catalog.measures.floor.evidence import LEAST_RUNS, PATHS, Evidence, Split
from catalog.measures.floor.failures import Failure
from catalog.measures.floor.importance import Batch
from catalog.measures.floor.splitting import Replicate

# The evidence is from this last share of the work, since the early mixtures are poor and the early
# splitting runs small. Its batches are divided at the second share, to see if they still rise.
WINDOW, RECENT = 0.7, 0.25


class _Arrival(NamedTuple):
    """A batch's sums or a run's result, which came after so much `work`, with its failures."""

    work: float
    result: Sums | Split
    failures: list[Failure]


class Log:
    """The `steps` that are done, with their decoded frames (`samples`) and their `work`.

    `met` has the small sets on which weighed frames were stuck, and with `keeps_impulses` those of
    the impulses too. `split_fer` is a cautious FER by splitting. `checkpoints` has a sum of the
    counts after 1, 2, 4 and so on steps, which a replay must meet again.
    """

    def __init__(self) -> None:
        self.steps = self.samples = self.failures = 0
        self.work = self.split_fer = 0.0
        self.met: set[Word] = set()
        self.keeps_impulses = False
        self.checkpoints: list[int] = []
        self._entries: dict[str, list[_Arrival]] = {kind: [] for kind in ("batch", *PATHS)}

    def spend(self, frames: int, work: float) -> None:
        self.samples, self.work = self.samples + frames, self.work + work

    def end_step(self) -> None:
        self.steps += 1
        if self.steps.bit_count() == 1:
            self.checkpoints.append(self.samples + self.failures)

    def _add(self, kind: str, result: Sums | Split, failures: list[Failure]) -> None:
        self._entries[kind].append(_Arrival(self.work, result, failures))
        self.met.update(one.pattern.bits for one in failures if one.pattern.small)

    def add_batch(self, batch: Batch, cap: float) -> None:
        self.spend(batch.frames, batch.work)
        self.failures += len(batch.weights)
        self.met.update(one.pattern.bits for one in batch.heaviest if one.pattern.small)
        self._add("batch", Sums.of(batch.frames, np.minimum(batch.weights, cap)), batch.typical)

    def add_replicate(self, path: str, frames: int, replicate: Replicate) -> None:
        small, large = (
            math.fsum(one.weight for one in replicate.uncovered if one.pattern.small == is_small)
            for is_small in (True, False)
        )
        self.failures += len(replicate.uncovered)
        tilted = self._batches(RECENT).mean
        split = Split(path, frames, replicate.fer, tilted, small, large)
        self._add(path, split, replicate.uncovered)
        self.split_fer = self.evidence().cautious_split_fer

    def _last(self, kind: str, share: float) -> list[_Arrival]:
        """Return the entries from the last share of the work, and at least the latest few."""
        entries = self._entries[kind]
        count = sum(one.work >= (1 - share) * self.work for one in entries)
        return entries[-max(count, 1 if kind == "batch" else LEAST_RUNS) :]

    def _batches(self, share: float) -> Sums:
        own = (one.result for one in self._last("batch", share))
        return sum((one for one in own if isinstance(one, Sums)), Sums())

    def evidence(self) -> Evidence:
        batches = [
            one.result for one in self._last("batch", WINDOW) if isinstance(one.result, Sums)
        ]
        first = len(batches) - len(self._last("batch", RECENT))
        runs = (one.result for path in PATHS for one in self._last(path, WINDOW))
        splits = tuple(one for one in runs if isinstance(one, Split))
        return Evidence(sum(batches[:first], Sums()), sum(batches[first:], Sums()), splits)

    def causes(self, evidence: Evidence, weight: float) -> dict[Class, Cause]:
        """Divide a weight among the classes of sets, as the evidence divides the FER."""
        tilted = [one for entry in self._last("batch", RECENT) for one in entry.failures]
        groups = [(tilted, evidence.tilted)]
        for is_small, (path, part) in zip((True, False), evidence.uncovered_parts, strict=True):
            failures = [
                one._replace(weight=one.weight * entry.result.frames)
                for entry in self._last(path, WINDOW)
                for one in entry.failures
                if one.pattern.small == is_small
            ]
            groups.append((failures, part))
        by_set = defaultdict[Class, dict[Word, float]](lambda: defaultdict(float))
        whole = sum(part for _, part in groups)
        for failures, part in groups:
            total = math.fsum(one.weight for one in failures)
            for one in failures if part and total else ():
                bits, b, small = one.pattern
                name, bits = ((len(bits), b), bits) if small else (None, ())
                by_set[name][bits] += weight * (part / whole) * (one.weight / total)
        return {
            name: Cause(math.fsum(sets.values()), *max((own, bits) for bits, own in sets.items()))
            for name, sets in by_set.items()
        }
