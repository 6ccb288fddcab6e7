"""The mean and variance of a channel's information density, in bits.

A modulation's bits are demapped each alone, as a binary decoder takes them.
"""

import math
from functools import cache

import numpy as np
from scipy import special

from catalog.link.channels import BITS_PER_SYMBOL
from catalog.link.flash import FlashCell, flash_cell
from catalog.link.modulation import constellation, noise_for

# The grid of signal-to-noise ratios that fading is averaged over, in dB.
SNR_GRID_DB = np.arange(-60, 50, 0.5)
_quadrature = cache(special.roots_hermitenorm)


def _awgn_moments(modulation: str, variance: float) -> tuple[float, float]:
    """Return the information density's mean and mean square, for a modulation symbol on AWGN."""
    points, axes = constellation(modulation)
    dimensions, count = points.shape
    nodes, weights = _quadrature(80 if dimensions == 1 else 24)
    noise = np.stack(np.meshgrid(*[nodes] * dimensions)).reshape(dimensions, -1)
    chances = np.prod(np.meshgrid(*[weights / weights.sum()] * dimensions), axis=0).ravel()
    differences = (points[:, :, None] - points[:, None]).astype(float) / math.sqrt(variance)
    # By the point sent, the point thought of, and the noise.
    odds = np.exp(
        -(differences**2).sum(axis=0)[..., None] / 2 - np.einsum("dst,dn->stn", differences, noise)
    )
    labels, density = np.arange(count), np.zeros((count, len(chances)))
    for bit in range(count.bit_length() - 1):
        agrees = (labels[:, None] ^ labels) >> bit & 1 == 0
        density += np.log2(2 * np.einsum("st,stn->sn", agrees, odds) / odds.sum(axis=1))
    mean, square = (float((density**power @ chances).mean()) for power in (1, 2))
    return axes * mean, axes * square + axes * (axes - 1) * mean**2


@cache
def _moments_by_snr(modulation: str) -> np.ndarray:
    return np.array([_awgn_moments(modulation, 10 ** (-ratio / 10)) for ratio in SNR_GRID_DB])


def _flash_moments(cell: FlashCell) -> tuple[float, float]:
    chances, llrs = np.array(cell.right + cell.wrong), np.outer([1, -1], cell.llrs).ravel()
    density = 1 - np.logaddexp(0, -llrs) / math.log(2)
    return float(mean := chances @ density), float(chances @ (density - mean) ** 2)


def information(
    channel: str, point: float, rate: float, modulation: str, reads: int | None = None
) -> tuple[float, float]:
    """Return the mean and the variance of the information density, per bit sent."""
    if channel == "flash":
        return _flash_moments(flash_cell(point, reads or 1))
    if channel == "bec":
        return 1 - point, point * (1 - point)
    if channel == "bsc":
        entropy = float(special.entr(point) + special.entr(1 - point)) / math.log(2)
        return 1 - entropy, point and point * (1 - point) * math.log2((1 - point) / point) ** 2
    variance, width = noise_for(point, rate, modulation), BITS_PER_SYMBOL[modulation]
    if channel == "awgn":
        mean, square = _awgn_moments(modulation, variance)
    else:
        gains = 10 ** (SNR_GRID_DB / 10) * variance
        chances = gains * np.exp(-gains) * math.log(10) * (SNR_GRID_DB[1] - SNR_GRID_DB[0]) / 10
        # Past the grid, nothing is lost.
        lost = chances @ ([width, width**2] - _moments_by_snr(modulation))
        mean, square = width - lost[0], width**2 - lost[1]
    return mean / width, max(square - mean**2, 0) / width
