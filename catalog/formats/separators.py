"""Split a table's lines into cells that keep their places, blank ones included."""

import csv
import re
from collections.abc import Callable, Iterable
from functools import partial

from catalog.formats import cells
from catalog.formats.text import LineError, TextLine, TextTable

Splitter = Callable[[TextLine], list[str]]

# Enough lines to tell the separator. A later line that differs is refused where it stands.
SAMPLE_LINES = 60
_WRAPPED = re.compile(
    r""" *+(?:"([^"]*+)"|[\[{]++([^\[\]{}]*+)[\]}]*+|([^\[\]{}]*+)[\]}]++)[,; ]*+"""
)
_COMMA = re.compile(r"(?<! ) *+, *+")
_LOST_BLANK = re.compile(r"(?:^|[,;]) *+[,;] *+[^,;\s]")
COMMA_SUM = re.compile(r"-?\d++(?: *+, *+-?\d++)++")


def with_semicolons_as_line_ends(table: TextTable) -> list[TextLine]:
    """Return the lines, split at semicolons if those end rows as in MATLAB: 1 0 1; 0 1 1."""
    lines = table.lines
    pieces = [piece.strip() for line in lines[:SAMPLE_LINES] for piece in line.text.split(";")]
    if table.tabbed or len(pieces) == len(lines[:SAMPLE_LINES]):
        return lines
    spaced = all(len(piece.replace(", ", ",").split()) > 1 for piece in pieces if piece)
    listed = len(lines) == 1 and all(piece.count(",") > 1 for piece in pieces if piece)
    if not (spaced or listed):
        return lines
    rows = (TextLine(line.number, piece) for line in lines for piece in line.text.split(";"))
    return [row for row in rows if row.cells]


def splitter(table: TextTable, lines: list[TextLine]) -> Splitter:
    """Return a function that splits a line into cells.

    It uses the first separator that leaves one value in each cell of these lines.
    """
    if table.tabbed:
        return _by_tabs
    sample = lines[:SAMPLE_LINES]
    for separator in "\t;|,":
        split = partial(_by_separator, separator)
        if any(separator in line.text for line in sample) and _fits(map(split, sample)):
            return split
    return _by_spaces


def _fits(rows: Iterable[list[str]]) -> bool:
    """Return whether rows that were split at some separator have one value in each cell."""
    lone_lists = True
    for row in rows:
        filled = [cell for cell in map(str.strip, row) if cell]
        for cell in set(filled):
            parts = cells.filled_cells(cell)
            if COMMA_SUM.fullmatch(cell) or any(map(cells.is_word, parts)):
                continue
            if len(parts) != 1 or cell.strip("'\"") != parts[0]:
                return False
        lone_lists = lone_lists and len(filled) <= 1 and "," in "".join(filled)
    return not lone_lists


def _unwrapped(text: str) -> str:
    """Return the text without the quotes or brackets around the whole line."""
    wrapped = _WRAPPED.fullmatch(text)
    if wrapped is None or (wrapped[1] is not None and not text.rstrip().endswith('"')):
        return text
    return wrapped[wrapped.lastindex or 0]


def _by_tabs(line: TextLine) -> list[str]:
    return line.text.split("\t")


def _by_separator(separator: str, line: TextLine) -> list[str]:
    text = _unwrapped(line.text)
    if separator == "|":
        text = text.strip().removeprefix("|").removesuffix("|")
    elif separator != ";":
        text = text.rstrip("; ")
    if '"' not in text:
        return text.split(separator)
    try:
        return next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise LineError(line.number, f"its quotes cannot be read: {error}") from None


def _by_spaces(line: TextLine) -> list[str]:
    text = _unwrapped(line.text).replace("|", " ").replace("\t", " ").strip().rstrip(",;")
    if "," not in text and ";" not in text:
        return text.split()
    if _LOST_BLANK.search(text):
        raise LineError(line.number, "blank cells cannot be placed among mixed separators")
    found = _COMMA.sub(",", text.replace(";", " ")).split()
    return found[0].split(",") if len(found) == 1 else found


def check_no_unmarked_gaps(lines: list[TextLine], width: int) -> None:
    """Refuse rows of `width` cells that are aligned by spaces in more columns than that.

    Such rows lose their blank cells, which goes unnoticed if every row has equally many.
    """
    sample = [line.text.rstrip() for line in lines[:SAMPLE_LINES]]
    if any(mark in text for text in sample for mark in "\t,;|"):
        return
    gaps = {len(gap) for text in sample for gap in re.findall(" +", text.lstrip())}
    if len(gaps) < 2:
        return
    filled = {place for text in sample for place, letter in enumerate(text) if letter != " "}
    ends = {found.end() for text in sample for found in re.finditer(r"\S+", text)}
    starts = {found.start() for text in sample for found in re.finditer(r"\S+", text)}
    columns = sum(place - 1 not in filled for place in filled)
    if width < columns and columns in (len(starts), len(ends)):
        raise LineError(
            lines[0].number,
            f"the rows have {width} numbers each, but stand in {columns} columns; write a dash "
            "in each empty place",
        )
