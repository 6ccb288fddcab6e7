"""Plain text, and what MATLAB, Octave and SciPy print: `H =`, then rows, bands or entries."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from catalog.formats import cells
from catalog.formats.reading import (
    FileMatrix,
    ReadOptions,
    check_header,
    check_range,
    checked_entries,
)
from catalog.formats.separators import with_semicolons_as_line_ends
from catalog.formats.sources.variables import Variable, choose
from catalog.formats.text import LineError, TextLine, TextTable

_NAME = re.compile(r"^ *+([A-Za-z_]\w*+) *+=[ \t]*+(?:$|(?=\d++[x×]\d|Compressed))", re.M)
_BAND = re.compile(r"\s*+Columns? (\d{1,9})(?: (?:through|to|and) (\d{1,9}))?:?\s*+")
_ENTRY = re.compile(r"^[ \t]*+\((\d{1,9}),( *+)(\d{1,9})\)[ \t]++(-> *+)?(\S++)[ \t]*+$", re.M)
_SHAPE = re.compile(
    r"(?<!\d)(\d{1,9}) ?[x×] ?(\d{1,9}) sparse|rows = (\d{1,9}), cols = (\d{1,9})"
    r"|shape \((\d{1,9}), (\d{1,9})\)"
)
_COUNT = re.compile(r"(?<!\d)(\d{1,9}) (?:nonzero|stored element)|nnz = (\d{1,9})")


def read(text: str, options: ReadOptions) -> FileMatrix:
    names = list(_NAME.finditer(text)) if "=" in text else []
    if not names or (len(names) == 1 and re.search(r"^ *+\d", text[: names[0].start()], re.M)):
        return choose([Variable("", partial(_value, text, 1, options), line=1)], options)
    variables, line, last = [], 1, 0
    starts = [("", 0)] + [(name[1], name.end()) for name in names]
    for (name, start), end in zip(starts, [*(name.start() for name in names), None], strict=True):
        line, last, part = line + text.count("\n", last, start), start, text[start:end]
        rows = re.findall(r"^[ \t]*+[-(.\d]", part, re.M)
        if rows or name:
            variables.append(
                Variable(name, partial(_value, part, line, options), min(len(rows), 2), line)
            )
    return choose(variables, options)


def _value(text: str, first_line: int, options: ReadOptions) -> Any:
    """Parse what is printed for one variable, into a matrix or a table."""
    if options.lifting is None and options.format != "qc" and _ENTRY.search(text):
        return _entries(text, first_line)
    table = TextTable.of(text, first_line=first_line)
    if any(_BAND.fullmatch(line.text) for line in table.prose + table.lines[:1]):
        return _bands_joined(table)
    return replace(table, lines=with_semicolons_as_line_ends(table))


def _bands_joined(table: TextTable) -> TextTable:
    """Join a wide matrix that was printed in bands, under headings such as `Columns 1 to 8`."""
    bands: list[list[TextLine]] = []
    prose, numeric, done, width = [], {line.number for line in table.lines}, 0, 0
    for line in sorted(table.lines + table.prose):
        if band := _BAND.fullmatch(line.text):
            if int(band[1]) != done + 1:
                raise LineError(line.number, f"column {done + 1} should come next")
            width = int(band[2] or band[1]) - done
            done += width
            bands.append([])
        elif line.number not in numeric:
            prose.append(line)
        elif not bands or len(line.cells) != width:
            raise LineError(line.number, f"expected {width} cells, but found {len(line.cells)}")
        else:
            bands[-1].append(line)
    if len(set(map(len, bands))) > 1 or not bands[0]:
        raise LineError(table.lines[-1].number, "the bands of columns differ in their rows")
    replace(table, prose=prose).check_no_prose_among_numbers()
    rows = [
        TextLine(parts[0].number, "\t".join(cell for part in parts for cell in part.cells))
        for parts in zip(*bands, strict=True)
    ]
    return TextTable(rows, prose, table.comments, tabbed=True, is_enclosed=True)


def _entries(text: str, first_line: int) -> FileMatrix:
    """Read a sparse matrix that is printed as lines such as `(3,1)  1`.

    SciPy, which counts from 0, is recognised by its space after the comma.
    """
    entries, others, is_scipy = [], [], False
    for number, raw in enumerate(text.split("\n"), first_line):
        if entry := _ENTRY.fullmatch(raw):
            is_scipy = bool(entry[2]) and not entry[4]
            entries.append(
                [int(entry[1]), int(entry[3]), number, TextLine(number, raw).integer(entry[5])]
            )
        elif raw.strip():
            others.append(TextLine(number, raw))
    rows, columns, lines, values = np.array(entries).T
    for line in others:
        if set(line.cells) <= {":", *cells.ELLIPSES}:
            raise LineError(line.number, cells.ABRIDGED)
        is_stated = _SHAPE.search(line.text) or _COUNT.search(line.text)
        if lines[0] < line.number < lines[-1] or not (
            is_stated or line.text.strip()[0] not in "(0123456789"
        ):
            raise LineError(line.number, f"{line.excerpt} is no entry, such as (3,1) 1")
    told = " ".join(line.text for line in others)
    if (count := _COUNT.search(told)) and int(count[1] or count[2]) != len(entries):
        raise LineError(
            lines[-1], f"it states {count[1] or count[2]} entries, but has {len(entries)}"
        )
    start = int(not is_scipy and min(rows.min(), columns.min()) > 0)
    rows, columns = rows + 1 - start, columns + 1 - start
    stated = _SHAPE.search(told)
    m, n = (
        [int(size) for size in stated.groups() if size] if stated else (rows.max(), columns.max())
    )
    check_header(lines[0], m, n)
    check_range(values, lines, 0, 255, "the value")
    notes = () if stated else ("the largest indices give the size",)
    return FileMatrix(checked_entries((m, n), rows, columns, lines, values), notes=notes)
