"""What the measures of error rates share: the link's options, and the points to measure at."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from catalog.base.errors import InputError
from catalog.base.options import OptionError
from catalog.core.code import Code
from catalog.link.channels import check_points
from catalog.link.decoder_options import FixedPointDecoder
from catalog.link.options import LinkOptions
from catalog.measures.base import Measure
from catalog.measures.error_rate.points import parse_points

Points = Annotated[tuple[float, ...], BeforeValidator(parse_points)]
POINTS_HELP = (
    "The channel points: Eb/N0 in dB, or Es/N0 if that is the --axis. On the BSC and the BEC they "
    "are probabilities, and on flash raw bit error rates. Give a list such as 1,2.5, or "
    "start:step:end as in 1:0.5:3."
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

    def stored_points(self, code: Code) -> list[float]:
        """Return the points as they are simulated and stored for a code."""
        return [self.stored_point(point, code.rate) for point in self.points]

    def check_field(self, q: int) -> None:
        self.algorithm().check_field(q)


class FixedPointOptions(FixedPointDecoder, LinkMeasure):
    """The options of the commands that are only about fixed point."""
