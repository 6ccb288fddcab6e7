"""Designs within the limits of hardware. The limits are checked on H itself."""

import re
from functools import partial
from random import Random

import numpy as np
import pytest

import catalog
from catalog.cli import design_table
from catalog.families.as_lift import as_lift
from catalog.link.options import LinkOptions
from catalog.runs.budget import Deadline
from catalog.runs.waterfall_probe import WaterfallProbe
from catalog.runs.worker_options import workers_for
from catalog.search.design.error_rate import candidates, layer_order
from catalog.search.design.error_rate.hardware_costs import HardwareCosts
from catalog.search.design.error_rate.layer_order import LayerOrderSearch
from catalog.search.design.error_rate.local_search import LocalSearch, higher_floors_last
from catalog.search.design.error_rate.other_iterations import CodeAtPoint, OtherIterations
from catalog.search.design.error_rate.problem import DesignProblem
from catalog.search.design.error_rate.trials import Scored
from catalog.search.design.options import DesignOptions

# The rival meets this target, so that the search ends with its first candidate.
AT_ONCE = "--target-fer 0.05 --target 9 --errors 20 --factor 0.75"
LAYERED = {"decoder": "nms", "schedule": "layered", "count": "message"}


@pytest.fixture(autouse=True)
def short_annealing(monkeypatch):
    monkeypatch.setattr(candidates, "MOST_STEPS", 100)


def admitted(options, rival=None, changes=6):
    """Return the codes that fit, of some fresh candidates and a line of changes to each."""
    problem = DesignProblem.of(DesignOptions.parse(options), rival)
    proposer, codes = candidates.Proposer(problem, Random(1)), []
    for family in filter(None, (proposer.fresh(None) for _ in range(3))):
        for step in range(changes):
            if not problem.misfit(code := family.build()):
                codes.append(code)
            sets = [[0, code.k, code.n - 1]] * (step % 2)
            family = proposer.relifted(family) if step == 2 else proposer.mutated(family, sets)
    assert len(set(codes)) >= changes
    return codes


def base_of(code, size):
    """Return the diagonals in each block of a matrix of whole circulants."""
    blocks = code.H.toarray().reshape(code.m // size, size, code.n // size, size)
    assert np.array_equal(blocks, np.roll(blocks, (1, 1), axis=(1, 3)))
    return blocks[:, 0].sum(axis=2)


def parity_rows(code):
    return sorted(map(tuple, code.H[:, code.k :].toarray().tolist()))


@pytest.mark.parametrize(
    "make",
    [
        partial(catalog.standard, "wifi-648-r2_3"),
        partial(catalog.standard, "wigig-672-r3_4"),
        partial(catalog.standard, "ccsds-tc-128"),
        partial(catalog.nr, k=256, bits=512),
        partial(catalog.nr, k=100, bits=231),
        partial(catalog.nr, k=100, bits=125),
        partial(catalog.peg, n=192, m=96, degrees=3),
    ],
)
def test_a_drop_in_costs_no_more_than_its_rival(make):
    rival = make()
    dense_rows, size = max(catalog.Encoder(rival).gap, 1), rival.circulant
    for code in admitted({"beat": "rival"}, rival):
        assert (code.k, code.bits) == (rival.k, rival.bits)
        assert code.n <= rival.n and code.m <= rival.m and code.edges <= rival.edges
        assert len(code.punctured) <= len(rival.punctured)
        for axis in (0, 1):
            assert code.H.sum(axis=axis).max() <= rival.H.sum(axis=axis).max()
        encoder = catalog.Encoder(code)
        assert encoder.information_positions.tolist() == list(range(code.k))
        assert encoder.gap <= dense_rows
        if size:
            assert base_of(code, size).max() <= base_of(rival, size).max()
        if rival.family == "nr":
            assert code.parameters["lifting"] == rival.parameters["lifting"]


def test_a_drop_in_for_wifi_has_its_very_parity_part():
    rival = catalog.standard("wifi-648-r3_4")
    assert all(parity_rows(one) == parity_rows(rival) for one in admitted({"beat": "x"}, rival))


def test_a_rival_with_punctured_parity_begins_the_search():
    rival = catalog.standard("ar4ja-1024-r1_2")
    problem = DesignProblem.of(DesignOptions.parse({"beat": "x"}), rival)
    first = problem.family_of(problem.first_exponents).build()
    assert not problem.misfit(first) and sorted(first.symbol_degrees) == sorted(
        rival.symbol_degrees
    )


def test_a_given_limit_takes_the_place_of_the_rivals():
    rival = catalog.standard("wifi-648-r1_2")
    codes = admitted({"beat": "x", "max_punctured": 54, "max_check_degree": 7}, rival)
    assert 0 < max(len(one.punctured) for one in codes) <= 54
    assert all(one.check_degrees.max() <= 7 and base_of(one, 27).max() == 1 for one in codes)


@pytest.mark.parametrize(
    ("encoder", "dense_rows"), [("dual-diagonal", 1), ("raptor-like", 1), ("triangular", 0)]
)
def test_limits_serve_without_a_rival(encoder, dense_rows):
    limits = {"encoder": encoder, "max_block_rows": 6, "max_diagonals": 1, "max_check_degree": 7}
    for code in admitted({"n": 240, "m": 120, "objective": "ebn0", "max_degree": 5} | limits):
        base, own = base_of(code, 20), catalog.Encoder(code)
        assert base.max() == 1 and base.sum(axis=1).max() <= 7 and base.sum(axis=0).max() <= 5
        assert (code.k, own.gap, own.information_positions.max()) == (120, dense_rows, 119)


def test_polishing_keeps_a_parity_part():
    rival = catalog.standard("wifi-648-r5_6")
    problem = DesignProblem.of(DesignOptions.parse({"beat": "x"}), rival)
    polished = candidates.Proposer(problem, Random(1)).polished(as_lift(rival), 6, 0.1).build()
    assert parity_rows(polished) == parity_rows(rival)


def test_a_design_for_sd_fec_loads_into_it(cli):
    printed = cli(f"design --n 192 --m 96 --objective ebn0 --fit sd-fec {AT_ONCE} --name s").out
    assert "nms layered 20 it. int8 6/" in printed
    cli("export s s.yaml")
    assert catalog.read("s.yaml") == catalog.open().get("s")
    long = DesignOptions.parse({"n": 32768, "m": 16384, "objective": "ebn0", "fit": "sd-fec"})
    assert DesignProblem.of(long, None).size == 512


def test_the_costs_of_a_small_code():
    code = catalog.lift(shifts="0&1,2,0,-1;3,-1,1,0", lifting=5, punctured_base=0)
    row = HardwareCosts(code).as_row()
    assert row == {
        "max_variable_degree": 3,
        "max_check_degree": 4,
        "circulant_size": 5,
        "block_rows": 2,
        "block_columns": 4,
        "diagonals": 2,
        "parity_part": "triangular",
        "message_first": True,
        "message_pieces": 1,
        "dense_rows": 0,
    }


def test_limits_that_nobody_asked_for_give_way(cli):
    line = f"design --n 48 --m 24 --degrees 4 --objective ebn0 --decoder nms {AT_ONCE} --name even"
    assert "k over n - m, since all its degrees are even" in cli(line).err
    cli("make protograph --name s --base 2,1,1,1,1,0,0,0;1,1,1,0,1,1,1,0;3,1,0,1,0,1,1,1;"
        "0,0,1,1,1,1,0,2 --lifting 16")  # fmt: skip
    line = f"design --beat ccsds-tc-128 --start s {AT_ONCE}"
    assert (
        "may not be a drop-in replacement: the code to start from"
        in cli(f"{line} --name loose").err
    )
    refusal = cli(f"{line} --fit rival --name strict", ok=False).err
    assert "it has 6 edges at a variable node, and the limit is 5" in refusal


@pytest.mark.parametrize("has_fit", [True, False])
def test_a_stored_search_goes_on_under_its_own_limits(cli, monkeypatch, has_fit):
    line, save = f"design --beat ccsds-tc-128 {AT_ONCE}", LocalSearch.save

    def save_as_released(search):
        save(search)
        state = search.study.memory["state"]
        search.study.remember("state", {key: state[key] for key in ("count", "pool", "scale")})

    with monkeypatch.context() as patch:
        patch.setattr(LocalSearch, "save", save if has_fit else save_as_released)
        cli(f"{line} --name first")
    fits, run = [], LocalSearch.run
    monkeypatch.setattr(LocalSearch, "run", lambda own: fits.append(own.problem.fit) or run(own))
    cli(f"{line} --name second")
    assert [one.is_drop_in for one in fits] == [has_fit]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--n 48 --m 24 --objective ebn0 --fit rival", "--fit: the value rival needs --beat"),
        ("--n 48 --m 24 --objective girth --max-diagonals 1", "--max-diagonals: it applies only"),
        ("--n 48 --m 24 --q 4 --objective ebn0 --encoder triangular", "only to binary codes"),
        ("--n 53 --m 24 --objective ebn0 --encoder triangular", "no circulant size within"),
        ("--beat wifi-648-r1_2 --fit sd-fec --decoder oms", "--decoder: SD-FEC decodes by"),
        ("--beat wifi-648-r1_2 --max-block-rows 6", "circulants of 27 break the limits"),
        ("--beat wifi-648-r1_2 --max-check-degree 3", "no candidate could be built"),
        ("--beat dvbs2-64800-r1_2 --fit sd-fec", "SD-FEC takes at most 32,768 columns"),
    ],
)
def test_bad_limits(cli, options, message):
    assert message in cli(f"design {options} --name x", ok=False).err


def fer_of(code, point, iterations):
    return catalog.simulate(code, points=point, iterations=iterations, errors=1000, **LAYERED).fer[
        0
    ]


def test_a_better_order_of_layers_is_the_same_code_with_fewer_errors(monkeypatch):
    monkeypatch.setattr(layer_order, "ROUNDS", 1)
    block, link = catalog.nr(k=60, bits=130), LinkOptions.parse(LAYERED | {"iterations": 3})
    with workers_for(jobs=1) as workers:
        search = LayerOrderSearch(WaterfallProbe(workers, 1), link.setting, 4, Random(1))
        tuned = search.best(as_lift(block), Deadline()).build()
    assert sorted(tuned.H.toarray().tolist()) == sorted(block.H.toarray().tolist())
    assert fer_of(tuned, 4, 3) < 0.8 * fer_of(block, 4, 3)


def test_other_iterations_agree_with_plain_counts():
    codes = catalog.standard("ccsds-tc-256"), catalog.standard("ccsds-tc-128")
    link = LinkOptions.parse(LAYERED | {"iterations": 8})

    def needed(code, iterations):
        found = catalog.evaluate(code, target_fer=0.02, iterations=iterations, errors=200, **own)
        return found.point[0]

    own = LAYERED | {"factor": 0.75}
    both = [CodeAtPoint(code, link.setting(code), needed(code, 8)) for code in codes]
    with workers_for(jobs=1) as workers:
        row = OtherIterations(*both, 0.02, 5, workers).as_row(Deadline())
    for side, iterations in (("fewer", 4), ("more", 16)):
        gain = needed(codes[1], iterations) - needed(codes[0], iterations)
        assert row[f"{side}_iterations"] == iterations
        assert row[f"{side}_gain"] == pytest.approx(gain, abs=0.17)
    matching, point = row["iterations_to_match"], both[1].point
    assert fer_of(codes[0], point, matching) < 0.023 < 1.3 * fer_of(codes[0], point, matching - 1)


def test_the_rival_is_reordered_and_the_gain_over_both_is_given(cli, monkeypatch):
    # The search ends once it has tuned the rival, which gets its lightest rows first.
    lightest_first = partial(layer_order.with_rows_in_order, order=[8, 4, 7, 6, 5, 3, 2, 1, 0])
    monkeypatch.setattr(LayerOrderSearch, "best", lambda _, given, deadline: lightest_first(given))
    monkeypatch.setattr(LocalSearch, "is_over", lambda own, share=1: bool(own.reordered_rival))
    cli("make nr --name block --k 60 --bits 130")
    line = "design --beat block --iterations 3 --target-fer 0.05 --factor 0.75 --errors 100"
    ended, db = cli(f"{line} --seconds 2 --name b"), catalog.open()
    assert db.get("b") == db.get("block-reordered") != db.get("block")
    assert "nothing better than a new order of block's layers" in ended.err
    assert float(re.search(r"Gain over block at FER 0.05: (\S+) dB", ended.out)[1]) > 0.1
    assert re.search(r"encoder( +raptor-like){3}\n", ended.out) and db.verify() == []


@pytest.mark.parametrize(
    ("gain_low", "floor_low", "doubts", "verdict"),
    [
        (0.1, 1e-9, [], "w wins, and its floor is not higher."),
        (0.1, 3e-9, ["few"], "w wins, unless a longer `catalog floor` shows a higher floor."),
        (-0.1, 1e-9, [], "w is not shown to be better; more seconds may find a better code."),
        (0.1, 3e-9, [], None),
    ],
)
def test_the_verdict(gain_low, floor_low, doubts, verdict):
    rival = {"floor": 1e-9, "floor_high": 2e-9, "floor_doubts": []}
    own = {"name": "w", "floor": 4e-9, "floor_low": floor_low, "floor_doubts": doubts}
    own |= {"target_fer": 1e-3, "reordered_gain": 0.2, "reordered_gain_low": gain_low}
    assert design_table._verdict(own | {"counted": own}, rival) == verdict


def test_leaders_with_higher_floors_come_last():
    leaders = [
        Scored(name, 1e-3, floor) for name, floor in zip("abcd", (9, 3, 1.1, 0.1), strict=True)
    ]
    assert [one.candidate for one in higher_floors_last(leaders, 1)] == list("cdba")
    assert higher_floors_last(leaders, 0) == leaders
