"""Sizes past which input is refused, before anything is allocated for it."""

import os

from catalog.base.errors import InputError

MAX_NODES = 4_000_000
MAX_EDGES = 50_000_000
MAX_FILE_BYTES = 1 << 30
MAX_DENSE_CELLS = 200_000_000
MAX_WORK_BYTES = 8 << 30
# The depth of nested lists and expressions in a file.
MAX_NESTING = 40
# The codes in a recipe's sweep, and the channel points of a curve.
MAX_SWEEP = 100_000
MAX_POINTS = 1_000
# The size of the caches of what is computed once per code. Each core may be at work on its own
# code.
CACHED_CODES = 2 * (os.cpu_count() or 1)


def check_size(m: int, n: int, edges: int = 0) -> None:
    """Refuse a matrix that is empty, or has too many rows, columns or edges."""
    if m < 1 or n < 1:
        raise InputError(f"a matrix needs at least one row and one column, not {m} by {n}")
    if max(m, n) > MAX_NODES:
        raise InputError(f"{m:,} rows by {n:,} columns is past the limit of {MAX_NODES:,} for each")
    if edges > MAX_EDGES:
        raise InputError(f"{edges:,} edges is past the limit of {MAX_EDGES:,}")


def check_memory(size: int, purpose: str) -> None:
    """Refuse work that needs more than the limit on memory. `size` is in bytes."""
    if size > MAX_WORK_BYTES:
        raise InputError(
            f"{purpose} would take {size / 2**30:,.0f} GiB, past the limit of "
            f"{MAX_WORK_BYTES >> 30} GiB; use a shorter or sparser code"
        )
