"""The ACE spectrum: how well the short cycles are connected to the rest of the graph.

A cycle's ACE (approximate cycle extrinsic message degree) is the sum of (degree - 2) over its
variable nodes.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Self

from pydantic import Field

from catalog._kernels import ace
from catalog.base.progress import ticker
from catalog.core.code import Code
from catalog.measures.base import Measure, Record, Rows, Subject, Table
from catalog.measures.jobs import Job, Single

SPECTRUM = Table.tally("the ACE spectrum", "ace")
MAX_DEPTH = 1000


@dataclass(frozen=True)
class AceSpectrum(Record):
    """A code's ACE spectrum.

    `least` maps a length to the least ACE of any cycle that long or shorter, or to None if there is
    no such cycle.
    """

    tables = (SPECTRUM,)

    least: dict[int, int | None] = field(default_factory=dict)

    @classmethod
    def of(cls, code: Code, depth: int) -> Self:
        """Compute the spectrum for cycles of length up to 2 * `depth`."""
        columns, tick = code.columns, ticker("ACE spectrum", code.n)
        least = ace.spectrum(columns.indptr, columns.indices, code.m, depth, tick).tolist()
        sizes = range(2, depth + 1)
        return cls({2 * size: None if least[size] < 0 else least[size] for size in sizes})

    @property
    def depth(self) -> int:
        """Half the greatest cycle length that it covers."""
        return max(self.least, default=0) // 2

    @classmethod
    def from_rows(cls, code: Code, rows: Rows) -> Self:
        return cls(dict(rows[SPECTRUM]))

    def rows(self, code: Code) -> Rows:
        return {SPECTRUM: list(self.least.items())}

    def combined(self, newer: Self) -> Self:
        return type(self)(self.least | newer.least)

    def faults(self, code: Code) -> Iterator[str]:
        if self.least and not (2 <= self.depth <= MAX_DEPTH and self == self.of(code, self.depth)):
            yield "the ACE spectrum is not that of its matrix"


class AceMeasure(Measure):
    """Find the ACE spectrum, which shows how well short cycles are connected.

    The ACE of a cycle, or approximate cycle extrinsic message degree, is the sum of (degree - 2)
    over its variable nodes. For each length, the spectrum has the least ACE of any cycle that long
    or shorter.
    """

    records = (AceSpectrum,)

    depth: int = Field(
        6, ge=2, le=MAX_DEPTH, description="Half the length of the longest cycles to look at."
    )

    def jobs(self, subject: Subject) -> Iterator[Job]:
        if subject.known(AceSpectrum).depth < self.depth:
            yield Single(partial(AceSpectrum.of, subject.code, self.depth), subject.add)

    @classmethod
    def facts(cls, row: Mapping[str, Any]) -> dict[str, str]:
        pairs = (
            f"{'no cycle' if line['ace'] is None else line['ace']} up to length {line['length']}"
            for line in row["ace_spectra"]
        )
        return {"least ACE": ", ".join(pairs)}
