"""A channel and a decoder: as options, and as the setting that they come to for one code."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from catalog.base.errors import InputError
from catalog.base.options import OptionError, Options
from catalog.core.code import Code
from catalog.link.algorithm import Algorithm, Arithmetic, DecoderOptions, SoftDecoder
from catalog.link.channels import BITS_PER_SYMBOL, GAUSSIAN, Modulation, check_points
from catalog.link.erasures import ERASURE_DECODERS, check_erasure_decodable
from catalog.link.fixed_point import FixedPoint
from catalog.link.modulation import check_carries
from catalog.measures import SETTING
from catalog.measures.base import Measure
from catalog.measures.error_rate.points import parse_points

Points = Annotated[tuple[float, ...], BeforeValidator(parse_points)]
POINTS_HELP = "Eb/N0 in dB, or probabilities: 1:0.5:3 or 1,2.5."


@dataclass(frozen=True)
class Setting:
    """Everything but the point that decides an error rate, in the order of the columns SETTING.

    None where it does not apply.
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

    def as_key(self) -> dict[str, Any]:
        """What was added since format 1 is left out at its default, so that old keys hold."""
        own = ((one, getattr(self, one.name)) for one in fields(self))
        return {
            one.name: value for one, value in own if one.name == "words" or value != one.default
        }

    def as_row(self) -> dict[str, Any]:
        return dict(zip(SETTING.split(), vars(self).values(), strict=True))

    def is_that_of(self, row: Mapping[str, Any]) -> bool:
        return all(row[column] == value for column, value in self.as_row().items())

    def label(self, point: float, seed: int) -> str:
        return f"{self.channel} {point:g}, {self.decoder}, seed {seed}"

    @property
    def algorithm(self) -> Algorithm:
        return Algorithm(*(getattr(self, one.name) for one in fields(Algorithm)))

    @property
    def decodes_erasures(self) -> bool:
        return self.decoder in ERASURE_DECODERS

    def counted_bits(self, code: Code) -> int:
        return (code.k if self.counted == "message" else code.n) * code.field.bits

    def check_code(self, code: Code) -> None:
        if code.k == 0 and (self.channel in GAUSSIAN or self.counted == "message"):
            lacks = "Eb/N0" if self.channel in GAUSSIAN else "message"
            raise InputError(f"this code has k = 0, so it has no {lacks}")
        check_carries(self.modulation, code.bits)
        check_erasure_decodable(code, self.decoder)
        self.algorithm.check_code(code)


class _ChannelOptions(Options):
    channel: Literal["awgn", "rayleigh", "bsc", "bec"] = Field(
        "awgn", description="The channel. On rayleigh, each symbol fades by a known amount."
    )
    points: Points = Field(description=POINTS_HELP)
    modulation: Modulation = Field("bpsk", description="On awgn and rayleigh, with Gray labels.")
    demapper: Literal["exact", "max-log"] = Field("exact", description="From symbols to LLRs.")
    interleaver: Literal["none", "block", "random"] = Field(
        "none", description="Of the bits, before they are mapped to symbols."
    )
    count: Literal["code", "message"] = Field("code", description="The bits whose errors count.")


class LinkOptions(DecoderOptions, _ChannelOptions, Measure):
    decoder: Literal[SoftDecoder, "peeling", "ml"] | None = Field(
        None,
        description="spa if not given; nms in integers; on the bec, peeling. ml is for the bec.",
    )

    @model_validator(mode="after")
    def _check_link(self) -> Self:
        try:
            check_points(self.channel, self.points)
        except InputError as error:
            raise OptionError("points", str(error)) from None
        decoder = self.decoder_name()
        if decoder in ERASURE_DECODERS and self.channel != "bec":
            elsewhere = "; on other channels, osd comes near it" * (decoder == "ml")
            raise OptionError("decoder", f"{decoder} works only on the bec{elsewhere}")
        if self.modulation != "bpsk" and self.channel not in GAUSSIAN:
            raise OptionError("modulation", f"the {self.channel} carries bits, and has none")
        return self

    def may_be_narrow(self) -> bool:
        return super().may_be_narrow() and self.channel == "awgn"

    def decoder_name(self) -> str:
        name = super().decoder_name()
        return self.decoder or ("peeling" if (self.channel, name) == ("bec", "spa") else name)

    def check_field(self, q: int) -> None:
        self.algorithm().check_field(q)

    def setting_of(self, algorithm: Algorithm) -> Setting:
        width = BITS_PER_SYMBOL[self.modulation]
        if algorithm.decoder in ERASURE_DECODERS:
            algorithm = replace(algorithm, arithmetic="exact")
        return Setting(
            self.channel,
            **asdict(algorithm),
            modulation=self.modulation,
            demapper=self.demapper if width > 2 else None,
            interleaver=self.interleaver if width > 1 and self.interleaver != "none" else None,
            counted=self.count,
        )

    def setting(self, code: Code) -> Setting:
        setting = self.setting_of(self.algorithm_for(code))
        setting.check_code(code)
        return setting


class FixedPointOptions(LinkOptions):
    """For the commands that are only about fixed point."""

    decoder: Literal["nms", "oms"] | None = Field(None, description="Which min-sum.")
    arithmetic: Arithmetic = Field("auto", description="auto is int8, unless a width needs int16.")

    def fixed_point(self) -> FixedPoint | None:
        posterior = 16 if self.arithmetic == "int16" else None
        return super().fixed_point() or FixedPoint.completed(None, None, posterior, None)
