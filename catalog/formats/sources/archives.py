"""Compressed files and zip archives. The limit on a file's size applies to what they unpack to."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from catalog.base import limits
from catalog.base.errors import InputError

ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
SUFFIXES = (".gz", ".bz2", ".xz", ".zip")
# How many times over a file may be compressed.
MAX_LAYERS = 3
_PIECE = 1 << 20
_STREAMS: dict[str, tuple[bytes, Callable[[io.BytesIO], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9]", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
# zipfile raises a RuntimeError for a password or a method that it lacks.
_DAMAGE = (
    OSError,
    EOFError,
    OverflowError,
    RuntimeError,
    ValueError,
    lzma.LZMAError,
    zipfile.BadZipFile,
    zlib.error,
)


def check_unpacked(sizes: Iterable[int]) -> None:
    """Raise as soon as the sizes add up to more than the limit on a file."""
    total = 0
    for size in sizes:
        total += size
        if total > limits.MAX_FILE_BYTES:
            raise InputError(
                f"it unpacks to more than the limit of {limits.MAX_FILE_BYTES / 2**30:g} GiB"
            )


def unpacked(data: bytes) -> bytes:
    """Return the file inside any compression. A workbook or an .npz is checked, and left a zip."""
    for _ in range(MAX_LAYERS + 1):
        inner = _inner_file(data)
        if inner is None:
            return data
        data = inner
    raise InputError(f"it is packed more than {MAX_LAYERS} times over")


def is_workbook(data: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return "xl/workbook.xml" in archive.namelist()


@contextmanager
def _damage_as_input_error(kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"it is not a readable {kind} file: {error}") from None


def _piece_sizes(file: Any) -> Iterator[int]:
    """Yield the sizes of the unpacked pieces and keep none, so that a refusal takes no memory."""
    with file:
        while piece := file.read(_PIECE):
            yield len(piece)


def _inner_file(data: bytes) -> bytes | None:
    """Remove one layer of compression, or return None if there is none to remove."""
    for kind, (mark, opened) in _STREAMS.items():
        if re.match(mark, data):
            with _damage_as_input_error(kind):
                check_unpacked(_piece_sizes(opened(io.BytesIO(data))))
                return bytes(opened(io.BytesIO(data)).read())
    if not data.startswith(ZIP_MARKS):
        return None
    with _damage_as_input_error("zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [member for member in archive.infolist() if not _is_clutter(member.filename)]
        check_unpacked(member.file_size for member in archive.infolist())
        names = [member.filename for member in members]
        if is_workbook(data) or (names and all(name.endswith(".npy") for name in names)):
            return None
        if len(members) != 1:
            listing = ", ".join(names[:6]) + ", ..." * (len(names) > 6) or "nothing"
            if "mimetype" in names or "[Content_Types].xml" in names:
                raise InputError("not recognised: it is an office document, but no .xlsx workbook")
            raise InputError(f"a zip archive must hold one file, and this holds {listing}")
        if members[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            _check_other_method(data, members[0])
        with archive.open(members[0]) as file:
            return b"".join(iter(lambda: file.read(_PIECE), b""))


def _check_other_method(data: bytes, member: zipfile.ZipInfo) -> None:
    """Check the true unpacked size of a zip member that is compressed with bzip2 or LZMA.

    zipfile unpacks these methods in pieces of any size, whatever size the archive declares.
    """
    at = member.header_offset + 26
    start = at + 4 + sum(int.from_bytes(data[i : i + 2], "little") for i in (at, at + 2))
    packed = data[start : start + member.compress_size]
    if member.compress_type == zipfile.ZIP_BZIP2:
        check_unpacked(_piece_sizes(bz2.open(io.BytesIO(packed))))  # noqa: SIM115
    elif member.compress_type == zipfile.ZIP_LZMA:
        # With the header of a .lzma file: five bytes of properties, and an unknown size.
        alone = io.BytesIO(packed[4:9] + b"\xff" * 8 + packed[9:])
        check_unpacked(_piece_sizes(lzma.open(alone, format=lzma.FORMAT_ALONE)))  # noqa: SIM115


def _is_clutter(name: str) -> bool:
    """Return whether a zip member is a folder, or a file that an operating system added."""
    return name.endswith(("/", ".DS_Store", "Thumbs.db")) or name.startswith("__MACOSX/")
