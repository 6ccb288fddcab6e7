"""How an attempt at one size ends: with what it reached, or out of time."""

from typing import Literal, NamedTuple

import numpy as np

from catalog.base.progress import Tick, ticker

# Whether more work could help, there is no solution to find, or the method cannot hold the problem.
AttemptState = Literal["open", "exhausted", "too large"]


class AttemptResult(NamedTuple):
    """Without `shifts`, `missing` says how far off it was, in a unit of the method's own."""

    shifts: np.ndarray | None
    shortfall: float = 0
    state: AttemptState = "open"


class OutOfTime(Exception):
    pass


def deadline(seconds: float) -> Tick:
    """A kernel's callback that ends it by raising, since half an attempt is of no use."""
    is_late = ticker(seconds=seconds)

    def tick(done: int) -> bool:
        if is_late(done):
            raise OutOfTime
        return False

    return tick
