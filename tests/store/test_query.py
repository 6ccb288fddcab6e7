from pathlib import Path

import pytest

import catalog
from catalog.store import sandbox
from tests.store.test_catalog import VIEWS

PIVOT = "PIVOT (SELECT side, degree, count FROM degrees) ON side USING sum(count)"
LONG_SUM = " + ".join(["n"] * 600)


@pytest.fixture
def reused_instances():
    """Open every catalog as a user's program does."""


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM _store.code",
        "SELECT 1; SELECT 2",
        "COPY codes TO 'out.csv'",
        "EXPLAIN ANALYZE COPY codes TO 'catalog.duckdb'",
        "FROM read_text('secret.csv')",
        "FROM 'secret.csv'",
        "FROM query('FROM enable_logging()')",
        "SELECT (SELECT 1 FROM enable_logging(storage_path = 'catalog.duckdb'))",
        "ATTACH 'other.duckdb'",
        "SET enable_external_access = true",
        "FROM duckdb_settings()",
        "SELEC 1",
        "EXPLAIN ANALYZE FROM enable_logging()",
        "EXPLAIN (ANALYZE) SET threads = 1",
        "EXPLAIN SELECT 1; CALL enable_logging()",
        "PIVOT enable_logging() ON 1",
        'PIVOT (FROM codes, "Enable_Logging"\u00a0/**/()) ON n',
        "PIVOT glob('*') ON file",
        f"{PIVOT}; CREATE TEMP TABLE t (a INT)",
        f"SELECT 'é'; {PIVOT}",
        f"CREATE TEMP TABLE t AS {PIVOT}",
        f"COPY ({PIVOT}) TO 'out.csv'",
        pytest.param(f"SELECT {LONG_SUM} FROM codes, enable_logging()", id="after a long sum"),
    ],
)
def test_sql_only_reads_the_catalog(db, sql):
    Path("secret.csv").write_text("a\n1\n")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    with pytest.raises(catalog.InputError):
        db.sql(sql)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_ordinary_sql_works(db):
    assert db.sql("SELECT n, n FROM codes WHERE name = ?", ["x"]) == [{"n": 48, "n_1": 48}]
    assert len(db.sql("DESCRIBE degrees")) == 4
    assert len(db.sql("SHOW TABLES")) >= len(VIEWS)
    assert db.sql("SELECT parameters->>'seed' AS seed FROM codes, range(1);") == [{"seed": "1"}]


def test_the_dashboards_sql_has_limits(db):
    result = sandbox.run(db.path, "FROM range(1000000000)", seconds=60)
    assert (len(result.rows), result.truncated) == (sandbox.MAX_ROWS, True)
    with pytest.raises(catalog.InputError, match="stopped after"):
        sandbox.run(db.path, "SELECT sum(hash(range)) FROM range(1000000000000)", seconds=1)
    with pytest.raises(catalog.InputError, match=r"(?i)memory|alloc"):
        sandbox.run(db.path, "SELECT repeat('x', 3000000000)", seconds=60)


def test_pivot_explain_and_a_long_sum(db, cli):
    assert db.sql(f"{PIVOT} ORDER BY degree LIMIT 1;") == [
        {"degree": 3, "check": None, "symbol": 48}
    ]
    assert db.sql(f"WITH p AS ({PIVOT}) SELECT sum(symbol) AS n, 'é;' AS t FROM p;")[0]["n"] == 48
    assert db.sql(f"SELECT {LONG_SUM} AS total FROM codes") == [{"total": 600 * 48}]
    for start in ("EXPLAIN", "/* why */ explain analyze", "EXPLAIN (FORMAT json)"):
        assert "scan" in str(db.sql(f"{start} FROM degrees WHERE count > ?", [2])).lower()
    assert len(cli("sql 'EXPLAIN FROM degrees'").out.splitlines()) > 3
    assert sandbox.run(db.path, PIVOT, seconds=60).columns == ["degree", "check", "symbol"]
