"""Progressive edge growth (Hu, Eleftheriou and Arnold, 2005).

The full contracts are with the source, in cext/construct/peg.pyx and its includes.
"""

import numpy as np

from catalog.base.progress import Tick

class Growth:
    """A Tanner graph that PEG builds; `checks[start[v]:start[v + 1]]` become the check nodes of
    variable node v."""

    # The check node of each edge, in the order of `start`.
    checks: np.ndarray
    placed_edges: int
    def __init__(
        self,
        start: np.ndarray,
        m: int,
        key: int,
        tick: Tick,
        *,
        random_ties: bool,
        target_girth: int = 0,
        least_girth: int = 4,
        look_ahead: bool = False,
        ace: bool = False,
        triangular: bool = False,
        strict: bool = False,
        max_check_degree: int = 0,
        retries: int = 0,
    ) -> None: ...
    def grow_by_edge(self, variables: np.ndarray) -> bool:
        """Add one edge to each listed variable node in turn."""
    def grow_by_symbol(self) -> bool:
        """Complete one variable node after another."""
    def redraw(self, variable: int, key: int) -> None:
        """Replace a finished variable node's edges; the old ones stay if no others fit."""
