"""The measure `distance`: its options, its jobs and its result."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from catalog.base.options import Seconds, Seed
from catalog.base.seeds import DEFAULT_SEED
from catalog.measures.base import Allowance, Measure, Outcome, Result, Subject
from catalog.measures.distance.record import Distance
from catalog.measures.distance.search import MIN_SLICE, TIME_SHARES, DistanceSearch
from catalog.measures.distance.sent import SentDistance
from catalog.measures.distance.sent_search import SentSearch
from catalog.measures.jobs import Job, run_here

if TYPE_CHECKING:
    import pandas as pd

METHODS = {"auto": list(TIME_SHARES), "exact": ["exact", "stopping"], "sent": list(TIME_SHARES)}
# The search by transmitted weight may take this long even if the first search was quicker.
LEAST_SENT_SECONDS = 2.0


@dataclass(frozen=True, eq=False)
class DistanceResult(Result):
    """Bounds on the minimum distance: no word is lighter than `lower`, and one of weight `upper`
    was found.

    `sent_lower` and `sent_upper` count transmitted bits. `profile` counts the words found by
    weight. `table` and `words` have the columns of the views `weight_profiles` and `codewords`.
    """

    lower: int | None
    upper: int | None
    proved: bool
    profile: dict[int, int]
    sent_lower: int | None
    sent_upper: int | None
    stopping_lower: int | None
    stopping_upper: int | None
    table: "pd.DataFrame" = field(repr=False)
    words: "pd.DataFrame" = field(repr=False)


class DistanceMeasure(Measure):
    """Find the minimum distance, or bounds on it.

    A search for light codewords gives the upper bound, and an exhaustive search proves the lower
    one. The smallest stopping set is found in the same way. Over GF(q), weights are those of the
    binary image.
    """

    records = (Distance, SentDistance)
    starts_from_bounds = True

    seconds: Seconds = Field(
        10,
        description="The most time to spend, in seconds. The search ends sooner once the "
        "distance, its number of codewords and the smallest stopping set are proved.",
    )
    method: Literal["auto", "impulse", "isd", "exact", "stopping", "sent"] = Field(
        "auto",
        description="The search to run: impulse (decoding of error impulses), isd "
        "(information-set decoding, for short codes), exact (exhaustive proofs) or stopping "
        "(stopping sets alone). With auto they all take turns. With sent they all work on the "
        "distance as sent of a punctured or repeated code.",
    )
    up_to: int | None = Field(
        None,
        ge=1,
        le=10**6,
        description="Go on until the number of codewords is proved for every weight up to this "
        "one, which should be less than twice the distance.",
    )
    seed: Seed = DEFAULT_SEED

    def jobs(self, subject: Subject) -> list[Job]:
        if not subject.code.k:
            return []
        full = _FullWeightSearch(subject, self)
        return [full, _SentWeightSearch(full)] if full.has_sent_search else [full]

    @classmethod
    def replay(cls, subject: Subject, seconds: float) -> Iterator[str]:
        """Search afresh, and yield each word or stopping set that the stored proofs rule out."""
        if lower := subject.known(SentDistance).lower:
            run_here([SentSearch(anew := Subject(subject.code), DEFAULT_SEED + 1, seconds)])
            if (weight := anew.known(SentDistance).weight) is not None and weight < lower:
                yield (
                    f"a codeword of transmitted weight {weight} exists, which contradicts its proof"
                )
        stored, again = subject.known(Distance), Subject(subject.code)
        if not (stored.searched_to or stored.stopping_searched_to):
            return
        methods = METHODS["auto"]
        run_here([DistanceSearch(again, methods, stored.complete_to, DEFAULT_SEED + 1, seconds)])
        found, kept = again.known(Distance), set(stored.words)
        missed = [len(word) for word in found.words if word not in kept]
        if missed and (missed[0] <= stored.complete_to or missed[0] < stored.lower):
            yield f"a codeword of weight {missed[0]} exists that its proof should have found"
        if found.stopping_set and len(found.stopping_set) < stored.stopping_lower:
            yield (
                f"a stopping set of {len(found.stopping_set)} nodes exists, which contradicts its "
                "proof"
            )

    def result(self, outcome: Outcome) -> DistanceResult:
        row = outcome.row
        return DistanceResult(
            outcome.subject.code,
            row,
            row["dmin_lower"],
            row["dmin_upper"],
            bool(row["dmin_proved"]),
            outcome.subject.known(Distance).profile,
            row["sent_dmin_lower"],
            row["sent_dmin_upper"],
            row["stopping_lower"],
            row["stopping_upper"],
            outcome.frame("weight_profiles"),
            outcome.frame("codewords"),
        )


class _FullWeightSearch(DistanceSearch):
    """The search by full weight, punctured bits included, within the measure's time allowance."""

    def __init__(self, subject: Subject, options: DistanceMeasure) -> None:
        methods = METHODS.get(options.method, [options.method])
        super().__init__(subject, methods, options.up_to, options.seed, options.seconds)
        self.options, self.exclusive_key = options, (subject.code.id, "distance")
        self.has_sent_search = subject.code.is_rate_matched and options.method in METHODS

    def start(self) -> None:
        options = self.options
        work = (options.method, options.up_to, options.seed)
        self.allowance = Allowance(self.subject, self.seconds, *work)
        self.seconds = self.allowance.seconds
        self.finished = self.seconds <= 0 or (self.has_sent_search and options.method == "sent")

    def add_findings(self, findings: Distance) -> None:
        super().add_findings(findings)
        self.allowance.note(self.spent)

    def end(self) -> None:
        self.allowance.note(self.spent if self.has_sent_search else math.inf)


class _SentWeightSearch(SentSearch):
    """The search by transmitted weight, in the time that the search by full weight leaves.

    Unless it was asked for by name, it takes no longer than that search did (or
    LEAST_SENT_SECONDS), since a large budget may only mean "until the distance is proved".
    """

    def __init__(self, first: _FullWeightSearch) -> None:
        super().__init__(first.subject, first.seed, 0)
        self.first, self.exclusive_key = first, first.exclusive_key

    def start(self) -> None:
        self.seconds = self.first.seconds - self.first.spent
        if self.first.options.method != "sent":
            self.seconds = min(self.seconds, max(self.first.spent, LEAST_SENT_SECONDS))
            self.finished = self.seconds < MIN_SLICE
        if not self.finished:
            super().start()

    def add_findings(self, findings: Distance) -> None:
        super().add_findings(findings)
        self.first.allowance.note(self.first.spent + self.spent)

    def end(self) -> None:
        self.first.allowance.note(math.inf)
