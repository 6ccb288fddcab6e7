import csv
from collections import Counter

import duckdb
import numpy as np
import pytest

import catalog
from catalog.measures.error_rate.counts import ErrorCounts
from catalog.measures.error_rate.frames import channel_for, key_of
from catalog.measures.error_rate.receiver import Receiver
from catalog.measures.error_rate.setting import LinkMeasure
from catalog.measures.traps import stored_sets
from catalog.measures.traps.failures import patterns
from catalog.measures.traps.sets import KINDS
from tests.conftest import SHARED, reference
from tests.oracles import small_matrix, trapping_counts

TANNER = catalog.tanner()


def by_class(rows):
    return {(row["kind"], row["a"], row["b"]): row["count"] for row in rows}


@pytest.fixture
def db():
    db = catalog.open()
    db.add(TANNER, "t")
    return db


@pytest.mark.parametrize("row", reference("trapping_ranges.tsv"))
def test_reference_ranges(row, matrices):
    kinds, size, checks = row["kinds"].split(","), int(row["a_up_to"]), int(row["b_up_to"])
    code = catalog.read(matrices / row["file"])
    found = catalog.traps(code, size=size, checks=checks, elementary="elementary" in kinds)
    table = (SHARED / "reference" / "trapping_sets.tsv").read_text().splitlines()
    expected = {
        (line["kind"], int(line["a"]), int(line["b"])): int(line["count"])
        for line in csv.DictReader(table, delimiter="\t")
        if line["file"] == row["file"]
        and line["kind"] in kinds
        and int(line["a"]) <= size
        and int(line["b"]) <= checks
    }
    assert by_class(found[found["kind"].isin(kinds)].to_dict("records")) == expected
    assert found["complete"].all()


def test_counts_and_stored_orbits_of_small_graphs_equal_brute_force():
    for seed in range(12):
        H = small_matrix(seed)
        code = catalog.Code.from_matrix(H, punctured=[0] * (seed % 2))
        found, expected = catalog.traps(code, size=20, checks=20), trapping_counts(H)
        expected = {key: count for key, count in expected.items() if key[0] != "elementary"}
        assert by_class(found.to_dict("records")) == expected
        orbits = Counter()
        for one in found.attrs["trapping_sets"]:
            for kind in KINDS[1:]:
                orbits[kind, one["a"], one["b"]] += one["orbit"] * one[kind.replace(" ", "_")]
        assert +orbits == expected


def test_only_what_is_proved_is_complete_and_a_search_resumes(db, capsys):
    options = {"size": 13, "checks": 3, "method": "exact", "seconds": 0.02}
    row, runs = db.traps("t", **options), 1
    assert "the time ran out" in capsys.readouterr().err
    while max(line["a"] for line in row["trapping_ranges"]) < 13:
        last = [line for line in row["trapping_counts"] if line["a"] == 13]
        assert all(not line["complete"] and line["count"] <= 34_875 for line in last)
        row, runs = db.traps("t", jobs=1 + runs % 2, **options | {"seconds": 0.3}), runs + 1
    assert by_class(row["trapping_counts"])["leafless", 13, 3] == 34_875
    assert all(line["complete"] for line in row["trapping_counts"])
    assert not db.verify(deep=True, seconds=0.2)


def test_ranges_join_and_merge(db, cli):
    other = catalog.open("other.duckdb")
    other.add(TANNER, "t")
    other.traps("t", size=5, checks=5, elementary=True)
    db.traps("t", size=8, checks=3)
    db.merge(other)
    db.merge(other)
    counts = by_class(db.sql("FROM trapping_counts WHERE complete"))
    assert [
        counts[key] for key in (("elementary", 5, 5), ("leafless", 5, 3), ("leafless", 8, 2))
    ] == [10_230, 155, 465]
    assert "complete for a <= 5 with b <= 5, a = 6 to 8 with b <= 3" in cli("show t").out
    assert not db.verify()


@pytest.mark.parametrize("q", [2, 4])
def test_the_decoder_finds_sets_beyond_any_range(q):
    code = catalog.tanner() if q == 2 else catalog.peg(n=40, m=20, degrees=2, q=4)
    found = catalog.traps(code, method="impulse", seconds=1)
    sets, H = found.attrs["trapping_sets"], code.image.toarray().astype(int)
    assert len(sets) > 10
    assert all((H[:, one["support"]].sum(axis=1) % 2).sum() == one["b"] for one in sets)
    assert not found["complete"].any()
    assert q > 2 or any(one["a"] >= 8 and one["b"] == 2 and one["orbit"] == 465 for one in sets)


def test_a_code_over_a_field_is_not_counted():
    with pytest.raises(catalog.InputError, match="binary codes only"):
        catalog.traps(catalog.tanner(q=4))


def test_stored_sets_are_capped_but_counts_are_not(db, monkeypatch):
    monkeypatch.setattr(stored_sets, "MAX_OF_A_CLASS", 3)
    monkeypatch.setitem(stored_sets.MAX_SETS, "search", 12)
    assert by_class(db.traps("t", size=10)["trapping_counts"])["leafless", 10, 4] == 29_295
    classes = Counter((row["a"], row["b"]) for row in db.sql("FROM trapping_sets"))
    assert (classes.total(), max(classes.values()), classes[8, 2]) == (12, 3, 1)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ("trap SET b = b + 1", "not of its class"),
        ("trap SET support = [0, 1, 2, 3, 155] WHERE a = 5", "not of its class"),
        ("trap SET orbit = 1", "another orbit or kind"),
        ("trap SET fully_absorbing = true", "another orbit or kind"),
        ("trap_count SET count = count + 1", "counts: count is"),
        ("trap_level SET checks = 5", "contradict"),
    ],
)
def test_verify_holds_sets_and_counts_against_the_evidence(db, change, fault):
    db.traps("t", size=5)
    duckdb.connect(db.path).execute(f"UPDATE _store.{change}").close()
    assert fault in db.verify()[0]


@pytest.mark.parametrize(
    "options",
    [
        {"points": 3.5, "decoder": "nms", "schedule": "layered"},
        {"points": 3, "words": "random"},
        {"channel": "bec", "points": 0.4},
    ],
    ids=str,
)
def test_simulation_keeps_the_same_patterns_on_any_number_of_cores(db, options):
    other = catalog.open("other.duckdb")
    other.add(TANNER, "t")
    query, H = "FROM trapping_sets ORDER BY support", TANNER.H.toarray().astype(int)
    db.simulate("t", errors=60, jobs=1, **options)
    other.simulate("t", errors=60, jobs=3, **options)
    sets = db.sql(query)
    assert sets == other.sql(query)
    assert 5 < len(sets) <= 60
    for one in sets:
        met = H[:, one["support"]].sum(axis=1)
        assert (one["found_by"], one["b"]) == ("simulation", (met % 2).sum())
        assert "channel" not in options or 1 not in met
    assert not db.verify()


@pytest.mark.parametrize(
    "options", [{}, {"decoder": "nms", "schedule": "layered", "arithmetic": "float32"}], ids=str
)
def test_a_trace_sees_what_the_decoder_does_at_each_iteration(instruction_set, options):
    setting = LinkMeasure.parse({"points": 1.5, "iterations": 6, **options}).setting(TANNER)
    receiver = Receiver(TANNER, setting, 1.5)
    channel = channel_for(receiver, key_of(TANNER, ErrorCounts(setting, 1.5, 1)), range(70))
    stuck, early, late = receiver.trace(channel)
    plain = {key: value for key, value in options.items() if key != "arithmetic"}
    steps = [
        catalog.Decoder(TANNER, iterations=count, **plain).decode(channel.llrs())
        for count in range(1, 7)
    ]
    failing, wrong = ~steps[-1].converged, np.array([step.words for step in steps])
    assert failing.sum() > 20
    assert (early == wrong[:3].sum(axis=0))[failing].all()
    assert (late == wrong[3:].sum(axis=0))[failing].all()
    odd = (wrong[:2:-1].astype(int) @ TANNER.H.toarray().T % 2).sum(axis=2)
    assert (stuck == wrong[5 - odd.argmin(axis=0), np.arange(70)])[failing].all()


def test_an_oscillating_frame_is_known_by_the_bits_that_are_often_wrong():
    trap = next(
        one["support"] for one in catalog.traps(TANNER, size=8, checks=2).attrs["trapping_sets"]
    )
    stuck, late = np.zeros((2, 1, 155), int)
    stuck[0, trap[:4]], late[0, trap], late[0, 100] = 1, 5, 1
    assert patterns(TANNER, stuck, late) == [(tuple(trap), 2, True)]
