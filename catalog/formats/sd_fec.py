"""The table of AMD's SD-FEC: n, k, the circulant size p, and each block's row, column and shift.

It comes as YAML or JSON. A block that is listed with several shifts is their sum.
"""

from typing import Any

from catalog.base.errors import InputError
from catalog.base.limits import MAX_DENSE_CELLS, check_size
from catalog.formats import cells
from catalog.formats.shift_matrix import REMARK
from catalog.formats.text import TextLine, TextTable

BLOCKS = "sm_array"


def _number(owner: Any, key: str, where: str, below: int | None = None) -> int:
    """Return the whole number under a key, which must be under `below` if that is given."""
    text = owner.get(key) if isinstance(owner, dict) else None
    value = cells.as_integer(text) if isinstance(text, str) else None
    if value is None or value < 0:
        raise InputError(f"{where} needs a whole number {key}, of 0 or more")
    if below is not None and value >= below:
        raise InputError(f"{where}: {key} {value} is outside 0 to {below - 1}")
    return value


def shift_table(code: dict[str, Any]) -> TextTable:
    """Return the shift matrix of one code's keys."""
    n, k, size = (_number(code, key, "an SD-FEC table") for key in "nkp")
    if not size or k >= n or n % size or k % size:
        raise InputError(f"n = {n} and k = {k} must be multiples of p = {size}, with k the smaller")
    check_size(n - k, n)
    rows, columns = (n - k) // size, n // size
    if rows * columns > MAX_DENSE_CELLS:
        raise InputError(f"it has more cells than the limit of {MAX_DENSE_CELLS:,}")
    blocks: dict[int, dict[int, list[int]]] = {row: {} for row in range(rows)}
    for count, entry in enumerate(code[BLOCKS] if isinstance(code[BLOCKS], list) else [], 1):
        where = f"entry {count} of {BLOCKS}"
        row = blocks[_number(entry, "row", where, rows)]
        shifts = row.setdefault(_number(entry, "col", where, columns), [])
        given = entry.get("shift")
        for term in given if isinstance(given, list) and given else [given]:
            if (shift := _number({"shift": term}, "shift", where, size)) in shifts:
                raise InputError(f"{where} is listed twice")
            shifts.append(shift)
    lines = []
    for number, row in blocks.items():
        if not row:
            raise InputError(f"n - k gives {rows} block rows, but {BLOCKS} has no row {number}")
        texts = ("&".join(map(str, row.get(column, [-1]))) for column in range(columns))
        lines.append(TextLine(number + 1, "\t".join(texts)))
    remark = REMARK.format(columns, rows, size, "")
    return TextTable(lines, comments=[remark], tabbed=True, is_enclosed=True)
