"""The Matrix Market format. A comment of ours records the field and the transmitted columns."""

import io
import re

import numpy as np

from catalog.base.errors import InputError
from catalog.core.code import Code
from catalog.formats.reading import (
    GENERATOR_REMARK,
    FileMatrix,
    ReadOptions,
    as_ranges,
    check_header,
    check_range,
    checked_entries,
    parse_ranges,
)
from catalog.formats.text import LineError, TextTable

_REMARK = re.compile(
    r"\s*ldpc-catalog q=(\d{1,3}) polynomial=(\d{1,3}) "
    r"(?:punctured=([\d,]*)(?: sent=([\d,-]+))?|continued=(\d{1,9}))\s*"
)
# Lists that are too long for that comment follow it, on as many lines as it announces.
_CONTINUED = re.compile(r"\s*ldpc-catalog (punctured|sent)=([\d,-]+)\s*")
# The format allows 1,024 characters on a line.
MAX_COMMENT = 1000


def banner(table: TextTable) -> list[str] | None:
    """Return the words of the %%MatrixMarket line in lower case, or None if there is none."""
    words = (re.findall(r"[a-z-]+", comment.lower()) for comment in table.comments)
    return next((found for found in words if found[:1] == ["matrixmarket"]), None)


def read(table: TextTable, options: ReadOptions) -> FileMatrix:
    # SciPy's reader adds repeated entries together and cannot say which line is at fault.
    kind = banner(table) or ["coordinate"]
    if {"complex", "hermitian", "skew-symmetric"} & set(kind) or {"array", "symmetric"} <= set(
        kind
    ):
        raise InputError(f"a parity-check matrix cannot be read from '{' '.join(kind[1:])}'")
    header, dense = table.lines[0], "array" in kind
    m, n, *count = header.integers(2 if dense else 3, "the sizes")
    check_header(header.number, m, n, sum(count))
    width = 1 if dense else 2 if "pattern" in kind else 3
    entries, lines = count[0] if count else m * n, table.lines[1:]
    for line, found in zip(lines, table.widths[1:], strict=True):
        if found != width:
            line.integers(width, "one entry")
    if len(lines) < entries or entries < 0:
        raise table.ends_early(f"all {entries} entries")
    if len(lines) > entries:
        raise LineError(lines[entries].number, f"the header announces only {entries} entries")
    cells, where = (
        array[len(header.cells) :].reshape(-1, width) for array in table.numbers_and_lines
    )
    columns, rows = np.indices((n, m)).reshape(2, -1) + 1 if dense else (cells[:, 1], cells[:, 0])
    labels = np.ones_like(rows) if width == 2 else cells[:, -1]
    remark = next(filter(None, map(_REMARK.fullmatch, table.comments)), None)
    q = int(remark[1]) if remark else options.q or 2
    check_range(labels, where[:, 0], 0, min(q, 256) - 1, f"with q = {q}, the value")
    listed = np.array([rows, columns, where[:, 0], labels])
    if "symmetric" in kind:
        listed = np.hstack([listed, listed[[1, 0, 2, 3]][:, rows != columns]])
    matrix = checked_entries((m, n), *listed)
    if remark:
        lists = _continued(table, int(remark[5])) if remark[5] else (remark[3], remark[4] or "")
        punctured, sent = map(parse_ranges, lists)
        return FileMatrix(matrix, q, int(remark[2]), tuple(punctured), sent=sent or None)
    return FileMatrix(matrix)


def _continued(table: TextTable, count: int) -> tuple[str, str]:
    """Return the texts of the columns punctured and sent, from `count` lines of comments."""
    parts = list(filter(None, map(_CONTINUED.fullmatch, table.comments)))
    if len(parts) != count:
        raise InputError(f"its comments announce {count} lines of columns, but have {len(parts)}")
    punctured, sent = (
        ",".join(part[2] for part in parts if part[1] == key) for key in ("punctured", "sent")
    )
    return punctured, sent


def _remark(code: Code) -> str:
    """Return the comment that records the field and the columns, on one line if it fits."""
    field = f" ldpc-catalog q={code.q} polynomial={code.polynomial}"
    order = "" if code.order is None else as_ranges(code.order)
    line = f"{field} punctured={','.join(map(str, code.punctured))}" + f" sent={order}" * bool(
        order
    )
    if len(line) <= MAX_COMMENT:
        return line
    lines = [
        f" ldpc-catalog {key}={part}"
        for key, ranges in (("punctured", as_ranges(code.punctured)), ("sent", order))
        for part in re.findall(r"(\d.{0,70})(?:,|\Z)", ranges)
    ]
    return "\n".join([f"{field} continued={len(lines)}", *lines])


def write(code: Code, generator: bool = False) -> bytes:
    import scipy.io

    remark = _remark(code) + f"\n {GENERATOR_REMARK}" * generator
    file = io.BytesIO()
    scipy.io.mmwrite(file, code.H.astype(np.int64), remark, "integer", symmetry="general")
    return file.getvalue()
