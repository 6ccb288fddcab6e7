"""Parity-check matrices in the one form that the kernels take."""

from typing import Any

import numpy as np
from scipy import sparse

from catalog.base.errors import InputError
from catalog.base.limits import check_size
from catalog.core.field import Field


def from_entries(
    shape: tuple[int, int], rows: Any, columns: Any, labels: Any = 1
) -> sparse.csr_array:
    """Build a CSR matrix with sorted 32-bit indices and byte labels.

    The entries must be distinct and in range.
    """
    rows, columns = np.asarray(rows, np.int32), np.asarray(columns, np.int32)
    values = np.broadcast_to(np.asarray(labels, np.uint8), rows.shape)
    matrix = sparse.csr_array((values, (rows, columns)), shape=shape)
    matrix.sort_indices()
    return matrix


def owners(matrix: sparse.csr_array | sparse.csc_array) -> np.ndarray:
    """Return the row of each entry of a CSR matrix, or the column of each entry of a CSC one."""
    return np.repeat(np.arange(len(matrix.indptr) - 1, dtype=np.int32), np.diff(matrix.indptr))


def starts(degrees: np.ndarray) -> np.ndarray:
    """Return where each of consecutive runs of these lengths starts, and then where all end."""
    return np.concatenate([[0], np.cumsum(degrees)]).astype(np.int32)


def first_repeat(rows: np.ndarray, columns: np.ndarray) -> int | None:
    """Return the position of the first entry that repeats an earlier one, or None."""
    keys = rows.astype(np.int64) << 32 | columns
    order = np.argsort(keys, kind="stable")
    repeats = order[1:][np.diff(keys[order]) == 0]
    return int(repeats.min()) if len(repeats) else None


def validated(matrix: Any, q: int) -> sparse.csr_array:
    """Convert a user's dense or sparse matrix, and check that each entry is in GF(q)."""
    shape, rows, columns, values = _entries(matrix)
    check_size(*shape, len(values))
    wrong = ~np.isin(values, np.arange(q))
    if wrong.any():
        place = wrong.argmax()
        raise InputError(
            f"H[{rows[place]}, {columns[place]}] is {values[place]}, not an element of GF({q}); "
            f"entries are integers from 0 to {q - 1}, and the option q sets a larger field"
        )
    present = values != 0
    rows, columns = rows[present], columns[present]
    if (repeat := first_repeat(rows, columns)) is not None:
        raise InputError(f"H[{rows[repeat]}, {columns[repeat]}] is given twice")
    return from_entries(shape, rows, columns, values[present])


def sound_entries(matrix: Any) -> sparse.coo_array:
    """Convert any sparse matrix to COO, and refuse one whose indices are damaged.

    SciPy would follow them unchecked, and crash.
    """
    try:
        if hasattr(matrix, "check_format"):
            matrix = matrix.copy()
            matrix.check_format(full_check=True)
            if (matrix.indptr[1:] < matrix.indptr[:-1]).any():
                raise ValueError("its index pointers fall")
        entries = matrix.tocoo()
        return sparse.coo_array((entries.data, (entries.row, entries.col)), shape=matrix.shape)
    except ValueError as error:
        raise InputError(f"H is not a valid sparse matrix: {error}") from None


def _entries(matrix: Any) -> tuple[tuple[int, int], np.ndarray, np.ndarray, np.ndarray]:
    """Return the shape of a dense or sparse matrix, and its entries' rows, columns and values."""
    if not sparse.issparse(matrix):
        try:
            matrix = np.asarray(matrix)
        except ValueError:
            raise InputError("H must be a matrix, but its rows differ in length") from None
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise InputError(
            f"H must be a two-dimensional array of numbers, not {matrix.dtype} of shape "
            f"{matrix.shape}"
        )
    check_size(*matrix.shape)
    if not sparse.issparse(matrix):
        rows, columns = np.nonzero(matrix)
        return matrix.shape, rows, columns, matrix[rows, columns]
    entries = sound_entries(matrix)
    return matrix.shape, entries.row, entries.col, entries.data


def binary_image(matrix: sparse.csr_array, field: Field) -> sparse.csr_array:
    """Replace each label with the p-by-p binary matrix that multiplies by it."""
    p = field.bits
    if p == 1:
        return matrix
    blocks = field.to_bits(field.product[:, 1 << np.arange(p)]).reshape(field.q, p, p)
    entry, bit_in, bit_out = np.nonzero(blocks[matrix.data])
    shape = (matrix.shape[0] * p, matrix.shape[1] * p)
    return from_entries(
        shape, owners(matrix)[entry] * p + bit_out, matrix.indices[entry] * p + bit_in
    )


def members(matrix: sparse.csr_array | sparse.csc_array, line: int) -> np.ndarray:
    """Return the columns in a row of a CSR matrix, or the rows in a column of a CSC one."""
    return matrix.indices[matrix.indptr[line] : matrix.indptr[line + 1]]
