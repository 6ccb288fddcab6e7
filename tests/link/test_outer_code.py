"""An outer code that corrects some wrong message bits, against every pattern of a small code."""

import json
from pathlib import Path

import numpy as np
import pytest

import catalog
from tests.exact_rates import patterns

CODE = catalog.peg(n=16, m=8, degrees=3)
MIN_SUM = {"decoder": "nms", "schedule": "layered", "iterations": 10}
DECODERS = [MIN_SUM, {"decoder": "spa", "iterations": 5}, MIN_SUM | {"message_bits": 5}]


def exact(chance, tolerated, **decoder):
    """Return the FER and the BER on the BSC behind the outer code."""
    flips, chances = patterns(CODE, chance)
    llrs = (1 - 2 * flips) * np.log((1 - chance) / chance)
    posteriors = catalog.Decoder(CODE, **decoder).decode(llrs).posteriors
    wrong = (posteriors[:, catalog.Encoder(CODE).information_positions] <= 0).sum(axis=1)
    wrong *= wrong > tolerated
    return chances @ (wrong > 0), chances @ wrong / CODE.k


@pytest.mark.parametrize("tolerated", [0, 1, 3])
@pytest.mark.parametrize("decoder", [*DECODERS, {"decoder": "spa", "order": 1}])
def test_counts_equal_the_enumeration(decoder, tolerated):
    link = {"channel": "bsc", "outer_t": tolerated, **decoder}
    row = catalog.simulate(CODE, points=0.08, frames=200_000, **link).iloc[0]
    fer, ber = exact(0.08, tolerated, **decoder)
    assert row.fer == pytest.approx(fer, abs=4 * (fer / row.frames) ** 0.5)
    assert row.ber == pytest.approx(ber, rel=0.06)
    assert row.counted == "message" and row.undetected_errors <= row.frame_errors


@pytest.mark.parametrize("tolerated", [1, 3])
@pytest.mark.parametrize("decoder", DECODERS)
def test_estimates_equal_the_enumeration(decoder, tolerated):
    link = {"channel": "bsc", "outer_t": tolerated, **decoder}
    row = catalog.floor(CODE, points=1e-3, samples=400_000, **link).iloc[0]
    assert row.confirmed
    assert row.fer == pytest.approx(exact(1e-3, tolerated, **decoder)[0], rel=0.2)


def test_erasures_left_in_the_message_count_as_wrong_bits():
    erasures, chances = patterns(CODE, 0.3)
    # On erasures alone, sum-product leaves just the bits that peeling does.
    posteriors = catalog.Decoder(CODE).decode(30.0 * (1 - erasures)).posteriors
    unknown = (posteriors[:, catalog.Encoder(CODE).information_positions] <= 0).sum(axis=1)
    link, fer = {"channel": "bec", "outer_t": 3, "points": 0.3}, chances @ (unknown > 3)
    assert catalog.simulate(CODE, frames=200_000, **link).fer[0] == pytest.approx(fer, rel=0.04)
    assert catalog.floor(CODE, samples=100_000, **link).fer[0] == pytest.approx(fer, rel=0.15)


def test_a_codeword_that_the_outer_code_corrects_refutes_no_estimate(db):
    db.add(CODE, "small")
    db.distance("small")
    link = {"points": 9, "samples": 400_000, **MIN_SUM}
    db.floor("small", count="message", **link)
    behind, plain = db.floor("small", outer_t=5, **link)["error_floors"]
    assert (behind["outer_t"], plain["outer_t"]) == (5, None)
    assert behind["fer"] < plain["fer"] / 100 and not behind["under_codeword"]


def test_results_behind_an_outer_code_answer_no_other_question(cli):
    line = "evaluate ccsds-tc-128 --target-fer 0.1 --errors 100 --format json"
    behind, plain = (cli(f"{line} {more}").json[0] for more in ("--outer-t 6", ""))
    assert (behind["setting"]["outer_t"], plain["setting"]["outer_t"]) == (6, None)
    assert behind["point_high"] < plain["point_low"]
    assert cli(f"{line} --outer-t 0").json[0] == plain


def test_tune_and_vectors_forgive_what_the_outer_code_corrects(cli):
    link = {"points": 2, "decoder": "nms", "factor": 0.75, "step": 0.25, "outer_t": 6}
    tuned = catalog.tune("ccsds-tc-128", errors=1000, **link).iloc[0]
    counted = catalog.simulate("ccsds-tc-128", errors=1000, **link).iloc[0]
    assert tuned.fer == pytest.approx(counted.fer, rel=0.12)
    options = "--points 2 --outer-t 6 --frames 200 --words random"
    cli(f"vectors ccsds-tc-128 v {options}")
    frames = json.loads(Path("v/manifest.json").read_text())["frames"]
    (row,) = cli(f"simulate ccsds-tc-128 {options} --arithmetic int8 --format json").json[
        "error_rates"
    ]
    assert sum(not frame["correct"] for frame in frames) == row["frame_errors"] > 0


@pytest.mark.parametrize(
    ("name", "corrected", "payload"),
    [
        ("dvbs2-64800-r1_2", 12, 32208),
        ("dvbs2-64800-r2_3", 10, 43040),
        ("dvbs2-64800-r5_6", 10, 53840),
        ("dvbs2-64800-r8_9", 8, 57472),
        ("dvbs2-64800-r9_10", 8, 58192),
        ("dvbs2-16200-r8_9", 12, 14232),
        ("dvbs2x-64800-r20_30", 12, 43008),
        ("dvbs2x-32400-r1_3", 12, 10620),
        ("dvbt2-64800-r2_3", 10, 43040),
        ("dvbt2-64800-r5_6", 10, 53840),
        ("atsc3-16200-r2_15", 12, 1992),
        ("atsc3-64800-r10_15", 12, 43008),
    ],
)
def test_a_standard_knows_its_bch_code(name, corrected, payload):
    (row,) = catalog.standards(name).itertuples()
    assert (row.outer_t, row.outer_rate * row.k) == (corrected, pytest.approx(payload))


def test_show_says_the_outer_code_of_a_standard_that_has_one(cli):
    shown = " ".join(cli("show dvbs2-16200-r1_2").out.split())
    assert "BCH (7200, 7032) of rate 0.9767" in shown and "--outer-t 12" in shown
    assert "outer code" not in cli("show ccsds-tc-128").out


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--outer-t 2 --count code", "only the message"),
        ("--outer-t 64", "only 64 bits"),
        ("--outer-t -1", "greater than or equal to 0"),
    ],
)
def test_a_refusal_gives_its_reason(cli, options, reason):
    assert reason in cli(f"simulate ccsds-tc-128 --points 2 {options}", ok=False).err
