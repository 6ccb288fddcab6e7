"""The search for low-weight codewords from an ordering of the columns.

The full contracts are with the source, in cext/analyse/reprocess.pyx.
"""

import numpy as np
from scipy import sparse

from catalog.base.progress import Tick

class Reprocessor:
    """A search for low-weight codewords among sums of a few free columns."""

    max_weight: int
    def __init__(self, columns: sparse.csc_array, max_pivots: int, max_free: int) -> None: ...
    def search(
        self,
        orders: np.ndarray,
        paired: int,
        collisions: bool,
        max_weight: int,
        window_above_lightest: int,
        room: int,
        tick: Tick,
    ) -> tuple[list[tuple[int, ...]], int]:
        """Return the supports of the codewords found within `max_weight`, and how many orders were
        tried."""
