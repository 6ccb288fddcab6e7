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

    n: Size = Field(description="The number of variable nodes, which are the columns of H.")
    m: Size = Field(description="The number of check nodes, which are the rows of H.")
    q: int = Field(
        2, description="The size of the field GF(q), which is a power of two from 2 to 256."
    )
    degrees: Degrees = None
    edge_degrees: EdgeDegrees = None
    graphs: int = Field(
        1,
        ge=1,
        le=1000,
        description="The number of codes to build for each candidate, with different seeds. Their "
        "scores are averaged.",
    )
    trials: Count = Field(
        400,
        description="The number of random orders of arrival with which each code's inefficiency "
        "is measured.",
    )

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
            raise OptionError("m", "there must be fewer check nodes than variable nodes")
        return self


class ScheduleOptions(PegSearchOptions):
    """Search for the scheduled-PEG code with the least inefficiency.

    An evolutionary search varies the schedule of scheduled progressive edge growth (`catalog make
    speg`), and scores codes of the very length asked for. The winner is measured afresh and stored.
    """

    search_kind: ClassVar[str] = "ScheduleOptions"

    ties: Ties = "index"
    steps: int = Field(
        3, ge=2, le=50, description="The number of steps in the schedule, which are its rows."
    )
    start: MatrixText | None = Field(
        None,
        description="A schedule to start from, with a row for each step and a column for each "
        "degree, as in 0.3,0.1;0.2,0.4.",
    )
    population: int = Field(
        20, ge=5, le=10_000, description="The number of candidates in each generation."
    )
    generations: Count | None = Field(
        None,
        description="Run this many generations in place of a limit on time, which makes the "
        "result repeatable.",
    )
    vary: Literal["schedule", "shares", "degrees"] = Field(
        "schedule",
        description="What the search may change. With schedule, each degree keeps its share of "
        "the variable nodes. With shares, those change too, and with degrees, so does each degree "
        "above 3.",
    )
    max_degree: Size | None = Field(
        None,
        description="The highest degree that the search may reach, if --vary is degrees. The "
        "default is the highest degree given.",
    )
    warm_up: Count | None = Field(
        None,
        description=f"Run this many first generations at {WARM_UP_SCALE} times the length, where "
        "codes build much faster. It applies if --vary is shares or degrees.",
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
            raise OptionError("degrees", f"degree {given} needs that many check nodes")
        if not given <= highest <= self.m:
            limits = f"the highest degree given, {given}, and m"
            raise OptionError("max_degree", f"it must lie between {limits}")
        n, m = self.warm_up_size()
        if self.warm_up and not highest <= m < n:
            size = f"{m} check nodes on {n} variable nodes"
            raise OptionError("warm_up", f"its {size} are too few for these degrees and rate")
        return self


class DegreeOptions(PegSearchOptions, FerOptions):
    """Search for the best degree distribution for PEG codes of one length.

    The downhill simplex method varies the shares of the degrees that you give, and scores codes
    built by progressive edge growth (PEG). The winner is measured afresh and stored. For the
    objective fer, the default decoder is flooding sum-product with 50 iterations, and errors in all
    bits count.
    """

    search_kind: ClassVar[str] = "DegreeOptions"

    objective: Literal["fer", "inefficiency"] = Field(
        "inefficiency",
        description="What to minimise: the erasure decoder's mean inefficiency, or fer, the frame "
        "error rate at --point.",
    )
    errors: Count = Field(
        100, description="The number of frame errors to count on each code, for the objective fer."
    )
    max_frames: Count = Field(
        100_000, description="The most frames to simulate on each code, for the objective fer."
    )
    evaluations: Count | None = Field(
        None,
        description="Try up to this many distributions in place of a limit on time, which makes "
        "the result repeatable.",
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
