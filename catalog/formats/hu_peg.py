"""The output of Hu's PEG program: n, m and a width, then each row's columns padded with zeros.

The header is three lines, or one line padded to the width.
"""

import numpy as np

from catalog.formats.cells import as_integer
from catalog.formats.reading import FileMatrix, ReadOptions, check_header, checked_entries
from catalog.formats.text import LineError, TextTable


def recognises(table: TextTable) -> bool:
    widths = table.widths
    if widths[0] == 1:
        return len(widths) > 2 and widths[1] == widths[2] == 1
    if widths[0] < 3 or len(widths) < 2 or widths[1] != widths[0]:
        return False
    n, m, width, *padding = (as_integer(cell) for cell in table.lines[0].cells)
    return width == widths[0] < (n or 0) and (m or 0) > 0 and set(padding) <= {0}


def read(table: TextTable, options: ReadOptions) -> FileMatrix:
    values, numbers = table.numbers_and_lines
    header_lines = 3 if len(table.lines[0].cells) == 1 else 1
    if len(values) < 3:
        raise table.ends_early("a whole header")
    n, m, width = values[:3].tolist()
    check_header(numbers[0], m, n)
    lines = table.lines[header_lines:]
    if len(lines) < m:
        raise table.ends_early(f"{m - len(lines)} of its {m} rows")
    if len(lines) > m:
        raise LineError(lines[m].number, f"the header announces only {m} rows")
    columns = np.array([line.integers(width, "the header's width") for line in lines])
    rows = np.nonzero(columns)[0]
    where = np.array([line.number for line in lines])[rows]
    return FileMatrix(checked_entries((m, n), rows + 1, columns[columns != 0], where), 2)
