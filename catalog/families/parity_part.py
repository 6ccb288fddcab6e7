"""The parity parts of a quasi-cyclic matrix that let it encode in linear time.

A parity part is the square of the last block columns. Everything here accepts the block rows in any
order, because a layered decoder may take them in another order than the encoder does.
"""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from catalog.families.exponent_matrix import UNPLACED, ExponentMatrix

ParityKind = Literal["triangular", "dual-diagonal", "raptor-like"]
# A dual diagonal needs a first row, a last one and one between. 5G's has four.
LEAST_CORE, USUAL_CORE = 3, 4


def dual_diagonal(rows: int, middle: int) -> np.ndarray:
    """Return the base of Wi-Fi's parity part: a column of weight three, and then a staircase."""
    part = np.eye(rows, dtype=int) + np.eye(rows, k=1, dtype=int)
    part[[0, middle, -1], 0] = 1
    return part


def _last_columns(base: np.ndarray) -> np.ndarray:
    """Return the column of each row's last edge."""
    return base.shape[1] - 1 - (base[:, ::-1] > 0).argmax(axis=1)


def encoding_order(base: np.ndarray) -> np.ndarray:
    """Return the rows of a base in the order in which its parity part has its usual form."""
    last = _last_columns(base)
    # The last two rows of a dual diagonal end in one column, and the staircase enters by the first.
    return np.lexsort((base[np.arange(len(base)), last - 1] == 0, last))


@dataclass(frozen=True)
class ParityPart:
    """The form of a parity part, for any number of rows.

    - A triangular part has single circulants on its diagonal, and none over it, as WiGig's has.
    - A dual-diagonal part is Wi-Fi's. Its first column has `end_shift` in the first and the last
      row, and `middle_shift` in the row `middle`. The rows then add up to the first parity block.
    - A raptor-like part is 5G's. Its first `core` rows and columns are dual-diagonal, and each
      later row has a column to itself.
    """

    kind: ParityKind
    core: int = USUAL_CORE
    middle: int | None = None
    end_shift: int = 1
    middle_shift: int = 0

    @classmethod
    def of(cls, exponents: ExponentMatrix) -> Self | None:
        """Return the form of a matrix's parity part, or None if it has none of these."""
        rows, columns = exponents.shape
        if rows >= columns:
            return None
        order, first = encoding_order(base := exponents.base), columns - rows
        square = base[order, first:]
        if (square.diagonal() == 1).all() and not np.triu(square, 1).any():
            return cls("triangular")
        if (core := int(np.count_nonzero(_last_columns(base) <= cls._core_end(base)))) < LEAST_CORE:
            return None
        middle = 1 + int(square[1 : core - 1, 0].argmax())
        form = cls("dual-diagonal" if core == rows else "raptor-like", core, middle)
        if (base[order] != form.base(rows, columns))[~form.free_cells(base[order])].any():
            return None
        shifts = np.full(base.shape, UNPLACED)
        shifts[exponents.rows, exponents.columns] = exponents.shifts
        own = shifts[order, first:]
        step = np.arange(1, core)
        if own[0, 0] != own[core - 1, 0] or (own[step - 1, step] != own[step, step]).any():
            return None
        return replace(form, end_shift=int(own[0, 0]), middle_shift=int(own[middle, 0]))

    @staticmethod
    def _core_end(base: np.ndarray) -> int:
        """Return a dual diagonal's last column. Each one after it has a single edge."""
        return int(np.flatnonzero(base.sum(axis=0) > 1).max(initial=-1))

    def _core_for(self, rows: int) -> int:
        return rows if self.kind == "dual-diagonal" else min(self.core, rows)

    def fits(self, rows: int) -> bool:
        return self.kind == "triangular" or rows >= LEAST_CORE

    def base(self, rows: int, columns: int) -> np.ndarray:
        """Return a base matrix with just the edges that this form requires."""
        square = np.eye(rows, dtype=int)
        if self.kind != "triangular":
            core = self._core_for(rows)
            square[:core, :core] = dual_diagonal(core, min(self.middle or core // 2, core - 2))
        return np.pad(square, ((0, 0), (columns - rows, 0)))

    def free_cells(self, base: np.ndarray) -> np.ndarray:
        """Mark the cells in which a base of this form may gain, lose or shift an edge."""
        rows, columns = base.shape
        column, last = np.arange(columns), _last_columns(base)[:, None]
        if self.kind == "triangular":
            return column < last
        first = columns - rows
        past_core = first + self._core_for(rows)
        return column < np.where(last >= past_core, past_core, first)

    def fixed_edges(self, exponents: ExponentMatrix) -> np.ndarray:
        """Mark the edges that this form requires."""
        return ~self.free_cells(exponents.base)[exponents.rows, exponents.columns]

    def shifts(self, exponents: ExponentMatrix) -> np.ndarray:
        """Return the shifts of the edges that this form requires, and UNPLACED for the others."""
        shifts, (rows, columns) = np.zeros(len(exponents.rows), int), exponents.shape
        if self.kind != "triangular":
            ends = encoding_order(exponents.base)[[0, self._core_for(rows) - 1]]
            own = np.where(np.isin(exponents.rows, ends), self.end_shift, self.middle_shift)
            shifts = np.where(exponents.columns == columns - rows, own, 0)
        return np.where(self.fixed_edges(exponents), shifts, UNPLACED)
