"""A random base graph, lifted by offsets that close no cycle under a target girth.

Symmetry leaves far fewer cycles to avoid, so this reaches a girth at shorter lengths than PEG.
"""

from pydantic import Field

from catalog._kernels.lifting import Lifting
from catalog.families.base import Girth, Size
from catalog.families.degrees import check_shape, degree_sequence
from catalog.families.lifted import BaseEdgeList, LiftedFamily
from catalog.theory.bounds import check_girth_possible


class QcGirth(LiftedFamily):
    """Build a quasi-cyclic code of a given girth from a random base graph.

    The shifts are chosen so that they close no shorter cycle. Counts in --degrees are those of the
    base graph.
    """

    family = "qcgirth"

    n: Size | None = Field(
        None,
        description="The number of variable nodes, which are the columns of H. It may be left out "
        "if --degrees gives counts.",
    )
    m: Size = Field(description="The number of check nodes, which are the rows of H.")
    lifting: Size = Field(description="The circulant size, which must divide n and m.")
    target_girth: Girth = Field(6, description="The girth that the code must have.")

    def circulant(self) -> int:
        return self.lifting

    def check(self) -> None:
        block_columns = self.base_counts(self.lifting)
        counts = {degree: count * self.lifting for degree, count in block_columns.items()}
        check_shape(counts, self.m)
        check_girth_possible(counts, self.m, self.target_girth)
        self.check_redraws(0, sum(block_columns.values()))

    def attempt(self, number: int) -> tuple[BaseEdgeList, Lifting]:
        degrees = degree_sequence(self.base_counts(self.lifting))
        base = self.random_base(self.m // self.lifting, degrees, 0, number)
        key = self.key("offsets", number)
        return base, self.start_lifting(
            base, self.lifting, key, movable=True, girth=self.target_girth
        )
