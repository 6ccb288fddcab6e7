"""Random columns, screened for short cycles.

MacKay's construction (1999) bars 4-cycles. The ACE construction of Tian, Jones, Villasenor and
Wesel (2004) bars the short cycles that have few edges leading out. A loop of degree-2 variable
nodes has none and is a codeword, so it may be barred at greater lengths too.
"""

from pydantic import Field
from scipy import sparse

from catalog._kernels import ace
from catalog.base.errors import ConstructionError
from catalog.base.options import OptionError
from catalog.base.phrasing import counted, named
from catalog.base.progress import in_attempt, ticker
from catalog.core.sparse import starts
from catalog.families.base import Attempts
from catalog.families.degrees import FamilyByDegrees, degree_sequence
from catalog.theory.bounds import check_girth_possible, moore_girth

TRIES_PER_COLUMN = 200
# No cycle has this ACE, so requiring it bars them all.
ANY_ACE = 2**30


class _CycleScreened(FamilyByDegrees):
    """A family that draws each column again until it closes no barred cycle."""

    free_rows: bool = Field(
        False,
        description="Draw the check nodes uniformly, so that their degrees vary. By default their "
        "degrees are kept level.",
    )
    attempts: Attempts = 5

    def screened_graph(
        self, depth: int, least_ace: int, remedy: str, min_loop: int = 0
    ) -> sparse.csr_array:
        """Draw a graph with an ACE of at least `least_ace` on cycles of length up to 2 `depth`.

        No loop has fewer than `min_loop` variable nodes of degree 2. `remedy` is for the error
        message.
        """
        degrees = degree_sequence(self.counts())
        edges, furthest = int(degrees.sum()), 0
        for attempt in range(self.attempts):
            with in_attempt(attempt, self.attempts):
                checks = ace.grow(
                    starts(degrees),
                    self.m,
                    depth,
                    least_ace,
                    not self.free_rows,
                    TRIES_PER_COLUMN,
                    self.key("edges", attempt),
                    ticker("edges", edges),
                    min_loop,
                )
            if len(checks) == edges:
                return self.matrix_of(degrees, checks)
            furthest = max(furthest, len(checks))
        raise ConstructionError(
            f"at most {furthest} of {edges} edges were placed in "
            f"{counted(self.attempts, 'attempt')}: every check node left {remedy}, or raise "
            f"{named('m')} or {named('attempts')}"
        )


class MacKay(_CycleScreened):
    """Draw a random code without 4-cycles.

    Each column is drawn again until it closes no 4-cycle, in the style of MacKay (1999).
    """

    family = "mackay"

    def check(self) -> None:
        super().check()
        check_girth_possible(self.counts(), self.m, 6, option="m")

    def graph(self) -> sparse.csr_array:
        return self.screened_graph(2, ANY_ACE, "closes a 4-cycle. Lower the degrees")


class Ace(_CycleScreened):
    """Draw a random code whose short cycles are well connected (high ACE).

    The ACE of a cycle, or approximate cycle extrinsic message degree, is the sum of (degree - 2)
    over its variable nodes. Each column is drawn again until no short cycle has too low an ACE. The
    construction is from Tian, Jones, Villasenor and Wesel (2004).
    """

    family = "ace"

    d_ace: int = Field(
        ge=2,
        le=1000,
        description="Half the length of the longest cycles that --eta-ace applies to.",
    )
    eta_ace: int = Field(
        ge=1, le=10**6, description="The least ACE allowed on cycles of length up to twice --d-ace."
    )
    min_loop: int | None = Field(
        None,
        ge=2,
        le=10**7,
        description="The fewest variable nodes of degree 2 that may form a loop, since such a "
        "loop is a codeword. A value above m rules out all of them. By default only the ACE "
        "limits them.",
    )

    def check(self) -> None:
        super().check()
        # Fewer degree-2 variable nodes than check nodes fit in a tree.
        if self.min_loop and (twos := self.counts().get(2, 0)) >= self.m:
            most = moore_girth(twos, self.m, 2 * twos) // 2
            if self.min_loop > most:
                raise OptionError(
                    "min_loop",
                    f"{twos} variable nodes of degree 2 on {self.m} check nodes always form a "
                    f"loop of at most {most}. Lower this option, or have fewer of them than check "
                    "nodes",
                )

    def graph(self) -> sparse.csr_array:
        barred = f"a cycle with an ACE under {self.eta_ace}"
        options = f"{named('d_ace')} or {named('eta_ace')}"
        if self.min_loop:
            barred += f", or a loop of under {self.min_loop} degree-2 variable nodes"
            options = f"{named('min_loop')}, {options}"
        remedy = f"closes {barred}. Lower {options}"
        return self.screened_graph(self.d_ace, self.eta_ace, remedy, self.min_loop or 0)
