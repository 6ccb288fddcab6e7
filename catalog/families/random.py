"""The plain random ensemble: variable nodes' edges meet check nodes' sockets in random order."""

from typing import Literal

import numpy as np
from pydantic import Field
from scipy import sparse

from catalog._kernels import shuffles
from catalog.base.errors import ConstructionError
from catalog.base.phrasing import named
from catalog.base.progress import ticker
from catalog.families.degrees import FamilyByDegrees, degree_sequence

# The rounds of swaps after which parallel edges count as unavoidable.
MAX_ROUNDS = 1000


class Random(FamilyByDegrees):
    """Draw a code from the plain random ensemble.

    The check nodes' degrees are as equal as possible, and short cycles are not avoided.
    """

    family = "random"

    parallel_edges: Literal["swap", "cancel"] = Field(
        "swap",
        description="What to do when two edges join the same pair of nodes. With swap, one is "
        "moved elsewhere. With cancel, they cancel in pairs, which lowers those nodes' degrees.",
    )

    def graph(self) -> sparse.csr_array:
        degrees = degree_sequence(self.counts())
        checks = shuffles.permutation(self.key("edges"), int(degrees.sum())) % self.m
        columns = np.repeat(np.arange(len(degrees), dtype=np.int64), degrees)
        if self.parallel_edges == "swap":
            self._swap_repeats(checks, columns)
        matrix = self.matrix_of(degrees, checks)
        matrix.data %= 2
        matrix.eliminate_zeros()
        return matrix

    def _swap_repeats(self, checks: np.ndarray, columns: np.ndarray) -> None:
        """Remove parallel edges in place, by swapping their check nodes with random edges'."""
        tick = ticker()
        first = np.searchsorted(columns, np.arange(columns[-1] + 2))
        for round_number in range(MAX_ROUNDS):
            distinct = np.unique(columns * self.m + checks, return_index=True)[1]
            repeats = np.setdiff1d(np.arange(len(checks)), distinct)
            if not len(repeats):
                return
            partners = shuffles.integers(self.key("swap", round_number), len(checks), len(repeats))
            for edge, partner in zip(repeats, partners, strict=True):
                tick(round_number)
                own, other = (checks[first[j] : first[j + 1]] for j in columns[[edge, partner]])
                if checks[partner] not in own and checks[edge] not in other:
                    checks[[edge, partner]] = checks[[partner, edge]]
        raise ConstructionError(
            f"repeated edges could not be swapped away. Lower the degrees, raise {named('m')}, "
            f"or use {named('parallel_edges', 'cancel')}"
        )
