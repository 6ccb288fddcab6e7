"""What a method is given for an attempt at a lifting of one size, and what it returns."""

from typing import Literal, NamedTuple

import numpy as np

from catalog.base.progress import Tick
from catalog.search.liftings.options import LiftingOptions

# Whether more work could help, there is no solution to find, or the method cannot hold the problem.
AttemptState = Literal["open", "exhausted", "too large"]


class LiftingTask(NamedTuple):
    """The circulant size to try, the work allowed, and the key of the random choices.

    `tick` raises once the search's time is up.
    """

    options: LiftingOptions
    size: int
    work: int
    key: int
    tick: Tick


class AttemptResult(NamedTuple):
    """The shifts that an attempt found, or else how it failed.

    `shortfall` says how far it was from a solution, in a unit of the method's own.
    """

    shifts: np.ndarray | None
    shortfall: float = 0
    state: AttemptState = "open"
