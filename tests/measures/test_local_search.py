"""The searches for light codewords that use the columns of degree 1 and 2."""

import networkx as nx
import numpy as np
import pytest

import catalog
from catalog.base.progress import ticker
from catalog.measures.base import Subject
from catalog.measures.distance import local_search, slices
from catalog.measures.distance.codewords import are_codewords
from catalog.measures.distance.exact_search import Space
from catalog.measures.distance.forest import forest_of
from catalog.measures.distance.local_search import (
    search_along_accumulator,
    search_by_local_impulses,
)
from catalog.measures.distance.measure import DistanceMeasure
from tests import oracles
from tests.staircases import staircase_code


def sparse_matrix(seed):
    """Its columns have degrees 0 to 4, so that the forest has branches, cycles and bare roots."""
    rng = np.random.default_rng(seed)
    m = rng.integers(4, 12)
    H = np.zeros((m, m + rng.integers(2, 8)), np.uint8)
    for column in H.T:
        degree = rng.choice(5, p=[0.01, 0.09, 0.5, 0.25, 0.15])
        column[rng.choice(m, degree, replace=False)] = 1
    return H


def test_the_forest_spans_the_columns_of_low_degree_and_leads_to_its_roots():
    for H in map(sparse_matrix, range(100)):
        forest = forest_of(catalog.Code.from_matrix(H).columns)
        checks, graph = np.argsort(forest.place_of), nx.empty_graph(len(H))
        graph.add_edges_from(np.flatnonzero(column) for column in H.T if column.sum() == 2)
        roots = 0
        for place, column in enumerate(forest.column_at):
            above = place + 1 if place + 1 < forest.chain_end[place] else forest.joins[place]
            roots += above < 0
            assert above > place or above == -1
            if column >= 0 or above >= 0:
                ends = checks[[place, above] if above >= 0 else [place]]
                assert column >= 0 and np.flatnonzero(H[:, column]).tolist() == sorted(ends)
        assert roots == nx.number_connected_components(graph)
        used = forest.column_at[forest.column_at >= 0]
        assert sorted([*used, *forest.others]) == list(range(H.shape[1]))


@pytest.mark.parametrize("candidates", [3, 768])
def test_local_impulses_find_true_words_and_the_distance(candidates, instruction_set, monkeypatch):
    monkeypatch.setattr(local_search, "CANDIDATES", candidates)
    for seed in range(40):
        code = catalog.Code.from_matrix(H := sparse_matrix(seed))
        forest = forest_of(code.columns)
        runs = [search_by_local_impulses(code.rows, forest, key, code.n, 0) for key in range(3)]
        words = [word for found, _ in runs for word in found]
        assert are_codewords(code, words)
        assert candidates == 3 or min(map(len, words)) == min(oracles.weight_counts(H))


def beam(code, key, max_weight, width):
    space, forest = Space.of(code.rows), forest_of(code.columns)
    assert forest.is_accumulator
    words = search_along_accumulator(space, forest, key, max_weight, width, ticker())
    assert are_codewords(code, words)
    return min(map(len, words))


def test_the_beam_finds_the_distance_that_the_exhaustive_search_proves():
    codes = [one for one in map(staircase_code, range(120)) if min(one.symbol_degrees[: one.k]) > 2]
    assert len(codes) > 10
    for seed, code in enumerate(codes):
        proved = catalog.distance(code, method="exact", seconds=600)
        assert proved.proved and beam(code, seed, proved.upper + 10, 2000) == proved.upper


def test_the_beam_finds_a_word_of_weight_52_in_dvb_s2_with_any_seed():
    code = catalog.standard("dvbs2-64800-r1_2")
    assert [beam(code, key, 70, 6000) for key in range(3)] == [52] * 3


def test_the_beam_is_only_for_accumulators():
    with pytest.raises(catalog.InputError, match="one accumulator"):
        catalog.distance(catalog.tanner(), method="beam")
    setup = slices.prepare(catalog.standard("atsc3-16200-r3_15"), ["beam", "impulse"])
    assert setup.forest and not setup.forest.is_accumulator


def test_the_search_by_sent_weight_has_half_the_time_and_leaves_what_it_does_not_need():
    subject = Subject(catalog.nr(k=500, bits=1000))
    first, sent, last = DistanceMeasure.parse({"seconds": 10}).jobs(subject)
    for job, given, used in ((first, 5, 5), (sent, 5, 1), (last, 4, 4)):
        job.start()
        assert job.seconds == given and not job.finished
        job.spent = used
