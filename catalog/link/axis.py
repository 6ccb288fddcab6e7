"""The two axes of a Gaussian channel's points: Eb/N0, in which they are stored, and Es/N0."""

import math
from typing import Literal

from catalog.link.channels import BITS_PER_SYMBOL

Axis = Literal["ebn0", "esn0"]
AXIS_TITLES = {"ebn0": "Eb/N0", "esn0": "Es/N0"}
AXIS_HELP = (
    "What the points in dB are: ebn0 (Eb/N0, the energy of an information bit over the noise "
    "density) or esn0 (Es/N0, that of a modulation symbol)."
)
# With the offset and the sum both rounded, a point comes back from the other axis as it was typed.
# The views' column esn0 is rounded in the same way.
DECIMALS = 9


def axis_offset(axis: str | None, rate: float, modulation: str) -> float:
    """Return the dB to add to a code's Eb/N0 for its point on an axis."""
    if axis != "esn0":
        return 0
    return round(10 * math.log10(rate * BITS_PER_SYMBOL[modulation]), DECIMALS)


def shifted(point: float, offset: float) -> float:
    return round(point + offset, DECIMALS) + 0.0 if offset else point
