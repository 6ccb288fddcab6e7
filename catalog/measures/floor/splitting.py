"""A run along a path, and the two paths of splitting.

A run takes its population along a path of distributions that ends at the channel's failures. At
each stage it weighs the frames, resamples them, and moves them by Metropolis' rule. The product of
the stages' mean weights estimates the FER. `importance` has the path of importance sampling. Those
of splitting are:

- `ByTime` keeps the channel, and demands that frames take ever longer to decode. It ends on the
  sets that cause a floor.
- `ByNoise` starts from failures counted on a noisier channel, and anneals the noise. It ends on
  the failures of the waterfall, which need noise all over the frame.
"""

import math
from typing import NamedTuple

import numpy as np

from catalog.measures.floor.failures import Failure, representatives, systematic_sample, traced
from catalog.measures.floor.mixture import Mixture
from catalog.measures.floor.noisy_link import NoisyLink
from catalog.measures.floor.population import Population

# So many of a run's covered failures are traced, and as many of the others. Together they fill the
# decoder's lanes once.
MOST_TRACED = 16


class RunOutcome(NamedTuple):
    """The result of one run: its estimate of the whole FER, and the failures that it ended on.

    Their weights are their parts of that FER. A mixture has `covered` some of it, by the `shares`
    of its sets. `late` is the part of the FER on those sets that have only lately been found.
    """

    fer: float
    covered: list[Failure]
    uncovered: list[Failure]
    shares: np.ndarray
    late: float = 0.0
    has_stalled: bool = False


class PathRun(Population):
    """A population on its path. It gives up once its estimate is under `negligible`."""

    def __init__(self, link: NoisyLink, key: int, size: float, negligible: float) -> None:
        super().__init__(link, key, size)
        self.log_fer, self.least_log = 0.0, math.log(max(negligible, 1e-300))
        self.is_done = self.has_stalled = False
        self.result: RunOutcome | None = None

    def next_stage(self, link: NoisyLink) -> None:
        raise NotImplementedError

    def give_up(self) -> None:
        self.log_fer, self.is_done = -math.inf, True

    def stall(self) -> None:
        """Give up for want of a way towards the failures, which says nothing of their rate."""
        self.has_stalled = True
        self.give_up()

    def advanced(self, link: NoisyLink, work: float, mixture: Mixture | None) -> "PathRun":
        """Do about so much more work, and return the run. If that ends it, it has its `result`.

        `mixture` is what importance sampling has by now, which owes nothing to this run.
        """
        until = self.work + work
        while not self.is_done and self.work < until:
            self.next_stage(link)
            if self.log_fer < self.least_log:
                self.give_up()
        if self.is_done:
            self.result = self.outcome(link, mixture)
        return self

    def reweigh(self, log_weights: np.ndarray, size: int) -> np.ndarray:
        """Multiply the estimate by the mean weight, and resample. Return the frames' old places."""
        weights = np.exp(log_weights - (top := log_weights.max()))
        self.log_fer += top + math.log(weights.mean())
        kept = systematic_sample(weights, size, self.random.random())
        self.x = self.x[kept]
        return kept

    def outcome(self, link: NoisyLink, mixture: Mixture | None) -> RunOutcome:
        fer, count = math.exp(self.log_fer), len(self.x)
        coverage, shares = np.zeros(count), np.zeros(len(mixture.chances) if mixture else 0)
        if fer and mixture:
            coverage, sets = mixture.coverage(link, self.x, self.key())
            self.work += count * mixture.work(link)
            shares += np.bincount(sets, coverage / count, len(shares))
        covered = self._traced(link, coverage * (fer / count), is_covered=True)
        uncovered = self._traced(link, (1 - coverage) * (fer / count), is_covered=False)
        return RunOutcome(fer, covered, uncovered, shares, has_stalled=self.has_stalled)

    def _traced(self, link: NoisyLink, weights: np.ndarray, is_covered: bool) -> list[Failure]:
        if not weights.any():
            return []
        chosen, stands_for = representatives(weights, MOST_TRACED, self.random.random())
        self.work += 2 * link.work(len(chosen), len(chosen) * (link.setting.iterations or 0))
        return traced(link, self.x[chosen], stands_for, is_covered)


class ByTime(PathRun):
    """A run that keeps the slower half of its frames at each stage, until they all fail.

    It decodes about so many `frames`.
    """

    # A FER of 1e-11 takes this many stages.
    STAGES = 36
    # The population's size over the moves of a stage. A large one loses fewer of the sets.
    SIZE_PER_MOVE = 48
    # With hard decisions all frames may take equally long. They get so many stages to differ.
    PATIENCE = 8

    def __init__(self, link: NoisyLink, key: int, frames: int, negligible: float) -> None:
        size = math.sqrt(frames / self.STAGES * self.SIZE_PER_MOVE)
        super().__init__(link, key, size, negligible)
        self.moves = 2 * max(round(frames / self.STAGES / len(self.x) / 2), 1)
        self.least_time, self.stalled = 0.0, 0

    def next_stage(self, link: NoisyLink) -> None:
        if not self.frames:
            self.draw(link)
        times = self.clearing_times(link)
        quicker = np.sort(times[times < times.max()])
        if np.isinf(times).mean() >= 0.5:
            self.least_time, self.is_done = math.inf, True
        elif len(quicker):
            # The frame that sets the threshold must go too, or the estimate would be too high.
            last_to_go = quicker[min(len(times) // 2, len(quicker)) - 1]
            self.least_time, self.stalled = math.nextafter(last_to_go, math.inf), 0
        elif (stalled := self.stalled + 1) > self.PATIENCE:
            return self.stall()
        else:
            self.stalled = stalled
        self.reweigh(np.where(times >= self.least_time, 0, -np.inf), len(times))
        return self.move(link, self.moves)


class ByNoise(PathRun):
    """A run that counts failures at a noisier level, and then anneals it to the channel's.

    The decoder keeps the LLR scale of the channel throughout. It decodes about so many `frames`.
    `start` is the level to count at, if an earlier run has found one.
    """

    # Errors are counted where about this share of the frames fail, with this share of the frames.
    START_FER, COUNTING_SHARE = 0.15, 0.15
    # The moves at each level, and all the moves over the population's size. This path has few
    # kinds of failure to lose, so it needs moves more than frames.
    MOVES, MOVES_PER_SIZE = 4, 12
    # Resampling loses variety, so it waits until the effective size is under this share.
    LEAST_EFFECTIVE = 0.7

    def __init__(
        self, link: NoisyLink, key: int, frames: int, negligible: float, start: float | None
    ) -> None:
        super().__init__(link, key, math.sqrt(frames / self.MOVES_PER_SIZE), negligible)
        self.start, self.to_count = start, self.COUNTING_SHARE * frames
        self.stages = max(round((frames - self.to_count) / len(self.x) / self.MOVES), 1)
        self.counted, self.failures, self.found = 0, 0, list[np.ndarray]()
        self.log_weights = np.zeros(len(self.x))

    def next_stage(self, link: NoisyLink) -> None:
        self.start = self.start or self._starting_level(link)
        if self.counted < self.to_count:
            self._count_failures(link, self.start)
        else:
            self._anneal(link)

    def _failures_at(self, link: NoisyLink, level: float) -> np.ndarray:
        self.level = level
        self.draw(link)
        return np.isinf(self.clearing_times(link, math.inf))

    def _starting_level(self, link: NoisyLink) -> float:
        """Find the level of START_FER by bisection, or return the channel's if that is noisier."""
        low, high = link.noise.level, link.noise.highest_level
        # It ends at a fifth of a standard deviation of a frame's energy.
        while math.log(high / low) > 0.2 / math.sqrt(link.noisy * (high if link.is_binary else 2)):
            middle = math.sqrt(low * high)
            if self._failures_at(link, middle).mean() > self.START_FER:
                high = middle
            else:
                low = middle
        return low if low == link.noise.level else high

    def _count_failures(self, link: NoisyLink, level: float) -> None:
        failed = self._failures_at(link, level)
        self.counted, self.failures = self.counted + len(self.x), self.failures + int(failed.sum())
        self.found = [*self.found, *self.x[failed]][: len(self.x)]
        if self.counted >= self.to_count and self.found:
            self.log_fer = math.log(self.failures / self.counted)
            self.x, self.found = np.resize(self.found, self.x.shape), []
            self.is_done = level == link.noise.level
        elif self.counted >= self.to_count:
            self.stall()

    def _anneal(self, link: NoisyLink) -> None:
        """Go to the next level, on a logarithmic scale."""
        noise, earlier = link.noise, self.level
        self.stages -= 1
        self.level = noise.level * (earlier / noise.level) ** (self.stages / (self.stages + 1))
        energies = np.square(self.x[:, : link.noisy]).sum(axis=1, dtype=float)
        self.log_weights += noise.log_density(self.level, energies, link.noisy)
        self.log_weights -= noise.log_density(earlier, energies, link.noisy)
        weights = np.exp(self.log_weights - self.log_weights.max())
        self.is_done = not self.stages
        effective_size = weights.sum() ** 2 / (weights**2).sum()
        if self.is_done or effective_size < self.LEAST_EFFECTIVE * len(weights):
            self.reweigh(self.log_weights, len(weights))
            self.log_weights = np.zeros(len(self.x))
        self.move(link, self.MOVES)
