"""The text of `lift`'s shifts.

Stored parameters must give their matrix in every release, so this does not follow the file readers.
"""

import re
import unicodedata
from functools import lru_cache

from catalog.base.errors import InputError

_LOOK_ALIKES = str.maketrans(dict.fromkeys("−–—‐‑", "-") | dict.fromkeys("“”‘’", '"'))
_COMMENT = re.compile(r"#(?!DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)|%|//")
_SEPARATORS = re.compile(r"""[\s,|"'\[\]{}]+""")
# Between tabs, a spreadsheet may write 1,0 for 1.0.
_DECIMAL_COMMA = re.compile(r'(?<![^\t"])(-?\d+),(0+)(?=[\t"]|$)')
_NUMBER = re.compile(r"[-+]?\d+(\.\d*)?(e[-+]?\d{1,2})?", re.IGNORECASE | re.ASCII)


def has_blank_cells(text: str) -> bool:
    return bool(re.search(r",\s*,", text))


def _cells(row: str) -> list[str]:
    row = _COMMENT.split(row, maxsplit=1)[0]
    if "\t" in row:
        row = _DECIMAL_COMMA.sub(r"\1.\2", row.strip())
    return [cell for cell in _SEPARATORS.split(re.sub(r"\s*&\s*", "&", row)) if cell]


def _shift(term: str) -> int:
    value = float(term) if term.isdecimal() or _NUMBER.fullmatch(term) else 0.5
    if value % 1 or not abs(value) < 2**62:
        raise InputError(f"{term[:40]!r} is not a whole number of a usable size")
    return int(value)


def _block(cell: str, size: int) -> list[int]:
    """Return the shifts in one cell: none for an empty block, and several for a sum a&b."""
    shifts = [-1] if cell == "-" else list(map(_shift, cell.split("&")))
    if max(shifts) >= size:
        raise InputError(f"shift {max(shifts)} is outside 0 to {size - 1}; is Z right?")
    if len(set(shifts)) < len(shifts):
        raise InputError(f"{cell} repeats a shift")
    return [shift for shift in shifts if shift >= 0]


# A family asks for its entries several times as it is checked and built.
@lru_cache(maxsize=8)
def parse_shifts(text: str, size: int) -> tuple[tuple[int, int], list[tuple[int, int, int]]]:
    """Return the base matrix's shape, and each (block row, block column, shift)."""
    plain = unicodedata.normalize("NFKC", text.replace(";", "\n")).translate(_LOOK_ALIKES)
    rows = [cells for row in plain.split("\n") if (cells := _cells(row))]
    if not rows:
        raise InputError("it holds no rows of numbers")
    entries = []
    for row, cells in enumerate(rows):
        try:
            if len(cells) != len(rows[0]):
                raise InputError(f"expected {len(rows[0])} shifts, but found {len(cells)}")
            blocks = enumerate(_block(cell, size) for cell in cells)
            entries += [(row, column, shift) for column, shifts in blocks for shift in shifts]
        except InputError as error:
            raise InputError(f"row {row + 1}: {error}") from None
    return (len(rows), len(rows[0])), entries
