"""The choice of labels over GF(q) (Poulliat, Fossorier and Declercq, 2008).

The full contracts are with the source, in cext/construct/labels.pyx and its includes.
"""

import numpy as np
from scipy import sparse

from catalog.base.progress import Tick

def descend(sets: np.ndarray, powers: np.ndarray, tick: Tick) -> np.ndarray:
    """Improve each set of labels in place, until no change of one label gives its image fewer light
    words."""

class Subgraphs:
    """A list of up to `capacity` cycles and thetas, found within `work` steps."""

    edges: np.ndarray
    lengths: np.ndarray
    count: int
    def __init__(
        self, rows: sparse.csr_array, max_degree: int, capacity: int, work: int, tick: Tick
    ) -> None: ...
    def add_cycles(self, length: int) -> bool:
        """List the cycles through `length` variable nodes."""
    def add_thetas(self, size: int, cycles: Subgraphs) -> bool:
        """List the thetas of `size` variable nodes whose two shorter paths form one of the
        `cycles`."""

class Labelling:
    """The labels of H, improved a row at a time against a list of subgraphs."""

    # The label of each of H's entries, as an exponent of the primitive element.
    exponents: np.ndarray
    def __init__(
        self,
        row_start: np.ndarray,
        powers: np.ndarray,
        edges: np.ndarray,
        lengths: np.ndarray,
        short: int,
        key: int,
    ) -> None: ...
    def draw(self, rows: np.ndarray, sets: np.ndarray) -> None:
        """Give each of these rows one of the sets, in a random order."""
    def improve(self, row: int, sets: np.ndarray, subgraphs: np.ndarray, tries: int) -> bool:
        """Keep the best of some other labellings of a row, given the subgraphs through it."""
