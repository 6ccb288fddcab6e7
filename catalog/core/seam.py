"""The cyclic symmetry that a staircase parity part hides, as in DVB and ATSC.

The staircase's last column lacks the edge that would lead back to the first row. That closing edge
is the seam. With it H has a cyclic symmetry, and away from it the two graphs are the same.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from catalog.base.limits import CACHED_CODES
from catalog.core.circulants import column_orbits, divisors, is_symmetry, next_in_block
from catalog.core.sparse import from_entries, members

if TYPE_CHECKING:
    from catalog.core.code import Code


@dataclass(frozen=True, eq=False)
class Seam:
    """A staircase code's matrix with its closing edge, and the cyclic symmetry that results.

    `closed` is H with an edge from `column` to row 0. `orbits` has a row for each orbit of its
    columns.
    """

    closed: sparse.csr_array
    orbits: np.ndarray
    column: int

    def neighbours(self) -> np.ndarray:
        """Return the columns that share a check node with `column`, itself among them."""
        checks = self.closed.tocsc()[:, [self.column]].indices
        return np.unique(self.closed[checks].indices)

    def successors(self) -> np.ndarray:
        """Return where a shift by one sends each column."""
        return np.roll(self.orbits, -1, axis=1).ravel()[np.argsort(self.orbits.ravel())]


def _message_may_shift(by_row: sparse.csr_array, by_column: sparse.csc_array, size: int) -> bool:
    """Return whether shifting message blocks of this size turns one row's message into another's.

    The row is one that wraps round, which rules out most sizes at once.
    """
    m, n = by_row.shape
    wrapping = members(by_column, size - 1)
    if not len(wrapping):
        return True
    shifted = next_in_block(members(by_row, wrapping[-1]), size)
    # Either of the rows may be row 0, which lacks the closing edge. That may be a message column's.
    differences = (
        np.setxor1d(members(by_row, row), shifted) for row in [*members(by_column, 0), 0]
    )
    return any(np.count_nonzero(columns < n - m) <= 1 for columns in differences)


def find_seam(matrix: sparse.csr_array) -> Seam | None:
    """Find the one edge that would give the matrix a cyclic symmetry, or return None.

    An orbit of message columns is consecutive. One of parity columns is too, or else evenly spaced.
    """
    (m, n), degrees = matrix.shape, np.bincount(matrix.indices, minlength=matrix.shape[1])
    columns, by_column = np.arange(n, dtype=np.int32), matrix.tocsc()
    for size in divisors(int(np.gcd(m, n))) if n > m else ():
        if not _message_may_shift(matrix, by_column, size):
            continue
        spaced = np.vstack(
            [columns[: n - m].reshape(-1, size), columns[n - m :].reshape(size, -1).T]
        )
        for orbits in (spaced, columns.reshape(-1, size)):
            lacking = degrees[orbits].max(axis=1, keepdims=True) - degrees[orbits]
            if lacking.sum() != 1:
                continue
            column = int(orbits.ravel()[lacking.argmax()])
            closed = matrix + from_entries((m, n), [0], [column])
            successor = np.empty_like(columns)
            successor[orbits] = np.roll(orbits, -1, axis=1)
            if closed.nnz > matrix.nnz and is_symmetry(closed, successor):
                return Seam(closed, orbits, column)
    return None


@lru_cache(CACHED_CODES)
def seam_of(code: "Code") -> Seam | None:
    """Return the closed staircase of a binary code with no cyclic symmetry of its own, or None."""
    seam = find_seam(code.rows) if code.q == 2 else None
    return seam if seam and column_orbits(code.rows).shape[1] == 1 else None
