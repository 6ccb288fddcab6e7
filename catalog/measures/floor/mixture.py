"""A mixture of tilts, from which importance sampling draws its frames, and its density.

A frame gets the tilt of one set, moved by one element of the code's symmetry group. A depth
between 0 and 1 scales the slopes of all the tilts, so the mixture at depth 0 is the channel.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse

from catalog.base.progress import ticker
from catalog.measures.floor.noisy_link import FRAME, NoisyLink

if TYPE_CHECKING:
    from catalog._kernels.decoders import Tilts

# The density sums over so many bits in the time of one edge update. Beside their bits, a set and
# each of its images cost as much as the other two numbers of bits.
BITS_PER_WORK, BITS_PER_SET, BITS_PER_IMAGE = 8, 60, 4


def density_work(sizes: np.ndarray, link: NoisyLink) -> np.ndarray:
    """Return what sets of these sizes add to the work of the density at one frame."""
    return ((sizes + BITS_PER_IMAGE) * link.group.order + BITS_PER_SET) / BITS_PER_WORK


class Density(NamedTuple):
    """The `logs` of q / p by depth and frame, for the mixture's density q and the channel's p.

    `frames` has a tilt for each frame, drawn by the chance that the frame came from it at the last
    of the depths.
    """

    logs: np.ndarray
    frames: np.ndarray


@dataclass(frozen=True, eq=False)
class Mixture:
    """Tilts on the rows of `sets`, with their `means` and their `chances` of being drawn.

    A failure whose weight p / q is over `cap` is covered only in part. `places` numbers the sets
    for the learner.
    """

    sets: sparse.csr_array
    means: np.ndarray
    chances: np.ndarray
    cap: float
    places: np.ndarray

    def work(self, link: NoisyLink) -> float:
        """Return the work of its density at one frame."""
        return float(density_work(np.diff(self.sets.indptr), link).sum()) + 2 * link.width

    def frames(self, link: NoisyLink, count: int, random: np.random.Generator) -> np.ndarray:
        """Choose the set and the element of so many frames."""
        frames = np.zeros(count, FRAME)
        frames["number"] = np.arange(count)
        frames["set"] = random.choice(len(self.chances), count, p=self.chances)
        frames["element"] = random.integers(link.group.order, size=count)
        return frames

    def _means(self, link: NoisyLink, depths: np.ndarray) -> np.ndarray:
        return link.noise.means(np.multiply.outer(depths, link.noise.slopes(self.means)))

    def tilts(self, link: NoisyLink, frames: np.ndarray, depth: float = 1) -> "Tilts":
        return link.tilts(self.sets, self._means(link, np.array(depth)), frames)

    def density(self, link: NoisyLink, x: np.ndarray, depths: list[float], key: int) -> Density:
        """Evaluate it at each row of noise, at one or two depths."""
        noise, means = link.noise, self._means(link, np.array(depths))
        offsets = noise.offsets(means) * np.diff(self.sets.indptr)
        offsets -= np.log(self.chances / link.group.order)
        terms = (np.maximum(noise.slopes(means), 0).astype(np.float32), offsets.astype(np.float32))
        kernel = link.kernels.MixtureDensity(self.sets, link.group.images, link.width)
        frames = np.zeros(len(x), FRAME)
        logs, frames["set"], frames["element"] = kernel.evaluate(*terms, x, key, ticker())
        return Density(logs, frames)

    def coverage(self, link: NoisyLink, x: np.ndarray, key: int) -> tuple[np.ndarray, np.ndarray]:
        """Return how far it covers each failure, min(1, cap q / p), and a set that does so."""
        logs, frames = self.density(link, x, [1], key)
        return np.exp(np.minimum(logs[0] + np.log(self.cap), 0)), frames["set"]
