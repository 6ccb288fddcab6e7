"""Count the trapping sets in a range, level by level, each in shards that the workers share."""

from collections import Counter
from dataclasses import replace
from functools import partial

from catalog.base.progress import ticker
from catalog.core.code import Code
from catalog.measures.base import Subject
from catalog.measures.distance.codewords import Word
from catalog.measures.jobs import Job, Status, Task
from catalog.measures.traps.counts import LevelProgress, TrapCounts
from catalog.measures.traps.exhaustive import Cursor, Level, ShardResult, search_shard, signature
from catalog.measures.traps.sets import Trap, described
from catalog.measures.traps.stored_sets import MAX_OF_A_CLASS, TrapSets

# A level is split over the workers once the one before took this long.
SPLIT_SECONDS = 0.006
SHARDS_PER_WORKER = 6
MAX_SHARDS = 256
# The most seconds that one task is given.
MAX_SLICE = 1.0


def _search(
    code: Code,
    level: Level,
    shard: int,
    shards: int,
    cursor: Cursor,
    full: set[int],
    seconds: float,
) -> tuple[ShardResult, TrapSets]:
    """Search one shard, and classify the sets that it found.

    `full` holds the values of b of which enough sets are already stored.
    """
    piece = search_shard(code, level, shard, shards, cursor, ticker(seconds=seconds))
    sets = dict[Word, Trap]()
    for b, found in enumerate(piece.sets):
        if b not in full:
            distinct = dict.fromkeys(map(frozenset, found.tolist()))
            sets |= described(code, distinct, "search", MAX_OF_A_CLASS)
    return replace(piece, sets=[]), TrapSets.of(sets)


class Census(Job):
    """The job that counts the trapping sets of `levels` exhaustively, the smallest first.

    It resumes from what the subject knows.
    """

    def __init__(self, subject: Subject, levels: list[Level], seconds: float) -> None:
        self.subject, self.levels, self.seconds = subject, levels, seconds
        self.signature: int | None = None
        self.progress: LevelProgress | None = None
        self.busy: set[int] = set()
        self.met: dict[Word, Trap] = {}
        self.last_seconds = 0.0

    def start(self) -> None:
        known = self.subject.known(TrapCounts)
        self.left = [level for level in self.levels if not known.is_proved(level)]
        self.asked = list(self.left)
        self.last_seconds = SPLIT_SECONDS * (len(self.left) < len(self.levels))
        self.finished = not self.left or self.seconds <= 0

    def next_task(self, spare: bool) -> Task | None:
        if self.signature is None:
            return None if self.running else Task(partial(signature, self.subject.code), self.begin)
        available = (self.seconds - self.spent) * (1 if self.alone else self.cores)
        # One piece is run even if getting ready took all the time.
        if self.running >= self.cores or (
            available <= 0 and (self.progress or self.left != self.asked)
        ):
            return None
        level, progress = self.left[0], self.current(self.signature)
        for shard, cursor in enumerate(progress.cursors):
            if cursor is not None and shard not in self.busy:
                self.busy.add(shard)
                met = Counter(trap.b for trap in self.met.values())
                full = {b for b in met if met[b] >= MAX_OF_A_CLASS}
                place = (
                    level,
                    shard,
                    len(progress.cursors),
                    cursor,
                    full,
                    min(available, MAX_SLICE),
                )
                run = partial(_search, self.subject.code, *place)
                return Task(run, partial(self.accept, shard))
        return None

    def begin(self, found: int) -> None:
        self.signature = found

    def current(self, signature: int) -> LevelProgress:
        """Return the progress of the level under way, resuming the stored one if it is valid."""
        if self.progress is None:
            stored = self.subject.known(TrapCounts).levels.get(self.left[0])
            shards = min(SHARDS_PER_WORKER * self.cores, MAX_SHARDS)
            shards = shards if self.last_seconds >= SPLIT_SECONDS else 1
            self.progress = LevelProgress.at_start(self.left[0], signature, shards)
            if stored:
                # A restart keeps the stored seconds, since the longer search replaces the shorter.
                void = replace(self.progress, seconds=stored.seconds)
                self.progress = stored if stored.signature == signature else void
        return self.progress

    def accept(self, shard: int, found: tuple[ShardResult, TrapSets]) -> None:
        assert self.progress
        piece, sets = found
        self.busy.remove(shard)
        self.progress = self.progress.after(shard, piece)
        self.met |= sets.sets
        if sets.sets:
            self.subject.add(sets)
        self.subject.add(TrapCounts({self.left[0]: self.progress}))
        self.note_progress()
        if self.progress.finished:
            self.last_seconds, self.progress, self.met = self.progress.seconds, None, {}
            self.left.pop(0)
            self.finished = not self.left

    def note_progress(self) -> None:
        """Let a subclass act after each shard's result."""

    def status(self) -> Status:
        cursors = self.progress.cursors if self.progress else [[]]
        return (
            f"trapping sets of {self.left[0].size} variable nodes",
            cursors.count(None),
            len(cursors),
        )
