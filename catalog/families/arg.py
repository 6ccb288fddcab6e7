"""Almost regular high-girth graphs.

Krishnan, Singh, Chandran and Shankar, "A combinatorial family of near regular LDPC codes".
Edges grow from both sides in turn, to the farthest node whose degree stays near the average.
"""

from typing import Any

from pydantic import Field
from scipy import sparse

from catalog._kernels import arg
from catalog.base.errors import ConstructionError
from catalog.base.phrasing import named
from catalog.base.progress import ticker
from catalog.core.code import Code
from catalog.core.sparse import from_entries
from catalog.families.base import Family, Size, Ties
from catalog.families.degrees import check_shape, sizes_for_rate
from catalog.theory.bounds import Bound, arg_bounds


class Arg(Family):
    """Build an almost regular high-girth (ARG) code.

    Edges grow from both sides of the graph in turn, and every degree stays within one of its side's
    average. The construction is from Krishnan, Singh, Chandran and Shankar, "A combinatorial family
    of near regular LDPC codes".
    """

    family = "arg"

    n: Size = Field(description="The number of variable nodes, which are the columns of H.")
    m: Size = Field(description="The number of check nodes, which are the rows of H.")
    degrees: Size = Field(
        description="The average degree of the variable nodes, as a whole number."
    )
    ties: Ties = "index"

    @classmethod
    def sizes_for(cls, rate: float, given: dict[str, Any]) -> dict[str, int]:
        return sizes_for_rate(rate, given)

    def check(self) -> None:
        check_shape({self.degrees: self.n}, self.m)

    def graph(self) -> sparse.csr_array:
        edges = self.n * self.degrees
        pairs = arg.grow(
            self.n, self.m, edges, self.ties == "random", self.key("edges"), ticker("edges", edges)
        )
        if len(pairs) < edges:
            raise ConstructionError(
                f"ARG placed {len(pairs)} of {edges} edges: no node left is within the degree "
                f"window. Lower {named('degrees')} or raise {named('m')}"
            )
        return from_entries((self.m, self.n), pairs[:, 0], pairs[:, 1])

    def bounds(self, code: Code) -> list[Bound]:
        return arg_bounds(self.n, self.m, self.degrees)
