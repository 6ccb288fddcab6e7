"""How a figure is to look: its texts, limits, fonts, legend and size."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from catalog.base.errors import InputError
from catalog.base.options import Options
from catalog.base.phrasing import printable

POINTS_PER = {"pt": 1, "in": 72, "cm": 72 / 2.54, "mm": 72 / 25.4}
# Of an IEEE two-column page.
NAMED_WIDTHS = {"column": "3.5in", "page": "7.16in"}
LEAST_POINTS, MOST_POINTS = 100, 4000
# The plot area's default size in points, and its height over the width at a true width.
PLOT_WIDTH, PLOT_HEIGHT, ASPECT = 480, 340, 0.62
SCREEN_FONT_SIZE, PRINT_FONT_SIZE = 12, 8
Place = Literal[
    "bottom", "top", "right", "top-right", "top-left", "bottom-right", "bottom-left", "none"
]


def _limits(value: Any) -> Any:
    return re.split(r"\s*[,:]\s*", value.strip()) if isinstance(value, str) else value


def _points(size: int | str) -> float:
    """Convert a size such as 480, "88mm" or "column" to points, refusing one out of range."""
    text = NAMED_WIDTHS.get(str(size), str(size))
    found = re.fullmatch(r"(\d{1,6}(?:\.\d*)?) ?(pt|in|cm|mm)?", text)
    if not found:
        raise InputError(f"give points, a length such as 88mm or 3.5in, column or page, not {size}")
    points = float(found[1]) * POINTS_PER[found[2] or "pt"]
    if not LEAST_POINTS <= points <= MOST_POINTS:
        raise InputError(f"it must come to {LEAST_POINTS} to {MOST_POINTS} points, not {points:g}")
    return points


Limits = Annotated[tuple[float, float] | None, BeforeValidator(_limits)]


class Look(Options):
    """The options of a figure's appearance."""

    title: str | None = Field(
        None, description="The title above the figure. There is none by default."
    )
    x_label: str | None = Field(
        None, description="The label of the horizontal axis, in place of the chart's own."
    )
    y_label: str | None = Field(
        None, description="The label of the vertical axis, in place of the chart's own."
    )
    x_limits: Limits = Field(
        None,
        description="The range of the horizontal axis, as in 1,3.5. By default it fits the data.",
    )
    y_limits: Limits = Field(
        None,
        description="The range of the vertical axis, as in 1e-8,1. By default it fits the data.",
    )
    legend: Place = Field(
        "bottom", description="Where the legend goes. The four corners are inside the axes."
    )
    font: str | None = Field(
        None,
        description="The name of an installed font, or serif. Output for pgfplots always uses the "
        "document's font.",
    )
    font_size: float | None = Field(
        None,
        ge=4,
        le=72,
        description=f"The size of the text in points. The default is {SCREEN_FONT_SIZE}, or "
        f"{PRINT_FONT_SIZE} if --width is a printed width.",
    )
    width: int | str = Field(
        PLOT_WIDTH,
        description="The printed width of the whole figure: column (3.5 in), page (7.16 in), or a "
        "length such as 88mm. A bare number is the width of the plot area alone, in points.",
    )
    height: int | str | None = Field(
        None,
        description="The height of the plot area, in points or as a length such as 50mm. The "
        f"default is {PLOT_HEIGHT} points, or in proportion to a printed width.",
    )

    @field_validator("title", "x_label", "y_label", "font")
    @classmethod
    def _printable(cls, text: str | None) -> str | None:
        return text and printable(text)

    @field_validator("width", "height")
    @classmethod
    def _is_a_size(cls, size: int | str | None) -> int | str | None:
        if size is not None:
            _points(size)
        return size

    @field_validator("x_limits", "y_limits")
    @classmethod
    def _rise(cls, limits: tuple[float, float] | None) -> tuple[float, float] | None:
        if limits and limits[0] >= limits[1]:
            raise InputError("give the lower limit first, and then the upper limit")
        return limits

    @property
    def is_true_size(self) -> bool:
        """Whether `width` is the printed width of the whole figure, not of the plot area."""
        return not re.fullmatch(r"[\d.]+", str(self.width))

    @property
    def size(self) -> tuple[float, float]:
        """The width and the height, in points."""
        width = _points(self.width)
        usual = round(ASPECT * min(width, 400)) if self.is_true_size else PLOT_HEIGHT
        return width, usual if self.height is None else _points(self.height)

    @property
    def text_size(self) -> float:
        return self.font_size or (PRINT_FONT_SIZE if self.is_true_size else SCREEN_FONT_SIZE)
