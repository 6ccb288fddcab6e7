import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import catalog
from catalog.measures.error_rate.counts import ErrorCounts
from catalog.measures.error_rate.frames import simulate_frames
from catalog.measures.error_rate.hard_frames import HardFrames, sweep, waterfall_of
from catalog.measures.error_rate.measure import ErrorRateMeasure
from catalog.present.failures import floor_rate
from catalog.search.design.error_rate.cost import CostModel
from catalog.search.design.error_rate.problem import DesignProblem
from catalog.search.design.options import DesignOptions
from tests.known_floors import use_floor

CODE = catalog.protograph(base="ones:3x6", lifting=16)
DECODER = {"schedule": "layered", "iterations": 10}


def counted(code, point, setting, frames):
    return simulate_frames(code, ErrorCounts(setting, point, 1), frames).counts.fer


def setting_of(code, **options):
    return ErrorRateMeasure.parse({"points": 0, **DECODER, **options}).setting(code)


@pytest.mark.parametrize(
    ("code", "options"),
    [
        (CODE, {"decoder": "spa"}),
        (CODE, {"decoder": "nms"}),
        (CODE, {"arithmetic": "int8"}),
        (catalog.nr(k=30, bits=400), {"arithmetic": "int8"}),
    ],
)
def test_tilted_frames_give_the_counted_fer_and_its_slope(code, options):
    point, frames = (2, 10_000) if code is CODE else (0.5, 5000)
    setting = setting_of(code, **options)
    reading = waterfall_of([sweep(code, setting, point, 1, range(frames))])
    worse, here, better = (counted(code, point + step, setting, frames) for step in (-0.3, 0, 0.3))
    assert reading.fer == pytest.approx(here, rel=0.12)
    assert reading.slope == pytest.approx(np.log(worse / better) / 0.6, rel=0.35)


def test_one_codes_hard_frames_give_the_fer_of_another():
    setting = setting_of(CODE, arithmetic="int8")
    frames = HardFrames.kept([sweep(CODE, setting, 3.5, 1, range(100_000))])
    assert len(frames.numbers) < 30_000
    other = catalog.protograph(base="ones:3x6", lifting=16, seed=2)
    assert frames.fer(other, setting) == pytest.approx(counted(other, 3.5, setting, 100_000), 0.2)
    own, poor = frames.losses(CODE, setting), setting_of(CODE, arithmetic="int8", factor=0.4)
    assert frames.losses_under(CODE, poor, own, 1) is None
    assert frames.losses_under(CODE, setting, frames.losses(CODE, poor), 1).sum() == own.sum()


def test_each_objective_weighs_floors_in_its_own_way():
    against, limited, deep = (
        CostModel(2, 7, 4, ceiling=1e-9),
        CostModel(2, 7, 4, limit=1e-3),
        CostModel(2, 7, 4, fall=1e-6),
    )
    assert against.cost(1e-3, 1e-12) == against.cost(1e-3, 1e-9) < against.cost(8e-4, 1e-7)
    assert limited.cost(1e-3, 1e-9) < limited.cost(1e-4, 2e-9) < limited.cost(2e-3, 1e-11)
    assert deep.cost(2e-3, 1e-12) < deep.cost(1e-3, 1e-8) < deep.cost(1e-1, 1e-12)


@pytest.mark.parametrize(
    ("name", "size", "room"),
    [
        ("wifi-1944-r3_4", 81, (24, 18, 85)),
        ("ar4ja-1024-r1_2", 128, (16, 8, 60)),
        ("dvbs2-16200-r1_2", 360, (45, 20, 134)),
        ("ccsds-c2", 511, (16, 14, 64)),
    ],
)
def test_a_rival_sets_the_circulant_size_and_the_edges(name, size, room):
    problem = DesignProblem.of(DesignOptions.parse({"beat": name}), catalog.standard(name))
    assert (problem.size, tuple(vars(problem.constraints).values())[:3]) == (size, room)


def test_a_rival_is_beaten_on_fresh_counts(cli):
    line = "design --beat ccsds-tc-128 --target-fer 1e-2 --target 3.3 --seconds 100"
    line += " --errors 200 --fit any --name b"
    printed, db = cli(line).out, catalog.open()
    winner, rival = db.get("b"), db.get("ccsds-tc-128")
    assert (winner.bits, winner.k, winner.circulant) == (
        128,
        64,
        16,
    ) and winner.edges <= rival.edges
    ours, theirs = (
        next(line for line in db.show(name)["operating_points"] if line["target_fer"] == 1e-2)
        for name in ("b", "ccsds-tc-128")
    )
    assert ours["counted"] == theirs["counted"] == "message" and ours["iterations"] == 20
    gain = float(re.search(r"Gain over ccsds-tc-128 at FER 0.01: (\S+) dB", printed)[1])
    assert gain == pytest.approx(theirs["point"] - ours["point"], abs=0.006) and gain > 0.1
    cli(shlex.join([*shlex.split(printed.splitlines()[-1])[1:], "--db", "again.duckdb"]))
    assert catalog.open("again.duckdb").get("b") == winner
    assert re.search(r"The best of \d+ cand", printed)[0] in cli(line.replace("200", "250")).out
    assert db.get("b") == winner and db.verify() == []


def test_a_search_goes_on_from_a_given_code(cli):
    base = "2,1,1,1,1,0,0,0,0;1,0,1,0,1,1,1,0,0;1,1,0,1,0,1,1,1,0;"
    base += "0,1,1,1,0,0,0,1,1;1,0,0,0,1,1,0,0,1"
    cli(f"make protograph --name s --base {base} --punctured-base 0 --lifting 16")
    cli("design --beat ccsds-tc-128 --start s --target-fer 1e-2 --target 9 --errors 20 --name b")
    assert catalog.open().get("b") == catalog.open().get("s")


def test_a_floor_is_designed_with_the_degrees_given(cli):
    line = "design --n 96 --m 48 --degrees 2:40,3:40,5:16 --lifting 8 --objective floor --point 7"
    ended = cli(f"{line} --decoder nms --target 1e-30 --seconds 2.5 --name f")
    db = catalog.open()
    assert sorted(db.get("f").symbol_degrees) == [2] * 40 + [3] * 40 + [5] * 16
    (floor,) = (one for one in db.show("f")["error_floors"] if one["point"] == 7)
    assert floor_rate(floor) in ended.out and "floor 1e-30 was not reached" in ended.err


def test_floors_that_all_lie_over_the_target_are_not_extrapolated(cli, monkeypatch):
    use_floor(monkeypatch, lambda point: 1e-7 / point)
    line = "design --n 96 --m 48 --objective ebn0 --target-fer 1e-10 --decoder nms --families peg"
    assert re.search(r"FER 1e-10 +not found", cli(f"{line} --seconds 2 --name e").out)
    winner = catalog.open().get("e")
    assert winner.family == "peg" and len(set(winner.symbol_degrees)) > 1


def test_a_design_for_the_bsc_from_python_gives_its_code_and_the_comparison(monkeypatch):
    use_floor(monkeypatch, lambda point: 1e-9)
    # The rival already meets this target, so the search ends at once.
    goal = {"target_fer": 0.02, "target": 0.001, "errors": 200, "factor": 0.75}
    found = catalog.design(beat=catalog.standard("ccsds-tc-128"), channel="bsc", **goal)
    ours, theirs = (found.comparison.iloc[at] for at in (0, -1))
    assert (found.code.bits, found.code.k, theirs["name"]) == (128, 64, "ccsds-tc-128")
    link = {"channel": "bsc", "decoder": "nms", "schedule": "layered", "count": "message"}
    fresh = catalog.simulate(found.code, points=ours["point"], iterations=20, errors=400, **link)
    assert fresh.fer[0] == pytest.approx(0.02, rel=0.3) and not Path("catalog.duckdb").exists()


def test_a_budget_too_small_for_a_long_rival_is_refused_and_stores_nothing(cli):
    ended = cli("design --beat dvbs2-64800-r1_2 --seconds 3 --jobs 2 --name x", ok=False)
    assert re.search(r"--seconds: 3 is too short.* takes at least about \d+ s", ended.err)
    assert not Path("catalog.duckdb").exists()


def test_released_objectives_keep_degree_three_unless_asked():
    sizes = {"n": 504, "m": 252, "objective": "fer", "point": 2}
    assert DesignOptions.parse(sizes).counts() == {3: 504}
    counts = DesignOptions.parse(sizes | {"max_degree": 8}).counts()
    assert (min(counts), max(counts), sum(counts.values())) == (2, 8, 504)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--beat wifi-648-r1_2 --n 648", "--n: it cannot be combined with --beat"),
        ("--beat wifi-648-r1_2 --lifting 5", "must divide the 648 bits"),
        ("--beat wifi-648-r1_2 --objective girth", "--beat: it applies only to the objectives"),
        ("--beat wifi-684-r1_2", "did you mean wifi-648-r1_2"),
        ("--beat wifi-648-r1_2 --decoder spa --factor 0.8", "--factor"),
        ("--beat wifi-648-r1_2 --start wifi-648-r2_3", "must have the design's bits"),
        ("--beat wifi-648-r1_2 --start ccsds-tc-128", "circulant size of 27"),
        ("--objective ebn0", "--n: this option is required"),
        ("--n 48 --m 24 --objective floor", "--point: the objective floor needs"),
        ("--n 48 --m 24 --objective ebn0 --max-loss 1", "--max-loss"),
        ("--n 48 --m 24 --objective ebn0 --degrees 3 --max-degree 5", "--max-degree"),
        ("--n 48 --m 24 --objective girth --families protograph", "cannot search"),
        ("--n 48 --m 24 --objective ebn0 --edges 50 --families protograph", "no candidate"),
    ],
)
def test_bad_requests(cli, options, message):
    assert message in cli(f"design {options} --name x", ok=False).err


@pytest.mark.parametrize("confirmed", [True, False])
def test_only_a_confirmed_floor_reaches_the_target(cli, monkeypatch, confirmed):
    use_floor(monkeypatch, lambda point: 1e-9, confirmed)
    # At 15 dB even a codeword of weight 2 causes less than this floor, so no winner refutes it.
    line = "design --n 96 --m 48 --objective floor --point 15 --decoder nms --families peg"
    errors = cli(f"{line} --target 1e-3 --seconds 2 --name f").err
    assert ("floor 0.001 is not known to be reached" in errors) != confirmed
