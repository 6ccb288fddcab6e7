"""A base graph with its shifts, and the rules that choose them."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from catalog._kernels import shuffles
from catalog._kernels.walks import Shifts
from catalog.base.limits import check_memory
from catalog.base.progress import ticker
from catalog.core.circulants import lift

UNPLACED = -1
# Shifts are chosen to minimise the weight of the cycles of up to MAX_CYCLE_NODES variable nodes.
# Each multiplies a cycle's weight by SENT_WEIGHT unless it is punctured, and by ACE_WEIGHT for each
# of its edges that leads out, up to MAX_WEIGHED_ACE of them.
MAX_CYCLE_NODES, SENT_WEIGHT, ACE_WEIGHT, MAX_WEIGHED_ACE = 10, 0.25, 0.25, 6


class ShiftRules(NamedTuple):
    """The constraints on a lifting's cycles.

    None is shorter than `girth`, and none of up to `ace_depth` variable nodes has an ACE under
    `least_ace`.
    """

    girth: int = 6
    ace_depth: int = 0
    least_ace: int = 0


@dataclass(frozen=True, eq=False)
class ExponentMatrix:
    """A quasi-cyclic matrix, as the edges of its base graph and their shifts.

    `rows`, `columns` and `shifts` are by edge. `copies` is 0 for a punctured block column, else 1.
    Shift s puts row r's one in column (r + s) mod Z, where Z is `size`.
    """

    rows: np.ndarray
    columns: np.ndarray
    shifts: np.ndarray
    copies: np.ndarray
    size: int

    @classmethod
    def of_base(cls, base: np.ndarray, copies: np.ndarray, size: int) -> Self:
        """Return the edges of a base matrix, with no shift placed yet."""
        rows, columns = (np.repeat(line, base[base > 0]) for line in np.nonzero(base))
        return cls(rows, columns, np.full(len(rows), UNPLACED), copies, size)

    @property
    def shape(self) -> tuple[int, int]:
        return int(self.rows.max(initial=-1)) + 1, len(self.copies)

    @property
    def degrees(self) -> np.ndarray:
        """The degree of each block column."""
        return np.bincount(self.columns, minlength=len(self.copies))

    @property
    def base(self) -> np.ndarray:
        base = np.zeros(self.shape, int)
        np.add.at(base, (self.rows, self.columns), 1)
        return base

    @property
    def unsent_blocks(self) -> int:
        """The number of punctured block columns."""
        return int(np.count_nonzero(self.copies == 0))

    def matrix(self) -> sparse.csr_array:
        return lift(self.shape, np.column_stack([self.rows, self.columns, self.shifts]), self.size)

    def text(self) -> str:
        """Return the shifts as the family `lift` takes them."""
        cells = defaultdict(list)
        for row, column, shift in sorted(zip(self.rows, self.columns, self.shifts, strict=True)):
            cells[row, column].append(str(shift))
        rows, columns = map(range, self.shape)
        return ";".join(
            ",".join("&".join(cells[row, column]) or "-1" for column in columns) for row in rows
        )

    def with_rows_in_order(self, order: list[int]) -> Self:
        """Return the matrix whose block rows are these of its own, one after another."""
        return replace(self, rows=np.argsort(order)[self.rows])

    def as_base(self, size: int) -> Self:
        """Return the lifted graph as a base, to be lifted again by `size`."""
        level = np.arange(self.size)
        rows = self.rows[:, None] * self.size + level
        columns = self.columns[:, None] * self.size + (level + self.shifts[:, None]) % self.size
        unplaced, copies = np.full(rows.size, UNPLACED), np.repeat(self.copies, self.size)
        return type(self)(rows.ravel(), columns.ravel(), unplaced, copies, size)

    def _weights(self) -> np.ndarray:
        """Return the factor by which each block column multiplies a cycle's weight.

        All are scaled down where long walks would otherwise outweigh short ones.
        """
        degrees, checks, edges = self.degrees, np.bincount(self.rows), len(self.rows)
        by_ace = np.cumprod([1, *[ACE_WEIGHT] * MAX_WEIGHED_ACE])[
            np.clip(degrees - 2, 0, MAX_WEIGHED_ACE)
        ]
        weights = by_ace * np.where(self.copies, SENT_WEIGHT, 1)
        onward = math.fsum(weights * (degrees * (degrees - 1))) * int(checks @ (checks - 1))
        return weights / max(onward / edges**2, 1)

    def chooser(self, rules: ShiftRules, key: int, label: str = "") -> Shifts:
        """Return the kernel that chooses shifts under these rules, starting from the present
        ones."""
        check_memory(20 * self.size * (len(self.rows) + sum(self.shape)), "choosing the shifts")
        return Shifts(
            self.rows,
            self.columns,
            self.shifts,
            self._weights(),
            self.size,
            key,
            ticker(label, len(self.rows)),
            depth=MAX_CYCLE_NODES,
            girth=rules.girth,
            ace_depth=rules.ace_depth,
            least_ace=rules.least_ace,
        )

    def placement_order(self, edges: np.ndarray, key: int) -> np.ndarray:
        """Sort edges column by column from the lowest degree, whose cycles matter most."""
        rank = np.argsort(shuffles.permutation(key, len(self.copies)))
        columns = self.columns[edges]
        return edges[np.lexsort((rank[columns], self.degrees[columns]))].astype(np.intc)

    def chosen_by(self, chooser: Shifts) -> Self:
        """Return a copy with the shifts that the kernel now holds."""
        return replace(self, shifts=np.array(chooser.shift))
