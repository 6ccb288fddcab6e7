"""Carry a waterfall on from one point, by its scaling law.

The normal quantile of the FER grows in proportion to the signal's amplitude (Amraoui, Montanari,
Richardson and Urbanke, 2009). A floor only adds to that, so far from the point it is optimistic.
"""

import math
from statistics import NormalDist
from typing import NamedTuple, Self

NORMAL, LEAST_SLOPE, HIGHEST_FER = NormalDist(), 1.0, 0.9
DECIBELS_PER_NEPER = 20 / math.log(10)
# How far a waterfall may bend from its law, as a share of the distance: twice as far upwards.
BEND = 0.15


class Reading(NamedTuple):
    """A FER, how fast its logarithm falls by the dB, and the failures that it rests on."""

    point: float
    fer: float
    slope: float
    failures: int = 0

    @classmethod
    def through(cls, first: tuple[float, float], last: tuple[float, float]) -> Self:
        """At the last of two points, each with its FER, on the law that joins them."""
        earlier, quantile = (-NORMAL.inv_cdf(min(fer, HIGHEST_FER)) for _, fer in (first, last))
        growth = (earlier - quantile) / math.expm1((first[0] - last[0]) / DECIBELS_PER_NEPER)
        return cls(*last, growth / DECIBELS_PER_NEPER * NORMAL.pdf(quantile) / last[1])

    def _law(self) -> tuple[float, float]:
        """The quantile, and its growth when the amplitude doubles."""
        quantile = -NORMAL.inv_cdf(fer := min(self.fer, HIGHEST_FER))
        by_decibel = max(self.slope, LEAST_SLOPE) * fer / NORMAL.pdf(quantile)
        return quantile, by_decibel * DECIBELS_PER_NEPER

    def needs(self, fer: float) -> float:
        """The Eb/N0 for another FER."""
        quantile, growth = self._law()
        amplitude = max(1 + (-NORMAL.inv_cdf(fer) - quantile) / growth, 0.1)
        return self.point + DECIBELS_PER_NEPER * math.log(amplitude)

    def fer_at(self, point: float) -> float:
        quantile, growth = self._law()
        quantile += growth * math.expm1((point - self.point) / DECIBELS_PER_NEPER)
        return max(math.erfc(quantile / math.sqrt(2)) / 2, 1e-300)
