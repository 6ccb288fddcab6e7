"""The options of a search that can minimise an error rate."""

from typing import Any, Self

from pydantic import Field, model_validator

from catalog.base.errors import InputError
from catalog.base.options import OptionError
from catalog.core.code import Code
from catalog.link.channels import check_points
from catalog.link.options import LinkOptions
from catalog.link.request import LinkRequest
from catalog.measures.error_rate.counts import ErrorCounts
from catalog.measures.error_rate.intervals import interval
from catalog.measures.error_rate.measure import ErrorRateMeasure
from catalog.measures.error_rate.sampling import Budget, Sampling
from catalog.measures.jobs import run_here
from catalog.search.study import SearchOptions

# The objectives that are taken at one point, and all those that decode.
AT_A_POINT, DECODING = ("fer", "floor"), ("fer", "floor", "ebn0")
# The first release took these options with any objective, and put the first three in every key.
_RELEASED = ("decoder", "schedule", "iterations", "factor", "count")


class FerOptions(SearchOptions, LinkRequest):
    """A search's link and point. Subclasses have the options `objective` and `q`."""

    point: float | None = Field(
        None,
        description="The channel point for an objective that is taken at one point, such as fer. "
        "It is in dB on the --axis, or on the BSC, the BEC and flash a probability.",
    )

    def link_defaults(self) -> dict[str, Any]:
        return {}

    @model_validator(mode="after")
    def _check_point(self) -> Self:
        objective, link = vars(self)["objective"], self.link()
        if (objective in AT_A_POINT) != (self.point is not None):
            need = "needs an" if self.point is None else "takes no"
            raise OptionError("point", f"the objective {objective} {need} Eb/N0")
        for option in self.given().keys() - _RELEASED if objective not in DECODING else ():
            raise OptionError(option, f"the objective {objective} sends nothing over a link")
        if self.wants_best and objective not in ("ebn0", "floor"):
            raise OptionError(
                "factor", "the value best applies only to a design with the objective ebn0 or floor"
            )
        try:
            check_points(link.channel, [self.point or 0])
        except InputError as error:
            raise OptionError("point", str(error)) from None
        link.algorithm().check_field(vars(self)["q"])
        return self

    def as_dict(self) -> dict[str, Any]:
        """Return the options as released keys have them: later ones only where they differ."""
        link, values = self.link(), super().as_dict()
        for option, value in self.given().items():
            if option not in _RELEASED and value == LinkOptions.model_fields[option].default:
                del values[option]
        always = link.model_dump(include={"schedule", "iterations"})
        return values | always | {"decoder": link.decoder_name()}

    def simulation(self, **more: Any) -> ErrorRateMeasure:
        """Return the options of `simulate` for this link and point."""
        values = {"points": self.point, "seed": self.seed} | more
        return ErrorRateMeasure.parse(self.link().link_values() | values)

    def counted_fer(self, code: Code, seed: int, budget: Budget) -> tuple[float, float]:
        """Return a code's FER at the point, and the upper end of its interval.

        The FER has one error more than was seen, so that a short clean run does not look perfect.
        """
        link = self.link()
        start = ErrorCounts(link.setting(code), link.stored_point(self.point or 0, code.rate), seed)
        run_here([sampling := Sampling(code, start, budget)])
        errors, frames = sampling.counts.frame_errors, sampling.counts.frames
        return (errors + 1) / (frames + 1), interval(errors, frames)[1]
