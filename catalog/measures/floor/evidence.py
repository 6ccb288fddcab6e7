"""The evidence of one estimate: how its runs add up, and whether the sum is confirmed.

benchmarks/floor_calibration.py measures how often an estimate that these limits confirm is right.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

# The version of the method. Any change that moves a result needs a new one, since `verify --deep`
# replays the runs that have this one.
METHOD = 2
# The paths of splitting, which owe nothing to the known sets, and all the paths.
SPLITTING_PATHS = ("time", "noise")
PATHS = ("tilts", *SPLITTING_PATHS)
# A run counts as at most so many times the next highest. Now and then one is far too high.
OUTLIER = 3
# With fewer runs than this, a path's spread is unknown.
LEAST_RUNS = 4
# A confirmed sum has at most this relative standard error.
MOST_ERROR = 0.25
# An estimate is refuted by anything that is surely this many times as high.
REFUTED = 2
# A path of splitting agrees with a sum if it has so many runs, whose lower limit reaches this share
# of the sum. Fewer runs may all be low, and close together by chance.
AGREEING_RUNS, LEAST_SEEN = 6, 0.3
# The sets seem complete if at most this share of the sum is away from them, or on those that were
# found late. The time path must have searched for others, and without it the second share holds.
MOST_NEW, MOST_NEW_UNSEARCHED = 0.3, 0.1
# Splitting easily misses some small sets. If those that only it has found are over this share of
# the sum, the standard error must be under the second number.
MOST_UNCOVERED_SETS, STEADY_ERROR = 0.3, 0.125
# The tilts hardly matter if they cover under this share of the FER.
LITTLE_COVERED = 0.1
# Annealing the noise gets most of the work if it finds this share of what splitting by time does.
NOISE_LEADS = 1 / 30


class RunSummary(NamedTuple):
    """The result of one run of so many `frames` along a `path`.

    `fer` is its estimate of the whole FER. `on_sets` and `waterfall` are the parts of it that the
    mixture did not cover. `late` is the part on sets that got their tilts in the later half of the
    work until then, and `covered_then` is the FER that the mixture covered by then. A run that
    `has_stalled` found no way towards the failures, so it has not searched for any.
    """

    path: str
    frames: int
    fer: float
    on_sets: float
    waterfall: float
    late: float
    covered_then: float
    has_stalled: bool = False

    @property
    def covered(self) -> float:
        return max(self.fer - self.on_sets - self.waterfall, 0)


class Mean(NamedTuple):
    """A mean of independent runs, with its standard error and the most that one run moves it."""

    value: float = 0.0
    error: float = 0.0
    influence: float = 0.0
    runs: int = 0

    @classmethod
    def of(cls, frames: Sequence[int], values: Sequence[float]) -> Self:
        """Weigh runs by their frames. A single run is taken to be wholly uncertain."""
        shares = [one / sum(frames) for one in frames]
        mean = math.fsum(share * value for share, value in zip(shares, values, strict=True))
        if len(values) < 2:
            return cls(mean, mean, mean, len(values))
        moves = [share * abs(value - mean) for share, value in zip(shares, values, strict=True)]
        freedom = 1 - math.fsum(share**2 for share in shares)
        return cls(mean, math.hypot(*moves) / math.sqrt(freedom), max(moves), len(values))

    @property
    def lower_limit(self) -> float:
        """The mean less so many standard errors, on a logarithmic scale.

        Their number is near Student's quantile for a 95% interval, which is 2 for many runs.
        """
        return self.value and self.value * math.exp(-(2 + 4 / self.runs) * self.error / self.value)


class Part(NamedTuple):
    """The `mean` of the field `name` of the runs along the `path` that answers for it."""

    name: str
    path: str
    mean: Mean


@dataclass(frozen=True)
class Evidence:
    """The runs from the last part of the work, and the FER that a known codeword causes."""

    runs: tuple[RunSummary, ...]
    codeword_bound: float = 0.0

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls(tuple(RunSummary(*one) for one in stored["splits"]), stored["least"])

    def as_json(self) -> dict[str, Any]:
        return {"splits": [list(one) for one in self.runs], "least": self.codeword_bound}

    @property
    def is_sound(self) -> bool:
        """Whether its numbers are such as a run can give."""
        numbers = [self.codeword_bound, *(number for one in self.runs for number in one[1:])]
        return all(0 <= number < math.inf for number in numbers) and all(
            one.path in PATHS and one.frames for one in self.runs
        )

    def mean(self, path: str, *names: str) -> Mean:
        """Return the mean over a path's runs of the sum of some fields, with any outlier cut."""
        own = [one for one in self.runs if one.path == path]
        values = [sum(getattr(one, name) for name in names) for one in own]
        if len(own) >= LEAST_RUNS and (second := sorted(values)[-2]):
            values = [min(value, OUTLIER * second) for value in values]
        return Mean.of([one.frames for one in own], values)

    def _uncovered(self, path: str, name: str) -> Mean:
        """Return one uncovered part of a path's runs, less what has been covered since."""
        own, whole = self.mean(path, name), self.mean(path, "on_sets", "waterfall")
        gained = max(self.mean("tilts", "covered").value - self.mean(path, "covered_then").value, 0)
        rest = whole.value - gained
        # Where most is covered by now, a rest within the runs' error is only their noise.
        if rest <= min(gained, whole.error):
            return Mean(runs=own.runs)
        return own._replace(value=own.value * rest / whole.value)

    @cached_property
    def parts(self) -> list[Part]:
        """The covered failures, and the others on trapping sets and in the waterfall.

        Every path estimates those others, but one that does not suit them reads far too low. The
        runs from the tilts answer for them, unless the lower limit of another path is higher.
        """
        parts = [Part("covered", "tilts", self.mean("tilts", "covered"))]
        for name in ("on_sets", "waterfall"):
            own = Part(name, "tilts", self.mean("tilts", name))
            others = (Part(name, path, self._uncovered(path, name)) for path in SPLITTING_PATHS)
            other = max(others, key=lambda one: one.mean.lower_limit)
            parts.append(other if other.mean.lower_limit > own.mean.value else own)
        return parts

    @property
    def lower_limit(self) -> float:
        return sum(part.mean.lower_limit for part in self.parts)

    @property
    def sampled_fer(self) -> float:
        """The FER by the runs alone, without regard to a known codeword."""
        return min(sum(part.mean.value for part in self.parts), 1)

    @property
    def fer(self) -> float:
        return max(self.sampled_fer, self.codeword_bound)

    @cached_property
    def _means_by_path(self) -> list[Mean]:
        """What each path adds. The parts of one run are not independent, so they count together."""
        return [
            self.mean(path, *(part.name for part in self.parts if part.path == path))
            for path in PATHS
        ]

    @property
    def _standard_error(self) -> float:
        return math.hypot(*(mean.error for mean in self._means_by_path))

    def sums(self, samples: int) -> tuple[float, float, float]:
        """Return the sums of an `Estimate`, each of which is `samples` times a figure.

        The figures are the FER, its standard error, and the most that one run moves it.
        """
        error = min(self._standard_error, self.fer)
        influence = max(mean.influence for mean in self._means_by_path)
        return self.fer * samples, error * samples, min(influence, error) * samples

    def _agrees(self, path: str) -> bool:
        """Whether the runs of a path of splitting come to the sum by themselves."""
        own = self.mean(path, "fer")
        return own.runs >= AGREEING_RUNS and own.lower_limit >= LEAST_SEEN * self.sampled_fer

    def _refutes(self, path: str) -> bool:
        """Whether a path of splitting finds far more than the sum, covered failures included."""
        own = self.mean(path, "fer")
        return own.runs >= LEAST_RUNS and own.lower_limit > REFUTED * self.sampled_fer

    def _searches(self, path: str) -> int:
        return sum(one.path == path and not one.has_stalled for one in self.runs)

    @property
    def _has_all_sets(self) -> bool:
        """Whether the later half of the work, and splitting, have added little."""
        time, noise = map(self._searches, SPLITTING_PATHS)
        covered = self.parts[0].mean
        new = self.sampled_fer - covered.value + self.mean("tilts", "late").value
        most = MOST_NEW if time >= LEAST_RUNS else MOST_NEW_UNSEARCHED
        is_searched = min(time, noise) >= 2 or max(time, noise) >= LEAST_RUNS
        return covered.runs >= LEAST_RUNS and is_searched and new <= most * self.sampled_fer

    @property
    def is_confirmed(self) -> bool:
        """Whether the sum is precise, and independent runs bear it out."""
        fer, error = self.sampled_fer, self._standard_error
        is_refuted = self.codeword_bound > REFUTED * fer or any(map(self._refutes, SPLITTING_PATHS))
        if not fer or error > MOST_ERROR * fer or is_refuted:
            return False
        uncovered_sets = self.parts[1].mean.value
        is_steady = uncovered_sets <= MOST_UNCOVERED_SETS * fer or error <= STEADY_ERROR * fer
        return self._has_all_sets or (is_steady and any(map(self._agrees, SPLITTING_PATHS)))

    @property
    def is_beyond_tilts(self) -> bool:
        """Whether most failures of splitting by time are such that tilts will not cover them.

        Those are the waterfall's, and those on so many sets that the tilts have covered few.
        """
        on_sets, covered = self.mean("time", "on_sets"), self.mean("tilts", "covered").value
        has_many_sets = on_sets.runs >= LEAST_RUNS and covered < LITTLE_COVERED * on_sets.value
        return has_many_sets or self.mean("time", "waterfall").value > on_sets.value + covered

    @property
    def lead(self) -> str:
        """The path that gets the largest share of the work, since it finds the most failures."""
        time, noise = (self.mean(path, "on_sets", "waterfall").value for path in SPLITTING_PATHS)
        if max(time, noise) <= self.mean("tilts", "fer").value:
            return "tilts"
        # In long runs annealing the noise is the more precise, if it finds the failures at all.
        # It must not lead for small sets, since the searches would then get too little work.
        is_waterfall = self.mean("noise", "waterfall").value > self.mean("noise", "on_sets").value
        return "noise" if noise > NOISE_LEADS * time and is_waterfall else "time"
