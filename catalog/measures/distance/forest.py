"""A spanning forest of the graph whose edges are a matrix's columns of degree 1 and 2.

Its nodes are the check nodes. A column of degree 1 can end a path at its check node. The
accumulator of a staircase code is one long path.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse


class Forest(NamedTuple):
    """A forest as chains, which lie one after another, each from its far end towards the root.

    A check node's place is in `place_of`. By place, `column_at` is the column that leads towards
    the root. At a root it is a column of degree 1, or -1 if there is none. `chain_end` is the place
    after its chain, and `joins` the later place to which the chain leads, or -1. `others` are the
    columns that are not in the forest.
    """

    place_of: np.ndarray
    column_at: np.ndarray
    chain_end: np.ndarray
    joins: np.ndarray
    others: np.ndarray

    @property
    def is_accumulator(self) -> bool:
        """Whether it is one path through all the check nodes, with a column of degree 1 last."""
        return bool(self.chain_end[0] == len(self.chain_end) and self.column_at[-1] >= 0)


def _graph(size: int, one: np.ndarray, other: np.ndarray) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(one)), (one, other)), (size, size))


def forest_of(columns: sparse.csc_array) -> Forest:
    """Return a forest of a binary matrix, whose indices are sorted."""
    # SciPy's graph routines load on first use, which a finished build never comes to.
    from scipy.sparse import csgraph

    (m, n), degrees = columns.shape, np.diff(columns.indptr)
    edges, singles = np.flatnonzero(degrees == 2), np.flatnonzero(degrees == 1)
    one, other = (columns.indices[columns.indptr[edges] + end].astype(int) for end in (0, 1))
    column_above = np.full(m, -1)
    column_above[columns.indices[columns.indptr[singles]]] = singles
    # A component's root has a column of degree 1 if any of its nodes does.
    parts = csgraph.connected_components(_graph(m, one, other), directed=False)[1]
    preferred = np.argsort(column_above < 0, kind="stable")
    roots = preferred[np.unique(parts[preferred], return_index=True)[1]]
    # With the roots joined in a row, one search covers all components.
    joined = _graph(m, np.append(one, roots[:-1]), np.append(other, roots[1:]))
    order, parents = csgraph.depth_first_order(joined, roots[0], directed=False)
    parents[roots] = -1
    children = np.flatnonzero(parents >= 0)
    low, high = np.sort([children, parents[children]], axis=0)
    pairs, first = np.unique(one * m + other, return_index=True)
    column_above[children] = edges[first[np.searchsorted(pairs, low * m + high)]]
    # Backwards, the search's order has each node before its parent.
    checks = order[::-1]
    place_of = np.argsort(checks)
    above = np.append(place_of, -1)[parents[checks]]
    ends = np.flatnonzero(above != np.arange(m) + 1)
    last = np.repeat(ends, np.diff(ends, prepend=-1))
    others = np.setdiff1d(np.arange(n), column_above)
    tables = place_of, column_above[checks], last + 1, above[last], others
    return Forest(*(table.astype(np.int32) for table in tables))
