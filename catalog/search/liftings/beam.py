"""A beam search for the columns of a pattern, a block of columns at a time.

Of the sets of blocks at each depth, those that the most other blocks still fit go on, as many as
the work pays for. If none ever had to be dropped, a failure proves that the pattern has no
solution.
"""

from collections.abc import Callable

import numpy as np

from catalog._kernels.packing import MOST_BLOCKS, Packing
from catalog.base.progress import Tick
from catalog.search.liftings.barring import TRAP_SEARCH_WORK
from catalog.search.liftings.patterns import ShiftPattern
from catalog.search.liftings.rules import PackingRules, hashed, rules_for, walks_for
from catalog.search.liftings.task import AttemptResult, LiftingTask
from catalog.search.liftings.walks import BaseGraph

# The least and the most blocks that are tried as the next of one set.
MIN_TRIES, MAX_TRIES = 8, 1024
# Limits on memory: the sets in the beam, those extended at once, and the kernel's table.
MAX_SETS, CHUNK, MAX_TABLE = 1 << 19, 1 << 10, 1 << 26
# Scores that add up to this much tell a set from all but its images under a symmetry.
MIN_SCORE_SUM = 150

# Tells whether the shifts so far, by column and row, are free of barred trapping sets.
ShiftFilter = Callable[[np.ndarray], bool]


class _Beam:
    """The partial solutions at one depth: sets of blocks that keep the girth.

    `sets` holds one in each row, and `left`, its score, is how many more blocks fit it. The beam is
    `complete` while nothing that might lead to a solution has been dropped.
    """

    def __init__(self, rules: PackingRules, size: int, blocks: int, work: int, key: int) -> None:
        self.rules, self.blocks, self.work, self.complete = rules, blocks, work, rules.complete
        self.kernel = Packing(rules.values, rules.pairs, rules.rules, size, blocks, key)
        self.random = np.random.default_rng(key)
        self.hashes = hashed(np.arange(len(rules.pool)))
        self.sets = rules.roots[:, None].astype(np.int32)
        self.left = np.full(len(self.sets), len(rules.pool))
        self.tries = 1

    def shifts(self, row: int) -> np.ndarray:
        """Return the shifts of one set, by column and row."""
        return np.concatenate(self.rules.pool[self.sets[row]])

    def keep(self, rows: np.ndarray) -> None:
        self.sets, self.left = self.sets[rows], self.left[rows]

    def rank(self) -> None:
        """Sort the sets, best first, and drop duplicates."""
        self.keep(np.unique(self.hashes[self.sets].sum(axis=1), return_index=True)[1])
        self.complete &= len(self.sets) <= MAX_SETS
        self.keep(np.argsort(self.random.random(len(self.left)) - self.left)[:MAX_SETS])

    def narrow(self, allows: ShiftFilter | None) -> None:
        """Keep the best sets, as many as the work pays for extending."""
        most = max(int(self.left[0]), 1)
        self.tries = min(most, MAX_TRIES, max(MIN_TRIES, self.work // (4 * most)))
        tries = np.where(self.left > self.tries, self.tries, self.left // 2)
        costs = self.left * (tries + 4) + len(self.rules.rules) * self.sets.shape[1]
        if allows:
            self.keep_allowed(allows, costs)
        else:
            count = int(np.searchsorted(np.cumsum(costs[:-1]), self.work)) + 1
            self.complete &= count == len(costs)
            self.keep(np.arange(count))

    def keep_allowed(self, allows: ShiftFilter, costs: np.ndarray) -> None:
        """Keep the best sets that the filter allows, counting the filter's work too."""
        kept, spent = list[int](), 0
        for row, cost in enumerate(costs.tolist()):
            if spent >= (self.work if kept else 4 * self.work):
                self.complete = False
                break
            if allows(self.shifts(row)):
                kept.append(row)
                spent += cost if self.sets.shape[1] < self.blocks else self.work
            spent += TRAP_SEARCH_WORK
        self.keep(np.array(kept, int))

    def deepen(self, tick: Tick) -> None:
        """Replace the sets with their extensions by one block that can still be completed."""
        parents = self.sets[np.lexsort(self.sets.T[::-1])]
        needed, seen = self.blocks - parents.shape[1] - 1, set[int]()
        self.sets, self.left = np.zeros((0, parents.shape[1] + 1), np.int32), self.left[:0]
        for chunk in np.split(parents, range(CHUNK, len(parents), CHUNK)):
            tick(0)
            blocks, left = self.kernel.extend(chunk, self.tries, tick)
            self.complete &= not self.kernel.sampled
            if not self.complete:
                _drop_symmetric_copies(left, seen)
            rows, places = np.nonzero(left >= needed)
            self.sets = np.vstack([self.sets, np.column_stack([chunk[rows], blocks[rows, places]])])
            self.left = np.concatenate([self.left, left[rows, places]])
            if len(self.sets) > 2 * MAX_SETS:
                self.rank()


def _drop_symmetric_copies(left: np.ndarray, seen: set[int]) -> None:
    """Mark with -1 the extensions of each set that scores just as an earlier one did.

    The images of one set under a symmetry score alike, and would crowd out all others.
    """
    rows = np.flatnonzero(left.sum(axis=1, where=left > 0) >= MIN_SCORE_SUM)
    for row, digest in zip(rows, hashed(left[rows]).sum(axis=1).tolist(), strict=True):
        if digest in seen:
            left[row] = -1
        seen.add(digest)


def search_pattern(task: LiftingTask, pattern: ShiftPattern) -> AttemptResult:
    """Search for a shift matrix of this pattern, and return any shifts in the order of the edges.

    The pattern is for the base or its transpose, whichever is wide. The work is in pairs of blocks
    tried, for each depth. The shortfall is in columns not placed.
    """
    (options, size, work, key, tick), shape = task, task.options.graph.base.shape
    columns, girth, bar = max(shape), options.target_girth, options.bar
    blocks = pattern.blocks_for(columns)
    if blocks > MOST_BLOCKS or (walks := walks_for(pattern, columns, girth)) is None:
        return AttemptResult(None, columns, "too large")
    if (rules := rules_for(pattern, walks, key)) is None:
        return AttemptResult(None, columns, "exhausted")
    if len(rules.pairs) * size > MAX_TABLE:
        return AttemptResult(None, columns, "too large")

    def by_column(shifts: np.ndarray) -> np.ndarray:
        whole = np.pad(shifts, [(int(pattern.zero_column), 0), (0, 0)])[:columns]
        return whole.T if shape[0] > shape[1] else whole

    def allows(shifts: np.ndarray) -> bool:
        tick(0)
        whole = by_column(shifts)
        return not bar.smallest_barred(BaseGraph(np.ones_like(whole.T)), whole.ravel(), size, tick)

    beam, depth = _Beam(rules, size, blocks, work, key), 0
    while len(beam.sets):
        beam.rank()
        beam.narrow(allows if bar.sizes else None)
        if not len(beam.sets):
            break
        if (depth := depth + 1) == blocks:
            return AttemptResult(by_column(beam.shifts(0)).ravel())
        beam.deepen(tick)
    shortfall = (blocks - depth) * pattern.width
    return AttemptResult(None, shortfall, "exhausted" if beam.complete else "open")
