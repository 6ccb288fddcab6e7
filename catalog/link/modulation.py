"""Constellations with Gray labels, and the bit interleavers before them."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from catalog._kernels import shuffles
from catalog.base.options import OptionError, suggestion
from catalog.base.phrasing import either, named
from catalog.base.seeds import stream_key
from catalog.link.channels import BITS_PER_SYMBOL


class Constellation(NamedTuple):
    """A modulation's points, with a row for each dimension and a column for each label.

    A label's first bit is its highest. A modulation symbol consists of `axes` such points, and has
    a mean energy of 1.
    """

    points: np.ndarray
    axes: int

    @property
    def margin(self) -> float:
        """Half the least distance between two points."""
        distances = np.linalg.norm(self.points[:, :, None] - self.points[:, None], axis=0)
        return float(distances[distances > 0].min()) / 2


@cache
def constellation(modulation: str) -> Constellation:
    """Return a modulation's constellation.

    Square ones are those of 3GPP TS 38.211. 8PSK goes round the circle in Gray's order.
    """
    if modulation not in BITS_PER_SYMBOL:
        raise OptionError("modulation", suggestion(str(modulation), BITS_PER_SYMBOL))
    if modulation == "8psk":
        turn = np.arange(8)
        angles = np.argsort(turn ^ turn >> 1) * math.pi / 4
        return Constellation(np.array([np.cos(angles), np.sin(angles)], np.float32), 1)
    axes, levels = min(BITS_PER_SYMBOL[modulation], 2), np.zeros(1)
    for _ in range(BITS_PER_SYMBOL[modulation] // axes):
        levels = np.concatenate([len(levels) - levels, levels - len(levels)])
    levels /= math.sqrt(axes * np.mean(levels**2))
    return Constellation(levels[None].astype(np.float32), axes)


def noise_for(ebn0: float, rate: float, modulation: str = "bpsk") -> float:
    """Return the noise variance in each dimension at this Eb/N0 in dB."""
    return 1 / (2 * rate * BITS_PER_SYMBOL[modulation] * 10 ** (ebn0 / 10))


def check_carries(modulation: str, bits: int) -> None:
    """Refuse a number of bits that does not fill whole modulation symbols."""
    if spare := bits % (width := BITS_PER_SYMBOL[modulation]):
        nearest = [size for size in (bits - spare, bits - spare + width) if size]
        remedy = f"{either('`catalog derive`', 'derive')} with {named('bits', nearest[-1])}"
        raise OptionError(
            "modulation",
            f"{modulation} has {width} bits in each modulation symbol, so it cannot carry {bits} "
            f"bits; the nearest sizes that it can are {' and '.join(map(str, nearest))}, which "
            f"{remedy} makes",
        )


def interleaved(order: np.ndarray, interleaver: str | None, modulation: str) -> np.ndarray:
    """Return the bits' order after the interleaver.

    A block interleaver gives each bit position of a modulation symbol one stretch of the frame, as
    5G's does. The random one is the same for every frame of a length.
    """
    if interleaver == "block":
        return order.reshape(BITS_PER_SYMBOL[modulation], -1).T.ravel()
    if interleaver == "random":
        return order[shuffles.permutation(stream_key("interleaver"), len(order))]
    return order
