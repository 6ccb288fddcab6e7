"""The search for the order in which a layered decoder best takes a code's block rows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from random import Random

import numpy as np

from catalog.core.code import Code
from catalog.families.exponent_matrix import ExponentMatrix
from catalog.families.shifts import Lift
from catalog.link.setting import Setting
from catalog.measures.error_rate.hard_frames import HardFrames
from catalog.runs.budget import Deadline
from catalog.runs.waterfall_probe import WaterfallProbe
from catalog.search.protographs.bases import moved_row

# Each round draws new frames, so that an order cannot come to fit its noise. So much of its time
# goes into finding them, and it ends at so many failures.
ROUNDS, SWEEPING, FAILURES = 3, 0.25, 1000
# The chance that an order is drawn afresh, and not by moving one row of the best so far.
FRESH_CHANCE = 0.2


def with_rows_in_order(family: Lift, order: list[int]) -> Lift:
    """Return the parameters with the block rows in this order."""
    return Lift.of(family.exponents().with_rows_in_order(order), family.k, family.bits)


def _sorted_orders(exponents: ExponentMatrix) -> list[list[int]]:
    """Return orders that often do well: those by the rows' edges, and by their punctured edges."""
    base = exponents.base
    degrees, punctured = base.sum(axis=1), base @ (exponents.copies == 0)
    orders = [np.lexsort((degrees, punctured)), np.lexsort((punctured, degrees))]
    return [*(one.tolist() for one in orders), list(range(len(base)))[::-1]]


@dataclass(frozen=True, eq=False)
class LayerOrderSearch:
    """Compares orders at one SNR. `setting_of` gives a code's link and decoder."""

    probe: WaterfallProbe
    setting_of: Callable[[Code], Setting]
    snr: float
    draw: Random

    def _frames(self, code: Code, seconds: float) -> tuple[HardFrames, np.ndarray]:
        """Return new hard frames of a code, and its losses on them."""
        setting = self.setting_of(code)
        frames = HardFrames.kept(self.probe.read(code, setting, self.snr, seconds, FAILURES)[1])
        return frames, frames.losses(code, setting)

    def _round(self, best: Lift, deadline: Deadline) -> Lift:
        """Try about twice as many orders as there are moves of one row, and keep better ones."""
        frames, losses = self._frames(best.build(), SWEEPING * deadline.left)
        first, rows = best, best.shape[0]

        def families() -> Iterator[Lift]:
            yield from map(partial(with_rows_in_order, first), _sorted_orders(first.exponents()))
            while True:
                is_fresh = self.draw.random() < FRESH_CHANCE
                order = self.draw.sample(range(rows), rows) if is_fresh else None
                yield with_rows_in_order(best, order or moved_row(rows, self.draw))

        def judged(family: Lift) -> Callable[[], tuple[Lift, np.ndarray | None]]:
            return partial(_judged, self.setting_of, family, frames, losses)

        tasks = map(judged, islice(families(), 2 * rows**2))
        with self.probe.workers.as_they_end(tasks, deadline) as results:
            for family, own in results:
                if own is not None and own.sum() < losses.sum():
                    best, losses = family, own
        return best

    def best(self, given: Lift, deadline: Deadline) -> Lift | None:
        """Return a code's parameters with its best order, or None if none is clearly better."""
        best = given
        for done in range(ROUNDS):
            best = self._round(best, deadline.share(1 / (ROUNDS + SWEEPING - done)))
        if best is given:
            return None
        frames, losses = self._frames(given.build(), deadline.left)
        return best if _judged(self.setting_of, best, frames, losses)[1] is not None else None


def _judged(
    setting_of: Callable[[Code], Setting], family: Lift, frames: HardFrames, to_beat: np.ndarray
) -> tuple[Lift, np.ndarray | None]:
    """Return a family with its losses on some frames, or with None unless they are clearly less."""
    code = family.build()
    losses = frames.losses_under(code, setting_of(code), to_beat, 1)
    return family, losses if losses is not None and losses.sum() < to_beat.sum() else None
