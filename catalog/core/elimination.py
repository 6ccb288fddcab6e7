"""Sparse elimination of H, for its rank and for encoding."""

import numpy as np
from scipy import sparse

from catalog._kernels.elimination import Elimination
from catalog.base.limits import check_memory
from catalog.base.progress import ticker
from catalog.core.field import Field


def triangulate(matrix: sparse.csr_array, field: Field, preferred: np.ndarray) -> Elimination:
    """Bring H to approximate triangular form, with pivots among the `preferred` columns only."""
    return Elimination(
        matrix, matrix.tocsc(), field.product, field.inverse, preferred.astype(np.uint8)
    )


def solve_gap(elimination: Elimination, preferred: np.ndarray, *, for_encoding: bool) -> None:
    """Finish the elimination on the rows that triangulation left over, the gap.

    It takes `preferred` columns where it can, from the right.
    """
    check_memory(elimination.dense_bytes, "eliminating this matrix")
    order = np.argsort(preferred, kind="stable")[::-1].astype(np.int32)
    elimination.solve_gap(order, for_encoding, ticker("rank", elimination.gap))


def solved_for(matrix: sparse.csr_array, field: Field, columns: np.ndarray) -> Elimination | None:
    """Return an elimination with just the marked columns as parity; None if they are no basis."""
    elimination = triangulate(matrix, field, columns)
    solve_gap(elimination, columns, for_encoding=True)
    parity = elimination.parity_columns
    return elimination if len(parity) == columns.sum() and columns[parity].all() else None


def independent_columns(matrix: sparse.csr_array, field: Field) -> np.ndarray:
    """Return a largest set of linearly independent columns, ascending."""
    everywhere = np.ones(matrix.shape[1], bool)
    elimination = triangulate(matrix, field, everywhere)
    solve_gap(elimination, everywhere, for_encoding=False)
    return np.sort(elimination.parity_columns)


def rank(matrix: sparse.csr_array, field: Field) -> int:
    return len(independent_columns(matrix, field))
