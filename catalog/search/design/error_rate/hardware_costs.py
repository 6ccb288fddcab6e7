"""What a code asks of a decoder and of an encoder, in the terms in which hardware is limited."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from catalog.base.errors import InputError
from catalog.core.blocks import joined_blocks_of
from catalog.core.code import Code
from catalog.families.as_lift import as_lift
from catalog.families.exponent_matrix import ExponentMatrix
from catalog.families.parity_part import ParityPart
from catalog.link.encoder import Encoder, message_columns

# The costs that are numbers, with their names in a sentence. The dearest to find come last.
AMOUNTS = {
    "edges": "edges",
    "n": "variable nodes",
    "m": "check nodes",
    "punctured": "punctured columns",
    "max_variable_degree": "edges at a variable node",
    "max_check_degree": "edges at a check node",
    "block_rows": "block rows",
    "block_columns": "block columns",
    "diagonals": "diagonals in a block",
    "dense_rows": "dense rows in its encoder",
}


def has_message_first(code: Code) -> bool:
    return bool(message_columns(code).max() == code.k - 1)


@dataclass(frozen=True, eq=False)
class HardwareCosts:
    """The costs of one code, each worked out when it is first asked for.

    A matrix without circulants counts as having circulants of size 1.
    """

    code: Code

    @cached_property
    def _whole_exponents(self) -> ExponentMatrix | None:
        """The exponent matrix, if every diagonal is whole before any rate matching."""
        family = as_lift(self.code)
        return family.exponents() if family else None

    @cached_property
    def _blocks(self) -> tuple[int, int, int, int]:
        """The circulant size, the block rows, the block columns, and a block's most diagonals."""
        if own := self._whole_exponents:
            return own.size, *own.shape, int(own.base.max())
        if found := joined_blocks_of(self.code):
            counts = np.unique(found.diagonals[:2], axis=1, return_counts=True)[1]
            return found.size, found.layers, found.blocks, int(counts.max())
        return 1, self.code.m, self.code.n, 1

    @property
    def circulant_size(self) -> int:
        return self._blocks[0]

    @cached_property
    def parity_part(self) -> ParityPart | None:
        return ParityPart.of(own) if (own := self._whole_exponents) else None

    @cached_property
    def dense_rows(self) -> int:
        return int(Encoder(self.code).gap)

    def amount(self, cost: str) -> int:
        """Return one of the AMOUNTS."""
        code, of_blocks = self.code, ("block_rows", "block_columns", "diagonals")
        if cost in of_blocks:
            return self._blocks[1 + of_blocks.index(cost)]
        if cost == "dense_rows":
            return self.dense_rows
        return {
            "edges": code.edges,
            "n": code.n,
            "m": code.m,
            "punctured": len(code.punctured),
            "max_variable_degree": int(code.symbol_degrees.max()),
            "max_check_degree": int(code.check_degrees.max()),
        }[cost]

    def _encoder_columns(self) -> dict[str, Any]:
        try:
            pieces = 1 + int(np.count_nonzero(np.diff(message_columns(self.code)) != 1))
        except InputError:
            # The encoder's dense part is past the limit on memory.
            return dict.fromkeys(("message_first", "message_pieces", "dense_rows"))
        place = {"message_first": has_message_first(self.code), "message_pieces": pieces}
        return place | {"dense_rows": self.dense_rows}

    def as_row(self) -> dict[str, Any]:
        """Return the costs that the view `codes` lacks. Without circulants, blocks have None."""
        degrees = {cost: self.amount(cost) for cost in ("max_variable_degree", "max_check_degree")}
        names = ("circulant_size", "block_rows", "block_columns", "diagonals")
        blocks = zip(names, self._blocks if self.circulant_size > 1 else [None] * 4, strict=True)
        part = {"parity_part": self.parity_part and self.parity_part.kind}
        return degrees | dict(blocks) | part | self._encoder_columns()
