"""The rows of one matrix in brackets, as source code and NumPy write it."""

import bisect
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from catalog.base.errors import InputError
from catalog.base.limits import MAX_NESTING, MAX_NODES
from catalog.formats import cells
from catalog.formats.text import LineError, TextLine, TextTable

TOO_DEEP = f"its brackets are nested more than {MAX_NESTING} deep"
# A list without cells, which is an empty row of a row list and too short for anything else.
EMPTY_ROW = "-1"
# A longer innermost list is more likely a row of a stack of matrices than a sum.
MOST_TERMS = 4
# White space that takes the place of a backslash or an ampersand which joins two lines.
CONTINUATION = "\f"

_VALUE = (
    r"""[-+'"]*+(?:\.?\d|(?:np\.)?(?:true|false|nan|inf|none|null|u?int\d+\(|float\d+\())|[-.∞*] """
)
OPENS_MATRIX = re.compile(rf"(?:[\[{{]|\(\s*+\()[\s.(]*+(?:{_VALUE})", re.I)
STARTS_WITH_VALUE = re.compile(rf"(?:[\s\[{{(]|\.\.\.)*+(?:{_VALUE})", re.I)
_ENDS_WITH_VALUE = re.compile(r"\d[\s,;.]*+[\s,\]})]*+\Z")
_CLOSERS = {"[": "]", "{": "}", "(": ")"}
_AS_PARENTHESES = str.maketrans("[]{}\n\t|", "()()   ")
_CONTINUED = re.compile(r"\.\.\.[ \t]*+(?:[A-Za-z][^\n]*+)?\n")
_SINGLE_TERM = re.compile(r"(?<![\w.])\( *+(-?\d++)? *+\)")


@dataclass(slots=True)
class BracketGroup:
    """A pair of brackets in the text, with the pairs directly inside it.

    `start` is the offset of the opening bracket, and `end` the offset after the closing one.
    """

    opener: str
    start: int
    end: int = 0
    inner: list["BracketGroup"] = field(default_factory=list)


class SourceText(NamedTuple):
    """Source code without its comments, the offset of each line's end, and comments by offset."""

    text: str
    line_ends: list[int]
    comments: dict[int, str]

    def line_at(self, place: int) -> int:
        return bisect.bisect_left(self.line_ends, place) + 1

    def inside(self, group: BracketGroup) -> str:
        return self.text[group.start + 1 : group.end - 1]

    def error(self, place: int, problem: str) -> LineError:
        return LineError(self.line_at(place), problem)


def check_depth(text: str) -> None:
    """Refuse a run of opening brackets, before the slower passes over the text."""
    if re.search(rf"[\[{{(](?:[\s.]*+[\[{{(]){{{MAX_NESTING}}}", text):
        raise InputError(TOO_DEEP)


def groups_of(source: SourceText) -> tuple[BracketGroup, dict[int, int]]:
    """Return the whole text as a group, and the end of every pair of brackets by its start.

    A bracket without a partner is refused beside numbers. In other code or prose it is passed over.
    """
    text, ends = source.text, {}
    stack = [BracketGroup("", -1, len(text) + 1)]

    def drop_unclosed(depth: int) -> None:
        while len(stack) > depth:
            group = stack.pop()
            if STARTS_WITH_VALUE.match(text, group.start):
                raise source.error(group.start, f"this {group.opener} is never closed")
            stack[-1].inner += group.inner

    for count, found in enumerate(re.finditer(r"[\[\]{}()]", text)):
        bracket, at = found[0], found.start()
        if bracket in _CLOSERS:
            if len(stack) > MAX_NESTING:
                raise InputError(TOO_DEEP)
            if count > 2 * MAX_NODES:
                raise InputError(f"it has more than {MAX_NODES:,} pairs of brackets")
            stack.append(BracketGroup(bracket, at))
            continue
        depth = len(stack)
        while depth and _CLOSERS.get(stack[depth - 1].opener) != bracket:
            depth -= 1
        if depth:
            drop_unclosed(depth)
            group = stack.pop()
            group.end = ends[group.start] = found.end()
            stack[-1].inner.append(group)
        elif (stack[1:] or bracket != ")") and _ENDS_WITH_VALUE.search(text, max(at - 200, 0), at):
            raise source.error(at, f"this {bracket} closes no bracket of its kind")
    drop_unclosed(1)
    return stack[0], ends


def is_nested(source: SourceText, group: BracketGroup) -> bool:
    """Return whether the brackets within a group are its rows, and not sums of shifts."""
    if not group.inner:
        return False
    if any(row.opener != "(" for row in group.inner):
        return True
    gaps = [gap.strip() for _, gap in gaps_of(source, group)]
    return gaps[0] == "" and set(gaps[1:-1]) <= {","} and gaps[-1] in ("", ",")


def gaps_of(source: SourceText, group: BracketGroup) -> list[tuple[int, str]]:
    """Return the offset and text of each stretch before, between and after the inner groups."""
    starts = [group.start + 1, *(row.end for row in group.inner)]
    ends = [*(row.start for row in group.inner), group.end - 1]
    return [(start, source.text[start:end]) for start, end in zip(starts, ends, strict=True)]


def are_rows(source: SourceText, one: BracketGroup, other: BracketGroup) -> bool:
    """Return whether two pairs of brackets are rows on successive lines."""
    gap = source.text[one.end : other.start]
    is_next = "\n" in gap and not gap.replace(",", "").replace(";", "").strip()
    return is_next and not any(
        is_nested(source, row) or ";" in source.inside(row) for row in (one, other)
    )


def has_rows(source: SourceText, group: BracketGroup) -> bool:
    """Return whether brackets look as if they held a matrix, rather than a single list."""
    inside = re.sub(r"\.\.\.[^\n]*+\n", "", source.inside(group).strip().rstrip(";"))
    return ";" in inside or "\n" in inside or is_nested(source, group)


def table_of(source: SourceText, groups: list[BracketGroup]) -> TextTable:
    """Read the matrix that one pair of brackets holds, flat or nested, or that several do."""
    if len(groups) > 1:
        return _of_rows(source, groups)
    (group,) = groups
    while len(group.inner) == 1 and not any(gap.strip() for _, gap in gaps_of(source, group)):
        only = group.inner[0]
        # C++ doubles the braces of a std::array.
        if not (";" in source.inside(only) or (only.opener == "{" and only.inner)):
            break
        group = only
    if not is_nested(source, group):
        return _flat(source, group)
    gaps = gaps_of(source, group)
    has_semicolons = any(";" in gap for _, gap in gaps[1:-1])
    for index, (place, gap) in enumerate(gaps):
        rest = _CONTINUED.sub(" ", gap) if has_semicolons else gap
        if found := cells.filled_cells(rest):
            place += gap.find(found[0])
            is_dots = found[0] in cells.ELLIPSES
            raise source.error(place, cells.ABRIDGED if is_dots else _not_a_row(found[0]))
        if has_semicolons and 0 < index < len(gaps) - 1 and not re.search("[;\n]", rest):
            raise source.error(place, "blocks are joined side by side, which is not evaluated")
    return _of_rows(source, group.inner, has_semicolons)


def _not_a_row(text: str) -> str:
    return f"{text[:40]!r} stands between the rows, and nothing is evaluated"


def _of_rows(source: SourceText, rows: list[BracketGroup], is_matlab: bool = False) -> TextTable:
    """Read a matrix that has a pair of brackets for each row."""
    lines = []
    for row in rows:
        text = source.inside(row)
        if ";" in text.rstrip("; \n"):
            raise source.error(row.start, "it is built of smaller matrices, which is not evaluated")
        if any(len(cells.filled_cells(source.inside(part))) > MOST_TERMS for part in row.inner):
            raise source.error(row.start, "it has more than two dimensions")
        text = _CONTINUED.sub(" ", text) if is_matlab else text
        lines.append(_line(source.line_at(row.start), text.rstrip("; \n")))
    return TextTable(lines, tabbed=True, is_enclosed=True)


def _line(number: int, text: str) -> TextLine:
    """Return one row's text as a line of cells that are separated by tabs."""
    if any(dots in text for dots in cells.ELLIPSES):
        raise LineError(number, cells.ABRIDGED)
    text = cells.with_sums_joined(text.translate(_AS_PARENTHESES))
    if "(" in text:
        text = _SINGLE_TERM.sub(lambda found: found[1] or "-", text)
    text = " ".join(text.strip().removesuffix(",").split()).replace(" ,", ",").replace(", ", ",")
    line = TextLine(number, text.replace(",", "\t").replace(" ", "\t"))
    return line if line.cells else TextLine(number, EMPTY_ROW)


def _flat(source: SourceText, group: BracketGroup) -> TextTable:
    """Read a matrix whose rows have no brackets of their own.

    Semicolons end the rows. So do line ends, as in MATLAB, unless the rows only wrap.
    """
    number, rows = source.line_at(group.start), []
    for part in re.split(r"(?<=;)", source.inside(group)):
        rows.append(list(_unbroken_lines(part.removesuffix(";"), number)))
        number += part.count("\n")
    rows = [row for row in rows if row]
    if not rows:
        raise source.error(group.start, "the matrix is empty")
    by_lines = [_line(*piece) for row in rows for piece in row]
    is_flat = len(rows) == 1 and any(piece.text.rstrip().endswith(",") for piece in rows[0][:-1])
    if len(by_lines) > len(rows) > 1:
        joined = [_line(row[0].number, " ".join(piece.text for piece in row)) for row in rows]
        if _has_equal_widths(joined) and _has_equal_widths(by_lines):
            raise LineError(
                by_lines[0].number,
                f"it has {len(joined)} rows by its semicolons, but {len(by_lines)} by its lines; "
                "end every row with a semicolon, and every other line with ...",
            )
        if _has_equal_widths(joined):
            by_lines = joined
    return TextTable(by_lines, tabbed=True, is_enclosed=True, is_flat=is_flat)


def _unbroken_lines(text: str, number: int) -> list[TextLine]:
    """Return the lines that are not blank, each joined to the next if it ends in MATLAB's `...`."""
    lines: list[TextLine] = []
    pieces: list[str] = []
    for offset, piece in enumerate(text.split("\n")):
        start, dots, rest = piece.partition("...")
        is_continued = bool(dots) and not re.match(r"[\s,]*+[-\d.]", rest)
        pieces.append(start if is_continued else piece)
        if not is_continued:
            if (joined := " ".join(pieces)).strip():
                lines.append(TextLine(number + offset, joined))
            pieces = []
        elif not start.strip() and offset:
            raise LineError(number + offset, cells.ABRIDGED)
    if "".join(pieces).strip():
        raise LineError(number + offset, cells.ABRIDGED)
    return lines


def _has_equal_widths(lines: list[TextLine]) -> bool:
    return len({line.text.count("\t") for line in lines}) == 1
