"""Convert between H and a generator matrix. Each is a basis of the other's null space."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from catalog.base.errors import InputError
from catalog.base.limits import MAX_DENSE_CELLS, check_size
from catalog.core.code import Code
from catalog.core.sparse import from_entries
from catalog.formats.dense import as_sparse
from catalog.link.encoder import Encoder, MessageFirstEncoder

_WORDS_AT_ONCE = 256


def generator_of(code: Code, positions: Any = None) -> Code:
    """Return the matrix that `Encoder` multiplies by, with the code's field and puncturing."""
    if code.k == 0:
        raise InputError("the code holds only the zero word, so it has no generator matrix")
    _check_cells(code)
    return _with_rows(code, _encoded_unit_vectors(Encoder(code, positions)))


def parity_checks_of(generator: Code) -> Code:
    """Return the code that the rows of `generator` span. [I P] gives the usual H = [P' I]."""
    rows = _from_unit_columns(generator)
    if rows is None and generator.k:
        _check_cells(generator)
        # Mirrored, so that the identity comes last where it can.
        mirrored = Code.from_matrix(
            generator.rows[:, ::-1], q=generator.q, polynomial=generator.polynomial
        )
        rows = _encoded_unit_vectors(MessageFirstEncoder(mirrored))[::-1, ::-1]
        rows.sort_indices()
    if rows is None:
        raise InputError(
            f"its {generator.m} rows span every word of length {generator.n}, so H would "
            "have no rows; a generator matrix has a row for each message symbol"
        )
    return _with_rows(generator, rows)


def _check_cells(code: Code) -> None:
    if code.k * code.n > MAX_DENSE_CELLS:
        raise InputError(
            f"a generator matrix is dense, and {code.k:,} rows of {code.n:,} are past the limit "
            f"of {MAX_DENSE_CELLS:,} cells"
        )


def _with_rows(code: Code, rows: sparse.csr_array) -> Code:
    return replace(code, rows=rows, declared_circulant=None)


def _encoded_unit_vectors(encoder: Encoder) -> sparse.csr_array:
    """Return the generator matrix whose rows are the encoder's codewords for the unit messages."""
    k = len(encoder.information_positions)
    words = np.empty((k, encoder.code.n), np.uint8)
    for first in range(0, k, _WORDS_AT_ONCE):
        units = np.eye(min(_WORDS_AT_ONCE, k - first), k, first, np.uint8)
        words[first : first + _WORDS_AT_ONCE] = encoder.encode(units)
    return as_sparse(words)


def _from_unit_columns(generator: Code) -> sparse.csr_array | None:
    """Read H off a generator matrix without elimination, if each row has a column to itself.

    Returns None otherwise, and for a square matrix.
    """
    columns, field = generator.columns, generator.field
    single = np.flatnonzero(generator.symbol_degrees == 1)
    owners, first = np.unique(columns.indices[columns.indptr[single]], return_index=True)
    if len(owners) < generator.m or generator.m == generator.n:
        return None
    message = single[first]
    parity = np.setdiff1d(np.arange(generator.n), message)
    part, checks = columns[:, parity].tocoo(), np.arange(len(parity))
    check_size(len(parity), generator.n, part.nnz + len(parity))
    scales = field.inverse[columns.data[columns.indptr[message]]]
    return from_entries(
        (len(parity), generator.n),
        np.concatenate([part.col, checks]),
        np.concatenate([message[part.row], parity]),
        np.concatenate([field.product[scales[part.row], part.data], np.ones_like(checks)]),
    )
