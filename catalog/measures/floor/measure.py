"""The options of `floor`."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, Self

from pydantic import Field, model_validator

from catalog.base.options import OptionError, Seconds, Seed
from catalog.base.seeds import DEFAULT_SEED
from catalog.core.code import Code
from catalog.link.setting import has_floor_estimates
from catalog.measures.base import Allowance, Outcome, Subject
from catalog.measures.error_rate.setting import LinkMeasure
from catalog.measures.floor.estimate import Estimate
from catalog.measures.floor.estimation import Estimation
from catalog.measures.floor.record import Floors, Run
from catalog.measures.floor.standing import CAUTIONS, doubts
from catalog.measures.jobs import Job

SECONDS_PER_POINT = 10
# Classes under this share of a run's estimate are not kept.
LEAST_SHARE = 0.001


class FloorMeasure(LinkMeasure):
    """Estimate error rates too low to count, and find the sets that cause them."""

    records = (Floors,)
    refused = (("words", "a floor shifts the noise around the all-zero word"),)

    seconds: Seconds | None = Field(
        None, description="Time for all the points, on all cores (10 for each)."
    )
    seed: Seed = DEFAULT_SEED

    @model_validator(mode="after")
    def _check_noise(self) -> Self:
        if not has_floor_estimates(self.channel, self.modulation):
            raise OptionError(
                "channel" if self.channel == "rayleigh" else "modulation",
                "a floor moves the noise of single bits, which needs bpsk or qpsk and no fading",
            )
        if self.channel != "awgn" and not all(1e-15 <= point < 1 - 1e-6 for point in self.points):
            raise OptionError("points", "a floor needs a probability from 1e-15 to under 1")
        return self

    def jobs(self, subject: Subject) -> list[Job]:
        if subject.code.repeated and self.channel != "awgn":
            raise OptionError("channel", "a code with repeated bits has a floor only on awgn")
        return [_Floor(subject, self)]

    def cautions(self, code: Code, row: Mapping[str, Any]) -> Iterator[str]:
        for floor in filter(self.setting(code).is_that_of, row["error_floors"]):
            if floor["point"] in self.points:
                yield from (f"at {floor['point']:g}, {CAUTIONS[doubt]}" for doubt in doubts(floor))

    def result(self, outcome: Outcome) -> Any:
        return outcome.frame_with("floor_shares")


class _Floor(Estimation):
    def __init__(self, subject: Subject, options: FloorMeasure) -> None:
        setting, points = options.setting(subject.code), options.points
        self.each = (options.seconds or SECONDS_PER_POINT * len(points)) / len(points)
        # The best channel first: its few harmful sets still matter at the next point.
        super().__init__(
            subject, setting, sorted(points, reverse=setting.channel == "awgn"), options.seed, 0
        )
        self.exclusive_key = (subject.code.id, "floor", setting)

    def allowance(self, point: float) -> Allowance:
        """A build counts a point's time once it is all spent, since learning cannot resume."""
        return Allowance(self.subject, self.each, "floor", self.setting.as_key(), point, self.seed)

    def start(self) -> None:
        self.points = [point for point in self.points if self.allowance(point).seconds > 0]
        self.seconds, self.finished = self.each * len(self.points), not self.points

    def run_number(self, point: float) -> int:
        runs = self.subject.known(Floors).runs
        return max(
            (run.number + 1 for run in runs if run[:3] == (self.setting, point, self.seed)),
            default=0,
        )

    def keep(self, estimate: Estimate) -> None:
        least = LEAST_SHARE * estimate.weight
        causes = {name: cause for name, cause in estimate.causes.items() if cause.weight >= least}
        run = Run(self.setting, self.point, self.seed, self.run)
        self.subject.add(Floors({run: replace(estimate, causes=causes)}))

    def end_point(self) -> None:
        self.allowance(self.point).note(math.inf)
