"""The pieces of an exhaustive count that run on the workers."""

import time
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from catalog._kernels import traps
from catalog.base.limits import CACHED_CODES
from catalog.base.progress import Tick
from catalog.base.seeds import stream_key
from catalog.core.code import Code
from catalog.core.seam import seam_of
from catalog.core.symmetry import symmetry_of
from catalog.measures.distance.exact_search import Cursor

# Change this with the order of the kernel's search: stored cursors are then discarded.
SEARCH_ORDER = 2
# The most sets of each class that one run of the kernel returns. Many may share an orbit.
MAX_EXAMPLES = 2000
# Past this many products, the overlap is not computed but bounded by the largest degree.
MAX_OVERLAP_WORK = 30_000_000


class Level(NamedTuple):
    """The trapping sets of exactly `size` variable nodes and at most `checks` odd check nodes.

    With `elementary`, all elementary sets are counted, and not only the leafless and absorbing
    ones.
    """

    size: int
    checks: int
    elementary: bool = False

    def covers(self, other: "Level") -> bool:
        """Return whether a count of this level includes every set of the other."""
        wider = self.checks >= other.checks and self.elementary >= other.elementary
        return self.size == other.size and wider


@dataclass(frozen=True)
class ShardResult:
    """What one run of a shard counted, and the cursor to resume from (None at its end).

    `shares[kind][b]` is a count in units of 1 / UNIT of a set. `sets` has some of the sets found,
    by b.
    """

    shares: list[list[int]]
    sets: list[np.ndarray]
    cursor: Cursor | None
    seconds: float


class _SearchGraph(NamedTuple):
    """A Tanner graph to search, as the kernel takes it.

    Two variable nodes share at most `overlap` check nodes. With `anchors`, only sets that hold one
    of those nodes are counted. `left_out` has for each node a bit mask of the shifts that would
    move it onto an anchor.
    """

    graph: Code
    orbit_of: np.ndarray
    overlap: int
    anchors: np.ndarray | None = None
    left_out: np.ndarray | None = None


def _search_graph(graph: Code, leaders: np.ndarray) -> _SearchGraph:
    """Prepare a graph for the kernel, with its orbits numbered from the highest degree.

    `leaders` has the representative of each variable node's orbit.
    """
    degrees = graph.symbol_degrees
    orbit_of = np.unique(leaders - degrees.astype(np.int64) * graph.n, return_inverse=True)[1]
    overlap = int(degrees.max())
    if (graph.check_degrees.astype(np.int64) ** 2).sum() <= MAX_OVERLAP_WORK:
        shared = (graph.rows.T.astype(np.int32) @ graph.rows).tocoo()
        overlap = int(shared.data[shared.row != shared.col].max(initial=1))
    return _SearchGraph(graph, orbit_of.astype(np.int32), overlap)


@lru_cache(CACHED_CODES)
def _search_graphs(code: Code) -> list[_SearchGraph]:
    """Return the graphs whose counts add up to the code's: one, or two if it has a seam.

    Sets that keep clear of a seam are counted by their shifts, and the rest singly.
    """
    if not (seam := seam_of(code)):
        return [_search_graph(code, symmetry_of(code).leaders)]
    near, size = seam.neighbours(), seam.orbits.shape[1]
    leaders, left_out = np.empty(code.n, int), np.zeros((code.n, size // 64 + 1), np.uint64)
    leaders[seam.orbits], shifts = seam.orbits[:, :1], np.arange(size)
    for orbit, place in np.argwhere(np.isin(seam.orbits, near)):
        marks = np.uint64(1) << (shifts % 64).astype(np.uint64)
        left_out[seam.orbits[orbit, (place - shifts) % size], shifts // 64] |= marks
    return [
        _search_graph(Code.from_matrix(seam.closed), leaders)._replace(left_out=left_out),
        _search_graph(code, np.arange(code.n))._replace(anchors=near),
    ]


def signature(code: Code) -> int:
    """Return a hash of everything that the order of the search depends on."""
    own = (item for part in _search_graphs(code) for item in (part.overlap, part.orbit_of.tolist()))
    return stream_key(SEARCH_ORDER, *own)


def memory_for(code: Code, size: int) -> int:
    """Return the bytes that one search would take if it touched all of its tables."""
    return size * (8 * (code.n + code.m) + 12 * size * int(code.symbol_degrees.max()))


def _odd_check_limits(code: Code, level: Level) -> np.ndarray:
    """Return, by size, the most odd check nodes of a subset that trees can complete to the level.

    A leaf of degree d adds d - 2 of them. With degree 1 it can also belong to an absorbing set.
    """
    degrees, rest = code.symbol_degrees, np.arange(level.size, -1, -1)
    lone = np.minimum(rest, np.count_nonzero(degrees == 1))
    least = int(degrees[degrees > 1].min(initial=max(degrees.max(), 2)))
    limits = level.checks + lone - (least - 2) * (rest - lone)
    if not (level.elementary or lone.any()):
        limits[:-1] = -1
    return np.maximum(limits, -1).astype(np.int32)


def search_shard(
    code: Code,
    level: Level,
    shard: int,
    shards: int,
    cursor: Cursor,
    tick: Tick,
    keeps_trees: bool = False,
) -> ShardResult:
    """Count one of `shards` parts of a level, from `cursor` until `tick` asks for a stop.

    A cursor is the index of a graph in `_search_graphs`, and then the kernel's position in it.
    Without `keeps_trees`, the sets returned are only leafless or absorbing ones.
    """
    began, parts = time.perf_counter(), _search_graphs(code)
    number, *place = cursor or [0]
    results = []
    for part in parts[number:]:
        graph, limits = part.graph, _odd_check_limits(part.graph, level)
        search = traps.Search(
            graph.rows, graph.columns, part.orbit_of, limits, part.overlap, MAX_EXAMPLES, *part[3:]
        )
        shares, sets, paused = search.run(shard, shards, place, keeps_trees, tick)
        for anchored in parts[1:] if part.left_out is not None else ():
            sets = [own[~np.isin(own, np.asarray(anchored.anchors)).any(axis=1)] for own in sets]
        results.append((shares, sets))
        if paused is not None:
            break
        number, place = number + 1, []
    return ShardResult(
        np.array([shares for shares, _ in results], object).sum(axis=0).tolist(),
        [np.concatenate(own) for own in zip(*(sets for _, sets in results), strict=True)],
        None if paused is None else [number, *paused],
        time.perf_counter() - began,
    )
