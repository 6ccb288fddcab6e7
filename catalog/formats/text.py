"""Text as people save it, turned into numbered lines. Every text reader starts here."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from catalog.base.errors import InputError
from catalog.formats import cells

_LOOK_ALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑‒―⁃─\xad", "-")
    | dict.fromkeys("“”", '"')
    | dict.fromkeys("‘’", "'")
    | {"│": "|"}
)
# Normalising would join a footnote mark or an exponent to its number.
_SMALL_DIGITS = re.compile("[¹²³⁰⁴-⁹₀-₉①-⑳]+")
_PLAIN = re.compile(r"[ \t,;]*+[0-9][0-9 \t,;]*+")
# A spreadsheet's error, such as #DIV/0! or ####, is a bad cell and not a comment.
_COMMENT = re.compile(
    r"(?<!#)#(?!DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!|#*+[,;]-?\d)|%|//"
)
# A line's own comment is matched too, since no block starts within it.
_BLOCK_COMMENT = re.compile(
    r"(?<![\w.])/\*(?:.*?\*/|.*)|^[ \t]*+%\{[ \t]*+$(?:.*?^[ \t]*+%\}|.*)|((?:[#%]|//)[^\n]*+)",
    re.S | re.M,
)
_RULE = re.compile(r"[-=_+:|,; \t]++")
_ROW_LABEL = re.compile(r" *+([A-Za-z]*+) *+(\d{1,9}) *+:")


class LineError(InputError):
    """An error in the input that names its line."""

    def __init__(self, line: int, problem: str) -> None:
        super().__init__(int(line), problem)

    def __str__(self) -> str:
        return "line {}: {}".format(*self.args)


def normalised(text: str) -> str:
    """Return the text with one kind of dash, quote, space and digit."""
    if text.isascii():
        return text
    marked = _SMALL_DIGITS.sub(r"^\g<0>", text)
    return unicodedata.normalize("NFKC", marked).translate(_LOOK_ALIKES)


def only_line_ends(found: re.Match[str]) -> str:
    """Return a match's line ends, or a space, to replace it without renumbering later lines."""
    return "\n" * found[0].count("\n") or " "


class TextLine(NamedTuple):
    """One line of a file, with its number.

    Its cells are split on demand: those of a large file would take many times its size.
    """

    number: int
    text: str

    @property
    def cells(self) -> list[str]:
        """The cells that are not blank."""
        return cells.filled_cells(self.text)

    @property
    def excerpt(self) -> str:
        """The start of the line, quoted for a message."""
        return repr(" ".join(self.text[:200].split())[:40])

    def integers(self, count: int | None = None, meaning: str = "") -> list[int]:
        """Return the cells as integers, of which there must be `count` if that is given.

        `meaning` tells in the error what they should have been.
        """
        found = self.cells
        if count is not None and len(found) != count:
            raise LineError(
                self.number, f"expected {count} numbers ({meaning}), but found {len(found)}"
            )
        return [self.integer(cell) for cell in found]

    def integer(self, cell: str) -> int:
        value = cells.as_integer(cell)
        if value is None:
            raise LineError(self.number, f"{cell[:40]!r} is not a whole number of a usable size")
        return value


@dataclass(frozen=True)
class TextTable:
    """A file's lines, sorted into those of numbers (`lines`), of prose, and of blank cells."""

    lines: list[TextLine]
    prose: list[TextLine] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    blank_rows: list[TextLine] = field(default_factory=list)
    # Tabs, and nothing else, separate the cells.
    tabbed: bool = False
    # Brackets or an array hold the lines, so that none is a heading or a size.
    is_enclosed: bool = False
    # The rows and columns that the container states.
    shape: tuple[int, int] | None = None
    # If set, the reason why it is read only in a format that the user names.
    ambiguity: str = ""
    # It is one list of cells, whose lines need not be rows.
    is_flat: bool = False

    @classmethod
    def of(cls, text: str, allow_prose: bool = True, first_line: int = 1) -> Self:
        """Build a table from text.

        Without `allow_prose`, every line with cells counts as numbers.
        """
        text = normalised(text)
        if "/*" in text or "%{" in text:
            text = _BLOCK_COMMENT.sub(lambda found: found[1] or only_line_ends(found), text)
        return cls.of_lines(enumerate(text.split("\n"), first_line), allow_prose)

    @classmethod
    def of_lines(cls, numbered: Iterable[tuple[int, str]], allow_prose: bool = True) -> Self:
        """Build a table from numbered lines, without comments, rules, row labels and titles."""
        lines: list[TextLine] = []
        prose: list[TextLine] = []
        blank_rows: list[TextLine] = []
        comments: list[str] = []
        for number, text in numbered:
            if _PLAIN.fullmatch(text):
                lines.append(TextLine(number, text))
            elif text:
                content, *comment = _COMMENT.split(text, maxsplit=1)
                comments += comment
                line = TextLine(number, cells.with_sums_joined(content))
                if found := line.cells:
                    (prose if allow_prose and _is_prose(line, found) else lines).append(line)
                elif content.strip(" ") and not comment:
                    blank_rows.append(line)
        if allow_prose:
            lines, prose = _without_row_labels(_without_rules(lines), prose)
            lines, titles = _without_titles(lines)
            prose = sorted(prose + titles)
        if not lines:
            start = f", and starts {prose[0].excerpt}" if prose else ""
            raise InputError(f"not recognised: it holds no lines of numbers{start}")
        return cls(lines, prose, comments, blank_rows)

    @cached_property
    def widths(self) -> list[int]:
        """The number of filled cells on each line."""
        return [len(line.cells) for line in self.lines]

    def prose_among_numbers(self) -> TextLine | None:
        """Return the first line of prose that is neither above the numbers nor below them."""
        first, last = self.lines[0].number, self.lines[-1].number
        return next((line for line in self.prose if first < line.number < last), None)

    def check_no_prose_among_numbers(self) -> None:
        if line := self.prose_among_numbers():
            raise LineError(line.number, f"{line.excerpt} stands among the numbers")

    def check_no_row_taken_for_prose(self, heading: TextLine | None = None) -> None:
        """Refuse a line of prose, other than `heading`, that looks like a damaged row.

        With no header to count the rows, a damaged first or last row would be lost unnoticed.
        """
        widths = set(self.widths) if self.prose else set()
        for line in self.prose:
            found = line.cells
            words = [cell for cell in found if cells.is_word(cell)]
            values, is_as_wide = len(found) - len(words), len(found) in widths
            damaged = values > len(words) or (is_as_wide and not cells.is_word(found[0]))
            damaged = damaged or (is_as_wide and values == len(words) == 2)
            # Such as I I I I, in a matrix of algebraic blocks. Headings would differ.
            symbols = (
                is_as_wide
                and len(set(found)) < len(found)
                and all(len(word) < 3 or word.startswith("#") for word in words)
            )
            if words and line != heading and (damaged or symbols):
                raise not_a_row(line, words[0])

    def has_comment(self, remark: str) -> bool:
        return any(comment.strip() == remark for comment in self.comments)

    @cached_property
    def numbers_and_lines(self) -> tuple[np.ndarray, np.ndarray]:
        """Every number of the table in order, and the number of the line that each is on."""
        values = np.fromiter((value for line in self.lines for value in line.integers()), np.int64)
        return values, np.repeat([line.number for line in self.lines], self.widths)

    def ends_early(self, missing: str) -> LineError:
        """Return the error for a file that ends without what is `missing`."""
        return LineError(self.lines[-1].number, f"the file ends here, without {missing}")


def not_a_row(line: TextLine, word: str) -> LineError:
    """Return the error for a line that looks like a row, but has a word in it."""
    return LineError(
        line.number,
        f"{word[:40]!r} is not a number; mend this row, or if it is no row, make it a comment "
        "with #",
    )


def _is_prose(line: TextLine, found: list[str]) -> bool:
    """Return whether at least half of a line's cells are words. Refuse an abridged matrix."""
    if _RULE.fullmatch(line.text):
        return False
    words = set(filter(cells.is_word, set(found)))
    if not words:
        return False
    if words & cells.ELLIPSES and len(words - cells.ELLIPSES) <= 1 < len(found) - 1:
        raise LineError(line.number, cells.ABRIDGED)
    if set(found) <= cells.ELLIPSES:
        raise LineError(line.number, cells.ABRIDGED)
    return 2 * sum(cell in words for cell in found) >= len(found)


def _without_rules(lines: list[TextLine]) -> list[TextLine]:
    """Drop the lines that only draw a table. Some lines of dashes are rows of empty blocks."""
    rules = [line for line in lines if _RULE.fullmatch(line.text)]
    if not rules or len(rules) == len(lines):
        return [] if rules else lines
    drawn = {line.number for line in rules}
    rows = [line for line in lines if line.number not in drawn]
    in_use = {cell for line in rows for cell in line.cells}
    is_boxed = {lines[0].number, lines[-1].number} <= drawn and len(rows[-1].cells) > 1
    for rule in rules:
        found = rule.cells
        is_markdown = "|" in rule.text and rule is rules[0] and rule in lines[:2]
        if is_markdown or not all(map(cells.is_empty, found)):
            continue
        if set(found) <= in_use or (set(found) == {"-"} and re.search("[,;|\t]", rule.text)):
            drawn.remove(rule.number)
        elif set(found) == {"-"} and len(found) == len(rows[-1].cells) and not is_boxed:
            raise LineError(rule.number, "these dashes could be a rule, or a row of empty blocks")
    return [line for line in lines if line.number not in drawn]


def _without_row_labels(
    lines: list[TextLine], prose: list[TextLine]
) -> tuple[list[TextLine], list[TextLine]]:
    """Strip labels such as `row 0:`, if they count up through all the rows.

    Returns the rows and the remaining prose: a short labelled row was first taken for prose.
    """
    first = _ROW_LABEL.match(lines[0].text) if lines else None
    if first is None:
        return lines, prose
    short = {
        line for line in prose if (label := _ROW_LABEL.match(line.text)) and label[1] == first[1]
    }
    rows = sorted([*lines, *short])
    numbers = [label[2] for line in rows if (label := _ROW_LABEL.match(line.text))]
    rest = [TextLine(line.number, line.text.partition(":")[2]) for line in rows]
    is_counted = len(numbers) == len(rows) and cells.counts_up(numbers)
    is_whole = is_counted and all(row.cells for row in rest)
    return rest if is_whole else rows, [line for line in prose if line not in short]


def _without_titles(lines: list[TextLine]) -> tuple[list[TextLine], list[TextLine]]:
    """Return the rows, and apart from them the titles above and below.

    A title such as `LDPC 8 4` starts with a word, where most lines do not.
    """
    if not lines or not any(cells.is_word(lines[end].cells[0]) for end in (0, -1)):
        return lines, []
    bare = [place for place, line in enumerate(lines) if not cells.is_word(line.cells[0])]
    if 2 * len(bare) <= len(lines):
        return lines, []
    return lines[bare[0] : bare[-1] + 1], lines[: bare[0]] + lines[bare[-1] + 1 :]
