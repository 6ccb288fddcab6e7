"""How far the exhaustive search has come with each level, and what it has counted."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Self

from catalog._kernels.traps import LARGEST, UNIT
from catalog.core.code import Code
from catalog.measures.base import Record, Rows, Table
from catalog.measures.traps.exhaustive import Cursor, Level, ShardResult
from catalog.measures.traps.sets import KINDS

LEVELS = Table(
    "the trapping sets' ranges", "trap_level", "size checks elementary finished seconds progress"
)
COUNTS = Table("the trapping sets' counts", "trap_count", "kind a b count")
# Shares are rounded down to 1 / UNIT each, so a sum misses a whole number by far less than this.
ROUNDING = UNIT >> 10


@dataclass(frozen=True)
class LevelProgress:
    """The state of one level's search.

    `cursors` has each shard's position, or None where it is done, in the search order that
    `signature` stands for. `shares` is the sum of the shards' `ShardResult.shares`. The fields'
    names are stored as JSON keys.
    """

    signature: int
    cursors: list[Cursor | None]
    shares: list[list[int]]
    seconds: float = 0.0

    @classmethod
    def at_start(cls, level: Level, signature: int, shards: int) -> Self:
        return cls(
            signature, [[] for _ in range(shards)], [[0] * (level.checks + 1) for _ in KINDS]
        )

    @property
    def finished(self) -> bool:
        return all(cursor is None for cursor in self.cursors)

    def after(self, shard: int, piece: ShardResult) -> Self:
        """Return the state with one more result of a shard added."""
        cursors = [*self.cursors[:shard], piece.cursor, *self.cursors[shard + 1 :]]
        rows = zip(self.shares, piece.shares, strict=True)
        shares = [list(map(sum, zip(*two, strict=True))) for two in rows]
        return type(self)(self.signature, cursors, shares, self.seconds + piece.seconds)

    def counts(self, level: Level) -> dict[tuple[str, int, int], int]:
        """Return the number of sets by (kind, a, b).

        Until it is finished, these are lower bounds.
        """
        return {
            (kind, level.size, b): (share + ROUNDING) // UNIT
            for kind, row in zip(KINDS, self.shares, strict=True)
            for b, share in enumerate(row)
            if share + ROUNDING >= UNIT and (level.elementary or kind != "elementary")
        }


@dataclass(frozen=True)
class TrapCounts(Record):
    """The record of the exhaustive counts of a code's trapping sets, level by level."""

    tables = (LEVELS, COUNTS)

    levels: dict[Level, LevelProgress] = field(default_factory=dict)

    def is_proved(self, level: Level) -> bool:
        """Return whether a finished search covers this level."""
        return any(other.covers(level) and self.levels[other].finished for other in self.levels)

    def counts(self) -> Counter[tuple[str, int, int]]:
        """Return the greatest count of each (kind, a, b) over all the levels."""
        counts = Counter[tuple[str, int, int]]()
        for level, progress in self.levels.items():
            counts |= Counter(progress.counts(level))
        return counts

    @classmethod
    def from_rows(cls, code: Code, rows: Rows) -> Self:
        return cls(
            {
                Level(*row[:3]): LevelProgress(**json.loads(row[5]), seconds=row[4])
                for row in rows[LEVELS]
            }
        )

    def rows(self, code: Code) -> Rows:
        levels = []
        for level, progress in self.levels.items():
            place = dict(vars(progress))
            levels.append((*level, progress.finished, place.pop("seconds"), json.dumps(place)))
        return {LEVELS: levels, COUNTS: [(*key, count) for key, count in self.counts().items()]}

    def combined(self, newer: Self) -> Self:
        levels = dict(self.levels)
        for level, progress in newer.levels.items():
            both = (levels.get(level, progress), progress)
            levels[level] = max(both, key=lambda one: (one.finished, one.seconds))
        done = [level for level in levels if levels[level].finished]
        for level in list(levels):
            if any(other != level and other.covers(level) for other in done):
                del levels[level]
        return type(self)(levels)

    def contradictions(self, code: Code) -> Iterator[str]:
        counts = self.counts()
        for level, progress in self.levels.items():
            label = f"the counts of trapping sets of {level.size} variable nodes"
            shape = [len(row) for row in progress.shares]
            cursors = [cursor or [] for cursor in progress.cursors]
            if not (
                code.q == 2
                and 1 <= level.size <= LARGEST
                and shape == [level.checks + 1] * len(KINDS)
                and max(map(len, cursors), default=LARGEST + 2) <= level.size + 1
                and all(
                    0 <= fully <= absorbing <= every >= leafless >= 0
                    for every, leafless, absorbing, fully in zip(*progress.shares, strict=True)
                )
            ):
                yield f"{label} contradict each other"
            elif progress.finished and (
                any(
                    (share + ROUNDING) % UNIT > 2 * ROUNDING
                    for row in progress.shares
                    for share in row
                )
                or any(counts[key] > count for key, count in progress.counts(level).items())
            ):
                yield f"{label} are not those of a finished search"
