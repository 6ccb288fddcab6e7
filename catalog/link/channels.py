"""The channels, the modulations, and the points that each channel can have.

A point says how good a channel is: Eb/N0 in dB, or the probability that a bit is flipped or erased.
On flash it is the probability that a single read is wrong.
"""

import math
from collections.abc import Iterable
from statistics import NormalDist
from typing import Literal

from catalog.base.errors import InputError

Channel = Literal["awgn", "rayleigh", "bsc", "bec", "flash"]
Modulation = Literal["bpsk", "qpsk", "8psk", "16qam", "64qam", "256qam"]
BITS_PER_SYMBOL = {"bpsk": 1, "qpsk": 2, "8psk": 3, "16qam": 4, "64qam": 6, "256qam": 8}
# The channels whose points are Eb/N0.
GAUSSIAN = ("awgn", "rayleigh")
POINT_RANGES = {
    "awgn": (-50, 100),
    "rayleigh": (-50, 100),
    "bsc": (0, 0.5),
    "bec": (0, 1),
    "flash": (0, 0.5),
}
LEAST_PROBABILITY = 1e-15


def check_points(channel: str, points: Iterable[float]) -> None:
    if channel not in POINT_RANGES:
        raise InputError(f"the channel must be awgn, rayleigh, bsc, bec or flash, not {channel!r}")
    low, high = POINT_RANGES[channel]
    for point in points:
        if not low <= point <= high:
            raise InputError(f"{channel} takes {low} to {high}, not {point:g}")


def quality(channel: str, point: float) -> float:
    """Return the point, with the sign that makes a better channel the greater number."""
    return point if channel in GAUSSIAN else -point


def snr_of(channel: str, point: float) -> float:
    """Return a point as a signal-to-noise ratio in dB, a scale on which all curves look alike.

    Eb/N0 stays as it is. A BSC or flash has the Es/N0 at which hard decisions on BPSK err as often,
    and a BEC has the Es/N0 of the Gaussian channel with the same Bhattacharyya parameter.
    """
    if channel in GAUSSIAN:
        return point
    chance = min(max(point, LEAST_PROBABILITY), 0.999 * POINT_RANGES[channel][1])
    ratio = -math.log(chance) if channel == "bec" else NormalDist().inv_cdf(chance) ** 2 / 2
    return 10 * math.log10(ratio)


def point_at(channel: str, snr: float) -> float:
    """Return the point that has this signal-to-noise ratio: the inverse of `snr_of`."""
    snr = min(max(snr, POINT_RANGES["awgn"][0]), POINT_RANGES["awgn"][1])
    if channel in GAUSSIAN:
        return snr
    ratio = 10 ** (snr / 10)
    chance = math.exp(-ratio) if channel == "bec" else math.erfc(math.sqrt(ratio)) / 2
    return max(chance, LEAST_PROBABILITY)


def rounded_point(channel: str, snr: float, digits: int = 1) -> float:
    """Return `point_at` with so many decimals of a dB, or one more digit of a probability."""
    point = point_at(channel, snr)
    return round(point, digits) + 0.0 if channel in GAUSSIAN else float(f"{point:.{digits}e}")
