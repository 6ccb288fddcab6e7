"""The flash channel: a cell holds +1 or -1 with Gaussian noise, and is read at a few thresholds.

Its point is the raw bit error rate, that of a single read at 0. More reads add thresholds in pairs
on both sides of 0, and so divide each side into regions, from the weakest to the strongest. Nothing
here loads NumPy.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from statistics import NormalDist
from typing import NamedTuple, Self

from catalog.link.channels import LEAST_PROBABILITY

READS = (1, 3, 7)
# At 0.5 the noise would be infinite.
HIGHEST_RAW_BER = 0.4999
# Seven reads need about 130 rounds to get this near, in standard deviations. The thresholds are
# then rounded to so many digits, so that a processor's own erfc cannot change the frames.
TOLERANCE, MOST_ROUNDS, DIGITS = 1e-10, 1000, 7


def regions_of(reads: int) -> int:
    """Return the number of regions on each side of 0."""
    return (reads + 1) // 2


def _softplus(value: float) -> float:
    return math.log1p(math.exp(value))


class FlashCell(NamedTuple):
    """A cell with noise of this `deviation`, whose regions begin at the `thresholds` from 0 up."""

    deviation: float
    thresholds: tuple[float, ...]

    def _chances(self, level: int) -> list[float]:
        edges = (*self.thresholds, math.inf)
        tails = (math.erfc((edge - level) / self.deviation / math.sqrt(2)) / 2 for edge in edges)
        return [nearer - farther for nearer, farther in pairwise(tails)]

    @property
    def right(self) -> list[float]:
        """The probability of each region on the side that was written."""
        return self._chances(1)

    @property
    def wrong(self) -> list[float]:
        """The probability of each region on the other side."""
        return self._chances(-1)

    @property
    def llrs(self) -> list[float]:
        return [math.log(one / other) for one, other in zip(self.right, self.wrong, strict=True)]

    def improved(self) -> Self:
        """Return the cell after one round of Lloyd's algorithm for the mutual information.

        Each threshold moves to the voltage whose posterior has the same Kullback-Leibler divergence
        from those of the regions on its two sides.
        """
        thresholds = [0.0]
        for weaker, stronger in pairwise(self.llrs):
            odds = _softplus(stronger) - _softplus(weaker)
            odds /= _softplus(-weaker) - _softplus(-stronger)
            thresholds.append(math.log(odds) * self.deviation**2 / 2)
        return self._replace(thresholds=tuple(thresholds))

    def steps(self, step: float, limit: int) -> list[int]:
        """Return the regions' LLRs in fixed point, given a `limit` that has room for them all.

        Saturating would make weak reads look strong, so they all shrink alike until the strongest
        fits. Each stays apart from 0 and from its neighbours.
        """
        llrs, values = self.llrs, [0]
        strongest = min(max(round(llrs[-1] / step), len(llrs)), limit)
        for stronger_ones, llr in zip(range(len(llrs))[::-1], llrs, strict=True):
            wanted = max(round(strongest * llr / llrs[-1]), values[-1] + 1)
            values.append(min(wanted, strongest - stronger_ones))
        return values[1:]


@lru_cache(256)
def flash_cell(raw_ber: float, reads: int) -> FlashCell:
    """Return the cell at a point, with the thresholds that give the most mutual information."""
    deviation = -1 / NormalDist().inv_cdf(min(max(raw_ber, LEAST_PROBABILITY), HIGHEST_RAW_BER))
    cell = FlashCell(deviation, tuple(deviation * one / 2 for one in range(regions_of(reads))))
    for _ in range(MOST_ROUNDS):
        earlier, cell = cell, cell.improved()
        if math.dist(earlier.thresholds, cell.thresholds) < TOLERANCE * deviation:
            break
    return cell._replace(thresholds=tuple(float(f"{one:.{DIGITS}g}") for one in cell.thresholds))


def values_text(values: Sequence[int]) -> str:
    """Return the regions' values as the option `read_values` has them, the strongest first."""
    return ",".join(map(str, reversed(values)))


def values_in(text: str) -> list[int]:
    """Return the values of the option `read_values` by region: the inverse of `values_text`."""
    return [int(value) for value in reversed(text.split(","))]


def uber_columns(channel: str, fer: float, information_bits: int) -> dict[str, float]:
    """Return on flash the uncorrectable bit error rate: the lost frames for each bit read."""
    return {"uber": fer / information_bits} if channel == "flash" and information_bits else {}
