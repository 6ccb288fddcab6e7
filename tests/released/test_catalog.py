"""The catalog that format 3's release wrote, which has rows in every view, must stay whole."""

import lzma
from pathlib import Path

import duckdb
import pytest

import catalog
from catalog.store import migrate, reads

STORED = Path(__file__).with_name("catalog_2.duckdb.xz")
MEMOS = "_store.memo"


@pytest.fixture
def released_rows():
    """Unpack the catalog, and return the rows of each view and the searches' memos.

    A file holds the SQL of its views, so plain DuckDB gives the rows that the release gave.
    """
    Path("old.duckdb").write_bytes(lzma.decompress(STORED.read_bytes()))
    with duckdb.connect("old.duckdb", read_only=True) as plain:
        assert migrate.version_of(plain, Path("old.duckdb")) == 3
        views = reads.column(plain, "SELECT view_name FROM duckdb_views() WHERE NOT internal")
        return {view: reads.rows(plain, f"FROM {view} ORDER BY ALL") for view in [*views, MEMOS]}


def assert_has_rows(db, released_rows):
    """A view may have gained columns, and a computed number may differ in its last digits."""
    for view, expected in released_rows.items():
        columns = ", ".join(f'"{column}"' for column in expected[0])
        rows = db.sql(f"SELECT {columns} FROM {view} ORDER BY ALL")
        assert len(rows) == len(expected), view
        for row, released in zip(rows, expected, strict=True):
            for column, value in released.items():
                close = pytest.approx(value, 1e-9, 0) if isinstance(value, float) else value
                assert row[column] == close, (view, column, released)


def test_an_upgrade_keeps_every_row_and_passes_verify(released_rows, cli):
    verified = cli("verify --db old.duckdb")
    assert f"to format {migrate.latest()}" in verified.err
    assert f"{len(released_rows['codes'])} codes verified" in verified.out
    assert_has_rows(catalog.open("old.duckdb"), released_rows)


def test_a_merge_brings_in_every_result_and_leaves_the_file_alone(released_rows):
    before, db = Path("old.duckdb").read_bytes(), catalog.open()
    assert db.merge("old.duckdb") == len(released_rows["codes"])
    assert Path("old.duckdb").read_bytes() == before
    # A merge takes the codes and their results, but not the searches that found them.
    del released_rows[MEMOS]
    assert_has_rows(db, released_rows)
