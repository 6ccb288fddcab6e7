"""What a search optimises. Scores are lists, and lower is better.

Searches draw from random streams of their own, so the streams that measure a winner are fresh.
"""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, field

from catalog.core.code import Code
from catalog.core.cycles import CycleGraph, girth_of
from catalog.measures.base import Record, Subject
from catalog.measures.distance.measure import DistanceMeasure
from catalog.measures.distance.record import Distance
from catalog.measures.error_rate.counts import ErrorCounts
from catalog.measures.error_rate.intervals import interval
from catalog.measures.error_rate.measure import ErrorRateMeasure
from catalog.measures.error_rate.sampling import Budget, Sampling
from catalog.measures.inefficiency import (
    Inefficiency,
    check_measurable,
    run_trials,
    trials_per_chunk,
)
from catalog.measures.jobs import run_here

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
    """Raised to stop scoring a candidate that can no longer beat the survivors."""


class _Contender(Subject):
    """A subject that stops its search on finding a lighter codeword than `to_beat` allows."""

    def __init__(self, code: Code, to_beat: Score | None) -> None:
        super().__init__(code)
        self.to_beat = to_beat

    def add(self, news: Record) -> None:
        super().add(news)
        if self.to_beat and (upper := self.known(Distance).upper) and -upper > self.to_beat[0]:
            raise _Beaten


def girth_verdict(code: Code) -> Verdict:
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
    crowd = sum(
        count / 2 ** (weight - lightest)
        for weight, count in known.profile.items()
        if weight <= lightest + 2
    )
    words = [word for word in known.words if len(word) == lightest]
    kept = [list(word) for word in words[:: len(words) // KEPT_WORDS + 1]]
    return Verdict([-lightest, crowd], f"a distance of at most {lightest}", words=kept)


def inefficiency_verdict(code: Code, seconds: float, to_beat: Score | None, seed: int) -> Verdict:
    check_measurable(code)
    deadline = time.monotonic() + seconds
    result = Inefficiency(code.k * code.field.bits, seed)
    while True:
        result += run_trials(code, seed, result.trials, max(trials_per_chunk(code), 8))
        beaten = (
            to_beat and result.trials > 30 and result.mean - 2 * (result.stderr or 0) > to_beat[0]
        )
        if beaten or time.monotonic() >= deadline:
            return Verdict(
                [result.mean], f"an inefficiency under {result.mean + 3 * (result.stderr or 1):.3f}"
            )


def fer_verdict(
    code: Code, seconds: float, to_beat: Score | None, seed: int, simulation: ErrorRateMeasure
) -> Verdict:
    start = ErrorCounts(simulation.setting(code), simulation.points[0], seed)

    class Screening(Sampling):
        def keep(self, words: object, sets: object) -> None:
            if to_beat and interval(self.counts.frame_errors, self.counts.frames)[0] > to_beat[0]:
                raise _Beaten

    sampling = Screening(code, start, Budget(math.inf, SCREENING_ERRORS, seconds))
    with suppress(_Beaten):
        run_here([sampling])
    counts = sampling.counts
    upper = interval(counts.frame_errors, counts.frames)[1] * LUCK
    # One error more than seen, so that a short clean run does not look perfect.
    return Verdict(
        [(counts.frame_errors + 1) / (counts.frames + 1)], f"a FER under about {min(upper, 1):.0e}"
    )
