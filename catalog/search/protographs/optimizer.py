"""`catalog optimize protograph`: the base matrix with the best threshold, for so many edges."""

import math
from functools import partial
from random import Random
from typing import Annotated, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from catalog.base.errors import CatalogError
from catalog.base.options import Count, OptionError, Seconds
from catalog.base.phrasing import named
from catalog.core.protograph import BaseText, base_text, parse_base
from catalog.families.base import Girth
from catalog.families.lifted import lifting_steps
from catalog.families.protograph import Protograph
from catalog.link.decoder_options import Schedule
from catalog.runs import budget
from catalog.search.protographs import bases
from catalog.search.protographs.bases import BaseConstraints, ThresholdCriterion
from catalog.search.study import SearchOptions, SearchResult, Study, key_of
from catalog.theory import exit_analysis

# Without a limit, decoding that takes longer than this is of no use.
AMPLE_ITERATIONS = 300
STEPS_PER_EDGE, MOST_STEPS = 40, 20_000
Side = Annotated[int, Field(ge=2, le=400)]


class ProtographOptions(SearchOptions):
    """Search for the base matrix with the best threshold, and lift it.

    Simulated annealing varies the edges of a base matrix of the given shape, and scores it by
    protograph EXIT (extrinsic information transfer) analysis. The winner is lifted and stored.
    """

    search_kind: ClassVar[str] = "ProtographOptions"

    rows: Side = Field(description="The number of rows of the base matrix.")
    columns: Side = Field(
        description="The number of columns of the base matrix, including the punctured ones."
    )
    edges: Count = Field(description="The most edges that the base matrix may have.")
    lifting: Annotated[str, BeforeValidator(str)] = Field(
        description="The circulant size. Two factors, as in 4x32, lift in two steps: a small "
        "first one that separates parallel edges, and then the circulant size."
    )
    punctured: int = Field(
        0, ge=0, description="The number of columns that are not sent, which are the first ones."
    )
    min_degree: int = Field(1, ge=1, description="The lowest degree that a column may have.")
    max_degree: int = Field(24, ge=3, description="The highest degree that a column may have.")
    max_parallel: int = Field(
        3, ge=1, le=20, description="The most edges in one cell of the base matrix."
    )
    channel: Literal["awgn", "bec"] = Field(
        "awgn",
        description="The channel whose threshold is optimised: awgn (additive white Gaussian "
        "noise) or bec (binary erasure).",
    )
    iterations: int | None = Field(
        None,
        ge=1,
        le=10_000,
        description="Optimise the threshold of a decoder that stops after this many iterations. "
        "By default it runs until it converges.",
    )
    schedule: Schedule = Field(
        "flooding",
        description="The order of the decoder's updates: flooding updates all rows at once, and "
        "layered updates them one after another.",
    )
    start: BaseText | None = Field(
        None,
        description="A base matrix to start from, as in 1,2,0;0,1,1. It must have this shape and "
        "keep to these limits.",
    )
    target_girth: Girth | None = Field(
        None, description="The girth that the lifted code must have."
    )
    seconds: Seconds = Field(
        30,
        description="The time for the whole search, in seconds. It is a total over all runs, so "
        "the same command resumes after an interruption.",
    )
    evaluations: Count | None = Field(
        None,
        description="Make this many annealing runs in place of a limit on time, which makes the "
        "result repeatable.",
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
            raise OptionError("punctured", "there must be fewer punctured columns than rows")
        limits, shape = self.constraints(), (self.rows, self.columns)
        base = parse_base(self.start) if self.start else None
        if base is not None and not (base.shape == shape and limits.holds(base, self.punctured)):
            rule = "its rows, and its columns of degree 1 and 2, must be independent modulo 2"
            raise OptionError("start", f"it must have this shape and keep to the limits; {rule}")
        if not self.start and bases.first_base(limits, self.punctured, Random(0)) is None:
            names = ", ".join(map(named, ("edges", "max_degree", "max_parallel")))
            raise OptionError("edges", f"no usable base matrix was found; raise one of {names}")
        return self


def _anneal(options: ProtographOptions, seed: int, number: int) -> tuple[float, str]:
    """Make one annealing run. Return the channel strength that its base needs, and that as text."""
    draw, limits, punctured = Random(f"{seed} {number}"), options.constraints(), options.punctured
    base = parse_base(options.start) if options.start else bases.first_base(limits, punctured, draw)
    if base is None:
        return math.inf, ""
    # The first runs are short, so that a small budget has something to show.
    steps = min(STEPS_PER_EDGE * options.edges, MOST_STEPS) * min(number + 1, 8) // 8
    base, strength = bases.annealed(base, punctured, limits, options.criterion(), steps, draw)
    return strength, base_text(base[:, bases.message_first_order(base, punctured)])


def optimize_protograph(options: ProtographOptions, study: Study) -> SearchResult:
    """Anneal base matrices, and store a lifting of the best. A run counts as one candidate."""
    edges = options.edges * math.prod(lifting_steps(options.lifting))
    study.reserve(edges, budget.LIFTING * edges, 0)
    study.count, strength, base = study.memory.get("best", (0, exit_analysis.STRONGEST * 2, ""))
    numbers = range(study.count, 0 if study.winners else options.evaluations or 2**62)
    runs = (partial(_anneal, options, study.seed, number) for number in numbers)
    with study.workers.in_order(runs, partial(study.is_over, 1)) as results:
        for found in results:
            (strength, base), study.count = min((strength, base), found), study.count + 1
            study.remember("best", (study.count, strength, base))
            threshold = f"{options.threshold(base):.3f}" if base else "none"
            study.report(f"{study.count} runs, best threshold {threshold}")
    if not base:
        remedy = f"lower {named('punctured')} or raise {named('iterations')}"
        raise CatalogError(f"no base matrix decodes; {remedy}")
    unsent = ",".join(map(str, range(options.punctured))) or None
    lifting = options.model_dump(include={"lifting", "target_girth", "seed"})
    family = Protograph.parse(lifting | {"base": base, "punctured_base": unsent})
    return study.finish(study.winners or [key_of(family)], None)
