"""The set of bits on which a failing frame is stuck."""

from typing import NamedTuple

import numpy as np

from catalog.core.code import Code
from catalog.measures.distance.codewords import Word
from catalog.measures.traps.sets import as_sets, checks_of_bits, largest_parts, marked, odd_checks
from catalog.measures.traps.stored_sets import MAX_BITS


class Pattern(NamedTuple):
    """The largest connected set of a failed frame's wrong bits, with its b odd check nodes.

    It is `small` if the whole failure, and not only this part, looks like a trapping set rather
    than like the waterfall.
    """

    bits: Word
    b: int
    small: bool


def patterns(code: Code, stuck: np.ndarray, late: np.ndarray | None = None) -> list[Pattern]:
    """Return the set that each failed frame is stuck on.

    `stuck` and `late` are from `Receiver.trace`. Without `late`, `stuck` marks the bits that
    erasure decoding left.

    A frame that oscillates is never wrong on its whole set at once. So the bits that are often
    wrong stand for it, if they leave fewer checks unsatisfied than any one iteration does.
    """
    if late is None:
        rows = marked(stuck)
        small = np.diff(rows.indptr) <= min(MAX_BITS, max(stuck.shape[1] // 8, 24))
    else:
        both = marked(np.concatenate([stuck, 3 * late > late.max(axis=1, keepdims=True)]))
        odd, count = odd_checks(code, both), len(stuck)
        oscillates = (odd[count:] < odd[:count]) & late.any(axis=1)
        chosen = np.arange(count) + count * oscillates
        rows, degree = both[chosen], np.median(np.diff(checks_of_bits(code).indptr))
        small = (np.diff(rows.indptr) <= MAX_BITS) & (odd[chosen] <= 2 * degree + 2)
    parts = largest_parts(code, rows)
    return list(map(Pattern, as_sets(parts), odd_checks(code, parts).tolist(), small.tolist()))
