"""A decoding algorithm, with the values of all its options."""

from dataclasses import dataclass
from functools import cached_property

from catalog.base.options import OptionError
from catalog.link.decoder_table import DECODERS
from catalog.link.fixed_point import FixedPoint

CERTAIN_LLR = 1e6
# Over GF(q), rounding hides a message's probabilities below exp(-18).
MAX_FIELD_CLIP = 18


@dataclass(frozen=True)
class Algorithm:
    """A decoder's name, schedule, correction and arithmetic, after defaults are filled in.

    An option that this decoder does not have is None.
    """

    decoder: str
    schedule: str | None = None
    iterations: int | None = None
    factor: float | None = None
    offset: float | None = None
    clip: float | None = None
    order: int | None = None
    arithmetic: str = "float32"
    channel_bits: int | None = None
    message_bits: int | None = None
    posterior_bits: int | None = None
    step: float | None = None

    @cached_property
    def fixed(self) -> FixedPoint | None:
        """The fixed-point widths and step, or None unless the decoder is bit-true."""
        if self.channel_bits and self.message_bits and self.posterior_bits and self.step:
            return FixedPoint(self.channel_bits, self.message_bits, self.posterior_bits, self.step)
        return None

    @cached_property
    def lane_bytes(self) -> int:
        """The bytes that one LLR takes in a vector lane."""
        if self.fixed:
            return self.fixed.lane_bytes
        return {"int8": 1, "int16": 2}.get(self.arithmetic, 4)

    @property
    def layered(self) -> bool:
        return self.schedule == "layered"

    def check_field(self, q: int) -> None:
        """Refuse a decoder or a clip that does not suit GF(q)."""
        if q > 2 and (self.clip or 0) > MAX_FIELD_CLIP:
            raise OptionError(
                "clip", f"over GF({q}), messages already saturate at {MAX_FIELD_CLIP}"
            )
        if q > 2 and not DECODERS[self.decoder].serves_fields:
            raise OptionError(
                "decoder", f"{self.decoder} is for binary codes; use spa or ems for GF({q})"
            )
        if q == 2 and not DECODERS[self.decoder].serves_binary:
            raise OptionError("decoder", "ems is for GF(4) and up; over GF(2), that is nms")
