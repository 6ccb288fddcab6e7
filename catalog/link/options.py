"""The options of a link and its decoder: the one model behind every command that has them.

Nothing here loads NumPy, so that commands which only read the catalog start quickly.
"""

import re
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from catalog.base.errors import InputError
from catalog.base.options import OptionError
from catalog.base.phrasing import counted, named
from catalog.link.algorithm import Algorithm
from catalog.link.axis import AXIS_HELP, Axis, axis_offset, shifted
from catalog.link.channels import BITS_PER_SYMBOL, GAUSSIAN, Channel, Modulation, check_points
from catalog.link.decoder_options import DecoderOptions
from catalog.link.fixed_point import MAX_BITS, STEP, limit_of
from catalog.link.flash import READS, regions_of, values_in, values_text
from catalog.link.setting import Setting

if TYPE_CHECKING:
    from catalog.core.code import Code


def _read_values(given: Any) -> str:
    """Return the option `read_values` in its one spelling, from a text, a number or a list."""
    is_list = hasattr(given, "__iter__") and not isinstance(given, str)
    text = ",".join(map(str, given)) if is_list else str(given)
    if not re.fullmatch(r"\s*[0-9]{1,9}([,;\s]+[0-9]{1,9})*\s*", text):
        raise InputError(f"give whole numbers without signs, as in 7,2, not {text[:40]!r}")
    values = values_in(",".join(re.findall("[0-9]+", text)))
    if values != sorted(values):
        raise InputError("give the values from the largest to the smallest, as in 7,2")
    if not 0 < values[-1] <= limit_of(MAX_BITS):
        raise InputError(f"the largest value must be from 1 to {limit_of(MAX_BITS)}")
    return values_text(values)


ReadValues = Annotated[str, BeforeValidator(_read_values)]


class LinkOptions(DecoderOptions):
    """A channel, a modulation, a decoder, and the bits whose errors count."""

    channel: Channel = Field(
        "awgn",
        description="The channel: awgn (additive white Gaussian noise), rayleigh (each modulation "
        "symbol also fades, by an amount that the receiver knows), bsc (binary symmetric), bec "
        "(binary erasure) or flash (memory cells with Gaussian noise, read at a few thresholds).",
    )
    reads: int | None = Field(
        None,
        description="The number of thresholds at which a flash cell is read: 1, 3 or 7. The "
        "default is 1, a hard read. They are placed for the most mutual information.",
    )
    read_values: ReadValues | None = Field(
        None,
        description="The whole numbers that the decoder gets from flash, from the strongest "
        "read to the weakest, as in 7,2. One read has one value, three have two, and seven have "
        "four. They count steps in fixed point, and are LLRs otherwise. By default they follow "
        "the true LLRs at each point.",
    )
    modulation: Modulation = Field(
        "bpsk",
        description="The Gray-mapped modulation, on awgn and rayleigh. The bits sent must fill "
        "whole modulation symbols.",
    )
    demapper: Literal["exact", "max-log"] = Field(
        "exact",
        description="How the LLRs are computed from a received modulation symbol: exactly, or by "
        "the max-log approximation. The two are the same for BPSK and QPSK.",
    )
    interleaver: Literal["none", "block", "random"] = Field(
        "none",
        description="How the bits are reordered before modulation: not at all, by a block "
        "interleaver as in 5G, or by one fixed random permutation.",
    )
    count: Literal["code", "message"] = Field(
        "code",
        description="The bits whose errors count towards the FER and the BER: code is all bits of "
        "the codeword, and message is the k information bits alone.",
    )
    outer_t: int | None = Field(
        None,
        ge=0,
        le=1_000_000,
        description="The number of wrong message bits that an outer code corrects. A frame is "
        "then in error only if it has more. This implies that only the message's errors count.",
    )
    words: Literal["zero", "random"] = Field(
        "zero",
        description="The codewords that are sent: the all-zero codeword, or the codewords of "
        "random messages.",
    )
    axis: Axis = Field("ebn0", description=AXIS_HELP)

    @model_validator(mode="before")
    @classmethod
    def _count_behind_outer_code(cls, values: dict[str, Any]) -> dict[str, Any]:
        return values if values.get("outer_t") is None else {"count": "message"} | values

    @model_validator(mode="after")
    def _check_link(self) -> Self:
        decoder = self.decoder_name()
        if self.kind.takes_erasures and self.channel != "bec":
            elsewhere = "; on other channels, osd comes near it" * (decoder == "ml")
            raise OptionError("decoder", f"{decoder} works only on the bec{elsewhere}")
        if self.kind.takes_erasures and self.words == "random":
            raise OptionError("words", f"{decoder} does not depend on the codeword sent")
        if self.channel not in GAUSSIAN:
            carries = f"the {self.channel}{' channel' * (self.channel == 'flash')} carries bits"
            if self.modulation != "bpsk":
                raise OptionError("modulation", f"{carries}, so it has no modulation")
            if self.axis != "ebn0":
                raise OptionError("axis", f"{carries}, so its points are probabilities")
        if self.outer_t is not None and self.count != "message":
            raise OptionError("count", "an outer code sees only the message, so only that counts")
        self._check_reads()
        return self

    def _check_reads(self) -> None:
        if self.channel != "flash":
            for option in ("reads", "read_values"):
                if getattr(self, option) is not None:
                    raise OptionError(option, f"it applies only with {named('channel', 'flash')}")
            return
        reads = 1 if self.reads is None else self.reads
        if reads not in READS:
            raise OptionError("reads", f"a cell is read at 1, 3 or 7 thresholds, not {reads}")
        algorithm, regions = self.algorithm(), regions_of(reads)
        bits = algorithm.channel_bits or (8 if algorithm.step else MAX_BITS)
        holds = f"a channel value of {bits} bits holds at most {limit_of(bits)}"
        if not self.read_values:
            if limit_of(bits) < regions:
                problem = f"{reads} reads need values up to {regions}, and {holds}"
                raise OptionError("reads", f"{problem}; raise {named('channel_bits')}")
        elif len(values := values_in(self.read_values)) != regions:
            wanted = f"{counted(regions, 'value')} for {named('reads', reads)}"
            raise OptionError("read_values", f"give {wanted}, not {len(values)}")
        elif values[-1] > limit_of(bits):
            raise OptionError("read_values", f"{holds}, not {values[-1]}")

    def may_be_narrow(self) -> bool:
        return super().may_be_narrow() and self.channel == "awgn"

    def decoder_name(self) -> str:
        name = super().decoder_name()
        return self.decoder or ("peeling" if (self.channel, name) == ("bec", "spa") else name)

    def setting_of(self, algorithm: Algorithm) -> Setting:
        width = BITS_PER_SYMBOL[self.modulation]
        if self.kind.takes_erasures:
            algorithm = replace(algorithm, arithmetic="exact")
        if self.read_values and algorithm.fixed and algorithm.decoder == "nms":
            # The step then changes nothing, so it must not keep results apart.
            algorithm = replace(algorithm, step=STEP)
        return Setting(
            self.channel,
            **asdict(algorithm),
            words=self.words,
            modulation=self.modulation,
            demapper=self.demapper if width > 2 else None,
            interleaver=self.interleaver if width > 1 and self.interleaver != "none" else None,
            counted=self.count,
            reads=self.reads or 1 if self.channel == "flash" else None,
            read_values=self.read_values,
            outer_t=self.outer_t or None,
        )

    def setting(self, code: "Code") -> Setting:
        """Return the setting for a code, or refuse a code that this link cannot serve."""
        from catalog.link.limits import check_setting

        setting = self.setting_of(self.algorithm_for(code))
        check_setting(code, setting)
        return setting

    def offset_at(self, rate: float) -> float:
        """Return the dB by which a point on this link's axis lies over the Eb/N0, at a rate."""
        return axis_offset(self.axis, rate, self.modulation)

    def stored_point(self, point: float, rate: float) -> float:
        """Return a point on this link's axis as it is simulated and stored, for a code's rate."""
        check_points(self.channel, [stored := shifted(point, -self.offset_at(rate))])
        return stored

    def link_values(self) -> dict[str, Any]:
        """Return the link's options alone, for another model to parse."""
        return self.model_dump(include=set(LinkOptions.model_fields))
