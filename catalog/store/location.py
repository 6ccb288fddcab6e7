"""Where a catalog's file is, whether it can be written, and what lies beside it."""

import atexit
import fcntl
import itertools
import os
import re
import shlex
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from catalog.base.errors import StoreError
from catalog.base.progress import say

MEMORY = ":memory:"


def default_path() -> Path:
    return Path(os.environ.get("CATALOG_DB") or "catalog.duckdb")


def is_memory(path: Path) -> bool:
    return str(path).startswith(MEMORY)


def temporary_path() -> Path:
    """Return a path for a catalog that is deleted when the program ends."""
    folder, owner = tempfile.mkdtemp(prefix="ldpc-catalog-"), os.getpid()

    @atexit.register
    def discard() -> None:
        # A forked child leaves it to its parent.
        if os.getpid() == owner:
            shutil.rmtree(folder, ignore_errors=True)

    return Path(folder) / "catalog.duckdb"


def with_ending(path: Path, ending: str) -> Path:
    """Return the path with `ending` added to the file's whole name."""
    return path.with_name(path.name + ending)


def log_of(path: Path) -> Path:
    """Return the path of the catalog's write-ahead log."""
    return with_ending(path.resolve(), ".wal")


def unused_path(path: Path) -> Path:
    """Return `path` if no file has it, or else the first free NAME.2.EXT, NAME.3.EXT and so on."""
    numbered = (path.with_suffix(f".{number}{path.suffix}") for number in itertools.count(2))
    return next(one for one in itertools.chain([path], numbered) if not one.exists())


def stamp(path: Path) -> tuple[object, ...]:
    """Return a value that changes with every commit to the catalog."""
    marks = []
    for file in (path, log_of(path)):
        with suppress(OSError):
            status = file.stat()
            marks.append((str(file), status.st_ino, status.st_mtime_ns, status.st_size))
    return tuple(marks)


def why_unwritable(path: Path) -> str | None:
    """Return why the catalog or its write-ahead log cannot be written, or None if they can.

    The file is not opened, since closing it would release this process's lock; see `locks`.
    """
    folder = path.resolve().parent
    if not folder.is_dir():
        return "its folder does not exist"
    for file in (path, log_of(path)):
        if file.exists() and not os.access(file, os.W_OK, effective_ids=True):
            return f"{file.name} is read-only"
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"\0")
    except OSError as error:
        return f"its folder takes no new file ({error.strerror})"
    return None


def check_writable(path: Path) -> None:
    if reason := why_unwritable(path):
        raise StoreError(f"cannot {'write' if path.exists() else 'create'} {path}: {reason}")


@contextmanager
def folder_lock(path: Path) -> Iterator[None]:
    """Lock the catalog's folder, so that no other process creates or moves its files meanwhile."""
    try:
        folder = os.open(path.resolve().parent, os.O_RDONLY)
    except OSError:
        yield
        return
    try:
        # Some network file systems have no such locks.
        with suppress(OSError):
            fcntl.flock(folder, fcntl.LOCK_EX)
        yield
    finally:
        os.close(folder)


def set_log_aside(path: Path) -> None:
    """Rename a write-ahead log that an earlier catalog of this name left behind.

    The log is not deleted, since its catalog may only have been moved and still need it.
    """
    if (log := log_of(path)).exists():
        kept = log.rename(unused_path(with_ending(log, ".orphan")))
        say(f"{log} belonged to an earlier catalog of that name; it is now {kept.name}")


def merge_command(source: Path, path: Path) -> str:
    """Return the shell command that merges `source` into the catalog at `path`."""
    file, target = (re.sub("^-", "./-", str(one)) for one in (source, path))
    return shlex.join(["catalog", "merge", file, "--db", target])
