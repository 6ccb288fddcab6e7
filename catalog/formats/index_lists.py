"""Row lists, with the columns of a row on each line, and edge lists, with an entry on each.

Nothing tells these from other tables of numbers, so they are read only when asked for.
"""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from catalog.base.options import OptionError
from catalog.base.phrasing import named
from catalog.core.field import field_of
from catalog.formats.dvb_table import starts_with_count
from catalog.formats.labels import as_values, evident_meaning
from catalog.formats.reading import (
    FileMatrix,
    ReadOptions,
    check_header,
    check_range,
    checked_entries,
)
from catalog.formats.text import LineError, TextLine, TextTable

_COLUMN_TITLE = re.compile(r"(?:col(?:umn)?|var(?:iable)?|vn?|symbol|bit)s?(?:_\w+)?", re.I)
# Fewer lists may all start with their counts by chance.
FEWEST_COUNTED_ROWS = 4


def read_rows(
    table: TextTable, options: ReadOptions, label_table: TextTable | None = None
) -> FileMatrix:
    """Read a row list: the column indices of one row on each line, perhaps under two sizes.

    With the option `first`, the lines are columns. `label_table` has a label for each index.
    """
    table.check_no_row_taken_for_prose()
    rows = [line.integers() for line in table.lines]
    sizes = rows.pop(0) if _has_size_line(table, rows, options) else None
    lines = table.lines[bool(sizes) :]
    if table.shape and table.shape[0] != len(rows):
        raise table.ends_early(f"exactly the {table.shape[0]} rows that it states")
    widths = list(map(len, rows))
    rows, start = _without_padding(_without_counts(rows, options), options)
    owners = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
    indices = np.array([index for row in rows for index in row], np.int64)
    where = np.array([line.number for line in lines])[owners]
    if sizes and len(rows) not in sizes:
        raise table.ends_early(f"the rows that line {table.lines[0].number} announces")
    other = sum(sizes) - len(rows) if sizes else None
    start = _first_index(indices, start, options)
    labels = None if label_table is None else _labels(label_table, rows, widths, options)
    if options.first != "columns":
        shape = (len(rows), other)
        return _matrix(table, options, shape, start, owners + start, indices, where, labels)
    shape = (other or int(indices.max(initial=0)) + 1 - start, len(rows))
    return _matrix(table, options, shape, start, indices, owners + start, where, labels)


def _labels(
    table: TextTable, rows: list[list[int]], widths: list[int], options: ReadOptions
) -> np.ndarray:
    """Return the label of each index of `rows`, whose lines were `widths` long with any padding."""
    if (q := field_of(options.q or 2).q) == 2:
        raise OptionError("labels_from", f"labels need a field; give {named('q')}")
    if len(table.lines) != len(rows):
        raise table.ends_early(f"the labels of exactly {len(rows)} lists")
    found, lines = [], []
    for line, row, width in zip(table.lines, rows, widths, strict=True):
        count = width if len(line.cells) == width else len(row)
        found += line.integers(count, "a label for each index")[: len(row)]
        lines += [line.number] * len(row)
    labels = np.array(found, np.int64)
    if (meaning := options.labels or evident_meaning(labels, q)) in (None, "ones"):
        raise OptionError("labels", "the labels could be values or exponents; say which")
    return as_values(labels, np.array(lines), str(meaning), q, options)


def _without_counts(rows: list[list[int]], options: ReadOptions) -> list[list[int]]:
    """Return the rows without their first cells, if the option `headings` says that those count."""
    is_counted = all(map(starts_with_count, rows))
    if is_counted and options.headings in ("left", "both"):
        return [row[1 : row[0] + 1] for row in rows]
    if is_counted and len(rows) >= FEWEST_COUNTED_ROWS and options.headings != "none":
        raise OptionError(
            "headings",
            f"each list seems to start with its count; give {named('headings', 'left')}, or "
            f"{named('headings', 'none')} if that is an index",
        )
    _refuse_left_headings(options)
    return rows


def _has_size_line(table: TextTable, rows: list[list[int]], options: ReadOptions) -> bool:
    """Return whether the first line holds the sizes, or raise if it could also be a row."""
    first, *rest = rows
    is_stated = options.headings in ("top", "both")
    if is_stated and (len(first) != 2 or not rest):
        raise OptionError("headings", "the first line is not two sizes, with rows below it")
    if options.headings or table.is_enclosed or len(first) != 2 or not rest:
        return is_stated
    if max(first) < max(map(max, rest)):
        return False
    falls_alone = first[0] > first[1] and all(row == sorted(row) for row in rest)
    is_unlike_rows = falls_alone or min(map(len, rest)) > 2
    if is_unlike_rows == (len(rest) in first):
        return is_unlike_rows
    raise _ambiguity_error(table.lines[0], "a row, or the sizes")


def _ambiguity_error(line: TextLine, choice: str) -> OptionError:
    return OptionError(
        "headings",
        f"line {line.number} could be {choice}; give {named('headings', 'none')} or "
        f"{named('headings', 'top')}",
    )


def _refuse_left_headings(options: ReadOptions) -> None:
    if options.headings in ("left", "both"):
        raise OptionError("headings", "a list has no left headings, only a top line of sizes")


def _without_padding(
    rows: list[list[int]], options: ReadOptions
) -> tuple[list[list[int]], int | None]:
    """Return the rows without padding, and the first index if that is given or the padding shows
    it.
    """
    if isinstance(options.padding, int):
        # If the padding is an index too, a list that has nothing else holds that index.
        is_index = options.padding == options.count_from or any(
            options.padding in _trimmed(row, options.padding) for row in rows
        )
        return [
            _trimmed(row, options.padding) or row[:is_index] for row in rows
        ], options.count_from
    if options.padding:
        return rows, options.count_from
    rows, start = _without_usual_padding(rows, options)
    if len(set(map(len, rows))) == 1 and rows[0]:
        _check_last_cells_are_indices(rows)
    return rows, start


def _check_last_cells_are_indices(rows: list[list[int]]) -> None:
    """Refuse equally long lists if the number that ends several could be padding."""
    degrees = Counter(index for row in rows for index in row)
    ends = Counter(row[-1] for row in rows)
    lowest, highest = min(degrees), max(degrees)
    for last in sorted({lowest, highest, ends.most_common(1)[0][0]} & ends.keys()):
        kept = [_trimmed(row, last) for row in rows]
        others = {index: count for index, count in degrees.items() if index != last} or {last: 0}
        is_repeated = any(len(row) + 1 < len(rows[0]) for row in kept)
        breaks_order = last == lowest and len(rows[0]) > 2
        breaks_order = breaks_order and all(row == sorted(row) for row in kept)
        is_far = last > 2 * max(others) + 2
        if is_repeated or breaks_order or is_far or ends[last] > 2 * max(others.values()) + 2:
            raise OptionError(
                "padding",
                f"the {last} at the end of a list could be padding or an index; give "
                f"{named('padding', last)} or {named('padding', 'none')}",
            )


def _without_usual_padding(
    rows: list[list[int]], options: ReadOptions
) -> tuple[list[list[int]], int | None]:
    """Take off the -1 that pads lists which count from 0, or the 0 of those that count from 1."""
    rows = [_trimmed(row, -1) for row in rows]
    unpadded = [_trimmed(row, 0) for row in rows]
    if options.count_from is not None:
        return unpadded if options.count_from else rows, options.count_from
    if unpadded == rows or any(0 in row for row in unpadded):
        return rows, None
    is_equally_wide = len(set(map(len, rows))) == 1
    repeats = any(row.count(0) > 1 for row in rows)
    if repeats or (
        is_equally_wide and all(row == sorted(row) for row in unpadded) and len(rows[0]) > 2
    ):
        return unpadded, 1
    if not is_equally_wide:
        return rows, 0
    raise OptionError("count_from", "a 0 at the end of a row could be padding or a column")


def _trimmed(row: list[int], padding: int) -> list[int]:
    end = len(row)
    while end and row[end - 1] == padding:
        end -= 1
    return row[:end]


def _first_index(indices: np.ndarray, start: int | None, options: ReadOptions) -> int:
    """Return what the indices count from: `start` or the option if set, else their lowest."""
    start = options.count_from if start is None else start
    lowest = int(indices.min()) if len(indices) else 1
    if start is None and lowest > 1:
        raise OptionError("count_from", f"the lowest index is {lowest}, so say 0 or 1")
    return max(lowest, 0) if start is None else start


def read_edges(table: TextTable, options: ReadOptions) -> FileMatrix:
    """Read an edge list: a row, a column and perhaps a label on each line."""
    _refuse_left_headings(options)
    width = table.widths[-1]
    table.check_no_row_taken_for_prose()
    sizes = table.lines[0].integers() if _has_edge_header(table, options) else None
    body = replace(table, lines=table.lines[bool(sizes) :])
    for line, found in zip(body.lines, body.widths, strict=True):
        if found != width or width not in (2, 3):
            line.integers(width if width == 3 else 2, "a row and a column, then any label")
    values, where = (array.reshape(-1, width) for array in body.numbers_and_lines)
    if sizes and len(sizes) == 3 and sizes[2] != len(values):
        raise LineError(
            table.lines[0].number, f"it announces {sizes[2]} entries, but {len(values)} follow"
        )
    titles = [line.cells for line in table.prose if line.number < body.lines[0].number]
    is_titled = bool(titles) and len(titles[-1]) == width and _COLUMN_TITLE.fullmatch(titles[-1][0])
    swapped = options.first == "columns" or (options.first is None and bool(is_titled))
    rows, columns = values[:, int(swapped)], values[:, int(not swapped)]
    start = _first_index(values[:, :2].ravel(), None, options)
    m, n = sizes[:2] if sizes else (int(rows.max()) + 1 - start, None)
    if n is not None:
        # The sizes come in either order. The shorter side is the rows, if they fit in it.
        m, n = sorted((m, n), reverse=bool(rows.max() - start >= min(m, n)))
    labels = values[:, 2] if width == 3 else None
    if labels is not None and options.labels == "ones":
        raise OptionError("labels", "this file has labels of its own")
    if labels is not None and options.labels == "exponents":
        labels = as_values(labels, where[:, 0], "exponents", options.q or 2, options)
    matrix = _matrix(table, options, (m, n), start, rows, columns, where[:, 0], labels)
    return replace(matrix, notes=matrix.notes + ("each line gives its column first",) * swapped)


def _has_edge_header(table: TextTable, options: ReadOptions) -> bool:
    """Return whether the first line holds the sizes, or raise if it could also be an entry."""
    widths = table.widths
    if len(widths) < 2 or widths[0] not in (2, 3) or options.headings == "none":
        return False
    if options.headings == "top" or widths[0] != widths[1]:
        return True
    if table.is_enclosed or len(set(widths)) > 1:
        return False
    first, *rest = table.numbers_and_lines[0].reshape(len(widths), -1).tolist()
    largest = [max(edge[side] for edge in rest) for side in (0, 1)]
    if any(size < index for size, index in zip(sorted(first[:2]), sorted(largest), strict=True)):
        return False
    if len(first) == 3:
        if first[2] == len(rest) >= (options.q or 2):
            return True
        if first[2] != len(rest) and first[2] < (options.q or 2):
            return False
    elif first in rest or sorted(first) == sorted(index + 1 for index in largest):
        return True
    raise _ambiguity_error(table.lines[0], "an entry, or the sizes")


def _matrix(
    table: TextTable,
    options: ReadOptions,
    shape: tuple[int, int | None],
    start: int,
    rows: np.ndarray,
    columns: np.ndarray,
    lines: np.ndarray,
    labels: np.ndarray | None = None,
) -> FileMatrix:
    """Check the entries, which count from `start`, and build the matrix.

    A length of None in `shape` is taken from the options, or else from the largest column index.
    """
    m, n = shape
    if labels is None and options.labels not in (None, "ones"):
        raise OptionError("labels", f"these lists have none; see {named('labels_from')}")
    notes = [f"indices count from {start}"]
    if n is not None and options.length not in (None, n):
        raise OptionError("length", f"the file gives {n}, not {options.length}")
    n = n or options.length
    if n is None:
        n = int(columns.max(initial=0)) + 1 - start
        notes.append(f"the largest gives the length, unless {named('length')} does")
    check_header(table.lines[0].number, m, n, len(rows))
    check_range(rows, lines, start, m - 1 + start, "row")
    check_range(columns, lines, start, n - 1 + start, "column")
    if labels is not None:
        check_range(
            labels,
            lines,
            0,
            min(options.q or 2, 256) - 1,
            f"with {named('q', options.q or 2)}, label",
        )
    elif (options.q or 2) > 2 and options.labels != "ones":
        raise OptionError(
            "labels",
            f"these lists have no labels for GF({options.q}); {named('labels_from')} names a "
            f"table with those of row lists, and {named('labels', 'ones')} makes them all 1",
        )
    values = 1 if labels is None else labels
    entries = checked_entries((m, n), rows + 1 - start, columns + 1 - start, lines, values)
    return FileMatrix(entries, notes=tuple(notes), may_be_transposed=True)
