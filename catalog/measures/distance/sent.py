"""The distance of a rate-matched code as it is transmitted, which is what decides its errors."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any, Self

from catalog.core.code import Code
from catalog.measures.base import Record, Rows, Subject, Table
from catalog.measures.distance.codewords import (
    Word,
    are_codewords,
    as_bits,
    as_symbols,
    sent_weight,
    within_cap,
)
from catalog.measures.distance.record import Distance

SENT = Table("the distance as sent", "sent_distance", "lower weight support symbols")


@dataclass(frozen=True)
class SentDistance(Record):
    """Bounds on the minimum transmitted weight of a codeword.

    No codeword has fewer than `lower` transmitted bits set, and `word` has `weight` of them. That
    word is kept here because the cap on the other stored words goes by full weight, and might drop
    it.
    """

    tables = (SENT,)

    lower: int = 0
    weight: int | None = None
    word: Word = ()

    @classmethod
    def from_rows(cls, code: Code, rows: Rows) -> Self:
        for lower, _, support, symbols in rows[SENT]:
            word = as_bits(support, symbols, code.field.bits)
            return cls(lower, sent_weight(code, word) if word else None, word)
        return cls()

    def rows(self, code: Code) -> Rows:
        row = (self.lower, self.weight, *as_symbols(self.word, code.field.bits))
        return {SENT: [row] if self.lower or self.word else []}

    def combined(self, newer: Self) -> Self:
        best = min((self, newer), key=lambda one: (not one.word, one.weight or 0))
        return type(self)(max(self.lower, newer.lower), best.weight, best.word)

    def summary(self, code: Code) -> dict[str, Any]:
        return {"sent_lower": self.lower or None, "sent_upper": self.weight}

    def contradictions(self, code: Code) -> Iterator[str]:
        if self.word and not are_codewords(code, [self.word]):
            yield "the lightest codeword as sent does not satisfy H"
        if self.weight is not None and self.lower > self.weight:
            yield "the bounds on the distance as sent are out of order"
        if self.lower and not code.is_rate_matched:
            yield "it has a distance as sent, but is not rate-matched"


def note_sent(subject: Subject, words: Collection[Word]) -> None:
    """Record the word of least transmitted weight, if the code is rate-matched.

    Call it before the cap is applied, which goes by full weight.
    """
    if subject.code.is_rate_matched and words:
        weight, word = min((sent_weight(subject.code, word), word) for word in words)
        subject.add(SentDistance(0, weight, word))


def note_words(subject: Subject, words: Collection[Word]) -> None:
    """Record codewords that a decoder came upon."""
    if words:
        note_sent(subject, words)
        subject.add(Distance(within_cap(words)))
