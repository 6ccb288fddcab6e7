"""`catalog optimize protograph`: the base matrix with the best threshold, for so many edges."""

import math
from functools import partial
from random import Random
from typing import Annotated, ClassVar, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from catalog.base.errors import CatalogError
from catalog.base.options import Count, OptionError, Seconds
from catalog.base.phrasing import named
from catalog.core.protograph import BaseText, base_text, parse_base
from catalog.families.base import Girth
from catalog.families.lifted import lifting_steps
from catalog.families.protograph import Protograph
from catalog.link.options import Schedule
from catalog.runs import budget
from catalog.runs.workers import Workers
from catalog.search.protographs.bases import (
    BaseConstraints,
    ThresholdCriterion,
    annealed,
    first_base,
    message_first_order,
)
from catalog.search.study import SearchOptions, SearchResult, Study, key_of
from catalog.store.write_buffer import WriteBuffer
from catalog.theory import exit_analysis

# Without a limit, decoding that takes longer than this is of no use.
AMPLE_ITERATIONS = 300
STEPS_PER_EDGE, MOST_STEPS = 40, 20_000
Side = Annotated[int, Field(ge=2, le=400)]


class ProtographOptions(SearchOptions):
    """Find the base matrix with the best threshold under a budget of edges, and lift it."""

    search_kind: ClassVar[str] = "ProtographOptions"

    rows: Side = Field(description="The rows of the base matrix.")
    columns: Side = Field(description="Its columns, with the punctured ones.")
    edges: Count = Field(description="The most edges of the base matrix.")
    lifting: Annotated[str, BeforeValidator(str)] = Field(
        description="The circulant size, or a small first step and then that, as in 4x32."
    )
    punctured: int = Field(0, ge=0, description="So many first columns are not sent.")
    min_degree: int = Field(1, ge=1, description="The least degree of a column.")
    max_degree: int = Field(24, ge=3, description="The largest degree of a column.")
    max_parallel: int = Field(3, ge=1, le=20, description="The most edges in a cell.")
    channel: Literal["awgn", "bec"] = Field("awgn", description="The threshold's channel.")
    iterations: int | None = Field(
        None, ge=1, le=10_000, description="The threshold is for so many iterations."
    )
    schedule: Schedule = Field("flooding", description="Their order of updates.")
    start: BaseText | None = Field(None, description="A base matrix to start from.")
    target_girth: Girth | None = Field(None, description="The girth required of the lifting.")
    seconds: Seconds = Field(30, description="Time for the whole command, over all its runs.")
    evaluations: Count | None = Field(
        None, description="Make this many annealing runs, in place of a time."
    )

    def constraints(self) -> BaseConstraints:
        parallel = min(self.max_parallel, lifting_steps(self.lifting)[0])
        sizes = self.columns - self.punctured, self.columns - self.rows, self.edges
        return BaseConstraints(*sizes, self.max_degree, parallel, self.min_degree)

    def criterion(self) -> ThresholdCriterion:
        residue = exit_analysis.EARLY_RESIDUE if self.iterations else exit_analysis.RESIDUE
        iterations = self.iterations or AMPLE_ITERATIONS
        return ThresholdCriterion(self.channel, iterations, self.schedule == "layered", residue)

    def threshold(self, base: str) -> float:
        decoder = self.model_dump(include={"channel", "iterations", "schedule"})
        return exit_analysis.protograph_threshold(base, range(self.punctured), **decoder)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.rows >= self.columns:
            raise OptionError("rows", "there must be fewer rows than columns")
        if self.punctured >= self.rows:
            raise OptionError("punctured", "fewer columns than there are rows can go unsent")
        if self.start and (
            (base := parse_base(self.start)).shape != (self.rows, self.columns)
            or not self.constraints().holds(base, self.punctured)
        ):
            raise OptionError(
                "start",
                "it must have this shape and keep to the limits, and its rows, and its columns of "
                "degree 1 and 2, must be independent modulo 2",
            )
        if not self.start and first_base(self.constraints(), self.punctured, Random(0)) is None:
            limits = ", ".join(map(named, ("edges", "max_degree", "max_parallel")))
            raise OptionError("edges", f"no sound base matrix was found; raise one of {limits}")
        return self


class AnnealedBase(NamedTuple):
    """A base matrix as text, after the channel strength that it needs. Lower is better."""

    strength: float
    base: str


def _anneal(options: ProtographOptions, seed: int, number: int) -> AnnealedBase:
    draw, constraints = Random(f"{seed} {number}"), options.constraints()
    base = (
        parse_base(options.start)
        if options.start
        else first_base(constraints, options.punctured, draw)
    )
    if base is None:
        return AnnealedBase(math.inf, "")
    # The first runs are short, so that a small budget has something to show.
    steps = min(STEPS_PER_EDGE * options.edges, MOST_STEPS) * min(number + 1, 8) // 8
    base, strength = annealed(
        base, options.punctured, constraints, options.criterion(), steps, draw
    )
    return AnnealedBase(strength, base_text(base[:, message_first_order(base, options.punctured)]))


def optimize_protograph(
    options: ProtographOptions, name: str, buffer: WriteBuffer, workers: Workers
) -> SearchResult:
    """Anneal base matrices, and store a lifting of the best. A run counts as one candidate."""
    study = Study(options, name, buffer, workers)
    edges = options.edges * math.prod(lifting_steps(options.lifting))
    study.reserve(edges, budget.STORING * edges / 2, 0)
    study.count, *stored = study.memory.get("best", (0, exit_analysis.STRONGEST * 2, ""))
    best, numbers = AnnealedBase(*stored), range(study.count, options.evaluations or 2**62)
    runs = (partial(_anneal, options, study.seed, number) for number in numbers)
    with workers.in_order(() if study.winners else runs, partial(study.is_over, 1)) as results:
        for found in results:
            best, study.count = min(best, found), study.count + 1
            study.remember("best", (study.count, *best))
            threshold = f"{options.threshold(best.base):.3f}" if best.base else "none"
            study.report(f"{study.count} runs, best threshold {threshold}")
    if not best.base:
        raise CatalogError(
            f"no base matrix decodes; lower {named('punctured')} or raise {named('iterations')}"
        )
    unsent = ",".join(map(str, range(options.punctured))) or None
    lifting = options.model_dump(include={"lifting", "target_girth", "seed"})
    family = Protograph.parse(lifting | {"base": best.base, "punctured_base": unsent})
    return study.finish(study.winners or [key_of(family)], None)
