"""Cycles judged by ACE, the sum of (degree - 2) over their variable nodes (Tian et al., 2004).

The full contracts are with the source, in cext/analyse/ace.pyx.
"""

import numpy as np

from catalog.base.progress import Tick

def spectrum(start: np.ndarray, checks: np.ndarray, m: int, depth: int, tick: Tick) -> np.ndarray:
    """Return the ACE spectrum."""

def grow(
    start: np.ndarray,
    m: int,
    depth: int,
    least_ace: int,
    level: bool,
    tries: int,
    key: int,
    tick: Tick,
    min_loop: int = 0,
) -> np.ndarray:
    """Draw random columns that close no cycle of at most `depth` variable nodes with an ACE under
    `least_ace`."""
