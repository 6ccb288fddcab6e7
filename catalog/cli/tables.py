"""Lay out tables to fit the terminal. No word is ever cut, so that names can be copied."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len

from catalog.base.phrasing import printable
from catalog.present.wording import MISSING

SEPARATOR = "  "
# A column is wrapped no narrower than this; the table is split instead.
MIN_COLUMN_WIDTH = 16


class Unbroken(str):
    """A cell in the last column, such as a command, that stays on one line however long."""


def width() -> int:
    """Return $COLUMNS, or the terminal's width. A pipe or a file has no limit.

    A row that a program reads therefore stays on one line.
    """
    return shutil.get_terminal_size((sys.maxsize, 1)).columns


def wrapped(text: str, size: int) -> list[str]:
    """Wrap text to `size` columns, keeping an interval in brackets on one line if it fits."""
    if isinstance(text, Unbroken) or cell_len(text) <= size:
        return [text]
    value, bracket, interval = text.partition(" (")
    is_interval = bracket and " to " in interval.partition(")")[0]
    parts = (
        [value, f"({interval}"] if is_interval and len(interval) < size >= len(value) else [text]
    )
    wrapper = textwrap.TextWrapper(size, break_long_words=False, break_on_hyphens=False)
    return [line for part in parts for line in wrapper.wrap(part)]


def _text(cell: object) -> str:
    text = printable(MISSING if cell is None else str(cell)).replace("\n", "\\n")
    return Unbroken(text) if isinstance(cell, Unbroken) else text


def _natural_width(column: Sequence[str]) -> int:
    """Return the width that a column needs for none of its cells to wrap."""
    return max((cell_len(cell) for cell in column if not isinstance(cell, Unbroken)), default=0)


def _minimum_width(column: Sequence[str]) -> int:
    """Return the least width that a column may be wrapped to."""
    words = [word for cell in column if not isinstance(cell, Unbroken) for word in cell.split()]
    return max(_natural_width(words), min(_natural_width(column), MIN_COLUMN_WIDTH))


def _table_width(sizes: Iterable[int]) -> int:
    return sum(size + len(SEPARATOR) for size in sizes) - len(SEPARATOR)


def _column_widths(columns: Sequence[Sequence[str]], limit: int) -> list[int]:
    """Return widths that fit within `limit` if possible, narrowing the widest column first."""
    sizes, least = list(map(_natural_width, columns)), list(map(_minimum_width, columns))
    sizes = [min(size, max(limit, low)) for size, low in zip(sizes, least, strict=True)]
    while _table_width(sizes) > limit and sizes != least:
        widest = max(range(len(sizes)), key=lambda at: sizes[at] * (sizes[at] > least[at]))
        sizes[widest] -= 1
    return sizes


def _split_columns(columns: list[Sequence[str]], limit: int) -> Iterator[list[Sequence[str]]]:
    """Split the columns into tables that fit, each of which repeats the first column."""
    first, *others = columns
    part = [first]
    for column in others:
        if len(part) > 1 and _table_width(map(_minimum_width, [*part, column])) > limit:
            yield part
            part = [first]
        part.append(column)
    yield part


def _lines(columns: Sequence[Sequence[str]], limit: int, has_heading: bool) -> Iterator[str]:
    sizes = _column_widths(columns, limit)
    for number, row in enumerate(zip(*columns, strict=True)):
        for line in zip_longest(*map(wrapped, row, sizes), fillvalue=""):
            padded = (
                cell + " " * (size - cell_len(cell)) for cell, size in zip(line, sizes, strict=True)
            )
            yield SEPARATOR.join(padded).rstrip()
        if has_heading and not number:
            yield SEPARATOR.join("-" * size for size in sizes)


def laid_out(
    heading: Sequence[str], rows: Iterable[Sequence[object]], limit: int, optional: Sequence[str]
) -> tuple[list[str], list[str]]:
    """Return a table's lines, and those of the `optional` columns that had to be left out."""
    cells = [list(map(_text, row)) for row in (heading, *rows) if row]
    columns: list[Sequence[str]] = list(zip(*cells, strict=True))
    left_out, lines = [], list[str]()
    for name in optional:
        if name in heading and _table_width(map(_natural_width, columns)) > limit:
            columns = [column for column in columns if column[0] != name]
            left_out.append(name)
    is_wide = _table_width(map(_natural_width, columns)) > limit
    for part in _split_columns(columns, limit) if is_wide else [columns] * bool(columns):
        lines += [*[""] * bool(lines), *_lines(part, limit, bool(heading))]
    return lines, left_out
