"""What every reader takes and returns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, field_validator
from scipy import sparse

from catalog.base.errors import InputError
from catalog.base.limits import MAX_NODES, check_size
from catalog.base.options import Options
from catalog.core.sparse import first_repeat, from_entries
from catalog.formats.text import LineError

FormatName = Literal[
    "alist", "nb-alist", "qc", "5g", "dvb", "peg", "pchk", "mtx", "dense", "csv", "npz", "mat",
    "rows", "edges",
]  # fmt: skip
# The comment by which our files say that they hold G.
GENERATOR_REMARK = "ldpc-catalog generator matrix"


def _ranges_text(value: Any) -> Any:
    if value is None:
        return None
    text = value if isinstance(value, str) else ",".join(map(str, np.ravel(value)))
    parse_ranges(text)
    return text


# An option that lists columns, such as 0-103,200. From Python, a list serves too.
Columns = Annotated[str | None, BeforeValidator(_ranges_text)]


class ReadOptions(Options):
    """The options of `import`: what a file does not say itself, or leaves ambiguous."""

    format: FormatName | None = Field(
        None,
        description="The file's format, which by default is detected from its content. Lists of "
        "each row's columns (rows) and of edges (edges) are read only if you name their format.",
    )
    lifting: int | None = Field(
        None,
        ge=1,
        le=MAX_NODES,
        description="The circulant size, for a 5G table or a shift matrix that does not state its "
        "own.",
    )
    scale: str | None = Field(
        None,
        description="How to reduce shifts that were published for a larger circulant size Z0. "
        "With modulo, each is taken modulo --lifting, as in 5G. With floor:Z0, as in floor:96, "
        "each is scaled and rounded down, as in WiMAX.",
    )
    length: int | None = Field(
        None,
        ge=1,
        le=MAX_NODES,
        description="The number of columns, n. A DVB address table needs it. For a list of rows "
        "or edges, the default follows from the largest index.",
    )
    labels: Literal["values", "exponents", "ones"] | None = Field(
        None,
        description="How the file gives the non-zero entries over GF(q): as the values of field "
        "elements, or as exponents of the primitive element. With ones, a list that has no labels "
        "gets 1 for all of them.",
    )
    labels_from: str | None = Field(
        None,
        description="The name of a second table in the file, which holds the labels of its row "
        "lists.",
    )
    first: Literal["columns", "rows"] | None = Field(
        None,
        description="Whether the file lists the columns or the rows of H first, if it departs "
        "from its format's custom. With columns, a table that stands on its side is transposed.",
    )
    count_from: int | None = Field(
        None,
        ge=0,
        le=1,
        description="The first index of a list of rows or edges, 0 or 1. The default is 0 if a 0 "
        "occurs, and otherwise 1.",
    )
    padding: int | Literal["none"] | None = Field(
        None,
        description="The number that fills up the shorter rows of a row list, or none. The "
        "default is -1, or 0 in lists that count from 1.",
    )
    width: Annotated[int, Field(ge=1, le=MAX_NODES)] | Literal["lines"] | None = Field(
        None,
        description="The number of cells in each row, for a matrix that is given as one flat "
        "list. The value lines takes each line as a row.",
    )
    headings: Literal["none", "top", "left", "both"] | None = Field(
        None,
        description="Whether the table's top row, its left column, both or none are headings. By "
        "default this is detected, and an ambiguous table is refused.",
    )
    q: int | None = Field(
        None,
        description="The size of the field GF(q), for a format that does not record it. The "
        "default is 2.",
    )
    polynomial: int | str | None = Field(
        None,
        description="The primitive polynomial of GF(q), such as x^6+x+1, if the file does not "
        "record it and it is not the field's default.",
    )
    punctured: Columns = Field(
        None, description="The columns that are not sent, counted from 0, as in 0-103,200."
    )
    variable: str | None = Field(
        None,
        description="The name of the variable or sheet to read, in a file that holds several "
        "matrices.",
    )
    generator: bool = Field(
        False,
        description="Read the file as a generator matrix, and derive H from it. That gives the "
        "same codewords, but not the code's original sparse graph.",
    )

    @field_validator("scale")
    @classmethod
    def _known_rule(cls, value: str | None) -> str | None:
        if value is not None and not re.fullmatch(r"modulo|floor:[1-9][0-9]{0,8}", value):
            raise InputError(f"should be modulo, or floor:Z0 as in floor:96, not {value!r}")
        return value

    @property
    def published_size(self) -> int | None:
        """The Z0 of the scaling rule floor:Z0, or None under any other rule."""
        return int(self.scale[6:]) if self.scale and self.scale != "modulo" else None


def parse_ranges(text: str) -> list[int]:
    """Expand a text such as "0-103,200" into the columns that it lists."""
    columns: list[int] = []
    for part in re.split(r"[,\s]+", text.strip()) if text.strip() else []:
        match = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", part)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (1, 0)
        if first > last or len(columns) + last - first > MAX_NODES:
            raise InputError(f"{part!r} is not a column or a range of them, such as 0-103")
        columns += range(first, last + 1)
    return columns


def as_ranges(columns: Sequence[int] | np.ndarray) -> str:
    """Write columns as a text such as "0-103,200". This is the inverse of `parse_ranges`."""
    runs = np.split(columns, np.flatnonzero(np.diff(columns) != 1) + 1) if len(columns) else []
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


@dataclass(frozen=True)
class FileMatrix:
    """A file's content: a matrix, or a table that is yet to be read as one.

    What the file does not record keeps its default. `notes` tell the user how it was interpreted.
    """

    entries: Any
    q: int | None = None
    polynomial: int | None = None
    punctured: tuple[int, ...] = ()
    circulant: int | None = None
    notes: tuple[str, ...] = ()
    # The entries are already in a Code's own form. Checking again would take 60 bytes for each.
    is_checked: bool = False
    sent: Sequence[int] | None = None
    # Nothing in the file says that its lines are the rows, and not the columns.
    may_be_transposed: bool = False


def check_header(line: int, m: int, n: int, edges: int = 0) -> None:
    """Refuse sizes beyond the limits, naming the line that states them."""
    try:
        check_size(m, n, edges)
    except InputError as error:
        raise LineError(line, str(error)) from None


def check_range(values: np.ndarray, lines: np.ndarray, low: int, high: int, what: str) -> None:
    """Refuse the first value outside `low` to `high` inclusive, naming its line from `lines`."""
    wrong = (values < low) | (values > high)
    if wrong.any():
        place = wrong.argmax()
        raise LineError(lines[place], f"{what} {values[place]} is outside {low} to {high}")


def checked_entries(
    shape: tuple[int, int],
    rows: np.ndarray,
    columns: np.ndarray,
    lines: np.ndarray,
    labels: Any = 1,
) -> sparse.csr_array:
    """Build a matrix from entries that count from 1, refusing any out of range or repeated.

    `lines` has the number of the line that gave each entry.
    """
    check_range(rows, lines, 1, shape[0], "row")
    check_range(columns, lines, 1, shape[1], "column")
    if (repeat := first_repeat(rows, columns)) is not None:
        raise LineError(lines[repeat], "an entry is listed twice")
    return from_entries(shape, rows - 1, columns - 1, labels)
