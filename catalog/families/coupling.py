"""Spatial coupling of a base matrix, by edge spreading.

Mitchell, Lentmaier and Costello, "Spatially coupled LDPC codes constructed from protographs", 2015.
The base is a sum of parts, and a copy's part i goes to the check nodes of the copy i places on.
"""

import numpy as np

from catalog.base.options import OptionError
from catalog.core.protograph import MAX_CELLS


def even_parts(base: np.ndarray, memory: int) -> np.ndarray:
    """Spread the base evenly over `memory` + 1 parts.

    Each column deals its edges round the parts, starting one part after the column before.
    """
    parts = np.zeros((memory + 1, *base.shape), int)
    for column, counts in enumerate(base.T):
        rows = np.repeat(np.arange(len(base)), counts)
        np.add.at(parts[:, :, column], ((column + np.arange(len(rows))) % len(parts), rows), 1)
    return parts


def given_parts(base: np.ndarray, stacked: np.ndarray) -> np.ndarray:
    """Split a stack of parts, and check that they add up to the base."""
    rows, columns = base.shape
    if stacked.shape[1] != columns or len(stacked) % rows or len(stacked) == rows:
        raise OptionError("spreading", f"give two or more parts of {rows} by {columns}, stacked")
    parts = stacked.reshape(-1, rows, columns)
    if not np.array_equal(parts.sum(axis=0), base):
        raise OptionError("spreading", "its parts must add up to the base matrix")
    return parts


def coupled(parts: np.ndarray, copies: int, tail_biting: bool) -> np.ndarray:
    """Return the base matrix of a chain of copies, without its ends' empty rows."""
    count, rows, columns = parts.shape
    places = copies if tail_biting else copies + count - 1
    if places * rows * copies * columns > MAX_CELLS:
        raise OptionError("coupling", f"the coupled base would have over {MAX_CELLS:,} cells")
    chain = np.zeros((places, rows, copies, columns), int)
    for copy, offset in np.ndindex(copies, count):
        chain[(copy + offset) % places, :, copy] += parts[offset]
    matrix = chain.reshape(places * rows, -1)
    return matrix[matrix.any(axis=1)]
