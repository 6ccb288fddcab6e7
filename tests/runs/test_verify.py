import functools
import tempfile
from pathlib import Path

import duckdb
import pytest

import catalog
from catalog.measures.plausibility import is_plausible_count

CODE = catalog.peg(n=48, m=24, degrees=3)
UNPROVED = catalog.peg(n=96, m=48, degrees=3)
OF_UNPROVED = f"WHERE code_id = '{UNPROVED.id}'"


@functools.cache
def content():
    with tempfile.TemporaryDirectory() as folder:
        db = catalog.open(Path(folder) / "catalog.duckdb")
        db.add(CODE, name="x")
        db.distance("x", method="exact", seconds=60, up_to=7)
        db.inefficiency("x", trials=300)
        db.ace("x")
        for seed in (1, 2):
            db.simulate("x", points=2, frames=1000, seed=seed)
        db.add(UNPROVED, name="y")
        db.simulate("y", points=1, frames=3000)
        return db.path.read_bytes()


def damaged(damage):
    Path("catalog.duckdb").write_bytes(content())
    duckdb.connect("catalog.duckdb").execute(damage).close()


def test_an_honest_catalog_passes_in_depth(cli):
    Path("catalog.duckdb").write_bytes(content())
    assert "2 codes verified" in cli("verify --deep").out
    assert catalog.open().verify(deep=True, seconds=1e-4) == []
    assert "--deep" in cli("verify --seconds 2", ok=False).err


def twice(table, condition="true"):
    return f"INSERT INTO _store.{table} FROM _store.{table} WHERE {condition} LIMIT 1"


DAMAGE = {
    "k is 24": "UPDATE _store.code SET k = 1",
    "the girth is": "UPDATE _store.code SET girth = 20",
    "hashes to": "UPDATE _store.code SET q = 4, polynomial = 7",
    "damaged": "UPDATE _store.matrix SET content = 'x'",
    "different matrix": "UPDATE _store.name SET parameters = replace(parameters, ': 1,', ': 2,')",
    "does not satisfy H": "UPDATE _store.codeword SET support = range(weight)",
    "dmin are out of order": "UPDATE _store.bound SET value = 40 WHERE side = 'lower'",
    "weight profile": "UPDATE _store.tally SET value = value + 1 WHERE kind = 'weight'",
    "dmin_lower is": "UPDATE _store.code SET dmin_lower = dmin_upper",
    "nothing supports": """INSERT INTO _store.bound SELECT id, 'dmin', 'lower', dmin_upper, 'trust'
        FROM _store.code WHERE name = 'y'; UPDATE _store.code SET dmin_lower = dmin_upper""",
    "complete_to is": "UPDATE _store.distance SET complete_to = complete_to + 2",
    "no exact search on record": f"""UPDATE _store.distance SET searched_to = 3, complete_to = 3
        {OF_UNPROVED}""",
    "stopping_lower is": "UPDATE _store.code SET stopping_lower = 2",
    "pooled_high is": "UPDATE _store.error_count SET pooled_high = pooled_high * 0.99",
    "ber_low is": "UPDATE _store.error_count SET ber_low = ber_low * 1.01",
    "sent_lower is": "UPDATE _store.code SET sent_lower = 9",
    "contradict each other": "UPDATE _store.error_count SET total_iterations = 0",
    "the inefficiency is": "UPDATE _store.code SET inefficiency = inefficiency - 0.01",
    "inefficiency_stderr is": "UPDATE _store.code SET inefficiency_stderr = 0",
    "are impossible": "UPDATE _store.arrival SET received = received - 24",
    "error counts and their intervals: 3 rows": twice("error_count", f"code_id = '{CODE.id}'"),
    "inefficiency's counts: ": twice("arrival"),
    "search efforts: ": twice("effort"),
    "stored codewords: ": twice("codeword"),
    "bound is stored twice": twice("bound"),
    "cycle counts: value is": "UPDATE _store.tally SET value = value - 1 WHERE kind = 'cycles'",
    "local girths: ": "DELETE FROM _store.tally WHERE kind = 'local girth'",
    "mean_local_girth is": "UPDATE _store.code SET mean_local_girth = 9",
    "bec_threshold is": "UPDATE _store.code SET bec_threshold = 0.49",
    "by Moore is not": "UPDATE _store.bound SET value = value + 2 WHERE method = 'Moore'",
    "ACE spectrum is not": "UPDATE _store.tally SET value = 9 WHERE kind = 'ace'",
    "search_seconds is": "UPDATE _store.code SET search_seconds = 1000",
    "not among its names": "DELETE FROM _store.name WHERE name = 'y'",
    "which is not a stored code": "DELETE FROM _store.code WHERE name = 'y'",
}


@pytest.mark.parametrize("fault", DAMAGE)
def test_verify_finds_damage(cli, fault):
    damaged(DAMAGE[fault])
    assert fault in cli("verify", ok=False).out


# Each agrees with itself, so that only doing the work again can tell.
FORGERIES = {
    "error counts at awgn 2": "UPDATE _store.error_count SET total_iterations = frames",
    "error counts at awgn 1": "UPDATE _store.error_count SET seed = seed + 10",
    "inefficiency's counts for seed 2": "UPDATE _store.arrival SET seed = 2",
    "its proof should have found": f"""
        DELETE FROM _store.codeword WHERE rowid = (
            SELECT min(rowid) FROM _store.codeword WHERE code_id = '{CODE.id}' AND weight = 6);
        UPDATE _store.tally SET value = value - 1
            WHERE code_id = '{CODE.id}' AND kind = 'weight' AND key = 6""",
}


@pytest.mark.parametrize("fault", FORGERIES)
def test_a_replay_finds_what_is_consistent_but_false(cli, fault):
    damaged(FORGERIES[fault])
    cli("verify")
    assert fault in cli("verify --deep --seconds 30", ok=False).out


def test_the_start_of_a_long_stream_must_suit_its_totals():
    assert is_plausible_count(12, 1000, 10_000, 10**6)
    assert is_plausible_count(0, 1000, 0, 10**6)
    assert not is_plausible_count(100, 1000, 10_000, 10**6)
    assert not is_plausible_count(3, 1000, 2, 10**6)


def test_a_derived_code_is_derived_again_where_its_source_is_at_hand(capsys):
    db = catalog.open()
    db.add(CODE, "source")
    db.add(catalog.derive(CODE, shorten="0-3"), "cut")
    db.add(catalog.derive("ccsds-tc-128", shorten="0-3"), "standard cut")
    assert db.verify() == []
    damage = "UPDATE _store.name SET parameters = replace(parameters, '0-3', '0-4')"
    duckdb.connect(db.path).execute(damage).close()
    assert [fault.partition(": deriving")[0] for fault in db.verify()] == ["cut", "standard cut"]
    db.remove("source")
    assert len(db.verify()) == 1 and "cut is not derived again" in capsys.readouterr().err
