"""A local search for shifts that leave every listed walk open: its sum is not zero.

The full contracts are with the source, in cext/construct/mending.pyx.
"""

import numpy as np
from scipy import sparse

from catalog.base.progress import Tick

class Mending:
    """The state of the local search: the shifts, and each walk's sum and weight."""

    shifts: np.ndarray
    # The fewest walks that were closed at once, in the last run.
    fewest: int
    def __init__(
        self, walks: sparse.csr_array, by_edge: sparse.csc_array, size: int, key: int
    ) -> None: ...
    def start(self, shifts: np.ndarray) -> None:
        """Move to these shifts."""
    def kick(self, edge: int) -> None:
        """Give an edge the best shift but the one that it has."""
    def run(self, work: int, tick: Tick) -> bool:
        """Search for about `work` looks at a walk, and return whether all walks are open."""
