import numpy as np

from catalog.base.progress import Tick

class NearWords:
    shift: np.ndarray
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
    def through(self, column: int, most_steps: int = ...) -> float: ...
    def improve(self, edge: int, shifts: np.ndarray, slack: float, most_steps: int) -> float: ...
