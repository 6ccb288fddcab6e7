"""Es/N0 as the axis of points, results, charts and quoted curves."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import catalog
from tests.known_floors import use_floor

# Wi-Fi's rate 3/4 with 16-QAM has three information bits in a modulation symbol.
CODE, LINK, OFFSET = "wifi-648-r3_4", "--modulation 16qam --iterations 5", 10 * math.log10(3)


def test_the_noise_is_that_of_the_esn0():
    # With no checks to speak of, the BER is that of uncoded BPSK.
    code = catalog.Code.from_matrix(np.ones((1, 1000), int))
    link = {"axis": "esn0", "decoder": "nms", "factor": 1e-6, "arithmetic": "float32"}
    row = catalog.simulate(code, points=-1, frames=500, iterations=1, **link).iloc[0]
    assert row.ber == pytest.approx(stats.norm.sf(math.sqrt(2 * 10**-0.1)), rel=0.02)


def test_points_are_stored_as_ebn0_and_come_back_as_they_were_typed(cli, db):
    printed = cli(f"simulate {CODE} {LINK} --axis esn0 --points 10.1,12 --frames 300").out
    assert "Es/N0 (dB)" in printed and "\n10.1 " in printed
    rows = db.sql("FROM error_rates ORDER BY point")
    assert [row["esn0"] for row in rows] == [10.1, 12]
    assert [row["point"] for row in rows] == pytest.approx([10.1 - OFFSET, 12 - OFFSET])
    cli(f"simulate {CODE} {LINK} --points {rows[0]['point']} --frames 300")
    assert [row["frames"] for row in db.sql("FROM error_rates ORDER BY point")] == [600, 300]
    assert "Eb/N0 (dB)" in cli(f"show {CODE}").out
    assert "\n10.1 " in cli(f"show {CODE} --axis esn0").out


def test_each_code_is_measured_at_the_same_esn0(cli, db):
    codes = "wifi-648-r1_2 wifi-648-r2_3"
    cli(f"simulate {codes} --axis esn0 --points 0 --frames 100")
    cli(f"floor {codes} --axis esn0 --points 3 --samples 1000")
    cli("simulate wifi-648-r1_2 --channel bsc --points 0.05 --frames 100")
    assert [row["esn0"] for row in db.sql("FROM error_rates ORDER BY channel")] == [0, 0, None]
    assert {row["esn0"] for row in db.sql("FROM error_floors")} == {3}
    compared = cli(f"compare {codes} --axis esn0").out
    assert "FER at Es/N0 0 " in compared and "floor at Es/N0 3 " in compared


def test_every_command_gives_one_required_esn0(cli, db):
    link = f"{LINK} --target-fer 0.1 --format json"
    (ebn0,) = cli(f"evaluate {CODE} {link} --errors 30").json
    link += " --axis esn0"
    rows = [
        *cli(f"evaluate {CODE} {link} --errors 30").json,
        *cli(f"list {link}").json,
        *cli(f"compare {CODE} {link}").json,
        cli(f"choose --bits 648 --rate 3/4 {link}").json[0],
    ]
    for row, end in ((row, end) for row in rows for end in ("point", "point_low", "point_high")):
        assert row["axis"] == "esn0" and row[end] == pytest.approx(ebn0[end] + OFFSET)
    (stored,) = db.sql("FROM operating_points WHERE target_fer = 0.1")
    assert (stored["point"], stored["esn0"]) == pytest.approx((ebn0["point"], rows[0]["point"]))
    usual = cli(f"choose --bits 648 --rate 3/4 {link.replace('esn0', 'ebn0')}").json[0]
    for column, offset in (("ebn0", 0), ("gap", 0), ("limit", OFFSET)):
        assert rows[-1][column] == pytest.approx(usual[column] + offset)


def test_choose_compares_floors_at_one_esn0(monkeypatch, db):
    use_floor(monkeypatch, lambda point: 1e-9)
    request = {"bits": 48, "rate": 0.5, "target_fer": 0.1, "axis": "esn0", "seconds": 3000}
    ranked = db.choose(include=["nr-30-48"], **request)
    assert len(ranked) == 2 and ranked["floor"].notna().all()
    assert [row["esn0"] for row in db.sql("FROM error_floors")] == list(ranked["floor_point"])


def test_design_takes_and_gives_esn0(cli, db):
    options = "--n 48 --m 24 --objective fer --point -1 --target 1 --keep 1"
    assert "Es/N0 (dB)" in cli(f"design {options} --axis esn0 --name x").out
    assert {row["esn0"] for row in db.sql("FROM error_rates")} == {-1}


def test_a_chart_moves_its_curves_and_its_limits_alike(cli):
    cli(f"simulate {CODE} {LINK} --points 5,6,7 --frames 300")
    for axis in ("ebn0", "esn0"):
        cli(f"plot fer {CODE} --axis {axis} -o {axis}.csv")
    ebn0, esn0 = pd.read_csv("ebn0.csv"), pd.read_csv("esn0.csv")
    assert {"capacity", "normal approximation"} < set(esn0["line"])
    assert esn0["point"].to_numpy() == pytest.approx(ebn0["point"].to_numpy() + OFFSET)
    assert esn0["value"].to_numpy() == pytest.approx(ebn0["value"].to_numpy(), rel=1e-5)
    cli(f"plot fer {CODE} --axis esn0 -o chart.tex")
    assert "$E_s/N_0$" in Path("chart.tex").read_text()


def test_a_quoted_curve_keeps_its_esn0_or_is_left_out(cli, db):
    Path("theirs.csv").write_text("snr,fer\n10,0.5\n11,0.01\n")
    cli("curve theirs.csv --name loose --axis esn0 --rate 3/4 --modulation 16apsk")
    cli(f"curve theirs.csv --name attached --code {CODE} --modulation 16qam")
    cli("curve theirs.csv --name unknown")
    rows = db.sql("SELECT point, esn0 FROM quoted_curves WHERE fer = 0.5 ORDER BY name")
    assert [tuple(row.values()) for row in rows] == [
        (10, pytest.approx(10 + OFFSET, abs=1e-4)),
        (pytest.approx(10 - OFFSET, abs=1e-4), 10),
        (10, None),
    ]
    assert "unknown is left out" in cli("plot fer loose unknown --axis esn0 -o c.csv").err
    assert list(pd.read_csv("c.csv")["point"]) == [10, 11]


@pytest.mark.parametrize(
    ("heading", "options", "reason"),
    [("ebn0", "", "headed Eb/N0"), ("point", "--channel bsc", "are probabilities")],
)
def test_an_axis_that_a_file_contradicts_is_refused(cli, heading, options, reason):
    Path("theirs.csv").write_text(f"{heading},fer\n0.1,0.5\n")
    assert reason in cli(f"curve theirs.csv --name x --axis esn0 --rate 0.5 {options}", False).err


def test_raw_bit_error_rates_are_read_as_flash():
    Path("theirs.csv").write_text("RBER,FER\n0.006,1e-9\n0.007,1e-5\n")
    assert list(catalog.read_curve("theirs.csv")["channel"]) == ["flash", "flash"]
