"""JSON: a list of rows, alone or anywhere among objects, or a pattern compressed by columns."""

import json
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from catalog.base.errors import InputError
from catalog.base.limits import MAX_NESTING, check_size
from catalog.formats import cells, sd_fec
from catalog.formats.reading import FileMatrix, ReadOptions, checked_entries
from catalog.formats.sources.literals import EMPTY_ROW, MOST_TERMS, TOO_DEEP
from catalog.formats.sources.variables import Variable, choose
from catalog.formats.text import LineError, TextLine, TextTable, normalised

_SIZE_KEYS = [
    ("m", "n"),
    ("M", "N"),
    ("rows", "cols"),
    ("rows", "columns"),
    ("n_rows", "n_columns"),
]


def parsed(text: str) -> Any:
    """Parse JSON, keeping each number as its text. Return None if the text is not JSON."""
    if not text.lstrip().startswith(("[", "{")):
        return None
    if text.count("[") == 1 and "{" not in text and '"' not in text and "\n" in text.strip():
        # One list on several lines, which may be meant as its rows.
        return None
    same = sys.intern
    try:
        return json.loads(
            text, parse_int=same, parse_float=same, parse_constant=same, object_pairs_hook=as_object
        )
    except RecursionError:
        raise InputError(TOO_DEEP) from None
    except json.JSONDecodeError:
        return None


def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Return keys and values as a dictionary, and refuse a repeated key."""
    if len(found := dict(pairs)) < len(pairs):
        raise InputError("an object in it repeats a key")
    return found


def read(document: Any, options: ReadOptions, language: str = "JSON") -> FileMatrix:
    if isinstance(document, dict) and document.keys() >= {"colptr", "rowval", "n_rows"}:
        return choose([Variable("", partial(_compressed_columns, document))], options)
    variables = list(_variables("", document, {}, 0))
    is_listing = options.format in ("rows", "edges", "dvb") or options.variable
    if len(variables) != 1 and not is_listing and all(item.dimensions < 2 for item in variables):
        keys = ", ".join(list(document)[:8])[:200] if isinstance(document, dict) else "none"
        raise InputError(
            f"not recognised: it is {language} without a list of rows; its keys are {keys}"
        )
    return choose(variables, options)


def _variables(name: str, value: Any, owner: dict[str, Any], depth: int) -> Iterator[Variable]:
    """Yield every list within `value` that could be a matrix, named by its path.

    `owner` is the object that holds `value`, and may state its shape.
    """
    if depth > MAX_NESTING:
        raise InputError(TOO_DEEP)
    if isinstance(value, dict) and sd_fec.BLOCKS in value:
        yield Variable(name, partial(sd_fec.shift_table, value))
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from _variables(f"{name}.{key}" if name else key, item, value, depth + 1)
    elif not isinstance(value, list) or not value:
        return
    elif not any(isinstance(item, dict) for item in value):
        is_nested = any(isinstance(item, list) for item in value)
        # Rows such as "110100".
        is_text = all(
            isinstance(item, str) and len(item) > 3 and not item.strip("01") for item in value
        )
        rows = value if is_nested else [[item] for item in value] if is_text else [value]
        is_flat = bool(name) and len(rows) == 1 and not is_nested
        yield Variable(name, partial(_table, rows, owner, is_flat), 1 + (is_nested or is_text))
    elif _are_records(value):
        yield Variable(name, partial(_table, [list(item.values()) for item in value], owner))
    else:
        for place, item in enumerate(value):
            yield from _variables(f"{name}[{place}]", item, {}, depth + 1)


def _are_records(items: list[Any]) -> bool:
    """Return whether the items are rows as a data frame writes them, keyed by column number."""
    keys = list(items[0]) if isinstance(items[0], dict) else []
    return cells.counts_up(keys) and all(
        isinstance(item, dict) and list(item) == keys for item in items
    )


def _table(rows: list[Any], owner: dict[str, Any], is_flat: bool = False) -> TextTable:
    lines = []
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list):
            raise InputError(f"row {number} is not a list")
        lines.append(
            TextLine(number, "\t".join([_cell(cell, number) for cell in row]) or EMPTY_ROW)
        )
    shape = None if is_flat else _stated_shape(owner, len(rows[0]))
    return TextTable(lines, tabbed=True, is_enclosed=True, shape=shape, is_flat=is_flat)


def _cell(value: Any, row: int) -> str:
    """Return a JSON value as the text of a cell. A short list is a sum of shifts."""
    if isinstance(value, str):
        if value.isdecimal():
            return value
        text = cells.with_sums_joined(" ".join(normalised(value).split()))
        return text if cells.filled_cells(text) else "-" if not text else "?"
    if value is None or isinstance(value, bool):
        return str(value)
    if (
        isinstance(value, list)
        and len(value) <= MOST_TERMS
        and all(isinstance(term, str) for term in value)
    ):
        return "&".join(term if cells.is_numeric(term) else "?" for term in value) or "-"
    raise InputError(f"row {row} has a cell that is no number and no short list of shifts")


def _stated_shape(owner: dict[str, Any], width: int) -> tuple[int, int] | None:
    """Return the shape that the keys beside a matrix state, if any.

    They may describe another matrix, so they count only if the width agrees.
    """
    for stated in [owner.get("shape"), *([owner.get(key) for key in keys] for keys in _SIZE_KEYS)]:
        if (
            isinstance(stated, list)
            and len(stated) == 2
            and all(isinstance(s, str) for s in stated)
        ):
            m, n = map(cells.as_integer, stated)
            if m and n == width:
                return m, width
    return None


def _compressed_columns(document: dict[str, Any]) -> Any:
    """Read a binary matrix in compressed sparse column form, from `colptr` and `rowval`."""
    if "nzval" in document:
        raise InputError("not recognised: its entries have values, nzval, of no known meaning")
    try:
        m = int(document["n_rows"])
        starts, rows = (
            np.array(list(map(int, document[key])), np.int64) for key in ("colptr", "rowval")
        )
        n = int(document.get("n_columns", len(starts) - 1))
    except (TypeError, ValueError, OverflowError):
        raise InputError("its n_rows, n_columns, colptr and rowval must be whole numbers") from None
    check_size(m, n, len(rows))
    is_rising = len(starts) == n + 1 and starts[0] in (0, 1) and (starts[1:] >= starts[:-1]).all()
    if not is_rising or starts[-1] - starts[0] != len(rows):
        raise InputError(f"its colptr does not divide the {len(rows)} entries among {n} columns")
    columns = np.repeat(np.arange(1, n + 1), np.diff(starts))
    try:
        return checked_entries((m, n), rows + 1 - starts[0], columns, columns)
    except LineError as error:
        raise InputError("column {}: {}".format(*error.args)) from None
