"""The short cycles of a Tanner graph."""

from typing import TYPE_CHECKING

import numpy as np

from catalog._kernels import cycles
from catalog.base.progress import ticker
from catalog.core.sparse import owners, starts

if TYPE_CHECKING:
    from catalog.core.code import Code

# Cycles of a length go uncounted past this many steps, which only dense matrices reach.
MAX_COUNTING_STEPS = 3_000_000_000


def girth_of(local_girths: np.ndarray) -> int | None:
    """Return the least local girth, or None if the graph has no cycle."""
    return min(local_girths[local_girths > 0].tolist(), default=None)


class CycleGraph:
    """The 2-core of the Tanner graph: what remains when leaves are removed again and again.

    The variable nodes are numbered first, and then the check nodes. `size` counts the variable
    nodes, check nodes and edges that remain.
    """

    def __init__(self, code: "Code") -> None:
        self.code = code
        node = np.concatenate([owners(code.columns), owners(code.rows) + code.n])
        neighbours = np.concatenate([code.columns.indices + code.n, code.rows.indices])
        nodes = code.n + code.m
        in_core = cycles.core(starts(np.bincount(node, minlength=nodes)), neighbours)
        kept = in_core[node] & in_core[neighbours]
        self.start = starts(np.bincount(node[kept], minlength=nodes))
        self.neighbours = neighbours[kept]
        self.size = (
            int(in_core[: code.n].sum()),
            int(in_core[code.n :].sum()),
            int(kept.sum()) // 2,
        )

    def local_girths(self) -> np.ndarray:
        """Return the length of the shortest cycle through each variable node, or 0 for none."""
        step = self.code.circulant or 1
        symbols = np.arange(0, self.code.n, step, dtype=np.int32)
        tick = ticker("local girths", len(symbols))
        return np.repeat(cycles.local_girths(self.start, self.neighbours, symbols, tick), step)

    def count_cycles(
        self, length: int, local_girths: np.ndarray, by_symmetry: bool = True
    ) -> int | None:
        """Count the cycles of a length up to the girth plus 2; None if it takes too many steps."""
        roots = np.flatnonzero((local_girths > 0) & (local_girths <= length)).astype(np.int32)
        # All the columns of a circulant lie on equally many cycles, so one stands for them all.
        # Each cycle is then walked from all its variable nodes, which small circulants don't repay.
        if by_symmetry and (size := self.code.circulant or 1) >= length:
            through = self._cycles_through(roots[roots % size == 0], length, once=False)
            if through is not None:
                return through * size // (length // 2)
        return self._cycles_through(roots, length, once=True)

    def _cycles_through(self, roots: np.ndarray, length: int, once: bool) -> int | None:
        tick = ticker(f"{length}-cycles", len(roots))
        counts = cycles.count_cycles(
            self.start, self.neighbours, roots, length, once, MAX_COUNTING_STEPS, tick
        )
        return None if counts is None else int(counts.sum())

    def left_hand_girths(self, girth: int) -> dict[int, int]:
        """Return the girth of the first j variable nodes' subgraph, for each j at which it
        falls."""
        tick = ticker("left-hand girth", self.code.n)
        return dict(cycles.left_hand_girths(self.start, self.neighbours, self.code.n, girth, tick))
