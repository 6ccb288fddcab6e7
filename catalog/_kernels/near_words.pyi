"""The search for shifts that leave few near-codewords, by a union bound over them.

The full contracts are with the source, in cext/construct/near_words.pyx.
"""

import numpy as np

from catalog.base.progress import Tick

class NearWords:
    """The union bound over a lifting's near-codewords, and its improvement by one shift at a
    time."""

    shift: np.ndarray
    # The variable nodes added to sets so far, which measures the work done.
    steps: int
    def __init__(
        self,
        row: np.ndarray,
        column: np.ndarray,
        shift: np.ndarray,
        costs: np.ndarray,
        weights: np.ndarray,
        size: int,
        tick: Tick,
        *,
        odd: int,
        branch: int,
        far: int,
    ) -> None: ...
    def through(self, column: int, most_steps: int = ...) -> float:
        """Return the weight of the orbits that meet this block column; infinite if it takes over
        `most_steps`."""
    def improve(self, edge: int, shifts: np.ndarray, slack: float, most_steps: int) -> float:
        """Give the edge the lightest of these shifts that closes no 4-cycle, and return the change
        in weight."""
