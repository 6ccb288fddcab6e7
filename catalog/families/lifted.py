"""What `qc` and `qcgirth` share: a base graph, and the search for its circulants' offsets."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from catalog._kernels import shuffles
from catalog._kernels.lifting import Lifting
from catalog.base.errors import ConstructionError
from catalog.base.options import OptionError
from catalog.base.phrasing import counted, named
from catalog.base.progress import in_attempt, ticker
from catalog.core.circulants import lift
from catalog.core.sparse import starts
from catalog.families.base import Attempts, Family, Girth, Redraw, Size, Ties
from catalog.families.degrees import Degrees, EdgeDegrees, degree_counts, sizes_for_rate

TRIES_PER_BLOCK_COLUMN = 48
# The kernel's rules in its order, each with the option that sets it.
RULES = [
    ("distinct edges", None),
    ("d1", "d1"),
    ("d2", "d2"),
    ("d3", "d3"),
    ("the girth", "target_girth"),
]


@dataclass(frozen=True)
class BaseEdgeList:
    """A base graph, as the check nodes of each block column, one block column after another.

    The first `loop` block columns form the tail-biting loop.
    """

    checks: int
    degrees: np.ndarray
    edges: np.ndarray
    loop: int

    @property
    def block_columns(self) -> np.ndarray:
        """The block column of each edge."""
        return np.repeat(np.arange(len(self.degrees)), self.degrees)


def lifting_steps(text: str) -> list[int]:
    """Read the sizes of successive liftings, written as in 36 or 6x6."""
    parts = [part.strip() for part in text.lower().replace("×", "x").split("x")]
    if not all(part.isdecimal() and len(part) < 8 and int(part) > 0 for part in parts):
        raise OptionError("lifting", f"give a number, or several as in 6x6, not {text}")
    return list(map(int, parts))


def loop_edges(length: int) -> np.ndarray:
    """Return the check nodes of a loop of degree-2 columns, in which j joins j and j + 1."""
    return (np.arange(1, 2 * length + 1) // 2 % max(length, 1)).astype(np.int32)


class LiftedFamily(Family):
    """A family that draws a base graph and searches for offsets, anew in each attempt."""

    n: Size | None = None
    m: Size | None = None
    degrees: Degrees = None
    edge_degrees: EdgeDegrees = None
    ties: Ties = "random"
    target_girth: Girth | None = None
    attempts: Attempts = 100
    redraw: Redraw = None

    @classmethod
    def sizes_for(cls, rate: float, given: dict[str, Any]) -> dict[str, int]:
        return sizes_for_rate(rate, given, math.prod(lifting_steps(str(given["lifting"]))))

    def base_counts(self, size: int) -> dict[int, int]:
        """Return the number of block columns of each degree.

        Degrees that are given as counts describe the base graph.
        """
        for option, value in (("n", self.n), ("m", self.m)):
            if value and value % size:
                raise OptionError(
                    option, f"{value} is not a multiple of the circulant size, {size}"
                )
        block_columns = self.n // size if self.n else None
        return degree_counts(self.degrees, self.edge_degrees, block_columns)

    def check_redraws(self, first: int, end: int) -> None:
        if any(not first <= block_column < end for block_column, _ in self.redraws(self.redraw)):
            raise OptionError("redraw", f"block columns must lie in {first} to {end - 1}")

    def random_base(
        self, checks: int, degrees: np.ndarray, loop: int, attempt: int
    ) -> BaseEdgeList:
        """Draw a base graph whose edges off the loop go to the check nodes of the lowest degree.

        A block column's are distinct while there are enough.
        """
        load = np.where(np.arange(checks) < loop, 2, 0)
        chosen = []
        tick = ticker()
        for block_column in reversed(range(loop, len(degrees))):
            tick(block_column)
            shuffled = shuffles.permutation(self.key("base", attempt, block_column), checks)
            emptiest = np.resize(
                shuffled[np.argsort(load[shuffled], kind="stable")], degrees[block_column]
            )
            np.add.at(load, emptiest, 1)
            chosen.append(emptiest)
        return BaseEdgeList(
            checks, degrees, np.concatenate([loop_edges(loop), *chosen[::-1]]), loop
        )

    def start_lifting(self, base: BaseEdgeList, size: int, key: int, **rules: Any) -> Lifting:
        """Return the kernel that searches for this base's offsets, not yet run."""
        return Lifting(
            starts(base.degrees),
            base.edges,
            base.checks,
            size,
            key,
            ticker("shifts", len(base.edges)),
            random_ties=self.ties == "random",
            loop=base.loop,
            **rules,
        )

    def attempt(self, number: int) -> tuple[BaseEdgeList, Lifting]:
        """Return the base graph of an attempt's last lifting step, and its search, not yet run."""
        raise NotImplementedError

    def graph(self) -> sparse.csr_array:
        rejections = np.zeros(len(RULES), np.int64)
        furthest = 0
        for number in range(self.attempts):
            with in_attempt(number, self.attempts):
                base, search = self.attempt(number)
            if search.place_all(TRIES_PER_BLOCK_COLUMN):
                for block_column, key in self.redraws(self.redraw):
                    search.redraw(block_column, key, TRIES_PER_BLOCK_COLUMN)
                entries = np.column_stack(
                    [search.base, base.block_columns, -np.asarray(search.offset)]
                )
                return lift((base.checks, len(base.degrees)), entries, self.circulant() or 1)
            rejections += np.asarray(search.rejections)
            furthest = max(furthest, search.groups_done)
        rule, option = RULES[rejections.argmax()]
        remedy = f"Lower {named(option)}" if option else f"Raise {named('m')}"
        raise ConstructionError(
            f"shifts were found for at most {furthest} of {len(base.degrees)} block columns in "
            f"{counted(self.attempts, 'attempt')}. Most shifts failed on {rule}. {remedy}, or "
            f"raise {named('lifting')} or {named('attempts')}"
        )
