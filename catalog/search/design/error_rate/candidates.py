"""Candidates for an error rate: fresh ones, and small changes to a good one."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

import numpy as np

from catalog.core.code import Code
from catalog.families.base import Family
from catalog.families.exponent_matrix import ExponentMatrix
from catalog.families.shifts import Lift
from catalog.link.encoder import message_columns
from catalog.search.design import proposals
from catalog.search.design.error_rate.problem import DesignProblem
from catalog.search.protographs import bases, mutations
from catalog.search.protographs.bases import BaseConstraints, ThresholdCriterion
from catalog.search.protographs.near_codeword_bound import NearCodewordBound
from catalog.search.study import family_of

# Annealing is kept short: at these lengths, the very best thresholds come with worse error rates.
STEPS_PER_EDGE, MOST_STEPS, HEAT = (6, 12, 20), 3000, 0.6
# Fewer edges than allowed are often better under min-sum.
EDGE_SHARES = (0.87, 0.94, 1, 1, 1)
LIFTING_TRIES, MOST_PUNCTURED = 3, 1 / 3


class Candidate(NamedTuple):
    """A family's parameters as `key_of` writes them, with a factor or offset if that is tuned."""

    key: str
    correction: float | None

    def code(self) -> Code:
        return family_of(self.key).build()


def nudged(
    problem: DesignProblem, code: Code, correction: float | None, draw: Random
) -> float | None:
    """Return a factor or offset that is one step away."""
    return draw.choice(problem.setting(code, correction, quick=True).neighbours()).correction


def has_message_first(code: Code) -> bool:
    return message_columns(code).max() == code.k - 1


def _criterion(problem: DesignProblem, draw: Random) -> ThresholdCriterion:
    """Draw a threshold to anneal a base for. Varying it gives a range of bases to try."""
    is_layered, residue = problem.link.schedule == "layered", 10 ** -draw.uniform(3, 8)
    iterations = min(problem.link.iterations, 25 if is_layered else 50) * draw.uniform(0.6, 1.3)
    return ThresholdCriterion("awgn", round(iterations) + 1, is_layered, residue)


def _lifted(problem: DesignProblem, base: np.ndarray, punctured: int, draw: Random) -> Lift:
    """Lift a base, with other shifts if the first give a wrong k or a scattered message."""
    for _ in range(LIFTING_TRIES):
        exponents = mutations.lifted(base, punctured, problem.size, problem.rules, draw)
        code = (family := mutations.as_family(exponents)).build()
        if problem.admits(code) and (not punctured or has_message_first(code)):
            break
    return family


def _punctured(constraints: BaseConstraints, model: Family | None, draw: Random) -> int:
    """Draw a number of punctured columns. Each adds a row, which lowers the check degrees."""
    if isinstance(model, Lift) and draw.random() < 0.5:
        return max(len(model.unsent()) + draw.choice([-1, 0, 1, 1]), 0)
    return draw.randint(0, max(round(MOST_PUNCTURED * constraints.sent), 2))


def _fresh_protograph(
    problem: DesignProblem, constraints: BaseConstraints, model: Family | None, draw: Random
) -> Family | None:
    punctured = _punctured(constraints, model, draw) if problem.rival else 0
    if not constraints.degrees:
        edges = round(constraints.edges * draw.choice(EDGE_SHARES))
        degree = draw.randint(min(constraints.max_degree, 6), constraints.max_degree)
        parallel = min(draw.choice([1, 2, 2, 3]), problem.size)
        constraints = replace(constraints, edges=edges, max_degree=degree, max_parallel=parallel)
    if (base := bases.first_base(constraints, punctured, draw)) is None:
        return None
    steps = min(constraints.edges * draw.choice(STEPS_PER_EDGE), MOST_STEPS)
    criterion = _criterion(problem, draw)
    base, _ = bases.annealed(base, punctured, constraints, criterion, steps, draw, HEAT)
    return _lifted(problem, base, punctured, draw)


def fresh(problem: DesignProblem, model: Family | None, draw: Random) -> Family | None:
    """Draw a new candidate, often with about as many punctured columns as `model`."""
    constraints, options = problem.constraints, problem.options
    label = "protograph" if constraints and draw.random() < 0.5 else draw.choice(problem.variants)
    if constraints and label == "protograph":
        return _fresh_protograph(problem, constraints, model, draw)
    girth = max(draw.choice([6, 8]), options.min_girth)
    return proposals.fresh(label, proposals.variants(options)[label], options, draw, girth)


def _constraints_for(problem: DesignProblem, exponents: ExponentMatrix) -> BaseConstraints:
    """Return the constraints, allowing for the parallel edges that this base already has."""
    assert problem.constraints
    parallel = max(problem.constraints.max_parallel, int(exponents.base.max()))
    return replace(problem.constraints, max_parallel=parallel)


def relifted(problem: DesignProblem, parent: Family, draw: Random) -> Family:
    """Return the parent with its base annealed a little further, and all new shifts."""
    if not isinstance(parent, Lift):
        return parent.parse(parent.as_dict() | {"seed": draw.randrange(10**6)})
    exponents = mutations.of_family(parent)
    base, punctured = exponents.base, exponents.unsent_blocks
    steps = min(round(len(exponents.rows) * draw.choice([0, 0.5, 1, 2, 4])), MOST_STEPS)
    constraints, criterion = _constraints_for(problem, exponents), _criterion(problem, draw)
    base, _ = bases.annealed(base, punctured, constraints, criterion, steps, draw, HEAT / 2)
    return _lifted(problem, base, punctured, draw)


def with_fewer_near_words(parent: Lift, point: float, seconds: float, draw: Random) -> Family:
    """Anneal the shifts against near-codewords, which hardly moves the waterfall."""
    exponents = mutations.of_family(parent)
    bound = NearCodewordBound.within(exponents, point, seconds)
    return mutations.as_family(bound.polished(exponents, seconds, draw.getrandbits(63))[1])


def mutated(
    problem: DesignProblem, parent: Family, sets: Sequence[Sequence[int]], draw: Random
) -> Family | None:
    """Make one small change. `sets` are the trapping sets to repair, if the floor needs it."""
    options = problem.options
    if not isinstance(parent, Lift):
        anywhere = [draw.randrange(options.symbols * (options.q.bit_length() - 1))]
        return proposals.changed(parent, [*map(list, sets)] or [anywhere], options.counts(), draw)
    exponents, rules, chance = mutations.of_family(parent), problem.rules, draw.random()
    if sets and chance < 0.7:
        changed = mutations.repaired(exponents, draw.choice(sets), rules, draw)
    elif chance < 0.15 and problem.link.schedule == "layered":
        changed = mutations.reordered(exponents, draw)
    elif chance > 0.3 and (
        new := mutations.rewired(exponents, _constraints_for(problem, exponents), rules, draw)
    ):
        changed = new
    else:
        symbol = draw.randrange(len(exponents.copies) * exponents.size)
        changed = mutations.repaired(exponents, [symbol], rules, draw)
    return mutations.as_family(changed)
