"""The pure function from counts and estimates to an Eb/N0, on curves whose answer is known."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from catalog.link.channels import point_at, quality, snr_of
from catalog.measures.error_rate.operating_point import (
    CurvePoint,
    OperatingPoint,
    last_failing_point,
    next_floor_point,
    operating_point,
    useful_fers,
)

TARGETS = [10 ** (-tenths / 10) for tenths in range(1, 121, 3)]


def waterfall(snr):
    return stats.norm.sf(12 * (10 ** (snr / 20) - 1))


def at(point, fer, ratio=1.2, **more):
    return CurvePoint(point, fer, fer / ratio, fer * ratio, **more)


COUNTS = [at(snr, waterfall(snr)) for snr in (1, 1.5, 2)]


@st.composite
def evidence(draw):
    """Counts and estimates that fall on the whole, with noise enough to rise here and there."""
    channel = draw(st.sampled_from(["awgn", "bsc", "bec"]))

    def curve(snr, exponent, steps, may_doubt):
        for _ in range(draw(st.integers(*steps))):
            snr += draw(st.integers(1, 20)) / 10 * (0.4 + 0.6 * may_doubt)
            exponent = min(exponent - draw(st.integers(-8, 30)) / 10 * (0.5 + 0.5 * may_doubt), 0)
            ratio, in_doubt = (
                draw(st.sampled_from([1.1, 1.5, 4])),
                may_doubt and draw(st.booleans()),
            )
            yield at(point_at(channel, snr), 10**exponent, ratio, doubts=["unconfirmed"] * in_doubt)

    counts = list(curve(-2, 0, (2, 7), False))
    return counts, list(curve(draw(st.integers(-2, 1)), -3, (0, 6), True)), channel


@settings(max_examples=400)
@given(evidence())
def test_a_lower_fer_never_needs_a_worse_channel(case):
    counts, floors, channel = case
    found = [one for fer in TARGETS if (one := operating_point(counts, floors, fer, channel))]
    qualities = [quality(channel, one.point) for one in found]
    assert qualities == pytest.approx(sorted(qualities), abs=1e-9)
    assert all(one.low <= one.point <= one.high for one in found)


@settings(max_examples=300)
@given(evidence())
def test_an_unconfirmed_estimate_alone_confirms_nothing(case):
    counts, floors, channel = case
    trusted = [*counts, *(one for one in floors if not one.doubts)]
    for fer in TARGETS:
        found = operating_point(counts, floors, fer, channel)
        if found and found.estimated and found.confirmed:
            is_near = any(fer / 4.001 < one.fer < 4.001 * fer for one in trusted)
            assert is_near or min(one.fer for one in trusted) <= fer


def test_two_floors_over_the_target_give_no_answer():
    # Their line would reach 1e-10 past 12 dB.
    assert operating_point(COUNTS, [at(6, 3e-8), at(6.5, 2e-8)], 1e-10) is None


def test_below_the_counts_the_curve_goes_on_through_the_estimates():
    assert operating_point(COUNTS, [], 1e-8) is None
    found = operating_point(COUNTS, [at(3.3, 1e-7), at(4.3, 1e-9)], 1e-8)
    assert found == pytest.approx((3.8, 3.76, 3.84, True, True), abs=0.001)
    # A line across 4 dB may be far from the curve, unless one of its ends is near the target.
    assert not operating_point(COUNTS, [at(6, 1e-12)], 1e-8).confirmed
    assert operating_point(COUNTS, [at(6, 5e-9)], 1e-8).confirmed


def test_an_unconfirmed_estimate_gives_a_lower_limit_and_can_refute_an_answer():
    def doubted(point, fer):
        return at(point, fer, doubts=["unconfirmed"])

    exact = 20 * math.log10(1 + stats.norm.isf(1e-8) / 12)
    # It reads under the waterfall alone, which is the least that the FER can be.
    low = operating_point(COUNTS, [doubted(3.4, 1e-40)], 1e-8)
    assert (low.point, low.confirmed) == (pytest.approx(exact, abs=0.03), False)
    confirmed = [at(3.3, 1e-7), at(4.3, 1e-9)]
    alone = operating_point(COUNTS, confirmed, 1e-8)
    assert operating_point(COUNTS, [*confirmed, doubted(3.8, 1e-20)], 1e-8) == alone
    assert operating_point(COUNTS, [*confirmed, doubted(5, 1e-6)], 1e-8) is None


@pytest.mark.parametrize("channel", ["awgn", "bsc", "bec"])
@pytest.mark.parametrize("weight", [4, 8, 14, 30])
@pytest.mark.parametrize("fer", [1e-6, 1e-9, 1e-12])
def test_following_the_suggested_points_finds_the_true_answer(channel, weight, fer):
    def floor(snr):
        return waterfall(snr) + 20 * stats.norm.sf(math.sqrt(weight * 10 ** (snr / 10)) + 1)

    counts, floors = [at(point_at(channel, one.point), one.fer) for one in COUNTS], []
    while not ((found := operating_point(counts, floors, fer, channel)) and found.confirmed):
        point = next_floor_point(counts, floors, fer, channel)
        floors.append(at(point, floor(snr_of(channel, point))))
        assert len(floors) <= 5
    truth = optimize.brentq(lambda snr: math.log(floor(snr) / fer), 0, 12)
    assert snr_of(channel, found.point) == pytest.approx(truth, abs=0.16)


def test_an_estimate_on_a_long_codes_waterfall_stays_near_the_target():
    def steep(snr):
        return stats.norm.sf(170 * (10 ** (snr / 20) - 1))

    counts = [at(snr, steep(snr)) for snr in (0.05, 0.1, 0.15)]
    assert 1e-7 < steep(next_floor_point(counts, [], 1e-6)) < 1e-6


@pytest.mark.parametrize("floors", [[], [at(2.29, 2.1e-3, doubts=["unconfirmed"])]])
def test_a_count_on_a_floor_under_a_steep_waterfall_leads_to_a_long_step(floors):
    counts = [at(1.79, 0.16), at(1.83, 0.048), at(1.87, 0.011)]
    counts.append(CurvePoint(2.26, 1.7e-3, 7e-4, 3.4e-3))
    assert 3 < next_floor_point(counts, floors, 1e-5) < 4.3


def test_an_interval_does_not_reach_past_a_count_that_is_surely_over_the_target():
    counts = [at(0.9, 1e-1), at(1, 1e-3)]
    found = operating_point(counts, [at(1.05, 1e-4, doubts=["unconfirmed"]), at(1.1, 3e-6)], 1e-5)
    assert found.confirmed and found.low == 1 < found.point < 1.1


def test_after_one_confirmed_estimate_the_next_is_on_the_other_side_of_the_target():
    def doubted(point, fer):
        return at(point, fer, doubts=["unconfirmed"])

    assert next_floor_point(COUNTS, [at(4, 1.1e-8), doubted(4.5, 1e-9)], 1e-8) == 4.15
    assert next_floor_point(COUNTS, [doubted(3.5, 1e-7), at(4, 0.9e-8)], 1e-8) == 3.85


def test_an_estimate_far_under_the_target_is_useful_only_just_past_a_trusted_point():
    near = COUNTS[-1].point + 0.5
    assert useful_fers(COUNTS, [], 1e-9, near) == pytest.approx((1e-9 / 30, 4e-9), abs=0)
    assert useful_fers(COUNTS, [], 1e-9, near + 1) == pytest.approx((1e-9 / 4, 4e-9), abs=0)
    doubted = at(near + 0.5, 1e-7, doubts=["unconfirmed"])
    assert useful_fers(COUNTS, [doubted], 1e-9, near + 1)[0] == 1e-9 / 4


def test_on_the_bsc_a_lower_probability_is_the_better_channel():
    counts = [at(0.05, 1e-1), at(0.03, 1e-3), at(0.02, 1e-5)]
    assert operating_point(counts, [], 1e-2, "bsc").point == pytest.approx(0.04)
    assert last_failing_point(counts, 1e-4, "bsc") == 0.03
    assert snr_of("bsc", stats.norm.sf(math.sqrt(2))) == pytest.approx(0, abs=1e-9)


def test_a_gain_has_both_intervals_in_it():
    gain = OperatingPoint(2.5, 2.42, 2.54, True).minus(OperatingPoint(2.0, 1.97, 2.06))
    assert gain == pytest.approx((0.5, 0.4, 0.55, True, True))
