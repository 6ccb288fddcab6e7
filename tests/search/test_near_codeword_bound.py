from itertools import combinations
from random import Random

import networkx as nx
import numpy as np
import pytest

import catalog
from catalog._kernels.near_words import NearWords
from catalog.base.progress import ticker
from catalog.families.exponent_matrix import ShiftRules
from catalog.families.shifts import Lift
from catalog.search.protographs import mutations
from catalog.search.protographs.near_codeword_bound import NearCodewordBound

ODD, LIMIT, SIZE = 2, 12, 3


def near_words(matrix, costs):
    """Each with its cost, from the definition."""
    for count in range(1, LIMIT + 1):
        for chosen in combinations(range(matrix.shape[1]), count):
            if (cost := costs[list(chosen)].sum()) > LIMIT:
                continue
            part = matrix[:, chosen]
            meetings = part.sum(axis=1)
            odd, even = (part[meetings == times].sum(axis=0) for times in (1, 2))
            if meetings.max() > 2 or (odd >= even).any():
                continue
            graph = nx.MultiGraph(tuple(np.flatnonzero(row)) for row in part[meetings == 2])
            if nx.is_connected(graph):
                cycles = graph.number_of_edges() - count + 1
                yield chosen, cost + ODD * odd.sum() * (1 if cycles > 1 else 2)


@pytest.mark.parametrize("seed", range(3))
def test_without_its_guess_the_bound_is_that_of_brute_force(seed):
    base = np.array([[2, 1, 1, 0, 1], [1, 1, 1, 1, 0], [1, 1, 0, 1, 0]])
    lifted = mutations.Mutator(ShiftRules(4), Random(seed)).lifted(base, 0, SIZE)
    costs, weights = np.array([1, 2, 2, 2, 2]), 0.7 ** np.arange(LIMIT + 1)
    edges = lifted.rows, lifted.columns, lifted.shifts
    kernel = NearWords(*edges, costs, weights, SIZE, ticker(), odd=ODD, branch=0, far=0)
    found = list(near_words(lifted.matrix().toarray().astype(int), costs.repeat(SIZE)))
    for column in range(5):
        own = (cost for chosen, cost in found if column in np.array(chosen) // SIZE)
        expected = sum(weights[cost] for cost in own if cost <= LIMIT) / SIZE
        assert kernel.through(column) == pytest.approx(expected) and expected > 0


def test_polishing_removes_light_words_and_adds_no_4_cycle():
    rough = mutations.exponents_of(catalog.array(p=31, rows=3, columns=6), 31)
    bound = NearCodewordBound.within(rough, 5, 10)
    lowest, polished = bound.polished(rough, 0.5, 1)
    assert lowest == bound.of(polished) < bound.of(rough) / 100
    before, after = (Lift.of(one).build() for one in (rough, polished))
    assert after.girth >= 6
    assert catalog.distance(after, seconds=0.3).upper > catalog.distance(before, seconds=0.1).upper
