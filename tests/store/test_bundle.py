"""The bundled catalog: its files, adding it to one's own, and reading it without that."""

import shlex
import shutil
import zipfile
from pathlib import Path

import pytest

import catalog
from catalog.runs.bundle_packing import write_bundle
from catalog.store.bundle import index

VIEWS = (
    *("names", "bounds", "degrees", "error_rates", "error_floors", "operating_points"),
    *("floor_shares", "inefficiencies", "studies", "search_efforts"),
)
CHOOSE = "choose --bits 128 --rate 1/2 --target-fer 0.01"


def rows(db, view):
    return db.sql(f"FROM {view} ORDER BY ALL")


def test_building_it_gives_the_same_codes_and_results_and_they_replay(small_bundle, cli):
    assert "5 codes, 5 new" in cli("build bundled").out
    db, before = catalog.open(), Path("catalog.duckdb").read_bytes()
    assert "5 codes, 0 new" in cli("build bundled").out
    assert Path("catalog.duckdb").read_bytes() == before
    for view in ("codes", *VIEWS):
        assert rows(db, view) == rows(small_bundle, view), view
    assert all(db.get(row["name"]) == small_bundle.get(row["name"]) for row in rows(db, "names"))
    assert db.verify(deep=True) == []


def test_a_weight_profile_is_cut_short_but_never_says_more_than_it_holds(small_bundle):
    db = catalog.open()
    db.build("bundled")
    kept, whole = (rows(own, "weight_profiles") for own in (db, small_bundle))
    counts = {(row["code_id"], row["weight"]): row["count"] for row in whole}
    assert len(rows(db, "codewords")) < len(rows(small_bundle, "codewords"))
    assert {row["code_id"] for row in kept} == {row["code_id"] for row in whole}
    assert all(row["count"] == counts[row["code_id"], row["weight"]] for row in kept)


def test_packing_again_changes_only_the_files_of_what_changed(small_bundle, tmp_path):
    def contents():
        return {file.name: file.read_bytes() for file in folder.iterdir()}

    folder = Path(shutil.copytree(index.folder(), "copy"))
    before, db = contents(), catalog.open()
    db.build("bundled")
    write_bundle(db.path, folder)
    assert contents() == before
    added, removed = db.add(catalog.tanner(), "tanner"), db.get("field").id
    db.remove("field")
    write_bundle(db.path, folder)
    changed = {name for name, _ in set(contents().items()) ^ set(before.items())}
    assert changed == {"index.tsv", f"{added}.zip", f"{removed}.zip"}


def test_it_joins_what_a_catalog_has_and_takes_no_name_away(small_bundle, cli):
    db = catalog.open()
    db.add(catalog.tanner(), "peg-120")
    db.simulate("ccsds-tc-128", points=1, frames=100)
    assert "the bundled code is bundled-peg-120" in cli("build bundled").err
    assert db.get("peg-120") == catalog.tanner()
    assert db.get("bundled-peg-120") == small_bundle.get("peg-120")
    theirs = small_bundle.show("ccsds-tc-128")["error_rates"]
    assert len(db.show("ccsds-tc-128")["error_rates"]) == len(theirs) + 1
    assert "0 new" in cli("build bundled").out and db.verify() == []


def test_commands_read_it_without_a_catalog_and_create_none(small_bundle, cli):
    printed = cli("sql 'SELECT count(*) AS n FROM codewords' --format json")
    assert printed.json[0]["n"] > 5 and "from the bundled one" in printed.err
    shown = cli("show peg-120 --format json").json
    assert shown["error_rates"] == small_bundle.show("peg-120")["error_rates"]
    compared = cli("compare 'peg-*' ccsds-tc-128 --target-fer 0.01 --format json").json
    expected = small_bundle.compare("peg-*", "ccsds-tc-128", target_fer=0.01)
    assert [(row["name"], row["ebn0"]) for row in compared] == list(
        zip(expected["name"], expected["ebn0"], strict=True)
    )
    for chart in ("fer peg-120 punctured", "codeword field", "scatter", "families --study small"):
        cli(f"plot {chart} -o chart.svg")
    cli("export punctured p.mtx")
    assert catalog.read("p.mtx") == small_bundle.get("punctured")
    assert len(cli("list --format json").json) == 5
    assert "did you mean peg-120" in cli("show peg-12O", ok=False).err
    assert not list(Path().glob("*.duckdb"))


def test_a_users_own_queries_and_file_do_not_see_it(small_bundle, cli):
    cli("make tanner --name mine")
    before = Path("catalog.duckdb").read_bytes()
    assert cli("sql 'SELECT name FROM codes' --format json").json == [{"name": "mine"}]
    assert cli("show peg-120 --format json").json["error_rates"]
    assert any(row["ebn0"] for row in cli(f"{CHOOSE} --format json").json)
    assert Path("catalog.duckdb").read_bytes() == before
    cli("simulate peg-120 --points 1 --frames 10")
    assert len(catalog.open().sql("FROM error_rates")) == 1


def test_choose_ranks_its_codes_beside_the_stored_ones(small_bundle, cli):
    cli("make mackay --name mine --n 128 --m 64 --degrees 3")
    cli("evaluate mine --target-fer 0.01 --errors 30")
    ranked = {row["name"]: row for row in cli(f"{CHOOSE} --format json --save w.zip").json}
    flags = {name: (row["stored"], row["bundled"]) for name, row in ranked.items()}
    from_bundle = dict.fromkeys(["ccsds-tc-128", "peg-120", "punctured"], (False, True))
    assert flags == from_bundle | {"mine": (True, False), "nr-64-128": (False, False)}
    assert ranked["peg-120"]["ebn0"] == small_bundle.compare("peg-120", target_fer=0.01)["ebn0"][0]
    assert b"frame_errors" in zipfile.ZipFile("w.zip").read("evidence.json")
    own = cli(f"{CHOOSE} --own-only --format json").json
    assert [row["name"] for row in own if row["ebn0"]] == ["mine"] and len(own) == 3
    assert not any(row["ebn0"] for row in cli(f"{CHOOSE} --decoder spa --format json").json)


def test_choose_shows_ones_own_floor_where_the_bundled_curve_is_better(small_bundle, cli):
    decoder = "--decoder nms --factor 0.75 --schedule layered --iterations 20 --count message"
    cli(f"floor ccsds-tc-128 --points 7 --samples 5000 {decoder}")
    (own,) = catalog.open().sql("SELECT fer FROM error_floors")
    (row,) = (one for one in cli(f"{CHOOSE} --format json").json if one["name"] == "ccsds-tc-128")
    assert row["bundled"] and (row["floor_point"], row["floor"]) == (7, own["fer"])


def test_a_size_without_a_code_gets_its_neighbour_and_a_way_to_its_own(small_bundle, cli):
    asked = "choose --bits 300 --rate 0.45 --target-fer 0.01"
    printed = cli(asked)
    assert "no code of your size has a result" in " ".join(printed.out.split())
    first, second = cli(f"{asked} --format json").json
    assert (first["name"], first["nearest"], first["confirmed"]) == ("peg-400", True, True)
    assert (second["name"], second["nearest"]) == ("nr-135-300", False)
    assert not any(row["nearest"] for row in cli(f"{asked} --bits-within 1.1 --format json").json)
    (line,) = (one for one in printed.err.splitlines() if "catalog derive" in one)
    cli(shlex.join(shlex.split(line.partition(": catalog ")[2])))
    assert (catalog.open().get("mine").k, catalog.open().get("mine").bits) == (135, 300)


def test_a_damaged_file_is_named(small_bundle, cli, monkeypatch):
    monkeypatch.setenv("CATALOG_BUNDLE", str(shutil.copytree(index.folder(), Path("b").absolute())))
    Path(f"b/{small_bundle.get('peg-120').id}.zip").write_bytes(b"PK")
    assert "is damaged" in cli("build bundled", ok=False).err
    assert not Path("catalog.duckdb").exists()


@pytest.mark.parametrize("pattern", ["a[12]", "a?"])
def test_a_pattern_stands_for_the_stored_names_that_match(pattern, cli):
    db = catalog.open()
    for name, p in (("a1", 5), ("a2", 7), ("a10", 11), ("b*", 13), ("b1", 17)):
        db.add(catalog.array(p=p), name)
    measured = cli(f"inefficiency '{pattern}' --trials 5 --format json").json
    assert [row["name"] for row in measured] == ["a1", "a2"]
    assert list(db.compare("a*")["name"]) == ["a1", "a2", "a10"]
    assert db.inefficiency("b*", trials=5)["name"] == "b*"
    assert [row["name"] for row in db.inefficiency("a1?", trials=5)] == ["a10"]
    assert list(db.compare("ccsds-tc-*")["bits"]) == [128, 256, 512]
    assert "matches 'z*'" in cli("compare 'z*'", ok=False).err
    assert "no code has the name" in cli(f"remove '{pattern}'", ok=False).err


def test_packing_takes_just_the_named_codes_and_misses_none(bundle_source, tmp_path):
    place = tmp_path / "part"
    write_bundle(bundle_source.path, place, ["peg-120", "field"])
    assert {one.names for one in index.read(place).values()} == {("peg-120",), ("field",)}
    with pytest.raises(catalog.InputError, match="lacks 1 of the codes, such as other"):
        write_bundle(bundle_source.path, place, ["peg-120", "other"])
    assert len(list(place.glob("*.zip"))) == 2


def test_a_probe_that_was_cut_off_is_not_bundled(tmp_path, monkeypatch):
    source = catalog.open("source.duckdb")
    for point, frames in ((2, 2000), (3, 4000), (4, 4000), (4.5, 64), (9, 2000)):
        source.simulate("ccsds-tc-128", points=point, frames=frames)
    write_bundle(source.path, tmp_path / "part")
    monkeypatch.setenv("CATALOG_BUNDLE", str(tmp_path / "part"))
    db = catalog.open()
    db.build("bundled")
    assert [row["point"] for row in db.sql("FROM error_rates ORDER BY point")] == [2, 3, 4, 9]
    assert db.verify() == []
