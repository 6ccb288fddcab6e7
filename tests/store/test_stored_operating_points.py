"""The table of operating points, held against the SQL view that format 3 computed them with."""

import lzma
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import duckdb
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import catalog
from catalog.link.setting import Setting
from catalog.measures.error_rate.counts import ErrorCounts
from catalog.measures.error_rate.intervals import interval
from catalog.measures.error_rate.record import ErrorRates
from catalog.runs.entries import entry_for
from catalog.store import migrate, reads, scratch
from catalog.store.write_buffer import WriteBuffer

CODE = catalog.peg(n=48, m=24, degrees=3)
ENTRY = entry_for(CODE, "x")
PEELING = Setting("bec", "peeling", None, None, None, None, "exact")
FORMAT_3_QUERY = re.search(
    r"CREATE VIEW operating_points AS(.*?);", (migrate.FOLDER / "003.sql").read_text(), re.DOTALL
)[1]


def assert_as_in_format_3(sql):
    stored, expected = (
        sql(f"FROM ({query}) ORDER BY ALL") for query in ("FROM operating_points", FORMAT_3_QUERY)
    )
    for row, right in zip(stored, expected, strict=True):
        for column, value in right.items():
            close = pytest.approx(value, 1e-9, 1e-12) if column.startswith("point") else value
            assert row[column] == close, (column, row, right)
    return stored


def counts(point, errors, frames, seed=1, setting=PEELING):
    return ErrorCounts(setting, point, seed, frames, errors, bit_errors=errors)


def record(*streams, targets=()):
    return ErrorRates({one.stream: one for one in streams}, frozenset(targets))


def old_catalog(version):
    """Return a stored catalog whose codes each have a curve with two seeds at one point."""
    stored = Path(__file__).parent / "catalogs" / f"v{version}.duckdb.xz"
    path = Path(f"old-{version}.duckdb")
    path.write_bytes(lzma.decompress(stored.read_bytes()))
    insert = """INSERT INTO _store.error_count (
                    code_id, channel, decoder, arithmetic, words, point, seed, frames, frame_errors,
                    undetected_errors, bit_errors, total_iterations, seconds, pooled_low,
                    pooled_high)
                SELECT id, 'bec', 'ml', 'exact', 'zero', $1, $2, 1000, $3, 0, $3, 0, 0, $4, $5
                FROM codes"""
    with duckdb.connect(path) as connection:
        for point, by_seed in {0.4: [300], 0.3: [1, 0], 0.2: [0]}.items():
            ends = interval(sum(by_seed), 1000 * len(by_seed))
            for seed, errors in enumerate(by_seed):
                connection.execute(insert, [point, seed, errors, *ends])
    return path


@st.composite
def curves(draw):
    """Streams of counts that start at their highest FER, and may then rise and fall at will."""
    channel = draw(st.sampled_from(["awgn", "rayleigh", "bsc", "bec"]))
    setting = replace(PEELING, channel=channel, clip=draw(st.sampled_from([None, 6.0])))
    places = sorted(draw(st.sets(st.integers(1, 40), min_size=1, max_size=7)))
    points = [0.5 - at / 100 if channel in ("bsc", "bec") else at / 4 - 3 for at in places]
    frames = st.sampled_from([1, 10, 100, 1000, 10**6, 10**10]) | st.integers(1, 10**5)
    tallies = frames.flatmap(lambda most: st.tuples(st.integers(0, min(most, 200)), st.just(most)))
    by_point = [draw(st.lists(tallies, min_size=1, max_size=2)) for _ in points]
    highest = max(by_point, key=lambda own: sum(e for e, _ in own) / sum(f for _, f in own))
    by_point.insert(0, by_point.pop(by_point.index(highest)))
    return [
        counts(point, *tally, seed, setting)
        for point, own in zip(points, by_point, strict=True)
        for seed, tally in enumerate(own)
    ]


@settings(max_examples=40)
@given(
    st.lists(curves(), min_size=1, max_size=4, unique_by=lambda curve: curve[0].setting),
    st.sets(st.sampled_from([0.5, 0.1, 0.03, 2e-4, 1e-10])),
)
def test_any_curves_have_the_points_that_the_sql_gave(streams, targets):
    rates = record(*(one for curve in streams for one in curve), targets=targets)
    with scratch.holding([ENTRY], [(CODE, rates)]) as connection:
        assert_as_in_format_3(lambda query: reads.rows(connection, query))


def test_a_fall_before_a_curves_highest_point_does_not_count():
    errors = {0.4: 200, 0.3: 50, 0.2: 500, 0.1: 20}
    rates = record(*(counts(point, errors[point], 1000) for point in errors))
    with scratch.holding([ENTRY], [(CODE, rates)]) as connection:
        (point,) = reads.column(connection, "SELECT point FROM operating_points")
    assert point == pytest.approx(0.15)


def test_the_view_keeps_its_columns_and_their_types(db):
    today, released = (
        [(row["column_name"], row["column_type"]) for row in db.sql(f"DESCRIBE {query}")]
        for query in ("FROM operating_points", FORMAT_3_QUERY)
    )
    assert today[: len(released)] == released


def test_the_rows_follow_new_counts_seeds_and_targets(db):
    seen = []
    for options in (
        {"points": "0,3,4.5", "frames": 500},
        {"points": 3, "frames": 500},
        {"points": 3, "frames": 500, "seed": 2},
        {"channel": "bsc", "target_fer": 0.05, "errors": 10},
    ):
        db.simulate("x", **options)
        rows = assert_as_in_format_3(db.sql)
        assert rows not in seen
        seen.append(rows)
    assert {row["channel"] for row in rows if row["target_fer"] == 0.05} == {"awgn", "bsc"}
    kept = db.remove("x")
    assert db.sql("FROM operating_points") == []
    db.merge(kept)
    assert assert_as_in_format_3(db.sql) == rows
    assert db.verify() == []


def test_a_writer_takes_in_what_another_process_stored_meanwhile(db):
    other = "import catalog; catalog.open().simulate('x', channel='bec', points=0.45, frames=300)"
    with WriteBuffer(db.path) as buffer:
        (subject,) = buffer.subjects([CODE.id], kinds=[ErrorRates])
        subprocess.run([sys.executable, "-c", other], check=True)
        subject.add(record(counts(0.1, 1, 300), counts(0.45, 1, 1, seed=2), targets=[0.03]))
    assert [row["target_fer"] for row in assert_as_in_format_3(db.sql)] == [0.01, 0.03, 0.1]
    assert db.verify() == []


@pytest.mark.parametrize("version", [1, 2, 3])
def test_an_older_catalog_gets_its_rows_when_merged_or_upgraded(db, version):
    before = (path := old_catalog(version)).read_bytes()
    db.merge(path)
    assert path.read_bytes() == before
    upgraded = catalog.open(path)
    rows = assert_as_in_format_3(upgraded.sql)
    assert sum(row["decoder"] == "ml" and row["target_fer"] == 1e-3 for row in rows) == 3
    assert len(assert_as_in_format_3(db.sql)) == len(rows)
    assert db.verify() == upgraded.verify() == []


def test_an_upgrade_needs_no_matrix_and_passes_over_damaged_counts():
    with duckdb.connect(path := old_catalog(3)) as connection:
        connection.execute(
            """DELETE FROM _store.matrix;
               UPDATE _store.error_count SET pooled_low = NULL WHERE channel = 'rayleigh'"""
        )
    found = catalog.open(path).sql("SELECT channel FROM operating_points")
    assert found == [{"channel": "bec"}] * len(found) != []


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        ("UPDATE _store.operating_point SET point = point - 0.001", "operating points: point is"),
        ("UPDATE _store.operating_point SET point_high = point", "operating points: point_high"),
        ("UPDATE _store.operating_point SET iterations = 5", "operating points: iterations"),
        ("DELETE FROM _store.operating_point", "operating points: 0 rows"),
        ("INSERT INTO _store.target SELECT id, 0.2 FROM codes", "operating points: 1 row"),
        ("INSERT INTO _store.target SELECT id, 2 FROM codes", "not a probability"),
    ],
)
def test_verify_finds_rows_that_the_counts_do_not_give(db, damage, fault):
    db.simulate("x", points="1,3", frames=300)
    duckdb.connect(db.path).execute(damage).close()
    (found,) = db.verify()
    assert fault in found
