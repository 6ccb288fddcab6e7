"""Open a DuckDB file, waiting for whoever else has it.

A POSIX lock belongs to the whole process, and closing any descriptor of the file releases it. So
only DuckDB opens a catalog, and only when nothing else in this process holds it.
"""

import os
import random
import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb

from catalog.base.errors import StoreError
from catalog.base.phrasing import either
from catalog.base.progress import say
from catalog.store import location

Connection = duckdb.DuckDBPyConnection

CONFIG: dict[str, Any] = {
    # DuckDB 2 would otherwise write files that 1.x cannot open.
    "storage_compatibility_version": "v1.4.0",
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}
# A longer wait for a lock is announced.
QUIET_WAIT_SECONDS = 1.0

_process_lock = threading.RLock()


class LockedError(StoreError):
    """Another connection held the file for longer than the caller would wait."""

    @property
    def cause(self) -> str:
        """Return the error's message, without the remedy that ends it."""
        return str(self).rpartition(";")[0]


class _HeldByOtherProcess(Exception):
    """Another process has locked the file. The argument names that program."""


def first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0]


def other_file_hint() -> str:
    """Return the advice to use another catalog, in the words of the current front end."""
    return "name another file" + either(" with --db", "")


def _is_locked_here(file: os.stat_result) -> bool:
    """Return whether this process already holds a lock on the file, under any path.

    DuckDB itself notices only a connection that was made under the same path.
    """
    with suppress(OSError):
        for descriptor in os.listdir("/dev/fd"):  # noqa: PTH208
            with suppress(OSError):
                if os.path.samestat(os.fstat(int(descriptor)), file):
                    details = Path("/proc/self/fdinfo", descriptor)
                    if not details.exists() or "lock:" in details.read_text():
                        return True
    return False


def _own_connection_error(path: Path) -> LockedError:
    return LockedError(
        f"{path} is open in another DuckDB connection of this program; close that one first"
    )


def _check_openable(path: Path) -> None:
    """Refuse a path that is missing, is no regular file, or is already open in this process."""
    try:
        file = path.stat()
    except FileNotFoundError:
        start = either("create one with `catalog build`", "add a code to create one")
        raise StoreError(
            f"there is no catalog at {path}; {start}, or {other_file_hint()}"
        ) from None
    except OSError as error:
        raise StoreError(f"cannot open {path}: {error.strerror}") from None
    if not path.is_file():
        raise StoreError(f"{path} is not a catalog; {other_file_hint()}")
    if _is_locked_here(file):
        raise _own_connection_error(path)


def sql_literal(path: Path) -> str:
    """Return the absolute path as an SQL string literal."""
    return "'" + str(path.resolve()).replace("'", "''") + "'"


def _connect(path: Path, read_only: bool) -> Connection:
    if path.resolve().name.lstrip(".").partition(".")[0].lower() != "_store":
        # Without the prefix, DuckDB would present a CSV or Parquet file as a database.
        return duckdb.connect(f"duckdb:{path.resolve()}", read_only, CONFIG)
    # A database takes its file's name, which must not be that of our schema.
    connection = duckdb.connect(config=CONFIG)
    mode = "READ_ONLY" if read_only else "READ_WRITE"
    connection.execute(f"ATTACH {sql_literal(path)} AS stored (TYPE duckdb, {mode})")
    return connection.execute("USE stored; DETACH memory")


def _try_to_connect(path: Path, read_only: bool) -> Connection:
    """Connect without waiting, and turn DuckDB's failures into errors that name a remedy."""
    _check_openable(path)
    before = location.stamp(path)
    try:
        return _connect(path, read_only)
    except duckdb.Error as error:
        text, problem = str(error), first_line(error)
    if "Could not set lock" in text:
        named = re.search(r"held in (.+? \(PID \d+\))|held in (PID \d+)", text)
        raise _HeldByOtherProcess((named[1] or named[2]) if named else "another program")
    if "different configuration" in text or "file handle conflict" in text:
        raise _own_connection_error(path)
    if "not a valid DuckDB" in text:
        raise StoreError(f"{path} is not a catalog; {other_file_hint()}")
    if "WAL does not match" in text and not location.why_unwritable(path):
        with location.folder_lock(path):
            if location.stamp(path) == before:
                location.set_log_aside(path)
        return _try_to_connect(path, read_only)
    if "replaying WAL" in text:
        problem += f" If {location.log_of(path).name} is left from another catalog, move it away"
    raise StoreError(f"cannot open {path}: {problem}")


@contextmanager
def _closing(connection: Connection, failure: str) -> Iterator[Connection]:
    """Close the connection after the block, and report its DuckDB errors after `failure`."""
    try:
        yield connection
    except RuntimeError as error:
        # This is how DuckDB passes on a Ctrl-C that came during a query.
        if "interrupted" in str(error):
            raise KeyboardInterrupt from None
        raise
    except duckdb.Error as error:
        raise StoreError(f"{failure}: {first_line(error)}") from None
    finally:
        # Commits are already in the log; a failed checkpoint here loses nothing.
        with suppress(duckdb.Error):
            connection.close()


@contextmanager
def opened(path: Path, read_only: bool, patience: float | None) -> Iterator[Connection]:
    """Open a DuckDB file, waiting up to `patience` seconds for another process to release it.

    Threads take turns. A connection that this program made by other means is refused at once, since
    the program could not close it while it waits here.
    """
    began, announced = time.monotonic(), False
    while True:
        with _process_lock:
            try:
                connection = _try_to_connect(path, read_only)
            except _HeldByOtherProcess as held:
                holder = held.args[0]
            else:
                with _closing(connection, f"cannot {'read' if read_only else 'write'} {path}"):
                    yield connection
                return
        waited = time.monotonic() - began
        if patience is not None and waited >= patience:
            raise LockedError(f"{path} is locked by {holder}; close it there, or try again")
        if waited > QUIET_WAIT_SECONDS and not announced:
            say(f"{path} is locked by {holder}; waiting for it")
            announced = True
        time.sleep(random.uniform(0.01, 0.03 + min(waited / 20, 0.3)))
