"""Ordered-statistics decoding of the binary image, alone or where belief propagation fails."""

import math

import numpy as np

from catalog._kernels.ordered import OrderedStatistics
from catalog.base.options import OptionError
from catalog.base.progress import Tick, ticker
from catalog.core.code import Code

# Eliminating H takes about m^3 / 64 steps for every frame.
MAX_CHECKS, MAX_BITS = 8192, 100_000
# The most error patterns of one weight that a frame may have to try.
MAX_PATTERNS = 10**10


def check_orderable(code: Code, order: int) -> None:
    """Refuse a code that is too large, or an order that is too high, for ordered statistics."""
    checks, bits = code.image.shape
    if checks > MAX_CHECKS or bits > MAX_BITS:
        raise OptionError(
            "order",
            f"ordered statistics eliminate H for every frame, so they take up to {MAX_CHECKS:,} "
            f"check nodes and {MAX_BITS:,} bits",
        )
    k = code.k * code.field.bits
    most = max(flips for flips in range(order + 1) if math.comb(k, flips) <= MAX_PATTERNS)
    if most < order:
        problem = f"{order} flips among {k:,} bits are too many to try; {most} is the most"
        raise OptionError("order", problem)


def _reliability_order(llrs: np.ndarray) -> np.ndarray:
    """Return each frame's columns by rising magnitude of the LLR, with ties by column.

    Distinct keys sort alike on every processor, and fast.
    """
    keys = np.abs(llrs).view(np.uint32).astype(np.int64) << 32 | np.arange(llrs.shape[1])
    return np.sort(keys, axis=1).astype(np.int32)


def ordered_signs(
    code: Code, order: int, llrs: np.ndarray, posteriors: np.ndarray | None, tick: Tick
) -> np.ndarray:
    """Decode by ordered statistics, and return the bits as 1 or -1, or 0 if undecided.

    If `tick` asks for a stop, the later frames are left out. Posteriors that did not converge can
    mislead, so their basis competes with the channel's own.
    """
    decoder = OrderedStatistics(code.image.tocsc(), order)
    signs, sums = decoder.decode(llrs, llrs, _reliability_order(llrs), tick)
    if posteriors is None:
        return signs
    llrs, posteriors = llrs[: len(signs)], posteriors[: len(signs)]
    others, other_sums = decoder.decode(llrs, posteriors, _reliability_order(posteriors), ticker())
    return np.where(((other_sums < sums) & signs.all(axis=1))[:, None], others, signs)
