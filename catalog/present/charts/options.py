"""The options of `plot`. Neither Altair nor pandas loads with them."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, field_validator

from catalog.base.errors import InputError
from catalog.base.options import suggestion
from catalog.link.axis import AXIS_HELP, Axis
from catalog.measures.error_rate.curve import USUAL_FER
from catalog.present.charts.look import Look

# The limit curves by their names in the option `yardstick`, each with its label and dashes.
YARDSTICKS: dict[str, tuple[str, tuple[float, ...]]] = {
    "capacity": ("Capacity", (3, 3)),
    "sphere packing": ("Sphere-packing bound", (14, 4)),
    "normal approximation": ("Finite-length limit", ()),
    "union bound": ("Union bound", (7, 4)),
}
CHART_HELP = (
    "The chart to draw. For one or more codes: fer, ber and undetected (error rates), causes "
    "(what causes the floor), erasures (erasure decoding), weights (weight profile), girths "
    "(local girths), left-hand (left-hand girth) and cycles. For one code: degrees, matrix, "
    "codeword (a lightest one), traps (trapping sets by class), trap (the worst set) and exit "
    "(EXIT chart). For many codes: scatter, and families (the mean over each construction's "
    "seeds, against length)."
)


def _several(value: Any) -> Any:
    return [value] if isinstance(value, str) else [] if value is None else value


Several = Annotated[tuple[str, ...], BeforeValidator(_several)]


class ChartOptions(Look):
    """What a chart shows, beside how it looks."""

    setting: Several = Field(
        (),
        description="Draw the decoder settings whose names contain all of these words, as in "
        "'awgn nms'. The default is the setting that most of the codes share.",
    )
    axis: Axis = Field("ebn0", description=AXIS_HELP)
    yardsticks: bool = Field(
        True, description="Whether to draw limit curves beside the error rates."
    )
    yardstick: Several = Field(
        (),
        description="The limit curves to draw: capacity, sphere (the sphere-packing bound), "
        "normal (the normal approximation) or union (the union bound). The default is normal.",
    )
    x: str = Field(
        "bits",
        description="The quantity on the horizontal axis of the chart scatter: bits, rate, ebn0, "
        "fer, floor, girth, mean_local_girth, dmin_upper, dmin_lower, inefficiency, bec_threshold, "
        "awgn_threshold or edges.",
    )
    y: str = Field(
        "girth",
        description="The quantity on the vertical axis of the charts scatter and families, from "
        "the same list as --x.",
    )
    target_fer: float = Field(
        USUAL_FER, gt=0, lt=1, description="The frame error rate that the quantity ebn0 is for."
    )
    point: float | None = Field(
        None,
        description="The point that the quantity fer is for, in dB on the --axis or as a "
        "probability. The default is the one at which most codes have counted errors.",
    )
    floor_point: float | None = Field(
        None,
        description="The point that the quantity floor is for. The default is the one at "
        "which most codes have an estimate.",
    )
    study: str | None = Field(
        None,
        description="Draw only the codes of this study in the charts scatter and families. A "
        "recipe's study is named after its file, unless it has the key study.",
    )
    labels: dict[str, str] = Field(
        {},
        description="The text to show in the legend for a code or a quoted curve, as a dict by "
        "its name.",
    )

    @field_validator("yardstick")
    @classmethod
    def _whole_names(cls, given: tuple[str, ...]) -> tuple[str, ...]:
        names = {word: name for name in YARDSTICKS for word in (name, *name.split())}
        for word in {one.replace("-", " ") for one in given} - names.keys():
            raise InputError(f"there is no limit curve {word!r}; {suggestion(word, YARDSTICKS)}")
        return tuple(dict.fromkeys(names[one.replace("-", " ")] for one in given))
