"""Floor estimates that follow a formula and take no time, so that tests need no clock."""

from catalog.measures.floor.estimate import Estimate
from catalog.measures.floor.evidence import PATHS, Evidence, RunSummary
from catalog.measures.floor.measure import FloorMeasure
from catalog.measures.floor.record import Course, Floors, Run, RunResult
from catalog.measures.jobs import Job

SAMPLES, FAILURES = 10_000, 400


def result_at(fer, confirmed=True, samples=2 * SAMPLES):
    """The result of runs that differ by a little. Only the paths without sets can confirm it."""
    paths = PATHS if confirmed else PATHS[:1]
    factors = (0.9, 1.1) * 4
    evidence = Evidence(
        tuple(RunSummary(one, 10**6, fer * f, 0, 0, 0, fer) for one in paths for f in factors)
    )
    estimate = Estimate(samples, 2 * FAILURES, *evidence.sums(samples), 1.0)
    # No version of the method has the number 0, so it is not replayed.
    course = Course(0, 1, (), (), ())
    return RunResult(estimate, evidence.is_confirmed, evidence.as_json(), course)


def use_floor(monkeypatch, fer_at, confirmed=True):
    """Make every estimate come out at `fer_at(point)`. Return the points asked for."""
    asked = []

    def jobs(options, subject, early_end=None):
        for point in options.points:
            run = Run(options.setting(subject.code), point, 1, 0)
            subject.add(Floors({run: result_at(fer_at(point), confirmed)}))
            asked.append(point)
        return [Idle()]

    monkeypatch.setattr(FloorMeasure, "jobs", jobs)
    return asked


class Idle(Job):
    """A job with nothing to do."""

    def next_task(self, spare):
        return None
