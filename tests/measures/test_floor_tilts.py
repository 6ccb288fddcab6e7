"""Importance sampling: a fixed mixture's frames and weights, and how tilts and sets are found."""

import itertools

import numpy as np
import pytest
from scipy import sparse, special, stats

import catalog
from catalog.link.options import LinkOptions
from catalog.measures.floor import importance, screening
from catalog.measures.floor.candidates import Candidates
from catalog.measures.floor.estimate import Estimate, Sums
from catalog.measures.floor.mixture import DEPTH_CHANCES, DEPTHS, Mixture, Proposal
from catalog.measures.floor.noise import Gaussian
from catalog.measures.floor.noisy_link import NoisyLink
from catalog.measures.floor.set_search import ExhaustiveSearch, RandomSearch
from catalog.measures.floor.shifts import group_for
from catalog.measures.floor.tilt import Graph, Tilt
from tests.exact_rates import bsc_fer

CODE = catalog.lift(shifts="0,0,0;0,1,3", lifting=5)
PUNCTURED = catalog.Code.from_matrix(CODE.H, punctured=range(10, 15))
# Fillers cut one of its circulants, and the bits sent cut another.
SHORTENED = catalog.nr(k=76, bits=150)
MIN_SUM = {"decoder": "nms", "schedule": "layered", "iterations": 20}


def link_of(code, point, **options):
    return NoisyLink(code, LinkOptions.parse(options).setting(code), point)


def mixture_of(code, large, small, cap=np.inf):
    """Its sets are nested, one of them comes twice, and the empty one is the channel itself."""
    sets = [[], [0, 5], [0, 5, 1], [0, 5, 1], [7, 2, 6, 1]]
    means = [[large] * min(len(bits), 2) + [small] * (len(bits) - 2) for bits in sets]
    columns = np.flatnonzero(code.sent_bits)[np.concatenate(sets).astype(int)]
    starts = np.array([0, 0, 2, 5, 8, 12], "i4")
    rows = (np.concatenate(means).astype("f4"), columns.astype("i4"), starts)
    chances = np.array([0.15, 0.3, 0.2, 0.1, 0.25])
    return Mixture(sparse.csr_array(rows, (5, code.n)), np.array([0, 2, 2, 2, 2]), chances, cap)


def plain_logs(mixture, link, x):
    """Every part's density, bit by bit, from the definitions."""
    images, terms = link.group.images, []
    for tilt, chance in enumerate(mixture.chances):
        entries = slice(*mixture.means.indptr[tilt : tilt + 2])
        mean, bits = mixture.means.data[entries].astype(float), mixture.means.indices[entries]
        for (depth, share), element in itertools.product(
            zip(DEPTHS, DEPTH_CHANCES, strict=True), images.T
        ):
            own = x[:, element[bits]]
            if link.is_binary:
                odds = special.logit(link.point)
                flip = special.expit(odds + depth * (special.logit(mean) - odds))
                logs = stats.bernoulli.logpmf(own, flip) - stats.bernoulli.logpmf(own, link.point)
            else:
                logs = (own**2 - (own - depth * mean) ** 2) / 2
            terms.append(logs.sum(axis=1) + np.log(chance * share / images.shape[1]))
    return special.logsumexp(terms, axis=0)


@pytest.mark.parametrize("code", [CODE, PUNCTURED, SHORTENED], ids=["whole", "punctured", "5G"])
@pytest.mark.parametrize(
    ("channel", "point", "means"), [("awgn", 4, (1.5, 0.4)), ("bsc", 0.05, (0.6, 0.2))]
)
def test_frames_follow_the_density_that_weighs_them(instruction_set, code, channel, point, means):
    link = link_of(code, point, channel=channel, schedule="layered")
    proposal = Proposal(mixture := mixture_of(code, *means), link)
    frames = proposal.frames(10_000, np.random.default_rng(0))
    x, unmoved = (proposal.source(frames, 5).rows(undo) for undo in (False, True))
    logs = proposal.log_densities(unmoved, own := proposal.own_logs(frames, unmoved))
    assert (own <= logs + 1e-4).all()
    np.testing.assert_allclose(logs[:20], plain_logs(mixture, link, x[:20]), atol=1e-4)
    # Weighed, they are the channel's own noise again.
    weights, x = np.exp(-logs), x[:, : code.n].astype(float)
    square = 1 if channel == "awgn" else point
    for values, expected in ((1, 1), (x.mean(axis=1), link.noise.mean), ((x**2).mean(1), square)):
        error = stats.sem(weights * values)
        assert (weights * values).mean() == pytest.approx(expected, abs=4 * error)


def test_intervals_cover_the_exact_rate_on_the_bsc():
    link, exact, covered, whole = link_of(CODE, 0.01, channel="bsc"), bsc_fer(CODE, 0.01), 0, Sums()
    for key in range(60):
        batch = importance.sample(link, mixture_of(CODE, 0.6, 0.3), key, 1500, 1)
        own = Sums.of(batch.frames, batch.weights)
        low, high = Estimate(own.frames, 0, own.weight, own.norm, own.heaviest).interval()
        covered, whole = covered + (low <= exact <= high), whole + own
    assert covered >= 54
    assert whole.mean == pytest.approx(exact, abs=4 * whole.norm / whole.frames)
    assert whole.norm < whole.weight / 20


def test_equal_weights_give_the_poisson_interval_even_where_squares_underflow():
    estimate = Estimate(1000, 9, 9e-250, 3e-250, 1e-250)
    expected = stats.chi2.ppf(0.025, 18) / 2000, stats.chi2.ppf(0.975, 20) / 2000
    assert np.array(estimate.interval()) * 1e250 == pytest.approx(expected)
    assert estimate.effective_samples == pytest.approx(9)
    assert not estimate.settled
    assert Estimate(1000).interval() == (0, None)


def test_a_shortened_5g_block_has_the_shifts_of_its_mother_code():
    group = group_for(SHORTENED, "layered")
    assert group.order == 13
    assert len(group.images) > SHORTENED.n
    assert (np.arange(len(group.images)) == np.sort(group.images, axis=0).T).all()
    assert (group.images[group.images[:, 2], 3] == group.images[:, 5]).all()
    rows = {tuple(np.flatnonzero(row)) for row in SHORTENED.H.toarray()}
    kept = sum(tuple(np.sort(group.images[list(row), 1])) in rows for row in rows)
    assert kept > 0.8 * len(rows)


def test_a_tilt_learns_the_mean_of_its_failures_but_never_on_a_punctured_bit():
    code = catalog.Code.from_matrix(catalog.peg(n=14, m=9, degrees=3).H, punctured=[0, 5])
    tilt, graph = Tilt((1, 2), np.array([1, 2], np.int32), np.ones(2)), Graph(code)
    for _ in range(60):
        tilt.add_failure(np.full(14, 2.0, np.float32), 1, Gaussian(0.5), graph)
    assert set(tilt.bits) == set(range(14)) - {0, 5}
    assert tilt.means == pytest.approx([2] * 12)


def test_a_crowded_class_takes_turns_with_a_worse_one():
    code = catalog.mackay(n=504, m=252, degrees=3)
    word = tuple(catalog.distance(code, method="exact", up_to=10).words["support"][0].tolist())
    candidates = Candidates(link_of(code, 5))
    candidates.offer([*((bit,) for bit in range(504)), word])
    assert list(candidates.to_screen()).index(word) < 3


def test_impulses_rank_the_tanner_codes_worst_set_first_and_find_it_from_a_part():
    link, worst = link_of(catalog.tanner(), 7, **MIN_SUM), (0, 2, 12, 34, 75, 77, 139, 149)
    harmless = [tuple(range(first, first + 8)) for first in range(20)]
    scores = screening.screen(link, [worst, *harmless], 7.5, 1).scores
    assert scores[0] > max(scores[1:]) + 2
    found = screening.neighbours(link, [worst] * 100, 7.5, 1).sets
    H = link.code.H.toarray()
    classes = {(len(bits), (H[:, bits].sum(axis=1) % 2).sum()) for bits in set(found) - {worst}}
    assert (10, 2) in classes


def test_a_search_in_small_pieces_finds_every_leafless_set():
    code, search, found = catalog.peg(n=12, m=9, degrees=3), ExhaustiveSearch(2), set()
    lowest, pieces = group_for(code, "flooding").lowest, 0
    while search:
        sets, _, search = search.run(code, 0, 100_000)
        found, pieces = found | {lowest(bits)[0] for bits in sets}, pieces + 1
    H, expected = code.H.toarray(), set()
    for size in range(2, 8):
        for bits in itertools.combinations(range(12), size):
            met = H[:, bits].sum(axis=1)
            if met.max() == 2 and (met == 1).sum() <= 2 and ((met == 2) @ H[:, bits]).min() >= 2:
                expected.add(lowest(bits)[0])
    assert expected
    assert pieces > 3
    assert {bits for bits in found if len(bits) < 8} == expected


def test_the_search_for_words_finds_words_and_repeats():
    code = catalog.peg(n=96, m=48, degrees=3)
    first, again = (RandomSearch("words").run(code, 1, 1e7)[0] for _ in range(2))
    assert first
    assert first == again
    assert not any((code.H.toarray()[:, bits].sum(axis=1) % 2).any() for bits in first)
