"""One code's error rates under one setting, and what they say about a target FER."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from catalog.link.axis import axis_offset, shifted
from catalog.link.channels import GAUSSIAN, quality
from catalog.measures.error_rate import operating_point as points
from catalog.measures.error_rate.operating_point import CurvePoint, OperatingPoint

USUAL_FER = 1e-3


def _columns(names: Sequence[str], values: Sequence[Any] | None) -> dict[str, Any]:
    return dict(zip(names, values or [None] * len(names), strict=False))


@dataclass(frozen=True)
class Curve:
    """The counts and floor estimates of a code, with the FER that is asked about.

    `setting` is a comparable one (see `link.request`), with this curve's own factor or offset.
    It `is_bundled` if it was read from the bundled catalog. Its points are on the `axis`, where
    they lie `offset` dB over the stored ones.
    """

    setting: dict[str, Any]
    target_fer: float
    counts: Sequence[CurvePoint] = ()
    floors: Sequence[CurvePoint] = ()
    is_bundled: bool = False
    axis: str = "ebn0"
    offset: float = 0

    def on_esn0(self, rate: float) -> Self:
        """Return a curve of stored points with Es/N0 in their place, given the code's rate."""
        offset = axis_offset("esn0", rate, self.setting["modulation"])
        counts, floors = (
            [one._replace(point=shifted(one.point, offset)) for one in own]
            for own in (self.counts, self.floors)
        )
        return replace(self, counts=counts, floors=floors, axis="esn0", offset=offset)

    @property
    def channel(self) -> str:
        return str(self.setting["channel"])

    @cached_property
    def required(self) -> OperatingPoint | None:
        """The point at which the code meets the target."""
        return points.operating_point(self.counts, self.floors, self.target_fer, self.channel)

    @property
    def confirmed(self) -> OperatingPoint | None:
        """The same, if it is counted or rests on confirmed estimates. Only this ranks a code."""
        return self.required if self.required and self.required.confirmed else None

    def next_floor_point(self) -> float | None:
        """Return where a floor estimate would do most for the answer."""
        return points.next_floor_point(self.counts, self.floors, self.target_fer, self.channel)

    def useful_fers(self, point: float) -> tuple[float, float]:
        """Return the range of FERs in which an estimate at a point is worth confirming."""
        return points.useful_fers(self.counts, self.floors, self.target_fer, point, self.channel)

    def floor_at(self, point: float | None) -> CurvePoint | None:
        """Return the floor's estimate at a point, if there is one."""
        return next((one for one in self.floors if one.point == point and one.fer), None)

    def floor_columns(self, point: float | None) -> dict[str, Any]:
        """Return the floor's estimate at one point, as the columns of a row."""
        found = self.floor_at(point)
        row = _columns(("floor_point", "floor", "floor_low", "floor_high"), found)
        row |= {"floor_point": point, "floor_doubts": list(found.doubts) if found else []}
        return row | {"floor_at_least": found and found.at_least}

    def ebn0_columns(self) -> dict[str, float | None]:
        """Return the answer as an Eb/N0, which only the Gaussian channels have."""
        found = self.required if self.channel in GAUSSIAN else None
        ends = found and [point - self.offset for point in found[:3]]
        return _columns(("ebn0", "ebn0_low", "ebn0_high"), ends)

    def gain_columns(self, rival: Self | None) -> dict[str, Any]:
        """Return how much worse a channel this curve tolerates than its rival: in dB, or as a
        difference of probabilities."""
        ours, theirs, gain = self.confirmed, rival and rival.confirmed, None
        if ours and theirs:
            gain = theirs.minus(ours) if self.channel in GAUSSIAN else ours.minus(theirs)
        return _columns(("gain", "gain_low", "gain_high", "gain_estimated"), gain)

    def rank(self, cautiously: bool = False) -> tuple[int, float]:
        """Return a key that sorts better curves first, by their answer or its worse end.

        Curves without a confirmed answer follow, in the order that their evidence suggests.
        """
        if found := self.confirmed:
            ends = found[1:3] if cautiously else found[:1]
            return 0, max(quality(self.channel, point) for point in ends)
        if self.required:
            return 1, quality(self.channel, self.required.point)
        if waterfall := points.counted_waterfall(self.counts, self.channel):
            return 2, waterfall.snr_for(self.target_fer)
        return 3, min((one.high for one in self.counts), default=math.inf)

    def as_row(self) -> dict[str, Any]:
        """Return the point needed for the target FER, as the columns that every command gives."""
        names = ("point", "point_low", "point_high", "estimated", "confirmed")
        row = {"target_fer": self.target_fer} | _columns(names, self.required)
        failing = points.last_failing_point(self.counts, self.target_fer, self.channel)
        row |= {"fails_at": failing, "setting": self.setting}
        return row if self.axis == "ebn0" else row | {"axis": self.axis}


def best_of(curves: Iterable[Curve]) -> Curve:
    """Return the best of a code's curves, such as those for different factors.

    The worse end of the interval decides, so that luck on a few errors does not win.
    """
    return min(curves, key=lambda curve: curve.rank(cautiously=True))
