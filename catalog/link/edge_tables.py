"""The tables that lead a binary decoder through one iteration, with frames side by side.

A step is the update of one check node. A stage runs a range of steps, or delivers the messages that
they held back. Places are offsets in bytes.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from catalog.core.blocks import Blocks
from catalog.core.sparse import owners, starts

# A stage is its kind, a range, and how many of each step's last edges hold back their messages.
# UPDATE runs steps, and so does PATCHY where some lanes lack edges. APPLY delivers the held
# messages of the edges listed in `order`. MIRROR copies the start of each ring buffer listed in
# `mirrors` to its end, so that loads can wrap round.
UPDATE, PATCHY, APPLY, MIRROR = range(4)
ALL = 2**30
# The kernels fetch so many edges ahead.
FETCH_AHEAD = 16
Stage = tuple[int, int, int, int]


def table(numbers: np.ndarray) -> np.ndarray:
    """Return the numbers as flat int32, padded so that a kernel can fetch ahead."""
    return np.pad(np.ravel(numbers).astype(np.int32), (0, FETCH_AHEAD + 1))


def stage_table(stages: list[Stage]) -> np.ndarray:
    return np.array(stages, np.int32).reshape(-1, 4)


@dataclass(frozen=True, eq=False)
class EdgeTables:
    """The stages of one iteration, and the places that each edge reads and writes.

    For each edge, a step takes its input at `reads`, and adds its message to the posterior at
    `sources` to give that at `targets`. `vectors` is the number of vectors that hold posteriors.
    """

    checks: sparse.csr_array
    layered: bool
    vectors: int
    stages: np.ndarray
    step_start: np.ndarray
    reads: np.ndarray
    sources: np.ndarray
    targets: np.ndarray
    order: np.ndarray = field(default_factory=lambda: np.zeros(1, np.int32))
    mirrors: np.ndarray = field(default_factory=lambda: np.zeros(1, np.int32))
    ring_bytes: int = 0
    # For each edge, a bit mask of the lanes that have it.
    present: np.ndarray = field(default_factory=lambda: np.zeros(1, np.uint64))

    @property
    def edges(self) -> int:
        return int(self.step_start[-1])

    @cached_property
    def widest(self) -> int:
        """The largest number of edges in a step."""
        return int(np.diff(self.step_start).max())

    @cached_property
    def most_proposed(self) -> int:
        """The largest number of edges in a stage that holds back messages."""
        spans = self.stages[self.stages[:, 3] > 0, 1:3]
        return int(np.diff(self.step_start[spans]).max(initial=0))


def row_by_row(checks: sparse.csr_array, layered: bool, vector_bytes: int) -> EdgeTables:
    """Return the tables that update the check nodes one by one, in the order of H's rows."""
    (m, n), places = checks.shape, table(checks.indices * vector_bytes)
    stages = stage_table([(UPDATE, 0, m, 0)])
    return EdgeTables(checks, layered, n, stages, checks.indptr, places, places, places)


def delivery_order(
    checks: sparse.csr_array, blocks: Blocks | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return H's edges in the order that a fixed-point decoder delivers them, and rows' layers."""
    if blocks is None:
        return np.arange(checks.nnz), np.arange(checks.shape[0])
    levels = blocks.row_places[owners(checks)]
    return np.lexsort((levels, blocks.diagonal_of)), blocks.row_places // blocks.size


def by_layers(
    checks: sparse.csr_array, blocks: Blocks | None, layered: bool, vector_bytes: int
) -> EdgeTables:
    """Return a fixed-point decoder's tables, in which each block row is one layer.

    A layer that meets a column twice holds back its messages until all are computed. For any other,
    updating its rows in turn comes to the same.
    """
    m, n = checks.shape
    rows = np.argsort(blocks.row_places) if blocks else np.arange(m)
    step_start = starts(np.diff(checks.indptr)[rows])
    edges = np.repeat(checks.indptr[rows] - step_start[:-1], np.diff(step_start))
    edges += np.arange(checks.nnz, dtype=edges.dtype)
    order, stages, done = np.arange(checks.nnz), list[Stage](), 0
    for layer in np.flatnonzero(blocks.crowded).tolist() if blocks else ():
        assert blocks
        first, end = layer * blocks.size, (layer + 1) * blocks.size
        low, high = step_start[[first, end]]
        order[low:high] = low + np.argsort(blocks.diagonal_of[edges[low:high]], kind="stable")
        stages += [(UPDATE, done, first, 0), (UPDATE, first, end, ALL), (APPLY, low, high, 0)]
        done = end
    stages.append((UPDATE, done, m, 0))
    if not layered:
        stages = [(UPDATE, 0, m, ALL), (APPLY, 0, checks.nnz, 0)]
    places = table(checks.indices[edges] * vector_bytes)
    steps = (stage_table(stages), step_start)
    return EdgeTables(checks, layered, n, *steps, places, places, places, table(order))
