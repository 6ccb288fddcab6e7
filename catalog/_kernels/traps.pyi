"""The exhaustive search for elementary trapping sets of one size, each counted once and none
remembered.

The full contracts are with the source, in cext/analyse/traps.pyx and its includes.
"""

import numpy as np
from scipy import sparse

from catalog.base.progress import Tick

# The most variable nodes that a set may have.
LARGEST: int
# Counts are returned in units of 1 / UNIT of a set.
UNIT: int

class Search:
    """The search for the elementary trapping sets of `len(limits) - 1` variable nodes."""
    def __init__(
        self,
        rows: sparse.csr_array,
        columns: sparse.csc_array,
        orbit_of: np.ndarray,
        limits: np.ndarray,
        overlap: int,
        keep: int,
        anchors: np.ndarray | None = None,
        left_out: np.ndarray | None = None,
    ) -> None: ...
    def run(
        self, shard: int, shards: int, cursor: list[int], keeps_trees: bool, tick: Tick
    ) -> tuple[list[list[int]], list[np.ndarray], list[int] | None]:
        """Search one shard from `cursor` ([] at first) until its end or a stop request."""
