"""Codes given by a matrix of circulant shifts: any such matrix, and two classic formulas.

Tanner, Sridhara and Fuja, "A class of group-structured LDPC codes", 2001.
Fan, "Array codes as low-density parity-check codes", 2000.
"""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, Field
from scipy import sparse

from catalog.base.errors import InputError
from catalog.base.limits import check_size
from catalog.base.options import OptionError
from catalog.base.progress import say
from catalog.core.circulants import lift
from catalog.core.code import Code, Origin
from catalog.core.protograph import sent_columns
from catalog.families.base import Family, MatrixText, Size
from catalog.families.exponent_matrix import ExponentMatrix
from catalog.families.punctured import PuncturedBlocks
from catalog.families.shift_text import has_blank_cells, parse_shifts
from catalog.link.rate_matching import rate_matched


def _prime(p: int) -> int:
    if p < 2 or any(p % factor == 0 for factor in range(2, math.isqrt(p) + 1)):
        raise InputError(f"{p} is not prime")
    return p


Prime = Annotated[Size, AfterValidator(_prime)]


class _AlgebraicFamily(Family):
    """A regular quasi-cyclic family whose shifts follow from a formula modulo a prime."""

    p: Prime = Field(description="The circulant size, which must be a prime.")
    rows: Size = Field(
        3, description="The number of block rows, which is the degree of every variable node."
    )
    columns: Size = Field(
        5, description="The number of block columns, which is the degree of every check node."
    )

    @classmethod
    def sizes_for(cls, rate: float, given: dict[str, Any]) -> dict[str, int]:
        if "columns" in given:
            return {"rows": max(round(int(given["columns"]) * (1 - rate)), 1)}
        return {"columns": round(int(given.get("rows", 3)) / (1 - rate))}

    def shifts(self) -> list[list[int]]:
        raise NotImplementedError

    def check(self) -> None:
        check_size(self.rows * self.p, self.columns * self.p, self.rows * self.columns * self.p)

    def circulant(self) -> int:
        return self.p

    def graph(self) -> sparse.csr_array:
        entries = [(*block, shift) for block, shift in np.ndenumerate(self.shifts())]
        return lift((self.rows, self.columns), entries, self.p)


class Tanner(_AlgebraicFamily):
    """Build one of Tanner's group-structured quasi-cyclic codes.

    The defaults give the (155,64) code. The construction is from Tanner, Sridhara and Fuja, "A
    class of group-structured LDPC codes", 2001.
    """

    family = "tanner"

    p: Prime = Field(
        31,
        description="The circulant size, which must be a prime. Both --rows and --columns must "
        "divide p - 1.",
    )

    def check(self) -> None:
        super().check()
        for option, order in (("rows", self.rows), ("columns", self.columns)):
            if (self.p - 1) % order:
                raise OptionError(option, f"{order} must divide p - 1 = {self.p - 1}")

    def _least_of_order(self, order: int) -> int:
        """Return the least element of this multiplicative order modulo p."""
        divisors = [power for power in range(1, order) if order % power == 0]
        return next(
            element
            for element in range(1, self.p)
            if pow(element, order, self.p) == 1
            and all(pow(element, power, self.p) != 1 for power in divisors)
        )

    def shifts(self) -> list[list[int]]:
        a, b = self._least_of_order(self.columns), self._least_of_order(self.rows)
        return [
            [pow(b, i, self.p) * pow(a, j, self.p) % self.p for j in range(self.columns)]
            for i in range(self.rows)
        ]


class Array(_AlgebraicFamily):
    """Build an array code.

    The block in row i and column j has the shift i times j, modulo a prime. The construction is
    from Fan, "Array codes as low-density parity-check codes", 2000.
    """

    family = "array"

    def check(self) -> None:
        super().check()
        if max(self.rows, self.columns) > self.p:
            raise OptionError("p", "rows and columns must be at most p, or blocks repeat")

    def shifts(self) -> list[list[int]]:
        return [[i * j % self.p for j in range(self.columns)] for i in range(self.rows)]


class Lift(PuncturedBlocks):
    """Build a quasi-cyclic code from its shift matrix.

    In a block with the shift s, row r has its one in column (r + s) mod Z. With --k and --bits, the
    code is rate-matched as a 5G block is. Its message is then the first columns.
    """

    family = "lift"

    shifts: MatrixText = Field(
        description="The shift matrix, with semicolons between its rows, as in 0,1,-1;2,0&3,1. A "
        "negative number is an empty block, and 0&3 is the sum of two circulants."
    )
    lifting: Size = Field(description="The circulant size, Z.")
    k: Size | None = Field(
        None, description="Shorten the last columns of the message, so that this many are left."
    )
    bits: Size | None = Field(
        None,
        description="Send this many bits, by leaving out the last columns or by repeating the "
        "first ones.",
    )

    @classmethod
    def of(cls, exponents: ExponentMatrix, k: int | None = None, bits: int | None = None) -> Self:
        """Return the parameters that build an exponent matrix."""
        punctured = ",".join(map(str, np.flatnonzero(exponents.copies == 0))) or None
        shifts, size = exponents.text(), exponents.size
        return cls(shifts=shifts, lifting=size, punctured_base=punctured, k=k, bits=bits)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of block rows and block columns."""
        return self._entries()[0]

    def exponents(self) -> ExponentMatrix:
        rows, columns, shifts = np.array(self._entries()[1], int).reshape(-1, 3).T
        return ExponentMatrix(rows, columns, shifts, self.sent_blocks(), self.lifting)

    def _entries(self) -> tuple[tuple[int, int], list[tuple[int, int, int]]]:
        try:
            return parse_shifts(self.shifts, self.lifting)
        except InputError as error:
            raise OptionError("shifts", str(error)) from None

    def check(self) -> None:
        (rows, columns), entries = self._entries()
        check_size(rows * self.lifting, columns * self.lifting, len(entries) * self.lifting)
        self.sent_blocks()
        if self.k or self.bits:
            self._check_rate_matching((columns - rows) * self.lifting)

    def _check_rate_matching(self, most: int) -> None:
        """Refuse a `k` or `bits` that a message of `most` columns cannot give."""
        option = "k" if self.k else "bits"
        if self.q > 2:
            raise OptionError(option, "it applies only to binary codes")
        if most <= 0:
            raise OptionError(option, "it needs more block columns than block rows")
        if (k := self.k or most) > most:
            raise OptionError("k", f"shortening only lowers k, so {most} is the most")
        if self.bits and self.bits < k:
            raise OptionError("bits", f"a message of {k} bits needs at least as many")

    def sent_blocks(self) -> np.ndarray:
        return sent_columns(self.shape[1], self.unsent(), "punctured_base")

    def circulant(self) -> int:
        return self.lifting

    def graph(self) -> sparse.csr_array:
        if has_blank_cells(self.shifts):
            say("warning: blank cells of the shifts are skipped; write -1 for an empty block")
        return lift(*self._entries(), self.lifting)

    def whole_columns(self, columns: Sequence[int]) -> np.ndarray:
        """Return the numbers that some of the code's columns had before `k` shortened it."""
        (rows, blocks), own = self.shape, np.asarray(columns)
        most = (blocks - rows) * self.lifting
        return np.where(own < self.k, own, own + most - self.k) if self.k else own

    def assemble(self) -> Code:
        whole = super().assemble()
        if not (self.k or self.bits):
            return whole
        message, shortened = np.split(np.arange(whole.n - whole.m), [self.k or whole.n])
        if not len(sent := whole.sent[~np.isin(whole.sent, shortened)]):
            raise OptionError("k", "no column is left to send")
        code = rate_matched(whole, message, shortened, np.resize(sent, self.bits or len(sent)))
        return code.with_origin(Origin(self.family, self.parameters()))
