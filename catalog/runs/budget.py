"""Time budgets: a deadline, and rough costs that tell at once when a budget is too small.

The costs are in seconds of one core of a server at 2 to 3 GHz, and depend on nothing but sizes.
So whether a request is refused does not depend on the machine's load.
`benchmarks/budgets.py` shows how the commands keep to their budgets with them.
"""

import math
import time
from typing import Self

from catalog.link.options import LinkOptions

# For each edge: storing a code, which is mostly its local girths and cycle counts; one erasure
# trial; and one iteration of min-sum, or of any other decoder.
STORING, ERASURE_TRIAL, MIN_SUM_ITERATION, OTHER_ITERATION = 8e-6, 2e-8, 5e-10, 1.2e-9
# For each edge and check node: PEG and its relatives search the graph once for every edge.
EDGE_PLACEMENT = 4e-9
# For each edge: choosing the shifts of a protograph.
LIFTING = 2e-5
# For each pair of a base matrix's edges: annealing the base and choosing its shifts.
PROTOGRAPH = 5e-5
# Work that takes less than this is never refused, since starting a command takes as long.
NEGLIGIBLE_SECONDS = 2.0
GRACE_SECONDS = 0.3


class OutOfTime(Exception):
    """Raised through work that has no other way to stop at once."""


class Deadline:
    """A moment on the clock, so many seconds from now. Calling it says whether it has passed."""

    def __init__(self, seconds: float = math.inf) -> None:
        self.end = time.monotonic() + seconds

    def __call__(self) -> bool:
        return time.monotonic() >= self.end

    @property
    def left(self) -> float:
        return max(self.end - time.monotonic(), 0)

    def share(self, part: float) -> Self:
        """Return the deadline after this part of the time that is left."""
        return type(self)(part * self.left)

    def with_grace(self) -> Self:
        """Return the moment to abandon work that should have stopped by itself at this one."""
        return type(self)(1.05 * self.left + GRACE_SECONDS)


def frame_seconds(edges: float, link: LinkOptions, q: int = 2) -> float:
    """Return the cost of a frame in the waterfall, where it takes most of the iterations."""
    if link.kind.takes_erasures:
        return ERASURE_TRIAL * edges
    each = MIN_SUM_ITERATION if link.kind.correction else OTHER_ITERATION
    return each * edges * q / 2 * min(link.iterations, 30)


def peg_seconds(edges: float, checks: int) -> float:
    return EDGE_PLACEMENT * edges * checks


def is_too_short(seconds: float, needed: float) -> bool:
    return needed > max(seconds, NEGLIGIBLE_SECONDS)


def roughly(seconds: float) -> str:
    """Return a time in words, rounded up to two digits, so that a budget of that size will do."""
    unit = 10 ** max(math.floor(math.log10(max(seconds, 1))) - 1, 0)
    return f"about {math.ceil(seconds / unit) * unit:,} s"
