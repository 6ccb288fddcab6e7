"""One attempt at a lifting, by one method at one size: the task that runs on a worker."""

import time
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from catalog.base.progress import ticker
from catalog.runs.budget import OutOfTime
from catalog.search.liftings.beam import search_pattern
from catalog.search.liftings.local import draw_shifts, repair_shifts
from catalog.search.liftings.options import LiftingOptions
from catalog.search.liftings.patterns import PATTERNS, ShiftPattern
from catalog.search.liftings.task import AttemptResult, LiftingTask


class Subproblem(NamedTuple):
    """A method and a circulant size to try. `variant` numbers its patterns at that size."""

    method: str
    size: int
    variant: int


@lru_cache(1 << 14)
def _patterns(method: str, shape: tuple[int, int], size: int) -> list[ShiftPattern]:
    """Return a method's patterns for the base or its transpose, whichever is wide."""
    return list(PATTERNS[method](min(shape), max(shape), size))


def variants(options: LiftingOptions, method: str, size: int) -> int:
    """Return the number of subproblems that a method has at this size."""
    return len(_patterns(method, options.graph.base.shape, size)) if method in PATTERNS else 1


def attempt(
    options: LiftingOptions, subproblem: Subproblem, work: int, key: int, seconds: float
) -> tuple[AttemptResult, float] | None:
    """Try a subproblem with so much work, and return the result and its processor time.

    Any shifts are by edge. Return None if `seconds` ran out, since half an attempt is of no use.
    """
    began, is_late = time.thread_time(), ticker(seconds=seconds)

    def tick(done: int) -> bool:
        if is_late(done):
            raise OutOfTime
        return False

    method, size, variant = subproblem
    task = LiftingTask(options, size, work, key, tick)
    with suppress(OutOfTime):
        if method in PATTERNS:
            pattern = _patterns(method, options.graph.base.shape, size)[variant]
            result = search_pattern(task, pattern)
        else:
            result = repair_shifts(task) if method == "local" else draw_shifts(task)
        return result, time.thread_time() - began
    return None
