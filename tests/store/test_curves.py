"""Quoted curves in the catalog: their names, their removal, and their check."""

from pathlib import Path

import duckdb
import pytest

import catalog


@pytest.fixture
def db(db):
    for name, fer, code in (("a b", 0.5, "x"), ("a_b", 0.25, None)):
        Path("c.txt").write_text(f"ebn0,frames,errors\n1,100,{fer * 100}\n")
        db.curve("c.txt", name, code=code)
    return db


def test_each_undo_restores_its_own_curve_with_its_code(db):
    before = db.sql("FROM quoted_curves ORDER BY name")
    for count, kept in enumerate([db.remove("a b"), db.remove("a_b")], 1):
        db.merge(kept)
        assert db.sql("FROM quoted_curves ORDER BY name") == before[:count]


def test_removing_a_code_names_the_curves_that_go_with_it(db, cli):
    printed = cli("remove x").out
    assert "removed its quoted curve a b" in printed and "a_b" not in printed
    assert db.sql("SELECT name FROM quoted_curves") == [{"name": "a_b"}]


def test_a_code_cannot_take_a_curve_s_name(db, cli):
    other = catalog.open("other.duckdb")
    other.add(catalog.tanner(), "a_b")
    Path("a_b.csv").write_text("1,1,0\n0,1,1\n")
    Path("r.toml").write_text('[[code]]\nname = "a_b"\nfamily = "tanner"\n')
    for line in (
        "make tanner --name a_b",
        "import a_b.csv",
        "rename x a_b",
        "build r.toml",
        "merge other.duckdb",
    ):
        assert "curve" in cli(line, ok=False).err.partition("already belongs")[2]
    with pytest.raises(catalog.StoreError, match="belongs to a quoted curve"):
        db.add(catalog.tanner(), "a_b")
    assert db.sql("SELECT name FROM names") == [{"name": "x"}]


def test_verify_checks_them(db):
    sound = db.path.read_bytes()
    for damage, fault in {
        "UPDATE _store.quote SET fer = 7": "at 1, 7 cannot be the fer",
        "UPDATE _store.quote SET frame_errors = 3": "counts against its FER",
        "UPDATE _store.quote SET channel = 'bsc', point = 3": "at 3",
        "INSERT INTO _store.quote FROM _store.quote": "comes twice",
    }.items():
        db.path.write_bytes(sound)
        duckdb.connect(db.path).execute(damage).close()
        first, _ = db.verify()
        assert first.startswith("the curve a b: ") and fault in first
