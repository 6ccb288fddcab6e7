"""Two-sided 95% intervals of error rates."""

import math

# Its submodule loads on first use, which a finished build never comes to.
import scipy

from catalog.measures.error_rate.counts import ErrorCounts

# So many failed frames tell the spread of the bit errors well enough for all the others.
ENOUGH_SAMPLED = 30


def interval(errors: int, frames: int) -> tuple[float, float]:
    """Return the two-sided 95% Clopper-Pearson interval of an error rate."""
    low = scipy.special.betaincinv(errors, frames - errors + 1, 0.025) if errors else 0.0
    high = scipy.special.betaincinv(errors + 1, frames - errors, 0.975) if errors < frames else 1.0
    return float(low), float(high)


def bit_interval(counts: ErrorCounts, bits: int) -> tuple[float, float] | tuple[None, None]:
    """Return the 95% interval of the BER, for frames of so many counted `bits`.

    Both ends are None unless the spread of the bit errors over the failed frames is known.

    The BER is the FER times the mean share of wrong bits in a failed frame. The Clopper-Pearson
    interval of the one and Student's of the other combine as independent errors do, in logarithms.
    """
    errors, sampled = counts.frame_errors, counts.sampled_errors
    if sampled < max(min(errors, ENOUGH_SAMPLED), 2):
        return None, None
    scatter = sampled * counts.sampled_squares - counts.sampled_bits**2
    relative_variance = scatter * sampled / (sampled - 1) / counts.sampled_bits**2
    width = float(scipy.special.stdtrit(sampled - 1, 0.975)) * math.sqrt(relative_variance / errors)
    (low, high), ber = interval(errors, counts.frames), counts.bit_errors / (counts.frames * bits)
    down, up = (math.hypot(math.log(end / counts.fer), width) for end in (low, high))
    # A failed frame has at least one wrong bit, and at most all.
    return max(ber * math.exp(-down), low / bits), min(ber * math.exp(up), high)
