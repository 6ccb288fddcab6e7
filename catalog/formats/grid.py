"""A table as a rectangle of cells, in which a blank cell keeps its place."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from catalog.base.errors import InputError
from catalog.base.limits import MAX_DENSE_CELLS
from catalog.formats import cells
from catalog.formats.separators import COMMA_SUM, Splitter
from catalog.formats.text import LineError, TextLine

_DECIMAL = re.compile(r"(-?\d++),0++")
_SURELY_DECIMAL = re.compile(r"(?:0|-\d++),0++|\d++,00++")
_THOUSANDS = re.compile(r"\d,\d{3}")


@dataclass(frozen=True)
class Grid:
    """A rectangle of cells, with the line number of each row in `lines`.

    Each cell is an index into the distinct `texts`, so a text is stored and parsed only once.
    """

    texts: list[str]
    cells: np.ndarray
    lines: np.ndarray

    @property
    def height(self) -> int:
        return int(self.cells.shape[0])

    @property
    def width(self) -> int:
        return int(self.cells.shape[1])

    def row(self, place: int) -> list[str]:
        return [self.texts[cell] for cell in self.cells[place].tolist()]

    def column(self, place: int) -> list[str]:
        return [self.texts[cell] for cell in self.cells[:, place].tolist()]

    def part(self, rows: slice = slice(None), columns: slice | np.ndarray = slice(None)) -> Self:
        return replace(self, cells=self.cells[rows, columns], lines=self.lines[rows])

    def where(self, test: Callable[[str], bool]) -> np.ndarray:
        """Return a mask of the cells whose text passes the test."""
        return np.array([test(text) for text in self.texts], bool)[self.cells]

    def in_use(self) -> list[str]:
        """Return the distinct texts that some cell still has."""
        used = np.zeros(len(self.texts), bool)
        used[self.cells] = True
        return [text for text, is_used in zip(self.texts, used.tolist(), strict=True) if is_used]

    def line_of(self, text: str) -> TextLine:
        """Return the number of the first line that has such a cell, with the cell as its text."""
        return TextLine(int(self.lines[self.where(text.__eq__).any(axis=1).argmax()]), text)


class _TextIndex(dict[str, int]):
    """A map from a raw cell to the index of its text, less padding and quotes. A blank is 0."""

    def __init__(self) -> None:
        self.texts = {"": 0}

    def __missing__(self, cell: str) -> int:
        self[cell] = self.texts.setdefault(cell.strip().strip("'\"").strip(), len(self.texts))
        return self[cell]


def grid_of(lines: list[TextLine], split: Splitter, is_zero: Callable[[str], bool]) -> Grid:
    """Split the lines into a grid, and refuse rows of unequal width.

    `is_zero` recognises the number that stands for an empty place, where a file writes one.
    """
    index, rows, count = _TextIndex(), [], 0
    for line in lines:
        row = list(map(index.__getitem__, split(line)))
        rows.append(np.array(row, np.min_scalar_type(len(index.texts))))
        if (count := count + len(row)) > MAX_DENSE_CELLS:
            raise InputError(f"it has more cells than the limit of {MAX_DENSE_CELLS:,}")
    texts = list(index.texts)
    if len(set(map(len, rows))) > 1:
        # Tabs may only align the cells, if the empty places are written out.
        aligned = any("\t" in line.text for line in lines) and any(
            text and (is_zero(text) or cells.is_empty(text)) for text in texts
        )
        filled = [row[row != 0] for row in rows]
        if not aligned and any(
            np.trim_zeros(row, "b").size > np.count_nonzero(row) for row in rows
        ):
            filled = rows
        _check_equal_widths(lines, [len(row) for row in filled])
        rows = filled
    return Grid(texts, np.stack(rows), np.array([line.number for line in lines]))


def _check_equal_widths(lines: list[TextLine], widths: list[int]) -> None:
    usual = Counter(widths).most_common(1)[0][0]
    for line, width in zip(lines, widths, strict=True):
        if width != usual:
            example = lines[widths.index(usual)].number
            raise LineError(
                line.number, f"expected {usual} cells, as in line {example}, but found {width}"
            )


def with_commas_resolved(grid: Grid, sums_are_possible: bool) -> Grid:
    """Rewrite the cells that hold a comma, or raise if its meaning is unclear.

    It is a decimal point, as in 1,0, or it joins the shifts of a sum.
    """
    used = grid.in_use()
    with_comma = [text for text in used if COMMA_SUM.fullmatch(text)]
    if not with_comma:
        return grid
    if all(map(_DECIMAL.fullmatch, with_comma)):
        is_plain = not sums_are_possible or not any(map(cells.is_numeric, used))
        if not is_plain and not any(map(_SURELY_DECIMAL.fullmatch, with_comma)):
            raise LineError(
                grid.line_of(with_comma[0]).number,
                f"{with_comma[0][:40]!r} could be a decimal or a sum; write a sum as a&b",
            )
        changed = {text: text.partition(",")[0] for text in with_comma}
    else:
        in_groups = grid.width <= min(grid.height, 3) or any("-" in text for text in with_comma)
        in_rows = grid.height == 1 and len(with_comma) == len(used)
        if in_groups or in_rows or all(map(_THOUSANDS.fullmatch, with_comma)):
            raise LineError(
                grid.line_of(with_comma[0]).number,
                f"the commas of {with_comma[0][:40]!r} may not mean a sum; write a sum as a&b, "
                "and use one separator between cells",
            )
        changed = {text: re.sub(r"\D+", "&", text) for text in with_comma}
    return replace(grid, texts=[changed.get(text, text) for text in grid.texts])
