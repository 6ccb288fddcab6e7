"""Whole runs. Each has a budget of samples, so its result does not depend on the machine."""

import duckdb
import numpy as np
import pytest
from scipy import stats

import catalog
from catalog import _kernels
from catalog.link.options import LinkOptions
from catalog.measures.floor.record import Course, Floors, Run, RunResult, pooled
from catalog.store.write_buffer import WriteBuffer
from tests.exact_rates import bec_fer, bsc_fer
from tests.known_floors import result_at

SMALL = catalog.peg(n=14, m=9, degrees=3)
MIN_SUM = {"decoder": "nms", "schedule": "layered", "iterations": 20}
SAMPLES = 100_000


def repetition(copies, length, **options):
    """Belief propagation is exact on it."""
    chain = np.eye(length - 1, length, dtype=int) + np.eye(length - 1, length, 1, dtype=int)
    return catalog.Code.from_matrix(np.kron(np.eye(copies, dtype=int), chain), **options)


def floor(code, samples=SAMPLES, **options):
    return catalog.floor(code, samples=samples, jobs=1, **options)


def assert_near(floors, expected):
    assert floors["fer"].tolist() == pytest.approx(expected, rel=0.2, abs=0)


@pytest.mark.parametrize(
    ("options", "decoder", "point"),
    [
        ({}, {"clip": 10_000}, 18),
        ({"punctured": [0, 6, 12]}, {"decoder": "nms", "factor": 1, "arithmetic": "float32"}, 18),
        ({"q": 4}, {}, 10.5),
    ],
    ids=["plain", "punctured", "field"],
)
def test_repetition_codes_on_awgn_down_to_1e_29(options, decoder, point):
    floors = floor(code := repetition(3, 6, **options), points=point, **decoder)
    assert_near(floors, [code.k * code.field.bits * stats.norm.sf(np.sqrt(2 * 10 ** (point / 10)))])
    worst = floors.attrs["floor_shares"][0]
    assert (worst["a"], worst["b"], worst["share"]) == (6, 0, pytest.approx(1, abs=0.1))


@pytest.mark.parametrize("link", [{"modulation": "qpsk"}, {"decoder": "osd", "order": 1}], ids=str)
def test_repeated_bits_add_their_energy(link):
    code = catalog.derive(repetition(2, 3), repeat="0-5")
    floors = floor(code, points=12, count="message", **link)
    assert_near(floors, [2 * stats.norm.sf(np.sqrt(2 * 10**1.2))])


def test_a_repetition_code_on_fading_has_its_closed_form():
    ratio = 10**2.2 / 4
    wrong = (1 - np.sqrt(ratio / (1 + ratio))) / 2
    floors = floor(repetition(1, 4), 1_000_000, points=22, channel="rayleigh", clip=10_000)
    assert floors["fer"][0] == pytest.approx(stats.binom.sf(3, 7, wrong), rel=0.4)


def test_maximum_likelihood_on_the_bec_fails_only_on_codewords():
    weight, count = min(catalog.distance(SMALL).profile.items())
    assert_near(floor(SMALL, channel="bec", decoder="ml", points=1e-4), [count * 1e-4**weight])


@pytest.mark.parametrize(
    "decoder",
    [{"clip": 4}, {"decoder": "oms", "iterations": 2}, {"decoder": "bitflip"}, {"message_bits": 4}],
    ids=str,
)
def test_the_bsc_against_every_pattern(decoder):
    floors = floor(SMALL, channel="bsc", points=1e-5, **decoder)
    assert_near(floors, [bsc_fer(SMALL, 1e-5, **decoder)])


@pytest.mark.parametrize(
    "code",
    [
        catalog.Code.from_matrix(catalog.peg(n=10, m=6, degrees=3).H, punctured=[4]),
        catalog.peg(n=4, m=2, degrees=2, q=4),
    ],
    ids=["punctured", "field"],
)
def test_the_bec_against_every_pattern(code):
    assert_near(floor(code, channel="bec", points=1e-4), [bec_fer(code, 1e-4)])


def test_the_tanner_codes_stopping_sets_give_its_bec_floor():
    # Its smallest stopping sets are 465 of 18 symbols and 2,015 of 19.
    floors = floor(catalog.tanner(), 60_000, channel="bec", points=0.02)
    assert_near(floors, [465 * 0.02**18 + 2015 * 0.02**19])


def test_the_tanner_codes_floor_and_its_cause():
    floors = floor(catalog.tanner(), 600_000, points=5.5, **MIN_SUM)
    # Counted: 68 errors in 82,860,536 frames.
    assert 1 / 1.5 < floors["fer"][0] / 8.2e-7 < 1.5
    assert floors["confirmed"][0]
    worst = floors.attrs["floor_shares"][0]
    assert (worst["a"], worst["b"]) in ((8, 2), (10, 2))
    assert (catalog.tanner().H.toarray()[:, worst["support"]].sum(axis=1) % 2).sum() == 2


def test_the_waterfall_agrees_with_counts_and_has_no_worst_set(cli):
    db = catalog.open()
    db.add(catalog.peg(n=200, m=100, degrees=4), "p")
    (counted,) = db.simulate("p", points=3, errors=300, **MIN_SUM)["error_rates"]
    (estimate,) = db.floor("p", points=3, samples=SAMPLES, **MIN_SUM)["error_floors"]
    assert estimate["fer"] == pytest.approx(counted["fer"], rel=0.3)
    assert estimate["waterfall_share"] > 0.5
    assert "worst set" not in cli("show p").out


def test_samples_give_one_result_on_any_cores_and_processor(monkeypatch):
    def result(**options):
        floors = catalog.floor(catalog.tanner(), points=6, samples=40_000, **MIN_SUM, **options)
        return floors.iloc[0].drop("seconds").dropna().to_dict(), list(floors.attrs["floor_shares"])

    first = result(jobs=1)
    assert first[0]["fer"] > 0
    assert result(jobs=3) == first
    assert result(jobs=1, seed=2)[0] != first[0]
    monkeypatch.setenv("CATALOG_ISA", _kernels.usable_sets()[-1])
    assert result(jobs=2) == first


@pytest.mark.parametrize(("channel", "point"), [("awgn", 9), ("bsc", 0.001), ("bec", 0.02)])
def test_no_floor_is_shown_under_a_known_codewords_errors(cli, channel, point):
    db = catalog.open()
    db.add(repetition(1, 5), "x")
    db.distance("x")
    exact = catalog.union_bound(channel, {5: 1}, 1 / 5, point)
    (own,) = db.floor("x", channel=channel, points=point, samples=1)["error_floors"]
    assert own["fer"] >= exact / 2
    # As if the word had been found after the floor.
    change = "UPDATE _store.floor SET confirmed = true, fer = $1, fer_low = $1, fer_high = $1"
    with duckdb.connect(db.path) as connection:
        connection.execute(change, [exact / 200])
    (own,) = db.show("x")["error_floors"]
    assert (own["confirmed"], own["under_codeword"]) == (False, True)
    assert 0.45 * exact < own["at_least"] <= exact
    shown = cli("show x").out
    assert f"at least {own['at_least']:.1e}" in shown
    assert f"{exact / 200:.2e}" not in shown


def stored_with(result, point=8.0):
    db = catalog.open()
    db.add(SMALL, "x")
    run = Run(LinkOptions().setting(SMALL), point, 1, 0)
    with WriteBuffer(db.path) as buffer:
        buffer.subjects([SMALL.id])[0].add(Floors({run: result}))
    return db


def test_an_unconfirmed_floor_has_neither_digits_nor_an_interval(cli):
    stored_with(result_at(1.3e-11, confirmed=False))
    shown = cli("show x").out
    assert "at least about 1e-11" in shown
    assert "1.3" not in shown.partition("Error floor for")[2]


def test_no_point_is_marked_as_confirmed_under_floors_that_are_not(cli):
    db = stored_with(result_at(1.3e-11, confirmed=False))
    shown = db.simulate("x", points=[2, 3], errors=100)
    assert any(line["confirmed"] for line in shown["estimated_points"])
    assert " at ~ " not in cli("show x").out


@pytest.mark.parametrize(("ratio", "holds"), [(1, True), (0.2, False), (5, False)])
def test_counts_can_refute_a_confirmed_floor(ratio, holds):
    fer = catalog.simulate(SMALL, points=2, errors=200).iloc[0].fer
    db = stored_with(result_at(ratio * float(fer)), 2.0)
    assert db.show("x")["error_floors"][0]["confirmed"]
    (own,) = db.simulate("x", points=2, errors=200)["error_floors"]
    assert (own["confirmed"], own["under_counts"]) == (holds, ratio < 1)
    assert own["at_least"] > 0.8 * fer


def test_a_short_run_does_not_dilute_a_better_one():
    good, low = result_at(1e-9), result_at(1e-15, confirmed=False, samples=10**9)
    assert pooled([good, low]) == (good.estimate, True)
    unconfirmed = result_at(1e-9, confirmed=False)
    assert pooled([low, unconfirmed]) == (unconfirmed.estimate, False)
    both, is_confirmed = pooled([good, result_at(1.5e-9)])
    assert (both.fer, is_confirmed) == (pytest.approx(1.25e-9), True)
    higher = result_at(1e-8, confirmed=False)
    assert pooled([good, higher]) == (higher.estimate, False)
    earlier_release = RunResult(good.estimate)
    assert pooled([earlier_release] * 2) == (good.estimate + good.estimate, False)


def test_a_floor_is_shown_and_stored_apart_from_counts(cli):
    catalog.open().add(SMALL, "t")
    assert "~ " in cli(f"floor t --points 8 --samples {2 * SAMPLES}").out
    row = catalog.open().show("t")
    assert (
        "The worst set at 8 dB has class ({a},{b})".format(**row["floor_shares"][0])
        in cli("show t").out
    )
    assert not row["error_rates"]
    assert catalog.open().sql("FROM trapping_sets WHERE found_by = 'decoder'")


def test_runs_add_up_merge_once_and_keep_settings_apart():
    db = catalog.open()
    db.add(SMALL, "x")
    first, second = (db.floor("x", points=8, samples=1)["error_floors"][0] for _ in range(2))
    assert second["samples"] > first["samples"]
    before = db.floor("x", points=8, samples=1, clip=3)["error_floors"]
    assert [floor["clip"] for floor in before] == [3, None]
    other = catalog.open("other.duckdb")
    other.merge(db)
    other.merge(db)
    assert other.show("x")["error_floors"] == before
    assert not other.verify(deep=True, seconds=600)


@pytest.mark.parametrize(
    ("change", "fault", "deep"),
    [
        ("floor SET fer = fer / 2", "the floors: fer", False),
        ("floor SET confirmed = NOT confirmed", "the floors: confirmed", False),
        ("floor_share SET share = share / 2", "shares", False),
        ("floor_run SET heaviest = 2 * weight", "contradict", False),
        ("""floor_run SET evidence = replace(evidence, 'known":[', 'known":[[99],')""", "", False),
        ("floor_run SET seed = 2", "when it is run again", True),
    ],
)
def test_verify_holds_a_floor_against_its_evidence_and_replays_it(change, fault, deep):
    db = catalog.open()
    db.add(SMALL, "x")
    db.floor("x", points=8, samples=1)
    duckdb.connect(db.path).execute(f"UPDATE _store.{change}").close()
    assert bool(db.verify()) != deep
    assert fault in db.verify(deep=True, seconds=600)[0]


def test_a_run_of_another_version_of_the_method_keeps_its_verdict_and_evidence():
    result = result_at(1e-9)._replace(evidence={"of": ["another", "kind"]})
    db = stored_with(result)
    assert db.show("x")["error_floors"][0]["confirmed"]
    assert not db.verify(deep=True)
    assert RunResult.from_cells(result.cells()) == result


def test_the_first_version_of_the_method_gets_its_verdicts_back_from_their_sum():
    results, setting = [result_at(1e-9), result_at(1e-12, False), result_at(2e-9)], LinkOptions()
    floors = Floors(
        {
            Run(setting.setting(SMALL), 8.0, seed, 0): one._replace(course=Course(1, 1, (), (), ()))
            for seed, one in enumerate(results)
        }
    )
    assert Floors.from_rows(SMALL, floors.rows(SMALL)) == floors


@pytest.mark.parametrize("budget", ["seconds = 0.05", "samples = 1000"])
def test_a_build_spends_a_floors_budget_once(cli, tmp_path, budget):
    (tmp_path / "r.toml").write_text(
        '[[code]]\nname = "p{seed}"\nfamily = "peg"\nn = 24\nm = 12\ndegrees = 3\nseed = [1, 2]\n'
        f"[measure]\nfloor = {{ points = [6, 8], {budget} }}\n"
    )
    cli("build r.toml --jobs 2")
    assert len(catalog.open().sql("FROM error_floors")) == 4
    before = (tmp_path / "catalog.duckdb").read_bytes()
    cli("build r.toml --jobs 2")
    assert (tmp_path / "catalog.duckdb").read_bytes() == before


def test_a_build_with_more_samples_gives_what_one_build_would(cli, tmp_path):
    def built(path, samples):
        (tmp_path / "r.toml").write_text(
            '[[code]]\nname = "p"\nfamily = "peg"\nn = 24\nm = 12\ndegrees = 3\n'
            f"[measure]\nfloor = {{ points = 7, samples = {samples} }}\n"
        )
        cli(f"build r.toml --db {path}")
        return catalog.open(path).sql("SELECT fer, samples FROM error_floors")

    assert built("a.duckdb", 1000) != built("b.duckdb", SAMPLES) == built("a.duckdb", SAMPLES)


@pytest.mark.parametrize(
    ("code", "options", "reason"),
    [
        (SMALL, {"channel": "bsc", "points": 0}, "needs a probability"),
        (SMALL, {"channel": "bec", "points": 0.1, "clip": 5}, "no messages"),
        (SMALL, {"points": 3, "decoder": "peeling"}, "only on the bec"),
        (SMALL, {"points": 3, "samples": 0}, "samples"),
        (catalog.tanner(q=4), {"points": 3, "decoder": "nms"}, "for binary codes"),
        (catalog.Code.from_matrix(np.eye(3)), {"points": 3}, "k = 0"),
    ],
)
def test_refusals_give_the_reason(code, options, reason):
    with pytest.raises(catalog.InputError, match=reason):
        catalog.floor(code, **options)


def test_a_decoder_that_cannot_fail_gets_no_estimate(capsys):
    code = catalog.Code.from_matrix(np.eye(3))
    (own,) = floor(code, 1000, channel="bec", points=0.1).itertuples()
    assert (own.fer, own.settled, own.confirmed) == (0, False, False)
    assert np.isnan(own.fer_high)
    assert "no sampled frame failed" in capsys.readouterr().err
