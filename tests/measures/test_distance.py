import json
from collections import Counter

import numpy as np
import pytest

import catalog
from catalog.base.progress import ticker
from catalog.measures.base import Subject
from catalog.measures.distance import codewords, exact_search
from catalog.measures.distance.codewords import are_codewords, is_stopping_set
from catalog.measures.distance.exact_search import Space, search_shard
from catalog.measures.distance.measure import DistanceMeasure
from catalog.measures.distance.record import Distance
from catalog.measures.distance.word_search import search_words
from catalog.measures.jobs import run_here
from catalog.runs.entries import entry_for
from catalog.runs.scheduler import run_jobs
from catalog.runs.worker_options import workers_for
from tests import oracles


def small_code(seed):
    random = np.random.default_rng(seed)
    if seed % 3 == 0:
        return oracles.small_matrix(seed, most=16)
    if seed % 3 == 1:
        m, size = random.integers(2, 4), int(random.integers(3, 8))
        shifts = random.integers(-1, size, (m, m + 1)).tolist()
        return catalog.lift(shifts=shifts, lifting=size).H.toarray()
    m = int(random.integers(8, 22))
    return catalog.random(
        n=m + 9, m=m, degrees=str(random.choice(["3", "4", "0.4x^2+0.4x^3+0.2x^6"])), seed=seed
    ).H.toarray()


def search(code, known=None, lower=1, workers=None, **options):
    subject = Subject(code, lower)
    subject.add(known or Distance())
    jobs = DistanceMeasure(**{"seconds": 600} | options).jobs(subject)
    run_jobs(jobs, workers) if workers else run_here(jobs)
    return subject.known(Distance)


@pytest.mark.parametrize("enumerate_words", [False, True])
def test_exact_counts_equal_brute_force(enumerate_words, monkeypatch):
    if not enumerate_words:
        monkeypatch.setattr(exact_search, "MAX_ENUMERATED_BITS", 0)
    for seed in range(90 if enumerate_words else 300):
        H, random = small_code(seed), np.random.default_rng(seed)
        truth = oracles.weight_counts(H)
        for matrix in (H, random.permutation(random.permutation(H), axis=1)) if truth else ():
            code, distance = catalog.Code.from_matrix(matrix), min(truth)
            lower = max(
                bound.value
                for bound in entry_for(code, "x").structure.bounds
                if bound.quantity == "dmin"
            )
            found = search(code, lower=lower, method="exact", up_to=distance + 2)
            assert lower <= found.lower == found.upper == distance
            assert found.complete_to >= min(distance + 2, 2 * distance - 1)
            proved = range(found.complete_to + 1)
            assert [found.profile.get(weight, 0) for weight in proved] == [
                truth[weight] for weight in proved
            ]
            assert are_codewords(code, found.words)
            if code.n <= 14:
                assert (
                    found.stopping_lower
                    == len(found.stopping_set)
                    == oracles.smallest_stopping_set(matrix)
                )


@pytest.mark.parametrize("method", ["impulse", "isd"])
def test_random_searches_find_true_words_and_the_distance(method, instruction_set):
    for seed in range(18):
        code = catalog.Code.from_matrix(H := small_code(seed))
        words, trials = search_words(code.rows, method, seed, code.n, 0.01)
        assert trials > 0
        assert are_codewords(code, words)
        assert min(map(len, words), default=None) == min(oracles.weight_counts(H), default=None)


@pytest.mark.parametrize("q", [4, 8])
def test_the_binary_image_over_a_field(q, monkeypatch):
    monkeypatch.setattr(exact_search, "MAX_ENUMERATED_BITS", 0)
    for seed in range(8):
        code = catalog.peg(n=5, m=3, degrees=2, q=q, seed=seed)
        truth = Counter(
            np.bitwise_count(oracles.all_codewords(code.H.toarray(), q)).sum(axis=1)[1:].tolist()
        )
        found = search(code)
        assert found.lower == found.upper == min(truth)
        assert found.profile[found.upper] == truth[found.upper]
        assert len(found.stopping_set) == oracles.smallest_stopping_set(code.H.toarray())


def test_dense_matrices_with_many_hits(monkeypatch):
    monkeypatch.setattr(exact_search, "MAX_ENUMERATED_BITS", 0)
    for seed in range(40):
        H = np.random.default_rng(seed).integers(0, 2, (14, 22))
        found, truth = search(catalog.Code.from_matrix(H), method="exact"), oracles.weight_counts(H)
        assert (found.lower, found.profile[found.lower]) == min(truth.items())


def test_shards_and_pauses_cover_the_same_tree():
    space = Space.of(catalog.peg(n=60, m=30, degrees=3).rows)
    whole = search_shard(space, False, 10, 0, 1, [], ticker())[0]
    pieces, pauses = [], 0
    for shard in range(3):
        cursor = []
        while cursor is not None:
            found, cursor, _ = search_shard(
                space, False, 10, shard, 3, json.loads(json.dumps(cursor)), ticker(), 3
            )
            pieces, pauses = pieces + found, pauses + 1
    assert pauses > 20
    assert set(pieces) == set(whole)


def test_later_runs_continue_a_proof():
    code, known, runs = catalog.tanner(), Distance(), 0
    with workers_for(2) as workers:
        while known.lower < 20:
            known, runs = (
                search(code, known, workers=workers, method="exact", seconds=0.1),
                runs + 1,
            )
            assert runs < 2000
    assert known.lower == 20
    assert (known.upper or 20) == 20


def test_the_cap_is_enforced_and_never_called_complete(monkeypatch):
    monkeypatch.setattr(codewords, "MAX_WORDS", 50)
    found = search(catalog.Code.from_matrix(np.ones((1, 40))))
    assert (found.lower, found.upper, found.profile, found.complete_to) == (2, 2, {2: 50}, 1)


def test_merging_two_lists_of_words_equals_capping_them_together(monkeypatch):
    monkeypatch.setattr(codewords, "MAX_WORDS", 12)
    monkeypatch.setattr(codewords, "WEIGHT_WINDOW", 2)
    random = np.random.default_rng(0)
    for _ in range(300):
        first, second = (
            [
                tuple(np.flatnonzero(row).tolist())
                for row in random.random((size, 6)) < 0.6
                if row.any()
            ]
            for size in random.integers(0, 25, 2)
        )
        ordered = sorted({*first, *second}, key=lambda word: (len(word), word))
        expected = [word for word in ordered[:12] if len(word) <= len(ordered[0]) + 2]
        assert codewords.merged(*map(codewords.within_cap, (first, second))) == expected


def test_a_code_without_words():
    assert search(catalog.Code.from_matrix(np.eye(4))) == Distance()


def test_a_long_code_still_gets_a_word():
    code = catalog.mackay(n=20_000, m=10_000, degrees=4)
    found = search(code, seconds=0.05)
    assert found.words
    assert are_codewords(code, found.words)


def test_false_words_are_recognised():
    code = catalog.Code.from_matrix([[1, 1, 0], [0, 1, 1]])
    assert are_codewords(code, [(0, 1, 2)])
    assert not any(are_codewords(code, [word]) for word in [(0, 1), (), (0, 0), (0, 1, 2, 3)])


@pytest.mark.parametrize(
    ("file", "distance", "count"),
    [
        ("mackay_96.3.963.alist", 6, 3),
        ("wimax_576_288_crlf.alist", 13, 24),
        ("wifi_648_r12.qc", 15, 27),
    ],
)
def test_published_distances(file, distance, count, matrices):
    found = search(catalog.read(matrices / file), method="exact")
    assert (found.lower, found.upper, found.profile[distance], found.complete_to >= distance) == (
        distance,
        distance,
        count,
        True,
    )


def test_a_staircases_hidden_symmetry_loses_no_word_and_no_stopping_set():
    for seed in range(30):
        code = catalog.Code.from_matrix(H := oracles.staircase_matrix(seed))
        space, truth = exact_search.Space.of(code.rows), oracles.weight_counts(H)
        distance = min(truth)
        found = exact_search.search_shard(space, False, 2 * distance - 1, 0, 1, [], ticker())[0]
        words = space.with_shifts(found)
        assert are_codewords(code, words)
        assert Counter(map(len, words)) == {w: truth[w] for w in truth if w < 2 * distance}
        sets = exact_search.search_shard(space, True, distance, 0, 1, [], ticker())[0]
        assert all(is_stopping_set(code, one) for one in sets)
        assert min(map(len, sets)) == oracles.smallest_stopping_set(H)


@pytest.mark.parametrize("name", ["dvbs2-16200-r8_9", "atsc3-16200-r3_15"])
def test_dvb_and_atsc_show_their_groups_of_360(name):
    assert exact_search.Space.of(catalog.standard(name).rows).orbits.shape == (45, 360)
