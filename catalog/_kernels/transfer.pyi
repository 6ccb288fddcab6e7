from collections.abc import Sequence

import numpy as np

LOWEST: int
HIGHEST: int
FINENESS: int

class Transfer:
    def __init__(
        self,
        tables: np.ndarray,
        variables: Sequence[np.ndarray],
        checks: Sequence[np.ndarray],
        copies: np.ndarray,
    ) -> None: ...
    def succeeds(self, strength: float, iterations: int, layered: bool, residue: float) -> bool: ...
    def trajectory(self, strength: float, iterations: int) -> np.ndarray: ...
