"""What `catalog choose` is asked, and the terms on which it then compares."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from catalog.base.options import Count, OptionError, Options, Rate, Seconds
from catalog.families.base import Size
from catalog.link.algorithm import MIN_SUM, Schedule
from catalog.link.channels import BITS_PER_SYMBOL, Modulation
from catalog.measures.error_rate.measure import ErrorRateMeasure
from catalog.store import ranking_queries
from catalog.store.reads import Row

# What hardware commonly runs. The message's errors count, since punctured parity never matters.
USUAL = {"decoder": "nms", "schedule": "layered", "iterations": 20, "count": "message"}
USUAL_FACTOR = 0.8125
# The options that name a column of a setting, where the two differ.
COLUMNS = {"count": "counted", "offset": "llr_offset", "order": "osd_order"}
OF_THE_DECODER = "decoder schedule iterations factor offset count channel_bits message_bits"


class ChoiceRequest(Options):
    """Rank the stored and standard codes near a size by the Eb/N0 that each needs."""

    bits: Size = Field(description="The bits sent in a frame, roughly.")
    rate: Rate = Field(description="The rate, roughly, as 0.75 or 3/4.")
    target_fer: float = Field(1e-3, ge=1e-12, le=0.1, description="The frame error rate wanted.")
    channel: Literal["awgn", "rayleigh"] = Field("awgn", description="The channel.")
    modulation: Modulation = Field("bpsk", description="With Gray labels.")
    count: Literal["code", "message"] | None = Field(
        None, description="The bits whose errors count."
    )
    decoder: Literal["spa", "nms", "oms", "ems"] | None = Field(
        None,
        description="What is not given is as most of these codes were measured; or else nms "
        f"{USUAL_FACTOR}, layered, 20 iterations, on the message.",
    )
    schedule: Schedule | None = Field(None, description="The order of updates.")
    iterations: Count | None = Field(None, description="The most iterations a frame.")
    factor: float | None = Field(None, description="Normalisation of nms or ems.")
    offset: float | None = Field(None, description="Offset of oms, in LLR.")
    channel_bits: int | None = Field(None, description="In fixed point, of a channel value.")
    message_bits: int | None = Field(None, description="In fixed point, of a check's message.")
    bits_within: float = Field(
        1.25, ge=1, le=1000, description="A code may be so many times as long, or as short."
    )
    rate_within: float = Field(0.04, ge=0, le=1, description="Its rate may differ by so much.")
    limit: int = Field(16, ge=1, le=1000, description="The most codes, beside the standards.")
    seconds: Seconds | None = Field(
        None, description="First measure what is missing, for up to this long."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 1 <= self.k < self.bits:
            raise OptionError("bits", f"{self.bits} at this rate leave no message, or no parity")
        self.usual_setting()
        return self

    @property
    def k(self) -> int:
        return round(self.bits * self.rate)

    @property
    def bit_range(self) -> tuple[float, float]:
        return self.bits / self.bits_within, self.bits * self.bits_within

    @property
    def rate_range(self) -> tuple[float, float]:
        return self.rate - self.rate_within - 1e-9, self.rate + self.rate_within + 1e-9

    def _given(self) -> dict[str, Any]:
        return self.model_dump(
            include={"channel", "modulation", *OF_THE_DECODER.split()}, exclude_none=True
        )

    def usual_setting(self) -> Row:
        given = self._given()
        values = USUAL | ({"decoder": "oms"} if "offset" in given else {}) | given
        values = {"factor": USUAL_FACTOR if values["decoder"] == "nms" else None} | values
        options = ErrorRateMeasure.parse(values | {"points": 0})
        return ranking_queries.plain(options.setting_of(options.algorithm()).as_row())

    def setting_among(self, measured: Sequence[tuple[Row, int]]) -> Row:
        """Of those that fit, the one with the most codes, and among equals the usual one."""
        usual, columns = self.usual_setting(), [COLUMNS.get(name, name) for name in self._given()]
        fitting = [
            (codes, setting == usual, setting)
            for setting, codes in measured
            if all(setting[column] == usual[column] for column in columns)
        ]
        return max(fitting, key=lambda one: one[:2])[2] if fitting else usual


@dataclass(frozen=True)
class Terms:
    """`floor_point` is None on a link that has no floor estimates."""

    setting: Row
    target_fer: float
    floor_point: float | None

    def options(self) -> dict[str, Any]:
        """Those of `simulate` and `floor` that come to this setting."""
        names = {column: option for option, column in COLUMNS.items()}
        given = ((key, value) for key, value in self.setting.items() if value is not None)
        return {names.get(key, key): value for key, value in given if key != "words"}

    def design_options(self) -> dict[str, Any]:
        """As near as `design` comes: BPSK on AWGN, in its own arithmetic."""
        own = self.options()
        decoder = own["decoder"] if own["decoder"] in MIN_SUM else "spa"
        names = ["schedule", "iterations", "count", *["factor"] * (decoder == "nms")]
        kept = {name: own[name] for name in names if name in own}
        return {"target_fer": self.target_fer, "decoder": decoder} | kept


def has_floors(setting: Row) -> bool:
    return setting["channel"] == "awgn" and BITS_PER_SYMBOL[setting["modulation"]] <= 2
