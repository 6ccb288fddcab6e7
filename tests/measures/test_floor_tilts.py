"""Importance sampling: a fixed mixture's frames and weights, and how its tilts are chosen."""

import itertools
import math

import numpy as np
import pytest
from scipy import special, stats

import catalog
from catalog.link.options import LinkOptions
from catalog.measures.floor import screening
from catalog.measures.floor.candidates import Candidates
from catalog.measures.floor.estimate import Estimate
from catalog.measures.floor.importance import ByTilts
from catalog.measures.floor.learning import Learner, NewSet
from catalog.measures.floor.mixture import Mixture
from catalog.measures.floor.noisy_link import NoisyLink
from catalog.measures.floor.population import Population
from catalog.measures.floor.shifts import group_for
from tests.exact_rates import bsc_fer

CODE = catalog.lift(shifts="0,0,0;0,1,3", lifting=5)
PUNCTURED = catalog.Code.from_matrix(CODE.H, punctured=range(10, 15))
# Fillers cut one of its circulants, and the bits sent cut another.
SHORTENED = catalog.nr(k=76, bits=150)
MIN_SUM = {"decoder": "nms", "schedule": "layered", "iterations": 20}


def link_of(code, point, **options):
    return NoisyLink(code, LinkOptions.parse(options).setting(code), point)


def mixture_of(link, large, small, cap=np.inf):
    """Its sets are nested, and one of them comes twice."""
    sent, sets = np.flatnonzero(link.code.sent_bits), ([3], [0, 5], [0, 1, 5], [0, 1, 5], [1, 2, 6])
    rows = link.sent_rows([tuple(sent[bits].tolist()) for bits in sets])
    means, chances = np.array([small, large, large, small, large]), [0.15, 0.3, 0.2, 0.1, 0.25]
    return Mixture(rows, means, np.array(chances), cap, np.arange(5))


def plain_logs(mixture, link, x, depth):
    """The log of each term of the density by set, element and frame, from the definitions."""
    images = link.group.images
    logs = np.zeros((len(mixture.chances), images.shape[1], len(x)))
    for place, element in itertools.product(*map(range, logs.shape[:2])):
        own, mean = x[:, images[mixture.sets[[place]].indices, element]], mixture.means[place]
        if link.is_binary:
            odds = special.logit(link.point)
            flip = special.expit(odds + depth * (special.logit(mean) - odds))
            terms = stats.bernoulli.logpmf(own, flip) - stats.bernoulli.logpmf(own, link.point)
        else:
            terms = (own**2 - (own - depth * mean) ** 2) / 2
        logs[place, element] = terms.sum(axis=1) + np.log(mixture.chances[place] / images.shape[1])
    return logs


def drawn(link, mixture, count):
    frames = mixture.frames(link, count, np.random.default_rng(0))
    return frames, link.tilted(mixture.tilts(link, frames), 5, frames).rows()


CHANNELS = pytest.mark.parametrize(
    ("channel", "point", "means"), [("awgn", 4, (1.2, 0.4)), ("bsc", 0.05, (0.5, 0.2))]
)


@pytest.mark.parametrize("code", [CODE, PUNCTURED, SHORTENED], ids=["whole", "punctured", "5G"])
@CHANNELS
def test_frames_follow_the_density_that_weighs_them(instruction_set, code, channel, point, means):
    link = link_of(code, point, channel=channel, schedule="layered")
    _, x = drawn(link, mixture := mixture_of(link, *means), 10_000)
    logs = mixture.density(link, x, [1, 0.4], 0).logs
    for own, depth in zip(logs, [1, 0.4], strict=True):
        expected = special.logsumexp(plain_logs(mixture, link, x[:20], depth), axis=(0, 1))
        np.testing.assert_allclose(own[:20], expected, atol=1e-3)
    # Weighed, they are the channel's own noise again.
    weights, x = np.exp(-logs[0]), x[:, : code.n].astype(float)
    square = 1 if channel == "awgn" else point
    for values, expected in ((1, 1), (x.mean(axis=1), link.noise.mean), ((x**2).mean(1), square)):
        error = stats.sem(weights * values)
        assert (weights * values).mean() == pytest.approx(expected, abs=4 * error)


@CHANNELS
def test_a_frame_gets_each_tilt_by_the_chance_that_it_came_from_it(channel, point, means):
    link = link_of(CODE, point, channel=channel, schedule="layered")
    _, x = drawn(link, mixture := mixture_of(link, *means), 1)
    frames = mixture.density(link, x.repeat(20_000, axis=0), [1, 0.6], 3).frames
    chances = special.softmax(plain_logs(mixture, link, x, 0.6).ravel())
    counts = np.bincount(frames["set"] * link.group.order + frames["element"], None, len(chances))
    assert stats.chisquare(counts, chances * len(frames)).pvalue > 1e-3


@CHANNELS
def test_moves_keep_the_noise_of_a_tilt(instruction_set, channel, point, means):
    link = link_of(CODE, point, channel=channel)
    frames, x = drawn(link, mixture := mixture_of(link, *means), 4096)
    frames["set"], frames["element"] = 1, 0
    population = Population(link, 1, len(x))
    population.x, population.least_time = x, 0
    population.move(link, 60, mixture.tilts(link, frames))
    expected = np.full(link.width, link.noise.mean)
    expected[[0, 5]] = means[0]
    variances = expected * (1 - expected) if link.is_binary else 1
    assert abs((x.mean(axis=0) - expected) / np.sqrt(variances / len(x))).max() < 4
    assert x.var(axis=0) == pytest.approx(variances, rel=0.1, abs=0.015)


@pytest.mark.parametrize("frames", [200, 4000], ids=["plain", "annealed"])
def test_runs_from_tilts_are_unbiased_on_the_bsc(frames):
    link = link_of(CODE, 0.01, channel="bsc")
    mixture = mixture_of(link, 0.6, 0.3)
    runs = (ByTilts(link, key, frames, mixture) for key in range(200_000 // frames // 5))
    rates = [run.advanced(link, math.inf, None).result.fer for run in runs]
    assert np.mean(rates) == pytest.approx(bsc_fer(CODE, 0.01), abs=3.5 * stats.sem(rates))
    assert stats.sem(rates) < 0.15 * np.mean(rates)


def test_annealing_mends_tilts_on_only_a_part_of_the_set():
    code = catalog.Code.from_matrix(np.eye(7, 8) + np.eye(7, 8, 1))
    link = link_of(code, 12, decoder="nms", factor=1)
    mixture = Mixture(link.sent_rows([(0, 1, 2, 3, 4, 5)]), *np.array([[2.6], [1]]), 1, np.zeros(1))
    runs = (ByTilts(link, key, 20_000, mixture) for key in range(10))
    rates = [run.advanced(link, math.inf, None).result.fer for run in runs]
    assert np.median(rates) == pytest.approx(stats.norm.sf(math.sqrt(2 * 10**1.2)), rel=0.25)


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


@pytest.mark.parametrize("guess", [4, 9])
def test_a_codewords_threshold_is_learned_to_be_halfway_to_it(guess):
    code = catalog.Code.from_matrix(np.eye(5, 6) + np.eye(5, 6, 1), punctured=[0])
    learner = Learner(link := link_of(code, 13, decoder="nms", factor=1))
    learner.add([NewSet(tuple(range(6)), (5, 0), guess)])
    for key in range(25):
        run = ByTilts(link, key, 100, learner.mixture(1)).advanced(link, math.inf, None)
        learner.learn(run.mixture, run.draws, run.failures, run.result.shares)
    assert run.mixture.sets.indices.tolist() == [1, 2, 3, 4, 5]
    assert learner.thresholds[0] == pytest.approx(math.sqrt(2 * 10**1.3), abs=0.4)


def test_a_crowded_class_takes_turns_with_a_worse_one():
    code = catalog.mackay(n=504, m=252, degrees=3)
    word = tuple(catalog.distance(code, method="exact", up_to=10).words["support"][0].tolist())
    candidates = Candidates(link_of(code, 5))
    candidates.offer([*((bit,) for bit in range(504)), word])
    assert list(dict(candidates.to_screen({}))).index(word) < 3


def test_impulses_rank_the_tanner_codes_worst_set_first_and_find_it_from_a_part():
    link, worst = link_of(catalog.tanner(), 7, **MIN_SUM), (0, 2, 12, 34, 75, 77, 139, 149)
    harmless = [tuple(range(first, first + 8)) for first in range(20)]
    scores = screening.screen(link, [worst, *harmless], 7.5, 1).scores
    assert scores[0] > max(scores[1:]) + 2
    found = screening.neighbours(link, [worst] * 100, 7.5, 1).sets
    H = link.code.H.toarray()
    classes = {(len(bits), (H[:, bits].sum(axis=1) % 2).sum()) for bits in set(found) - {worst}}
    assert (10, 2) in classes
