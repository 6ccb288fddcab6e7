"""Quasi-cyclic families that can leave whole block columns unsent."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from catalog.core.code import Code
from catalog.families.base import Family
from catalog.formats.reading import Columns, parse_ranges


class PuncturedBlocks(Family):
    """A quasi-cyclic family whose block columns can be punctured."""

    punctured_base: Columns = Field(
        None, description="The block columns that are not sent, counted from 0, as in 0-1,4."
    )

    def unsent(self) -> list[int]:
        """Return the punctured columns of the base."""
        return parse_ranges(self.punctured_base or "")

    def sent_blocks(self) -> np.ndarray:
        """Return 1 for each block column that is sent and 0 for each that is punctured."""
        raise NotImplementedError

    def assemble(self) -> Code:
        code, sent = super().assemble(), self.sent_blocks()
        punctured = np.flatnonzero(np.repeat(sent == 0, code.n // len(sent)))
        return replace(code, punctured=tuple(punctured.tolist()))
