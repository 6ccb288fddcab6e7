"""Base matrices that fit a budget, and simulated annealing of their EXIT threshold."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from random import Random
from typing import NamedTuple, Self

import numpy as np

from catalog._kernels.bases import BaseTest, independent_columns
from catalog._kernels.transfer import ProtographTransfer
from catalog.base.progress import ticker
from catalog.families.degrees import degree_sequence
from catalog.families.parity_part import ParityPart
from catalog.theory import exit_analysis

# The annealing's first and last temperature, and the precision of a threshold, as shares of the
# channel's strength.
HOT, COLD, PRECISION = 0.012, 0.0007, 4e-4
# The random bases that are drawn in search of a first one that meets the constraints.
MAX_TRIES = 60
STEPS_PER_TICK = 16


@dataclass(frozen=True)
class BaseConstraints:
    """The limits on a base matrix: its columns sent, its message columns, edges and degrees.

    Each punctured column brings a row of its own. With `degrees`, the columns have just those.
    With a `parity_part`, `first_base` begins with that, and `small_change` keeps it.
    """

    sent: int
    message: int
    edges: int
    max_degree: int
    max_parallel: int = 2
    min_degree: int = 1
    degrees: tuple[int, ...] = ()
    max_check_degree: float = math.inf
    parity_part: ParityPart | None = None
    allows_loops: bool = False

    def shape(self, punctured: int) -> tuple[int, int]:
        return self.sent - self.message + punctured, self.sent + punctured

    def with_degrees(self, counts: dict[int, int]) -> Self:
        """Return the constraints for exactly so many columns of each degree."""
        degrees = tuple(degree_sequence(counts).tolist())
        return replace(self, min_degree=1, degrees=degrees, allows_loops=True)

    def with_parity_part(self, part: ParityPart | None) -> Self:
        """Return the constraints with a parity part, and with any columns of degree 1 it needs."""
        needs_ones = part and part.kind != "dual-diagonal"
        return replace(self, parity_part=part, min_degree=1 if needs_ones else self.min_degree)

    def free_cells(self, base: np.ndarray) -> np.ndarray | None:
        """Mark the cells of a base that may change, or return None if all may."""
        return self.parity_part.free_cells(base) if self.parity_part else None

    def holds(self, base: np.ndarray, punctured: int) -> bool:
        """Return whether a base, whose first `punctured` columns are not sent, is allowed.

        A sum of columns of degree 1 or 2 that vanishes modulo 2 lifts to light codewords, so none
        may, unless it `allows_loops` of them. Otherwise the rows must be independent, or k would
        change. A row needs a degree of 2, and a punctured column one of 3.
        """
        return BaseTest(self, len(base), punctured).holds(np.ascontiguousarray(base, np.int64))


def message_first_order(base: np.ndarray, punctured: int) -> np.ndarray:
    """Return an order of the columns with the punctured ones first and the parity last.

    The parity takes the independent columns of the lowest degrees.
    """
    rising = punctured + np.argsort(base[:, punctured:].sum(axis=0), kind="stable")
    parity = independent_columns(np.ascontiguousarray(base[:, rising], np.int64))
    return np.r_[:punctured, np.delete(rising, parity)[::-1], rising[parity][::-1]]


def _first_degrees(constraints: BaseConstraints, punctured: int, draw: Random) -> list[int]:
    """Draw the column degrees of a first base: a few high, most 3, and some 2 or 1."""
    if constraints.degrees:
        return sorted(constraints.degrees, reverse=True)
    rows, columns = constraints.shape(punctured)
    most = min(constraints.max_degree, rows * constraints.max_parallel)
    fewest = min(max(3 * columns - constraints.edges, 0), rows)
    light = draw.randint(fewest, rows) * (constraints.min_degree < 3)
    degrees = [max(3, constraints.min_degree)] * (columns - light) + [2] * light
    if constraints.min_degree < 2:
        ones = min(max(sum(degrees) - constraints.edges, light == rows), light)
        degrees[columns - ones :] = [1] * ones
    edges = int(min(constraints.edges, rows * constraints.max_check_degree))
    for column in range(columns - light):
        degrees[column] += max(min(edges - sum(degrees), most - degrees[column]), 0)
    return degrees


def _message_degrees(
    constraints: BaseConstraints, parity: np.ndarray, draw: Random
) -> list[int] | None:
    """Draw the degrees of the columns before a given parity part: a few high, and most 3 or 2."""
    rows, columns = parity.shape
    if constraints.degrees:
        left = Counter(constraints.degrees) - Counter(parity.sum(axis=0).tolist())
        return sorted(left.elements(), reverse=True) if left.total() == columns - rows else None
    most = min(constraints.max_degree, rows * constraints.max_parallel)
    degrees = [min(3, most)] * (columns - rows)
    room = min(constraints.edges, rows * constraints.max_check_degree) - int(parity.sum())
    for column in reversed(range(len(degrees))):
        degrees[column] -= sum(degrees) > room
    for column in range(len(degrees)):
        highest = draw.choice([most, draw.randint(degrees[column], most)])
        degrees[column] += int(max(min(room - sum(degrees), highest - degrees[column]), 0))
    return degrees


def _fill_column(base: np.ndarray, column: int, degree: int, noise: float, draw: Random) -> None:
    """Put a column's edges in the emptiest rows, whose degrees get some random `noise`."""
    loads = base.sum(axis=1) + [noise * draw.random() for _ in base]
    np.add.at(base[:, column], np.resize(np.argsort(loads), degree), 1)


def _drawn_base(constraints: BaseConstraints, punctured: int, draw: Random) -> np.ndarray | None:
    # Under a limit on their degree, the rows must fill evenly.
    noise = 3 if constraints.max_check_degree == math.inf else 1
    rows, columns = constraints.shape(punctured)
    if part := constraints.parity_part:
        base = part.base(rows, columns)
        for column, degree in enumerate(_message_degrees(constraints, base, draw) or ()):
            _fill_column(base, column, degree, noise, draw)
        return base
    base, degrees = np.zeros((rows, columns), int), _first_degrees(constraints, punctured, draw)
    if sum(degrees) > constraints.edges:
        return None
    for step, column in enumerate(reversed(range(columns))):
        if degrees[column] <= 2:
            np.add.at(base[:, column], (step - np.arange(degrees[column])) % rows, 1)
        else:
            _fill_column(base, column, degrees[column], noise, draw)
    return base


def first_base(constraints: BaseConstraints, punctured: int, draw: Random) -> np.ndarray | None:
    """Draw a base that meets the constraints, or return None if none is found.

    Columns of degree 1 and 2 form a staircase, unless a parity part is given. The others fill the
    emptiest rows.
    """
    if (part := constraints.parity_part) and not part.fits(constraints.shape(punctured)[0]):
        return None
    for _ in range(MAX_TRIES):
        base = _drawn_base(constraints, punctured, draw)
        if base is not None and constraints.holds(base, punctured):
            return base
    return None


class EdgeChange(NamedTuple):
    """A change to a base matrix: the cells that lose an edge, and the cells that gain one."""

    removed: list[tuple[int, int]]
    added: list[tuple[int, int]]

    def applied(self, base: np.ndarray) -> np.ndarray:
        base = base.copy()
        for cell in self.removed:
            base[cell] -= 1
        for cell in self.added:
            base[cell] += 1
        return base


def small_change(
    base: np.ndarray, constraints: BaseConstraints, draw: Random, free: np.ndarray | None = None
) -> EdgeChange:
    """Draw a change in which two edges trade rows, or one is moved, added or removed.

    It touches only the `free` cells, if they are given. The result may break the constraints.
    """
    if free is None:
        return _any_change(base, base.ravel().nonzero()[0], constraints, draw)
    cells = np.flatnonzero(base * free)
    for _ in range(MAX_TRIES if len(cells) > 1 else 0):
        change = _any_change(base, cells, constraints, draw)
        if all(free[cell] for cell in change.added):
            return change
    return EdgeChange([], [])


def _any_change(
    base: np.ndarray, cells: np.ndarray, constraints: BaseConstraints, draw: Random
) -> EdgeChange:
    """Draw a change that takes edges only from these cells, which are numbered row by row."""
    columns = base.shape[1]
    one, other = [divmod(int(cells[at]), columns) for at in draw.sample(range(len(cells)), 2)]
    anywhere = any_row, any_column = draw.randrange(len(base)), draw.randrange(columns)
    changes = [
        ([one, other], [(other[0], one[1]), (one[0], other[1])]),
        ([one], [(any_row, one[1])]),
        ([one], [(one[0], any_column)]),
        ([one], [anywhere]),
        ([], [anywhere]),
        ([one], []),
    ]
    may_add = int(base.sum()) < constraints.edges
    weights = [3, 3] if constraints.degrees else [3, 3, 2, 2, 2 * may_add, 0.5]
    return EdgeChange(*draw.choices(changes[: len(weights)], weights)[0])


def moved_row(rows: int, draw: Random) -> list[int]:
    """Draw an order of the rows with one out of place, to vary a layered decoder's schedule."""
    order = list(range(rows))
    order.insert(draw.randrange(rows), order.pop(draw.randrange(rows)))
    return order


class ThresholdCriterion(NamedTuple):
    """What counts as decoded in the EXIT analysis.

    After so many iterations, no variable node may lack more than `residue` bits of information.
    """

    channel: str
    iterations: int
    layered: bool
    residue: float

    def test(self, graph: ProtographTransfer) -> Callable[[float], bool]:
        """Return a test of whether the base that is in `graph` decodes at some strength."""
        _, iterations, layered, residue = self
        return lambda strength: graph.succeeds(strength, iterations, layered, residue)


def _threshold(succeeds: Callable[[float], bool], high: float, step: float) -> float:
    """Return the least channel strength that succeeds, given that `high` does.

    The search widens from there, since most changes are small.
    """
    while high > exit_analysis.WEAKEST and succeeds(high / (1 + step)):
        high, step = high / (1 + step), 2 * step
    while (step := step / 2) > PRECISION:
        high /= 1 + step * succeeds(high / (1 + step))
    return high


def annealed(
    base: np.ndarray,
    punctured: int,
    constraints: BaseConstraints,
    criterion: ThresholdCriterion,
    steps: int,
    draw: Random,
    heat: float = 1,
) -> tuple[np.ndarray, float]:
    """Anneal a base, and return the best one met and its threshold as a channel strength.

    That is infinite if none decodes. Each step first draws how much worse it may be, so that one
    analysis rejects most changes.
    """
    graph = exit_analysis.protograph_transfer(base.shape, punctured, criterion.channel)
    graph.load(base := np.ascontiguousarray(base, np.int64))
    limits = BaseTest(constraints, len(base), punctured)
    succeeds, tick, strength = criterion.test(graph), ticker(), math.inf
    if succeeds(exit_analysis.STRONGEST):
        strength = _threshold(succeeds, exit_analysis.STRONGEST, 1)
    best, free = (base, strength), constraints.free_cells(base)
    for step in range(steps):
        if step % STEPS_PER_TICK == 0:
            tick(step)
        if criterion.layered and draw.random() < 0.1:
            changed = base[moved_row(len(base), draw)]
        else:
            changed = small_change(base, constraints, draw, free).applied(base)
            if not limits.holds(changed):
                continue
        # One edge matters less in a larger base.
        temperature = heat * HOT * (COLD / HOT / heat) ** (step / steps) * 24 / base.shape[1]
        limit = min(strength * (1 + temperature * draw.expovariate(1)), exit_analysis.STRONGEST)
        graph.load(changed)
        if succeeds(limit):
            base, strength = changed, _threshold(succeeds, limit, max(temperature, 2 * PRECISION))
            best = min(best, (base, strength), key=lambda pair: pair[1])
        elif strength == math.inf:
            base = changed
        if base is changed:
            free = constraints.free_cells(base)
    return best
