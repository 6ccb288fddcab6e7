"""The trapping sets that a code keeps, one of each orbit."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Self

from catalog.core.code import Code
from catalog.measures.base import Record, Rows, Table
from catalog.measures.distance.codewords import Word
from catalog.measures.traps.sets import (
    Trap,
    are_of_class,
    as_rows,
    described,
    largest_parts,
)

SETS = Table("the trapping sets", "trap", f"a support {' '.join(Trap._fields)}")

# The cap on the stored sets, by how they were found. A set found in several ways goes by the first
# here: a failure says more than a search.
MAX_SETS = {"simulation": 500, "decoder": 500, "search": 3000}
# The most sets of one class (a, b) that are kept from each of those sources.
MAX_OF_A_CLASS = 200
# No set with more bits is stored.
MAX_BITS = 100
_SOURCES = list(MAX_SETS)


def _within_cap(sets: dict[Word, Trap]) -> dict[Word, Trap]:
    """Return the sets that the cap keeps: those of least a + 2b, which do the most harm."""
    kept, counts = {}, Counter[object]()
    for bits in sorted(sets, key=lambda bits: (len(bits) + 2 * sets[bits].b, len(bits), bits)):
        source = sets[bits].found_by
        own = (source, len(bits), sets[bits].b)
        if counts[own] < MAX_OF_A_CLASS and counts[source] < MAX_SETS[source]:
            kept[bits] = sets[bits]
            counts.update((own, source))
    return kept


@dataclass(frozen=True)
class TrapSets(Record):
    """The record of a code's stored trapping sets, each keyed by the lowest set of its orbit."""

    tables = (SETS,)
    is_large = True

    sets: dict[Word, Trap] = field(default_factory=dict)

    @classmethod
    def of(cls, sets: dict[Word, Trap]) -> Self:
        """Build a record of as many of the sets as the cap keeps."""
        return cls(_within_cap({bits: sets[bits] for bits in sets if len(bits) <= MAX_BITS}))

    @classmethod
    def from_rows(cls, code: Code, rows: Rows) -> Self:
        return cls({row[1]: Trap(*row[2:]) for row in rows[SETS]})

    def rows(self, code: Code) -> Rows:
        return {SETS: [(len(bits), bits, *trap) for bits, trap in self.sets.items()]}

    def combined(self, newer: Self) -> Self:
        rank = _SOURCES.index
        added = {
            bits: trap
            for bits, trap in newer.sets.items()
            if bits not in self.sets or rank(trap.found_by) < rank(self.sets[bits].found_by)
        }
        return self.of(self.sets | added) if added else self

    def contradictions(self, code: Code) -> Iterator[str]:
        if not are_of_class(code, [(bits, len(bits), trap.b) for bits, trap in self.sets.items()]):
            yield "a trapping set is not of its class"

    def faults(self, code: Code) -> Iterator[str]:
        if not self.sets:
            return
        rows, again = as_rows(code, list(self.sets)), described(code, self.sets, "")
        if largest_parts(code, rows).nnz < rows.nnz:
            yield "a trapping set is not connected"
        if again != {bits: trap._replace(found_by="") for bits, trap in self.sets.items()}:
            yield "a trapping set is not the lowest of its orbit, or has another orbit or kind"
        if any(trap.found_by not in MAX_SETS for trap in self.sets.values()):
            yield "a trapping set comes from no known search"
