"""The union bound over the known codewords: an estimate of the maximum-likelihood floor."""

import math
from collections.abc import Mapping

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
    """Return the union bound on the FER due to the words of `profile`.

    `profile` counts them by transmitted weight.
    """
    check_points(channel, [point])
    return min(
        sum(
            count * _pairwise_error(channel, point, rate, weight)
            for weight, count in profile.items()
        ),
        1.0,
    )
