"""The test of which blocks of columns can join a set of them without closing a short walk.

The full contracts are with the source, in cext/construct/packing.pyx.
"""

import numpy as np

from catalog.base.progress import Tick

# The most blocks that a set may have.
MOST_BLOCKS: int

class Packing:
    """A set of up to `most` blocks, with the other blocks that are compatible with it."""

    # Whether the last call passed over any block that fitted.
    sampled: bool
    def __init__(
        self,
        values: np.ndarray,
        pairs: np.ndarray,
        rules: np.ndarray,
        size: int,
        most: int,
        key: int,
    ) -> None: ...
    def extend(self, sets: np.ndarray, looks: int, tick: Tick) -> tuple[np.ndarray, np.ndarray]:
        """Return, for each set, up to `looks` blocks that fit it, and how many others fit with
        each."""
