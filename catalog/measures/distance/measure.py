"""The measure `distance`: its options, its jobs and its result."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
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
# The first search leaves it at least this share of the time.
SENT_SHARE = 0.5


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
    method: Literal["auto", "impulse", "beam", "isd", "exact", "stopping", "sent"] = Field(
        "auto",
        description="The search to run: impulse (decoding of error impulses), beam (for codes "
        "with an accumulator, as in DVB), isd "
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
        turns = _Turns(subject, self)
        if not (subject.code.is_rate_matched and self.method in METHODS):
            turns.jobs = [_FullWeightSearch(turns)]
        elif self.method == "sent":
            turns.jobs = [_SentWeightSearch(turns)]
        else:
            first = _FullWeightSearch(turns, 1 - SENT_SHARE)
            turns.jobs = [first, _SentWeightSearch(turns), _FullWeightSearch(turns)]
        return turns.jobs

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


class _Turns:
    """The searches of one run, which use up its allowance of time one after another."""

    def __init__(self, subject: Subject, options: DistanceMeasure) -> None:
        self.subject, self.options, self.jobs = subject, options, list[Job]()
        self.exclusive_key = (subject.code.id, "distance")

    @cached_property
    def allowance(self) -> Allowance:
        options = self.options
        return Allowance(self.subject, options.seconds, options.method, options.up_to, options.seed)

    @property
    def spent(self) -> float:
        return sum(job.spent for job in self.jobs)

    def seconds_for(self, job: Job) -> float:
        """Return the time that is left for a search, or 0 if that is too little for a later one."""
        left = self.allowance.seconds - self.spent
        return left if job is self.jobs[0] or left >= MIN_SLICE else 0

    def note(self, ended: Job | None = None) -> None:
        """Record the time spent. Once the last search has `ended`, it is all used up."""
        self.allowance.note(math.inf if ended is self.jobs[-1] else self.spent)


class _FullWeightSearch(DistanceSearch):
    """The search by full weight, punctured bits included, for a `share` of the time left."""

    def __init__(self, turns: _Turns, share: float = 1) -> None:
        options = turns.options
        methods = METHODS.get(options.method, [options.method])
        super().__init__(turns.subject, methods, options.up_to, options.seed, 0)
        self.turns, self.time_share, self.exclusive_key = turns, share, turns.exclusive_key

    def start(self) -> None:
        self.seconds = self.time_share * self.turns.seconds_for(self)
        self.finished = self.seconds <= 0

    def add_findings(self, findings: Distance) -> None:
        super().add_findings(findings)
        self.turns.note()

    def end(self) -> None:
        self.turns.note(self)


class _SentWeightSearch(SentSearch):
    """The search by transmitted weight.

    After a search by full weight, it takes no longer than that did (or LEAST_SENT_SECONDS), since
    a large budget may only mean "until the distance is proved".
    """

    def __init__(self, turns: _Turns) -> None:
        super().__init__(turns.subject, turns.options.seed, 0)
        self.turns, self.exclusive_key = turns, turns.exclusive_key

    def start(self) -> None:
        self.seconds = self.turns.seconds_for(self)
        if self is not self.turns.jobs[0]:
            self.seconds = min(self.seconds, max(self.turns.spent, LEAST_SENT_SECONDS))
        super().start()

    def add_findings(self, findings: Distance) -> None:
        super().add_findings(findings)
        self.turns.note()

    def end(self) -> None:
        self.turns.note(self)
