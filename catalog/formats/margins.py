"""Remove what surrounds a matrix: a line of sizes, headings, row numbers and blank padding.

Each is taken off only on evidence. Where a row could be a heading or a part of the matrix, the file
is refused, and the message names the option that settles it.
"""

import re
import string
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from catalog.base.options import OptionError
from catalog.base.phrasing import counted, named
from catalog.formats import cells, separators
from catalog.formats.grid import Grid, grid_of, with_commas_resolved
from catalog.formats.reading import ReadOptions
from catalog.formats.text import LineError, TextLine, TextTable, not_a_row

_INDEX_TITLE = re.compile(r"|#|i|j|r|no\.?|idx|id|index|rows?|checks?|unnamed: 0|.*[\\/].*", re.I)
_SIZE_IN_WORDS = re.compile(r"(?<![\d.])(\d{1,9})(?: rows)? ?(?:x|×|by) ?(\d{1,9})\b")
_SERIES = re.compile(r"(\D*+)(\d{1,9})(\D*+)")


class CellAlphabet(NamedTuple):
    """What the cells hold: shifts or field elements, below `size` if that is known."""

    shifts: bool
    size: int | None

    def is_zero(self, text: str) -> bool:
        """Return whether this is the number that marks an empty place: 0, or a negative shift."""
        value = cells.as_integer(text)
        return value is not None and (value < 0 if self.shifts else value == 0)

    def excludes(self, count: list[str]) -> bool:
        """Return whether cells that count up end on a value too large to be an entry."""
        return self.size is not None and (cells.as_integer(count[-1]) or 0) >= self.size

    def rarely_counts(self, length: int) -> bool:
        """Return whether so many entries would hardly count up by chance."""
        is_unlikely = (self.size or 256) ** min(length, 9) > 256
        return (length >= 3 or is_unlikely) if self.shifts else length >= 3 and is_unlikely


class TableBody(NamedTuple):
    """The cells of the matrix itself, with notes on what was removed around them."""

    grid: Grid
    notes: tuple[str, ...]


def size_line(table: TextTable, options: ReadOptions, shifts: bool) -> list[int] | None:
    """Return the two or three sizes on the first line, or None if that line is no line of sizes."""
    first, *rest = table.lines
    sizes = [cells.as_integer(cell) or 0 for cell in first.cells]
    if len(sizes) not in (2, 3) or min(sizes) < 1:
        return None
    if not rest:
        return sizes if shifts and len(sizes) == 3 and options.lifting is None else None
    split = separators.splitter(table, rest)
    rows = [
        [bool(cell.strip()) for cell in split(line)] for line in rest[: separators.SAMPLE_LINES]
    ]
    fields = [bool(cell.strip()) for cell in split(first)]
    equally_wide = [row for row in rows if len(row) == len(fields)]
    if equally_wide and any(fields) and np.ptp(np.flatnonzero(fields)) >= len(sizes):
        return None
    if is_equally_wide := 2 * len(equally_wide) > len(rows):
        used = np.flatnonzero(np.any([fields, *equally_wide], axis=0))
        width = used[-1] + 1 - used[0] if len(used) > len(sizes) else len(used)
        if not all(fields[used[0] : used[0] + len(sizes)]):
            return None
    else:
        width = Counter(map(sum, rows)).most_common(1)[0][0]
        width = max(width, *map(len, rows)) if len(set(map(tuple, rows))) > 1 else width
    if is_equally_wide or width == len(sizes):
        return (
            None if table.is_enclosed else _sizes_like_a_row(table, options, shifts, sizes, width)
        )
    numbers_columns = width == len(sizes) + 1 and cells.counts_up(first.cells)
    return None if numbers_columns and width not in sizes[:2] else sizes


def _sizes_like_a_row(
    table: TextTable, options: ReadOptions, shifts: bool, sizes: list[int], width: int
) -> list[int] | None:
    """Return the sizes if a first line that is as wide as the rows holds them, or else None.

    It may be that wide by ending in blanks. It is taken as sizes if they fit the rows below.
    """
    below = len(table.lines) - 1
    if len(sizes) == 3:
        fits = [width, below] in (sizes[:2], [sizes[0], sizes[1] + 1])
        if width > 3 and width in sizes[:2]:
            fits = fits or below in sizes[:2] or options.lifting in (None, sizes[2])
        is_header = shifts or (width > 3 and sizes[2] == options.q)
        return sizes if fits and is_header and options.headings != "none" else None
    fits = sorted(sizes) == sorted((below, width))
    if fits and width > 2:
        return None if options.headings == "none" else sizes
    is_ambiguous = (fits and shifts) or (width > 2 and width in sizes)
    if is_ambiguous and options.headings is None:
        raise OptionError(
            "headings",
            f"line {table.lines[0].number} could be a row, or the sizes; give "
            f"{named('headings', 'none')} or {named('headings', 'top')}",
        )
    return None


def body_of(
    table: TextTable, options: ReadOptions, alphabet: CellAlphabet, sizes: list[int] | None
) -> TableBody:
    """Return the matrix in a table, without its headings and padding.

    If `sizes` are given, the table's first line is the one that holds them.
    """
    lines = table.lines[1:] if sizes else table.lines
    if not lines:
        raise table.ends_early("its rows")
    table = replace(table, lines=lines)
    table.check_no_prose_among_numbers()
    split = separators.splitter(table, lines)
    grid = grid_of(lines, _with_blank_corner(lines, split, table.is_enclosed), alphabet.is_zero)
    notes: tuple[str, ...] = ()
    if table.is_enclosed:
        if options.headings not in (None, "none"):
            grid, notes = _without_headings(grid, *_stated_headings(grid, options, None))
    else:
        heading = _heading_above(table, split, grid.width)
        if not sizes:
            table.check_no_row_taken_for_prose(heading.line if heading else None)
            if not grid.cells[1:, grid.cells.any(axis=0)].all():
                _check_no_sparse_row_taken_for_prose(table, split, grid.width, heading)
        is_counted = grid.width in (sizes or [])[:2] or bool(heading and heading.is_series)
        padded, grid = grid, _without_padding(grid, table, alphabet, is_counted, bool(sizes))
        blanks = padded.width - grid.width + len(table.blank_rows)
        if options.headings:
            grid, notes = _without_headings(grid, *_stated_headings(grid, options, heading))
        else:
            grid, notes = _without_headings(
                grid, *_found_headings(grid, heading, alphabet, bool(sizes))
            )
        skipped = counted(blanks, "blank row or column", "blank rows or columns")
        notes += (f"skipped {skipped}",) * bool(blanks)
    grid = with_commas_resolved(grid, alphabet.shifts)
    _check_empty_places(grid, table, options, alphabet)
    _check_stated_shape(grid, table)
    return TableBody(grid, notes)


def _with_blank_corner(
    lines: list[TextLine], split: separators.Splitter, is_enclosed: bool
) -> separators.Splitter:
    """Return a splitter that adds the missing blank cell above a column of row numbers.

    A printed data frame has nothing there, not even a separator. Other tables keep `split`.
    """
    if is_enclosed or len(lines) < 2:
        return split
    top = [cell.strip() for cell in split(lines[0])]
    if len(top) < 2 or not cells.counts_up(top):
        return split
    below = [split(line) for line in lines[1 : separators.SAMPLE_LINES]]
    left = [row[0].strip() for row in below if len(row) == len(top) + 1]
    if len(left) < len(below) or not (cells.counts_up(left) or _are_names(left)):
        return split
    return lambda line: ["", *top] if line is lines[0] else split(line)


class _Heading(NamedTuple):
    """A line of column names.

    `is_series` says that they count the columns, as c0, c1, c2 do. `numbers_rows` says whether the
    first column holds row numbers, and is None if the names do not tell.
    """

    line: TextLine
    is_series: bool
    numbers_rows: bool | None


def _heading_above(table: TextTable, split: separators.Splitter, width: int) -> _Heading | None:
    """Return the last line of prose above the numbers, if it names their `width` columns."""
    above = [line for line in table.prose if line.number < table.lines[0].number]
    if not above:
        return None
    line = above[-1]
    fields = [cell.strip().strip("'\"") for cell in split(line)]
    names = [name for name in fields if name]
    if len(names) < 2 or not (_are_names(names) or (len(names) > 2 and cells.counts_up(names[1:]))):
        return None
    _check_order(line, names)
    if _is_series(names):
        if len(fields) == width - 1 or (len(fields) == width and not fields[0]):
            return _Heading(line, True, True)
        if len(names) == width or len(fields) == width:
            return _Heading(line, len(names) == width, False)
        if len(names) > width:
            raise LineError(line.number, f"it names {len(names)} columns, but there are {width}")
    if len(fields) != width:
        return None
    is_series = len(names) > 2 and (_is_series(names[1:]) or cells.counts_up(names[1:]))
    numbers_rows = is_series or _INDEX_TITLE.fullmatch(fields[0])
    return _Heading(line, is_series and len(names) == width, True if numbers_rows else None)


def _check_order(line: TextLine, names: list[str]) -> None:
    """Refuse numbered column names that are out of order, since columns are read as they stand."""
    numbers = [found for name in names if (found := _SERIES.fullmatch(name))]
    is_one_series = len({found[1] for found in numbers}) == 1 and len(numbers) > len(names) - 2
    steps = np.diff([int(found[2]) for found in numbers])
    if (
        is_one_series
        and len(numbers) > 2
        and ((steps != 1).any() or (len(numbers) < len(names) and _SERIES.fullmatch(names[0])))
    ):
        raise LineError(line.number, "the headings do not number the columns in order")


def _are_names(texts: list[str]) -> bool:
    """Return whether the texts are distinct words that each start with a letter."""
    return len(set(texts)) == len(texts) and all(
        cells.is_word(text) and any(map(str.isalpha, text[:1])) for text in texts
    )


def _is_series(names: list[str]) -> bool:
    """Return whether the names form a series, such as c0, c1, c2 or A, B, C."""
    if all(len(name) <= 2 and name.isalpha() for name in names):
        return string.ascii_uppercase.startswith("".join(names[:26]).upper())
    parts = [found for name in names if (found := _SERIES.fullmatch(name))]
    stems = {(found[1], found[3]) for found in parts}
    return len(parts) == len(names) and len(stems) == 1 and cells.counts_up([p[2] for p in parts])


def _check_no_sparse_row_taken_for_prose(
    table: TextTable, split: separators.Splitter, width: int, heading: _Heading | None
) -> None:
    """Refuse a line of prose next to the numbers that may be a damaged row.

    A row among blanks may have so few cells that one bad cell makes it look like prose.
    """
    neighbours = (table.lines[0].number - 1, table.lines[-1].number + 1)
    for line in table.prose:
        if line.number in neighbours and not (heading and line is heading.line):
            fields = [cell.strip() for cell in split(line)]
            words = list(filter(cells.is_word, fields))
            is_suspect = any(map(cells.is_numeric, fields)) or fields[0] not in words[:1]
            if words and len(fields) == width and is_suspect:
                raise not_a_row(line, words[0])


def _without_padding(
    grid: Grid,
    table: TextTable,
    alphabet: CellAlphabet,
    columns_are_counted: bool,
    rows_are_counted: bool,
) -> Grid:
    """Drop the wholly blank columns that are padding.

    Where blanks are how the file writes an empty block, a blank row or outer column could be
    either, and is refused unless the file states how many there are.
    """
    filled = grid.cells != 0
    used = filled.any(axis=0)
    if not used.any():
        raise LineError(grid.lines[0], "its cells are blank")
    first, last = np.flatnonzero(used)[[0, -1]].tolist()
    # The corner above row numbers is blank in any table.
    filled[0, first] = True
    if filled.all():
        return grid
    if filled[:, used].all() and not columns_are_counted:
        is_spaced = not (used[first:last] & used[first + 1 : last + 1]).any() and grid.height > 1
        if is_spaced or used[first : last + 1].all() or any(map(alphabet.is_zero, grid.texts)):
            return grid.part(columns=used)
    if not rows_are_counted:
        _check_no_blank_row(table)
    if columns_are_counted or (used[0] and used[-1]):
        return grid
    raise LineError(
        grid.lines[0],
        f"the {'last' if used[0] else 'first'} column is blank throughout, and could be padding "
        "or empty blocks; delete it, or write a dash in one of its cells",
    )


def _check_no_blank_row(table: TextTable) -> None:
    first, last = table.lines[0].number, table.lines[-1].number
    start = first if table.prose and table.prose[0].number < first else 0
    is_closed = bool(table.prose) and table.prose[-1].number > last
    for line in table.blank_rows:
        if start <= line.number and not (is_closed and line.number > last):
            raise LineError(
                line.number,
                "this row is blank throughout, and could be padding or empty blocks; delete it, "
                "or write a dash in one of its cells",
            )


def _stated_headings(
    grid: Grid, options: ReadOptions, heading: _Heading | None
) -> tuple[bool, bool]:
    """Return whether to remove the top row and the left column, by the option `headings`."""
    # A line of words is already removed. It may be only a title, if the next line counts up.
    is_off = heading and (heading.is_series or not cells.counts_up(grid.row(0)))
    top = options.headings in ("top", "both") and not is_off
    return top, options.headings in ("left", "both")


def _found_headings(
    grid: Grid, heading: _Heading | None, alphabet: CellAlphabet, is_sized: bool
) -> tuple[bool, bool]:
    """Return whether the top row and the left column only label the others, by their content."""
    if grid.width < 2:
        return False, False
    top, left = grid.row(0), grid.column(0)
    if heading and heading.numbers_rows is not None:
        if heading.numbers_rows and not (cells.counts_up(left) or _are_names(left)):
            raise _ambiguity_error(
                grid, "the headings announce row numbers, which do not count up", "left"
            )
        return False, heading.numbers_rows
    if grid.height > 1 and cells.counts_up(top[1:]) and (not top[0] or cells.is_word(top[0])):
        is_labelled = cells.counts_up(left[1:]) or _are_names(left[1:])
        if is_labelled and (grid.width > 3 or grid.cells[1:].all()):
            return True, True
        if (grid.width > 3 and alphabet.rarely_counts(grid.width - 1)) or alphabet.excludes(top):
            raise _ambiguity_error(
                grid, "the top row counts the columns, but no column the rows", "both"
            )
    if grid.height > 1 and _are_names(left):
        return False, True
    is_named = heading is not None and heading.is_series
    has_top = grid.height > 1 and not is_named and _is_heading(grid, top, alphabet, is_sized, "top")
    left = left[has_top:]
    if alphabet.size == 2 and not alphabet.shifts and grid.width <= len(left):
        return has_top, False
    return has_top, _is_heading(grid, left, alphabet, is_sized, "both" if has_top else "left")


def _is_heading(
    grid: Grid, border: list[str], alphabet: CellAlphabet, is_sized: bool, side: str
) -> bool:
    """Return whether `border`, the top row or the left column, numbers the others.

    Raises if it counts up as a heading would, but could also be entries.
    """
    if len(border) < 2 + (side == "top") or not cells.counts_up(border):
        return False
    if len(border) > 2 and alphabet.excludes(border):
        return True
    if is_sized or not (alphabet.rarely_counts(len(border)) or (side == "top" and len(border) > 3)):
        return False
    which = "first row" if side == "top" else "first column"
    raise _ambiguity_error(
        grid, f"the {which} counts {', '.join(border[:3])}, ... as headings would", side
    )


def _ambiguity_error(grid: Grid, problem: str, side: str) -> OptionError:
    return OptionError(
        "headings",
        f"line {grid.lines[0]}: {problem}; say where the headings are, as with "
        f"{named('headings', side)} or {named('headings', 'none')}",
    )


def _without_headings(grid: Grid, top: bool, left: bool) -> TableBody:
    if grid.height <= top or grid.width <= left:
        raise OptionError("headings", "nothing is left without them")
    notes = ["skipped the top row, as headings"] * top
    notes += ["skipped the left column, as row labels"] * left
    return TableBody(grid.part(slice(int(top), None), slice(int(left), None)), tuple(notes))


def _check_empty_places(
    grid: Grid, table: TextTable, options: ReadOptions, alphabet: CellAlphabet
) -> None:
    """Refuse a table that writes empty places in two ways, or that may have lost blank cells."""
    used = grid.in_use()
    zeros = list(filter(alphabet.is_zero, used))
    # Beside shifts, only a blank could be a lost cell. Beside zeros, any mark suggests shifts.
    is_ambiguous: Callable[[str], bool] = "".__eq__ if alphabet.shifts else cells.is_empty
    ambiguous = list(filter(is_ambiguous, used))
    if zeros and ambiguous and options.format is None:
        cell = repr(ambiguous[0]) if ambiguous[0] else "blank"
        remedy = named("format", "qc" if alphabet.shifts and not options.labels else "dense")
        other = f"{named('lifting')} for shifts"
        other = f"{named('labels', 'exponents')} for exponents" if options.q else other
        raise LineError(
            grid.line_of(ambiguous[0]).number,
            f"a cell is {cell} where others say {zeros[0]}; fill it in, or give {remedy} to "
            f"read it as {zeros[0]}" + (f", or {other}" * (not alphabet.shifts)),
        )
    if not (zeros or table.tabbed or any(map(cells.is_empty, used))):
        separators.check_no_unmarked_gaps(table.lines, len(table.lines[-1].cells))


def _check_stated_shape(grid: Grid, table: TextTable) -> None:
    """Refuse a grid whose shape is not the one that its container, title or comments state."""
    stated, words = table.shape, [line.text for line in table.prose] + table.comments
    if stated is None:
        # A title may speak of another matrix, so it counts only if the columns are this one's.
        told = [found for text in words for found in _SIZE_IN_WORDS.findall(text)]
        heights = [int(rows) for rows, columns in told if int(columns) == grid.width]
        stated = (heights[0], grid.width) if heights and grid.height not in heights else None
    if stated and stated != (grid.height, grid.width):
        raise LineError(
            grid.lines[-1],
            f"the file states {stated[0]} rows of {stated[1]}, but has {grid.height} of "
            f"{grid.width}",
        )
