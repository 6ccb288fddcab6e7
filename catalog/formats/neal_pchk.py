"""Radford Neal's binary .pchk: little-endian integers.

After a mark and the two sizes, -r starts row r, a positive number is a column, and 0 ends the file.
"""

import numpy as np

from catalog.base.errors import InputError
from catalog.base.limits import check_size
from catalog.formats.reading import FileMatrix, ReadOptions, checked_entries
from catalog.formats.text import LineError

MARK = b"\x80P\0\0"


def read(data: bytes, options: ReadOptions) -> FileMatrix:
    if not data.startswith(MARK):
        raise InputError("it does not start with the mark of a .pchk file")
    if len(data) % 4 or len(data) < 16 or data[-4:] != bytes(4):
        raise InputError(f"byte {len(data)}: the file ends without its closing zero")
    words = np.frombuffer(data, "<i4").astype(np.int64)
    m, n, body = int(words[1]), int(words[2]), words[3:-1]
    check_size(m, n)
    place = np.arange(len(body))
    rows = -body[np.maximum.accumulate(np.where(body < 0, place, 0))]
    entry = body >= 0
    try:
        return FileMatrix(
            checked_entries((m, n), rows[entry], body[entry], 4 * place[entry] + 12), 2
        )
    except LineError as error:
        raise InputError("byte {}: {}".format(*error.args)) from None
