"""Operations on many small sets of bits: their orbits, odd check nodes and connected parts.

The full contracts are with the source, in cext/analyse/sets.pyx.
"""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

class Orbits:
    """The orbits of sets under a group, whose element g sends a bit to `images[bit, g]`."""

    def __init__(self, images: np.ndarray) -> None: ...
    def lowest(self, members: Iterable[int]) -> tuple[tuple[int, ...], int, int]:
        """Return a set's lowest image, the size of its orbit, and an element with that image."""

def odd_checks(sets: sparse.csr_array, columns: sparse.csr_array) -> np.ndarray:
    """Return the number of check nodes that each set meets an odd number of times."""

def in_largest_parts(sets: sparse.csr_array, columns: sparse.csr_array) -> np.ndarray:
    """Return a mask of the entries in the largest connected part of each set."""
