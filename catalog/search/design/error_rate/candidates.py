"""Candidates for an error rate: fresh ones, and small changes to a good one."""

import math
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
from catalog.families.parity_part import LEAST_CORE, ParityPart
from catalog.families.shifts import Lift
from catalog.search.design import proposals
from catalog.search.design.error_rate.hardware_costs import has_message_first
from catalog.search.design.error_rate.problem import DesignProblem
from catalog.search.protographs import bases
from catalog.search.protographs.bases import BaseConstraints, ThresholdCriterion
from catalog.search.protographs.mutations import Mutator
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


class Proposer:
    """Draws candidates for a problem: fresh ones, or changes to a parent."""

    def __init__(self, problem: DesignProblem, draw: Random) -> None:
        self.problem, self.draw = problem, draw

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
        mutator = Mutator(self.problem.rules, draw, limits.parity_part)
        for _ in range(LIFTING_TRIES):
            family = self.problem.family_of(mutator.lifted(base, punctured, self.problem.size))
            code = code_of(key_of(family))
            if not self.problem.misfit(code) and (not punctured or has_message_first(code)):
                break
        return family

    def _punctured(self, limits: BaseConstraints, model: Family | None) -> int:
        """Draw a number of punctured columns. Each adds a row, which lowers the check degrees."""
        most = self.problem.most_punctured
        if isinstance(model, Lift) and self.draw.random() < 0.5:
            return min(max(len(model.unsent()) + self.draw.choice([-1, 0, 1, 1]), 0), most)
        return self.draw.randint(0, min(max(round(MOST_PUNCTURED * limits.sent), 2), most))

    def _parity_part(self, limits: BaseConstraints) -> ParityPart | None:
        """Draw a parity part where only the dense rows are limited, since few bases meet that."""
        dense_rows = self.problem.fit.limit("dense_rows")
        if limits.parity_part or dense_rows == math.inf:
            return limits.parity_part
        if not dense_rows:
            return ParityPart("triangular")
        parts: list[ParityPart | None] = [ParityPart("dual-diagonal")]
        if limits.min_degree == 1 and (rows := limits.shape(0)[0]) > LEAST_CORE:
            parts.append(ParityPart("raptor-like", self.draw.randrange(LEAST_CORE, rows)))
        return self.draw.choice(parts + [None] * len(parts) * (dense_rows > 1))

    def fresh(self, model: Family | None) -> Family | None:
        """Draw a new candidate, often with about as many punctured columns as `model`."""
        problem, draw, limits = self.problem, self.draw, self.problem.constraints
        label = "protograph" if limits and draw.random() < 0.5 else draw.choice(problem.variants)
        if not limits or label != "protograph":
            girth = max(draw.choice([6, 8]), problem.options.min_girth)
            return proposals.fresh(label, problem.options, draw, girth)
        punctured = self._punctured(limits, model)
        limits = limits.with_parity_part(self._parity_part(limits))
        if not limits.degrees:
            edges = round(limits.edges * draw.choice(EDGE_SHARES))
            degree = draw.randint(min(limits.max_degree, 6), limits.max_degree)
            parallel = min(draw.choice([1, 2, 2, 3]), problem.size, problem.fit.limit("diagonals"))
            limits = replace(limits, edges=edges, max_degree=degree, max_parallel=int(parallel))
        if (base := bases.first_base(limits, punctured, draw)) is None:
            return None
        return self._lifted(base, limits, limits.edges * draw.choice(STEPS_PER_EDGE), HEAT)

    def _limits_for(self, exponents: ExponentMatrix) -> BaseConstraints:
        """Return the constraints, with the parallel edges and parity part that this base has."""
        limits = self.problem.constraints
        assert limits
        limits = limits.with_parity_part(self.problem.mutator(exponents, self.draw).parity_part)
        return replace(limits, max_parallel=max(limits.max_parallel, int(exponents.base.max())))

    def relifted(self, parent: Family) -> Family:
        """Return the parent with its base annealed a little further, and all new shifts."""
        if not isinstance(parent, Lift):
            return parent.parse(parent.as_dict() | {"seed": self.draw.randrange(10**6)})
        exponents = parent.exponents()
        steps = round(len(exponents.rows) * self.draw.choice([0, 0.5, 1, 2, 4]))
        return self._lifted(exponents.base, self._limits_for(exponents), steps, HEAT / 2)

    def polished(self, parent: Lift, snr: float, seconds: float) -> Family:
        """Anneal the shifts against near-codewords, which hardly moves the waterfall."""
        bound = NearCodewordBound.within(old := parent.exponents(), snr, seconds)
        fixed = self.problem.mutator(old, self.draw).fixed_edges(old)
        _, new = bound.polished(old, seconds, self.draw.getrandbits(63), fixed)
        return self.problem.family_of(new)

    def _changed(self, parent: Lift, sets: Sequence[Sequence[int]]) -> ExponentMatrix:
        old, draw, chance = parent.exponents(), self.draw, self.draw.random()
        mutator = self.problem.mutator(old, draw)
        if sets and chance < 0.7:
            return mutator.repaired(old, parent.whole_columns(draw.choice(sets)).tolist())
        if chance < 0.15 and self.problem.link.schedule == "layered":
            return mutator.reordered(old)
        if chance > 0.3 and (new := mutator.rewired(old, self._limits_for(old))):
            return new
        columns = np.unique(old.columns[~mutator.fixed_edges(old)])
        return mutator.repaired(old, [draw.choice(columns) * old.size])

    def mutated(self, parent: Family, sets: Sequence[Sequence[int]]) -> Family | None:
        """Make one small change. `sets` are the trapping sets to repair, if the floor needs it."""
        if isinstance(parent, Lift):
            return self.problem.family_of(self._changed(parent, sets))
        options = self.problem.options
        anywhere = [self.draw.randrange(options.symbols * (options.q.bit_length() - 1))]
        return proposals.changed(parent, sets or [anywhere], options.counts(), self.draw)
