"""Quasi-cyclic progressive edge growth on a fixed base graph, and repairs of it.

The full contracts are with the source, in cext/construct/walks.pyx.
"""

import numpy as np

from catalog.base.progress import Tick

class Shifts:
    """The shifts of a base graph's edges, with the costs of the cycles that they close."""

    shift: np.ndarray
    def __init__(
        self,
        row: np.ndarray,
        column: np.ndarray,
        shift: np.ndarray,
        weight: np.ndarray,
        size: int,
        key: int,
        tick: Tick,
        *,
        depth: int,
        girth: int,
        ace_depth: int = 0,
        least_ace: int = 0,
    ) -> None: ...
    def place(self, edges: np.ndarray, anew: bool = False) -> int:
        """Give each of these edges its best shift, in turn."""
    def costs(self) -> tuple[np.ndarray, np.ndarray]:
        """Return, by edge, the weight of the closed walks through it, and whether it breaks a
        rule."""
