"""Random draws that, unlike NumPy's, are the same in every release.

The full contracts are with the source, in cext/construct/shuffles.pyx.
"""

import numpy as np

def integers(key: int, bound: int, count: int) -> np.ndarray:
    """Return `count` uniform integers in [0, bound)."""

def permutation(key: int, count: int) -> np.ndarray:
    """Return a uniform permutation of range(count)."""
