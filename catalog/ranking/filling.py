"""Measure what a choice lacks, within a time: first a figure for every code, then tighter ones."""

import time
from collections.abc import Iterable, Sequence

from catalog.base.progress import report
from catalog.measures.base import Measure
from catalog.measures.error_rate.measure import ErrorRateMeasure
from catalog.measures.floor.measure import FloorMeasure
from catalog.ranking import reach
from catalog.ranking.ranking import Choice, Place, places_of
from catalog.runs.naming import Named, store_standards
from catalog.runs.scheduler import run_jobs
from catalog.runs.workers import Workers
from catalog.search.design.error_rate.cost import COUNTABLE
from catalog.store.connection import reading
from catalog.store.lookup import Match
from catalog.store.write_buffer import WriteBuffer

FIRST_ERRORS, ERRORS = 25, 100
# Shares of the time that is left: for the first counts, and for a round of floors.
COUNTING, COUNTING_TOO_LOW, FLOORS = 0.55, 0.35, 0.3
FLOOR_ROUNDS, MOST_FLOOR_SECONDS, LEAST_SECONDS = 6, 10, 0.1
STAGES = 4


class _Filling:
    def __init__(
        self, choice: Choice, buffer: WriteBuffer, workers: Workers, seconds: float
    ) -> None:
        self.terms, self.buffer, self.workers = choice.terms, buffer, workers
        self.places = [place for place in choice.places if not place.problem]
        self.end = time.monotonic() + seconds

    def _each(self, share: float, count: int) -> float:
        return share * (self.end - time.monotonic()) / max(count, 1)

    def _run(self, stage: int, label: str, work: Iterable[tuple[Place, Measure]]) -> None:
        wanted = {place.entrant.code.id: (place.entrant.name, one) for place, one in work}
        subjects = self.buffer.subjects(list(wanted))
        jobs = {
            job: name
            for subject, (name, options) in zip(subjects, wanted.values(), strict=True)
            for job in options.jobs(subject)
        }
        run_jobs(
            jobs,
            self.workers,
            shown=lambda job: report(f"# {label}: {jobs.get(job, '')}", stage, STAGES),
        )
        self.buffer.commit()
        with reading(self.buffer.path) as connection:
            self.places = places_of(connection, [one.entrant for one in self.places], self.terms)

    def count(self, stage: int, places: Sequence[Place], errors: int, share: float) -> None:
        if places and (seconds := self._each(share, len(places))) > LEAST_SECONDS / len(places):
            budget = {"target_fer": self.terms.target_fer, "errors": errors, "seconds": seconds}
            options = ErrorRateMeasure.parse(self.terms.options() | budget)
            self._run(stage, "counting errors", ((place, options) for place in places))

    def estimate(self, stage: int, points: Sequence[tuple[Place, float]]) -> None:
        if points and time.monotonic() < self.end:
            seconds = min(max(self._each(FLOORS, len(points)), LEAST_SECONDS), MOST_FLOOR_SECONDS)
            values = self.terms.options() | {"seconds": seconds}
            work = ((one, FloorMeasure.parse(values | {"points": at})) for one, at in points)
            self._run(stage, "estimating floors", work)

    def unknown(self) -> list[Place]:
        return [place for place in self.places if not place.needed]

    def below_the_counts(self) -> list[tuple[Place, float]]:
        fer = self.terms.target_fer
        points = (
            (one, reach.next_floor_point(one.curve, one.floors, fer)) for one in self.unknown()
        )
        return [(place, point) for place, point in points if point is not None]

    def run(self) -> None:
        floor_point, is_countable = self.terms.floor_point, self.terms.target_fer >= COUNTABLE
        self.count(0, self.unknown(), FIRST_ERRORS, COUNTING if is_countable else COUNTING_TOO_LOW)
        if floor_point is not None:
            # With none lacking, all get a longer look, since a short one can miss the worst set.
            lacking = [one for one in self.places if one.lacks_floor] or self.places
            self.estimate(1, [(one, floor_point) for one in lacking])
            for _ in range(FLOOR_ROUNDS):
                self.estimate(2, self.below_the_counts())
        # Codes that end early leave their time to the others.
        for share in (0.6, 0.9) if is_countable else ():
            uncounted = [one for one in self.places if not (one.needed and one.needed.is_counted)]
            self.count(3, uncounted or self.places, FIRST_ERRORS if uncounted else ERRORS, share)
        if floor_point is not None:
            # More counts may have moved a waterfall away from its floors.
            self.end = max(self.end, time.monotonic() + LEAST_SECONDS)
            self.estimate(3, self.below_the_counts())


def fill(choice: Choice, buffer: WriteBuffer, workers: Workers, seconds: float) -> None:
    """The standards among them are stored first."""
    filling = _Filling(choice, buffer, workers, seconds)
    loose = [place.entrant for place in filling.places if not place.entrant.is_stored]
    store_standards(
        buffer.path, [Named(Match.named(one.name, one.code.id), one.code) for one in loose]
    )
    filling.run()
