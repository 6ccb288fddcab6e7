"""Candidates for an error rate: fresh ones, and small changes to a good one."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from random import Random
from typing import NamedTuple

import numpy as np

from catalog.base.limits import CACHED_CODES
from catalog.core.code import Code
from catalog.families.base import Family
from catalog.families.exponent_matrix import ExponentMatrix
from catalog.families.shifts import Lift
from catalog.link.encoder import message_columns
from catalog.search.design import proposals
from catalog.search.design.error_rate.problem import DesignProblem
from catalog.search.protographs import bases
from catalog.search.protographs.bases import BaseConstraints, ThresholdCriterion
from catalog.search.protographs.mutations import Mutator, as_family, of_family
from catalog.search.protographs.near_codeword_bound import NearCodewordBound
from catalog.search.study import family_of, key_of

# Annealing is kept short: at these lengths, the very best thresholds come with worse error rates.
STEPS_PER_EDGE, MOST_STEPS, HEAT = (6, 12, 20), 3000, 0.6
# Fewer edges than allowed are often better under min-sum.
EDGE_SHARES = (0.87, 0.94, 1, 1, 1)
LIFTING_TRIES, MOST_PUNCTURED = 3, 1 / 3


@lru_cache(CACHED_CODES)
def code_of(key: str) -> Code:
    """Return a candidate's code, which is built only once while it is being judged."""
    return family_of(key).build()


class Candidate(NamedTuple):
    """A family's parameters as `key_of` writes them, with a factor or offset if that is tuned."""

    key: str
    correction: float | None

    def code(self) -> Code:
        return code_of(self.key)


def has_message_first(code: Code) -> bool:
    return message_columns(code).max() == code.k - 1


class Proposer:
    """Draws candidates for a problem: fresh ones, or changes to a parent."""

    def __init__(self, problem: DesignProblem, draw: Random) -> None:
        self.problem, self.draw, self.mutator = problem, draw, Mutator(problem.rules, draw)

    def nudged(self, code: Code, correction: float | None) -> float | None:
        """Return a factor or offset that is one step away."""
        setting = self.problem.setting(code, correction, quick=True)
        return self.draw.choice(setting.neighbours()).correction

    def _lifted(self, base: np.ndarray, limits: BaseConstraints, steps: int, heat: float) -> Lift:
        """Anneal a base and lift it, again if the shifts give a wrong k or a scattered message.

        The threshold to anneal for is drawn, since varying it gives a range of bases to try.
        """
        link, draw, punctured = self.problem.link, self.draw, base.shape[1] - limits.sent
        is_layered, residue = link.schedule == "layered", 10 ** -draw.uniform(3, 8)
        iterations = min(link.iterations, 25 if is_layered else 50) * draw.uniform(0.6, 1.3)
        goal = ThresholdCriterion("awgn", round(iterations) + 1, is_layered, residue)
        base, _ = bases.annealed(base, punctured, limits, goal, min(steps, MOST_STEPS), draw, heat)
        for _ in range(LIFTING_TRIES):
            family = as_family(self.mutator.lifted(base, punctured, self.problem.size))
            code = code_of(key_of(family))
            if self.problem.admits(code) and (not punctured or has_message_first(code)):
                break
        return family

    def _punctured(self, limits: BaseConstraints, model: Family | None) -> int:
        """Draw a number of punctured columns. Each adds a row, which lowers the check degrees."""
        if isinstance(model, Lift) and self.draw.random() < 0.5:
            return max(len(model.unsent()) + self.draw.choice([-1, 0, 1, 1]), 0)
        return self.draw.randint(0, max(round(MOST_PUNCTURED * limits.sent), 2))

    def fresh(self, model: Family | None) -> Family | None:
        """Draw a new candidate, often with about as many punctured columns as `model`."""
        problem, draw, limits = self.problem, self.draw, self.problem.constraints
        label = "protograph" if limits and draw.random() < 0.5 else draw.choice(problem.variants)
        if not limits or label != "protograph":
            girth = max(draw.choice([6, 8]), problem.options.min_girth)
            return proposals.fresh(label, problem.options, draw, girth)
        punctured = self._punctured(limits, model) if problem.rival else 0
        if not limits.degrees:
            edges = round(limits.edges * draw.choice(EDGE_SHARES))
            degree = draw.randint(min(limits.max_degree, 6), limits.max_degree)
            parallel = min(draw.choice([1, 2, 2, 3]), problem.size)
            limits = replace(limits, edges=edges, max_degree=degree, max_parallel=parallel)
        if (base := bases.first_base(limits, punctured, draw)) is None:
            return None
        return self._lifted(base, limits, limits.edges * draw.choice(STEPS_PER_EDGE), HEAT)

    def _limits_for(self, exponents: ExponentMatrix) -> BaseConstraints:
        """Return the constraints, allowing for the parallel edges that this base already has."""
        limits = self.problem.constraints
        assert limits
        return replace(limits, max_parallel=max(limits.max_parallel, int(exponents.base.max())))

    def relifted(self, parent: Family) -> Family:
        """Return the parent with its base annealed a little further, and all new shifts."""
        if not isinstance(parent, Lift):
            return parent.parse(parent.as_dict() | {"seed": self.draw.randrange(10**6)})
        exponents = of_family(parent)
        steps = round(len(exponents.rows) * self.draw.choice([0, 0.5, 1, 2, 4]))
        return self._lifted(exponents.base, self._limits_for(exponents), steps, HEAT / 2)

    def polished(self, parent: Lift, snr: float, seconds: float) -> Family:
        """Anneal the shifts against near-codewords, which hardly moves the waterfall."""
        bound = NearCodewordBound.within(exponents := of_family(parent), snr, seconds)
        return as_family(bound.polished(exponents, seconds, self.draw.getrandbits(63))[1])

    def mutated(self, parent: Family, sets: Sequence[Sequence[int]]) -> Family | None:
        """Make one small change. `sets` are the trapping sets to repair, if the floor needs it."""
        options, draw, mutator = self.problem.options, self.draw, self.mutator
        if not isinstance(parent, Lift):
            anywhere = [draw.randrange(options.symbols * (options.q.bit_length() - 1))]
            return proposals.changed(parent, sets or [anywhere], options.counts(), draw)
        old, chance = of_family(parent), draw.random()
        if sets and chance < 0.7:
            return as_family(mutator.repaired(old, draw.choice(sets)))
        if chance < 0.15 and self.problem.link.schedule == "layered":
            return as_family(mutator.reordered(old))
        new = mutator.rewired(old, self._limits_for(old)) if chance > 0.3 else None
        return as_family(new or mutator.repaired(old, [draw.randrange(len(old.copies) * old.size)]))
