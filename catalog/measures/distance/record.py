"""The light codewords known of a code, and what has been proved about them."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Self

from catalog.core.code import Code
from catalog.measures.base import Record, Rows, Table
from catalog.measures.distance.codewords import (
    Word,
    are_codewords,
    as_bits,
    as_symbols,
    heaviest_uncapped_weight,
    is_stopping_set,
    merged,
    sent_weight,
    within_cap,
)
from catalog.theory.bounds import Bound

PROOFS = Table(
    "the status of the proofs",
    "distance",
    "searched_to complete_to stopping_set stopping_searched_to unfinished",
)
WORDS = Table("the stored codewords", "codeword", "weight support symbols")
EFFORTS = Table("the search efforts", "effort", "run method seed steps seconds")
PROFILE = Table.tally("the weight profile", "weight")
SENT_PROFILE = Table.tally("the profile of transmitted weights", "sent weight")
EXHAUSTIVE = "exhaustive search"


@dataclass(frozen=True)
class Effort:
    """The work of one search method in one run.

    `steps` are column orders tried, tree nodes visited, or the widths of beams.
    `seconds` is summed over the cores.
    """

    run: str
    method: str
    seed: int
    steps: int = 0
    seconds: float = 0.0


@dataclass(frozen=True)
class Distance(Record):
    """What is known of the minimum distance. Two such records of one code can be combined.

    `words` are as `within_cap` gives them. Every codeword up to weight `searched_to` has been
    found, and every stopping set of up to `stopping_searched_to` variable nodes. `unfinished` holds
    the exhaustive searches' saved states, by method.
    """

    tables = (PROOFS, WORDS, EFFORTS, PROFILE, SENT_PROFILE)
    is_large = True

    words: list[Word] = field(default_factory=list)
    searched_to: int = 0
    stopping_set: Word | None = None
    stopping_searched_to: int = 0
    unfinished: dict[str, Any] = field(default_factory=dict)
    efforts: list[Effort] = field(default_factory=list)

    @property
    def upper(self) -> int | None:
        """The weight of the lightest word found."""
        return len(self.words[0]) if self.words else None

    @property
    def lower(self) -> int:
        """The proved lower bound: no codeword is lighter."""
        return min(self.searched_to + 1, self.upper or self.searched_to + 1)

    @property
    def stopping_lower(self) -> int:
        """The proved lower bound on the size of a stopping set."""
        beyond = self.stopping_searched_to + 1
        return min(beyond, len(self.stopping_set)) if self.stopping_set else beyond

    @property
    def complete_to(self) -> int:
        """The weight up to which the counts of `profile` are proved complete."""
        return int(min(self.searched_to, heaviest_uncapped_weight(self.words)))

    @property
    def profile(self) -> dict[int, int]:
        """The number of stored words of each weight."""
        return dict(Counter(map(len, self.words)))

    def sent_profile(self, code: Code) -> dict[int, int]:
        """Count the stored words by transmitted weight; none unless the code is rate-matched."""
        words = self.words if code.is_rate_matched else []
        return dict(Counter(sent_weight(code, word) for word in words))

    def combined(self, newer: Self) -> Self:
        efforts = sorted([*self.efforts, *newer.efforts], key=lambda effort: effort.seconds)
        stopping_sets = [found for found in (self.stopping_set, newer.stopping_set) if found]
        searched = {
            "exact": max(self.searched_to, newer.searched_to),
            "stopping": max(self.stopping_searched_to, newer.stopping_searched_to),
        }
        # A saved state at a weight that is already proved must not displace a live one.
        places = [*self.unfinished.items(), *newer.unfinished.items()]
        return type(self)(
            merged(self.words, newer.words),
            searched["exact"],
            min(stopping_sets, key=len, default=None),
            searched["stopping"],
            {method: place for method, place in places if place["weight"] > searched[method]},
            list({(effort.run, effort.method): effort for effort in efforts}.values()),
        )

    @classmethod
    def from_rows(cls, code: Code, rows: Rows) -> Self:
        if not rows[PROOFS]:
            return cls()
        searched_to, _, stopping_set, stopping_searched_to, unfinished = rows[PROOFS][0]
        return cls(
            within_cap(as_bits(word[1], word[2], code.field.bits) for word in rows[WORDS]),
            searched_to,
            stopping_set or None,
            stopping_searched_to,
            json.loads(unfinished),
            list({effort[:2]: Effort(*effort) for effort in rows[EFFORTS]}.values()),
        )

    def rows(self, code: Code) -> Rows:
        stopping = (self.stopping_set, self.stopping_searched_to)
        proofs = (self.searched_to, self.complete_to, *stopping, json.dumps(self.unfinished))
        bits = code.field.bits
        return {
            PROOFS: [proofs] if self != Distance() else [],
            WORDS: [(len(word), *as_symbols(word, bits)) for word in self.words],
            EFFORTS: [tuple(vars(effort).values()) for effort in self.efforts],
            PROFILE: list(self.profile.items()),
            SENT_PROFILE: list(self.sent_profile(code).items()),
        }

    def summary(self, code: Code) -> dict[str, Any]:
        return {
            "search_seconds": sum(effort.seconds for effort in self.efforts) or None,
            "codeword_sent_upper": min(self.sent_profile(code), default=None),
        }

    def bounds(self) -> list[Bound]:
        bounds = []
        if self.upper:
            bounds.append(Bound("dmin", "upper", self.upper, "stored codeword"))
        if self.searched_to:
            bounds.append(Bound("dmin", "lower", self.lower, EXHAUSTIVE))
        if self.stopping_set:
            bounds.append(Bound("stopping", "upper", len(self.stopping_set), "stored stopping set"))
        if self.stopping_searched_to:
            bounds.append(Bound("stopping", "lower", self.stopping_lower, EXHAUSTIVE))
            # A codeword's support is a stopping set.
            bounds.append(Bound("dmin", "lower", self.stopping_lower, "smallest stopping set"))
        return bounds

    def contradictions(self, code: Code) -> Iterator[str]:
        if not are_codewords(code, self.words):
            yield "a stored codeword does not satisfy H"
        if self.stopping_set and not is_stopping_set(code, self.stopping_set):
            yield "the stored stopping set is not a stopping set"

    def faults(self, code: Code) -> Iterator[str]:
        """Yield each proof that lacks a recorded effort, or that its saved state contradicts."""
        methods = {effort.method for effort in self.efforts}
        claims = {"stopping": self.stopping_searched_to}
        if "enumeration" not in methods:
            claims["exact"] = self.searched_to
        for method, weight in claims.items():
            place = self.unfinished.get(method)
            if weight and (method not in methods or (place and place["weight"] <= weight)):
                yield f"no {method} search on record reached weight {weight}"
