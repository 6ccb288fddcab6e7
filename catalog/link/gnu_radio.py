"""Where GNU Radio's `ldpc_encoder` puts a message, and its `ldpc_decoder` looks for it."""

import numpy as np

from catalog.base.limits import MAX_DENSE_CELLS
from catalog.base.options import OptionError
from catalog.base.progress import ticker
from catalog.core.code import Code
from catalog.core.sparse import owners


def gnu_radio_positions(code: Code) -> np.ndarray:
    """Return the message's columns in GNU Radio 3.10, in the message's order.

    It eliminates row by row, and swaps each row's first column with a one to the front. The message
    is in the columns that are left, in the order that the swaps leave them.
    """
    if code.q > 2 or code.m * code.n > MAX_DENSE_CELLS:
        limit = f"binary codes, here of up to {MAX_DENSE_CELLS:,} cells"
        raise OptionError("positions", f"GNU Radio's positions are those of {limit}")
    rows, columns = np.zeros((code.m, -(-code.n // 8)), np.uint8), code.rows.indices
    np.bitwise_or.at(rows, (owners(code.rows), columns // 8), (128 >> columns % 8).astype(np.uint8))
    order, rank, tick = np.arange(code.n), 0, ticker()
    for number, row in enumerate(rows):
        tick(number)
        if row.any():
            place = rank + int(np.unpackbits(row)[order[rank:]].argmax())
            pivot, below = int(order[place]), rows[number + 1 :]
            order[[rank, place]] = order[[place, rank]]
            below[below[:, pivot // 8] & (128 >> pivot % 8) > 0] ^= row
            rank += 1
    return order[rank:]
