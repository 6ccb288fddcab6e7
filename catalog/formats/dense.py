"""H written out in full: a table of its entries, or digits without spaces."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from catalog.base.errors import InputError
from catalog.base.limits import MAX_DENSE_CELLS, check_size
from catalog.base.phrasing import named
from catalog.core.code import Code
from catalog.core.field import field_of
from catalog.core.sparse import starts
from catalog.formats import cells
from catalog.formats.margins import CellAlphabet, body_of, size_line
from catalog.formats.reading import FileMatrix, ReadOptions
from catalog.formats.separators import SAMPLE_LINES
from catalog.formats.text import LineError, TextLine, TextTable

_BITS = re.compile("[01]+")
_AS_WRITTEN = re.compile("[0-9,]+")
_CELLS_AT_ONCE = 1 << 20


def is_bit_strings(lines: list[TextLine]) -> bool:
    """Return whether every line is one unbroken string of 0s and 1s."""
    return all(len(found := line.cells) == 1 and _BITS.fullmatch(found[0]) for line in lines)


def read(table: TextTable, options: ReadOptions) -> FileMatrix:
    field = field_of(options.q or 2, options.polynomial)
    q = field.q
    table = _with_digits_apart(table, q)
    sizes = size_line(table, options, shifts=False)
    is_exponents = options.labels == "exponents"
    alphabet = CellAlphabet(True, q - 1) if is_exponents else CellAlphabet(False, q)
    grid, notes = body_of(table, options, alphabet, sizes)
    values = dict.fromkeys(grid.texts, 0)
    for text in grid.in_use():
        if not (cells.is_empty(text) or alphabet.is_zero(text)):
            value = cells.as_integer(text)
            if value is None or not 0 <= value < q - is_exponents:
                line = grid.line_of(text)
                raise LineError(line.number, _not_an_element(line.integer(text), q, is_exponents))
            values[text] = int(field.powers[value]) if is_exponents else value
    entries = np.array([values[text] for text in grid.texts], np.uint8)[grid.cells]
    if sizes:
        _check_sizes(table, sizes, entries, q)
    notes += ("labels are exponents",) * is_exponents
    # We write H like this whatever its shape, and it must read back.
    is_ours = not (table.prose or table.comments or sizes) and all(
        _AS_WRITTEN.fullmatch(line.text) for line in table.lines[:SAMPLE_LINES]
    )
    return FileMatrix(
        as_sparse(entries.T if options.first == "columns" else entries),
        notes=notes,
        is_checked=True,
        may_be_transposed=not is_ours,
    )


def _with_digits_apart(table: TextTable, q: int) -> TextTable:
    """Split rows such as 110100 into cells. They may stand under a line of sizes."""
    start = int(len(table.lines) > 1 and len(table.lines[0].cells) == 2)
    rows = table.lines[start:]
    # No digit string is as short as one element of the field.
    if not is_bit_strings(rows) or max(len(line.cells[0]) for line in rows) <= len(str(q - 1)):
        return table
    apart = [TextLine(line.number, "\t".join(line.cells[0])) for line in rows]
    return replace(table, lines=table.lines[:start] + apart, tabbed=True)


def _check_sizes(table: TextTable, sizes: list[int], entries: np.ndarray, q: int) -> None:
    """Refuse a line of sizes that does not fit the entries below it."""
    line, (m, n) = table.lines[0].number, entries.shape
    if sorted(sizes[:2]) != sorted((m, n)):
        raise LineError(
            line,
            f"it has {len(sizes)} cells, so it is no row; but as sizes, {sizes[0]} and {sizes[1]} "
            f"do not fit the {m} rows of {n} below",
        )
    if len(sizes) == 3 and sizes[2] not in (q, np.count_nonzero(entries)):
        raise LineError(line, f"{sizes[2]} is neither q nor the number of entries")


def _not_an_element(value: Any, q: int, is_exponent: bool = False) -> str:
    if is_exponent:
        return f"the exponent {value} is outside 0 to {q - 2}; a zero entry is written -1"
    remedy = f"{named('q')} sets a larger field, and " * bool(value > 0)
    remedy += f"{named('labels', 'exponents')} reads exponents, and " * bool(value < 0 and q > 2)
    return f"the value {value} is outside 0 to {q - 1}; {remedy}{named('lifting')} reads shifts"


def read_array(content: FileMatrix, options: ReadOptions) -> FileMatrix:
    """Read a file's array of numbers as H. An error hints at what else the array may hold."""
    array, q = content.entries, field_of(content.q or options.q or 2).q
    values = array.data if sparse.issparse(array) else array
    wrong = ~np.isin(values, np.arange(q))
    if wrong.any():
        raise InputError(_not_an_element(values[wrong][0], q))
    array = array.T if options.first == "columns" else array
    if sparse.issparse(array):
        return replace(content, entries=array)
    return replace(content, entries=as_sparse(array.astype(np.uint8)), is_checked=True)


def as_sparse(entries: np.ndarray) -> sparse.csr_array:
    """Convert a dense matrix to CSR.

    It goes some rows at a time, since SciPy would hold two 64-bit indices for each entry.
    """
    m, n = entries.shape
    check_size(m, n, int(np.count_nonzero(entries)))
    step = _CELLS_AT_ONCE // n + 1
    bands = [entries[row : row + step] for row in range(0, m, step)]
    columns = np.concatenate([np.nonzero(band)[1].astype(np.int32) for band in bands])
    degrees = np.concatenate([np.count_nonzero(band, axis=1) for band in bands])
    labels = np.concatenate([band[band != 0] for band in bands])
    return sparse.csr_array((labels, columns, starts(degrees)), shape=(m, n))


def write(code: Code) -> bytes:
    if code.m * code.n > MAX_DENSE_CELLS:
        raise InputError(
            f"a dense file would hold {code.m * code.n:,} cells, past the limit of "
            f"{MAX_DENSE_CELLS:,}; use .alist or .mtx"
        )
    digits = np.array([str(value) for value in range(code.q)], object)
    rows = (",".join(digits[code.rows[[row]].toarray()[0]]) + "\n" for row in range(code.m))
    return "".join(rows).encode()
