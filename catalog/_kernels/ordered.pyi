"""Ordered-statistics decoding (Fossorier and Lin, 1995), on the parity-check matrix.

The full contracts are with the source, in cext/decode/ordered.pyx.
"""

import numpy as np
from scipy import sparse

from catalog.base.progress import Tick

class OrderedStatistics:
    """The ordered-statistics decoder of a given `order`."""
    def __init__(self, columns: sparse.csc_array, order: int) -> None: ...
    def decode(
        self, channel: np.ndarray, guide: np.ndarray, orders: np.ndarray, tick: Tick
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return each frame's bits as 1 or -1, and the sum of the channel's LLRs that they
        contradict."""
