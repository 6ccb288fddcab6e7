"""The distribution of one bit's noise x, and how its density changes under a tilt or annealing.

x is standard Gaussian noise towards the wrong sign, or 1 for a flip or an erasure and else 0.
A tilt moves its mean, which multiplies its density by exp(slope * x - offset). Annealing changes
its level: the standard deviation, or the probability of a 1.
"""

import math
from dataclasses import dataclass

import numpy as np

# A tilted bit still comes through now and then, so that a tilt also meets its set's neighbours.
MOST_LIKELY = 0.97


@dataclass(frozen=True)
class Gaussian:
    """Gaussian noise. `reach` is what an x of 1 takes from a received value of 1."""

    reach: float
    mean = 0.0
    level = 1.0
    # The greatest divergence that a tilted bit can have, in nats.
    greatest_cost = 1e6

    @property
    def highest_level(self) -> float:
        """A level at which nothing is left of the signal."""
        return max(10 / self.reach, 1)

    def slopes(self, means: np.ndarray) -> np.ndarray:
        return means

    def offsets(self, means: np.ndarray) -> np.ndarray:
        return means**2 / 2

    def means(self, slopes: np.ndarray) -> np.ndarray:
        return slopes

    def means_costing(self, nats: np.ndarray) -> np.ndarray:
        """Return the means that have these divergences from the channel's noise."""
        return np.sqrt(2 * nats)

    def log_density(self, level: float, energies: np.ndarray, entries: int) -> np.ndarray:
        """Return the log density at a level, up to a constant, of rows with these sums of x²."""
        return -energies / (2 * level**2) - entries * math.log(level)


@dataclass(frozen=True)
class Bernoulli:
    """Flips or erasures with the probability `mean`. The methods are those of `Gaussian`."""

    reach: float
    mean: float

    @property
    def level(self) -> float:
        return self.mean

    @property
    def highest_level(self) -> float:
        return max(MOST_LIKELY / self.reach, self.mean)

    @property
    def greatest_cost(self) -> float:
        return max(float(divergences(self, np.array(max(MOST_LIKELY, self.mean)))), 0)

    def slopes(self, means: np.ndarray) -> np.ndarray:
        return np.log(means / self.mean) + self.offsets(means)

    def offsets(self, means: np.ndarray) -> np.ndarray:
        return math.log1p(-self.mean) - np.log1p(-means)

    def means(self, slopes: np.ndarray) -> np.ndarray:
        return 1 / (1 + np.exp(-slopes) * (1 - self.mean) / self.mean)

    def means_costing(self, nats: np.ndarray) -> np.ndarray:
        means = np.linspace(self.mean, max(MOST_LIKELY, self.mean), 101)
        return np.interp(nats, divergences(self, means), means)

    def log_density(self, level: float, energies: np.ndarray, entries: int) -> np.ndarray:
        return energies * math.log(level) + (entries - energies) * math.log1p(-level)


class Erasures(Bernoulli):
    """Erasures, which take the whole of a received value and no more."""

    def means_costing(self, nats: np.ndarray) -> np.ndarray:
        """A stopping set does no harm unless all of it is erased, whatever that costs."""
        return np.full_like(nats, max(MOST_LIKELY, self.mean))


Noise = Gaussian | Bernoulli


def noise_of(channel: str, level: float) -> Noise:
    """Return a channel's noise, given its standard deviation or probability."""
    if channel == "bsc":
        return Bernoulli(2, level)
    return Erasures(1, level) if channel == "bec" else Gaussian(level)


def divergences(noise: Noise, means: np.ndarray) -> np.ndarray:
    """Return the Kullback-Leibler divergence of each tilted bit from the channel's, in nats."""
    return noise.slopes(means) * means - noise.offsets(means)
