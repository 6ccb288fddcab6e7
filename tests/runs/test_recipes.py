import re
from pathlib import Path

import pytest

import catalog
from catalog.families import FAMILIES
from catalog.runs import small_codes
from catalog.runs.recipe import load_recipe
from catalog.runs.recipe_file import bundled_names

RECIPE = """[[code]]
name = "peg-{n}-s{seed}"
family = "peg"
n = 48
m = 24
degrees = 3
seed = [1, 2]

[[code]]
file = "matrices/*.alist"

[code.measure]
inefficiency = { trials = 7 }
simulate = false

[measure]
distance = { seconds = 0.1 }
inefficiency = { trials = 50 }
ace = true
simulate = [{ points = "1,2", decoder = ["spa", "nms"], errors = 10 }]
"""


@pytest.fixture
def recipe():
    Path("sub/matrices").mkdir(parents=True)
    catalog.write(catalog.array(p=5), "sub/matrices/array.ALIST")
    Path("sub/r.toml").write_text(RECIPE)
    return Path("sub/r.toml")


def test_a_build_fills_the_views_and_a_second_changes_nothing(recipe, cli):
    cli(f"build {recipe}")
    db = catalog.open()
    assert [
        tuple(row.values())
        for row in db.sql(
            "SELECT name, inefficiency_trials, dmin_upper > 0 FROM codes ORDER BY name"
        )
    ] == [
        ("array", 7, True),
        ("peg-48-s1", 50, True),
        ("peg-48-s2", 50, True),
    ]
    assert db.sql(
        "SELECT count(*) AS points, min(frame_errors) >= 10 AS enough FROM error_rates"
    ) == [{"points": 8, "enough": True}]
    before = Path("catalog.duckdb").read_bytes()
    assert "0 new" in cli(f"build {recipe}").out
    assert Path("catalog.duckdb").read_bytes() == before

    recipe.write_text(RECIPE.replace("trials = 50", "trials = 80"))
    cli(f"build {recipe}")
    assert db.show("peg-48-s1")["inefficiency_trials"] == 80
    recipe.write_text(RECIPE.replace("degrees = 3", "degrees = 4"))
    assert "already belongs" in cli(f"build {recipe}", ok=False).err


@pytest.mark.parametrize(
    "save",
    [
        lambda text: f"```toml\n{text}```".encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").encode("utf-16"),
        lambda text: ("Mes codes préférés\n" + text.replace(" = ", "\xa0=\t")).encode("cp1252"),
        lambda text: text.replace('"peg"', "“peg”").replace("m = 24", "m = 24.0").encode(),
    ],
)
def test_recipes_as_people_save_them(recipe, save):
    clean = load_recipe(str(recipe))
    recipe.write_bytes(save(RECIPE))
    assert load_recipe(str(recipe)) == clean


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("m = 24", "m = ", "line 5"),
        ("degrees = 3", "degres = 3", "line 6: degres: unknown option; did you mean degrees"),
        ("degrees = 3", "degrees = 30", "line 6: degrees"),
        ('"peg"', '"pig"', "line 3: family"),
        ("-s{seed}", "", "line 2: name: two codes"),
        ("{seed}", "{sead}", "line 2: name"),
        ("[1, 2]", "[]", "line 7: seed"),
        ("[1, 2]", f"{list(range(400))}\nretries = {list(range(400))}", "line 1: .*past the limit"),
        ("*.alist", "*.qc", "line 10: file: nothing matches"),
        ("trials = 7", "trails = 7", "line 13: trails"),
        ("trials = 50", "trials = 0", "line 18: trials"),
        ("ace = true", "girth = true", "line 19: girth: unknown measure"),
        ('"1,2"', '"1:0:2"', "line 20: points"),
        ("[measure]", "[measures]", "line 16: measures: unknown section"),
        ("degrees = 3", "degrees = 3\nq = 4", "nms is for binary codes"),
        (
            "[[code]]\nname",
            'include = ["r.toml"]\n[[code]]\nname',
            "line 1: r.toml includes itself",
        ),
    ],
)
def test_a_bad_recipe_is_refused_before_any_work(recipe, cli, old, new, message):
    recipe.write_text(RECIPE.replace(old, new))
    assert re.search(f"r.toml: .*{message}", cli(f"build {recipe}", ok=False).err)
    assert not Path("catalog.duckdb").exists()


def test_a_recipe_takes_codes_from_another_and_adds_its_measures(cli):
    Path("first.toml").write_text(
        '[[code]]\nstandard = ["ccsds-tc-*", "wifi-648-r1_2"]\nmeasure.ace = true\n'
    )
    taking = '[measure]\ninefficiency = true\n[[code]]\nrecipe = "first.toml"\n'
    Path("second.toml").write_text(taking + 'only = ["ccsds-tc-?[25]?", "wifi-648-r1_2"]\n')
    items = load_recipe("second.toml")
    assert [one.name for one in items] == ["ccsds-tc-128", "ccsds-tc-256", "wifi-648-r1_2"]
    assert all(len(one.measures) == 2 and one.studies == ["first"] for one in items)
    for more, message in (
        ('only = "ccsds-tc-64"', "line 5: only: no code is ccsds-tc-64"),
        ("seed = 2", "line 5: seed: the codes of a recipe take only"),
        ('[[code]]\nrecipe = "second.toml"', "second.toml includes itself"),
    ):
        Path("second.toml").write_text(taking + more)
        assert message in " ".join(cli("build second.toml --check", ok=False).err.split())


def test_a_name_may_come_twice_if_its_options_give_one_code():
    block = '[[code]]\nname = "x"\nfamily = "nr"\nk = 64\n'
    Path("r.toml").write_text(f'{block}bits = 128\n{block}rate = "1/2"')
    assert [item.name for item in load_recipe("r.toml")] == ["x"]
    Path("r.toml").write_text(f'{block}bits = 128\n{block}rate = "1/3"')
    with pytest.raises(catalog.InputError, match="two codes would be named 'x'"):
        load_recipe("r.toml")


def test_a_failed_task_costs_only_itself(cli):
    Path("r.toml").write_text(
        '[[code]]\nname = "g{target_girth}"\nfamily = "peg"\nn = 504\nm = 252\ndegrees = 3\n'
        "target-girth = [10, 6]\n[measure]\ninefficiency = { trials = 5 }\n"
    )
    assert "g10: PEG placed" in cli("build r.toml", ok=False).err
    assert catalog.open().sql("SELECT name, inefficiency_trials AS trials FROM codes") == [
        {"name": "g6", "trials": 5}
    ]


def test_bundled_recipes_are_valid_and_the_starter_has_every_family():
    assert all(load_recipe(name) for name in bundled_names())
    assert {item.source.family for item in load_recipe("starter")} == set(FAMILIES)


def test_the_records_have_their_girths():
    from catalog.measures.structure import structure

    sources = {item.name: item.source for item in load_recipe("records")}
    girths = {
        name: structure(sources[f"record-{name}"].build()).girth
        for name in ("504", "girth8-m75", "girth10-m430")
    }
    assert girths == {"504": 8, "girth8-m75": 8, "girth10-m430": 10}


def test_the_records_keep_to_their_rivals_sizes():
    codes = [item.source.build() for item in load_recipe("records-standards")]
    assert codes
    for ours, rival in zip(codes[::2], codes[1::2], strict=True):
        assert (ours.bits, ours.k, ours.circulant) == (rival.bits, rival.k, rival.circulant)
        assert ours.edges <= rival.edges


@pytest.mark.parametrize("task_seconds", [0.002, 60])
def test_many_small_codes_count_what_each_alone_does(cli, monkeypatch, task_seconds):
    monkeypatch.setattr(small_codes, "TASK_SECONDS", task_seconds)
    curve = {"points": "1:1:7", "errors": 40, "max_frames": 30_000, "until_fer": 3e-3}
    Path("r.toml").write_text(
        '[[code]]\nname = "s{seed}"\nfamily = "peg"\nn = 48\nm = 24\ndegrees = 3\n'
        "seed = [1, 2, 3, 4, 5]\n[measure]\ninefficiency = { trials = 90 }\nace = true\n"
        'distance = { seconds = 60, method = "exact" }\n[measure.simulate]\n'
        + "".join(f"{key} = {value!r}\n" for key, value in curve.items())
    )
    cli("build r.toml --jobs 2")
    before = Path("catalog.duckdb").read_bytes()
    cli("build r.toml --jobs 2")
    assert Path("catalog.duckdb").read_bytes() == before
    db = catalog.open()
    for name in ("s1", "s3", "s5"):
        code, row = db.get(name), db.show(name)
        alone = catalog.simulate(code, **curve, jobs=1)[["point", "frames", "bit_errors"]]
        assert alone.to_dict("records") == [
            {key: rate[key] for key in alone} for rate in row["error_rates"]
        ]
        assert 2 < len(alone) < 7
        assert row["inefficiency"] == catalog.inefficiency(code, trials=90).mean
        assert (row["dmin_proved"], len(row["ace_spectra"])) == (True, 5)
    assert db.verify() == []
