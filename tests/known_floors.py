"""Floor estimates that follow a formula and take no time, so that tests need no clock."""

from catalog.measures.floor.estimate import Estimate, Sums
from catalog.measures.floor.evidence import PATHS, Evidence, Split
from catalog.measures.floor.measure import FloorMeasure
from catalog.measures.floor.record import Course, Floors, Run, RunResult
from catalog.measures.jobs import Job

SAMPLES, FAILURES = 10_000, 400


def sums_at(fer):
    each = fer * SAMPLES / FAILURES
    return Sums(SAMPLES, each * FAILURES, each * FAILURES**0.5, each)


def result_at(fer, confirmed=True, samples=2 * SAMPLES):
    """A run whose samples are all alike. Only splitting that agrees with them confirms it."""
    splits = tuple(Split(path, 10**6, fer, fer, 0, 0) for path in PATHS * 8 * confirmed)
    evidence = Evidence(sums_at(fer), sums_at(fer), splits)
    estimate = Estimate(samples, 2 * FAILURES, *evidence.sums(samples), 1.0)
    # No version of the method has the number 0, so it is not replayed.
    return RunResult(estimate, evidence, Course(0, 1, (), (), ()))


def use_floor(monkeypatch, fer_at, confirmed=True):
    """Make every estimate come out at `fer_at(point)`. Return the points asked for."""
    asked = []

    def jobs(options, subject):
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
