"""Run all the measures of a small code as one task on one worker.

The measures' own tasks would cost more to hand out than to do. Budgets in a build are totals, so
whatever this one task leaves undone resumes as ordinary jobs.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial

from catalog.base.errors import CatalogError, StoreError
from catalog.base.progress import Watcher, say, watched_by
from catalog.measures.base import Measure, Record, Subject
from catalog.measures.jobs import Job, Task, run_here
from catalog.store.stored_code import kinds

TASK_SECONDS = 2.0
# A code with more edges gets ordinary jobs from the start.
MAX_EDGES = 20_000


def _run_measures(subject: Subject, measures: list[Measure], cores: int, seconds: float) -> bool:
    """Run the measures in this thread for up to `seconds`, and return whether all are finished.

    A refusal is left for the ordinary jobs to meet and report.
    """
    try:
        return run_here((job for one in measures for job in one.jobs(subject)), cores, seconds)
    except StoreError:
        raise
    except (CatalogError, MemoryError):
        return False


@dataclass
class _TaskResult(Watcher):
    """What a worker sends back: the changed records, time spent and messages."""

    records: list[Record] = field(default_factory=list)
    memo: dict[str, float] = field(default_factory=dict)
    messages: list[str] = field(default_factory=list)
    is_complete: bool = False

    def message(self, text: str) -> None:
        self.messages.append(text)


def _measure_copy(subject: Subject, measures: list[Measure], cores: int) -> _TaskResult:
    """Measure a copy of a subject for up to TASK_SECONDS. This runs on a worker."""
    result, before = _TaskResult(), dict(subject.records)
    with watched_by(result):
        result.is_complete = _run_measures(subject, measures, cores, TASK_SECONDS)
    # In the order of `kinds`, so that no commit has a simulation's counts without its words.
    after = (subject.records.get(kind) for kind in kinds())
    result.records = [one for one in after if one and one is not before.get(type(one))]
    result.memo = subject.memo
    return result


class SmallCodeJob(Job):
    """A job that runs all of a code's measures as one task, for up to TASK_SECONDS.

    `rest` gives the code's ordinary jobs, which follow if any work is left.
    """

    def __init__(
        self, subject: Subject, measures: list[Measure], rest: Callable[[], Iterable[Job]]
    ) -> None:
        self.subject, self.measures, self.rest = subject, measures, rest
        self.is_complete = False

    def start(self) -> None:
        # With no time at all, this only finds out whether there is work.
        self.finished = self.is_complete = _run_measures(self.subject, self.measures, self.cores, 0)

    def next_task(self, spare: bool) -> Task | None:
        if self.running:
            return None
        subject = self.subject
        copy = Subject(subject.code, subject.dmin_lower, top_up=True)
        copy.records = {kind: subject.known(kind) for one in self.measures for kind in one.records}
        copy.memo = dict(subject.memo)
        return Task(partial(_measure_copy, copy, self.measures, self.cores), self.accept)

    def accept(self, result: _TaskResult) -> None:
        for record in result.records:
            self.subject.add(record)
        for key, spent in result.memo.items():
            if spent != self.subject.memo.get(key):
                self.subject.remember(key, spent)
        for text in result.messages:
            say(text)
        self.finished, self.is_complete = True, result.is_complete

    def follow_ups(self) -> Iterable[Job]:
        return () if self.is_complete else self.rest()
