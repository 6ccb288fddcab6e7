"""DVB-S2 address tables (ETSI EN 302 307): a line of check addresses for each 360 message bits.

Bit j of a line's group joins each address plus j m / 360, modulo m. The parity is a staircase.
Tables in programs often start each line with its count, and may pad it with zeros.
"""

import numpy as np

from catalog.base.errors import InputError
from catalog.base.options import OptionError
from catalog.base.phrasing import named
from catalog.core.code import Code
from catalog.core.sparse import first_repeat
from catalog.formats.reading import FileMatrix, ReadOptions, check_header, check_range
from catalog.formats.text import LineError, TextTable
from catalog.specifications.index import GROUP
from catalog.specifications.matrices import from_addresses

# The standard's check node degrees are nearly equal, but only when m is right. A wider spread than
# this points to a missing line or a wrong length.
MAX_DEGREE_SPREAD = 4


def read(table: TextTable, options: ReadOptions) -> FileMatrix:
    n, k = options.length, GROUP * len(table.lines)
    if n is None:
        raise OptionError("length", "a DVB address table needs the code length: 16200 or 64800")
    if n <= k or n % GROUP:
        raise OptionError("length", f"this table needs a multiple of {GROUP} over {k}, not {n}")
    m, step = n - k, (n - k) // GROUP
    table.check_no_row_taken_for_prose()
    if table.shape and table.shape[0] != len(table.lines):
        raise table.ends_early(f"exactly the {table.shape[0]} lines that it states")
    rows = [line.integers() for line in table.lines]
    is_counted = _starts_with_counts(table, rows)
    rows = [row[1 : row[0] + 1] for row in rows] if is_counted else rows
    widths = [len(row) for row in rows]
    addresses = np.concatenate(rows)
    lines = np.repeat([line.number for line in table.lines], widths)
    check_header(lines[0], m, n, GROUP * len(addresses))
    check_range(addresses, lines, 0, m - 1, "address")
    if (repeat := first_repeat(lines, addresses)) is not None:
        raise LineError(lines[repeat], "an address is listed twice")
    degrees = np.bincount(addresses % step, minlength=step)
    if options.format is None and (np.ptp(degrees) > MAX_DEGREE_SPREAD or not degrees.all()):
        raise InputError(
            f"line {lines[-1]}: {len(table.lines)} lines at length {n} give uneven check degrees, "
            f"so a line is missing or {named('length')} is wrong; {named('format', 'dvb')} reads "
            "it anyway"
        )
    notes = ("each line starts with its count",) * is_counted
    return FileMatrix(from_addresses(rows, k, m), 2, notes=notes)


def _is_counted(row: list[int]) -> bool:
    """Return whether a row could be a count, that many addresses, and then only zeros."""
    return 0 < row[0] < len(row) and not any(row[row[0] + 1 :])


def _starts_with_counts(table: TextTable, rows: list[list[int]]) -> bool:
    """Return whether every row starts with its count. Raise if most do, but not all."""
    counted = list(map(_is_counted, rows))
    if not all(counted) and sum(counted) >= max(2, len(rows) / 2):
        line = table.lines[counted.index(False)]
        raise LineError(line.number, "the other lines start with their counts, but this does not")
    return all(counted)


def write(code: Code) -> bytes:
    m, k = code.m, code.n - code.m
    table = []
    if code.q == 2 and k > 0 and not (k % GROUP or m % GROUP):
        table = [code.columns[:, [column]].indices.tolist() for column in range(0, k, GROUP)]
    if not (table and all(table)) or (from_addresses(table, k, m) != code.rows).nnz:
        raise InputError(
            f"H is not of DVB's form, with groups of {GROUP} columns and a staircase; use .alist"
        )
    # A first address must not pass for a count.
    table = [line[::-1] if _is_counted(line) else line for line in table]
    return "".join(" ".join(map(str, line)) + "\n" for line in table).encode()
