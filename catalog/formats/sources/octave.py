"""Octave's text format, which its `save` writes by default: each variable under a few comments."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from catalog.formats.reading import (
    FileMatrix,
    ReadOptions,
    check_header,
    check_range,
    checked_entries,
)
from catalog.formats.sources.variables import Variable, choose, dimensions_of
from catalog.formats.text import LineError, TextLine, TextTable

_START = re.compile(r"^[#%] name: *+(.*+)\n[#%] type: *+(?:global )?(.*+)$", re.M)
_FACT = re.compile(r" *+(\w++): *+(\d{1,18})\s*+")
_DENSE = re.compile(r"(?:bool |float |u?int\d+ )?matrix")
_SPARSE = re.compile(r"sparse (?:bool )?matrix")


def recognises(text: str) -> bool:
    return " name:" in text and bool(_START.search(text))


def read(text: str, options: ReadOptions) -> FileMatrix:
    starts = list(_START.finditer(text))
    variables, line, last = [], 1, 0
    for start, end in zip(starts, [*(start.start() for start in starts[1:]), None], strict=True):
        line, last = line + text.count("\n", last, start.start()), start.start()
        name, kind, block = start[1].strip(), start[2].strip(), text[start.start() : end]
        shape = re.search(
            r"rows: (\d{1,9})\s++[#%] columns: (\d{1,9})|ndims: 2\s++(\d{1,9}) (\d{1,9})",
            block[:300],
        )
        sizes = [int(size) for size in shape.groups() if size] if shape else []
        dimensions = dimensions_of(sizes) if "matrix" in kind else 0
        variables.append(Variable(name, partial(_value, kind, block, line), dimensions, line))
    return choose(variables, options, is_workspace=True)


def _value(kind: str, block: str, line: int) -> Any:
    """Parse one variable's block of text, of Octave's type `kind`, which starts on `line`."""
    if not (_DENSE.fullmatch(kind) or _SPARSE.fullmatch(kind)):
        raise LineError(line + 1, f"Octave's type {kind[:40]!r} is not read; save full(H)")
    table = TextTable.of(block, allow_prose=False, first_line=line)
    facts = {found[1]: int(found[2]) for found in map(_FACT.fullmatch, table.comments) if found}
    if "ndims" in facts:
        return _by_columns(table)
    if not facts.keys() >= {"rows", "columns"}:
        raise LineError(line, "this variable does not state its rows and columns")
    shape = (facts["rows"], facts["columns"])
    check_header(line, *shape)
    if _DENSE.fullmatch(kind):
        return replace(table, is_enclosed=True, shape=shape)
    entries = np.array([entry.integers(3, "row, column and value") for entry in table.lines])
    if len(entries) != facts.get("nnz"):
        raise table.ends_early(f"exactly its {facts.get('nnz', 'stated')} entries")
    lines = np.array([entry.number for entry in table.lines])
    check_range(entries[:, 2], lines, 0, 255, "the value")
    return checked_entries(shape, entries[:, 0], entries[:, 1], lines, entries[:, 2])


def _by_columns(table: TextTable) -> TextTable:
    """Read a logical or integer matrix: its sizes, then one cell a line, column by column."""
    header, *lines = table.lines
    m, n = header.integers(2, "rows and columns")
    check_header(header.number, m, n)
    if len(lines) != m * n or max(table.widths[1:]) > 1:
        raise table.ends_early(f"exactly its {m * n} cells, one on each line")
    rows = [
        TextLine(lines[row].number, "\t".join(line.cells[0] for line in lines[row::m]))
        for row in range(m)
    ]
    return TextTable(rows, tabbed=True, is_enclosed=True)
