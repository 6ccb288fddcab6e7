"""Codes that differ only in their seed are summarised together, and no others."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import catalog
from catalog.present import wording

RECIPE = """
study = "three"

[[code]]
name = "{family}-{n}-s{seed}"
family = ["peg", "arg", "mackay"]
n = [48, 96]
rate = 0.5
degrees = 3
seed = [1, 2, 3]

[[code]]
name = "ahead-{n}-s{seed}"
family = "peg"
n = [48, 96]
rate = 0.5
degrees = 3
look_ahead = true
seed = [1, 2]

[[code]]
name = "field"
study = "other"
family = "peg"
n = 48
m = 24
degrees = 3
q = 16

[measure]
inefficiency = { trials = 20 }
simulate = { points = [2, 3], frames = 200, iterations = 10 }
"""


@pytest.fixture
def db(cli):
    Path("r.toml").write_text(RECIPE)
    assert (
        "only 19 distinct matrices: arg-48-s2 is arg-48-s1, and 3 more" in cli("build r.toml").out
    )
    return catalog.open()


def test_a_study_is_summarised_over_the_distinct_matrices_of_each_variant(db, cli):
    def fer(name):
        return next(one["fer"] for one in db.show(name)["error_rates"] if one["point"] == 2)

    printed = cli("plot families --study three --y fer --point 2 -o table.csv").out
    table = pd.read_csv("table.csv").set_index(["construction", "bits"])
    assert len(table) == 8 and "peg, look ahead" in printed
    for construction, stem, seeds in (
        ("peg", "peg", 3),
        ("peg, look ahead", "ahead", 2),
        ("mackay", "mackay", 3),
    ):
        for n in (48, 96):
            rates = [fer(f"{stem}-{n}-s{seed}") for seed in range(1, seeds + 1)]
            row = table.loc[construction, n]
            assert (row["seeds"], row["matrices"]) == (seeds, seeds)
            expected = [np.mean(rates), np.std(rates, ddof=1), min(rates), max(rates)]
            assert list(row[["mean", "deviation", "low", "high"]]) == pytest.approx(expected)
    same = table.loc["arg", 48]
    assert (same["seeds"], same["matrices"]) == (3, 1) and np.isnan(same["deviation"])
    cli("plot families -o all.csv")
    assert "peg, GF(16)" in set(pd.read_csv("all.csv")["construction"])
    assert "did you mean three" in cli("plot families --study tree -o a.csv", ok=False).err


def test_the_view_has_each_seed_once_through_a_second_build_a_merge_and_a_removal(db, cli):
    cli("build r.toml")
    db.add(catalog.tanner(), "by hand")
    for name, rows in (("one", [[1, 1, 0]]), ("two", [[0, 1, 1]])):
        db.add(catalog.Code.from_matrix(rows), name)
    query = "SELECT study, count(*) AS seeds, count(DISTINCT variant) AS variants FROM studies"
    expected = [["other", 1, 1], ["three", 22, 8], [None, 3, 3]]
    other = catalog.open("other.duckdb")
    other.merge(db)
    other.merge(db)
    for own in (db, other):
        assert [list(row.values()) for row in own.sql(f"{query} GROUP BY 1 ORDER BY 1")] == expected
    (row,) = db.sql("FROM studies WHERE study = 'other'")
    parameters = db.get("field").parameters
    assert json.loads(row["variant"]) | {"seed": row["seed"]} == {"family": "peg", **parameters}
    db.remove("field")
    assert not db.sql("FROM studies WHERE study = 'other'") and not db.verify()


def test_a_study_is_named_after_its_file_unless_the_recipe_names_it(cli):
    Path("mine.toml").write_text('[[code]]\nstandard = "ccsds-tc-128"')
    cli("build mine.toml")
    assert catalog.open().sql("SELECT study, seed FROM studies") == [
        {"study": "mine", "seed": None}
    ]
    Path("bad.toml").write_text('study = 3\n[[code]]\nstandard = "ccsds-tc-128"')
    assert "line 1" in cli("build bad.toml", ok=False).err


def test_variants_of_one_length_never_share_a_curve():
    codes = [catalog.qcgirth(n=96, m=48, degrees=3, lifting=size) for size in (8, 12)]
    chart = catalog.plot("families", codes, "wifi-648-r1_2", "wifi-1296-r1_2")
    found = json.dumps(chart.to_dict(validate=False))
    assert all(f'"{label}"' in found for label in ("qcgirth, lifting 8", "wifi-r1_2"))


def test_a_constraint_that_grows_with_the_length_does_not_split_a_curve():
    def labels(*sizes):
        codes = [
            catalog.qcgirth(m=4 * lifting, degrees="3:8", lifting=lifting, target_girth=girth)
            for lifting, girth in sizes
        ]
        spec = catalog.plot("families", codes).to_dict(validate=False)
        keys = spec["layer"][-1]["encoding"]["shape"]["scale"]["domain"]
        return [label for label in keys if "bound" not in label]

    assert labels((13, 6), (40, 8)) == ["qcgirth"]
    assert labels((40, 6), (40, 8)) == ["qcgirth, target girth 6", "qcgirth, target girth 8"]


def test_the_setting_is_equal_just_where_the_link_and_the_decoder_are():
    db = catalog.open()
    db.add(catalog.peg(n=48, m=24, degrees=3), "x")
    fixed = {"decoder": "oms", "channel_bits": 5, "message_bits": 5}
    links = [
        {},
        {"iterations": 7},
        {"schedule": "layered"},
        {"words": "random"},
        {"count": "message"},
        {"clip": 10},
        {"order": 1},
        {"decoder": "osd", "order": 1},
        {"decoder": "nms"},
        {"decoder": "nms", "arithmetic": "float32"},
        {"decoder": "nms", "factor": 0.8125},
        {"modulation": "16qam"},
        {"modulation": "16qam", "demapper": "max-log"},
        {"modulation": "16qam", "interleaver": "block"},
        {"channel": "rayleigh"},
        {"channel": "bsc"},
        {"channel": "bec"},
        fixed,
        fixed | {"step": 1},
    ]
    for link in links:
        db.simulate("x", points=0.25, frames=8, **link)
    rows = db.sql("FROM error_rates")
    assert [row["setting"] for row in rows] == list(map(wording.setting, rows))
    for factor in (0.7000001, 0.7000002):
        db.simulate("x", points=0.25, frames=8, decoder="nms", factor=factor, arithmetic="float32")
    assert db.sql("SELECT count(DISTINCT setting) AS n FROM error_rates") == [{"n": len(links) + 2}]
