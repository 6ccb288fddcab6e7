"""EXIT analysis of a graph whose nodes come in types (Liva and Chiani, 2007).

The full contracts are with the source, in cext/analyse/transfer.pyx.
"""

from collections.abc import Sequence

import numpy as np

# Tables run from 2^LOWEST to 2^HIGHEST, with 2^FINENESS even steps in each doubling.
LOWEST: int
HIGHEST: int
FINENESS: int

class Transfer:
    """The EXIT recursion of one protograph or ensemble."""
    def __init__(
        self,
        tables: np.ndarray,
        variables: Sequence[np.ndarray],
        checks: Sequence[np.ndarray],
        copies: np.ndarray,
    ) -> None: ...
    def succeeds(self, strength: float, iterations: int, layered: bool, residue: float) -> bool:
        """Return whether every variable node's equivocation falls to `residue` within
        `iterations`."""
    def trajectory(self, strength: float, iterations: int) -> np.ndarray:
        """Return the equivocations of the messages to the check nodes and back, by iteration and
        class."""

class ProtographTransfer(Transfer):
    """The EXIT recursion of one base matrix after another, all with so many `rows`."""

    def __init__(self, tables: np.ndarray, rows: int, copies: np.ndarray) -> None: ...
    def load(self, base: np.ndarray) -> None:
        """Take the edges of this base."""
