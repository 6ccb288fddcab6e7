"""Recognise a code as one of the family `lift`, whichever way it was made."""

from contextlib import suppress

import numpy as np

from catalog.base.errors import InputError
from catalog.core.blocks import joined_blocks_of
from catalog.core.code import Code
from catalog.families.exponent_matrix import ExponentMatrix
from catalog.families.shifts import Lift


def _guess(code: Code) -> Lift | None:
    """Return the parameters that the code's blocks suggest."""
    if not (blocks := joined_blocks_of(code)) or blocks.blocks <= blocks.layers:
        return None
    size, message_blocks = blocks.size, blocks.blocks - blocks.layers
    copies = np.bincount(blocks.column_places // size, code.copies) > 0
    is_whole = not blocks.has_holes and np.array_equal(code.copies, np.repeat(copies, size))
    # The option `bits` leaves the last parity columns out.
    copies[message_blocks:] |= not is_whole
    rows, columns, shifts = blocks.diagonals
    exponents = ExponentMatrix(rows, columns, shifts, copies.astype(int), size)
    return Lift.of(exponents) if is_whole else Lift.of(exponents, code.k, code.bits)


def as_lift(code: Code) -> Lift | None:
    """Return parameters of `lift` that give the code's matrix, and send each column as often.

    A 5G block's first transmission has such parameters, and so has a binary matrix of whole
    circulants.
    """
    if code.family == Lift.family and code.q == 2:
        # An exponent matrix cannot have an empty last row.
        own = Lift.parse(code.parameters)
        return own if own.exponents().shape == own.shape else None
    with suppress(InputError):
        if family := _guess(code):
            built = family.build()
            is_same = built.rows.shape == code.rows.shape and not (built.rows != code.rows).nnz
            return family if is_same and np.array_equal(built.copies, code.copies) else None
    return None
