"""What the measures of error rates share: the link's options, and the points to measure at."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from catalog.base.errors import InputError
from catalog.base.options import OptionError
from catalog.link.channels import check_points
from catalog.link.fixed_point import FixedPoint
from catalog.link.options import Arithmetic, LinkOptions
from catalog.measures.base import Measure
from catalog.measures.error_rate.points import parse_points

Points = Annotated[tuple[float, ...], BeforeValidator(parse_points)]
POINTS_HELP = (
    "The channel points: Eb/N0 in dB, or on the BSC and the BEC a probability. Give a list such "
    "as 1,2.5, or start:step:end as in 1:0.5:3."
)


class LinkMeasure(LinkOptions, Measure):
    """A measure that sends frames over a link, at some points."""

    points: Points = Field(description=POINTS_HELP)

    @model_validator(mode="after")
    def _check_points(self) -> Self:
        try:
            check_points(self.channel, self.points)
        except InputError as error:
            raise OptionError("points", str(error)) from None
        return self

    def check_field(self, q: int) -> None:
        self.algorithm().check_field(q)


class FixedPointOptions(LinkMeasure):
    """The options of the commands that are only about fixed point."""

    decoder: Literal["nms", "oms"] | None = Field(
        None, description="The decoder: nms (normalised min-sum) or oms (offset min-sum)."
    )
    arithmetic: Arithmetic = Field(
        "auto",
        description="The decoder's number format. With auto it is int8, unless a width needs "
        "int16.",
    )

    def fixed_point(self) -> FixedPoint | None:
        posterior = 16 if self.arithmetic == "int16" else None
        return super().fixed_point() or FixedPoint.completed(None, None, posterior, None)
