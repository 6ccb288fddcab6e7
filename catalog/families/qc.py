"""Quasi-cyclic extension around a tail-biting loop.

Chen, Tanner, Zhang and Fossorier, "Construction of irregular LDPC codes by quasi-cyclic extension",
2007. The degree-2 variable nodes form one long loop, and the others join it far enough apart that
no light codeword has fewer than four of degree 3.
"""

import math
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field

from catalog._kernels.lifting import Lifting
from catalog.base.options import OptionError
from catalog.families.base import Girth, Size
from catalog.families.degrees import check_shape, degree_sequence
from catalog.families.lifted import (
    TRIES_PER_BLOCK_COLUMN,
    BaseEdgeList,
    LiftedFamily,
    lifting_steps,
    loop_edges,
)
from catalog.theory.bounds import check_girth_possible

Spacing = Annotated[int, Field(ge=0, le=10**7)]


class Qc(LiftedFamily):
    """Build a quasi-cyclic code around a loop of degree-2 variable nodes.

    The variable nodes of degree 2 form one tail-biting loop. The others join it at points that are
    far enough apart to rule out light codewords, where distances are counted in degree-2 nodes
    along the loop. Counts in --degrees are those of the base graph.

    The construction is from Chen, Tanner, Zhang and Fossorier, "Construction of irregular LDPC
    codes by quasi-cyclic extension", 2007.
    """

    family = "qc"

    n: Size | None = Field(
        None,
        description="The number of variable nodes, which are the columns of H. It may be left out "
        "if --degrees gives counts.",
    )
    m: Size | None = Field(
        None,
        description="The number of check nodes, which are the rows of H. The default is the "
        "number of degree-2 variable nodes, and any more check nodes lie off the loop.",
    )
    lifting: Annotated[str, BeforeValidator(str)] = Field(
        description="The circulant size. Several factors, as in 2x24, extend the graph in steps, "
        "and the last factor is then the circulant size."
    )
    d1: Spacing = Field(
        0,
        description="The least distance along the loop between any two check nodes of one "
        "variable node of degree 3 or more.",
    )
    d2: Spacing = Field(
        0,
        description="For any two variable nodes of degree 3, however their check nodes are "
        "paired, the least sum of any two of the three distances along the loop.",
    )
    d3: Spacing = Field(
        0,
        description="For any two variable nodes of degree 3, however their check nodes are "
        "paired, the least sum of all three distances along the loop.",
    )
    target_girth: Girth | None = Field(
        None,
        description="The girth that the code must have. Give 6 to rule out the 4-cycles that the "
        "three distances still allow.",
    )

    def sizes(self) -> list[int]:
        """Return the extension factor of each step."""
        return lifting_steps(self.lifting)

    def circulant(self) -> int:
        return self.sizes()[-1]

    def check(self) -> None:
        size = math.prod(self.sizes())
        counts = {degree: count * size for degree, count in self.base_counts(size).items() if count}
        if min(counts) != 2:
            raise OptionError(
                "degrees", "the loop needs variable nodes of degree 2, and none of degree 1"
            )
        loop, m = counts[2], self.m or counts[2]
        if loop > m or loop * self.sizes()[0] < 2 * size:
            raise OptionError(
                "m",
                f"the loop of {loop} variable nodes needs as many check nodes, and at least "
                f"two; m is {m}",
            )
        check_shape(counts, m)
        if loop == m and len(counts) > 1 and max(counts) * self.d1 > loop:
            raise OptionError(
                "d1",
                f"a loop of {loop} cannot hold {max(counts)} check nodes {self.d1} apart; the "
                f"most is {loop // max(counts)}",
            )
        if self.target_girth:
            if self.target_girth > 2 * loop:
                raise OptionError("target_girth", f"the loop is a cycle of length {2 * loop}")
            check_girth_possible(counts, m, self.target_girth)
        self.check_redraws(loop // self.circulant(), sum(counts.values()) // self.circulant())

    def attempt(self, number: int) -> tuple[BaseEdgeList, Lifting]:
        *early, last = self.sizes()
        size = math.prod(self.sizes())
        counts = self.base_counts(size)
        checks = self.m // size if self.m else counts[2]
        base = self.random_base(checks, degree_sequence(counts), counts[2], number)
        for step, factor in enumerate(early):
            base = self._extended(base, factor, number, step)
        search = self.start_lifting(
            base,
            last,
            self.key("offsets", number),
            # Moving a base edge would undo the earlier steps.
            movable=not early,
            girth=self.target_girth or 4,
            d1=self.d1,
            d2=self.d2,
            d3=self.d3,
        )
        return base, search

    def _extended(self, base: BaseEdgeList, size: int, number: int, step: int) -> BaseEdgeList:
        """Lift the base in a step before the last, and return the result as the next base.

        Loop distances only grow in later steps, so this one meets as much of d1 to d3 as it can.
        """
        spacing = np.array([self.d1, self.d2, self.d3])
        while True:
            d1, d2, d3 = spacing.tolist()
            key = self.key("offsets", number, step, d1, d2, d3)
            search = self.start_lifting(
                base, size, key, movable=step == 0, girth=4, d1=d1, d2=d2, d3=d3
            )
            if search.place_all(TRIES_PER_BLOCK_COLUMN):
                break
            if not spacing.any():
                raise OptionError("lifting", f"the factor {size} is too small for these degrees")
            spacing = spacing * 7 // 8
        loop, others = base.loop, slice(2 * base.loop, None)
        check = np.asarray(search.base)[others, None]
        level = (np.asarray(search.offset)[others, None] + np.arange(size)) % size
        # The new loop's check nodes come first, in their order around it.
        lifted = np.where(check < loop, level * loop + check, check * size + level)
        block_column = base.block_columns[others, None] * size + np.arange(size)
        edges = lifted.ravel()[np.argsort(block_column.ravel(), kind="stable")]
        return BaseEdgeList(
            base.checks * size,
            np.repeat(base.degrees, size),
            np.concatenate([loop_edges(loop * size), edges]),
            loop * size,
        )
