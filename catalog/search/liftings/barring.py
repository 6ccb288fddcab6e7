"""The girth that a lifting must have, and the search for the trapping sets that it must not."""

from dataclasses import dataclass

import numpy as np

from catalog._kernels import traps
from catalog.base.progress import Tick
from catalog.core.circulants import lift
from catalog.measures.traps.sets import KINDS
from catalog.search.liftings.walks import BaseGraph

LEAFLESS = KINDS.index("leafless")
# The barred sets that a search keeps, to show which edges should change.
EXAMPLES = 8
# What one search for barred sets counts as, in the pairs of blocks that a beam would try meanwhile.
TRAP_SEARCH_WORK = 30_000


@dataclass(frozen=True)
class BarredSets:
    """The smallest barred trapping sets of a lifted graph.

    `size` is their number of variable nodes and `count` their number of orbits. `columns` are the
    base columns of a few of them.
    """

    size: int
    count: float
    columns: np.ndarray


@dataclass(frozen=True)
class Requirements:
    """What a lifting must meet: a least girth, and no leafless trapping sets of some classes.

    For each (a, b) of `corners`, none may have at most a variable nodes and at most b odd checks.
    """

    corners: tuple[tuple[int, int], ...]
    girth: int

    def checks(self, size: int) -> int:
        """Return the most odd checks with which a set of this many variable nodes is barred."""
        return max(b for a, b in self.corners if a >= size)

    @property
    def sizes(self) -> range:
        """The sizes that a barred set can have.

        A leafless set holds a cycle, so the girth counts.
        """
        return range(self.girth // 2, max((a for a, _ in self.corners), default=0) + 1)

    def smallest_barred(
        self, graph: BaseGraph, shifts: np.ndarray, size: int, tick: Tick
    ) -> BarredSets | None:
        """Return the lifted graph's smallest barred sets, or None if it has none.

        The shifts, by edge, must already give the girth. `tick` ends a search by raising.
        """
        rows = lift(graph.base.shape, np.column_stack([graph.rows, graph.columns, shifts]), size)
        columns, orbits = rows.tocsc(), np.arange(rows.shape[1], dtype=np.int32) // size
        overlap = 1 if self.girth > 4 else int(graph.base.sum(axis=0).max())
        for a in self.sizes:
            limits = np.append(np.full(a, -1), self.checks(a)).astype(np.int32)
            search = traps.Search(rows, columns, orbits, limits, overlap, EXAMPLES)
            shares, sets, _ = search.run(0, 1, [], False, tick)
            if units := sum(shares[LEAFLESS]):
                return BarredSets(a, units / traps.UNIT / size, np.concatenate(sets, None) // size)
        return None
