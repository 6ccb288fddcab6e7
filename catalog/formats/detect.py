"""Tell a table's format from its content. The file's name is never consulted."""

from catalog.base.errors import InputError
from catalog.base.phrasing import counted, named
from catalog.core.field import DEFAULT_POLYNOMIALS
from catalog.formats import cells, dense, hu_peg, matrix_market, nr_table, separators, shift_matrix
from catalog.formats.reading import ReadOptions
from catalog.formats.text import TextTable

# A 5G table has at least 197 lines, so a short one of ten columns is something else.
FEWEST_5G_LINES = 100


def text_format(table: TextTable, options: ReadOptions) -> str:
    """Return the name of the table's format, or raise with the options that would settle it."""
    if matrix_market.banner(table):
        return "mtx"
    if shift_matrix.remark(table):
        return "qc"
    if dense.is_bit_strings(table.lines):
        return "dense"
    is_rectangular = _has_equal_widths(table)
    if not (is_rectangular and len(table.lines) < FEWEST_5G_LINES) and nr_table.recognises(table):
        return "5g"
    name = (
        None
        if table.is_enclosed and is_rectangular
        else _list_format(table, options, is_rectangular)
    )
    return name or _table_format(table, options, is_rectangular)


def _has_equal_widths(table: TextTable) -> bool:
    """Return whether the lines have equally many cells, with blank ones counted or without."""
    if len(set(table.widths)) == 1:
        return True
    try:
        split = separators.splitter(table, table.lines)
        return len({len(split(line)) for line in table.lines[: separators.SAMPLE_LINES]}) == 1
    except InputError:
        return False


def _has_equal_widths_below(table: TextTable) -> bool:
    """Return whether the lines after the first have equally many cells."""
    return _has_equal_widths(TextTable(table.lines[1:], tabbed=table.tabbed))


def _list_format(table: TextTable, options: ReadOptions, is_rectangular: bool) -> str | None:
    """Return the format if a header announces lists of indices (an alist or Hu's), or else None."""
    widths = table.widths
    n, m, *_ = [cells.as_integer(cell) or 0 for cell in table.lines[0].cells[:3]] + [0]
    expects_cells = bool(options.lifting or (options.q or 2) > 2)
    if widths[:4] == [2, 2, n, m] and not (is_rectangular and (expects_cells or n * m == 1)):
        return "alist"
    if widths[0] == 3 and _is_labelled_alist(table, n, m):
        return "nb-alist"
    if is_rectangular and (expects_cells or _is_mostly_bits(table)):
        return None
    if hu_peg.recognises(table):
        return "peg"
    if widths[:2] in ([2], [2, 2]) and _is_alist(table, n, m):
        return "alist"
    is_sized_table = expects_cells and len(set(widths[1:])) == 1
    if options.lifting or is_sized_table or _is_mostly_bits(table):
        return None
    return "alist" if _is_wrapped_alist(table) else None


def _table_format(table: TextTable, options: ReadOptions, is_rectangular: bool) -> str:
    """Return "qc", "dense" or "dvb" for a table that is in none of the list formats."""
    if options.lifting:
        return "qc"
    header = [cells.as_integer(cell) or 0 for cell in table.lines[0].cells[:4]]
    if (options.q or 2) > 2:
        return "dense"
    if len(header) == 3 and min(header) > 0 and _fits_shift_header(table, header):
        is_whole = len(table.lines) - 1 in (*header[:2], header[1] + 1) and _has_equal_widths_below(
            table
        )
        return "qc" if is_whole or not options.length else "dvb"
    if _is_mostly_bits(table):
        return "dense"
    sample = {cell for line in table.lines[: separators.SAMPLE_LINES] for cell in line.cells}
    if not table.prose_among_numbers() and any(map(_is_shift_only, sample)):
        return "qc"
    if options.length:
        return "dvb"
    raise InputError(_not_recognised(table, is_rectangular))


def _is_shift_only(cell: str) -> bool:
    """Return whether only a shift matrix has such a cell: a negative number, a mark or a sum."""
    is_negative = (cells.as_integer(cell) or 0) < 0
    return is_negative or cells.is_empty(cell) or ("&" in cell and cells.is_numeric(cell))


def _not_recognised(table: TextTable, is_rectangular: bool) -> str:
    fewest, most = min(table.widths), max(table.widths)
    numbers = f"{fewest} to " * (most > fewest) + counted(most, "number")
    seen = f"{counted(len(table.lines), 'line')} of {numbers}"
    seen += f", starting {table.lines[0].excerpt}"
    if line := table.prose_among_numbers():
        return f"not recognised: it has {seen}, with text among them, as in line {line.number}"
    lists = f"{named('format', 'rows')} for row lists"
    if is_rectangular and most in (2, 3):
        lists += f", or {named('format', 'edges')} for an edge list"
    if not is_rectangular:
        return f"not recognised: it has {seen}; give {named('length')} for a DVB table, or {lists}"
    return (
        f"not recognised: it has {seen}; for circulant shifts, GF(q) entries or DVB addresses "
        f"give {named('lifting')}, {named('q')} or {named('length')}, or else {lists}"
    )


def _is_mostly_bits(table: TextTable) -> bool:
    """Return whether nearly all of the first cells are 0 or 1, headings aside.

    A few others are allowed, so that one bad cell of a dense matrix is reported on its own line.
    """
    rows = [line.cells[:200] for line in table.lines[: separators.SAMPLE_LINES]]
    if len(rows) > 1 and len(rows[0]) in (2, 3) and not _are_bits(rows[0]):
        rows = rows[1:]
    if len(rows) > 1 and cells.counts_up(rows[0][1:]) and not _are_bits(rows[0]):
        rows = rows[1:]
    if len(rows) > 1 and len(rows[0]) > 2 and cells.counts_up(rows[0]):
        rows = rows[1:]
    labels = [row[0] for row in rows]
    if max(map(len, rows)) > 2 and (cells.counts_up(labels) or all(map(cells.is_word, labels))):
        rows = [row[1:] for row in rows]
    if all(len(row) == 1 and len(row[0]) > 2 for row in rows) and len(table.lines[0].cells) == 2:
        rows = [list(row[0][:200]) for row in rows]
    found = [cell for row in rows for cell in row if not cells.is_empty(cell)]
    others = [cell for cell in found if cells.as_integer(cell) not in (0, 1)]
    return len(others) <= max(len(found) // 50, any(map(cells.is_word, others)))


def _are_bits(row: list[str]) -> bool:
    return all(cells.as_integer(cell) in (0, 1) for cell in row)


def _is_labelled_alist(table: TextTable, n: int, m: int) -> bool:
    """Return whether a table with a header of three numbers is a non-binary alist.

    A shift matrix has such a header too, but rows of one width follow it instead of degrees.
    """
    q, widths = cells.as_integer(table.lines[0].cells[2]) or 0, table.widths[1:4]
    if not widths or not n >= 1 <= m or q < 2 or q & (q - 1):
        return False
    if len(table.lines) <= m + 2 and _has_equal_widths_below(table):
        return False
    if q not in DEFAULT_POLYNOMIALS:
        return widths[:2] == [n, m] != [m, n] or widths == [2, n, m]
    is_longer = len(table.lines) > n + 2 and not _has_equal_widths(table)
    return widths[:2] in ([n, m], [2, n]) or (widths[0] == 2 and is_longer)


def _is_alist(table: TextTable, n: int, m: int) -> bool:
    """Return whether the table is an alist that is damaged or has no degrees, rather than an edge
    list or a table of two columns.
    """
    widths = table.widths
    if min(n, m) < 1 or (len(widths) > 2 and _is_mostly_bits(table)):
        return False
    return len(widths) < 4 or len(widths) == n + 2 or widths[2] == n > 2 or max(widths) > 2


def _fits_shift_header(table: TextTable, header: list[int]) -> bool:
    """Return whether the lines below fit `header`, read as a shift matrix's `columns rows Z`."""
    if len(table.lines) == 1:
        return max(header) > 1
    if table.is_enclosed and len(set(table.widths)) == 1:
        return False
    try:
        split = separators.splitter(table, table.lines[1:])
        widths = [len(split(line)) for line in table.lines[1:3]] + table.widths[1:3]
    except InputError:
        return False
    if table.widths[1] == 3 and set(widths) == {3}:
        return header[0] == 3 and len(table.lines) - header[1] in (1, 2)
    fitting = set(widths) & set(header[:2])
    if (
        max(fitting, default=0) < 3
        and len(set(table.widths[1:])) > 1
        and not _has_equal_widths_below(table)
    ):
        return False
    # Three ones, then blanks, are a row of H.
    return bool(fitting) and not (max(header) == 1 and _has_equal_widths(table))


def _is_wrapped_alist(table: TextTable) -> bool:
    """Return whether the table is an alist that was pasted with its line ends lost or moved.

    Its two lists of degrees still have equal sums.
    """
    n, m, *_ = [
        cells.as_integer(cell) or 0 for line in table.lines[:2] for cell in line.cells[:2]
    ] + [0]
    if min(n, m) < 1 or n * m == 1 or sum(table.widths) < 4 + n + m:
        return False
    try:
        values = table.numbers_and_lines[0]
    except InputError:
        return False
    first, second = values[4 : 4 + n], values[4 + n : 4 + n + m]
    return bool(values.min() >= 0 and first.sum() == second.sum() and first.max() == values[2])
