"""5G NR base-graph tables (3GPP TS 38.212, 5.3.2): row, column, and a shift for each of 8 sets."""

from catalog.base.options import OptionError
from catalog.core.circulants import lift
from catalog.formats.cells import as_integer
from catalog.formats.reading import FileMatrix, ReadOptions
from catalog.formats.text import LineError, TextLine, TextTable
from catalog.specifications.index import NR_PUNCTURED_BLOCKS, NR_SETS

SETS = 8
# Rows, columns and entries of each base graph.
BASE_GRAPHS = {(46, 68, 316): 1, (42, 52, 197): 2}


def _entry_lines(table: TextTable) -> list[TextLine]:
    """Return the table's lines without the heading that numbers the lifting sets."""
    return table.lines[1:] if len(table.lines[0].cells) == SETS else table.lines


def recognises(table: TextTable) -> bool:
    lines = _entry_lines(table)
    if len(lines) < 2 or len(lines[0].cells) != 10 or len(lines[1].cells) not in (9, 10):
        return False
    first, second = (list(map(as_integer, line.cells)) for line in lines[:2])
    return first[:2] == [0, 0] and second[:-8] in ([1], [0, 1])


def read(table: TextTable, options: ReadOptions) -> FileMatrix:
    size = options.lifting
    if size is None or size not in NR_SETS:
        sizes = ", ".join(map(str, NR_SETS))
        raise OptionError("lifting", f"a 5G table needs one of the standard's sizes: {sizes}")
    if options.published_size:
        raise OptionError("scale", "a 5G table is always reduced modulo Z")
    shifts: dict[tuple[int, int], int] = {}
    row = -1
    for line in _entry_lines(table):
        # A row's number may be given on its first line only.
        if len(line.cells) == 9:
            column, *by_set = line.integers()
        else:
            row, column, *by_set = line.integers(10, "row, column and eight shifts")
        if not (0 <= row < 46 and 0 <= column < 68 and 0 <= min(by_set) <= max(by_set) < 384):
            raise LineError(line.number, "a row, column or shift is outside the standard's range")
        if (row, column) in shifts:
            raise LineError(line.number, "an entry is listed twice")
        shifts[row, column] = by_set[NR_SETS[size]] % size
    rows, columns = (max((block[axis] for block in shifts), default=0) + 1 for axis in (0, 1))
    if (rows, columns, len(shifts)) not in BASE_GRAPHS:
        raise table.ends_early(f"a whole base graph: it has {len(shifts)} entries, not 316 or 197")
    matrix = lift((rows, columns), [(*block, shift) for block, shift in shifts.items()], size)
    note = f"base graph {BASE_GRAPHS[rows, columns, len(shifts)]}, set {NR_SETS[size]}"
    punctured = tuple(range(NR_PUNCTURED_BLOCKS * size))
    return FileMatrix(matrix, 2, punctured=punctured, circulant=size, notes=(note,))
