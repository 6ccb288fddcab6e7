"""The first stage of a search for a low floor: rank liftings by near-codewords, and polish them.

Their bases are level, with each degree spread evenly over the rows. A base that is annealed for its
threshold crowds the light columns, which gives a floor that no shifts can lower.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import count
from operator import itemgetter
from random import Random

from catalog.families.degrees import apportion
from catalog.families.exponent_matrix import ExponentMatrix
from catalog.runs.budget import Deadline
from catalog.search.design.error_rate.problem import DesignProblem
from catalog.search.protographs import bases
from catalog.search.protographs.mutations import Mutator
from catalog.search.protographs.near_codeword_bound import NearCodewordBound
from catalog.search.racing import Pool, successive_halving
from catalog.search.study import Study

# The share of the time for drawing liftings, how many of them are polished, and how many remain.
DRAWING, POLISHED, FINALISTS = 0.12, 12, 3
Ranked = tuple[float, ExponentMatrix]


def _drawn(problem: DesignProblem, seed: int) -> ExponentMatrix | None:
    """Lift the rival's base, or else a base with the degrees that the waterfall is held to."""
    draw, constraints = Random(seed), problem.constraints
    assert constraints
    if own := problem.first_exponents:
        return problem.mutator(own, draw).lifted(own.base, own.unsent_blocks, own.size)
    if not (problem.rival or constraints.parity_part):
        counts = problem.options.counts()
        blocks = apportion(list(map(Fraction, counts.values())), constraints.sent)
        constraints = constraints.with_degrees(dict(zip(counts, blocks, strict=True)))
    base = bases.first_base(constraints, 0, draw)
    mutator = Mutator(problem.rules, draw, constraints.parity_part)
    return None if base is None else mutator.lifted(base, 0, problem.size)


def _ranked(problem: DesignProblem, bound: NearCodewordBound, seed: int) -> Ranked | None:
    exponents = _drawn(problem, seed)
    return (bound.of(exponents), exponents) if exponents else None


def finalists(
    problem: DesignProblem, study: Study, snr: float, deadline: Deadline, draw: Random
) -> list[ExponentMatrix]:
    """Return the few liftings with the lowest bound over their near-codewords."""
    workers = study.workers
    if not (first := problem.first_exponents or _drawn(problem, draw.getrandbits(62))):
        return []
    bound = NearCodewordBound.within(first, snr, deadline.left * workers.count)
    best = Pool[Ranked](POLISHED, itemgetter(0))
    best += [(bound.of(first), first)] * (FINALISTS if problem.start else 1)
    fresh = (partial(_ranked, problem, bound, draw.getrandbits(62)) for _ in count())
    with workers.as_they_end(() if problem.start else fresh, deadline.share(DRAWING)) as results:
        for found in results:
            best.offer([found])
            study.report("ranking liftings by their near-codewords")

    def polish(members: list[ExponentMatrix], rounds_left: int) -> Iterator[Ranked]:
        study.report(f"refining {len(members)} liftings")
        turns = (rounds_left + 1) * math.ceil(len(members) / workers.count)
        seconds = max(deadline.left, 0.01) / turns
        fixed = (problem.mutator(one, draw).fixed_edges(one) for one in members)
        tasks = [
            partial(bound.polished, one, seconds, draw.getrandbits(62), edges)
            for one, edges in zip(members, fixed, strict=True)
        ]
        with workers.in_order(tasks) as polished:
            yield from polished

    return [one for _, one in successive_halving([one for _, one in best], FINALISTS, polish)]
