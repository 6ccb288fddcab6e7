"""The short cycles of a Tanner graph."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from catalog._kernels import cycles
from catalog.base.progress import ticker
from catalog.core.seam import Seam, seam_of
from catalog.core.sparse import members, owners, starts

if TYPE_CHECKING:
    from catalog.core.code import Code

# Cycles of a length go uncounted past this many steps, which only dense matrices reach.
MAX_COUNTING_STEPS = 3_000_000_000
# With fewer edges in the 2-core, or longer local girths, a staircase's symmetry saves no time.
LEAST_STAIRCASE_EDGES, LONGEST_STAIRCASE_GIRTH = 20_000, 32


def girth_of(local_girths: np.ndarray) -> int | None:
    """Return the least local girth, or None if the graph has no cycle."""
    return min(local_girths[local_girths > 0].tolist(), default=None)


class TwoCore:
    """The 2-core of a Tanner graph: what remains when leaves are removed again and again.

    The variable nodes are numbered first, and then the check nodes. `size` counts the variable
    nodes, check nodes and edges that remain.
    """

    def __init__(self, rows: sparse.csr_array, columns: sparse.csc_array) -> None:
        m, n = rows.shape
        node = np.concatenate([owners(columns), owners(rows) + n])
        neighbours = np.concatenate([columns.indices + n, rows.indices])
        in_core = cycles.core(starts(np.bincount(node, minlength=n + m)), neighbours)
        kept = in_core[node] & in_core[neighbours]
        self.start = starts(np.bincount(node[kept], minlength=n + m))
        self.neighbours = neighbours[kept]
        self.size = int(in_core[:n].sum()), int(in_core[n:].sum()), int(kept.sum()) // 2

    def shortest_cycles(self, variables: np.ndarray) -> np.ndarray:
        """Return the length of the shortest cycle through each of these nodes, or 0 for none."""
        tick = ticker("local girths", len(variables))
        return cycles.local_girths(self.start, self.neighbours, variables.astype(np.int32), tick)

    def cycles_through(self, variables: np.ndarray, length: int, once: bool = False) -> int | None:
        """Add up these nodes' cycles of a length up to the girth plus 2, or give up with None.

        With `once`, a cycle counts only at its first variable node.
        """
        roots, tick = variables.astype(np.int32), ticker(f"{length}-cycles", len(variables))
        counts = cycles.count_cycles(
            self.start, self.neighbours, roots, length, once, MAX_COUNTING_STEPS, tick
        )
        return None if counts is None else int(counts.sum())

    def cycles_by_orbit(self, leaders: np.ndarray, size: int, length: int) -> int | None:
        """Count all cycles of a length, from one variable node of each orbit of so many."""
        through = self.cycles_through(leaders, length)
        return None if through is None else through * size // (length // 2)


class _ClosedStaircase(TwoCore):
    """The graph of a staircase code with its closing edge, which has a cyclic symmetry.

    Its cycles are those of the code's own graph, and those through that edge. `lengths` has its
    local girths.
    """

    def __init__(self, seam: Seam) -> None:
        super().__init__(seam.closed, seam.closed.tocsc())
        self.seam, self.lengths = seam, np.zeros(seam.orbits.size, np.intc)
        self.lengths[seam.orbits] = self.shortest_cycles(seam.orbits[:, 0])[:, None]

    def _distances(self, variables: np.ndarray, depth: int) -> np.ndarray:
        """Return the number of check nodes from these variable nodes to each, capped at `depth`."""
        matrix, reached = self.seam.closed, np.zeros(len(self.lengths), bool)
        reached[variables] = True
        distances = depth - reached.astype(int)
        for _ in range(depth - 1):
            reached = matrix.T @ (matrix @ reached.astype(np.intc) > 0).astype(np.intc) > 0
            distances -= reached
        return distances

    def near_closing_edge(self) -> np.ndarray:
        """Return the variable nodes whose shortest cycles may all use the closing edge."""
        column, first_row = self.seam.column, members(self.seam.closed, 0)
        # Such a cycle leads from the column to the node, on to a column of row 0, and through it.
        checks_on_cycle, depth = self.lengths // 2, int(self.lengths.max()) // 2
        one_way = self._distances(np.array([column]), depth)
        other_way = self._distances(first_row[first_row != column], depth)
        return np.flatnonzero(one_way + other_way + 1 <= checks_on_cycle)


class CycleGraph(TwoCore):
    """The 2-core of a code's Tanner graph. One column stands for its orbit under a symmetry."""

    def __init__(self, code: "Code") -> None:
        super().__init__(code.rows, code.columns)
        self.code = code

    @cached_property
    def _closed(self) -> _ClosedStaircase | None:
        code = self.code
        seam = self.size[2] >= LEAST_STAIRCASE_EDGES and not code.circulant and seam_of(code)
        closed = _ClosedStaircase(seam) if seam else None
        return closed if closed and closed.lengths.max() <= LONGEST_STAIRCASE_GIRTH else None

    def local_girths(self) -> np.ndarray:
        """Return the length of the shortest cycle through each variable node, or 0 for none."""
        if closed := self._closed:
            lengths, near = closed.lengths.copy(), closed.near_closing_edge()
            lengths[near] = self.shortest_cycles(near)
            return lengths
        step = self.code.circulant or 1
        return np.repeat(self.shortest_cycles(np.arange(0, self.code.n, step)), step)

    def count_cycles(
        self, length: int, local_girths: np.ndarray, by_symmetry: bool = True
    ) -> int | None:
        """Count the cycles of a length up to the girth plus 2; None if it takes too many steps."""
        roots, count = np.flatnonzero((local_girths > 0) & (local_girths <= length)), None
        # By orbits, a cycle is walked from all its variable nodes, so the orbits must be longer.
        if by_symmetry and (size := self.code.circulant or 1) >= length:
            count = self.cycles_by_orbit(roots[roots % size == 0], size, length)
        elif by_symmetry and self._closed:
            count = self._count_by_closing(self._closed, length)
        return self.cycles_through(roots, length, once=True) if count is None else count

    def _count_by_closing(self, closed: _ClosedStaircase, length: int) -> int | None:
        """Count the closed staircase's cycles, and take away those through its closing edge."""
        orbits, column = closed.seam.orbits, np.array([closed.seam.column])
        if length > (girth_of(closed.lengths) or 0) + 2:
            return None
        whole = closed.cycles_by_orbit(orbits[:, 0], orbits.shape[1], length)
        with_edge, without = (graph.cycles_through(column, length) for graph in (closed, self))
        if whole is None or with_edge is None or without is None:
            return None
        return whole - (with_edge - without)

    def left_hand_girths(self, local_girths: np.ndarray) -> dict[int, int]:
        """Return the girth of the first j variable nodes' subgraph, for each j at which it
        falls."""
        tick = ticker("left-hand girth", self.code.n)
        return dict(cycles.left_hand_girths(self.start, self.neighbours, local_girths, tick))
