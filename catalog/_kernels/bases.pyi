"""The sums and ranks of a base matrix, which annealing asks for at each step."""

from collections.abc import Iterable

import numpy as np

def degrees_of(base: np.ndarray) -> tuple[list[int], int, int]:
    """Return the columns' degrees as a list, the least degree of a row, and the greatest cell."""

def independent_columns(base: np.ndarray, columns: Iterable[int]) -> list[int]:
    """Return those of the given columns that are no sum of earlier ones, modulo 2."""
