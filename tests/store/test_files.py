"""The file, its lock and its log."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

import catalog

CODE = catalog.peg(n=48, m=24, degrees=3)
OWN_CONNECTION = """
import duckdb, subprocess, sys
import catalog

db = catalog.open()
own = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "True")
for call in (catalog.open, lambda: db.sql("FROM codes"), lambda: db.add(catalog.tanner(), "t")):
    try:
        call()
    except catalog.StoreError as error:
        print(error)
intruder = [sys.executable, "-c", "import duckdb; duckdb.connect('catalog.duckdb')"]
print(subprocess.run(intruder, capture_output=True, text=True).stderr)
print(own.sql("SELECT name FROM codes").fetchall())
own.close()
print(db.show("x")["n"])
"""


@pytest.fixture
def reused_instances():
    """Open every catalog as a user's program does."""


@pytest.fixture
def copied_catalogs():
    """Build every catalog anew, since a log belongs to one database and not to its like."""


@pytest.mark.parametrize(
    ("name", "read_only"), [("catalog.duckdb", False), ("catalog.duckdb", True), ("link.db", False)]
)
def test_the_programs_own_connection_is_named_at_once_and_keeps_its_lock(db, name, read_only):
    os.link(db.path, "link.db")
    script = [sys.executable, "-c", OWN_CONNECTION, name, str(read_only)]
    printed = subprocess.run(script, capture_output=True, text=True, timeout=60).stdout
    assert printed.count("another DuckDB connection of this program") == 3
    assert "Could not set lock" in printed
    assert printed.endswith("[('x',)]\n48\n")


def test_a_descriptor_without_a_lock_is_no_obstacle(db):
    with db.path.open("rb"):
        assert db.get("x") == CODE


def leave_a_log(path):
    script = (
        "import duckdb, os, sys; c = duckdb.connect(sys.argv[1]); "
        "c.execute('UPDATE _store.code SET notes = 7'); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", script, path], check=True)
    return Path(f"{path}.wal").read_bytes()


@pytest.mark.parametrize("replaced", [False, True])
def test_the_log_of_an_earlier_catalog_is_set_aside(db, cli, replaced):
    log = leave_a_log(db.path)
    db.path.unlink()
    if replaced:
        cli("make tanner --name t --db other.duckdb")
        shutil.copy("other.duckdb", db.path)
    assert "earlier catalog" in cli("make tanner --name t").err
    assert db.sql("SELECT name, notes FROM codes") == [{"name": "t", "notes": None}]
    assert Path("catalog.duckdb.wal.orphan").read_bytes() == log


def test_a_catalogs_own_log_is_replayed(db):
    leave_a_log(db.path)
    db.add(catalog.tanner(), name="t")
    assert db.show("x")["notes"] == "7"


def test_a_catalog_in_memory_leaves_no_file(cli):
    with catalog.open(":memory:") as db, catalog.open(":memory:") as other:
        db.add(CODE, name="x")
        assert db.simulate("x", points=2, frames=10)["error_rates"][0]["frames"] == 10
        assert other.sql("FROM codes") == []
    assert not db.path.exists()
    assert "n=155" in cli("make tanner --name t --db :memory:").out
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("name", ["_store.duckdb", "._STORE.x.db", "temp", "memory.duckdb", "a?b"])
def test_a_file_may_share_a_name_with_anything_inside_it(cli, name):
    cli(f"make tanner --name t --db {name}")
    cli(f"inefficiency t --trials 5 --db {name}")
    query = "SELECT inefficiency_trials AS trials FROM codes"
    assert cli(f"sql '{query}' --format json --db {name}").json == [{"trials": 5}]
    cli(f"verify --db {name}")


@pytest.mark.parametrize("name", ["empty", "folder", "table.parquet"])
def test_what_is_no_database_is_refused(name):
    Path("empty").touch()
    Path("folder").mkdir()
    duckdb.sql("COPY (SELECT 1) TO 'table.parquet'")
    with pytest.raises(catalog.StoreError, match="not a catalog"):
        catalog.open(name)
