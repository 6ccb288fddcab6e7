"""Shorten, puncture and repeat a code's symbols.

A shortened column is known to be zero, so it leaves H. So does a check node with a degree-1 parity
node that is never sent, together with that node, since it tells the others nothing.
"""

import numpy as np
from scipy import sparse

from catalog.core.code import Code
from catalog.core.sparse import from_entries, owners


def _drop_unused_checks(
    code: Code, kept_rows: np.ndarray, kept: np.ndarray, spare: np.ndarray
) -> None:
    """Unmark each row that has a `spare` column to itself, and that column, again and again.

    At least one row stays.
    """
    degrees = code.symbol_degrees.copy()
    # A column that has one row left holds its number here.
    row_sums = code.rows.astype(bool).T @ np.arange(code.m)
    lone, room = np.flatnonzero(spare & (degrees == 1)), np.count_nonzero(kept_rows) - 1
    while len(lone) and room > 0:
        rows, first = (part[:room] for part in np.unique(row_sums[lone], return_index=True))
        kept_rows[rows] = kept[lone[first]] = False
        gone = code.rows[rows]
        np.subtract.at(degrees, gone.indices, 1)
        np.subtract.at(row_sums, gone.indices, rows[owners(gone)])
        lone = np.unique(gone.indices[spare[gone.indices] & (degrees[gone.indices] == 1)])
        room -= len(rows)


def rate_matched(code: Code, message: np.ndarray, shortened: np.ndarray, sent: np.ndarray) -> Code:
    """Return the code without its `shortened` columns, which transmits those of `sent`.

    All three arrays hold columns of `code`. Those that stay keep their order.
    """
    kept = np.ones(code.n, bool)
    kept[shortened] = False
    spare = kept.copy()
    spare[sent] = spare[message] = False
    kept_rows = code.rows @ kept.astype(np.int32) > 0
    _drop_unused_checks(code, kept_rows, kept, spare)
    kept_rows[0] |= not kept_rows.any()
    return Code.from_matrix(
        code.rows[np.flatnonzero(kept_rows)][:, np.flatnonzero(kept)],
        q=code.q,
        polynomial=code.polynomial,
        sent=(np.cumsum(kept) - 1)[sent],
    )


def places_of(bits: int, order: np.ndarray) -> sparse.csr_array:
    """Return the matrix that marks, for each of so many bits, its places in the order sent."""
    return from_entries((bits, len(order)), order, np.arange(len(order)))
