"""For a floor: many liftings are ranked by their near-codewords, and ever fewer are polished.

Their bases are level, with each degree spread evenly over the rows. A base that is annealed for its
threshold crowds the light columns, which gives a floor that no shifts can lower.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from operator import itemgetter
from random import Random

from catalog.base.progress import report
from catalog.families.degrees import apportion, degree_sequence
from catalog.families.exponent_matrix import ExponentMatrix
from catalog.search.design.error_rate.problem import DesignProblem
from catalog.search.protographs import bases, mutations
from catalog.search.protographs.near_codeword_bound import NearCodewordBound
from catalog.search.study import Study

# The share of the time for drawing, and how many are polished in each of the rounds after it.
DRAWING, ROUNDS = 0.12, (12, 6, 3)
Ranked = tuple[float, ExponentMatrix]


def _drawn(problem: DesignProblem, seed: int) -> ExponentMatrix | None:
    """With the rival's base, or else with the degrees that the waterfall is held to."""
    draw, constraints = Random(seed), problem.constraints
    assert constraints
    if own := problem.first_exponents:
        return mutations.lifted(own.base, own.unsent_blocks, own.size, problem.rules, draw)
    if not problem.rival:
        counts = problem.options.counts()
        blocks = dict(
            zip(
                counts,
                apportion(list(map(Fraction, counts.values())), constraints.sent),
                strict=True,
            )
        )
        constraints = replace(
            constraints, min_degree=1, degrees=tuple(degree_sequence(blocks).tolist())
        )
    base = bases.first_base(constraints, 0, draw)
    return None if base is None else mutations.lifted(base, 0, problem.size, problem.rules, draw)


def _ranked(problem: DesignProblem, bound: NearCodewordBound, seed: int) -> Ranked | None:
    exponents = _drawn(problem, seed)
    return (bound.of(exponents), exponents) if exponents else None


def finalists(
    problem: DesignProblem, study: Study, point: float, until: float, draw: Random
) -> list[ExponentMatrix]:
    workers, began, total = study.workers, study.spent, problem.options.seconds
    if not (first := problem.first_exponents or _drawn(problem, draw.getrandbits(62))):
        return []
    bound = NearCodewordBound.within(first, point, (until - began) * workers.count)
    best = [(bound.of(first), first)] * (ROUNDS[-1] if problem.start else 1)

    def fresh() -> Iterator[Callable[[], Ranked | None]]:
        while not problem.start and study.spent < began + DRAWING * (until - began):
            yield partial(_ranked, problem, bound, draw.getrandbits(62))

    with workers.as_they_end(fresh()) as results:
        for found in filter(None, results):
            best = sorted([*best, found], key=itemgetter(0))[: ROUNDS[0]]
            report("ranking liftings by their near-codewords", study.spent, total)
    for number, count in enumerate(ROUNDS):
        del best[max(count, workers.count) :]
        turns = -(-len(best) // workers.count)
        seconds = max(until - study.spent, 0.01) / (len(ROUNDS) - number) / turns
        tasks = [partial(bound.polished, one, seconds, draw.getrandbits(62)) for _, one in best]
        with workers.in_order(tasks) as polished:
            best = []
            for one in polished:
                best = sorted([*best, one], key=itemgetter(0))
                report(f"polishing {len(tasks)} liftings", study.spent, total)
    return [exponents for _, exponents in best[: ROUNDS[-1]]]
