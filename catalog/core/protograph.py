"""The base matrices of protographs, and their text.

A base has a row for each type of check node, a column for each type of variable node, and in each
cell the number of edges between the two.
"""

import re
from collections.abc import Iterable
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator
from scipy import sparse

from catalog.base.errors import InputError
from catalog.base.options import OptionError

MAX_CELLS, MAX_PARALLEL_EDGES = 4_000_000, 1000


def parse_counts(text: str) -> np.ndarray:
    """Read a matrix of edge counts, written as in 1,2,0;0,1,1 or ones:3x6."""
    text = text.strip()
    if shape := re.fullmatch(r"ones:\s*(\d{1,7})\s*[x×]\s*(\d{1,7})", text, re.IGNORECASE):
        rows, columns = map(int, shape.groups())
        if not 0 < rows * columns <= MAX_CELLS:
            raise InputError(f"a base matrix has 1 to {MAX_CELLS:,} cells")
        return np.ones((rows, columns), int)
    lines = (line.strip() for line in re.split(r"[;\n]", text.removeprefix("[").removesuffix("]")))
    table = [re.split(r"\s*,\s*|\s+", line) for line in lines if line]
    for number, row in enumerate(table, 1):
        for cell in row:
            if not re.fullmatch(r"[0-9]{1,4}", cell) or int(cell) > MAX_PARALLEL_EDGES:
                raise InputError(
                    f"row {number} has {cell!r}; give each cell's number of edges, up to "
                    f"{MAX_PARALLEL_EDGES}, as in 1,2,0;0,1,1 or ones:3x6"
                )
        if len(row) != len(table[0]):
            raise InputError(f"row {number} has {len(row)} cells, but row 1 has {len(table[0])}")
    if not table:
        raise InputError("the base matrix is empty")
    return np.array(table, int)


def parse_base(text: str) -> np.ndarray:
    """Read a base matrix, in which every row and column must have an edge."""
    base = parse_counts(text)
    for axis, side in enumerate(("column", "row")):
        if len(empty := np.flatnonzero(base.sum(axis) == 0)):
            raise InputError(f"{side} {empty[0]} of the base matrix, counted from 0, has no edge")
    return base


def base_text(base: np.ndarray) -> str:
    return ";".join(",".join(map(str, row)) for row in base.tolist())


def _checked_text(value: Any) -> str:
    """Return a valid base matrix as text, from text, nested lists or an array."""
    if sparse.issparse(value) and np.prod(value.shape, dtype=float) <= MAX_CELLS:
        value = value.toarray()
    if not isinstance(value, str):
        try:
            rows = [[f"{float(cell):g}" for cell in row] for row in np.asarray(value).tolist()]
        except (TypeError, ValueError):
            raise InputError("give rows of equal length, as in 1,2,0;0,1,1 or ones:3x6") from None
        value = ";".join(map(",".join, rows))
    parse_base(value)
    return value


# From Python, nested lists and arrays serve too.
BaseText = Annotated[str, BeforeValidator(_checked_text)]


def sent_columns(columns: int, punctured: Iterable[int], option: str) -> np.ndarray:
    """Return 1 for each column that is sent and 0 for each that is punctured."""
    sent = np.ones(columns, int)
    for column in punctured if isinstance(punctured, Iterable) else [punctured]:
        if not isinstance(column, int | np.integer) or not 0 <= column < len(sent):
            raise OptionError(option, f"the base matrix's columns are 0 to {len(sent) - 1}")
        sent[column] = 0
    if not sent.any():
        raise OptionError(option, "no column is left to send")
    return sent
