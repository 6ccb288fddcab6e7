"""The limit curves that error rates are compared with: capacity, and finite-length bounds."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from catalog.link.axis import axis_offset
from catalog.link.channels import BITS_PER_SYMBOL, POINT_RANGES
from catalog.present import plain_words, wording
from catalog.present.charts.options import YARDSTICKS
from catalog.present.charts.sketch import Axis, Pen, Series
from catalog.present.charts.style import NEUTRAL, as_points, quiet
from catalog.present.wording import Row
from catalog.theory.finite_length_limits import (
    capacity_limit,
    normal_approximation,
    sphere_packing_bound,
)
from catalog.theory.union_bound import union_bound

USUAL = ("normal approximation",)
COLUMNS = ["code", "line", "modulation", "point", "value"]
# Codes share a limit curve if their lengths are within this ratio, and their rates this close.
LIKE_LENGTH, LIKE_RATE = 1.1, 0.015
# An opacity for each pair of code size and signalling. With more pairs than these, only the union
# bounds are drawn. On flash, 1, 3 and 7 reads can each have a limit.
OPACITIES, FLASH_OPACITIES = (0.35, 0.16), (0.2, 0.4, 0.65)


class Signalling(NamedTuple):
    """What a limit depends on beside the channel and the size. Only flash has `reads`."""

    modulation: str
    reads: int | None = None

    @property
    def key(self) -> str:
        """Its text in the chart's table."""
        return str(self) if self.reads else self.modulation

    def __str__(self) -> str:
        return plain_words.signalling(*self)


def _curve_points(
    code: Row, channel: str, signalling: Signalling, grid: list[float], name: str, y_min: float
) -> Iterator[tuple[float, Any]]:
    """Yield the (channel parameter, error rate) points of one limit curve, if it applies.

    Capacity is a vertical line from `y_min` up. The sphere-packing and union bounds apply only to
    modulations that treat each bit as BPSK does, and not to flash.
    """
    sizes = (channel, code["bits"], round(code["bits"] * code["rate"]), grid)
    modulation = signalling.modulation
    is_binary = modulation == "bpsk" or (modulation, channel) == ("qpsk", "awgn")
    is_binary &= channel != "flash"
    if name == "capacity":
        limit = capacity_limit(channel, code["rate"], *signalling)
        yield from ((limit, y_min), (limit, 1))
    elif name == "normal approximation":
        yield from zip(grid, normal_approximation(*sizes, *signalling), strict=True)
    elif name == "sphere packing" and is_binary and channel != "rayleigh":
        yield from zip(grid, sphere_packing_bound(*sizes), strict=True)
    elif name == "union bound" and is_binary and (profile := wording.sent_profile(code)):
        yield from ((point, union_bound(channel, profile, code["rate"], point)) for point in grid)


def _representatives(codes: Sequence[Row]) -> list[Row]:
    """Return one code for each group of similar length and rate.

    It is the longest of the lowest rate, whose limit is lowest.
    """
    found: list[Row] = []
    for code in sorted(codes, key=lambda code: (round(code["rate"], 2), -code["bits"])):
        if not any(
            1 / LIKE_LENGTH <= code["bits"] / one["bits"] <= LIKE_LENGTH
            and abs(code["rate"] - one["rate"]) <= LIKE_RATE
            for one in found
        ):
            found.append(code)
    return found


@dataclass(frozen=True)
class LimitCurves:
    """The limit curves of one error-rate chart, for its codes, channel and signallings."""

    codes: Sequence[Row]
    channel: str
    signallings: Sequence[Signalling]
    axis: str | None

    @classmethod
    def of(
        cls,
        codes: Sequence[Row],
        data: pd.DataFrame,
        channel: str,
        settings: Iterable[Row],
        axis: str | None,
    ) -> Self:
        """Return the limit curves for those of the codes that have points in `data`."""
        drawn = [one for one in codes if one["name"] in set(data["code"]) and 0 < one["rate"] < 1]
        # A quoted curve may have a modulation that is unknown here.
        kinds = [Signalling(one) for one in data["modulation"].unique() if one in BITS_PER_SYMBOL]
        if channel == "flash":
            kinds = sorted({Signalling("bpsk", int(one["reads"])) for one in settings})
        return cls(drawn, channel, kinds, axis)

    @property
    def are_too_many(self) -> bool:
        """Whether there are more pairs of code size and signalling than can be drawn apart."""
        return len(_representatives(self.codes)) * len(self.signallings) > len(self._opacities)

    @property
    def _opacities(self) -> Sequence[float]:
        return FLASH_OPACITIES if self.channel == "flash" else OPACITIES

    def _offset(self, code: Row, signalling: Signalling) -> float:
        return axis_offset(self.axis, code["rate"], signalling.modulation)

    def capacities(self) -> list[float]:
        """Return the channel parameter at capacity for each pair of code size and signalling."""
        return [
            capacity_limit(self.channel, code["rate"], *own) + self._offset(code, own)
            for code, own in product(_representatives(self.codes), self.signallings)
        ]

    def table(
        self, wanted: Collection[str], x_values: Sequence[float], y_min: float
    ) -> pd.DataFrame:
        """Return the points of the wanted curves over the range of `x_values`, in COLUMNS.

        On flash, the column `modulation` has the number of reads in words.
        """
        sizes, rows = _representatives(self.codes), []
        low, high = POINT_RANGES[self.channel]
        grid = np.linspace(max(min(x_values), low), min(max(x_values), high), 60)
        for name in wanted:
            for code, own in product(
                self.codes if name == "union bound" else sizes, self.signallings
            ):
                owner = code["name"] if name == "union bound" or len(sizes) > 1 else ""
                offset = self._offset(code, own)
                stored = (grid - offset).clip(low, high).tolist()
                points = _curve_points(code, self.channel, own, stored, name, y_min)
                rows += [(owner, name, own.key, point + offset, fer) for point, fer in points]
        return pd.DataFrame(rows, columns=COLUMNS)

    def _label(self, name: str, code: Row, signalling: Signalling) -> str:
        size = f" ({code['bits']}, {round(code['bits'] * code['rate'])})"
        link = f", {signalling}" * (len(self.signallings) > 1)
        return YARDSTICKS[name][0] + size * (len(_representatives(self.codes)) > 1) + link

    def series(
        self, wanted: Collection[str], x: Axis, y: Axis, pens: dict[str, Pen]
    ) -> Iterator[Series]:
        """Yield a series for each wanted curve that passes through the plot area."""
        wanted = [name for name in wanted if name == "union bound" or not self.are_too_many]
        table, sizes = self.table(wanted, x.limits, y.limits[0]), _representatives(self.codes)
        by_key = {one.key: one for one in self.signallings}
        kinds = [(code["name"], own) for code, own in product(sizes, by_key)]
        for (name, owner, own), line in table.groupby(["line", "code", "modulation"], sort=False):
            points = as_points(line[line["value"] > y.limits[0] / 1e6], "point", "value")
            if not (points["y"].between(*y.limits) & points["x"].between(*x.limits)).any():
                continue
            label, dash = YARDSTICKS[str(name)]
            if name == "union bound":
                yield Series(label, points, quiet(pens[str(owner)].colour, dash, 0.25))
            else:
                code = next(one for one in sizes if owner in ("", one["name"]))
                pen = quiet(NEUTRAL, dash, self._opacities[kinds.index((code["name"], str(own)))])
                yield Series(self._label(str(name), code, by_key[str(own)]), points, pen)
