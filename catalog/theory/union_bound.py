"""The union bound over the known codewords: an estimate of the maximum-likelihood floor."""

import math
from collections.abc import Mapping

from catalog.base.errors import InputError
from catalog.link.channels import check_points


def _pairwise_error(channel: str, point: float, rate: float, weight: int) -> float:
    """Return the probability of preferring one word at this distance.

    Ties are errors, as in simulation.
    """
    if weight == 0:
        return 1.0
    if channel == "awgn":
        return math.erfc(math.sqrt(weight * rate * 10 ** (point / 10))) / 2
    if channel == "rayleigh":
        # It is as likely as that most of 2w - 1 uncoded bits are wrong.
        ratio = rate * 10 ** (point / 10)
        return _pairwise_error(
            "bsc", (1 - math.sqrt(ratio / (1 + ratio))) / 2, rate, 2 * weight - 1
        )
    if channel == "bec" or point == 0:
        return point**weight
    return sum(
        math.exp(
            math.log(math.comb(weight, flips))
            + flips * math.log(point)
            + (weight - flips) * math.log1p(-point)
        )
        for flips in range((weight + 1) // 2, weight + 1)
    )


def union_bound(channel: str, profile: Mapping[int, int], rate: float, point: float) -> float:
    """Compute the union bound on the FER that some codewords cause a maximum-likelihood decoder.

    It bounds the whole FER only if `profile` has every codeword. With the lightest ones alone, it
    approximates that decoder's error floor. Ties count as errors, and the modulation is BPSK.

    Arguments:
        channel: The channel: awgn, rayleigh, bsc or bec.
        profile: A dict from each weight as sent to the number of codewords of that weight.
        rate: The code rate.
        point: An Eb/N0 in dB, or on the BSC and the BEC a probability.

    Returns:
        The bound, which is at most 1.

    Example:
        >>> hamming = {3: 7, 4: 7, 7: 1}
        >>> f"{catalog.union_bound('awgn', hamming, rate=4 / 7, point=8):.1e}"
        '1.2e-05'
    """
    check_points(channel, [point])
    if channel == "flash":
        raise InputError("there is no union bound for flash; for a single read, use the bsc")
    return min(
        sum(
            count * _pairwise_error(channel, point, rate, weight)
            for weight, count in profile.items()
        ),
        1.0,
    )
