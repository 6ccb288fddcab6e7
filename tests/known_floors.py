"""Floor estimates that follow a formula and take no time, so that tests need no clock."""

from catalog.measures.floor.estimate import Estimate
from catalog.measures.floor.measure import FloorMeasure
from catalog.measures.floor.record import Floors, Run
from catalog.measures.jobs import Job

SAMPLES, FAILURES = 10_000, 400


def use_floor(monkeypatch, fer_at):
    """Make every estimate come out settled, at `fer_at(point)`. Return the points asked for."""
    asked = []

    def jobs(options, subject):
        for point in options.points:
            each = fer_at(point) * SAMPLES / FAILURES
            estimate = Estimate(SAMPLES, FAILURES, each * FAILURES, each * FAILURES**0.5, each, 1)
            subject.add(Floors({Run(options.setting(subject.code), point, 1, 0): estimate}))
            asked.append(point)
        return [Idle()]

    monkeypatch.setattr(FloorMeasure, "jobs", jobs)
    return asked


class Idle(Job):
    """A job with nothing to do."""

    def next_task(self, spare):
        return None
