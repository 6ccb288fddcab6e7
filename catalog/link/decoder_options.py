"""The options of a decoder: its name, its schedule and its arithmetic.

Nothing here loads NumPy, so that commands which only read the catalog start quickly.
"""

from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from catalog.base.errors import InputError
from catalog.base.options import OptionError, Options
from catalog.base.phrasing import either
from catalog.link.algorithm import Algorithm
from catalog.link.decoder_table import DECODERS, DecoderKind, DecoderName
from catalog.link.fixed_point import (
    CHANNEL_BITS,
    MAX_BITS,
    MESSAGE_BITS,
    STEP,
    FixedPoint,
    rounded_factor,
    rounded_to_step,
)

if TYPE_CHECKING:
    from catalog.core.code import Code

Schedule = Literal["flooding", "layered"]
Arithmetic = Literal["auto", "float32", "int16", "int8"]
WIDTHS = ("channel_bits", "message_bits", "posterior_bits")
# In place of a factor or an offset, this asks for each code's best.
BEST = "best"
DEFAULT_ORDER, FIELD_STEP = 2, 0.125
# In 16 bits without widths, higher degrees would leave messages little room.
NARROW_MAX_DEGREE = 32
# Help that is shared with the commands which have other defaults.
SOFT_DECODER_NAMES = (
    "spa (sum-product), nms (normalised min-sum), oms (offset min-sum), ems (extended min-sum, "
    "over GF(q)), gallager-b, bitflip or osd (ordered statistics)"
)
DECODER_HELP = (
    f"The decoder: {SOFT_DECODER_NAMES}. The BEC also has peeling and ml (maximum likelihood)."
)
FACTOR_HELP = (
    "The factor by which nms or ems multiplies a check node's messages. Fixed point and ems round "
    "it to sixteenths."
)


class DecoderOptions(Options):
    """A decoder, its schedule, and its arithmetic."""

    decoder: DecoderName | None = Field(
        None,
        description=f"{DECODER_HELP} The default is spa, but nms in integer arithmetic and "
        "peeling on the BEC.",
    )
    schedule: Schedule = Field(
        "flooding",
        description="The order of the decoder's updates: flooding updates all check nodes at "
        "once, and layered updates them one after another.",
    )
    iterations: int = Field(
        50,
        ge=1,
        le=1_000_000,
        description="The most iterations that the decoder spends on a frame.",
    )
    factor: float | None = Field(
        None,
        gt=0,
        le=1,
        description=f"{FACTOR_HELP} The default is 0.75 for nms and 0.8125 for ems.",
    )
    offset: float | None = Field(
        None,
        ge=0,
        le=100,
        description="The LLR that oms subtracts from the size of a check node's messages, which "
        "is 0.5 by default. Fixed point rounds it to whole steps.",
    )
    clip: float | None = Field(
        None,
        ge=0.1,
        le=10_000,
        description="The LLR at which the check nodes' messages saturate, for spa, nms and oms. "
        "It can move an error floor by orders of magnitude. By default only the decoder's "
        "numerical limit applies, which is 43 for binary spa.",
    )
    order: int | None = Field(
        None,
        ge=0,
        le=8,
        description=f"The order of ordered-statistics decoding (osd), which is {DEFAULT_ORDER} by "
        "default. With spa, nms or oms, giving an order passes the frames that they fail to "
        "decode on to osd.",
    )
    arithmetic: Arithmetic = Field(
        "auto",
        description="The decoder's number format. With auto, plain nms on AWGN runs in int16 for "
        "speed and other binary decoders in float32. Giving int8, any width or a step selects "
        "bit-true fixed point, for nms and oms.",
    )
    channel_bits: int | None = Field(
        None,
        ge=2,
        le=MAX_BITS,
        description="The width in bits of a channel value in fixed point, including its sign. "
        f"The default is {CHANNEL_BITS}, or the width of a message if that is less.",
    )
    message_bits: int | None = Field(
        None,
        ge=2,
        lt=MAX_BITS,
        description="The width in bits of a check node's message in fixed point, including its "
        f"sign. The default is {MESSAGE_BITS}, adjusted if necessary to lie between the other two "
        "widths.",
    )
    posterior_bits: int | None = Field(
        None,
        ge=2,
        le=MAX_BITS,
        description="The width in bits of a variable node's posterior in fixed point, including "
        "its sign. The default is 8, or one more than the other widths if they need it, or 16 in "
        "int16.",
    )
    step: float | None = Field(
        None,
        ge=1e-4,
        le=100,
        description=f"The LLR that a fixed-point value of 1 stands for. The default is {STEP}, or "
        f"{FIELD_STEP} for ems.",
    )

    @field_validator("factor", "offset", mode="before")
    @classmethod
    def _no_best(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, str) and value == BEST:
            finder = either("`catalog evaluate`", "evaluate")
            raise InputError(f"give a number here; {finder} finds the best {info.field_name}")
        return value

    @model_validator(mode="after")
    def _check_decoder(self) -> Self:
        decoder, kind = self.decoder_name(), self.kind
        if self.factor is not None and kind.correction != "factor":
            raise OptionError("factor", "only the nms and ems decoders have a factor")
        if self.offset is not None and kind.correction != "offset":
            raise OptionError("offset", "only the oms decoder has an offset")
        if self.clip and not kind.has_llr_messages:
            raise OptionError("clip", f"{decoder} has no messages to clip")
        if self.order is not None and not (kind.has_llr_messages or decoder == "osd"):
            raise OptionError("order", "ordered statistics run alone, or after spa, nms or oms")
        if decoder == "ems":
            self._check_field_min_sum()
        elif self.fixed_point():
            self._check_fixed_point()
        elif self.arithmetic == "int16" and not self.may_be_narrow():
            raise OptionError("arithmetic", "int16 is for nms and oms on awgn, with no osd after")
        return self

    def _check_field_min_sum(self) -> None:
        if self.arithmetic not in ("auto", "int8"):
            raise OptionError("arithmetic", "ems works in int8")
        for option in WIDTHS:
            if getattr(self, option):
                raise OptionError(option, "ems always has 8 bits; only its step can be set")

    def _check_fixed_point(self) -> None:
        if self.arithmetic == "float32":
            raise OptionError("arithmetic", "float32 has no widths or step")
        if not self.kind.has_fixed_point or self.order is not None:
            raise OptionError("decoder", "fixed point is for nms and oms, with no osd after")
        if self.clip:
            raise OptionError(
                "clip", "in fixed point, the messages' width and the step set the clip"
            )
        for option in WIDTHS:
            if self.arithmetic == "int8" and (getattr(self, option) or 0) > 8:
                raise OptionError(option, "int8 holds up to 8 bits; int16 holds more")

    def fixed_point(self) -> FixedPoint | None:
        channel, message, posterior = self.channel_bits, self.message_bits, self.posterior_bits
        if self.arithmetic == "int8":
            widest = max(channel or 0, message or 0)
            return FixedPoint.completed(channel, message, posterior or max(widest, 8), self.step)
        if channel or message or posterior or self.step:
            posterior = posterior or (MAX_BITS if self.arithmetic == "int16" else None)
            return FixedPoint.completed(channel, message, posterior, self.step)
        return None

    def may_be_narrow(self) -> bool:
        """Whether the decoder can run in 16 bits without widths, which rounds unnoticeably."""
        return self.kind.has_fixed_point and self.order is None

    def decoder_name(self) -> str:
        is_whole = self.arithmetic == "int16" or self.fixed_point()
        return self.decoder or ("nms" if is_whole else "spa")

    @property
    def kind(self) -> DecoderKind:
        return DECODERS[self.decoder_name()]

    def algorithm(self) -> Algorithm:
        """Return the algorithm in fixed point if that was asked for, and otherwise in float32."""
        decoder, kind, fixed = self.decoder_name(), self.kind, self.fixed_point()
        factor = (self.factor or kind.default_correction) if kind.correction == "factor" else None
        offset = self.offset
        if kind.correction == "offset" and offset is None:
            offset = kind.default_correction
        if decoder == "ems":
            common = decoder, self.schedule, self.iterations, factor and rounded_factor(factor)
            return Algorithm(*common, arithmetic="int8", step=self.step or FIELD_STEP)
        if fixed:
            factor, offset = (
                factor and rounded_factor(factor),
                offset and rounded_to_step(offset, fixed.step),
            )
        return Algorithm(
            decoder,
            self.schedule if kind.passes_messages else None,
            self.iterations if kind.iterates else None,
            factor,
            offset,
            self.clip,
            DEFAULT_ORDER if decoder == "osd" and self.order is None else self.order,
            **({"arithmetic": fixed.arithmetic, **asdict(fixed)} if fixed else {}),
        )

    def algorithm_for(self, code: "Code") -> Algorithm:
        """Return the algorithm in the arithmetic that suits a code."""
        algorithm = self.algorithm()
        if algorithm.step or self.arithmetic == "float32":
            return algorithm
        fits = code.symbol_degrees.max() <= NARROW_MAX_DEGREE
        if self.arithmetic == "int16" and not fits:
            raise OptionError(
                "arithmetic", f"int16 needs variable node degrees up to {NARROW_MAX_DEGREE}"
            )
        # 16 bits have a limit of their own, which might lie under the clip.
        suits = algorithm.decoder == "nms" and self.may_be_narrow() and fits and not self.clip
        is_narrow = suits or self.arithmetic == "int16"
        return replace(algorithm, arithmetic="int16") if is_narrow else algorithm


class FixedPointDecoder(DecoderOptions):
    """A decoder that is in fixed point even if no width is given."""

    decoder: Literal["nms", "oms"] | None = Field(
        None, description="The decoder: nms (normalised min-sum) or oms (offset min-sum)."
    )
    arithmetic: Arithmetic = Field(
        "auto",
        description="The decoder's number format. With auto it is int8, unless a width needs "
        "int16.",
    )

    def fixed_point(self) -> FixedPoint | None:
        posterior = MAX_BITS if self.arithmetic == "int16" else None
        return super().fixed_point() or FixedPoint.completed(None, None, posterior, None)
