"""Choose shifts against a union bound over near-codewords, which takes no decoding.

A near-codeword is a codeword or an absorbing set. The bound only ranks liftings of one size and
kind. It is no estimate of a floor.
"""

import math
import time
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from catalog._kernels.near_words import NearWords
from catalog.base.limits import check_memory
from catalog.base.progress import ticker
from catalog.families.exponent_matrix import ExponentMatrix

# A set's cost is that of its variable nodes, sent or punctured, and of its odd checks, fitted to
# the classes that make up sum-product's floors. The last two steer the search for sets.
SENT_COST, PUNCTURED_COST, ODD_COST, BRANCH_COST, FAR_COST = 2, 1, 9, 5, 10
# The range of the largest cost that counts.
MIN_LIMIT, MAX_LIMIT = 16, 110
# The steps that one whole bound may take, for each second of a search; and their range.
STEPS_PER_SECOND, STEP_RANGE = 1e4, (1e5, 6e6)
# The random shifts that are compared for an edge in one move.
SHIFTS_TRIED = 12
# At first, a change may add about this share of the bound.
FIRST_SLACK = 0.03


@dataclass(frozen=True)
class NearCodewordBound:
    """The union bound at an Es/N0, over the near-codewords that cost at most `limit`.

    `esn0` is a ratio, not in dB. `steps` is the work that finding them should take.
    """

    esn0: float
    limit: int
    steps: int

    @classmethod
    def within(cls, exponents: ExponentMatrix, point: float, seconds: float) -> Self:
        """Return the bound with the highest limit that suits a search of so many seconds.

        `point` is Eb/N0 in dB.
        """
        rows, columns = exponents.shape
        rate = max(columns - rows, 1) / exponents.copies.sum()
        steps = int(np.clip(STEPS_PER_SECOND * seconds, *STEP_RANGE))
        bound = cls(rate * 10 ** (point / 10), MIN_LIMIT, steps)
        while bound.limit < MAX_LIMIT:
            deeper = replace(bound, limit=bound.limit + SENT_COST)
            deeper._by_column(kernel := deeper._kernel(exponents), columns)
            if kernel.steps > steps:
                break
            bound = deeper
        return bound

    def _kernel(self, exponents: ExponentMatrix) -> NearWords:
        check_memory(exponents.shape[0] ** 2 * exponents.size, "bounding the floor")
        # Past an Es/N0 of 8, the lightest sets alone decide anyway.
        weights = np.exp(-min(self.esn0, 8) * np.arange(self.limit + 1) / SENT_COST)
        edges = exponents.rows, exponents.columns, exponents.shifts
        node_costs = np.where(exponents.copies, SENT_COST, PUNCTURED_COST)
        graph = *edges, node_costs, weights, exponents.size
        return NearWords(*graph, ticker(), odd=ODD_COST, branch=BRANCH_COST, far=FAR_COST)

    def _by_column(self, kernel: NearWords, columns: int) -> np.ndarray:
        """Return the weight of the sets through each block column; infinite once steps run out."""
        last = kernel.steps + 4 * self.steps
        return np.array([kernel.through(one, last - kernel.steps) for one in range(columns)])

    def of(self, exponents: ExponentMatrix) -> float:
        """Return the bound's value for this lifting."""
        return float(self._by_column(self._kernel(exponents), exponents.shape[1]).sum())

    def polished(
        self, exponents: ExponentMatrix, seconds: float, seed: int, fixed: np.ndarray | bool = False
    ) -> tuple[float, ExponentMatrix]:
        """Anneal the shifts one edge at a time, and return the lowest bound met and its lifting.

        `fixed` marks the edges whose shifts stay.
        """
        kernel, draws = self._kernel(exponents), np.random.default_rng(seed)
        end, best = time.thread_time() + seconds, (math.inf, exponents)
        while True:
            weights = self._by_column(kernel, exponents.shape[1])
            if (total := float(weights.sum())) < best[0]:
                best = total, replace(exponents, shifts=np.array(kernel.shift))
            edges = np.flatnonzero(np.where(fixed, 0, weights[exponents.columns]))
            if time.thread_time() >= end or total == math.inf or not len(edges):
                return best
            for edge in draws.permutation(edges):
                if (left := (end - time.thread_time()) / seconds) <= 0:
                    break
                slack = FIRST_SLACK * total * max(left - 0.25, 0) * draws.exponential()
                shifts = draws.permutation(exponents.size)[:SHIFTS_TRIED].astype(np.intc)
                kernel.improve(int(edge), shifts, slack, self.steps)
