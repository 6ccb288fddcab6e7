"""The shortest cycles of a Tanner graph, and their number.

The full contracts are with the source, in cext/analyse/cycles.pyx.
"""

import numpy as np

from catalog.base.progress import Tick

def core(start: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    """Return a mask of the 2-core: the nodes that remain after leaves are removed again and
    again."""

def local_girths(
    start: np.ndarray, neighbours: np.ndarray, variables: np.ndarray, tick: Tick
) -> np.ndarray:
    """Return the length of the shortest cycle through each listed variable node; 0 if there is
    none."""

def left_hand_girths(
    start: np.ndarray, neighbours: np.ndarray, local_girths: np.ndarray, tick: Tick
) -> list[tuple[int, int]]:
    """Return (j, girth of the first j variable nodes) at each j where that girth falls."""

def count_cycles(
    start: np.ndarray,
    neighbours: np.ndarray,
    roots: np.ndarray,
    length: int,
    once: bool,
    max_steps: int,
    tick: Tick,
) -> np.ndarray | None:
    """Count the cycles of `length` through each root; with `once`, only at their first variable
    node."""
