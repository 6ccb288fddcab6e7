"""Fixtures that shorten the creating and opening of catalogs, in the tests' own process."""

from functools import partial

import duckdb
import pytest

from catalog.store import connection, locks


@pytest.fixture(scope="session")
def catalog_template(tmp_path_factory):
    """The bytes of a new catalog's file."""
    connection.create(path := tmp_path_factory.mktemp("empty") / "catalog.duckdb")
    return path.read_bytes()


@pytest.fixture(autouse=True)
def copied_catalogs(catalog_template, monkeypatch):
    """Make each new catalog a copy of one file, since building the schema takes 0.2 s.

    DuckDB takes the copies for one database. A module in which that matters overrides this fixture.
    """
    build = connection._write_draft

    def write_draft(draft, fill):
        return build(draft, fill) if fill else draft.write_bytes(catalog_template)

    monkeypatch.setattr(connection, "_write_draft", write_draft)


class AttachedCatalog:
    """A connection to a catalog's file, through a DuckDB instance that is already running."""

    # Whether a user's query or a failed upgrade has left anything behind.
    IS_AS_NEW = """SELECT current_setting('enable_external_access') AND count(*) = 1
                   FROM duckdb_databases() WHERE NOT internal"""

    def __init__(self, idle, path, read_only):
        self.idle, mode = idle, "READ_ONLY" if read_only else "READ_WRITE"
        self.instance = idle.pop() if idle else duckdb.connect(config=locks.CONFIG)
        try:
            self.instance.execute(
                f"ATTACH {locks.sql_literal(path)} AS stored (TYPE duckdb, {mode})"
            )
        except duckdb.Error:
            self.instance.close()
            raise
        self.own = self.instance.cursor().execute("USE stored")

    def __getattr__(self, name):
        return getattr(self.own, name)

    def close(self):
        is_as_new = False
        try:
            self.own.close()
            (is_as_new,) = self.instance.execute(f"DETACH stored; {self.IS_AS_NEW}").fetchall()[0]
        finally:
            if is_as_new:
                self.idle.append(self.instance)
            else:
                self.instance.close()


@pytest.fixture(scope="session")
def idle_instances():
    yield (idle := [])
    for instance in idle:
        instance.close()


@pytest.fixture(autouse=True)
def reused_instances(idle_instances, monkeypatch):
    """Open catalogs without starting DuckDB each time, which is a quarter of most tests' time.

    The file is still opened, locked and closed. The tests of how that is done override this
    fixture, and no child process has it.
    """
    monkeypatch.setattr(locks, "_connect", partial(AttachedCatalog, idle_instances))
