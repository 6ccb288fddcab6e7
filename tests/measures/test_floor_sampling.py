"""A fixed mixture's frames and weights. Nothing here depends on timing."""

import numpy as np
import pytest
from scipy import sparse, special, stats

import catalog
from catalog.measures.error_rate.receiver import Receiver
from catalog.measures.error_rate.setting import LinkMeasure
from catalog.measures.floor.estimate import Estimate, Running
from catalog.measures.floor.mixture import Mixture, Proposal, Variants
from catalog.measures.floor.sampling import Order, Sample, draw, group_for
from catalog.measures.floor.shape import Spreads
from tests.exact_rates import bsc_fer

CODE = catalog.lift(shifts="0,0,0;0,1,3", lifting=5)
PUNCTURED = catalog.Code.from_matrix(CODE.H, punctured=range(10, 15))
VARIANTS = Variants(*np.array([[0.9, 1.1, 0, 0.5], [0.7, 1.2, 0, 0.3], [0.5, 0.5, 0.1, 0.2]]).T)


SHAPED = Spreads(
    np.array([0.8, 0.8, 1, 1, 1.3, 0.7, 0.7, 0.75, 0.9, 0.9, 1.2, 0.8]),
    np.array([1, 1, 0.3, 1, 0.22, 0.5]),
)
ROUND = Spreads(np.ones(12), np.ones(6))


def mixture_of(large, small, spreads=ROUND):
    """Its sets are nested, and one of them comes twice."""
    sets = [[], [], [0, 5], [0, 5, 1], [0, 5, 1], [7, 2, 6, 1]]
    means = [[large] * min(len(bits), 2) + [small] * (len(bits) - 2) for bits in sets]
    rows = (
        np.concatenate(means).astype("f4"),
        np.concatenate(sets).astype("i4"),
        np.array([0, 0, 0, 2, 5, 8, 12], "i4"),
    )
    chances = np.array([0.05, 0.1, 0.3, 0.2, 0.1, 0.25])
    return Mixture(
        sparse.csr_array(rows, (6, 15)),
        np.array([0, 0, 2, 2, 2, 2]),
        chances,
        np.array([0, 0.15]),
        VARIANTS,
        spreads,
    )


def shaping(x, mean, across, along):
    """The log of a shaped Gaussian over a round one."""
    axis = np.where(np.arange(len(mean)) < 2, mean, 0) / np.linalg.norm(mean[:2])
    covariance = np.diag(across) + (along - across[0]) * np.outer(axis, axis)
    normal = stats.multivariate_normal
    return normal.logpdf(x, mean, covariance) - normal.logpdf(x, mean)


def plain_logs(proposal, x, point):
    """Every part's density, bit by bit, from the definitions."""
    mixture, sent, images = (
        proposal.mixture,
        proposal.receiver.code.sent_bits,
        proposal.group.images,
    )
    means, terms = mixture.means, []
    for tilt, chance in enumerate(mixture.chances):
        entries = slice(*means.indptr[tilt : tilt + 2])
        for depth, fringe, sprinkle, share in zip(*mixture.variants, strict=True):
            sprinkle = mixture.sprinkles[tilt] if tilt < 2 else sprinkle
            mean, slope = means.data[entries].astype(float), np.zeros(15)
            if not proposal.noise.mean:
                own, push = mean, 1 / proposal.receiver.noise
            else:
                own = special.logit(mean) - special.logit(point)
            for element in images.T:
                slope[:] = 0
                slope[element[means.indices[entries]]] = own * np.where(
                    np.arange(len(own)) < 2, depth, fringe
                )
                if proposal.noise.mean:
                    one = point + sprinkle * (1 - point)
                    ratio = np.where(x > 0, one / point, (1 - one) / (1 - point))
                    total = 1 - one + one * np.exp(slope)
                else:
                    ratio = 1 - sprinkle + sprinkle * stats.norm.pdf(x - push) / stats.norm.pdf(x)
                    total = np.exp(slope**2 / 2) * (1 - sprinkle + sprinkle * np.exp(slope * push))
                logs = (np.log(ratio / total) + slope * x)[:, sent].sum(axis=1)
                if tilt >= 2 and depth == VARIANTS.depths[0] and not proposal.noise.mean:
                    bits, (across, along) = element[means.indices[entries]], mixture.spreads
                    logs += shaping(x[:, bits], slope[bits], across[entries], along[tilt])
                terms.append(logs + np.log(chance * share / images.shape[1]))
    return special.logsumexp(terms, axis=0)


@pytest.mark.parametrize("code", [CODE, PUNCTURED], ids=["whole", "punctured"])
@pytest.mark.parametrize(
    ("channel", "point", "means"), [("awgn", 4, (1.5, 0.4, SHAPED)), ("bsc", 0.05, (0.6, 0.2))]
)
def test_frames_follow_the_density_that_weighs_them(instruction_set, code, channel, point, means):
    setting = LinkMeasure.parse({"channel": channel, "points": point}).setting(code)
    group = group_for(code, "layered")
    proposal = Proposal(mixture_of(*means), Receiver(code, setting, point), group, 5)
    frames = proposal.frames(40_000, np.random.default_rng(0))
    x = proposal.source(frames).disturbances()
    logs = proposal.logs(frames, x, own := proposal.own_logs(frames, x))
    assert (own <= logs + 1e-4).all()
    np.testing.assert_allclose(logs[:40], plain_logs(proposal, x[:40], point), atol=1e-4)
    # Weighed, they are the channel's own noise again.
    weights, x = np.exp(-logs), x[:, code.sent_bits].astype(float)
    square = 1 if channel == "awgn" else point
    for values, expected in (
        (1, 1),
        (x.mean(axis=1), proposal.noise.mean),
        ((x**2).mean(axis=1), square),
    ):
        assert (weights * values).mean() == pytest.approx(
            expected, abs=4 * stats.sem(weights * values)
        )


@pytest.mark.parametrize("weighed", [10_000, 60], ids=["all", "by chance"])
def test_intervals_cover_the_exact_rate_on_the_bsc(weighed):
    setting = LinkMeasure.parse({"channel": "bsc", "points": 0.01}).setting(CODE)
    exact, covered, whole = bsc_fer(CODE, 0.01), 0, Estimate()
    for key in range(100):
        running = Running()
        running.add(
            draw(CODE, setting, 0.01, mixture_of(0.6, 0.3), Order(key, 1500, weighed, 4, 99))
        )
        low, high = running.total.interval()
        covered, whole = covered + (low <= exact <= high), whole + running.total
    assert covered >= 90
    assert whole.fer == pytest.approx(exact, rel=4 / whole.effective_samples**0.5)
    assert whole.effective_samples > 1000


def test_equal_weights_give_the_poisson_interval_even_where_squares_underflow():
    estimate = Estimate(1000, 9, 9e-250, 3e-250, 1e-250)
    expected = stats.chi2.ppf(0.025, 18) / 2000, stats.chi2.ppf(0.975, 20) / 2000
    assert np.array(estimate.interval()) * 1e250 == pytest.approx(expected)
    assert estimate.effective_samples == pytest.approx(9)
    assert not estimate.settled
    assert Estimate(1000).interval() == (0, None)


def test_samples_that_missed_the_worst_sets_are_dropped():
    def total(weights):
        running = Running()
        for weight in weights:
            running.add(Sample(1000, 100, None, np.full(100, weight), None, None, [], 1, 0, 1))
        return running.total

    assert total([1e-9] * 8).samples == 8000
    late = total([1e-9] * 8 + [1e-7] * 8)
    assert late.fer == pytest.approx(1e-8, rel=0.25)
    assert late.seconds == 16
