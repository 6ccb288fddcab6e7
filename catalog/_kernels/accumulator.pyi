"""A beam search for low-weight codewords of a code whose parity is an accumulator, as in DVB.

The full contracts are with the source, in cext/analyse/accumulator.pyx.
"""

import numpy as np
from scipy import sparse

from catalog.base.progress import Tick

class AccumulatorBeam:
    """A beam of `width` messages, in a matrix that has a row for each place."""

    max_weight: int
    def __init__(
        self, rows: sparse.csr_array, columns: sparse.csc_array, period: int, width: int
    ) -> None: ...
    def grow(
        self,
        roots: np.ndarray,
        penalty: int,
        max_weight: int,
        window_above_lightest: int,
        tick: Tick,
    ) -> list[tuple[int, list[int]]]:
        """Grow a beam from these bits, and return its light messages, each after its weight."""
