"""The two methods for any base: shifts drawn edge by edge, and a local search over all of them."""

import time
from functools import lru_cache

import numpy as np
from scipy import sparse

from catalog._kernels.lifting import Lifting
from catalog._kernels.mending import Mending
from catalog.core.protograph import parse_base
from catalog.core.sparse import starts
from catalog.search.liftings.barring import TRAP_SEARCH_WORK, BarredSets
from catalog.search.liftings.task import AttemptResult, LiftingTask
from catalog.search.liftings.walks import BaseGraph, closed_walks

# The local search takes at most so many closed walks, and edges times the circulant size.
MAX_WALKS, MAX_CELLS = 3_000_000, 30_000_000
TRIES_PER_COLUMN, SECONDS_PER_WORK = 4, 1e-7
# A step of the local search is about this much cheaper than the beam's, which is the unit of work.
STEPS_PER_WORK = 20
# A unit of work buys a step for every so many entries of the walks if that is more, so that even
# the least work can move every edge.
ENTRIES_PER_STEP = 4000
# A move to 1 + x times as many trapping sets is taken about once in exp(x / this).
TEMPERATURE = 0.6


class _WorkUsedUp(Exception):
    """The greedy method has used the processor time that its work stands for."""


def draw_shifts(task: LiftingTask) -> AttemptResult:
    """Draw shifts column by column, and start again until they serve: the method `greedy`.

    It lists no walks, so it serves for the largest bases. The shortfall is in tenths of the
    columns.
    """
    (_, size, work, key, tick), graph, bar = task, task.options.graph, task.options.bar
    degrees, random = graph.base.sum(axis=0), np.random.default_rng(key)
    # The columns of the highest degree are the hardest to place, and go first.
    order = np.argsort(-degrees[graph.columns], kind="stable")
    layout = starts(np.sort(degrees)[::-1]), graph.rows[order].astype(np.int32), len(graph.base)
    # The kernel counts no steps, so its work is timed.
    end, placed = time.thread_time() + work * SECONDS_PER_WORK, 0

    def timed(done: int) -> bool:
        if tick(done) or time.thread_time() > end:
            raise _WorkUsedUp
        return False

    while True:
        seed, girth = int(random.integers(2**63)), bar.girth
        search = Lifting(*layout, size, seed, timed, movable=False, random_ties=True, girth=girth)
        try:
            if search.place_all(TRIES_PER_COLUMN):
                shifts = -np.asarray(search.offset)[np.argsort(order)] % size
                if not bar.smallest_barred(graph, shifts, size, tick):
                    return AttemptResult(shifts)
            timed(0)
        except _WorkUsedUp:
            return AttemptResult(None, 10 * (1 - max(placed, search.groups_done) / len(degrees)))
        placed = max(placed, search.groups_done)


@lru_cache(2)
def _walks(base: str, girth: int) -> tuple[sparse.csr_array, sparse.csc_array] | None:
    """Return the base's closed walks under the girth, as CSR and CSC; None if they are too many."""
    walks = closed_walks(BaseGraph(parse_base(base)), girth, MAX_WALKS)
    return None if walks is None else (walks, walks.tocsc())


def _accepts(new: BarredSets, old: BarredSets, random: np.random.Generator) -> bool:
    """Decide whether to keep a move: always if the smallest barred sets grow, never if they shrink.

    At an equal size their number decides, as in annealing.
    """
    if new.size != old.size:
        return new.size > old.size
    return new.count <= old.count * (1 + random.exponential(TEMPERATURE))


def repair_shifts(task: LiftingTask) -> AttemptResult:
    """Change random shifts until no short walk sums to zero: the method `local`.

    Once it has the girth, it moves an edge of a barred set, restores the girth, and so on. The
    shortfall is the number of barred sizes not yet cleared, plus the fewest short walks that summed
    to zero.
    """
    (options, size, work, key, tick), graph, bar = task, task.options.graph, task.options.bar
    if size * graph.edges > MAX_CELLS or (walks := _walks(options.base, bar.girth)) is None:
        return AttemptResult(None, 0, "too large")
    if not np.diff(walks[0].indptr).all():
        return AttemptResult(None, 0, "exhausted")
    random, search = np.random.default_rng(key), Mending(*walks, size, key)
    search.start(random.integers(size, size=graph.edges, dtype=np.int32))
    steps = max(STEPS_PER_WORK, walks[0].nnz // ENTRIES_PER_STEP)
    if not search.run(steps * work, tick):
        return AttemptResult(None, len(bar.sizes) + search.fewest)
    shifts = np.array(search.shifts)
    barred = bar.smallest_barred(graph, shifts, size, tick)
    furthest = barred.size if barred else 0
    for _ in range(work // TRAP_SEARCH_WORK):
        if not barred:
            break
        tick(0)
        search.kick(random.choice(np.flatnonzero(graph.columns == random.choice(barred.columns))))
        if search.run(steps * TRAP_SEARCH_WORK, tick):
            moved = np.array(search.shifts)
            new = bar.smallest_barred(graph, moved, size, tick)
            if not new or _accepts(new, barred, random):
                shifts, barred, furthest = moved, new, max(furthest, new.size if new else 0)
                continue
        search.start(shifts)
    return AttemptResult(None, bar.sizes.stop - furthest) if barred else AttemptResult(shifts)
