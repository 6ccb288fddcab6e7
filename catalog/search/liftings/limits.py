"""What no choice of shifts can do: a girth out of a base's reach, and a size too small for it."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from catalog.base.progress import ticker
from catalog.search.liftings.walks import BaseGraph

# Walks of one length from one node that are compared.
MAX_FRONTIER = 1_000_000
# Rows of which every three are tried for the bound from 4-cycles.
DENSEST_ROWS = 24
# The rows and columns of a part small enough to be searched in full, however dense it is.
DENSE_PART = (4, 6)


class UnavoidableCycle(NamedTuple):
    """A cycle that every lifting has, and the part of the base that it lies over."""

    length: int
    rows: list[int]
    columns: list[int]


def _walk_pair(graph: BaseGraph, root: int, steps: int, shifts: np.ndarray) -> list[int] | None:
    """The arcs of two shortest walks from the root that use each edge equally, on balance."""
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
    """Shifts commute, so two walks that use the same edges in another order always end together.
    With random 64-bit shifts, only those do."""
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
    return np.argsort(-weights, kind="stable")[:count]


def unavoidable_cycle(graph: BaseGraph, girth: int) -> UnavoidableCycle | None:
    """The shortest under the girth."""
    rows = _heaviest(graph.base.sum(axis=1), DENSE_PART[0])
    cells = np.ix_(rows, _heaviest(graph.base[rows].sum(axis=0), DENSE_PART[1]))
    part = np.zeros_like(graph.base)
    part[cells] = np.minimum(graph.base[cells], 3)
    found = _shortest_unavoidable(BaseGraph(part), girth)
    return _shortest_unavoidable(graph, found.length if found else girth) or found


def _tree_bound(graph: BaseGraph, girth: int, cap: int) -> int:
    """Around an edge the lifted graph is a tree, whose nodes over one base node all differ."""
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
    """At girth 10, 4-cycles that share a node have different sums, and none is zero. Those within
    three rows all share one."""
    rows = base[_heaviest(base.sum(axis=1), DENSEST_ROWS)]
    squares = (rows @ rows.T) ** 2 - rows**2 @ (rows**2).T
    return 1 + max(
        sum(int(squares[pair]) for pair in combinations(three, 2))
        for three in combinations(range(len(rows)), min(len(rows), 3))
    )


def least_size(graph: BaseGraph, girth: int, cap: int) -> int:
    """A proved lower bound on the lifting. Past `cap` it is not worked out in full."""
    least = _tree_bound(graph, girth, cap)
    if girth >= 10:
        least = max(least, _four_cycle_bound(graph.base), _four_cycle_bound(graph.base.T))
    return least
