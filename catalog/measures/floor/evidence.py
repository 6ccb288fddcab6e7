"""The evidence of one run: how its two estimators add up, and whether the sum is confirmed.

benchmarks/floor_calibration.py measures how often an estimate that these limits confirm is right.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

from catalog.measures.floor.estimate import Sums

# The paths of splitting.
PATHS = ("time", "noise")
# A run counts as at most so many times the next highest, or the whole of the tilts' part. Now and
# then one is tens of times too high.
OUTLIER = 3
# A path confirms nothing with fewer runs than this.
LEAST_RUNS = 4
# A confirmed sum has at most this relative standard error.
MOST_ERROR = 0.25
# At most this share of it may be on small sets that only splitting has met, or have been gained by
# the tilts of late. Either shows that there are more sets than have been found.
MOST_UNSETTLED = 0.3
# Splitting alone has to see this share of the sum. On a long code it may see none of a few small
# sets. It must then have sought others for so many frames, and the tilts must have had the last
# share of the sum before it began.
LEAST_SEEN, AMPLE_FRAMES, FOUND_EARLY = 0.2, 100_000, 0.7


class Split(NamedTuple):
    """The result of a splitting run of so many `frames` along a `path`.

    `fer` is its estimate of the whole FER, and `tilted` was that of importance sampling at the
    time. `small` and `large` are the parts of `fer` that importance sampling did not count then, by
    the size of the failures.
    """

    path: str
    frames: int
    fer: float
    tilted: float
    small: float
    large: float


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
    def cautious(self) -> float:
        """A lower limit, on a logarithmic scale. Few runs tell their spread only roughly."""
        return self.value and self.value * math.exp(-(2 + 4 / self.runs) * self.error / self.value)


@dataclass(frozen=True)
class Evidence:
    """The results from the last part of a run's work.

    `earlier` and `recent` are the capped weights of importance sampling, in two stretches.
    `least` is the FER that a known codeword causes.
    """

    earlier: Sums
    recent: Sums
    splits: tuple[Split, ...]
    least: float = 0.0

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        splits = tuple(Split(*one) for one in stored["splits"])
        return cls(Sums(*stored["earlier"]), Sums(*stored["recent"]), splits, stored["least"])

    def as_json(self) -> dict[str, Any]:
        sums = {"earlier": astuple(self.earlier), "recent": astuple(self.recent)}
        return sums | {"splits": self.splits, "least": self.least}

    @property
    def is_sound(self) -> bool:
        """Whether its numbers are such as a run can give."""
        numbers = [*astuple(self.earlier), *astuple(self.recent), self.least]
        numbers += [number for one in self.splits for number in one[1:]]
        return all(0 <= number < math.inf for number in numbers) and all(
            one.path in PATHS and one.frames for one in self.splits
        )

    @property
    def tilted(self) -> float:
        """The part of the FER that importance sampling counts. It only grows, as sets are found."""
        return max((self.earlier + self.recent).mean, self.recent.mean)

    def mean(self, path: str, part: str, as_they_are: bool = False) -> Mean:
        """Return the mean of one field of a path's runs, with any outlier cut down."""
        own = [one for one in self.splits if one.path == path]
        values = [getattr(one, part) for one in own]
        if len(own) >= LEAST_RUNS and not as_they_are:
            most = max(OUTLIER * sorted(values)[-2], self.tilted)
            values = [min(value, most) for value in values]
        return Mean.of([one.frames for one in own], values)

    @cached_property
    def _uncovered(self) -> list[tuple[str, Mean]]:
        """For small and for large failures, the path that answers for them, with its mean.

        Both paths estimate the same thing, but one that does not suit these failures reads far too
        low. So the one with the higher lower limit answers.
        """
        return [
            max(((path, self.mean(path, part)) for path in PATHS), key=lambda one: one[1].cautious)
            for part in ("small", "large")
        ]

    @property
    def _main_path(self) -> str:
        return max(self._uncovered, key=lambda one: one[1].value)[0]

    @property
    def cautious_split_fer(self) -> float:
        return sum(mean.cautious for _, mean in self._uncovered)

    @property
    def uncovered_parts(self) -> list[tuple[str, float]]:
        """The parts of the FER that splitting adds, for small and large failures, with their paths.

        What the tilts have gained since the runs is taken off, so that it is not counted twice.
        """
        gained = max(self.tilted - self.mean(self._main_path, "tilted", as_they_are=True).value, 0)
        total = sum(mean.value for _, mean in self._uncovered)
        left = max(1 - gained / total, 0) if total else 0
        return [(path, left * mean.value) for path, mean in self._uncovered]

    @property
    def sampled_fer(self) -> float:
        """The FER by both estimators, without regard to a known codeword."""
        return min(self.tilted + sum(part for _, part in self.uncovered_parts), 1)

    @property
    def fer(self) -> float:
        return max(self.sampled_fer, self.least)

    def sums(self, samples: int) -> tuple[float, float, float]:
        """Return the weight, norm and heaviest weight of so many samples that say the same."""
        tilts = max(self.earlier + self.recent, self.recent, key=lambda one: one.mean)
        frames, means = tilts.frames or 1, [mean for _, mean in self._uncovered]
        error = math.hypot(tilts.norm / frames, *(mean.error for mean in means))
        influence = max(tilts.heaviest / frames, *(mean.influence for mean in means))
        error = min(error, self.fer)
        return self.fer * samples, error * samples, min(influence, error) * samples

    def _is_seen_by(self, path: str) -> bool:
        """Whether a path's runs, which owe nothing to the tilts, bear the sum out."""
        own = [one for one in self.splits if one.path == path]
        if len(own) < LEAST_RUNS:
            return False
        is_ample = path == "time" and sum(one.frames for one in own) >= AMPLE_FRAMES
        is_early = own[0].tilted >= FOUND_EARLY * self.fer
        # Annealing easily misses small sets, so where it is the only path its lower limit decides.
        mean, is_alone = self.mean(path, "fer"), path == "noise" and len(own) == len(self.splits)
        seen = mean.cautious if is_alone else mean.value
        return seen >= LEAST_SEEN * self.fer or (is_ample and is_early)

    @property
    def is_confirmed(self) -> bool:
        """Whether independent runs bear the sum out, and nothing shows that sets are missing."""
        fer, (weight, norm, _) = self.sampled_fer, self.sums(1)
        if not fer or norm > MOST_ERROR * weight or fer < self.least * (1 - 2 * MOST_ERROR):
            return False
        unmet = max(self.mean(path, "small", as_they_are=True).value for path in PATHS)
        gained = self.recent.mean - self.earlier.mean
        # Without tilts, all small sets are splitting's own, and its runs must agree closely.
        is_whole = max(unmet, gained) <= MOST_UNSETTLED * fer or (
            not self.tilted and norm <= MOST_ERROR / 2 * weight
        )
        return is_whole and any(map(self._is_seen_by, PATHS))

    @property
    def lead(self) -> str:
        """What answers for most of the FER, and so gets most of the work: a path, or "tilts"."""
        time, noise = (
            sum(self.mean(path, part).value for part in ("small", "large")) for path in PATHS
        )
        if max(time, noise) <= self.recent.mean:
            return "tilts"
        # On a long code annealing is far the more precise, if it finds the failures at all. It must
        # not lead for small sets, since the tilts would then get too little work to learn them.
        return "noise" if 30 * noise > time and self._is_waterfall("noise") else "time"

    def _is_waterfall(self, path: str) -> bool:
        return self.mean(path, "large").value > self.mean(path, "small").value
