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
from catalog.specifications.index import GROUP, StandardEntry, standards
from catalog.specifications.matrices import code_of, from_addresses

# The standard's check node degrees are nearly equal, but only when m is right. A wider spread than
# this points to a missing line or a wrong length.
MAX_DEGREE_SPREAD = 4


def read(table: TextTable, options: ReadOptions) -> FileMatrix:
    n, k = options.length, GROUP * len(table.lines)
    if n is None:
        raise OptionError("length", "a DVB address table needs the code length: 16200 or 64800")
    if n <= k or n % GROUP:
        problem = f"a DVB table of {len(table.lines)} lines needs a multiple of {GROUP} over {k}"
        lists = f"; if these are row lists, give {named('format', 'rows')}" * (not options.format)
        raise OptionError("length", f"{problem}, not {n}{lists}")
    m, step = n - k, (n - k) // GROUP
    table.check_no_row_taken_for_prose()
    if table.shape and table.shape[0] != len(table.lines):
        raise table.ends_early(f"exactly the {table.shape[0]} lines that it states")
    rows = [line.integers() for line in table.lines]
    is_counted = _starts_with_counts(table, rows)
    rows = [row[1 : row[0] + 1] for row in rows] if is_counted else rows
    notes = ("each line starts with its count",) * is_counted
    if atsc := _atsc_standard(rows, n):
        return FileMatrix(code_of(atsc).rows, 2, notes=(*notes, "a table of ATSC's type A"))
    widths = [len(row) for row in rows]
    addresses = np.concatenate(rows)
    lines = np.repeat([line.number for line in table.lines], widths)
    check_header(lines[0], m, n, GROUP * len(addresses))
    try:
        check_range(addresses, lines, 0, m - 1, "address")
    except LineError as error:
        raise LineError(error.args[0], f"{error.args[1]}, so {_other_causes()}") from None
    if (repeat := first_repeat(lines, addresses)) is not None:
        raise LineError(lines[repeat], "an address is listed twice")
    degrees = np.bincount(addresses % step, minlength=step)
    if options.format is None and (np.ptp(degrees) > MAX_DEGREE_SPREAD or not degrees.all()):
        raise InputError(
            f"line {lines[-1]}: {len(table.lines)} lines at length {n} give the check nodes uneven "
            f"degrees, so a line is missing or {_other_causes()}; {named('format', 'dvb')} reads "
            "it anyway"
        )
    return FileMatrix(from_addresses(rows, k, m), 2, notes=notes)


def _other_causes() -> str:
    return (
        f"{named('length')} is wrong, or it is a table of ATSC's type A, in two parts, which is "
        "read only if it is one of the standard's"
    )


def _atsc_standard(rows: list[list[int]], n: int) -> StandardEntry | None:
    """Return the code of ATSC's type A that has this table. It does not record its own parts."""
    for standard in standards().values():
        if standard.n == n and "staircase" in standard.table:
            own = [
                list(map(int, line.split())) for line in standard.table["addresses"].splitlines()
            ]
            if list(map(sorted, own)) == list(map(sorted, rows)):
                return standard
    return None


def starts_with_count(row: list[int]) -> bool:
    """Return whether a row could be a count, that many addresses, and then only zeros."""
    return 0 < row[0] < len(row) and not any(row[row[0] + 1 :])


def _starts_with_counts(table: TextTable, rows: list[list[int]]) -> bool:
    """Return whether every row starts with its count. Raise if most do, but not all."""
    counted = list(map(starts_with_count, rows))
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
    table = [line[::-1] if starts_with_count(line) else line for line in table]
    return "".join(" ".join(map(str, line)) + "\n" for line in table).encode()
