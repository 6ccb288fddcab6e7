"""A chart of lines and marks, before it is drawn by Vega-Lite or by pgfplots."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Self

import numpy as np
import pandas as pd

from catalog.base.options import OptionError
from catalog.present import plain_words
from catalog.present.charts.look import Look

# The share of the data's range that an axis adds at each end, and about the most ticks it has.
MARGIN, MOST_TICKS = 0.04, 9
ROUND_NUMBERS = [factor * 10**power for power in range(20) for factor in (1, 2, 5)]
Scale = Literal["linear", "whole", "log", "powers"]


@dataclass(frozen=True)
class Pen:
    """The style of a line and its marks.

    Sizes are in points, at a text size of 12. With a width of 0 there is no line.
    """

    colour: str
    width: float = 1.6
    dash: tuple[float, ...] = ()
    opacity: float = 1
    marker: str | None = None
    is_hollow: bool = False
    radius: float = 3.6


@dataclass(frozen=True, eq=False)
class Series:
    """One curve or set of points, drawn with one pen.

    `data` has the columns x and y, and for an interval low and high. With `text` the points are
    labelled. Its other columns are shown on hovering, and `code` is what a point links to.

    `nudge` moves the marks sideways by so many points.
    """

    name: str
    data: pd.DataFrame
    pen: Pen
    interval: Literal["bars", "band"] | None = None
    has_steps: bool = False
    nudge: float = 0


class Key(NamedTuple):
    """One entry of the legend."""

    label: str
    pen: Pen


@dataclass(frozen=True)
class Axis:
    """An axis with its title and range.

    The scale `whole` is linear with ticks at integers. `powers` and `log` are both logarithmic, and
    label their ticks as powers of ten and as plain numbers.
    """

    title: str
    limits: tuple[float, float]
    scale: Scale = "linear"

    @classmethod
    def around(cls, title: str, values: Iterable[float], scale: Scale = "linear") -> Self:
        """Return an axis that spans the values, with a margin or out to whole powers of ten."""
        known = np.array(list(values), float)
        known = known[known > 0] if scale in ("log", "powers") else known[np.isfinite(known)]
        low, high = float(known.min()), float(known.max())
        if scale == "powers":
            first, last = math.floor(math.log10(low) + 1e-9), math.ceil(math.log10(high) - 1e-9)
            return cls(title, (float(f"1e{min(first, last - 1)}"), float(f"1e{last}")), scale)
        if scale == "log":
            margin = max((high / low) ** MARGIN, 1.15)
            return cls(title, (low / margin, high * margin), scale)
        margin = MARGIN * (high - low) or 0.1 * abs(high) or 1
        margin = max(margin, 0.5) if scale == "whole" else margin
        return cls(title, (low - margin, high + margin), scale)

    @property
    def is_logarithmic(self) -> bool:
        return self.scale in ("log", "powers")

    def share(self, value: float) -> float:
        """Return how far along the axis a value lies, from 0 to 1."""
        low, high, at = (np.log if self.is_logarithmic else np.array)([*self.limits, value])
        return float((at - low) / (high - low))

    def side_of(self, value: float) -> str:
        """Return how to align a text at this value, so that it stays inside the plot area."""
        share = self.share(value)
        return "left" if share < 0.15 else "right" if share > 0.85 else "center"

    def ticks(self) -> dict[float, str]:
        """Return the ticks with their labels. A linear axis returns none: the renderer chooses."""
        low, high = self.limits
        if self.scale == "whole":
            step = next(one for one in ROUND_NUMBERS if (high - low) / one < MOST_TICKS)
            values = range(math.ceil(low / step) * step, math.floor(high) + 1, step)
            return {value: f"{value:,}" for value in values}
        if not self.is_logarithmic:
            return {}
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        every = 1 + len(powers) // (MOST_TICKS + 4)
        for factors in ((1,), (1, 2, 5), (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9)):
            found = [float(f"{one}e{at}") for at in powers if not at % every for one in factors]
            found = [value for value in found if low <= value <= high]
            if len(found) >= (2 if self.scale == "powers" else 3):
                break
        label = plain_words.power if self.scale == "powers" else "{:,.10g}".format
        return {value: label(value) for value in found}

    def changed(self, option: str, title: str | None, limits: tuple[float, float] | None) -> Self:
        """Return the axis with the user's title and limits, if given. An error names `option`."""
        if limits and self.is_logarithmic and limits[0] <= 0:
            raise OptionError(option, "this axis is logarithmic, so its limits must be above 0")
        return replace(
            self, title=self.title if title is None else title, limits=limits or self.limits
        )


@dataclass(frozen=True)
class Sketch:
    """A chart of lines and marks, independent of its renderer.

    Earlier series lie under later ones. `keys` are the entries of its one legend.
    """

    x: Axis
    y: Axis
    series: Sequence[Series]
    keys: Sequence[Key] = field(default_factory=list)

    def styled(self, look: Look) -> Self:
        """Return the chart with the user's axis labels, limits and choice of no legend applied."""
        return replace(
            self,
            x=self.x.changed("x_limits", look.x_label, look.x_limits),
            y=self.y.changed("y_limits", look.y_label, look.y_limits),
            keys=[] if look.legend == "none" else self.keys,
        )


def legend_columns(keys: Sequence[Key], look: Look, width: float) -> int:
    """Return the legend's number of columns: as many as fit in `width` if it is above or below."""
    if look.legend not in ("bottom", "top"):
        return 1
    fitting = (
        count for count in range(len(keys), 0, -1) if legend_width(keys, look, count) <= width
    )
    return next(fitting, 1)


def legend_width(keys: Sequence[Key], look: Look, columns: int) -> float:
    """Estimate the width in points of a legend whose entries fill so many columns row by row.

    A letter is taken to be about half as wide as it is high.
    """
    longest = (max(len(key.label) for key in keys[first::columns]) for first in range(columns))
    return sum(0.52 * letters + 3.8 for letters in longest) * look.text_size
