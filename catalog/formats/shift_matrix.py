"""Matrices of circulant shifts, with the header `columns rows Z` or none.

A negative cell, a blank or a mark is an empty block, and a&b a sum. AFF3CT adds a line in which 0
marks a punctured block column.
"""

import re
from dataclasses import replace

import numpy as np

from catalog.base.errors import InputError
from catalog.base.limits import MAX_DENSE_CELLS, check_size
from catalog.base.options import OptionError
from catalog.base.phrasing import named
from catalog.core.circulants import lift
from catalog.core.code import Code
from catalog.core.sparse import first_repeat
from catalog.formats import cells
from catalog.formats.grid import Grid
from catalog.formats.margins import CellAlphabet, body_of, size_line
from catalog.formats.reading import FileMatrix, ReadOptions, check_header, parse_ranges
from catalog.formats.text import LineError, TextLine, TextTable

# The comment that our LaTeX, MATLAB and C output has in place of a header.
REMARK = "ldpc-catalog columns={} rows={} lifting={} punctured={}"
_REMARK = re.compile(REMARK.format(*[r"([1-9]\d{0,8})"] * 3, r"([\d,-]*)"))
LOOKS_LIKE_BASE_GRAPH = (
    "it holds only 0 and 1, so it is probably a base graph or H itself, not shifts"
)


def _shifts(line: TextLine, cell: str, size: int | None, hint: str = "") -> list[int]:
    """Return the shifts that a cell sums, each below `size` if given. An empty block has none."""
    if cells.is_empty(cell):
        return []
    shifts = [line.integer(part) for part in cell.split("&")]
    if size is not None and max(shifts) >= size:
        raise LineError(
            line.number, f"shift {max(shifts)} is outside 0 to {size - 1}; is Z right?{hint}"
        )
    if len(set(shifts)) < len(shifts):
        raise LineError(line.number, f"{cell[:40]} repeats a shift")
    return [shift for shift in shifts if shift >= 0]


def remark(table: TextTable) -> re.Match[str] | None:
    """Return the match of REMARK among the table's comments, if there is one."""
    return next(filter(None, (_REMARK.fullmatch(text.strip()) for text in table.comments)), None)


def read(table: TextTable, options: ReadOptions) -> FileMatrix:
    sizes = size_line(table, options, shifts=True)
    if stated := remark(table):
        table = replace(table, shape=(int(stated[2]), int(stated[1])))
    own_size = int(stated[3]) if stated else sizes[2] if sizes and len(sizes) == 3 else None
    size = _circulant_size(own_size, options)
    if sizes:
        check_header(table.lines[0].number, sizes[1] * size, sizes[0] * size)
    limit = options.published_size or (None if options.scale else size)
    grid, notes = body_of(table, options, CellAlphabet(True, limit), sizes)
    punctured = parse_ranges(stated[4]) if stated else []
    if sizes:
        grid, sent, swapped = _announced_rows(grid, table, sizes)
        punctured = np.flatnonzero(np.repeat(sent, size) == 0).tolist()
        notes += ("the header gives rows before columns",) * swapped
    elif stated and punctured and size != own_size:
        raise OptionError("scale", "the file's punctured columns hold for its own size alone")
    if options.format != "qc" and not stated:
        _check_holds_shifts(grid, table, own_size)
    if not stated:
        _check_last_row_is_no_puncturing(grid, table, options, size, bool(sizes))
    shape, entries = grid.cells.shape, _entries(grid, options, size, limit)
    if options.first == "columns":
        if punctured:
            raise OptionError("first", "the file punctures some of its columns as they stand")
        shape, entries = shape[::-1], entries[:, [1, 0, 2]]
    return FileMatrix(
        lift(shape, entries, size),
        2,
        punctured=tuple(punctured),
        circulant=size,
        notes=notes,
        may_be_transposed=own_size is None,
    )


def _circulant_size(own_size: int | None, options: ReadOptions) -> int:
    """Return the circulant size to lift by, given the one that the file states, if any."""
    size = options.lifting or own_size
    if size is None:
        raise OptionError(
            "lifting", "this is a table of shifts without its sizes, so give its circulant size"
        )
    if own_size not in (None, size):
        if not options.scale:
            raise OptionError(
                "lifting",
                f"the file's header gives {own_size}, not {size}; {named('scale')} changes it",
            )
        if options.published_size not in (None, own_size):
            raise OptionError("scale", f"the file's header gives Z0 = {own_size}")
    return size


def _announced_rows(grid: Grid, table: TextTable, sizes: list[int]) -> tuple[Grid, list[int], bool]:
    """Return the rows of shifts, the puncturing line, and whether the header gives rows first."""
    columns, rows = sizes[:2]
    swapped = grid.width == rows != columns and (grid.height == columns or len(sizes) == 2)
    if swapped:
        columns, rows = rows, columns
    if grid.width != columns:
        raise LineError(
            grid.lines[0],
            f"expected {columns} shifts (one for each block column), but found {grid.width}",
        )
    if grid.height < rows:
        raise table.ends_early(f"{rows - grid.height} of its {rows} rows")
    if grid.height == rows:
        return grid, [], swapped and len(sizes) == 3
    sent = _bits(grid.row(rows)) if len(sizes) == 3 else []
    if not sent or grid.height > rows + 1:
        raise LineError(grid.lines[rows + bool(sent)], f"the header announces only {rows} rows")
    return grid.part(slice(rows)), sent, False


def _bits(row: list[str]) -> list[int]:
    """Return the row's values if they are all 0 or 1, or else an empty list."""
    values = [
        value for value in map(cells.as_integer, row) if value is not None and 0 <= value <= 1
    ]
    return values if len(values) == len(row) else []


def _check_holds_shifts(grid: Grid, table: TextTable, own_size: int | None) -> None:
    """Refuse what reads as shifts, but more likely means something else."""
    used = grid.in_use()
    values = {cells.as_integer(text) for text in used if not cells.is_empty(text)}
    is_mask = values == {1} or (values <= {0, 1} and not any(map(cells.is_empty, used)))
    # Under a header, that may be our own writing, or all that a small matrix has room for.
    if own_size is not None:
        is_ours = grid.lines[0] == table.lines[0].number + 2
        is_mask = is_mask and not is_ours and own_size > 2 and grid.height > 1 and grid.width > 3
    if is_mask:
        raise InputError(
            f"{LOOKS_LIKE_BASE_GRAPH}; {named('format', 'qc')} reads its cells as shifts anyway"
        )
    dashes, ones = grid.where("-".__eq__), grid.where("1".__eq__)
    if (
        dashes.sum() > 1
        and dashes.sum() == (dashes[:, :-1] & ones[:, 1:]).sum()
        and not table.tabbed
    ):
        problem = "each dash stands before a 1, as if -1 had been split"
    elif grid.width == 1 and own_size is None and any("&" in text for text in used):
        problem = "each row is a single sum, as if its cells had been joined"
    else:
        return
    raise LineError(grid.lines[0], f"{problem}; {named('format', 'qc')} reads it as it stands")


def _check_last_row_is_no_puncturing(
    grid: Grid, table: TextTable, options: ReadOptions, size: int, has_header: bool
) -> None:
    """Refuse a last row that looks like AFF3CT's puncturing line.

    If a row is lost, that line would take its place.
    """
    last = _bits(grid.row(-1))
    if table.is_enclosed or grid.lines[-1] != table.lines[-1].number or not any(last):
        return
    gaps = np.diff(grid.lines, prepend=table.lines[0].number).tolist()
    stands_apart = gaps[-1] > max(gaps[1:-1] or [max(gaps[0], 1) if gaps[1:] else 2])
    unlike_shifts = (
        has_header
        and gaps[0] == 1
        and options.format is None
        and 2 * sum(last) > len(last)
        and (2 / max(size, 2)) ** len(last) < 1e-3
    )
    if stands_apart or unlike_shifts:
        cause = "a row above it is missing" if has_header else "the header is missing"
        remedy = (
            "remove the blank line above it" if stands_apart else f"give {named('format', 'qc')}"
        )
        raise LineError(
            grid.lines[-1],
            f"this looks like a puncturing line, but then {cause}; if it is a row, {remedy}",
        )


def _entries(grid: Grid, options: ReadOptions, size: int, limit: int | None) -> np.ndarray:
    """Return an array of (block row, block column, shift), with the shifts scaled to `size`."""
    hint = "" if options.scale else f" {named('scale')} reduces shifts published for a larger one"
    by_text: dict[str, list[int]] = {}
    for text in grid.in_use():
        try:
            by_text[text] = _scaled(_shifts(TextLine(0, text), text, limit, hint), options, size)
        except LineError as error:
            raise LineError(grid.line_of(text).number, error.args[1]) from None
    shifts = [by_text.get(text, []) for text in grid.texts]
    counts = np.array([len(terms) for terms in shifts])
    check_size(grid.height * size, grid.width * size)
    rows, columns = np.nonzero((counts > 0)[grid.cells])
    kinds = grid.cells[rows, columns].tolist()
    check_size(grid.height * size, grid.width * size, int(counts[kinds].sum()) * size)
    blocks = np.repeat([rows, columns], counts[kinds], axis=1)
    return np.vstack([blocks, [shift for kind in kinds for shift in shifts[kind]]]).T


def _scaled(shifts: list[int], options: ReadOptions, size: int) -> list[int]:
    """Scale one block's shifts to the circulant size `size`, by the floor or the modulo rule."""
    published = options.published_size
    scaled = [shift * size // published if published else shift % size for shift in shifts]
    if len(set(scaled)) < len(scaled):
        raise LineError(0, f"two shifts of {'&'.join(map(str, shifts))} meet at Z = {size}")
    return scaled


def holds_puncturing(code: Code) -> bool:
    """Return whether only whole block columns are punctured, so that a .qc can record it."""
    blocks = code.sent_bits.reshape(-1, code.circulant or 1)
    return bool((blocks == blocks[:, :1]).all())


def can_hold(code: Code) -> bool:
    """Return whether the code can be written as a shift matrix."""
    size = code.circulant
    return code.q == 2 and size is not None and code.m * code.n // size**2 <= MAX_DENSE_CELLS


def base_matrix(code: Code, form: str) -> list[list[list[int]]]:
    """Return the shifts of each block, by row and column. `form` names the output in an error."""
    if code.q > 2:
        raise InputError(
            f"{form} cannot hold the labels of a GF({code.q}) code; use .alist or .mtx"
        )
    size = code.circulant
    if size is None or not can_hold(code):
        raise InputError(f"H is not made of circulant blocks, so {form} cannot hold it; use .alist")
    rows = []
    for first_row in range(0, code.m, size):
        blocks: list[list[int]] = [[] for _ in range(code.n // size)]
        for column in code.rows[[first_row]].indices.tolist():
            blocks[column // size].append(column % size)
        rows.append(blocks)
    return rows


def has_sums(code: Code) -> bool:
    """Return whether any block of H is a sum of several circulant permutations."""
    size = code.circulant or 1
    first_rows = code.rows[::size].tocoo()
    return first_repeat(first_rows.row, first_rows.col // size) is not None


def write(code: Code) -> bytes:
    rows, size = base_matrix(code, ".qc"), code.circulant
    lines = [f"{len(rows[0])} {len(rows)} {size}", ""]
    lines += [" ".join("&".join(map(str, block)) or "-1" for block in row) for row in rows]
    if code.punctured and holds_puncturing(code):
        lines += ["", " ".join(str(int(sent)) for sent in code.sent_bits[::size])]
    return ("\n".join(lines) + "\n").encode()
