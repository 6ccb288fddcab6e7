"""MacKay's alist, binary and non-binary.

The header gives both sizes (and q), both largest degrees, and every degree. Then each node of the
first side lists its neighbours from 1, and each node of the second does the same. Lists may be
padded with one number, mostly 0; over GF(q) a label follows each index. Kaiserslautern's files give
the labels as exponents, and their short form has no largest degrees and lists only the rows. A like
form lists all the rows' indices, and then all their labels.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from catalog.base.errors import InputError
from catalog.base.options import OptionError
from catalog.base.phrasing import named
from catalog.core.code import Code
from catalog.core.field import DEFAULT_POLYNOMIALS
from catalog.formats.labels import as_values, evident_meaning
from catalog.formats.reading import (
    FileMatrix,
    ReadOptions,
    check_header,
    check_range,
    checked_entries,
)
from catalog.formats.text import LineError, TextTable

# Comments that our writer adds only where the numbers alone would be misread or ambiguous.
COLUMNS_FIRST = "columns first"
LABELS_ARE_VALUES = "labels are values"
# A generator matrix has this white space after its sizes, since other programs take no comments.
GENERATOR_MARK = "\t \t"
# Padding that would take more cells than this, and most of the file, is left out.
MAX_PADDED_CELLS = 20_000_000


class _AdjacencyLists(NamedTuple):
    """The entries of the neighbour lists in file order, without padding: each one's neighbour,
    label and line number.
    """

    node: np.ndarray
    label: np.ndarray
    line: np.ndarray

    def part(self, start: int, end: int) -> "_AdjacencyLists":
        return _AdjacencyLists(self.node[start:end], self.label[start:end], self.line[start:end])


def read_binary(table: TextTable, options: ReadOptions) -> FileMatrix:
    """Read a binary alist, or its variant without the two lists of degrees."""
    sizes = _sizes(table, 2)
    try:
        matrix = _from_lists(table, sizes, *_body(table, sizes, 4, labelled=False))
    except InputError:
        if not _has_no_degrees(table, sizes):
            raise
        matrix = _without_degrees(table, sizes)
    return _oriented(matrix, table, options, None, ())


def read_labelled(table: TextTable, options: ReadOptions) -> FileMatrix:
    """Read a non-binary alist, in the full form or in either short form."""
    sizes, q = _sizes(table, 3), int(table.numbers_and_lines[0][2])
    if q not in DEFAULT_POLYNOMIALS:
        raise LineError(table.lines[0].number, f"q must be a power of two up to 256, not {q}")
    short = len(table.lines) > 1 and table.widths[1] == sizes[0] > 2
    in_two_blocks = short and _has_two_blocks(table, sizes[1])
    degrees, lists = _body(table, sizes, 3 if short else 5, True, in_two_blocks)
    if in_two_blocks and not options.labels:
        raise OptionError("labels", "the second block could hold values or exponents; say which")
    if options.labels == "ones":
        raise OptionError("labels", "this file has labels of its own")
    labels = options.labels or _label_meaning(table, lists.label, q, short)
    lists = lists._replace(label=as_values(lists.label, lists.line, labels, q, options))
    if short and len(lists.node) < 2 * degrees[0].sum():
        matrix = _from_lists(table, sizes[::-1], degrees[::-1], lists).T
    else:
        matrix = _from_lists(table, sizes, degrees, lists)
    return _oriented(matrix, table, options, q, (f"labels are {labels}",))


def _has_two_blocks(table: TextTable, m: int) -> bool:
    """Return whether the file lists the indices of all m rows, and then all their labels."""
    if len(table.lines) != 3 + 2 * m:
        return False
    degrees = table.lines[2].integers()
    if len(degrees) != m or table.widths[3] != degrees[0]:
        return False
    for line, degree in zip(table.lines[3:], 2 * degrees, strict=True):
        line.integers(degree, "the row's degree")
    return True


def _label_meaning(table: TextTable, labels: np.ndarray, q: int, short: bool) -> str:
    """Return "values" or "exponents", or raise if the labels could be either."""
    if table.has_comment(LABELS_ARE_VALUES):
        return "values"
    if meaning := evident_meaning(labels, q) or "exponents" * short:
        return meaning
    raise OptionError(
        "labels", "the labels could be values (MacKay) or exponents (Kaiserslautern); say which"
    )


def _sizes(table: TextTable, header: int) -> tuple[int, int]:
    """Return the first two numbers of a header of `header` numbers, in file order."""
    values, lines = table.numbers_and_lines
    if len(values) < header:
        raise table.ends_early("a whole header")
    check_header(lines[0], int(values[1]), int(values[0]))
    return int(values[0]), int(values[1])


def _body(
    table: TextTable,
    sizes: tuple[int, int],
    start: int,
    labelled: bool,
    in_two_blocks: bool = False,
) -> tuple[list[np.ndarray], _AdjacencyLists]:
    """Return both sides' degrees and the neighbour lists, from the number at index `start` on."""
    values, lines = table.numbers_and_lines
    degrees = []
    for size, other in (sizes, sizes[::-1]):
        if len(values) < start + size:
            raise table.ends_early(f"all {sum(sizes)} degrees")
        degrees.append(values[start : start + size])
        check_range(degrees[-1], lines[start:], 0, other, "degree")
        start += size
    if degrees[0].sum() != degrees[1].sum():
        raise LineError(
            lines[start - 1],
            f"the two lists of degrees sum to {degrees[0].sum()} and {degrees[1].sum()}; check "
            "them and the sizes in the header",
        )
    values, lines = values[start:], lines[start:]
    labels = np.ones_like(values)
    if in_two_blocks:
        (values, labels), lines = np.split(values, 2), lines[: len(lines) // 2]
    elif labelled:
        numbers, counts = np.unique(lines, return_counts=True)
        if len(values) % 2:
            raise LineError(numbers[(counts % 2).argmax()], "an index has no label")
        values, labels, lines = values[::2], values[1::2], lines[::2]
    if (kept := _within_degrees(values, degrees)) is not None:
        values, labels, lines = values[kept], labels[kept], lines[kept]
    if _counts_from_zero(values, degrees[0].sum(), sizes):
        values = values + 1
    listed = values != 0
    return degrees, _AdjacencyLists(values[listed], labels[listed], lines[listed])


def _within_degrees(values: np.ndarray, degrees: list[np.ndarray]) -> np.ndarray | None:
    """Return which values are indices, if the lists are all filled up with one number. Else None.

    The degrees tell, so that number may be 1, or 0 in lists that count from 0.
    """
    sizes = [len(side) * int(side.max()) for side in degrees]
    if len(values) not in (sizes[0], sum(sizes)):
        return None
    sides = degrees[: 1 + (len(values) > sizes[0])]
    kept = np.concatenate([(np.arange(side.max()) < side[:, None]).ravel() for side in sides])
    padding = np.unique(values[~kept])
    # Zeros in front of the indices are padding too, so the first places are then not the indices.
    is_plain = np.count_nonzero(values) == np.count_nonzero(kept) and values.min(initial=0) >= 0
    return kept if len(padding) == 1 and not is_plain else None


def _counts_from_zero(values: np.ndarray, edges: int, sizes: tuple[int, int]) -> bool:
    """Return whether the indices count from 0: the zeros are needed to make up the degrees, so they
    are not padding.
    """
    complete = (edges, 2 * edges)
    return (
        np.count_nonzero(values > 0) not in complete
        and np.count_nonzero(values >= 0) in complete
        and values.max() < max(sizes)
    )


def _from_lists(
    table: TextTable, sizes: tuple[int, int], degrees: list[np.ndarray], lists: _AdjacencyLists
) -> sparse.csr_array:
    """Build the matrix whose columns are the first side, and check the second side against it."""
    edges, shape = int(degrees[0].sum()), sizes[::-1]
    _check_list_lengths(table, np.concatenate(degrees), lists.line, edges)
    nodes = [np.repeat(np.arange(1, len(side) + 1), side) for side in degrees]
    first, second = lists.part(0, edges), lists.part(edges, 2 * edges)
    matrix = checked_entries(shape, first.node, nodes[0], first.line, first.label)
    if len(second.node):
        again = checked_entries(shape, nodes[1], second.node, second.line, second.label)
        if (differing := (again != matrix).tocoo()).nnz:
            node, other = int(differing.row[0]) + 1, int(differing.col[0]) + 1
            line = second.line[min(int(np.searchsorted(nodes[1], node)), edges - 1)]
            raise LineError(
                line, f"this list contradicts list {other} of the first part, on node {node}"
            )
    elif (wrong := np.diff(matrix.indptr) != degrees[1]).any():
        raise LineError(
            first.line[-1],
            f"the lists name node {wrong.argmax() + 1} a number of times other than its degree",
        )
    return matrix


def _check_list_lengths(
    table: TextTable, degrees: np.ndarray, lines: np.ndarray, edges: int
) -> None:
    """Refuse lists whose lengths contradict the degrees. `lines` has each entry's line number."""
    numbers, counts = np.unique(lines, return_counts=True)
    expected = degrees[degrees > 0][: len(counts)]
    wrong = np.flatnonzero(counts[: len(expected)] != expected)
    # Wrapped or joined lists are fine if the total is right; a list a line must match its degree.
    if len(lines) in (edges, 2 * edges) and not 0 < 4 * len(wrong) < len(expected):
        return
    if len(wrong):
        place = wrong[0]
        raise LineError(
            numbers[place],
            f"this list has {counts[place]} entries, but its degree is {expected[place]} "
            "(indices count from 1)",
        )
    if len(lines) > 2 * edges:
        raise LineError(lines[2 * edges], "there are more lists than the header announces")
    raise table.ends_early("all its lists")


def _has_no_degrees(table: TextTable, sizes: tuple[int, int]) -> bool:
    return len(table.lines) == sizes[0] + 2 and table.widths[2] < sizes[0]


def _without_degrees(table: TextTable, sizes: tuple[int, int]) -> sparse.csr_array:
    """Read the variant that has only the sizes, the largest degrees and a list for each column."""
    largest = table.lines[1].integers(2, "the largest degrees")
    values, lines = (array[4:] for array in table.numbers_and_lines)
    columns = np.unique(lines, return_inverse=True)[1] + 1
    listed = values != 0
    matrix = checked_entries(sizes[::-1], values[listed], columns[listed], lines[listed])
    found = [int(matrix.sum(axis=axis, dtype=np.int64).max()) for axis in (0, 1)]
    if found != largest:
        raise LineError(table.lines[1].number, f"the lists have largest degrees {found}")
    return matrix


def _oriented(
    matrix: sparse.csr_array,
    table: TextTable,
    options: ReadOptions,
    q: int | None,
    notes: tuple[str, ...],
) -> FileMatrix:
    """Transpose the matrix if the file lists its rows first, as a tall one is assumed to."""
    tall = matrix.shape[0] > matrix.shape[1] and not table.has_comment(COLUMNS_FIRST)
    if (options.first or ("rows" if tall else "columns")) == "columns":
        return FileMatrix(matrix, q, notes=notes)
    note = f"transposed: the file lists its rows first ({named('first', 'columns')} overrides this)"
    return FileMatrix(matrix.T, q, notes=(*notes, note))


def is_padded(code: Code) -> bool:
    """Return whether `write` pads this code's lists with zeros."""
    padded = code.n * int(code.symbol_degrees.max()) + code.m * int(code.check_degrees.max())
    return padded <= max(MAX_PADDED_CELLS, 20 * code.edges)


def _list_lines(
    matrix: sparse.csr_array | sparse.csc_array, labelled: bool, width: int
) -> Iterator[str]:
    """Yield the list of each row of a CSR matrix or column of a CSC one, padded to `width`."""
    for start, end in itertools.pairwise(matrix.indptr.tolist()):
        entries = matrix.indices[start:end] + 1
        if labelled:
            entries = np.column_stack([entries, matrix.data[start:end]]).ravel()
        padding = ["0"] * ((width - (end - start)) * (1 + labelled))
        yield " ".join([*map(str, entries.tolist()), *padding])


def write(
    code: Code, labelled: bool = False, generator: bool = False, unpadded: bool = False
) -> bytes:
    """Return the code as an alist. `generator` marks the matrix as G."""
    labelled = labelled or code.q > 2
    sides = (code.symbol_degrees, code.check_degrees)
    lines = [f"# {COLUMNS_FIRST}"] if code.m > code.n else []
    if labelled and not (code.rows.data == code.q - 1).any():
        lines.append(f"# {LABELS_ARE_VALUES}")
    lines.append(f"{code.n} {code.m} {code.q}" if labelled else f"{code.n} {code.m}")
    lines[-1] += GENERATOR_MARK * generator
    lines.append(" ".join(str(side.max()) for side in sides))
    lines += [" ".join(map(str, side.tolist())) for side in sides]
    for side, degrees in zip((code.columns, code.rows), sides, strict=True):
        width = max(int(degrees.max()), 1) if is_padded(code) else 1
        lines += _list_lines(side, labelled, 0 if unpadded else width)
    return ("\n".join(lines) + "\n").encode()
