"""What a search optimises. Scores are lists, and lower is better.

Searches draw from random streams of their own, so the streams that measure a winner are fresh.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, field

from catalog.core.code import Code
from catalog.core.cycles import CycleGraph, girth_of
from catalog.measures import inefficiency
from catalog.measures.base import Record, Subject
from catalog.measures.distance.measure import DistanceMeasure
from catalog.measures.distance.record import Distance
from catalog.measures.error_rate.sampling import Budget
from catalog.measures.jobs import run_here
from catalog.runs.budget import Deadline
from catalog.search.fer_options import FerOptions

Score = list[float]
KEPT_WORDS = 8
SCREENING_ERRORS = 200
# The best of many short counts is about so many times too low.
LUCK = 2


@dataclass(frozen=True)
class Verdict:
    """A candidate's score under one objective.

    `words` are some of the lightest codewords met, to aim repairs at and to keep as evidence.
    `summary` claims no more than a short look can show, since the leader has been lucky.
    """

    score: Score
    summary: str = ""
    girth: int | None = None
    words: list[list[int]] = field(default_factory=list)


class _Beaten(Exception):
    """Raised to stop the codeword search of a candidate that can no longer beat the survivors."""


class _Contender(Subject):
    """A subject that stops its search on finding a lighter codeword than `to_beat` allows."""

    def __init__(self, code: Code, to_beat: Score | None) -> None:
        super().__init__(code)
        self.to_beat = to_beat

    def add(self, findings: Record) -> None:
        super().add(findings)
        if self.to_beat and (upper := self.known(Distance).upper) and -upper > self.to_beat[0]:
            raise _Beaten


def girth_verdict(code: Code) -> Verdict:
    """Score by the girth, and then by the number of shortest cycles."""
    graph = CycleGraph(code)
    local = graph.local_girths()
    girth = girth_of(local)
    if girth is None:
        return Verdict([-2.0 * code.n - 2, 0], "no cycle")
    return Verdict([-girth, graph.count_cycles(girth, local) or 0], f"girth {girth}", girth)


def distance_verdict(code: Code, seconds: float, to_beat: Score | None, seed: int) -> Verdict:
    """Score by the lightest weight, and then by the codewords near it, the lighter the more."""
    subject = _Contender(code, to_beat)
    with suppress(_Beaten):
        run_here(DistanceMeasure(seconds=seconds, seed=seed).jobs(subject))
    known = subject.known(Distance)
    lightest = known.upper or 0
    near = sum(known.profile.get(lightest + excess, 0) / 2**excess for excess in range(3))
    words = [word for word in known.words if len(word) == lightest]
    kept = [list(word) for word in words[:: len(words) // KEPT_WORDS + 1]]
    return Verdict([-lightest, near], f"a distance of at most {lightest}", words=kept)


def inefficiency_verdict(code: Code, seconds: float, to_beat: Score | None, seed: int) -> Verdict:
    """Score by the mean inefficiency, until it is clearly worse than `to_beat` or time is up."""
    inefficiency.check_measurable(code)
    deadline, trials = Deadline(seconds), max(inefficiency.trials_per_chunk(code), 8)
    result = inefficiency.Inefficiency(code.k * code.field.bits, seed)
    while True:
        result += inefficiency.run_trials(code, seed, result.trials, trials)
        mean, error = result.mean, result.stderr or 0
        is_beaten = to_beat and result.trials > 30 and mean - 2 * error > to_beat[0]
        if is_beaten or deadline():
            return Verdict([mean], f"an inefficiency under {mean + 3 * (error or 1):.3f}")


def fer_verdict(
    code: Code, seconds: float, to_beat: Score | None, seed: int, options: FerOptions
) -> Verdict:
    """Score by the FER at the options' point."""
    budget = Budget(math.inf, SCREENING_ERRORS, seconds, to_beat[0] if to_beat else 1)
    fer, upper = options.counted_fer(code, seed, budget)
    return Verdict([fer], f"a FER under about {min(LUCK * upper, 1):.0e}")
