"""What PEG, ModPEG and Scheduled PEG share: one kernel, and the bounds of greedy growth."""

from typing import TYPE_CHECKING, Any

import numpy as np

from catalog import _kernels
from catalog.base.limits import check_memory
from catalog.base.progress import ticker
from catalog.core.code import Code
from catalog.core.sparse import starts
from catalog.families.base import Ties
from catalog.families.degrees import FamilyByDegrees
from catalog.theory.bounds import Bound, peg_bounds

if TYPE_CHECKING:
    from catalog._kernels.peg import Growth


class EdgeGrowth(FamilyByDegrees):
    """A family that is built by the PEG kernel."""

    ties: Ties = "random"

    def check(self) -> None:
        super().check()
        counts = self.counts()
        links = sum(count * degree * (degree - 1) for degree, count in counts.items())
        check_memory(24 * links, "growing a graph of these degrees")

    def start_growth(self, degrees: np.ndarray, attempt: int = 0, **rules: Any) -> "Growth":
        """Return the PEG kernel for these variable node degrees, with no edge placed yet."""
        return _kernels.vector_module("peg").Growth(
            starts(degrees),
            self.m,
            self.key("edges", attempt),
            ticker("edges", int(degrees.sum())),
            random_ties=self.ties == "random",
            **rules,
        )

    def bounds(self, code: Code) -> list[Bound]:
        return peg_bounds(code)
