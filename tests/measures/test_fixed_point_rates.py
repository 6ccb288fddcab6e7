"""Fixed point in simulations and floors, with its own noise."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import catalog
from catalog._kernels import instruction_sets, vector_module
from catalog.link import levels
from tests.link import fixed_model as model

CODE = catalog.peg(n=96, m=48, degrees=3)
LAYERED = {"schedule": "layered", "iterations": 10, "jobs": 1}


def chances(mean, deviation, limit):
    """By level, each from the nearer tail."""
    edges = np.array([-np.inf, *np.arange(0.5 - limit, limit), np.inf])
    normal = stats.norm(mean, deviation)
    return np.where(edges[1:] < mean, np.diff(normal.cdf(edges)), -np.diff(normal.sf(edges)))


@pytest.mark.parametrize(("mean", "deviation", "limit"), [(14, 10.7, 63), (60, 12, 63), (3, 1, 7)])
def test_the_tables_hold_every_levels_chance_far_into_the_tails(mean, deviation, limit):
    (thresholds, aliases), _, bounds = levels.level_tables(mean, deviation, limit)
    own = thresholds.astype(float)
    units = own + np.bincount(aliases, 256 - own, 128)
    widths = np.diff(bounds, prepend=np.uint64(0)) / 2**64
    drawn = (np.append(0, units[1:]) + units[0] * widths) / 2**15
    expected = np.pad(chances(mean, deviation, limit), (64 - limit, 63 - limit))
    np.testing.assert_allclose(drawn, expected, rtol=1e-6, atol=1e-20)
    assert (expected[expected > 0] < 1e-6).any()


def test_levels_are_drawn_by_those_chances_alike_everywhere(monkeypatch):
    tables, heard, drawn = levels.level_tables(14, 10.7, 63), np.arange(1001) != 7, []
    for name in instruction_sets():
        monkeypatch.setenv("CATALOG_ISA", name)
        source = vector_module("decoders").Levels(
            *tables, levels.heard_mask(heard), 5, np.arange(8000)
        )
        drawn.append(source.llrs(np.int8, 63))
        assert (drawn[-1] == drawn[0]).all()
    assert (source.llrs(np.int16, 63) == drawn[0]).all()
    assert not drawn[0][:, 7].any()
    values = drawn[0][:, heard]
    counts = np.bincount(values.ravel() + 63, minlength=127)
    expected = chances(14, 10.7, 63) * values.size
    # The levels under -29 are too rare for the columns, and come only from what is left over.
    tail = np.searchsorted(np.cumsum(expected), 10) + 1
    assert tail < 63 - 29
    pooled = ([part[:tail].sum(), *part[tail:]] for part in (counts, expected))
    assert stats.chisquare(*pooled).pvalue > 0.001
    centred = (values - values.mean()) / values.std()
    for shifted in (centred[:-1, 1:], centred[1:, :-1]):
        assert abs((centred[1:, 1:] * shifted).mean()) < 4 / values.size**0.5


@pytest.mark.parametrize(
    "options",
    [{"arithmetic": "int8"}, {"step": 0.3, "words": "random"}, {"channel_bits": 9, "step": 0.1}],
    ids=str,
)
def test_a_simulation_agrees_with_floats_and_is_the_same_everywhere(monkeypatch, options):
    run, counts = {"points": 2.5, "frames": 20_000, **LAYERED}, set()
    for name in instruction_sets():
        monkeypatch.setenv("CATALOG_ISA", name)
        (rate,) = catalog.simulate(CODE, **run | options).itertuples()
        counts.add((rate.frame_errors, rate.bit_errors, rate.mean_iterations))
    assert len(counts) == 1
    floats = catalog.simulate(CODE, decoder="nms", arithmetic="float32", **run)
    assert rate.fer == pytest.approx(floats.fer[0], rel=0.12)


@pytest.mark.parametrize(
    "link",
    [
        {"points": 0.1, "channel": "bsc"},
        {"points": 4, "modulation": "16qam"},
        {"points": 3, "channel": "rayleigh", "words": "random", "count": "message"},
    ],
    ids=str,
)
def test_other_links_meet_the_same_noise_as_floats(link):
    code, run = catalog.nr(k=60, bits=160), {"frames": 2000, "decoder": "nms", **LAYERED, **link}
    floats = catalog.simulate(code, arithmetic="float32", **run).frame_errors[0]
    fine = catalog.simulate(code, channel_bits=14, step=0.01, **run).frame_errors[0]
    assert floats > 50
    assert fine == pytest.approx(floats, rel=0.04)
    assert catalog.simulate(code, arithmetic="int8", **run).frame_errors[0] < 1.3 * floats


def test_widths_are_a_setting_of_their_own(cli, capsys):
    cli("make peg --n 96 --m 48 --degrees 3 --name x")
    run = "simulate x --points 2 --frames 500 --decoder oms --offset 0.6"
    cli(f"{run} --arithmetic int8")
    for _ in range(2):
        printed = cli(f"{run} --channel-bits 5 --message-bits 6 --step 0.5").out
    assert "oms 0.5 flooding 50 it. int8 5/6/8 bits step 0.5" in printed
    columns = "channel_bits, message_bits, posterior_bits, step, frames"
    rows = catalog.open().sql(f"SELECT {columns} FROM error_rates ORDER BY ALL")
    assert [tuple(row.values()) for row in rows] == [(5, 6, 8, 0.5, 1000), (7, 7, 8, 0.25, 500)]
    cli("verify --deep")
    cli("simulate x --points 2 --frames 500")
    catalog.plot("fer", catalog.open().frame("FROM error_rates"))
    offered = capsys.readouterr().err
    assert ("float32; AWGN" in offered, "7/7/8 bits step 0.25" in offered) == (True, True)


def test_a_floor_in_few_bits_is_the_counted_one_and_far_over_that_of_floats():
    narrow = {"points": 6.5, "channel_bits": 4, "message_bits": 4, "step": 0.5, **LAYERED}
    counted = catalog.simulate(CODE, errors=100, **narrow).fer[0]
    floor = catalog.floor(CODE, samples=1_500_000, **narrow).iloc[0]
    # An estimate from a handful of effective samples could be anywhere in a wide interval.
    assert floor.effective_samples > 50
    assert floor.fer == pytest.approx(counted, rel=0.5)
    floats = catalog.floor(CODE, points=6.5, decoder="nms", samples=100_000, **LAYERED)
    assert floats.fer[0] < counted / 10


def read_hex(path, bits, n):
    lines = Path(path).read_text().splitlines()
    values = np.array([int(line, 16) for line in lines if not line.startswith("//")])
    return (values - (values >> bits - 1 << bits) if bits > 1 else values).reshape(-1, n)


@pytest.mark.parametrize("schedule", ["layered", "flooding"])
def test_vectors_hold_all_that_a_model_needs_to_repeat_them(cli, schedule):
    widths = "--channel-bits 5 --message-bits 5 --posterior-bits 6 --step 0.5"
    line = f"vectors ccsds-tc-128 v --schedule {schedule} --iterations 6 {widths}"
    for points in ("3", "1,4"):
        cli(f"{line} --points {points}")
    manifest = json.loads(Path("v/manifest.json").read_text())
    edges = np.loadtxt("v/edges.txt", int, comments="//")
    H = np.zeros((manifest["m"], manifest["n"]), int)
    H[edges[:, 1], edges[:, 2]] = 1
    assert (catalog.standard("ccsds-tc-128").H.toarray() == H).all()
    layers = [list(map(tuple, edges[edges[:, 0] == one, 1:])) for one in np.unique(edges[:, 0])]
    words, posteriors = read_hex("v/words.hex", 1, 128), read_hex("v/posteriors.hex", 6, 128)
    seen = model.history(H, layers, read_hex("v/channel.hex", 5, 128), 6, 5, 6, manifest["factor"])
    final, converged, iterations = model.stopped(H, seen)
    assert (words.any(), (words @ H.T % 2).any()) == (True, False)
    assert (len(posteriors), converged.any(), converged.all()) == (iterations.sum(), True, False)
    for number, frame in enumerate(manifest["frames"]):
        assert (frame["iterations"], frame["converged"]) == (iterations[number], converged[number])
        assert frame["correct"] == (final[number] * (1 - 2 * words[number]) > 0).all()
        own = posteriors[frame["first_posterior"] // 128 :][: frame["iterations"]]
        assert (own == seen[: frame["iterations"], number]).all()


def test_vectors_replace_no_other_files(cli):
    Path("rtl").mkdir()
    Path("rtl/manifest.json").write_text("{}")
    assert "holds other files" in cli("vectors ccsds-tc-128 rtl --points 2", ok=False).err
    assert "is a file" in cli("vectors ccsds-tc-128 rtl/manifest.json --points 2", ok=False).err
    assert [path.read_text() for path in Path("rtl").iterdir()] == ["{}"]


def test_tuning_beats_the_default_step_where_few_bits_need_another(cli):
    narrow = {"channel_bits": 4, "message_bits": 4, **LAYERED}
    table = catalog.tune(CODE, target_fer=0.05, errors=100, decoder="nms", **narrow)
    pick = table.iloc[0]
    assert (table.arithmetic.iloc[-1], set(table.decoder)) == ("float32", {"nms"})
    run = {"points": pick.point, "frames": 10_000, **narrow}
    tuned = catalog.simulate(CODE, step=pick.step, factor=pick.factor, **run).fer[0]
    assert tuned == pytest.approx(pick.fer, rel=0.35)
    assert tuned < 0.7 * catalog.simulate(CODE, **run).fer[0]
    line = "tune ccsds-tc-128 --step 0.5 --errors 30 --iterations 5"
    flags = cli(f"{line} --points 3").out.splitlines()[-1]
    assert flags.endswith("--step 0.5")
    cli(f"simulate ccsds-tc-128 --points 3 --frames 100 {flags}")
    assert "no finalist fails" in cli(f"{line} --points 12 --max-frames 100", ok=False).err


def test_tuning_never_picks_a_setting_under_which_every_frame_fails(cli):
    line = "tune wifi-648-r1_2 --errors 20 --iterations 5 --decoder nms --step 0.5"
    assert "every frame fails at -3" in cli(f"{line} --points -3", ok=False).err
    # Two bits fail every frame where float32 fails few, so the point has to move.
    line = "tune wifi-1944-r1_2 --errors 20 --channel-bits 2 --message-bits 2 --target-fer 0.3"
    assert cli(f"{line} --decoder nms --factor 1 --step 2 --format json").json[0]["fer"] < 0.9


def test_tuning_takes_a_time_limit_and_random_words(cli):
    line = "tune ccsds-tc-128 --step 0.5 --errors 200 --points 2 --format json"
    zero, random = (cli(f"{line} {more}").json[0] for more in ("--seconds 3000", "--words random"))
    assert random["fer"] == pytest.approx(zero["fer"], rel=0.3)
    assert "too short" in cli("tune dvbs2-64800-r1_2 --seconds 1 --jobs 2", ok=False).err
