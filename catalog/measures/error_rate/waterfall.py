"""Extrapolation of a waterfall by its scaling law.

The normal quantile of the FER grows in proportion to the signal's amplitude (Amraoui, Montanari,
Richardson and Urbanke, 2009). A floor only adds to that, so far from the counts it is optimistic.
"""

import math
from statistics import NormalDist
from typing import NamedTuple, Self

NORMAL = NormalDist()
DECIBELS_PER_NEPER = 20 / math.log(10)
# A slope read from few failures may be flat or negative, and a FER of 1 has no quantile.
LEAST_SLOPE, HIGHEST_FER = 1.0, 0.9


class Waterfall(NamedTuple):
    """A waterfall, given by its FER at one SNR in dB and the fall of ln FER for each dB there."""

    snr: float
    fer: float
    slope: float
    failures: int = 0

    @classmethod
    def through(cls, first: tuple[float, float], last: tuple[float, float]) -> Self:
        """Return the waterfall that joins two pairs of an SNR and a FER."""
        earlier, quantile = (-NORMAL.inv_cdf(min(fer, HIGHEST_FER)) for _, fer in (first, last))
        growth = (earlier - quantile) / math.expm1((first[0] - last[0]) / DECIBELS_PER_NEPER)
        return cls(*last, growth / DECIBELS_PER_NEPER * NORMAL.pdf(quantile) / last[1])

    def _law(self) -> tuple[float, float]:
        """Return the FER's normal quantile, and its growth when the amplitude doubles."""
        quantile = -NORMAL.inv_cdf(fer := min(self.fer, HIGHEST_FER))
        by_decibel = max(self.slope, LEAST_SLOPE) * fer / NORMAL.pdf(quantile)
        return quantile, by_decibel * DECIBELS_PER_NEPER

    def snr_for(self, fer: float) -> float:
        quantile, growth = self._law()
        amplitude = max(1 + (-NORMAL.inv_cdf(fer) - quantile) / growth, 0.1)
        return self.snr + DECIBELS_PER_NEPER * math.log(amplitude)

    def fer_at(self, snr: float) -> float:
        quantile, growth = self._law()
        quantile += growth * math.expm1((snr - self.snr) / DECIBELS_PER_NEPER)
        return max(math.erfc(quantile / math.sqrt(2)) / 2, 1e-300)
