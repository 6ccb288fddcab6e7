"""The test of a base matrix against its limits, which annealing asks for at each step."""

import numpy as np

from catalog.search.protographs.bases import BaseConstraints

def independent_columns(base: np.ndarray) -> list[int]:
    """Return the numbers of the columns that are no sum of earlier ones, modulo 2."""

class BaseTest:
    """The test that `BaseConstraints.holds` describes, for bases of so many `rows`."""

    def __init__(self, constraints: BaseConstraints, rows: int, punctured: int) -> None: ...
    def holds(self, base: np.ndarray) -> bool: ...
