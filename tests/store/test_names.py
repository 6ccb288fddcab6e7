"""Names, and removing what they stand for."""

import os
import pty
import shlex
import subprocess
from pathlib import Path

import duckdb
import pytest

import catalog
from tests.conftest import COMMAND

PEG = "make peg --n 48 --m 24 --degrees 3"


def everything(db):
    tables = db.sql("SELECT table_name FROM duckdb_tables() WHERE table_name <> 'format'")
    with duckdb.connect(db.path, read_only=True) as plain:
        names = (table["table_name"] for table in tables)
        return {name: plain.sql(f"FROM _store.{name} ORDER BY ALL").fetchall() for name in names}


def undo(cli, printed):
    cli(printed.out.partition("to undo it: catalog ")[2])


def test_remove_leaves_nothing_and_merge_brings_it_all_back(db, cli):
    db.add(db.get("x"), name="second", notes="kept")
    db.distance("x", seconds=0.1)
    db.simulate("x", points=1, frames=100)
    db.inefficiency("x", trials=5)
    db.ace("x")
    code, before = db.get("x"), everything(db)
    printed = cli("remove x")
    assert "(second, x)" in printed.out
    assert not any(everything(db).values())
    assert f"catalog.duckdb.removed/{code.id}.duckdb" in printed.out
    undo(cli, printed)
    assert everything(db) == before


def test_a_name_removed_twice_says_what_else_it_matched_and_can_be_undone(db, cli):
    db.add(catalog.array(p=7), name="later")
    before = db.show("x")
    letter = before["id"][0].upper()
    db.add(catalog.tanner(), name=letter)
    cli(f"remove {letter}")
    printed = cli(f"remove {letter}")
    assert f"'{letter}' is not a name, but it starts the id {before['id']} of x" in printed.err
    undo(cli, printed)
    assert db.show("x") == before


def test_an_earlier_copy_is_not_overwritten(db):
    code = db.get("x")
    db.inefficiency("x", trials=5)
    db.remove("x")
    db.add(code, name="again")
    kept = db.remove("again")
    assert catalog.open(kept).show(code)["name"] == "again"
    assert catalog.open(kept.with_suffix(".2.duckdb")).show("x")["inefficiency_trials"] == 5


def test_nothing_is_removed_unless_it_can_be_kept(db, cli):
    Path("catalog.duckdb.removed").touch()
    assert "nothing was removed" in cli("remove x", ok=False).err
    assert db.show("x")


def test_a_damaged_code_can_be_removed(db, cli):
    duckdb.connect(db.path).execute("UPDATE _store.matrix SET content = 'x'").close()
    cli("remove x")
    assert "0 codes verified" in cli("verify").out


def on_a_terminal(line, answer):
    ours, theirs = pty.openpty()
    os.write(ours, f"{answer}\n".encode())
    run = subprocess.run(
        [*COMMAND, *shlex.split(line)], stdin=theirs, capture_output=True, text=True
    )
    os.close(ours)
    os.close(theirs)
    return run.returncode, "[y/N]" in run.stderr


def test_a_terminal_is_asked_when_more_may_go_than_was_typed(db):
    code = db.get("x")
    assert on_a_terminal(f"remove {code.id[:2]}", "n") == (1, True)
    db.add(code, name="mine")
    assert on_a_terminal("remove mine", "") == (1, True)
    assert db.get("x") == code
    assert on_a_terminal("remove mine", "y") == (0, True)
    db.add(code, name="only")
    assert on_a_terminal("remove only", "n") == (0, False)
    assert db.sql("FROM codes") == []


def test_one_name_can_go_alone(db, cli):
    db.add(db.get("x"), name="mine", notes="my notes")
    db.inefficiency("x", trials=5)
    printed = cli("remove x --name-only")
    row = db.show("mine")
    assert (row["name"], row["notes"], row["inefficiency_trials"]) == ("mine", "my notes", 5)
    assert "only name" in cli("remove mine --name-only", ok=False).err
    assert "one of the code's names" in cli(f"remove {row['id']} --name-only", ok=False).err
    cli("verify")
    undo(cli, printed)
    assert [line["name"] for line in db.show("x")["names"]] == ["mine", "x"]


def test_rename(db, cli):
    code = db.get("x")
    db.add(code, name="second")
    db.add(catalog.tanner(), name="t")
    cli("rename x first")
    db.rename("second", "other")
    row = db.show(code)
    assert (row["name"], [line["name"] for line in row["names"]]) == ("first", ["first", "other"])
    assert "already belongs" in cli("rename first t", ok=False).err
    assert "--name-only" in cli("rename first other", ok=False).err
    assert "a name is text" in cli("rename first ''", ok=False).err
    db.rename(code, "by id")
    assert db.show(code)["name"] == "by id"
    cli("verify")


def test_output_has_the_name_that_was_typed(db, cli):
    cli("make tanner --name t")
    made = cli(f"{PEG} --name mine").out
    assert [line.split() for line in made.splitlines()[:2]] == [
        ["name", "mine"],
        ["also", "named", "x"],
    ]
    assert "--name mine" in cli("show mine").out
    assert cli("compare mine t").out.split()[:2] == ["mine", "t"]
    assert "the same code" in cli("compare mine x t").err
    assert cli("list --name 'm*'").out.splitlines()[2].split()[0] == "mine"
    assert "mine" in cli("list").out
    cli("plot girths mine t -o chart.csv")
    assert "\nmine," in Path("chart.csv").read_text()


def test_a_code_is_found_by_its_id_alone(db, cli):
    code, absent, decoy = db.get("x"), catalog.array(p=5), catalog.tanner()
    for name in (code.id, absent.id):
        db.add(decoy, name=name)
    assert db.get(code) == code
    assert db.inefficiency("x", trials=3)["n"] == 48
    assert cli("inefficiency x --trials 3 --format json").json["n"] == 48
    with pytest.raises(catalog.StoreError, match="not in the catalog"):
        db.remove(absent)
    db.remove(code)
    assert db.sql("SELECT n FROM codes") == [{"n": 155}]


def test_a_file_that_starts_like_an_option_has_a_rebuild_command(cli):
    catalog.write(catalog.tanner(), "-x.alist")
    cli("import ./-x.alist")
    (line,) = (line for line in cli("show -- -x").out.splitlines() if line.startswith("rebuild"))
    cli(line.partition("catalog ")[2] + " --db again.duckdb")
    assert catalog.open("again.duckdb").get("-x") == catalog.tanner()
