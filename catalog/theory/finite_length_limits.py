"""What the best possible code could do: capacity, the normal approximation and sphere packing."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

# Its solvers load on first use, which most programs never come to.
import scipy
from scipy import special

from catalog.base.errors import InputError
from catalog.link.channels import BITS_PER_SYMBOL, GAUSSIAN, check_points, point_at
from catalog.link.flash import READS
from catalog.link.modulation import constellation
from catalog.link.setting import Setting
from catalog.theory.information import information


def _check(
    channel: str,
    rate: float,
    points: Sequence[float],
    modulation: str = "bpsk",
    reads: int | None = None,
) -> None:
    check_points(channel, points)
    if reads is not None and (channel != "flash" or reads not in READS):
        raise InputError("only flash has reads, which must be 1, 3 or 7")
    if modulation != "bpsk" and channel not in GAUSSIAN:
        raise InputError(f"the {channel} carries bits, so it has no modulation")
    constellation(modulation)
    if not 0 < rate < 1:
        raise InputError(f"the rate must lie between 0 and 1, not {rate}")


def capacity_limit(
    channel: str, rate: float, modulation: str = "bpsk", reads: int | None = None
) -> float:
    """Find the worst channel whose capacity still reaches a code rate.

    The capacity is that of the modulation's Gray-mapped bits, when each is demapped alone.

    Arguments:
        channel: The channel: awgn, rayleigh, bsc, bec or flash.
        rate: The code rate, between 0 and 1.
        modulation: The modulation on awgn and rayleigh: bpsk, qpsk, 8psk, 16qam, 64qam or 256qam.
        reads: The number of reads on flash: 1, 3 or 7. The default is 1.

    Returns:
        An Eb/N0 in dB, or on the BSC, the BEC and flash a probability.

    Example:
        >>> round(catalog.capacity_limit("awgn", 0.5), 3)
        0.187
        >>> round(catalog.capacity_limit("flash", 8 / 9, reads=3), 4)
        0.0251
    """
    _check(channel, rate, (), modulation, reads)
    if channel == "flash":
        return float(
            scipy.optimize.brentq(
                lambda p: information(channel, p, rate, modulation, reads)[0] - rate, 0, 0.5
            )
        )
    if channel == "rayleigh" or BITS_PER_SYMBOL[modulation] > 2:
        return float(
            scipy.optimize.brentq(
                lambda db: information(channel, db, rate, modulation)[0] - rate, -2, 100
            )
        )
    if channel == "bec":
        return 1 - rate
    if channel == "bsc":
        entropy = special.entr
        return float(
            scipy.optimize.brentq(
                lambda p: (entropy(p) + entropy(1 - p)) / math.log(2) - 1 + rate, 0, 0.5
            )
        )
    nodes, weights = special.roots_hermitenorm(200)

    def surplus(ebn0: float) -> float:
        mean = 4 * rate * 10 ** (ebn0 / 10)
        loss = np.logaddexp(0, -mean - nodes * math.sqrt(2 * mean)) @ weights / weights.sum()
        return 1 - loss / math.log(2) - rate

    return float(scipy.optimize.brentq(surplus, -2, 20))


def rough_capacity_limit(setting: Setting, rate: float) -> float:
    """Return the capacity limit of a setting's link for a search to start from, at any rate."""
    rate = min(max(rate, 1e-3), 0.99)
    return capacity_limit(setting.channel, rate, setting.modulation, setting.reads)


def normal_approximation(
    channel: str,
    n: int,
    k: int,
    points: Sequence[float],
    modulation: str = "bpsk",
    reads: int | None = None,
) -> np.ndarray:
    """Approximate the FER of the best possible code of a size, with the best possible decoder.

    This is the normal approximation of Polyanskiy, Poor and Verdú (2010). It is not a bound, so a
    code may do slightly better.

    Arguments:
        channel: The channel: awgn, rayleigh, bsc, bec or flash.
        n: The number of bits sent in a frame.
        k: The number of information bits.
        points: A list of points. Each is an Eb/N0 in dB, or on the last three a probability.
        modulation: The modulation on awgn and rayleigh: bpsk, qpsk, 8psk, 16qam, 64qam or 256qam.
        reads: The number of reads on flash: 1, 3 or 7. The default is 1.

    Returns:
        An array with the FER at each point.

    Example:
        >>> fers = catalog.normal_approximation("awgn", 128, 64, [2, 3])
        >>> [f"{fer:.1e}" for fer in fers]
        ['6.9e-03', '6.2e-05']
    """
    _check(channel, k / n if n > 0 else 0, points, modulation, reads)
    moments = [information(channel, point, k / n, modulation, reads) for point in points]
    mean, variance = np.reshape(moments, (-1, 2)).T
    bonus = math.log2(n) / 2 * (channel != "bec")
    return special.ndtr((k - bonus - n * mean) / np.sqrt(n * variance + 1e-300))


@lru_cache(1024)
def finite_length_limit(
    channel: str, n: int, k: int, fer: float, modulation: str = "bpsk", reads: int | None = None
) -> float:
    """Return the Eb/N0, or the probability, at which the normal approximation has this FER."""

    def excess(snr: float) -> float:
        point = point_at(channel, snr)
        return float(normal_approximation(channel, n, k, [point], modulation, reads)[0]) - fer

    low, high = -20, 60
    snr = low if excess(low) < 0 else scipy.optimize.brentq(excess, low, high, xtol=1e-5)
    return float(point_at(channel, snr))


def _cone_angle(n: int, k: int) -> float:
    """Return the half-angle of a cone that takes up 2^-k of all directions in n dimensions."""

    def excess(angle: float) -> float:
        start = max(angle - 60 * math.tan(angle) / n, 0)
        peak = math.sin(angle)
        area = scipy.integrate.quad(
            lambda phi: (math.sin(phi) / peak) ** (n - 2), start, angle, epsabs=0
        )[0]
        whole = special.betaln((n - 1) / 2, 0.5)
        return math.log(area) + (n - 2) * math.log(peak) - whole + k * math.log(2)

    return math.pi / 2 if k == 1 else float(scipy.optimize.brentq(excess, 0.05, math.pi / 2 - 1e-4))


def sphere_packing_bound(channel: str, n: int, k: int, points: Sequence[float]) -> np.ndarray:
    """Compute a lower bound on the FER of any code of a size, with any decoder.

    On AWGN it is Shannon's bound of 1959, which allows any input signal. On the BSC it packs
    Hamming spheres. On the BEC it is the FER of an ideal code that guesses the bits it lacks.

    Arguments:
        channel: The channel: awgn, bsc or bec.
        n: The number of bits sent in a frame.
        k: The number of information bits.
        points: A list of points. Each is an Eb/N0 in dB, or on the BSC and the BEC a probability.

    Returns:
        An array with the bound at each point.

    Example:
        >>> fers = catalog.sphere_packing_bound("awgn", 128, 64, [2, 3])
        >>> [f"{fer:.1e}" for fer in fers]
        ['2.2e-03', '9.6e-06']
    """
    _check(channel, k / n if n > 0 else 0, points)
    if name := {"rayleigh": "fading", "flash": "flash"}.get(channel):
        raise InputError(f"there is no sphere-packing bound for {name}; use normal_approximation")
    if channel == "awgn":
        # The noise across the cone's axis has a chi distribution, with a spread near 0.7.
        across = np.linspace(max(math.sqrt(n) - 12, 1e-9), math.sqrt(n) + 25, 3001)
        density = special.softmax((n - 2) * np.log(across) - across**2 / 2)
        along = np.sqrt(2 * k * 10 ** (np.asarray(points, float) / 10))[:, None]
        return special.ndtr(across / math.tan(_cone_angle(n, k)) - along) @ density
    hits = np.arange(n + 1)
    ways = -math.log(n + 1) - special.betaln(hits + 1, n - hits + 1)
    if channel == "bec":
        failing = 1 - 0.5 ** np.maximum(hits - (n - k), 0)
    else:
        beyond = np.logaddexp.accumulate(ways) - (n - k) * math.log(2)
        radius = int(np.argmax(beyond > 0))
        failing = (hits > radius).astype(float)
        failing[radius] = np.exp(
            np.log(np.expm1(beyond[radius])) + (n - k) * math.log(2) - ways[radius]
        )
    chances = (
        np.exp(ways + special.xlogy(hits, p) + special.xlog1py(n - hits, -p)) for p in points
    )
    return np.array([chance @ failing for chance in chances])
