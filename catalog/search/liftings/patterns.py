"""Symmetric shift matrices for all-ones bases.

A symmetry makes whole classes of walks sum to zero together or not at all, so there are fewer
conditions to meet by luck. Every symmetry here multiplies the shifts by a unit and moves rows or
columns. The rings are those of Tasdighi and Boutillon's integer ring sieve (2022), and mirrored
columns follow Tasdighi, Banihashemi and Sadeghi (2017).
"""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

Column = tuple[int, ...]


class ShiftPattern(NamedTuple):
    """Columns come in blocks of `width`. A block's first is any combination of the `basis`. Each
    next one is the last times `unit`, with its first `turned` rows moved round by one."""

    size: int
    basis: tuple[Column, ...]
    width: int = 1
    unit: int = 1
    rotated_rows: int = 0
    zero_column: bool = True

    def block(self) -> np.ndarray:
        """The shifts by column, row and member of the basis."""
        columns = [np.array(self.basis, np.int64).T]
        for _ in range(self.width - 1):
            column = columns[-1] * self.unit % self.size
            column[: self.rotated_rows] = np.roll(column[: self.rotated_rows], 1, axis=0)
            columns.append(column)
        return np.array(columns)

    def blocks_for(self, columns: int) -> int:
        return -((self.zero_column - columns) // self.width)


@lru_cache(4096)
def roots_of_unity(size: int, order: int) -> list[int]:
    """One generator of each cyclic group of units of this order."""
    powers, every = np.ones((order + 1, size), np.int64), np.arange(size)
    for exponent in range(order):
        powers[exponent + 1] = powers[exponent] * every % size
    exact = (powers[order] == 1) & (powers[1:order] != 1).all(axis=0)
    groups = {frozenset(powers[:, unit].tolist()): int(unit) for unit in every[exact][::-1]}
    return sorted(groups.values())


def _free_basis(rows: int) -> tuple[Column, ...]:
    """A constant added to a column changes nothing, so the first row can be zero."""
    return tuple(map(tuple, np.eye(rows, dtype=int)[1:].tolist()))


def _powers(unit: int, count: int, size: int) -> Column:
    return tuple(pow(unit, exponent, size) for exponent in range(count))


def _ring_columns(rows: int, size: int) -> Iterator[Column]:
    """Those whose rows a unit moves round: all of them if they are odd, and else all but one."""
    order = rows if rows % 2 else rows - 1
    for unit in roots_of_unity(size, order):
        powers = _powers(unit, order, size)
        if order == rows and sum(powers) % size == 0:
            yield tuple((np.cumsum([0, *powers[:-1]]) % size).tolist())
        # Two rows differ by a multiple of unit - 1, and so see a size smaller by this factor.
        elif order < rows and (order == 1 or math.gcd(unit - 1, size) <= order):
            yield (0, *powers)


def _with_orbits(
    pattern: ShiftPattern, columns: int, width: int, units: list[int]
) -> Iterator[ShiftPattern]:
    """More than one spare column is too much to pay."""
    for zero_column, unit in product((False, True), units):
        if columns >= 2 * width - 1 and (zero_column - columns) % width <= 1:
            yield pattern._replace(width=width, unit=unit, zero_column=zero_column)


def rings(rows: int, columns: int, size: int) -> Iterator[ShiftPattern]:
    """Every column is a multiple of one."""
    return (ShiftPattern(size, (column,)) for column in _ring_columns(rows, size))


def ring_orbits(rows: int, columns: int, size: int) -> Iterator[ShiftPattern]:
    """So it is here, and a second unit moves the columns round."""
    for ring in rings(rows, columns, size):
        for width in (2, 3):
            yield from _with_orbits(ring, columns, width, roots_of_unity(size, width))


def symmetric_columns(rows: int, columns: int, size: int) -> Iterator[ShiftPattern]:
    """A unit moves the columns round, in twos or threes, and perhaps the rows with them."""
    for width in (2, 3):
        units = roots_of_unity(size, width)
        yield from _with_orbits(ShiftPattern(size, _free_basis(rows)), columns, width, units)
        if width <= rows:
            rotating = ShiftPattern(size, _free_basis(rows), rotated_rows=width)
            yield from _with_orbits(rotating, columns, width, [1, *units])


def symmetric_rows(rows: int, columns: int, size: int) -> Iterator[ShiftPattern]:
    """A unit moves the rows round in groups, each with its own shifts; one row may stay."""
    for order in range(2, rows):
        is_ring = order == rows - 1 and order % 2
        for unit in roots_of_unity(size, order) if rows % order <= 1 and not is_ring else ():
            groups = np.kron(np.eye(rows // order, dtype=int), _powers(unit, order, size))
            basis = np.pad(groups, [(0, 0), (rows % order, 0)])
            yield ShiftPattern(size, tuple(map(tuple, basis.tolist())))


def free(rows: int, columns: int, size: int) -> Iterator[ShiftPattern]:
    """Any matrix at all."""
    yield ShiftPattern(size, _free_basis(rows))


PATTERNS: dict[str, Callable[[int, int, int], Iterator[ShiftPattern]]] = {
    "ring": rings,
    "ring-orbits": ring_orbits,
    "symmetric-columns": symmetric_columns,
    "symmetric-rows": symmetric_rows,
    "free": free,
}
