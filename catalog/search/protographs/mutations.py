"""Lifting a base for a search, and small random changes to its exponent matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random

import numpy as np

from catalog.core.blocks import blocks_of
from catalog.core.code import Code
from catalog.families.exponent_matrix import UNPLACED, ExponentMatrix, ShiftRules
from catalog.families.parity_part import ParityPart
from catalog.search.protographs import bases
from catalog.search.protographs.bases import BaseConstraints, EdgeChange

# The passes that choose the shifts of a new lifting.
SWEEPS = 2


def exponents_of(code: Code, size: int) -> ExponentMatrix | None:
    """Return a code's exponent matrix, with the punctured block columns first.

    Return None unless it has blocks of this size, each sent once or not at all.
    """
    if not (blocks := blocks_of(code)) or blocks.size != size:
        return None
    sent = np.bincount(blocks.column_places // size, code.copies)
    if not np.isin(sent, (0, size)).all():
        return None
    rows, columns, shifts = blocks.diagonals
    order = np.argsort(sent > 0, kind="stable")
    copies = (sent[order] > 0).astype(int)
    return ExponentMatrix(rows, np.argsort(order)[columns], shifts, copies, size)


@dataclass(frozen=True)
class Mutator:
    """Makes random changes to exponent matrices, and chooses new shifts by some rules.

    With a `parity_part`, every matrix must have one of that form, and keeps it.
    """

    rules: ShiftRules
    draw: Random
    parity_part: ParityPart | None = None

    def fixed_edges(self, exponents: ExponentMatrix) -> np.ndarray:
        """Mark the edges whose shifts must stay."""
        part = self.parity_part
        return part.fixed_edges(exponents) if part else np.zeros(len(exponents.rows), bool)

    def _placed(self, exponents: ExponentMatrix, sweeps: int) -> ExponentMatrix:
        """Choose the shifts that are not placed yet, in so many passes."""
        key = self.draw.getrandbits(63)
        free = exponents.placement_order(np.flatnonzero(exponents.shifts == UNPLACED), key)
        chooser = exponents.chooser(self.rules, key)
        for _ in range(sweeps):
            chooser.place(free)
        return exponents.chosen_by(chooser)

    def lifted(self, base: np.ndarray, punctured: int, size: int) -> ExponentMatrix:
        """Put a base's columns in message-first order, and choose all its shifts."""
        copies, part = (np.arange(base.shape[1]) >= punctured).astype(int), self.parity_part
        ordered = base if part else base[:, bases.message_first_order(base, punctured)]
        exponents = ExponentMatrix.of_base(ordered, copies, size)
        if part:
            shifts = part.shifts(exponents)
            exponents = replace(exponents, shifts=np.where(shifts > 0, shifts % size, shifts))
        return self._placed(exponents, SWEEPS)

    def _changed(self, exponents: ExponentMatrix, change: EdgeChange) -> ExponentMatrix:
        """Apply a change to the base graph. Only the edges that it adds get new shifts."""
        edges = np.column_stack([exponents.rows, exponents.columns, exponents.shifts]).tolist()
        for cell in change.removed:
            edges.remove(self.draw.choice([edge for edge in edges if tuple(edge[:2]) == cell]))
        rows, columns, shifts = np.array(edges + [[*cell, UNPLACED] for cell in change.added]).T
        return self._placed(replace(exponents, rows=rows, columns=columns, shifts=shifts), 1)

    def rewired(self, exponents: ExponentMatrix, limits: BaseConstraints) -> ExponentMatrix | None:
        """Make a small change to the base within its limits, or return None if none is found."""
        base, punctured = exponents.base, exponents.unsent_blocks
        free = limits.free_cells(base)
        for _ in range(100):
            change = bases.small_change(base, limits, self.draw, free)
            if ((new := change.applied(base)) != base).any() and limits.holds(new, punctured):
                return self._changed(exponents, change)
        return None

    def reordered(self, exponents: ExponentMatrix) -> ExponentMatrix:
        """Move one block row to a random place."""
        return exponents.with_rows_in_order(bases.moved_row(exponents.shape[0], self.draw))

    def repaired(self, exponents: ExponentMatrix, nodes: Sequence[int]) -> ExponentMatrix:
        """Give another of its best shifts to an edge that joins two of these variable nodes.

        If they share no check node, any of their edges is taken. Fixed edges never are.
        """
        blocks, levels = np.divmod(nodes, exponents.size)
        owner, edges = np.nonzero(blocks[:, None] == exponents.columns)
        checks = exponents.rows[edges] * exponents.size
        checks += (levels[owner] - exponents.shifts[edges]) % exponents.size
        is_free = ~self.fixed_edges(exponents)[edges]
        inner, edges = edges[is_free & (np.bincount(checks)[checks] > 1)], edges[is_free]
        if not len(edges):
            return exponents
        chooser = exponents.chooser(self.rules, self.draw.getrandbits(63))
        edge = self.draw.choice(inner if len(inner) else edges)
        chooser.place(np.array([edge], np.intc), anew=True)
        return exponents.chosen_by(chooser)
