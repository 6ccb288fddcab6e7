"""One attempt at a lifting, by one method at one size: the task that runs on a worker."""

import time
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from catalog.base.progress import Tick
from catalog.search.liftings.beam import search_pattern
from catalog.search.liftings.local import draw_shifts, repair_shifts
from catalog.search.liftings.options import LiftingOptions
from catalog.search.liftings.outcome import AttemptResult, OutOfTime, deadline
from catalog.search.liftings.patterns import PATTERNS, ShiftPattern
from catalog.search.liftings.walks import BaseGraph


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


def _follow_pattern(
    options: LiftingOptions, avenue: Subproblem, work: int, key: int, tick: Tick
) -> AttemptResult:
    """Search the subproblem's pattern, and return any shifts in the order of the base's edges."""
    shape, bar = options.graph.base.shape, options.bar

    def by_column(shifts: np.ndarray) -> np.ndarray:
        return shifts.T if shape[0] > shape[1] else shifts

    def allows(shifts: np.ndarray) -> bool:
        tick(0)
        columns = by_column(shifts)
        return not bar.smallest_barred(
            BaseGraph(np.ones_like(columns.T)), columns.ravel(), avenue.size, tick
        )

    pattern = _patterns(avenue.method, shape, avenue.size)[avenue.variant]
    result = search_pattern(
        pattern, max(shape), bar.girth, work, key, allows if bar.sizes else None, tick
    )
    return result if result.shifts is None else AttemptResult(by_column(result.shifts).ravel())


def attempt(
    options: LiftingOptions, avenue: Subproblem, work: int, key: int, seconds: float
) -> tuple[AttemptResult, float] | None:
    """Try a subproblem with so much work, and return the result and its processor time.

    Any shifts are by edge. Return None if `seconds` ran out.
    """
    began, tick = time.thread_time(), deadline(seconds)
    problem = (options.graph, avenue.size, options.bar, work, key, tick)
    try:
        if avenue.method in PATTERNS:
            result = _follow_pattern(options, avenue, work, key, tick)
        elif avenue.method == "local":
            result = repair_shifts(options.base, *problem)
        else:
            result = draw_shifts(*problem)
    except OutOfTime:
        return None
    return result, time.thread_time() - began
