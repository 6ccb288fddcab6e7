"""Look for barred trapping sets in a lifted graph, the smallest first."""

from dataclasses import dataclass

import numpy as np

from catalog._kernels import traps
from catalog.base.progress import Tick
from catalog.core.circulants import lift
from catalog.measures.traps.sets import KINDS
from catalog.search.liftings.walks import BaseGraph

LEAFLESS = KINDS.index("leafless")
EXAMPLES = 8
# What a look for barred sets counts as, in the pairs of blocks that a beam would try meanwhile.
TRAP_SEARCH_WORK = 30_000


@dataclass(frozen=True)
class BarredSets:
    """The barred sets of the least size: how many orbits, and the base columns under some."""

    size: int
    count: float
    columns: np.ndarray


@dataclass(frozen=True)
class Bar:
    """No leafless set may have at most a symbols and at most b odd checks, for each (a, b)."""

    corners: tuple[tuple[int, int], ...]
    girth: int

    def checks(self, size: int) -> int:
        return max(b for a, b in self.corners if a >= size)

    @property
    def sizes(self) -> range:
        """A leafless set holds a cycle."""
        return range(self.girth // 2, max((a for a, _ in self.corners), default=0) + 1)

    def smallest_barred(
        self, graph: BaseGraph, shifts: np.ndarray, size: int, tick: Tick
    ) -> BarredSets | None:
        """The shifts, by edge, must already give the girth. `tick` ends a search by raising."""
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
