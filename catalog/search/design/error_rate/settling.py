"""Measure the winners, and their rival, alike and on noise that the search never saw."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from catalog.base.progress import report
from catalog.core.code import Code
from catalog.measures.base import Measure
from catalog.measures.error_rate.crossing import RequiredEbN0
from catalog.measures.error_rate.setting import LinkOptions
from catalog.measures.floor.measure import FloorMeasure
from catalog.runs.measuring import measure
from catalog.search.design.error_rate.problem import FLOOR_MARGIN_DB, DesignProblem
from catalog.search.design.error_rate.waterfall import BEND, LEAST_SLOPE, Reading
from catalog.search.design.error_rate.waterfall_probe import FACTOR_STEP, WaterfallProbe
from catalog.search.study import Study
from catalog.store import reads
from catalog.store.connection import reading

# Shares of the time.
TUNING, COUNTING, FLOORS, SUM_PRODUCT = 0.2, 0.6, 0.12, 0.08
ERRORS, LEAST_ERRORS, TUNING_ERRORS = 100, 20, 80
# Two points at these shares of a FER take about so many times one point's frames. They lean low,
# since a reading tends to miss the rarest failures.
ASIDES, BRACKET_COST = (1.2, 0.45), 2.8
FLOOR_STEP_DB, MOST_FLOORS = 0.5, 4
# Past so many times the target, a waterfall alone says too little.
FURTHEST_CARRY = 1000


@dataclass
class Entrant:
    """`needs` is by FER. The last two are rows of `error_floors` and `error_rates`."""

    name: str
    code: Code
    factor: float | None
    needs: dict[float, RequiredEbN0] = field(default_factory=dict)
    floor: reads.Row | None = None
    sum_product: reads.Row | None = None


def _crossing(floors: Sequence[reads.Row], fer: float) -> RequiredEbN0 | None:
    """Along the line through the two floors that are nearest to the FER."""
    usable = (one for one in floors if one["fer"])
    nearest = sorted(usable, key=lambda one: abs(math.log(one["fer"] / fer)))[:2]
    if len(nearest) < 2:
        return None
    near, other = nearest
    slope = math.log(near["fer"] / other["fer"]) / (other["point"] - near["point"])
    ends = (near[end] or near["fer"] / 100 for end in ("fer", "fer_low", "fer_high"))
    point, low, high = (
        near["point"] + math.log(end / fer) / max(slope, LEAST_SLOPE) for end in ends
    )
    return RequiredEbN0(point, low, high, False)


class Settling:
    def __init__(self, problem: DesignProblem, study: Study, seconds: float) -> None:
        self.problem, self.options, self.study = problem, problem.options, study
        self.seconds, self.probe = seconds, WaterfallProbe(problem, study.workers, study.seed + 1)

    def _rows(self, entrant: Entrant, options: LinkOptions, view: str) -> list[reads.Row]:
        """Of this setting, once it is measured."""
        buffer = self.study.buffer
        measure(buffer.subjects([entrant.code.id], top_up=True), options, self.study.workers)
        buffer.commit()
        with reading(buffer.path) as connection:
            (row,) = reads.describe(connection, [entrant.code.id])
        return list(filter(options.setting(entrant.code).is_that_of, row[view]))

    def _tuned(self, entrant: Entrant, seconds: float) -> tuple[Reading, float]:
        """It takes its best factor, as near the target as can be read. With its frames a second."""
        probe, code, target = self.probe, entrant.code, self.problem.target_fer
        report(f"{entrant.name}: finding its waterfall", 0, None)
        rough = probe.locate(code, entrant.factor, max(target, 1e-3), seconds / 20)
        fer = max(target, TUNING_ERRORS / probe.speed / seconds * 4)
        point = round(rough.needs(min(fer, 0.1)), 2)
        found, frames = probe.read(code, entrant.factor, point, 0.7 * seconds, 3000, quick=False)
        if entrant.factor and self.problem.tunes_factor and found.failures:
            entrant.factor, fer = probe.best_factor(
                code, entrant.factor, frames, FACTOR_STEP, False
            )
            found = found._replace(fer=fer or found.fer)
        slope = (found.slope * found.failures + rough.slope * 200) / (found.failures + 200)
        return found._replace(slope=max(slope, LEAST_SLOPE)), probe.speed

    def _counted(
        self, entrant: Entrant, near: Reading, fer: float, errors: int, seconds: float
    ) -> None:
        points = sorted({round(near.needs(fer * share), 2) for share in ASIDES})
        # A point that was misjudged must not take all day, unless that was asked for.
        limit = 10**8 if self.options.errors else max(seconds, 1)
        options = self.options.simulation(
            points=points,
            target_fer=fer,
            errors=errors,
            seconds=limit,
            factor=entrant.factor,
            seed=self.options.seed,
        )
        for line in self._rows(entrant, options, "operating_points"):
            if line["target_fer"] == fer:
                entrant.needs[fer] = RequiredEbN0(
                    line["point"], line["point_low"], line["point_high"]
                )

    def _floors(self, entrant: Entrant, point: float, seconds: float) -> list[reads.Row]:
        link = self.options.simulation(points=point, factor=entrant.factor)
        values = link.model_dump(include=set(LinkOptions.model_fields) - set(Measure.model_fields))
        options = FloorMeasure.parse(
            values | {"seconds": max(seconds, 0.3), "seed": self.options.seed}
        )
        return self._rows(entrant, options, "error_floors")

    def _estimated(self, entrant: Entrant, near: Reading, reach: float, seconds: float) -> None:
        """The later of the waterfall, carried on from its lowest reading, and the floor."""
        target, start = self.problem.target_fer, entrant.needs[reach]
        if near.fer < reach and near.failures >= LEAST_ERRORS:
            doubt = 2 / math.sqrt(near.failures / 2) / near.slope
            start, reach = (
                RequiredEbN0(near.point, near.point - doubt, near.point + doubt),
                near.fer,
            )
        further = near.needs(target) - near.needs(reach)
        carried = RequiredEbN0(
            start.point + further,
            start.low + further - BEND * abs(further),
            start.high + further + 2 * BEND * abs(further),
            False,
        )
        point, crossing, tried = carried.point, None, list[float]()
        while len(tried) < MOST_FLOORS and all(abs(point - one) > 0.15 for one in tried):
            tried.append(point := round(point, 1))
            crossing = _crossing(self._floors(entrant, point, seconds / 3), target)
            aim = max(crossing.point, carried.point) if crossing else point + FLOOR_STEP_DB
            point = min(aim, max(tried) + 4 * FLOOR_STEP_DB)
        if crossing and crossing > carried:
            entrant.needs[target] = crossing
        elif reach <= FURTHEST_CARRY * target:
            entrant.needs[target] = carried

    def _reach(self, frames: float) -> tuple[float, int]:
        """The FER to count at, and the errors of each point."""
        fer = self.problem.target_fer
        if self.options.errors:
            return fer, self.options.errors
        while frames * fer / BRACKET_COST < LEAST_ERRORS and fer < 0.1:
            fer = float(f"1e{math.floor(math.log10(fer) + 1e-9) + 1}")
        return fer, int(min(max(frames * fer / BRACKET_COST, LEAST_ERRORS), 4 * ERRORS))

    def _sum_product(self, entrant: Entrant, point: float, seconds: float) -> None:
        budget = {"errors": 4 * ERRORS, "seconds": max(seconds, 0.3), "seed": self.options.seed}
        options = self.options.simulation(points=point, decoder="spa", factor=None, **budget)
        rows = self._rows(entrant, options, "error_rates")
        entrant.sum_product = next((row for row in rows if row["point"] == point), None)

    def run(self, entrants: list[Entrant]) -> None:
        """The rival, if there is one, comes last."""
        options, target = self.options, self.problem.target_fer
        each = self.seconds / len(entrants)
        readings, speeds = zip(*(self._tuned(one, TUNING * each) for one in entrants), strict=True)
        reach, errors = self._reach(min(speeds) * COUNTING * each)
        for entrant, near in zip(entrants, readings, strict=True):
            self._counted(entrant, near, reach, errors, COUNTING * each)
            if reach != target and reach in entrant.needs and options.objective == "ebn0":
                self._estimated(entrant, near, reach, 2 * FLOORS * each)
        self._floors_and_sum_product(entrants, readings[-1], each)

    def _floors_and_sum_product(self, entrants: list[Entrant], near: Reading, each: float) -> None:
        """At the same points for all, which follow from the last one's waterfall."""
        options, needs = self.options, entrants[-1].needs
        lowest = needs[min(needs)].point if needs else near.point
        point = round(lowest + FLOOR_MARGIN_DB, 1) if options.point is None else options.point
        counted = needs[max(needs)].point if needs else near.point
        visible = round(min(max(near.needs(1e-3), counted - 1), counted), 1)
        for entrant in entrants:
            share = COUNTING if options.objective == "floor" else FLOORS
            floors = self._floors(entrant, point, share * each)
            entrant.floor = next((row for row in floors if row["point"] == point), None)
            if self.problem.rival and options.decoder != "spa":
                self._sum_product(entrant, visible, SUM_PRODUCT * each)
