"""Drive many jobs at once, so that no worker idles while any of them has work."""

import time
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import partial
from typing import Any

from catalog.base.errors import CatalogError, StoreError
from catalog.base.progress import report
from catalog.measures.jobs import Job, Task
from catalog.runs.workers import ClusterError, Stop, TaskGroup, Workers, never

# Jobs looked past, in search of one that need not wait for another.
MAX_BLOCKED = 1000

EndCallback = Callable[[Job, Exception | None], None]
ProgressCallback = Callable[[Job], None]


def _raise_failure(job: Job, error: Exception | None) -> None:
    if error:
        raise error


def _timed(run: Callable[[], Any]) -> tuple[Any, float]:
    began = time.perf_counter()
    return run(), time.perf_counter() - began


class _Scheduler:
    """The loop that takes tasks from jobs, sends them to the workers and returns the results.

    A job is `blocked` while it waits for an earlier one, then `ready`, and `active` once started.
    """

    def __init__(
        self, jobs: Iterable[Job], workers: Workers, ended: EndCallback, shown: ProgressCallback
    ) -> None:
        self.upcoming, self.workers, self.ended, self.shown = iter(jobs), workers, ended, shown
        self.blocked: dict[Job, list[Job | None]] = {}
        self.ready: deque[Job] = deque()
        self.active: dict[Job, TaskGroup] = {}
        self.unfinished: set[Job] = set()
        self.last_claimant: dict[Hashable, Job] = {}
        self.running: dict[Future[tuple[Any, float]], tuple[Job, Task]] = {}
        self.clock = time.monotonic()

    def run(self, until: Stop) -> None:
        has_result = False
        try:
            while not (has_result and until()) and self.fill_workers():
                for future in self.workers.wait(self.running):
                    if future in self.running:
                        self.accept(future)
                        has_result = True
                self.show()
        finally:
            for group in self.active.values():
                group.cancel()

    def fill_workers(self) -> bool:
        """Submit tasks until every slot is busy, and return whether any task is running.

        The tasks of earlier jobs come first, and spare tasks, which may prove needless, come last.
        """
        while len(self.running) < self.workers.slots and (
            self.submit(spare=False) or self.start_next() or self.submit(spare=True)
        ):
            pass
        return bool(self.running)

    def submit(self, spare: bool) -> bool:
        """Submit a task of the first active job that has one, and return whether there was any."""
        self.charge_time()
        for job, group in list(self.active.items()):
            with self.closing_when_over(job):
                if task := job.next_task(spare):
                    self.running[group.submit(partial(_timed, task.run))] = job, task
                    job.running += 1
                    return True
                job.finished |= not job.running
        return False

    def start_next(self) -> bool:
        """Start the next job that need not wait for another, and return whether there was any."""
        while not self.ready and len(self.blocked) < MAX_BLOCKED:
            if (job := next(self.upcoming, None)) is None:
                return False
            self.admit(job)
        if not self.ready:
            return False
        self.charge_time()
        job = self.ready.popleft()
        self.active[job], job.cores = TaskGroup(self.workers), self.workers.count
        self.update_alone()
        with self.closing_when_over(job):
            job.start()
        return True

    def admit(self, job: Job) -> None:
        """Queue a job as ready, or as blocked by its `after` or an earlier job with its key."""
        self.unfinished.add(job)
        earlier = [job.after, self.last_claimant.get(job.exclusive_key)]
        if job.exclusive_key is not None:
            self.last_claimant[job.exclusive_key] = job
        if self.unfinished.isdisjoint(earlier):
            self.ready.append(job)
        else:
            self.blocked[job] = earlier

    def accept(self, future: Future[tuple[Any, float]]) -> None:
        job, task = self.running.pop(future)
        job.running -= 1
        with self.closing_when_over(job):
            result, seconds = self.workers.result(future)
            self.charge_time()
            if not job.alone:
                job.spent += seconds / job.cores
            task.accept(result)

    @contextmanager
    def closing_when_over(self, job: Job) -> Iterator[None]:
        """Close the job after the block if it has finished or failed.

        A lost catalog or cluster ends all the jobs.
        """
        try:
            yield
            if job.finished:
                job.end()
        except (StoreError, ClusterError):
            raise
        except (CatalogError, MemoryError) as error:
            self.close(job, error)
        else:
            if job.finished:
                self.close(job, None)

    def close(self, job: Job, error: Exception | None) -> None:
        self.charge_time()
        self.active.pop(job).cancel()
        self.update_alone()
        self.running = {key: held for key, held in self.running.items() if held[0] is not job}
        self.unfinished.remove(job)
        if self.last_claimant.get(job.exclusive_key) is job:
            del self.last_claimant[job.exclusive_key]
        for waiting, earlier in list(self.blocked.items()):
            if self.unfinished.isdisjoint(earlier):
                del self.blocked[waiting]
                self.ready.append(waiting)
        for follow_up in () if error else job.follow_ups():
            self.admit(follow_up)
        self.ended(job, error)

    def update_alone(self) -> None:
        for job in self.active:
            job.alone = len(self.active) == 1

    def charge_time(self) -> None:
        """Add the wall time since the last call to a job that has the workers to itself."""
        earlier, self.clock = self.clock, time.monotonic()
        if len(self.active) == 1:
            next(iter(self.active)).spent += self.clock - earlier

    def show(self) -> None:
        self.charge_time()
        for job, group in self.active.items():
            if status := job.status() or group.status:
                self.shown(job)
                report(*status)
                return


def run_jobs(
    jobs: Iterable[Job],
    workers: Workers,
    ended: EndCallback = _raise_failure,
    shown: ProgressCallback = lambda _: None,
    until: Stop = never,
) -> None:
    """Run jobs until they are over, or until `until` is true, which keeps what they have so far.

    `jobs` is read only as far as is needed. `ended` gets each one, with its failure if any, and
    `shown` the one whose progress is about to be reported.
    """
    _Scheduler(jobs, workers, ended, shown).run(until)
