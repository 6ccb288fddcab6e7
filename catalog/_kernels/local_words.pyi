"""The search for low-weight codewords around a few columns of a long code.

The full contracts are with the source, in cext/analyse/local_words.pyx.
"""

import numpy as np
from scipy import sparse

from catalog.measures.distance.forest import Forest

class LocalReprocessor:
    """A search among the codewords that, outside the `forest`, have only so many `candidates`."""

    max_weight: int
    def __init__(self, columns: sparse.csc_array, forest: Forest, candidates: int) -> None: ...
    def search(
        self,
        posteriors: np.ndarray,
        chosen: np.ndarray,
        paired: int,
        max_weight: int,
        window_above_lightest: int,
    ) -> list[tuple[int, ...]]:
        """Return the supports of the codewords found within `max_weight`."""
