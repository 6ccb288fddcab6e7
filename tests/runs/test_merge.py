import lzma
from pathlib import Path

import duckdb
import pytest

import catalog
from tests.store.test_catalog import STORED, VIEWS

CODE = catalog.peg(n=48, m=24, degrees=3)


def rounded(rows):
    """Intervals are computed again when merged, and their last digits depend on SciPy's version."""
    return {
        str([f"{cell:.12g}" if isinstance(cell, float) else cell for cell in row.values()])
        for row in rows
    }


def everything(db):
    return {view: db.sql(f"FROM {view} ORDER BY ALL") for view in VIEWS}


def test_merging_counts_nothing_twice(cli):
    ours, theirs = catalog.open(), catalog.open("other.duckdb")
    for db, name, frames in ((ours, "a", 300), (theirs, "b", 500)):
        db.add(CODE, name=name)
        db.simulate(name, points=2, frames=frames)
        db.inefficiency(name, trials=800 - frames)
    theirs.simulate("b", points=2, frames=40, seed=9)
    theirs.distance("b", seconds=60)
    theirs.add(catalog.tanner(q=4), name="only theirs", notes="kept")
    theirs.ace("only theirs")
    assert "2 codes, 1 new" in cli("merge other.duckdb").out
    row = ours.show("b")
    assert (
        row["name"],
        row["error_rates"][0]["frames"],
        row["inefficiency_trials"],
        row["dmin_proved"],
    ) == ("a", 540, 500, True)
    assert ours.show("only theirs") == theirs.show("only theirs")
    merged = everything(ours)
    cli("merge other.duckdb")
    cli("merge catalog.duckdb")
    assert everything(ours) == merged
    cli("verify")


def test_a_clash_of_names_costs_only_that_name_and_a_prefix_settles_it(cli):
    ours, theirs = catalog.open(), catalog.open("other.duckdb")
    ours.add(CODE, name="x")
    for code, name in ((catalog.array(p=5), "fine"), (catalog.tanner(), "x")):
        theirs.add(code, name=name)
    theirs.inefficiency("x", trials=9)
    refusal = cli("merge other.duckdb", ok=False).err
    assert ("'x'" in refusal, "already belongs" in refusal, "--prefix" in refusal) == (True,) * 3
    assert [code["name"] for code in cli("list --format json").json] == ["fine", "x"]
    for _ in range(2):
        assert "x is named lab-x here" in cli("merge other.duckdb --prefix lab-").out
    assert ours.sql("SELECT name, n, inefficiency_trials AS trials FROM codes ORDER BY name") == [
        {"name": "fine", "n": 25, "trials": None},
        {"name": "lab-x", "n": 155, "trials": 9},
        {"name": "x", "n": 48, "trials": None},
    ]


def test_a_prefix_never_takes_another_codes_name():
    ours, theirs = catalog.open(), catalog.open("other.duckdb")
    ours.add(CODE, name="x")
    for code, name in ((catalog.array(p=5), "lab-x"), (catalog.tanner(), "x")):
        theirs.add(code, name=name)
    with pytest.raises(catalog.StoreError, match=r"left out 'x'.*a prefix"):
        ours.merge(theirs, prefix="lab-")
    assert ours.get("lab-x").n == 25


def test_notes_are_joined_once(cli):
    ours, theirs = catalog.open(), catalog.open("other.duckdb")
    ours.add(CODE, name="x", notes="for the satellite link")
    theirs.add(CODE, name="x", notes="from the lab")
    for _ in range(2):
        cli("merge other.duckdb")
        cli("merge catalog.duckdb --db other.duckdb")
    row = ours.show("x")
    assert row["notes"] == row["names"][0]["notes"] == "for the satellite link\nfrom the lab"
    assert theirs.show("x")["notes"] == "from the lab\nfor the satellite link"


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE _store.code SET k = 1",
        "UPDATE _store.bound SET value = 40 WHERE quantity = 'dmin' AND side = 'lower'",
    ],
)
def test_a_source_that_fails_verify_is_refused(cli, damage):
    catalog.open().add(catalog.tanner(), name="t")
    catalog.open("other.duckdb").add(CODE, name="x")
    duckdb.connect("other.duckdb").execute(damage).close()
    assert "damaged" in cli("merge other.duckdb", ok=False).err
    assert len(cli("list --format json").json) == 1


def test_a_shorter_proof_does_not_set_ours_back(cli):
    ours, theirs = catalog.open(), catalog.open("other.duckdb")
    for db, seconds in ((ours, 1), (theirs, 0.01)):
        db.add(catalog.peg(n=504, m=252, degrees=3), name="x")
        db.distance("x", method="exact", seconds=seconds)
    place = "SELECT unfinished->>'$.exact.weight' AS weight FROM _store.distance"
    furthest = max(int(db.sql(place)[0]["weight"]) for db in (ours, theirs))
    cli("merge other.duckdb")
    assert ours.sql(place) == [{"weight": str(furthest)}]
    cli("verify")


def test_an_older_source_is_merged_and_left_as_it_is(cli):
    content = lzma.decompress(STORED[0].read_bytes())
    Path("old.duckdb").write_bytes(content)
    assert "3 codes, 3 new" in cli("merge old.duckdb").out
    assert Path("old.duckdb").read_bytes() == content
    assert sorted(path.name for path in Path().iterdir()) == ["catalog.duckdb", "old.duckdb"]
    merged, old = everything(catalog.open()), everything(catalog.open("old.duckdb"))
    assert all(rounded(old[view]) <= rounded(merged[view]) for view in VIEWS)
