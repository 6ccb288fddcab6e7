import duckdb
import pytest

import catalog
from tests.store.test_catalog import VIEWS

CODE = catalog.peg(n=48, m=24, degrees=3)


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
    assert "2 code(s), 1 new" in cli("merge other.duckdb").out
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


def test_a_clash_of_names_merges_nothing(cli):
    catalog.open().add(CODE, name="x")
    for code, name in ((catalog.array(p=5), "fine"), (catalog.tanner(), "x")):
        catalog.open("other.duckdb").add(code, name=name)
    assert "already belongs" in cli("merge other.duckdb", ok=False).err
    assert len(cli("list --format json").json) == 1


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        ("UPDATE _store.code SET k = 1", "k is 24"),
        ("UPDATE _store.code SET girth = 20", "the girth is"),
        ("UPDATE _store.code SET q = 4, polynomial = 7", "hashes to"),
        ("UPDATE _store.matrix SET content = 'x'", "damaged"),
        (
            """UPDATE _store.name SET parameters = replace(parameters, '"seed": 1', '"seed": 2')""",
            "different matrix",
        ),
        ("UPDATE _store.codeword SET support = range(weight)", "does not satisfy H"),
        (
            "UPDATE _store.bound SET value = 40 WHERE quantity = 'dmin' AND side = 'lower'",
            "dmin are out of order",
        ),
        ("UPDATE _store.tally SET value = value + 1 WHERE kind = 'weight'", "profile"),
    ],
)
def test_verify_finds_damage(cli, damage, fault):
    db = catalog.open()
    db.add(CODE, name="x")
    db.distance("x", seconds=60)
    duckdb.connect("catalog.duckdb").execute(damage).close()
    assert fault in cli("verify", ok=False).out
