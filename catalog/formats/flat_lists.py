"""Cut one flat list of cells into rows. Its lines may be its rows, or may only wrap."""

import math
import re
from dataclasses import replace

from catalog.base.errors import InputError
from catalog.base.limits import MAX_EDGES
from catalog.base.options import OptionError
from catalog.base.phrasing import named
from catalog.formats.reading import ReadOptions
from catalog.formats.text import LineError, TextLine, TextTable

_REPEAT = re.compile(r"(?<![^\t])(\d{1,9})\*(-?\d{1,9})(?![^\t])")


def _with_rows_of(table: TextTable, width: int, by_columns: bool = False) -> TextTable:
    """Cut the cells into runs of `width`, which become the rows, or else the columns."""
    for line in table.lines:
        if "\t\t" in line.text.strip() if table.tabbed else re.search("[,;] *+[,;]", line.text):
            raise LineError(line.number, "a flat list cannot have a blank cell; write a dash in it")
    found = [cell for line in table.lines for cell in line.cells]
    numbers = [line.number for line in table.lines for _ in line.cells]
    if len(found) % width:
        raise table.ends_early(f"a whole last row: {len(found)} cells do not fill rows of {width}")
    rows = (
        [slice(at, None, width) for at in range(width)]
        if by_columns
        else [slice(at, at + width) for at in range(0, len(found), width)]
    )
    lines = [TextLine(numbers[row.start], "\t".join(found[row])) for row in rows]
    return replace(table, lines=lines, tabbed=True, is_enclosed=True, is_flat=False, shape=None)


def with_width(table: TextTable, width: int | str | None) -> TextTable:
    """Apply the option `width`."""
    if isinstance(width, int):
        return _with_rows_of(table, width)
    return replace(table, is_flat=False, shape=None) if width and table.is_flat else table


def _with_repeats(table: TextTable) -> TextTable:
    """Write out the repeats of Fortran's data statement, in which 3*0 is three zeros."""
    counts = (int(found[1]) for line in table.lines for found in _REPEAT.finditer(line.text))
    if sum(counts) > MAX_EDGES:
        raise InputError(f"it repeats more cells than the limit of {MAX_EDGES:,}")
    lines = [
        TextLine(number, _REPEAT.sub(lambda found: "\t".join([found[2]] * int(found[1])), text))
        for number, text in table.lines
    ]
    return replace(table, lines=lines)


def as_declared(
    table: TextTable, factors: list[list[int]], is_fortran: bool, options: ReadOptions
) -> TextTable:
    """Apply a declaration's dimensions, the fastest last. Each is a product, with 0 if not known.

    Two dimensions cut a flat list. One of `rows * columns` only confirms its lines, since nothing
    fixes the order of a product.
    """
    sizes = [math.prod(size) for size in factors]
    if not table.is_flat:
        if len(sizes) != 2:
            return table
        return replace(table, shape=(sizes[0] or len(table.lines), sizes[1] or table.widths[0]))
    table = _with_repeats(table) if is_fortran else table
    count = sum(table.widths)
    if sizes and math.prod(sizes) not in (0, count):
        raise table.ends_early(f"exactly its {math.prod(sizes)} cells")
    if options.width:
        return table
    if len(sizes) > 2:
        raise InputError(f"it has {len(sizes)} dimensions, and a matrix has two")
    if len(sizes) == 2 and sizes[1]:
        # Fortran stores a matrix by columns. Lists of indices are its columns as they stand.
        is_grid = options.format not in ("rows", "edges", "dvb") and not options.length
        is_tall = count > sizes[1] ** 2 and not options.first
        return _with_rows_of(table, sizes[1], is_fortran and is_grid and is_tall)
    if len(sizes) == 1 and len(factors[0]) == 2 and (width := factors[0][1]):
        is_confirmed = set(table.widths) == {width}
        return replace(table, is_flat=not is_confirmed, shape=(count // width, width))
    return table


def _are_ascending_lists(table: TextTable) -> bool:
    """Return whether each line ascends up to its padding, and no two or more always do together."""
    rows = [line.integers() for line in table.lines]
    for row in rows:
        while len(row) > 1 and row[-1] <= 0:
            row.pop()
    if not all(row and row == sorted(set(row)) for row in rows):
        return False
    falls = [place for place in range(1, len(rows)) if rows[place][0] <= rows[place - 1][-1]]
    return math.gcd(len(rows), *falls) == 1 and 2 * len(falls) >= len(rows) - 1


def check_lines_are_rows(table: TextTable, form: str, options: ReadOptions) -> None:
    """Refuse a flat list unless its lines are evidently the rows of a table in format `form`.

    The other formats have counts or sizes that a wrapped list would contradict.
    """
    if not table.is_flat or form not in ("rows", "qc", "dense", "csv"):
        return
    widths = set(table.widths)
    could_be_rows = table.shape is None and len(table.lines) > 1
    if form == "rows":
        if could_be_rows and _are_ascending_lists(table):
            return
        as_lines = named("width", "lines")
    else:
        could_be_rows = could_be_rows and len(widths) == 1
        if could_be_rows and options.format:
            return
        as_lines = named("format", form) if could_be_rows else named("width", "lines")
    example = table.shape and table.shape[1]
    raise OptionError(
        "width",
        f"line {table.lines[0].number}: it is one flat list of {sum(table.widths)} cells, whose "
        "lines may only wrap; say how many make a row"
        + f", as with {named('width', example)}" * bool(example)
        + f", or give {as_lines} if each line is a row",
    )
