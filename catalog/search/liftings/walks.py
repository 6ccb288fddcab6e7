"""Non-backtracking walks in a base graph.

A lifted graph has a cycle under some length exactly if such a walk, closed and as short, has shifts
that sum to zero (Fossorier, 2004). An edge's shift counts as it is from the check node to the
variable node, and negated on the way back.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from catalog.base.progress import ticker
from catalog.core.sparse import starts


class BaseGraph:
    """A base matrix as a directed multigraph, with two arcs for each edge.

    Edges are numbered column by column. Arc 2e runs along edge e from its check node, and arc 2e +
    1 back. The check nodes are numbered first, and then the variable nodes.
    """

    def __init__(self, base: np.ndarray) -> None:
        self.base = base
        columns, rows = np.nonzero(base.T)
        self.rows, self.columns = (np.repeat(side, base[rows, columns]) for side in (rows, columns))
        self.edges, self.nodes = len(self.rows), sum(base.shape)
        ends = np.column_stack([self.rows, self.columns + len(base)])
        self.tail, self.head = ends.ravel(), ends[:, ::-1].ravel()
        self.degrees = np.bincount(self.tail, minlength=self.nodes)
        self._start = starts(self.degrees)
        self._leaving = np.argsort(self.tail, kind="stable").astype(np.int32)

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(self.tail)), (self.tail, self.head)))

    @cached_property
    def arriving(self) -> sparse.csr_array:
        """A matrix that marks the arcs into each node."""
        return sparse.csr_array((np.ones(len(self.head)), (self.head, np.arange(len(self.head)))))

    def leaving(self, node: int) -> np.ndarray:
        """Return the arcs out of a node."""
        return self._leaving[self._start[node] : self._start[node + 1]]

    def count_onward(self, arcs: np.ndarray) -> int:
        """Return the number of steps that `onward` would give."""
        return int(self.degrees[self.head[arcs]].sum()) - len(arcs)

    def onward(self, arcs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each next step from these arcs: the place of the arc that it follows, and its
        arc."""
        nodes = self.head[arcs]
        degrees = self.degrees[nodes]
        before = np.repeat(np.arange(len(arcs)), degrees)
        offsets = (self._start[nodes] - starts(degrees)[:-1])[before]
        after = self._leaving[np.arange(len(before)) + offsets]
        forward = after != arcs[before] ^ 1
        return before[forward], after[forward]


def _closed_from(graph: BaseGraph, edge: int, girth: int, most: int) -> Iterator[np.ndarray | None]:
    """Yield the closed walks that start along this edge and use no earlier one, length by length.

    Each is a row of arcs. None stands for far more than `most` walks.
    """
    distances = csgraph.dijkstra(graph.adjacency, indices=graph.rows[edge], unweighted=True)
    to_home = distances[graph.head]
    walks = np.array([[2 * edge]], np.int32)
    for length in range(2, girth - 1):
        if graph.count_onward(walks[:, -1]) > 4 * most:
            yield None
            return
        before, arcs = graph.onward(walks[:, -1])
        kept = (arcs >= 2 * edge) & (to_home[arcs] + length < girth)
        if not kept.any():
            return
        walks = np.column_stack([walks[before[kept]], arcs[kept]])
        yield walks[(to_home[walks[:, -1]] == 0) & (walks[:, -1] != 2 * edge + 1)]


def closed_walks(graph: BaseGraph, girth: int, most: int) -> sparse.csr_array | None:
    """List the closed walks shorter than the girth, or return None if they are over `most`.

    A walk's row says how often, on balance, it runs along each edge from the check node.
    """
    found, count, tick = [np.zeros((0, 2), np.int32)], 0, ticker()
    for edge in range(graph.edges):
        for walks in _closed_from(graph, edge, girth, most):
            tick(edge)
            if walks is None or (count := count + len(walks)) > most:
                return None
            found.append(walks)
    arcs = np.concatenate([walks.ravel() for walks in found])
    lengths = np.concatenate([np.full(len(walks), walks.shape[1]) for walks in found])
    balance = sparse.csr_array(
        (1 - 2 * (arcs & 1), arcs >> 1, starts(lengths)), shape=(count, graph.edges)
    )
    balance.sum_duplicates()
    balance.eliminate_zeros()
    return balance
