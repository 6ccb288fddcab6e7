"""Progressive edge growth and its variants.

Hu, Eleftheriou and Arnold, "Regular and irregular progressive edge-growth Tanner graphs", 2005.
Variable nodes are completed one by one, each edge going to the check node that closes the longest
cycle.
"""

import numpy as np
from pydantic import Field
from scipy import sparse

from catalog.base.errors import ConstructionError
from catalog.base.options import OptionError
from catalog.base.phrasing import counted, named
from catalog.base.progress import in_attempt
from catalog.core.code import Code
from catalog.families.base import Attempts, Girth, Redraw, Size
from catalog.families.degrees import degree_sequence
from catalog.families.growth import EdgeGrowth
from catalog.theory.bounds import Bound, check_girth_possible, peg_bounds


class Peg(EdgeGrowth):
    """Build a code by progressive edge growth (PEG).

    PEG completes the variable nodes one by one, and places each edge so that it closes the longest
    cycle that it can. The construction and its variants are from Hu, Eleftheriou and Arnold,
    "Regular and irregular progressive edge-growth Tanner graphs", 2005.
    """

    family = "peg"

    target_girth: Girth | None = Field(
        None,
        description="The girth that the code must have. This selects nongreedy PEG, in which all "
        "check nodes that are far enough away for this girth count as equal. Missing it in every "
        "attempt is an error.",
    )
    best_effort: bool = Field(False, description="Keep the code even if it misses --target-girth.")
    look_ahead: bool = Field(
        False,
        description="Rank the candidate check nodes by how far the variable node's next edge "
        "could then reach, before ranking them by degree.",
    )
    ace: bool = Field(
        False,
        description="Break the remaining ties by the highest ACE (approximate cycle extrinsic "
        "message degree) of the shortest cycles that the edge closes.",
    )
    strict: bool = Field(
        False,
        description="Give all check nodes the same degree, or degrees within one of each other if "
        "m does not divide the number of edges.",
    )
    max_check_degree: Size | None = Field(
        None,
        description="The highest degree that a check node may have. There is no limit by default.",
    )
    triangular: bool = Field(
        False,
        description="Make the first m columns upper triangular, so that encoding takes linear "
        "time. The lowest degree should then be 2, since with 3 the first columns share a 4-cycle.",
    )
    retries: int = Field(
        0,
        ge=0,
        le=10**6,
        description="The most times to draw a variable node's edges again when they lower the "
        "girth of the columns placed so far.",
    )
    attempts: Attempts = 10
    redraw: Redraw = None

    def symbol_degrees(self) -> np.ndarray:
        degrees = degree_sequence(self.counts())
        if self.triangular:
            # Column j has only j rows above its diagonal.
            degrees[: self.m] = np.minimum(degrees[: self.m], np.arange(1, self.m + 1))
        return degrees

    def check(self) -> None:
        super().check()
        counts = self.counts()
        edges = sum(degree * count for degree, count in counts.items())
        if self.max_check_degree and self.max_check_degree * self.m < edges:
            raise OptionError(
                "max_check_degree",
                f"{edges} edges on {self.m} check nodes need a degree of at least "
                f"{-(-edges // self.m)}",
            )
        if self.best_effort and not self.target_girth:
            raise OptionError("best_effort", f"it applies only with {named('target_girth')}")
        if self.target_girth and not self.best_effort and not self.triangular:
            check_girth_possible(counts, self.m, self.target_girth)
        if any(column >= sum(counts.values()) for column, _ in self.redraws(self.redraw)):
            raise OptionError("redraw", "a column is out of range")

    def graph(self) -> sparse.csr_array:
        degrees = self.symbol_degrees()
        attempts = self.attempts if self.ties == "random" or self.retries else 1
        furthest = 0
        for attempt in range(attempts):
            with in_attempt(attempt, attempts):
                growth = self.start_growth(
                    degrees,
                    attempt,
                    target_girth=self.target_girth or 0,
                    least_girth=4 if self.best_effort else self.target_girth or 4,
                    look_ahead=self.look_ahead,
                    ace=self.ace,
                    triangular=self.triangular,
                    strict=self.strict,
                    max_check_degree=self.max_check_degree or 0,
                    retries=self.retries,
                )
            if growth.grow_by_symbol():
                for column, key in self.redraws(self.redraw):
                    growth.redraw(column, key)
                return self.matrix_of(degrees, growth.checks)
            furthest = max(furthest, growth.placed_edges)
        raise ConstructionError(
            f"PEG placed at most {furthest} of {degrees.sum()} edges in "
            f"{counted(attempts, 'attempt')}: " + self._remedy()
        )

    def _remedy(self) -> str:
        if self.target_girth and not self.best_effort:
            return (
                f"no check node left keeps girth {self.target_girth}. Lower "
                f"{named('target_girth')}, raise {named('m')} or {named('attempts')}, add "
                f"{named('look_ahead', True)} or {named('retries')}, or pass "
                f"{named('best_effort', True)}"
            )
        return (
            f"every check node left is at its degree limit. Drop {named('strict')} or "
            f"{named('triangular')}, raise {named('max_check_degree')} or {named('attempts')}, "
            f"or use {named('ties', 'random')}"
        )

    def bounds(self, code: Code) -> list[Bound]:
        # Theorem 1 needs every check node to be a candidate for every edge.
        if self.strict or self.max_check_degree or self.triangular or self.redraw:
            return []
        return peg_bounds(code, self.target_girth)
