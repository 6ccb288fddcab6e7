"""How an attempt at one size ends: with a result, or out of time."""

from typing import Literal, NamedTuple

import numpy as np

from catalog.base.progress import Tick, ticker

# Whether more work could help, there is no solution to find, or the method cannot hold the problem.
AttemptState = Literal["open", "exhausted", "too large"]


class AttemptResult(NamedTuple):
    """The shifts that an attempt found, or else how it failed.

    `shortfall` says how far it was from a solution, in a unit of the method's own.
    """

    shifts: np.ndarray | None
    shortfall: float = 0
    state: AttemptState = "open"


class OutOfTime(Exception):
    """The search's time ran out during an attempt."""

    pass


def deadline(seconds: float) -> Tick:
    """Return a kernel's callback that raises after `seconds`, since half an attempt is of no
    use."""
    is_late = ticker(seconds=seconds)

    def tick(done: int) -> bool:
        if is_late(done):
            raise OutOfTime
        return False

    return tick
