"""Reading a file's bytes within the limit on size, and decoding them in any common encoding."""

import codecs
import re
from pathlib import Path
from typing import BinaryIO

from catalog.base import limits
from catalog.base.errors import InputError

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# Zero-width characters and DOS's end-of-file mark, which `decode` removes.
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
_LINE_END = re.compile(r"\r\r\n|\r\n|[\r\x85\u2028\u2029]")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            _check_file_size(path.stat().st_size)
            return read_stream(file)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None


def read_stream(file: BinaryIO) -> bytes:
    # In pieces, since one read would reserve all that it is allowed to return.
    pieces, size = [], 0
    while piece := file.read(1 << 24):
        pieces.append(piece)
        size += len(piece)
        _check_file_size(size)
    return b"".join(pieces)


def _check_file_size(size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise InputError(f"the file is past the limit of {limits.MAX_FILE_BYTES / 2**30:g} GiB")


def is_legacy(data: bytes) -> bool:
    """Return whether the bytes are not Unicode, so that `decode` has to guess a code page."""
    return b"\0" not in data and data.decode(errors="ignore").encode() != data


def decode(data: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, or else Windows-1252, and turn every line end into \\n."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    head = data[:200]
    if encoding is None and head.count(0) > len(head) // 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = data.decode(encoding or "cp1252", errors="replace")
    if text.isascii() and "\r" not in text:
        return text
    return _LINE_END.sub("\n", text if text.isascii() else text.translate(_INVISIBLE))
