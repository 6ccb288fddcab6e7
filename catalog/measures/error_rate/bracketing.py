"""Choose the points that close in on a target FER.

The next step follows from the counts alone, so a search resumes, and repeats on any cores.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from catalog.link.channels import GAUSSIAN, LEAST_PROBABILITY, POINT_RANGES

# A probe, a short run, stops at this many errors, or at the frames that give as many at the target.
PROBE_ERRORS = 16
# A point without errors is under the target once the target FER would have given it this many.
# By the rule of three, that is 95% certain.
CONVINCING_ERRORS = 3
# The last two points aim at AIM_FACTOR times over and under the target FER, and their FERs may
# differ by a factor of WIDEST at most.
AIM_FACTOR, WIDEST = 1.6, 6
# One step aims to lower the FER by at most this factor, and moves by at most this many dB.
MAX_FER_FALL, MAX_STEP_DB = 40, 4


class Tally(NamedTuple):
    """The frame errors and the frames that were counted at one point."""

    errors: int
    frames: int

    @property
    def fer(self) -> float:
        return self.errors / self.frames


class SampleRequest(NamedTuple):
    """A request to sample a point until it has `errors` errors or `frames` frames in all."""

    point: float
    errors: float
    frames: float


@dataclass(frozen=True)
class Bracketing:
    """The rule that chooses points until two close ones lie on either side of a target FER.

    It works on a level in dB that rises as the channel gets better. `errors` is the number of
    errors to count at each of the two.
    """

    channel: str
    target: float
    errors: int

    def level(self, point: float) -> float:
        """Return a point's level: its Eb/N0, or -10 log10 of a probability."""
        return point if self.channel in GAUSSIAN else -10 * math.log10(point or LEAST_PROBABILITY)

    def probe(self, level: float) -> SampleRequest:
        """Return the request for a short run at this level, rounded and in the channel's range."""
        low, high = POINT_RANGES[self.channel]
        if self.channel in GAUSSIAN:
            point = round(level, 3) + 0.0
        else:
            point = float(f"{max(10 ** (-level / 10), LEAST_PROBABILITY):.4g}")
        return self._probe_at(float(min(max(point, low), high)))

    def _probe_at(self, point: float) -> SampleRequest:
        return SampleRequest(point, PROBE_ERRORS, math.ceil(PROBE_ERRORS / self.target))

    def _extrapolated_level(self, points: list[float], curve: Mapping[float, Tally]) -> float:
        """Return the next level to probe, when the FER at all these points is over the target.

        It continues the slope of the last two points.
        """
        last, fer = self.level(points[-1]), curve[points[-1]].fer
        if len(points) == 1:
            return last + 0.5
        last_step = last - self.level(points[-2])
        slope = max(math.log(curve[points[-2]].fer / fer) / last_step, 1e-9)
        fall = math.log(min(fer * AIM_FACTOR / self.target, MAX_FER_FALL))
        return last + max(min(fall / slope, max(1.5 * last_step, 0.5), MAX_STEP_DB), 0.002)

    def _share_of_interval(self, over: Tally, under: Tally) -> float:
        """Return where to probe between two points around the target, from 0 at `over` to 1.

        It aims to replace the point that is farther from the target.
        """
        if not under.errors:
            return 0.5
        is_high = over.fer / self.target > self.target / under.fer
        aim = (
            min(self.target * AIM_FACTOR, math.sqrt(self.target))
            if is_high
            else self.target / AIM_FACTOR
        )
        return math.log(over.fer / aim) / math.log(over.fer / under.fer)

    def requests(self, curve: Mapping[float, Tally]) -> Iterator[SampleRequest]:
        """Yield the points to sample, the most urgent first.

        The search is over when none of them asks for more than it has.
        """
        informative = (
            point
            for point, one in curve.items()
            if one.errors or one.frames * self.target >= CONVINCING_ERRORS
        )
        points = sorted(informative, key=self.level)
        start = next((at for at, one in enumerate(points) if curve[one].fer >= self.target), None)
        if start is None:
            if points:
                yield self._probe_at(points[0])
                yield self.probe(self.level(points[0]) - min(0.5 * len(points), MAX_STEP_DB))
            return
        points = points[start:]
        end = next((at for at, one in enumerate(points) if curve[one].fer < self.target), None)
        if end is None:
            yield self._probe_at(points[-1])
            yield self.probe(self._extrapolated_level(points, curve))
            return
        pair = points[end - 1 : end + 1]
        yield from map(self._probe_at, pair)
        (over, under), (worse, better) = (curve[one] for one in pair), map(self.level, pair)
        if over.fer > WIDEST * under.fer:
            yield self.probe(worse + self._share_of_interval(over, under) * (better - worse))
        for point in pair:
            yield SampleRequest(
                point, self.errors, math.ceil(2 * WIDEST * self.errors / self.target)
            )
