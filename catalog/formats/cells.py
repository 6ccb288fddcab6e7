"""Parse one cell of a table: a number, a sum of shifts, or a mark for an empty block."""

import re
from functools import lru_cache

_NUMBER = re.compile(r"[-+]?\d++(?:\.\d*+)?(?:e[-+]?\d{1,3})?", re.IGNORECASE | re.ASCII)
_SUM = re.compile(r"-?\d++(?:\.0*+)?(?:&-?\d++(?:\.0*+)?)++", re.ASCII)
_EMPTY_MARK = re.compile(
    r"-++|[.·⋅∙•*∗]|[-+]?∞|[-+]?(?:np\.|numpy\.|math\.)?(?:inf|infinity|nan)|null|none|na",
    re.IGNORECASE,
)
_TRUTHS = {"true": 1, "false": 0}
_LARGEST = 2**62

_SIGN_OF_SUM = re.compile(r"(?<! ) *+[&⊕] *+|(?<=\d)(?:\+| ++\+ ++)(?=\d)")
_GROUP = re.compile(r"\( *+(\d++(?: *+[,& ] *+\d++|(?: ++\d++))++) *+,? *+\)|\((\d++),\)")
_NUMPY_SCALAR = re.compile(r"np\.(?:u?int|float)\d++\(([^()]*+)\)|np\.(True|False)_")
_SEPARATORS = str.maketrans(dict.fromkeys(",;|\"'[]{}", " "))
# A spreadsheet that separates by tabs or semicolons may write 1,0 for 1.0.
_DECIMAL_COMMA = re.compile(r"(?<![^;\t\"])(-?\d++),(0++)(?=[\t\"]|;.|$)")

ELLIPSES = frozenset(["...", "..", "⋮", "⋯", "⋱"])
ABRIDGED = "the matrix is abridged here with dots; print or save it in full"


def as_integer(cell: str) -> int | None:
    """Return the integer that a cell such as 7, 7.0 or true stands for, or None."""
    if cell.isdecimal() and len(cell) < 18:
        return int(cell)
    if not _NUMBER.fullmatch(cell):
        return _TRUTHS.get(cell.lower())
    value = float(cell)
    return int(value) if abs(value) < _LARGEST and not value % 1 else None


def is_empty(cell: str) -> bool:
    """Return whether a cell is blank, or a mark for an empty block such as a dash, inf or NaN."""
    return not cell or bool(_EMPTY_MARK.fullmatch(cell))


@lru_cache(maxsize=4096)
def is_numeric(cell: str) -> bool:
    """Return whether a cell is a number, a sum of shifts or a truth value."""
    return bool(_NUMBER.fullmatch(cell) or _SUM.fullmatch(cell)) or cell.lower() in _TRUTHS


def is_word(cell: str) -> bool:
    return not (is_numeric(cell) or is_empty(cell))


def with_sums_joined(text: str) -> str:
    """Return the text with a + b and (a,b) spelt a&b, so that no separator can split them."""
    if "np." in text:
        text = _NUMPY_SCALAR.sub(lambda found: found[1] or found[2], text)
    if "(" in text:
        text = _GROUP.sub(lambda found: "&".join(re.findall(r"\d+", found[0])), text)
    if "&" in text or "+" in text or "⊕" in text:
        text = _SIGN_OF_SUM.sub("&", text)
    return text


def filled_cells(text: str) -> list[str]:
    """Return the cells that are not blank, whatever separates them."""
    if "," in text and (";" in text or "\t" in text):
        text = _DECIMAL_COMMA.sub(r"\1.\2", text.strip())
    return text.translate(_SEPARATORS).split()


def counts_up(cells: list[str]) -> bool:
    """Return whether the cells read 0, 1, 2, ... or 1, 2, 3, ..."""
    start = as_integer(cells[0]) if cells else None
    if start is None or start not in (0, 1):
        return False
    return all(as_integer(cell) == number for number, cell in enumerate(cells, start))
