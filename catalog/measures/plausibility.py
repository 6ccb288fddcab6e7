"""Test whether the replayed start of a stream can belong to its stored totals.

Frames and trials are exchangeable, so the start is a sample without replacement from the whole.
"""

import math
from collections.abc import Mapping

# The greatest probability that correct counts fail a test.
FALSE_ALARM = 1e-9


def is_plausible_count(seen: int, sample: int, stored: int, total: int) -> bool:
    """Return whether `seen` events in the first `sample` trials fit `stored` in all `total`."""
    if not 0 <= stored - seen <= total - sample:
        return False
    shares = [(seen / sample, stored / total), (1 - seen / sample, 1 - stored / total)]
    # Chernoff's bound, which also holds without replacement.
    surprise = sample * sum(p * math.log(p / q) for p, q in shares if p)
    return surprise <= math.log(2 / FALSE_ALARM)


def is_plausible_mean(start: Mapping[int, int], stored: Mapping[int, int]) -> bool:
    """Return whether the histogram of a stream's start fits the stored histogram of the whole.

    The test compares the shares of their trials that lie above the stored mean.
    """
    total = sum(stored.values())
    mean = sum(value * count for value, count in stored.items()) / total
    seen, above = (sum(counts[key] for key in counts if key > mean) for counts in (start, stored))
    return is_plausible_count(seen, sum(start.values()), above, total)
