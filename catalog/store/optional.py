"""Reading a catalog that may not exist yet."""

from contextlib import AbstractContextManager
from pathlib import Path

from catalog.store import scratch
from catalog.store.connection import Connection, reading


def reading_or_empty(
    path: Path, patience: float | None = None
) -> AbstractContextManager[Connection]:
    """Open a catalog for reading, or an empty one in memory if there is no such file."""
    return reading(path, patience) if path.exists() else scratch.holding([], [])
