"""A measurement as a job: it hands out tasks for any worker, and takes their results back.

A job never waits, so one thread can drive many of them and keep all the workers busy.
"""

import math
import time
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

# A label, the work done and the total.
Status = tuple[str, float, float | None]


@dataclass(frozen=True)
class Task:
    """A piece of work. `run` may be sent to another machine; `accept` gets its result here."""

    run: Callable[[], Any]
    accept: Callable[[Any], None]


class Job:
    """A source of tasks, which takes their results back.

    It is over once it sets `finished`, or has no task running and none to give.
    """

    # It starts only after this job, and after earlier ones with an equal `exclusive_key`.
    after: "Job | None" = None
    exclusive_key: Hashable = None
    finished = False

    # Kept by the driver. `spent` is in seconds of all the cores: wall time while the job has
    # them to itself, and otherwise its tasks' time over their number.
    cores = 1
    alone = True
    running = 0
    spent = 0.0

    def start(self) -> None:
        """Read what is known by now, which earlier jobs may have changed."""

    def next_task(self, spare: bool) -> Task | None:
        """Return a task, or None if it has none to give now.

        With `spare`, a worker is idle, so even a task that may prove needless will do.
        """
        raise NotImplementedError

    def end(self) -> None:
        """Finish up once the job is over. This is not called if it failed or was interrupted."""

    def follow_ups(self) -> Iterable["Job"]:
        """Return the jobs that its results call for, once it has ended."""
        return ()

    def status(self) -> Status | None:
        """Return what its progress bar shows, or None if it has none."""
        return None


class Single(Job):
    """A job of one task."""

    def __init__(self, run: Callable[[], Any], accept: Callable[[Any], None]) -> None:
        self._tasks = [Task(run, accept)]

    def next_task(self, spare: bool) -> Task | None:
        return self._tasks.pop() if self._tasks else None


class Stream(Job):
    """A job whose tasks are consecutive pieces of a random stream.

    They run in any order but are accepted in the stream's, so that a result is always the start of
    the stream and does not depend on the workers.
    """

    # Pieces for each core that may wait for a slow one before them.
    AHEAD = 3

    def __init__(self) -> None:
        self._issued = self._accepted = 0
        self._arrived: dict[int, Callable[[], None]] = {}

    @property
    def outstanding(self) -> int:
        """The number of pieces that were handed out and are not yet accepted."""
        return self._issued - self._accepted

    @property
    def is_far_ahead(self) -> bool:
        """Whether so many pieces are outstanding that no more should be handed out."""
        return self.outstanding >= self.AHEAD * self.cores

    def piece(self, run: Callable[[], Any], accept: Callable[[Any], None]) -> Task:
        """Return the task for the next piece, whose result is accepted after all earlier ones."""
        self._issued += 1
        return Task(run, partial(self._arrive, self._issued - 1, accept))

    def _arrive(self, number: int, accept: Callable[[Any], None], result: Any) -> None:
        self._arrived[number] = partial(accept, result)
        while not self.finished and self._accepted in self._arrived:
            self._accepted += 1
            self._arrived.pop(self._accepted - 1)()
        if self.finished:
            self._arrived.clear()


def run_here(jobs: Iterable[Job], cores: int = 1, seconds: float = math.inf) -> bool:
    """Run jobs one after another in this thread, for work that is itself a task.

    The thread counts as one of so many `cores`. Returns False if it stopped after `seconds` with
    work left.
    """
    deadline = time.monotonic() + seconds
    for job in jobs:
        began, job.cores, job.alone = time.monotonic(), cores, cores == 1
        job.start()
        while not job.finished and (task := job.next_task(False)):
            if time.monotonic() >= deadline:
                return False
            result = task.run()
            job.spent = (time.monotonic() - began) / cores
            task.accept(result)
        job.end()
    return True
