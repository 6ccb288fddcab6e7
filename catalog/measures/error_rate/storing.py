"""Sampling whose counts, undetected errors and failing patterns go to a subject."""

from catalog.measures.base import Subject
from catalog.measures.distance.codewords import Word
from catalog.measures.distance.sent import note_words
from catalog.measures.error_rate.counts import ErrorCounts
from catalog.measures.error_rate.frames import MAX_TRACED
from catalog.measures.error_rate.record import ErrorRates
from catalog.measures.error_rate.sampling import Budget, Sampling
from catalog.measures.traps.sets import Trap
from catalog.measures.traps.stored_sets import TrapSets


class StoredSampling(Sampling):
    """Sampling that adds what it finds to a subject. `empty` names the stream."""

    quota = MAX_TRACED

    def __init__(self, subject: Subject, empty: ErrorCounts) -> None:
        super().__init__(subject.code, empty, Budget(0))
        self.subject = subject

    def load(self) -> ErrorCounts:
        """Resume from the subject's counts of the stream, and return them."""
        self.counts = self.subject.known(ErrorRates).streams.get(self.counts.stream, self.counts)
        return self.counts

    def keep(self, words: set[Word], sets: dict[Word, Trap]) -> None:
        # These first: were the counts committed without them, they would never be met again.
        note_words(self.subject, words)
        if sets:
            self.subject.add(TrapSets.of(sets))
        self.subject.add(ErrorRates({self.counts.stream: self.counts}))
