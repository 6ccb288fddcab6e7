"""What `optimize schedule` and `optimize degrees` are asked, and how they score a code."""

from fractions import Fraction
from operator import mul
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from catalog.base.options import Count, OptionError
from catalog.base.phrasing import named
from catalog.core.code import Code
from catalog.families.base import MatrixText, Size, Ties
from catalog.families.degrees import Degrees, EdgeDegrees, node_shares
from catalog.families.speg import ModPeg, Speg
from catalog.measures.base import Measure
from catalog.measures.error_rate.sampling import Budget
from catalog.measures.inefficiency import InefficiencyMeasure, run_trials
from catalog.runs import budget
from catalog.search.fer_options import FerOptions
from catalog.search.study import SearchOptions, Study

# The winner is measured on so many times a candidate's trials or errors.
FINAL_FACTOR = 10
# Building takes about the square of the length. Much shorter codes want other schedules.
WARM_UP_SCALE = 0.4


class PegSearchOptions(SearchOptions):
    """The size and degrees of the PEG codes that a search scores."""

    n: Size = Field(description="Symbols (columns).")
    m: Size = Field(description="Checks (rows).")
    q: int = Field(2, description="Field size.")
    degrees: Degrees = None
    edge_degrees: EdgeDegrees = None
    graphs: int = Field(1, ge=1, le=1000, description="Codes built and averaged for each score.")
    trials: Count = Field(400, description="Inefficiency trials on each code.")

    def shape(self) -> dict[str, Any]:
        return self.model_dump(include={"n", "m", "q", "degrees", "edge_degrees", "seed"})

    def shares(self) -> dict[int, Fraction]:
        return node_shares(self.degrees, self.edge_degrees)

    def reserve(self, study: Study) -> None:
        """Set aside the time for the winner, or refuse a budget too small for two candidates."""
        shares = self.shares()
        edges = float(self.n * sum(map(mul, shares, shares.values())) / sum(shares.values()))
        building = budget.peg_seconds(edges, self.m)
        scoring = self.graphs * (building + self.trials * budget.ERASURE_TRIAL * edges)
        study.reserve(edges, building, 2 * scoring)

    def score(self, code: Code, seed: int) -> float:
        return run_trials(code, seed, 0, self.trials).mean

    def final_measure(self) -> Measure:
        return InefficiencyMeasure(trials=FINAL_FACTOR * self.trials, seed=self.seed)

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        ModPeg.parse(self.shape())
        if self.m >= self.n:
            raise OptionError("m", "there must be fewer checks than symbols")
        return self


class ScheduleOptions(PegSearchOptions):
    """Evolve a Scheduled-PEG schedule for the least inefficiency."""

    search_kind: ClassVar[str] = "ScheduleOptions"

    ties: Ties = "index"
    steps: int = Field(3, ge=2, le=50, description="Steps of the schedule.")
    start: MatrixText | None = Field(None, description="A schedule to start from.")
    population: int = Field(20, ge=5, le=10_000, description="Schedules in each generation.")
    generations: Count | None = Field(
        None, description="Run this many generations, in place of a time."
    )
    vary: Literal["schedule", "shares", "degrees"] = Field(
        "schedule",
        description="The schedule alone; the degrees' shares too; or also the degrees over 3.",
    )
    max_degree: Size | None = Field(
        None, description="The limit on degrees that vary; the highest given, if not set."
    )
    warm_up: Count | None = Field(
        None, description="Where shares vary, run the first so many generations on shorter codes."
    )

    def as_dict(self) -> dict[str, Any]:
        """Return the options without the default of `vary`, as searches were first stored."""
        values = super().as_dict()
        if self.vary == "schedule":
            del values["vary"]
        return values

    def highest_degree(self) -> int:
        return self.max_degree or max(self.shares())

    def warm_up_size(self) -> tuple[int, int]:
        return round(WARM_UP_SCALE * self.n), round(WARM_UP_SCALE * self.m)

    def family(self, schedule: str) -> Speg:
        return Speg.parse(self.shape() | {"ties": self.ties, "schedule": schedule})

    @model_validator(mode="after")
    def _check_start(self) -> Self:
        try:
            steps = len(self.family(self.start).batches()[0]) if self.start else self.steps
        except OptionError as error:
            raise OptionError("start", error.problem) from None
        if steps != self.steps:
            raise OptionError("start", f"it must have {self.steps} steps, as {named('steps')} says")
        return self

    @model_validator(mode="after")
    def _check_variation(self) -> Self:
        if self.max_degree and self.vary != "degrees":
            raise OptionError("max_degree", f"it applies only with {named('vary', 'degrees')}")
        if self.warm_up and self.vary == "schedule":
            raise OptionError("warm_up", f"it needs {named('vary', 'shares')} or degrees")
        if self.vary == "schedule":
            return self
        given, highest = max(self.shares()), self.highest_degree()
        if highest > self.m and not self.max_degree:
            raise OptionError("degrees", f"degree {given} needs that many checks")
        if not given <= highest <= self.m:
            limits = f"the highest degree given, {given}, and m"
            raise OptionError("max_degree", f"it must lie between {limits}")
        n, m = self.warm_up_size()
        if self.warm_up and not highest <= m < n:
            size = f"{m} checks on {n} symbols"
            raise OptionError("warm_up", f"its {size} are too few for these degrees and rate")
        return self


class DegreeOptions(PegSearchOptions, FerOptions):
    """Tune the shares of PEG's variable-node degrees by the downhill simplex."""

    search_kind: ClassVar[str] = "DegreeOptions"

    objective: Literal["fer", "inefficiency"] = Field(
        "inefficiency", description="What to minimise."
    )
    errors: Count = Field(100, description="Frame errors on each code, for fer.")
    max_frames: Count = Field(100_000, description="The most frames on each code, for fer.")
    evaluations: Count | None = Field(
        None, description="Try up to this many distributions, in place of a time."
    )

    @model_validator(mode="after")
    def _check_degrees(self) -> Self:
        if len(self.shares()) < 2:
            raise OptionError("degrees", "start from at least two degrees, as in 0.5x^2+0.5x^3")
        return self

    def score(self, code: Code, seed: int) -> float:
        if self.point is None:
            return super().score(code, seed)
        return self.counted_fer(code, seed, Budget(self.max_frames, self.errors))[0]

    def final_measure(self) -> Measure:
        if self.point is None:
            return super().final_measure()
        errors, frames = FINAL_FACTOR * self.errors, FINAL_FACTOR * self.max_frames
        return self.simulation(errors=errors, max_frames=frames)
