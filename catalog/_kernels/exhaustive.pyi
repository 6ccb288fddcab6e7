"""Exact search for light codewords and small stopping sets.

The full contracts are with the source, in cext/analyse/exhaustive.pyx.
"""

import numpy as np
from scipy import sparse

from catalog.base.progress import Tick

# The greatest `max_weight` of a search.
MAX_WEIGHT: int
# The most free bits with several unsatisfied check nodes that the search can count.
MAX_TALLY: int

class BranchAndBound:
    """The branch-and-bound search for codewords or, with `stopping_sets`, for stopping sets."""

    # The nodes of the search tree that the last search visited.
    nodes: int
    def __init__(
        self,
        rows: sparse.csr_array,
        columns: sparse.csc_array,
        group_start: np.ndarray,
        grouped: np.ndarray,
        stopping_sets: bool,
    ) -> None: ...
    def search(
        self, max_weight: int, shard: int, shards: int, cursor: list[int], room: int, tick: Tick
    ) -> tuple[list[tuple[int, ...]], list[int] | None]:
        """Find this shard's sets of at most `max_weight` bits, from `cursor` ([] at first)
        onwards."""

def weights_of_all_words(generator: np.ndarray, tick: Tick) -> np.ndarray:
    """Return the weight of every codeword."""
