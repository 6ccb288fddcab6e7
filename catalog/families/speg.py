"""ModPEG and Scheduled PEG.

Pham Sy, Savin, Declercq and Pham, "Scheduled-PEG construction of LDPC codes for upper-layer FEC".
Variable nodes of one degree are taken in batches; a batch gets all its first edges, then all its
second edges, and so on. ModPEG has one batch per degree, and a schedule spreads each degree over
steps.
"""

import re
import unicodedata
from fractions import Fraction

import numpy as np
from pydantic import Field
from scipy import sparse

from catalog.base.options import OptionError
from catalog.base.phrasing import counted
from catalog.families.base import MatrixText, Ties
from catalog.families.degrees import apportion, degree_sequence, node_shares
from catalog.families.growth import EdgeGrowth

# How far a schedule's column may be from its degree's share, through rounding.
COLUMN_TOLERANCE = Fraction(1, 100)


class ModPeg(EdgeGrowth):
    """Build a code by modified PEG, which places the edges in rounds.

    Plain progressive edge growth (PEG) completes one variable node at a time. Here all the variable
    nodes of one degree get their first edge, then all get their second, and so on. The construction
    is from Pham Sy, Savin, Declercq and Pham, "Scheduled-PEG construction of LDPC codes for
    upper-layer FEC".
    """

    family = "modpeg"

    ties: Ties = "index"

    def batches(self) -> list[list[int]]:
        """Return the number of variable nodes in each batch, by degree and step."""
        return [[count] for count in self.counts().values()]

    def graph(self) -> sparse.csr_array:
        counts, batches = self.counts(), np.array(self.batches())
        first = (np.cumsum(batches) - batches.ravel()).reshape(batches.shape)
        order = [
            np.tile(np.arange(size, dtype=np.int32) + np.int32(start), degree)
            for step in range(batches.shape[1])
            for degree, start, size in zip(counts, first[:, step], batches[:, step], strict=True)
        ]
        degrees = degree_sequence(counts)
        growth = self.start_growth(degrees)
        growth.grow_by_edge(np.concatenate(order))
        return self.matrix_of(degrees, growth.checks)


class Speg(ModPeg):
    """Build a code by scheduled PEG, for erasure channels.

    This is progressive edge growth (PEG) in steps. Each step takes a given share of the variable
    nodes of each degree, and places their edges in rounds. The construction is from Pham Sy, Savin,
    Declercq and Pham, "Scheduled-PEG construction of LDPC codes for upper-layer FEC".
    """

    family = "speg"

    schedule: MatrixText = Field(
        description="The fraction of all variable nodes that each step takes of each degree, as "
        "in 0.3,0.1;0.2,0.4. It has a row for each step and a column for each degree, in "
        "ascending order. Each column must sum to its degree's share, to within 0.01."
    )

    def check(self) -> None:
        super().check()
        self.batches()

    def batches(self) -> list[list[int]]:
        shares = node_shares(self.degrees, self.edge_degrees)
        columns = list(zip(*self._rows(len(shares)), strict=True))
        for (degree, share), column in zip(shares.items(), columns, strict=True):
            wanted = share / sum(shares.values())
            if not any(column) or abs(sum(column) - wanted) > COLUMN_TOLERANCE:
                raise OptionError(
                    "schedule",
                    f"the column of degree {degree} sums to {float(sum(column)):.4g}, but that "
                    f"degree has {float(wanted):.4g} of the variable nodes",
                )
        return list(map(apportion, columns, self.counts().values()))

    def _rows(self, width: int) -> list[list[Fraction]]:
        """Read the schedule, which must have `width` fractions in each step."""
        text = unicodedata.normalize("NFKC", self.schedule).strip("; \t\r\n")
        rows = [re.split(r"[,\s]+", row.strip()) for row in re.split(r"\s*[;\r\n]+\s*", text)]
        for number, row in enumerate(rows, 1):
            if len(row) != width or not all(
                re.fullmatch(r"(\d+\.?\d*|\.\d+)(e-\d\d?)?|\d+/[1-9]\d*", cell) for cell in row
            ):
                raise OptionError(
                    "schedule",
                    f"step {number} must have {counted(width, 'non-negative fraction')}, one for "
                    f"each degree, not {','.join(row)!r}",
                )
        return [[Fraction(cell) for cell in row] for row in rows]
