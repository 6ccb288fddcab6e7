"""The choice of a quasi-cyclic graph's offsets (circulant shifts), one group of variable nodes at a
time.

The full contracts are with the source, in cext/construct/lifting.pyx.
"""

import numpy as np

from catalog.base.progress import Tick

class Lifting:
    """A lifting by circulants of `size`, whose offsets are drawn until they break no rule."""

    # By edge: its base check node, and its circulant shift.
    base: np.ndarray
    offset: np.ndarray
    # The offsets refused by each rule: DISTINCT, D1, D2, D3 and GIRTH.
    rejections: np.ndarray
    groups_done: int
    def __init__(
        self,
        start: np.ndarray,
        base: np.ndarray,
        checks: int,
        size: int,
        key: int,
        tick: Tick,
        *,
        movable: bool,
        random_ties: bool,
        girth: int,
        loop: int = 0,
        d1: int = 0,
        d2: int = 0,
        d3: int = 0,
    ) -> None: ...
    def place_all(self, tries: int) -> bool:
        """Place the remaining groups."""
    def redraw(self, group: int, key: int, tries: int) -> None:
        """Draw a finished group's offsets again; the old ones stay if no others fit."""
