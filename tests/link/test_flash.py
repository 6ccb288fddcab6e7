"""The flash channel, against a separate computation and against the BSC and AWGN."""

import json
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import catalog
from catalog.link.flash import flash_cell
from catalog.link.options import LinkOptions
from catalog.measures.error_rate.receiver import Receiver

CODE = catalog.standard("wifi-648-r5_6")
MIN_SUM = {"decoder": "nms", "schedule": "layered", "iterations": 10}
FOUR_BITS = MIN_SUM | {"channel_bits": 4, "message_bits": 4}


def chances_of(thresholds, raw_ber):
    edges = np.sort([-np.inf, *-np.abs(thresholds), 0, *np.abs(thresholds), np.inf])
    return np.diff(stats.norm.cdf(edges, 1, 1 / stats.norm.isf(raw_ber)))


def equivocation(thresholds, raw_ber):
    chances = chances_of(thresholds, raw_ber)
    return chances @ np.log2(1 + chances[::-1] / chances)


@pytest.mark.parametrize("reads", [3, 7])
@pytest.mark.parametrize("raw_ber", [1e-4, 0.006, 0.015, 0.11, 0.4])
def test_the_thresholds_are_those_that_a_general_optimiser_finds(raw_ber, reads):
    start = np.arange(1, reads // 2 + 1) * 0.3 / stats.norm.isf(raw_ber)
    tight = {"xatol": 1e-8, "fatol": 1e-16, "maxfev": 5000}
    best = optimize.minimize(equivocation, start, raw_ber, "Nelder-Mead", options=tight)
    levels = catalog.flash_levels(raw_ber, reads)
    thresholds = levels["low"][levels["low"] > 0].to_numpy()
    assert thresholds == pytest.approx(np.sort(np.abs(best.x)), rel=1e-4)
    chances = chances_of(thresholds, raw_ber)
    assert levels["probability"].to_numpy() == pytest.approx(chances, rel=1e-7)
    assert levels["llr"].to_numpy() == pytest.approx(np.log(chances / chances[::-1]), rel=1e-7)
    assert levels["probability"][levels["llr"] < 0].sum() == pytest.approx(raw_ber)
    rate = 1 - best.fun
    assert catalog.capacity_limit("flash", rate, reads=reads) == pytest.approx(raw_ber, rel=1e-5)


@pytest.mark.parametrize("reads", [1, 3, 7])
@pytest.mark.parametrize("raw_ber", [0, 1e-15, 1e-9, 0.49, 0.5])
def test_the_ends_of_the_range_have_ordered_regions(raw_ber, reads):
    cell = flash_cell(raw_ber, reads)
    for values in (cell.thresholds, [0, *cell.llrs], [0, *cell.steps(0.25, 7)]):
        assert all(low < high for low, high in pairwise(values))
    assert sum(cell.right + cell.wrong) == pytest.approx(1)


def received(code, point, frames=400, **options):
    setting = LinkOptions.parse({"channel": "flash", **options}).setting(code)
    source = Receiver(code, setting, point).channel(5, np.arange(frames), None)
    return source.llrs(np.int16, 2**15 - 1) if setting.step else source.llrs()


@pytest.mark.parametrize(
    ("options", "sizes"),
    [
        ({"reads": 1, "read_values": 3, **FOUR_BITS}, [3]),
        ({"reads": 3, "read_values": "7,2", **FOUR_BITS}, [2, 7]),
        ({"reads": 3, "read_values": [300, 70], "channel_bits": 10}, [70, 300]),
        ({"reads": 7, "read_values": "9,5,3,1"}, [1, 3, 5, 9]),
        # The true LLRs are 1.06 and 4.84, which saturation would make 4 and 7 steps.
        ({"reads": 3, **FOUR_BITS}, [2, 7]),
        ({"reads": 7}, None),
    ],
)
def test_the_decoder_gets_each_value_as_often_as_its_region_is_read(
    options, sizes, instruction_set
):
    levels = catalog.flash_levels(0.04, options["reads"])
    values, counts = np.unique(received(CODE, 0.04, **options), return_counts=True)
    expected = levels["llr"].to_numpy() if sizes is None else [*-np.array(sizes[::-1]), *sizes]
    assert values == pytest.approx(expected, rel=1e-6)
    assert stats.chisquare(counts, levels["probability"] * counts.sum()).pvalue > 1e-3


@pytest.mark.parametrize("options", [{}, {"message_bits": 6}])
def test_a_punctured_bit_has_no_value_and_a_repeated_one_the_sum_of_its_cells(options):
    code = catalog.nr(k=40, bits=400)
    llrs = received(code, 0, reads=3, read_values="5,1", **options)
    assert code.punctured and code.repeated and (llrs == 5 * code.copies).all()


def counted(channel, point, **options):
    return catalog.simulate(CODE, channel=channel, points=point, frames=20_000, **options).iloc[0]


@pytest.mark.parametrize("options", [{}, FOUR_BITS | {"step": 1, "words": "random"}])
def test_one_read_is_the_bsc(options):
    flash, bsc = (counted(channel, 0.012, **options) for channel in ("flash", "bsc"))
    assert flash.frame_errors > 500
    assert flash.fer_low < bsc.fer_high and bsc.fer_low < flash.fer_high
    assert catalog.capacity_limit("flash", 0.9) == pytest.approx(catalog.capacity_limit("bsc", 0.9))
    limits = [catalog.normal_approximation(one, 648, 540, [0.012]) for one in ("flash", "bsc")]
    assert limits[0] == pytest.approx(limits[1])


def test_more_reads_fall_in_order_between_the_bsc_and_awgn():
    ebn0 = 10 * np.log10(stats.norm.isf(0.03) ** 2 / 2 / CODE.rate)
    rows = [counted("flash", 0.03, reads=reads, **MIN_SUM) for reads in (1, 3, 7)]
    rows.append(counted("awgn", ebn0, **MIN_SUM))
    assert all(worse.fer_low > better.fer_high for worse, better in pairwise(rows))
    limits = [catalog.normal_approximation("flash", 648, 540, [0.03], reads=n) for n in (1, 3, 7)]
    limits.append(catalog.normal_approximation("awgn", 648, 540, [ebn0]))
    assert all(worse > better for worse, better in pairwise(limits))


@pytest.mark.parametrize(("reads", "values"), [(1, "3"), (3, "7,2")])
def test_a_floor_is_that_of_every_pattern_of_reads(reads, values):
    code, raw_ber = catalog.peg(n=9, m=6, degrees=3), 1e-3
    sizes = np.array(values.split(","), int)
    regions = np.array(list(product(range(reads + 1), repeat=code.n)))
    chances = catalog.flash_levels(raw_ber, reads)["probability"].to_numpy()[regions].prod(axis=1)
    llrs = np.concatenate([-sizes, sizes[::-1]]).astype(np.int8)[regions]
    failed = (catalog.Decoder(code, **FOUR_BITS).decode(llrs).posteriors <= 0).any(axis=1)
    link = {"channel": "flash", "reads": reads, "read_values": values, **FOUR_BITS}
    floor = catalog.floor(code, points=raw_ber, samples=400_000, **link).iloc[0]
    assert floor.confirmed and floor.fer == pytest.approx(chances[failed].sum(), rel=0.2)
    assert floor.uber == pytest.approx(floor.fer / code.k)


def test_evaluate_gives_the_raw_bit_error_rate_and_the_uber(cli):
    line = "evaluate wifi-648-r5_6 --channel flash --target-fer 0.01 --errors 50"
    soft, hard = (cli(f"{line} {reads} --format json").json[0] for reads in ("--reads 3", ""))
    assert (soft["setting"]["reads"], hard["setting"]["reads"]) == (3, 1)
    assert 0.005 < hard["point"] < soft["point"] / 2 < 0.02
    assert hard["uber"] == pytest.approx(0.01 / 540)
    assert "raw BER" in cli(line).out
    assert "1 codes verified" in cli("verify --deep").out.replace("1 code ", "1 codes ")


def test_tune_recommends_read_values_that_do_as_well_when_simulated():
    link = {"channel": "flash", "reads": 3, "points": 0.022, "schedule": "layered"}
    link |= {"iterations": 10, "channel_bits": 4, "message_bits": 4}
    best = catalog.tune(CODE, errors=200, **link).iloc[0]
    pick = best[["decoder", "factor", "llr_offset", "step", "read_values"]].dropna()
    again = catalog.simulate(CODE, errors=400, **link, **pick.rename({"llr_offset": "offset"}))
    assert again.fer[0] == pytest.approx(best.fer, rel=0.3)
    assert catalog.simulate(CODE, errors=400, read_values="7,6", **link).fer[0] > 3 * best.fer


def test_tune_finds_the_point_of_its_target_for_a_hard_read():
    in_floats = catalog.tune(CODE, channel="flash", message_bits=5, iterations=10, errors=30)
    assert 0.003 < in_floats["fer"].iloc[-1] < 0.03


def test_the_options_that_tune_prints_give_its_link_and_its_setting(cli, db):
    link = "--channel flash --outer-t 2 --count message --message-bits 5"
    printed = cli(f"tune ccsds-tc-128 {link} --decoder nms --errors 50").out
    cli(f"simulate ccsds-tc-128 --points 0.03 --frames 10 {printed.splitlines()[-1]} --step 2")
    (row,) = db.sql("FROM error_rates")
    assert row["setting"] in " ".join(printed.split())


def test_vectors_hold_the_read_values_and_name_the_thresholds(cli):
    cli("vectors wifi-648-r5_6 v --channel flash --reads 3 --read-values 5,1 --points 0.02")
    lines = Path("v/channel.hex").read_text().splitlines()
    assert {line for line in lines if not line.startswith("//")} == {"05", "01", "7f", "7b"}
    frame = json.loads(Path("v/manifest.json").read_text())["frames"][0]
    assert frame["read_values"] == [5, 1]
    assert frame["thresholds"] == catalog.flash_levels(0.02, 3)["low"][2:].tolist()


def test_a_chart_has_a_limit_for_each_number_of_reads():
    rates = [
        catalog.simulate(CODE, channel="flash", reads=reads, points=[0.02, 0.04], frames=300)
        for reads in (1, 3, 7)
    ]
    text = catalog.plot("fer", rates, setting="flash").to_json()
    assert "Raw bit error rate" in text
    assert all(
        f"Finite-length limit, {reads}" in text for reads in ("1 read", "3 reads", "7 reads")
    )


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--reads 3", "only with --channel flash"),
        ("--channel bsc --read-values 3", "only with --channel flash"),
        ("--channel flash --reads 2", "1, 3 or 7"),
        ("--channel flash --reads 0", "1, 3 or 7"),
        ("--channel flash --reads 3 --read-values 7", "give 2 values"),
        ("--channel flash --reads 3 --read-values 2,7", "largest to the smallest"),
        ("--channel flash --read-values 0", "must be from 1"),
        ("--channel flash --read-values 1.5", "whole numbers"),
        ("--channel flash --read-values 8 --channel-bits 4", "holds at most 7"),
        ("--channel flash --reads 3 --channel-bits 2", "raise --channel-bits"),
        ("--channel flash --modulation qpsk", "no modulation"),
        ("--channel flash --axis esn0", "points are probabilities"),
        ("--channel flash --decoder peeling", "only on the bec"),
    ],
)
def test_a_refusal_gives_its_reason(cli, options, reason):
    assert reason in cli(f"simulate ccsds-tc-128 --points 0.01 {options}", ok=False).err
