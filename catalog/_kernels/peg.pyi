import numpy as np

from catalog.base.progress import Tick

class Growth:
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
    def grow_by_edge(self, variables: np.ndarray) -> bool: ...
    def grow_by_symbol(self) -> bool: ...
    def redraw(self, variable: int, key: int) -> None: ...
