"""Extend a stream of frames until its budget is met.

Chunks are accepted whole and in order, so the counts depend neither on the number of workers nor
on how the chunks are grouped into tasks.
"""

import math
import time
from bisect import bisect
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate

from catalog.core.code import Code
from catalog.measures.distance.codewords import Word
from catalog.measures.error_rate.counts import ErrorCounts
from catalog.measures.error_rate.frames import (
    Chunk,
    chunk_size,
    largest_chunk,
    simulate_chunks,
    work_of,
)
from catalog.measures.error_rate.intervals import interval
from catalog.measures.error_rate.tracing import traced, within_quota
from catalog.measures.jobs import Status, Stream, Task
from catalog.measures.traps.sets import Trap

# A task lasts about this long, and longer where one process must keep up with many workers.
TASK_SECONDS, TASK_SECONDS_PER_CORE, MAX_TASK_SECONDS = 0.1, 0.01, 2.0
# Beside other jobs, a worker that ends early finds other work, so tasks can be longer.
SHARED_TASK_SECONDS = 0.4
# Until it is measured: a slow machine's time for one edge in one iteration.
EDGE_SECONDS = 1e-9


@dataclass(frozen=True)
class Budget:
    """When to stop sampling: at these totals of the stream, after `seconds` from now, or once the
    FER proves higher than `highest_fer`."""

    frames: float
    errors: float = math.inf
    seconds: float = math.inf
    highest_fer: float = 1

    def is_met(self, counts: ErrorCounts) -> bool:
        errors, frames = counts.frame_errors, counts.frames
        if self.highest_fer < 1 and errors and interval(errors, frames)[0] > self.highest_fer:
            return True
        return frames >= self.frames or errors >= self.errors


def _run_chunks(
    code: Code,
    stream: ErrorCounts,
    sizes: list[int],
    errors: float,
    fer: float,
    seconds: float,
    quota: int,
) -> tuple[list[Chunk], dict[int, tuple[Word, Trap]]]:
    """Simulate chunks of these sizes, and return them with the trapping sets of traced frames.

    It stops after so many `errors` or `seconds`. The time is counted from this call, since
    machines' clocks may differ. As many chunks go at once as should leave half of the errors to
    find, by the `fer` so far.
    """
    deadline, chunks = time.monotonic() + seconds, list[Chunk]()
    largest = largest_chunk(code, stream.setting)
    frames = seen = 0
    while len(chunks) < len(sizes) and seen < errors:
        room = min((errors - seen) / 2 / min(fer, (seen + 1) / (frames + 1)), largest)
        left = sizes[len(chunks) :]
        group = left[: max(bisect(list(accumulate(left)), room), 1)]
        start = replace(stream, frames=stream.frames + frames)
        new = simulate_chunks(code, start, group, deadline - time.monotonic())
        chunks += new
        frames += sum(group)
        seen += sum(counts.frame_errors for counts, _, _ in new)
        if time.monotonic() >= deadline:
            break
    return chunks, traced(code, stream, within_quota(chunks, quota)[0])


class Sampling(Stream):
    """The job that extends a stream of frames until its budget is met.

    `counts` is the running total. `quota` is what is left for tracing failures.
    """

    quota = 0

    def __init__(self, code: Code, counts: ErrorCounts, budget: Budget) -> None:
        super().__init__()
        self.code, self.counts, self.budget = code, counts, budget

    def start(self) -> None:
        self.first, self.planned = self.counts, self.counts.frames
        self.finished = self.budget.is_met(self.counts) or self.budget.seconds <= 0

    def keep(self, words: set[Word], sets: dict[Word, Trap]) -> None:
        """Receive the new undetected errors and trapping sets, whenever `counts` has grown."""

    def next_task(self, spare: bool) -> Task | None:
        counts, budget = self.counts, self.budget
        if self.planned >= budget.frames or self.is_far_ahead:
            return None
        errors_left, start = budget.errors - counts.frame_errors, self.planned
        fer = (counts.frame_errors + 1) / (counts.frames + 1)
        if (start - counts.frames) * fer >= errors_left and not spare:
            return None
        sizes = self._next_chunks()
        # A task's time limit runs from its start, so a long one must not wait in a queue.
        is_long = sum(sizes) * self._frame_seconds() > 3 * self._task_seconds()
        if is_long and budget.seconds < math.inf and self.running >= self.cores:
            return None
        self.planned += sum(sizes)
        stream, seconds = replace(counts, frames=start), budget.seconds - self.spent
        run = partial(_run_chunks, self.code, stream, sizes, errors_left, fer, seconds, self.quota)
        return self.piece(run, partial(self._add, self.planned))

    def _frame_seconds(self) -> float:
        """Return the time of one frame: as measured in this run, or a guess until then."""
        if frames := self.counts.frames - self.first.frames:
            return (self.counts.seconds - self.first.seconds) / frames
        return EDGE_SECONDS * work_of(self.code) * (self.counts.setting.iterations or 10)

    def _task_seconds(self) -> float:
        least = TASK_SECONDS if self.alone else SHARED_TASK_SECONDS
        return min(max(least, TASK_SECONDS_PER_CORE * self.cores), MAX_TASK_SECONDS)

    def _next_chunks(self) -> list[int]:
        """Return the sizes of the chunks that make up the next task."""
        wanted = self._task_seconds() / self._frame_seconds()
        if self.alone:
            # Short tasks at first, so that a short run too is shared and seen early.
            wanted = min(wanted, (self.planned - self.first.frames) / self.cores)
        sizes, end = list[int](), self.planned
        while end < self.budget.frames and (not sizes or end + sizes[-1] <= self.planned + wanted):
            size = chunk_size(self.code, self.counts.setting, end)
            sizes.append(int(min(size, self.budget.frames - end)))
            end += sizes[-1]
        return sizes

    def _add(self, end: int, found: tuple[list[Chunk], dict[int, tuple[Word, Trap]]]) -> None:
        """Accept a task's chunks until the budget is met. It was to run up to frame `end`."""
        (chunks, traced_sets), accepted = found, list[Chunk]()
        for chunk in chunks:
            if not self.budget.is_met(self.counts):
                self.counts += chunk.counts
                accepted.append(chunk)
        frames, self.quota = within_quota(accepted, self.quota)
        words = {word for chunk in accepted for word in chunk.words}
        self.keep(words, dict(traced_sets[frame] for frame in frames if frame in traced_sets))
        out_of_time = self.counts.frames < end or self.spent >= self.budget.seconds
        self.finished = out_of_time or self.budget.is_met(self.counts)

    def status(self) -> Status:
        counts, first, budget = self.counts, self.first, self.budget
        shares = (
            (counts.frames - first.frames) / (budget.frames - first.frames),
            (counts.frame_errors - first.frame_errors) / (budget.errors - first.frame_errors),
            self.spent / budget.seconds,
        )
        label = f"{counts.setting.channel} {counts.point:g}"
        return f"{label}: {counts.frame_errors:,} errors in {counts.frames:,}", max(shares), 1
