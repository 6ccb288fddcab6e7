"""What `catalog choose` is asked."""

from typing import Self

from pydantic import Field, model_validator

from catalog.base.options import OptionError, Rate, Seconds
from catalog.families.base import Size
from catalog.link.request import LinkRequest
from catalog.measures.error_rate.curve import USUAL_FER


class ChoiceRequest(LinkRequest):
    """Rank the stored and standard codes near a size by the Eb/N0 that each needs.

    Options of the link that you leave out default to the setting that most of these codes were
    measured with, or else to nms, layered, 20 iterations, with errors in the message. Measuring
    gives each code its best factor or offset, unless you give one.
    """

    bits: Size = Field(description="The bits sent in a frame, roughly.")
    rate: Rate = Field(description="The rate, roughly, as 0.75 or 3/4.")
    target_fer: float = Field(
        USUAL_FER, ge=1e-12, le=0.1, description="The frame error rate wanted."
    )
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
