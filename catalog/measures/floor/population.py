"""A population of frames, and the Metropolis moves that keep it varied."""

import math
from typing import TYPE_CHECKING

import numpy as np

from catalog.base.progress import ticker
from catalog.measures.floor.noisy_link import NoisyLink

if TYPE_CHECKING:
    from catalog._kernels.decoders import Chains, Tilts

# The sizes of the two kinds of proposal: the share of the noise that is drawn anew, and the length
# of an autoregressive step. They adapt towards the rate of ACCEPTANCE. Where a failure is a matter
# of chance, no size is accepted that often, so they have a lower limit.
FIRST_SIZES, LEAST_SIZES, ACCEPTANCE = (0.3, 0.6), (0.02, 0.1), 0.3
# A population is a multiple of this, to fill the decoder's lanes, and has at most so many entries.
LANES, MAX_ENTRIES = 32, 4_000_000


class Population:
    """About `size` frames whose noise `x` has this `level`, and whose clearing times are at least
    `least_time`. `frames` and `work` count all that it has decoded."""

    def __init__(self, link: NoisyLink, key: int, size: float) -> None:
        self.random = np.random.default_rng(key)
        size = max(round(min(size, MAX_ENTRIES / link.width) / LANES), 1) * LANES
        self.x = np.zeros((size, 0), np.float32)
        self.level, self.least_time, self.sizes = link.noise.level, math.inf, list(FIRST_SIZES)
        self.frames, self.work = 0, 0.0

    def key(self) -> int:
        """Return the key of a new random stream."""
        return int(self.random.integers(2**63))

    def _chains(
        self, link: NoisyLink, proposed: np.ndarray, sizes: list[float], tilts: "Tilts | None"
    ) -> "Chains":
        noise = (link.noisy, link.continuous, self.level, link.is_binary)
        return link.kernels.Chains(self.x, proposed, *noise, sizes, self.key(), tilts)

    def spend(self, link: NoisyLink, frames: int, iterations: int) -> None:
        self.frames, self.work = self.frames + frames, self.work + link.work(frames, iterations)

    def draw(self, link: NoisyLink) -> None:
        """Replace the population by independent frames at its level."""
        self.x = np.zeros((len(self.x), link.width), np.float32)
        self._chains(link, self.x, [1, 1], None).propose(0)

    def clearing_times(self, link: NoisyLink, threshold: float | None = None) -> np.ndarray:
        decoded = link.decode(link.source(self.x), threshold)
        self.spend(link, len(self.x), decoded.iterations)
        return decoded.times

    def move(self, link: NoisyLink, moves: int, tilts: "Tilts | None" = None) -> None:
        """Make an even number of moves with every frame, and adapt their sizes."""
        proposed, count = np.empty_like(self.x), len(self.x)
        chains, source = self._chains(link, proposed, self.sizes, tilts), link.source(proposed)
        if link.iterates:
            engine, times = link.receiver.engine(count), link.clearing_times(count, self.least_time)
            accepted, iterations = chains.move(engine, source, times, moves, ticker())
        else:
            accepted, iterations = [0, 0], 0
            for move in range(moves):
                kind, decoded = chains.propose(move), link.decode(source)
                self.x[decoded.failed] = proposed[decoded.failed]
                accepted[kind] += int(decoded.failed.sum())
                iterations += decoded.iterations
        self.spend(link, moves * count, iterations)
        # Flips and erasures can only be drawn anew.
        for kind in range(kinds := 1 if link.is_binary else 2):
            size = self.sizes[kind] * (1 + accepted[kind] * kinds / (moves * count) - ACCEPTANCE)
            self.sizes[kind] = min(max(size, LEAST_SIZES[kind]), 1)
