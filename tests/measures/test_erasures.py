import itertools
import math
from collections import Counter

import numpy as np
import pytest

import catalog
from catalog.base.progress import ticker
from catalog.link.erasures import erasure_decoder
from catalog.measures.distance.word_search import search_stopping_sets
from catalog.measures.inefficiency import check_measurable, run_trials
from tests import oracles
from tests.oracles import small_matrix, unresolved_bits


@pytest.mark.parametrize("q", [2, 4, 8, 16, 64, 256])
def test_what_stays_erased_matches_explicit_sets(q):
    for seed in range(60 if q <= 16 else 12):
        H, random = small_matrix(seed, q, most=9 if q <= 16 else 5), np.random.default_rng(seed)
        code = catalog.Code.from_matrix(H, q=q)
        received = random.random(code.n * code.field.bits) < random.choice([0.3, 0.5, 0.7])
        # Sending only these bits, and erasing none of them, fixes the pattern.
        vars(code)["bit_order"] = np.flatnonzero(received).astype(np.int32)
        left = erasure_decoder(code).simulate(0.0, 0, 0, 2, ticker())
        assert left.tolist() == [unresolved_bits(H, q, set(np.flatnonzero(received)))] * 2


@pytest.mark.parametrize(
    ("q", "n", "m", "punctured"), [(2, 9, 5, []), (2, 9, 5, [8]), (4, 4, 2, [])]
)
def test_the_distribution_matches_all_orders_of_arrival(q, n, m, punctured):
    H = catalog.peg(n=n, m=m, degrees=2, q=q).H.toarray()
    code = catalog.Code.from_matrix(H, q=q, punctured=punctured)
    sent, result = np.flatnonzero(code.sent_bits), run_trials(code, 1, 0, 40_000)
    exact, done_before = Counter(), 0
    for count in range(len(sent) + 1):
        subsets = itertools.combinations(sent, count)
        done = sum(not unresolved_bits(H, q, set(bits)) for bits in subsets) / math.comb(
            len(sent), count
        )
        exact[count], done_before = done - done_before, done
    assert set(result.received) == set(+exact)
    for count, trials in result.received.items():
        assert trials / 40_000 == pytest.approx(exact[count], abs=0.01)
    ratios = np.repeat(list(result.received), list(result.received.values())) / (
        code.k * code.field.bits
    )
    assert (result.mean, result.stderr) == pytest.approx((ratios.mean(), ratios.std(ddof=1) / 200))


def test_trials_add_up_however_they_are_split():
    code = catalog.tanner()
    assert run_trials(code, 1, 0, 30) + run_trials(code, 1, 30, 70) == run_trials(code, 1, 0, 100)


def test_codes_without_an_inefficiency():
    with pytest.raises(catalog.InputError, match="k = 0"):
        check_measurable(catalog.Code.from_matrix(np.eye(3)))
    with pytest.raises(catalog.InputError, match="stopping set"):
        check_measurable(catalog.Code.from_matrix([[1, 1, 1]], punctured=[0, 1]))


@pytest.mark.parametrize(
    ("q", "symbols", "checks", "published", "within"),
    [
        (2, {3: 1}, {6: 1}, 0.42944, 1e-5),
        (2, {2: 1}, {4: 1}, 1 / 3, 1e-5),
        (2, {2: 0.5489, 3: 0.2505, 7: 0.1608, 30: 0.0398}, {8: 0.6609, 9: 0.3391}, 0.4955, 1e-3),
        (4, {2: 0.7140, 4: 0.2173, 12: 0.0687}, {6: 0.7586, 7: 0.2414}, 0.4926, 1e-3),
        (8, {2: 0.7857, 3: 0.0529, 5: 0.1153, 12: 0.0461}, {5: 0.2797, 6: 0.7203}, 0.4931, 1e-3),
        (16, {2: 0.8460, 5: 0.1056, 8: 0.0252, 18: 0.0232}, {5: 0.3221, 6: 0.6779}, 0.4945, 1e-3),
    ],
)
def test_published_thresholds(q, symbols, checks, published, within):
    assert catalog.bec_threshold(symbols, checks, q) == pytest.approx(published, abs=within)


def test_the_papers_inefficiency_over_gf16():
    code = catalog.modpeg(n=2500, m=1250, q=16, degrees="0.8460x^2+0.1056x^5+0.0252x^8+0.0232x^18")
    assert run_trials(code, 1, 0, 200).mean == pytest.approx(1.0834, abs=0.003)


def test_the_stopping_sets_found_are_minimal():
    for seed in range(40):
        H = oracles.small_matrix(seed, most=10)
        sets = search_stopping_sets(
            catalog.Code.from_matrix(H).rows, np.arange(H.shape[1]) >= seed % 2, seed, 1
        )
        assert bool(sets) == bool(oracles.smallest_stopping_set(H))
        assert all(oracles.smallest_stopping_set(H[:, list(one)]) == len(one) for one in sets)
