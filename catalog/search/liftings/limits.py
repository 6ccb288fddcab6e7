"""Bounds that no choice of shifts can beat: a base's largest girth, and the least size for one."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from catalog.base.progress import ticker
from catalog.search.liftings.walks import BaseGraph

# The most walks of one length from one node that are compared.
MAX_FRONTIER = 1_000_000
# The bound from 4-cycles tries every three of this many densest rows.
DENSEST_ROWS = 24
# The rows and columns of a part small enough to be searched in full, however dense it is.
DENSE_PART = (4, 6)


class UnavoidableCycle(NamedTuple):
    """A cycle that every lifting has, and the rows and columns of the base that it lies over."""

    length: int
    rows: list[int]
    columns: list[int]


def _walk_pair(graph: BaseGraph, root: int, steps: int, shifts: np.ndarray) -> list[int] | None:
    """Find two shortest walks from the root whose shifts have equal sums, and return their arcs.

    `shifts` are by arc. Return None if none of up to `steps` arcs are found.
    """
    arcs = graph.leaving(root)
    sums, trail = shifts[arcs], [(arcs, arcs)]
    while len(trail) < steps and 0 < graph.count_onward(arcs) <= MAX_FRONTIER:
        before, arcs = graph.onward(arcs)
        sums = sums[before] + shifts[arcs]
        trail.append((before, arcs))
        order = np.argsort(sums)
        if len(equal := np.flatnonzero(np.diff(sums[order]) == 0)):
            places, walked = order[equal[0] : equal[0] + 2], []
            for before, arcs in reversed(trail):
                walked += arcs[places].tolist()
                places = before[places]
            return walked
    return None


def _shortest_unavoidable(graph: BaseGraph, girth: int) -> UnavoidableCycle | None:
    """Find the shortest cycle under the girth that no shifts avoid, or return None.

    Shifts commute, so two walks that use the same edges in another order always end together. With
    random 64-bit shifts, only those do.
    """
    forward = np.random.default_rng(0).integers(0, 2**64, graph.edges, np.uint64)
    shifts, tick = np.column_stack([forward, -forward]).ravel(), ticker()
    shortest: list[int] = []
    for root in np.flatnonzero(graph.degrees > 2).tolist():
        tick(root)
        shortest = _walk_pair(graph, root, (len(shortest) or girth) // 2 - 1, shifts) or shortest
    edges = np.array(shortest, int) // 2
    over = (np.unique(side[edges]).tolist() for side in (graph.rows, graph.columns))
    return UnavoidableCycle(len(shortest), *over) if shortest else None


def _heaviest(weights: np.ndarray, count: int) -> np.ndarray:
    """Return the indices of the `count` largest weights."""
    return np.argsort(-weights, kind="stable")[:count]


def unavoidable_cycle(graph: BaseGraph, girth: int) -> UnavoidableCycle | None:
    """Find the shortest cycle under the girth that every lifting has, or return None.

    The densest part of the base is searched first, which shortens the search of the whole.
    """
    rows = _heaviest(graph.base.sum(axis=1), DENSE_PART[0])
    cells = np.ix_(rows, _heaviest(graph.base[rows].sum(axis=0), DENSE_PART[1]))
    part = np.zeros_like(graph.base)
    part[cells] = np.minimum(graph.base[cells], 3)
    found = _shortest_unavoidable(BaseGraph(part), girth)
    return _shortest_unavoidable(graph, found.length if found else girth) or found


def _tree_bound(graph: BaseGraph, girth: int, cap: int) -> int:
    """Return a lower bound on the circulant size from the tree around each edge.

    Within half the girth of an edge the lifted graph is a tree, whose nodes over one base node all
    differ.
    """
    arcs, tick, least = np.arange(2 * graph.edges), ticker(), 1
    into = graph.arriving
    for edges in np.array_split(arcs[: graph.edges], 1 + graph.edges**2 // 1_000_000):
        walks = (arcs[:, None] // 2 == edges).astype(float)
        total = arrived = into @ walks
        for _ in range(girth // 2 - 1):
            tick(0)
            walks = arrived[graph.tail] - walks[arcs ^ 1]
            arrived = into @ walks
            total = total + arrived
            if total.max() > cap:
                break
        least = max(least, int(total.max(initial=1)))
    return least


def _four_cycle_bound(base: np.ndarray) -> int:
    """Return a lower bound on the circulant size for girth 10, from the base's 4-cycles.

    Those that share a node must have different sums, and none zero. Those within three rows all
    share one.
    """
    rows = base[_heaviest(base.sum(axis=1), DENSEST_ROWS)]
    squares = (rows @ rows.T) ** 2 - rows**2 @ (rows**2).T
    return 1 + max(
        sum(int(squares[pair]) for pair in combinations(three, 2))
        for three in combinations(range(len(rows)), min(len(rows), 3))
    )


def least_size(graph: BaseGraph, girth: int, cap: int) -> int:
    """Return a proved lower bound on the circulant size.

    Past `cap` it is not worked out in full.
    """
    least = _tree_bound(graph, girth, cap)
    if girth >= 10:
        least = max(least, _four_cycle_bound(graph.base), _four_cycle_bound(graph.base.T))
    return least
