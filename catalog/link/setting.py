"""A setting: the channel and decoder that a link's options come to, for one code."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, Self

from catalog.link.algorithm import Algorithm
from catalog.link.channels import BITS_PER_SYMBOL
from catalog.link.decoder_table import DECODERS
from catalog.link.fixed_point import FACTOR_PARTS
from catalog.link.flash import FlashCell, values_in

if TYPE_CHECKING:
    from catalog.core.code import Code

# The options whose column in the catalog has another name.
COLUMN_OF_OPTION = {"count": "counted", "offset": "llr_offset", "order": "osd_order"}
# The grid on which a best factor, and a best offset, are sought outside fixed point. One step from
# the best costs about 0.01 dB.
FACTOR_STEP, OFFSET_STEP = 1 / 32, 1 / 16
CORRECTION_RANGES = {"factor": (0.25, 1), "offset": (0, 4)}


def is_bitwise(channel: str, modulation: str) -> bool:
    """Whether each bit of a link has noise of its own, which importance sampling needs."""
    return channel != "rayleigh" and BITS_PER_SYMBOL[modulation] <= 2


@dataclass(frozen=True)
class Setting:
    """Everything but the point that decides an error rate, in the order of the catalog's columns.

    A field is None where it does not apply.
    """

    channel: str
    decoder: str
    schedule: str | None
    iterations: int | None
    factor: float | None
    offset: float | None
    arithmetic: str
    words: str = "zero"
    clip: float | None = None
    order: int | None = None
    modulation: str = "bpsk"
    demapper: str | None = None
    interleaver: str | None = None
    counted: str = "code"
    channel_bits: int | None = None
    message_bits: int | None = None
    posterior_bits: int | None = None
    step: float | None = None
    reads: int | None = None
    read_values: str | None = None
    outer_t: int | None = None

    def as_key(self) -> dict[str, Any]:
        """Return the fields for a stream's key. Those added since format 1 are left out at their
        defaults, so that old keys hold."""
        own = ((one, getattr(self, one.name)) for one in fields(self))
        return {
            one.name: value for one, value in own if one.name == "words" or value != one.default
        }

    def as_row(self) -> dict[str, Any]:
        return {COLUMN_OF_OPTION.get(name, name): value for name, value in vars(self).items()}

    def is_that_of(self, row: Mapping[str, Any]) -> bool:
        return all(row[column] == value for column, value in self.as_row().items())

    def label(self, point: float, seed: int) -> str:
        return f"{self.channel} {point:g}, {self.decoder}, seed {seed}"

    @property
    def algorithm(self) -> Algorithm:
        return Algorithm(*(getattr(self, one.name) for one in fields(Algorithm)))

    @property
    def decodes_erasures(self) -> bool:
        return DECODERS[self.decoder].takes_erasures

    def counted_bits(self, code: "Code") -> int:
        return (code.k if self.counted == "message" else code.n) * code.field.bits

    @property
    def tolerated(self) -> int:
        """The most wrong bits of a frame that is still no error."""
        return self.outer_t or 0

    def values_by_region(self, cell: FlashCell) -> Sequence[float]:
        """Return what the decoder gets for each region of a flash cell, in steps if it has any."""
        if self.read_values:
            return values_in(self.read_values)
        if fixed := self.algorithm.fixed:
            return cell.steps(fixed.step, fixed.channel_limit)
        return [llr / (self.step or 1) for llr in cell.llrs]

    @property
    def correction(self) -> float | None:
        """Min-sum's factor or offset, whichever the decoder has."""
        return self.factor or self.offset

    def with_correction(self, value: float | None) -> Self:
        """Return the setting with another factor or offset. None changes nothing."""
        option = DECODERS[self.decoder].correction
        change: dict[str, Any] = {option: value} if option and value is not None else {}
        return replace(self, **change)

    def neighbours(self) -> list[Self]:
        """Return the settings whose factor or offset is one step away, in this arithmetic."""
        if not (option := DECODERS[self.decoder].correction):
            return []
        step = FACTOR_STEP if option == "factor" else OFFSET_STEP
        if self.step:
            step = 1 / FACTOR_PARTS if option == "factor" else self.step
        least, most = CORRECTION_RANGES[option]
        values = (round((self.correction or 0) + side * step, 12) for side in (-1, 1))
        return [self.with_correction(value) for value in values if least <= value <= most]
