"""The mixture of tilts from which importance sampling draws its frames, and its density.

A frame gets one tilt, one of DEPTHS, and one element of the code's symmetry group.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse

from catalog.base.progress import ticker
from catalog.core.sparse import owners
from catalog.measures.floor.noisy_link import NoisyLink

if TYPE_CHECKING:
    from catalog._kernels.decoders import Tilted

# A depth scales a tilt's slopes. The shallow ones seldom fail, and so cost little, but they keep
# the weights small where a tilt is too deep.
DEPTHS, DEPTH_CHANCES = np.array([1, 0.85, 0.7]), np.array([0.5, 0.3, 0.2])
# The small slopes of a tilt are taken never to add more than so many standard deviations.
SLACK_DEVIATIONS = 6
# Weighing sums over so many large means in the time of one edge update.
MEANS_PER_WORK = 8

FRAME = np.dtype([("number", "i8"), ("tilt", "i4"), ("depth", "i4"), ("element", "i4")])


@dataclass(frozen=True)
class Mixture:
    """Tilts with the `chances` of being drawn, and the greatest weight that a failure can have.

    `means` has a row for each tilt, whose first `cores` entries are its large ones. None is on a
    punctured bit.
    """

    means: sparse.csr_array
    cores: np.ndarray
    chances: np.ndarray
    cap: float


class _Terms(NamedTuple):
    """The arrays that the kernel's `log_densities` describes."""

    start: np.ndarray
    bits: np.ndarray
    core_end: np.ndarray
    slopes: np.ndarray
    depths: np.ndarray
    offsets: np.ndarray
    slack: np.ndarray


class Proposal:
    """A mixture on one link: it draws frames, and gives the weight of any frame."""

    def __init__(self, mixture: Mixture, link: NoisyLink) -> None:
        self.mixture, self.link = mixture, link
        noise, rows, tilt = link.noise, mixture.means, owners(mixture.means)
        slopes, count = noise.slopes(rows.data.astype(float)), len(mixture.chances)
        self.means = means = noise.means(DEPTHS[:, None] * slopes)
        offsets = np.column_stack([np.bincount(tilt, row, count) for row in noise.offsets(means)])
        offsets = offsets - np.log(np.outer(mixture.chances, DEPTH_CHANCES) / link.group.order)
        core_end = (rows.indptr[:-1] + mixture.cores).astype(np.int32)
        small = slopes * (np.arange(len(tilt)) >= core_end[tilt])
        mean = np.bincount(tilt, small * rows.data, count)
        variance = np.bincount(tilt, small**2 * noise.variances(rows.data), count)
        floats = (slopes, DEPTHS, offsets, mean + SLACK_DEVIATIONS * np.sqrt(variance))
        self.weighing_work = (
            mixture.cores.sum() * link.group.order / MEANS_PER_WORK + 20 * link.width + 2e4
        )
        self.terms = _Terms._make(
            [rows.indptr, rows.indices, core_end, *(one.astype(np.float32) for one in floats)]
        )

    def frames(self, count: int, random: np.random.Generator) -> np.ndarray:
        """Choose the tilt, depth and element of so many frames."""
        chances, frames = self.mixture.chances, np.zeros(count, FRAME)
        frames["number"] = np.arange(count)
        frames["tilt"] = random.choice(len(chances), count, p=chances)
        frames["depth"] = random.choice(len(DEPTHS), count, p=DEPTH_CHANCES)
        frames["element"] = random.integers(self.link.group.order, size=count)
        return frames

    def source(self, frames: np.ndarray, key: int) -> "Tilted":
        """Return these frames of the random stream `key`."""
        return self.link.tilted(self.mixture.means, self.means, key, frames)

    def own_logs(self, frames: np.ndarray, unmoved: np.ndarray) -> np.ndarray:
        """Return the log of the term of the density that each frame was drawn from.

        `unmoved` has the frames' noise with their elements undone.
        """
        terms, shape = self.terms, self.mixture.means.shape
        own = sparse.csr_array((terms.slopes, terms.bits, terms.start), shape)[frames["tilt"]]
        frame = owners(own)
        sums = np.bincount(frame, own.data * unmoved[frame, own.indices], len(frames))
        return DEPTHS[frames["depth"]] * sums - terms.offsets[frames["tilt"], frames["depth"]]

    def log_densities(self, x: np.ndarray, least: np.ndarray) -> np.ndarray:
        """Return ln(q / p) for the mixture's density q and the channel's p at each row of noise.

        Values far under `least` may come out lower still.
        """
        link, least = self.link, least.astype(np.float32)
        return link.kernels.log_densities(self.terms, link.group.images, x, least, ticker())

    def coverage(self, x: np.ndarray) -> np.ndarray:
        """Return the share of each failure that importance sampling counts: min(1, cap q / p)."""
        log_cap = np.log(self.mixture.cap)
        return np.exp(np.minimum(self.log_densities(x, np.full(len(x), -log_cap)) + log_cap, 0))
