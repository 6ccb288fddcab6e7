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
    """A form of shift matrix modulo `size`, whose columns come in blocks of `width`.

    A block's first column is any combination of the `basis`. Each next one is the last times
    `unit`, with its first `rotated_rows` rows moved round by one. With `zero_column`, a column of
    zeros comes before the blocks.
    """

    size: int
    basis: tuple[Column, ...]
    width: int = 1
    unit: int = 1
    rotated_rows: int = 0
    zero_column: bool = True

    def block(self) -> np.ndarray:
        """Return a block's shifts by column, row and member of the basis."""
        columns = [np.array(self.basis, np.int64).T]
        for _ in range(self.width - 1):
            column = columns[-1] * self.unit % self.size
            column[: self.rotated_rows] = np.roll(column[: self.rotated_rows], 1, axis=0)
            columns.append(column)
        return np.array(columns)

    def blocks_for(self, columns: int) -> int:
        """Return the number of blocks that give at least so many columns."""
        return -((self.zero_column - columns) // self.width)


@lru_cache(4096)
def roots_of_unity(size: int, order: int) -> list[int]:
    """Return one generator of each cyclic group of units of this order, modulo `size`."""
    powers, every = np.ones((order + 1, size), np.int64), np.arange(size)
    for exponent in range(order):
        powers[exponent + 1] = powers[exponent] * every % size
    exact = (powers[order] == 1) & (powers[1:order] != 1).all(axis=0)
    groups = {frozenset(powers[:, unit].tolist()): int(unit) for unit in every[exact][::-1]}
    return sorted(groups.values())


def _free_basis(rows: int) -> tuple[Column, ...]:
    """Return a basis of the columns that start with 0, as adding a constant changes no cycle."""
    return tuple(map(tuple, np.eye(rows, dtype=int)[1:].tolist()))


def _powers(unit: int, count: int, size: int) -> Column:
    return tuple(pow(unit, exponent, size) for exponent in range(count))


def _ring_columns(rows: int, size: int) -> Iterator[Column]:
    """Yield the columns whose rows a unit rotates: all of an odd number, and else all but one."""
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
    """Yield the pattern in blocks of `width` for each unit, without and with a zero column.

    More than one spare column in the last block is too much to pay.
    """
    for zero_column, unit in product((False, True), units):
        if columns >= 2 * width - 1 and (zero_column - columns) % width <= 1:
            yield pattern._replace(width=width, unit=unit, zero_column=zero_column)


def rings(rows: int, columns: int, size: int) -> Iterator[ShiftPattern]:
    """Yield the patterns in which every column is a multiple of one."""
    return (ShiftPattern(size, (column,)) for column in _ring_columns(rows, size))


def ring_orbits(rows: int, columns: int, size: int) -> Iterator[ShiftPattern]:
    """Yield the patterns of `rings` in which a second unit also rotates the columns."""
    for ring in rings(rows, columns, size):
        for width in (2, 3):
            yield from _with_orbits(ring, columns, width, roots_of_unity(size, width))


def symmetric_columns(rows: int, columns: int, size: int) -> Iterator[ShiftPattern]:
    """Yield patterns in which a unit rotates the columns in twos or threes, and perhaps rows
    too."""
    for width in (2, 3):
        units = roots_of_unity(size, width)
        yield from _with_orbits(ShiftPattern(size, _free_basis(rows)), columns, width, units)
        if width <= rows:
            rotating = ShiftPattern(size, _free_basis(rows), rotated_rows=width)
            yield from _with_orbits(rotating, columns, width, [1, *units])


def symmetric_rows(rows: int, columns: int, size: int) -> Iterator[ShiftPattern]:
    """Yield the patterns in which a unit rotates the rows in groups, each with its own shifts.

    One row may stay in place.
    """
    for order in range(2, rows):
        is_ring = order == rows - 1 and order % 2
        for unit in roots_of_unity(size, order) if rows % order <= 1 and not is_ring else ():
            groups = np.kron(np.eye(rows // order, dtype=int), _powers(unit, order, size))
            basis = np.pad(groups, [(0, 0), (rows % order, 0)])
            yield ShiftPattern(size, tuple(map(tuple, basis.tolist())))


def free(rows: int, columns: int, size: int) -> Iterator[ShiftPattern]:
    """Yield the pattern without a symmetry, which covers every shift matrix."""
    yield ShiftPattern(size, _free_basis(rows))


PATTERNS: dict[str, Callable[[int, int, int], Iterator[ShiftPattern]]] = {
    "ring": rings,
    "ring-orbits": ring_orbits,
    "symmetric-columns": symmetric_columns,
    "symmetric-rows": symmetric_rows,
    "free": free,
}
