import csv
import io
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import catalog
from catalog.cli.serving import is_loopback

PEG = "make peg --n 96 --m 48 --degrees 3"


def test_the_version_names_the_instruction_set(cli, instruction_set):
    assert instruction_set in cli("--version").out


def test_make_measure_show_and_compare(cli):
    cli(f"{PEG} --name a")
    cli("make random --n 96 --m 48 --degrees 2 --name b")
    assert "proved" in cli("distance a --method exact --seconds 100").out
    cli("distance b")
    assert "trials" in cli("inefficiency a --trials 20").out
    assert (
        "BSC nms 0.75 layered 9 it."
        in cli(
            "simulate a --channel bsc --points 0.05 --decoder nms "
            "--schedule layered --iterations 9 --frames 77"
        ).out
    )
    cli("simulate a --points -1:1:0 --frames 5")
    cli("ace a")
    shown = cli("show a --format json").json
    assert (shown["n"], shown["parameters"]["degrees"], shown["error_rates"][-1]["frames"]) == (
        96,
        3,
        77,
    )
    assert "Weight profile" in cli(f"show {shown['id'][:6]}").out
    assert [code["name"] for code in cli("compare b a --format json").json] == ["b", "a"]
    (line,) = (
        line for line in cli("compare a b").out.splitlines() if line.startswith("minimum distance")
    )
    assert line.count("*") == 1
    assert [code["name"] for code in cli("list --family random --format json").json] == ["b"]
    assert "1 of 2" in cli("list --limit 1").err
    assert cli("sql 'SELECT sum(n) AS n, 0.5 AS half FROM codes' --format json").json == [
        {"n": 192, "half": 0.5}
    ]
    assert "removed" in cli("remove b").out


def test_the_database_comes_from_the_option_then_the_environment(cli, monkeypatch):
    monkeypatch.setenv("CATALOG_DB", "env.duckdb")
    for line in (
        "make tanner --name t",
        "make tanner --name t --db after.duckdb",
        "--db before.duckdb make tanner --name t",
    ):
        cli(line)
    assert sorted(path.name for path in Path().iterdir()) == [
        "after.duckdb",
        "before.duckdb",
        "env.duckdb",
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        *(
            (line, "no catalog")
            for line in (
                "list",
                "show x",
                "sql 'SELECT 1'",
                "export x x.alist",
                "distance x",
                "verify",
                "remove x",
                "papers",
            )
        ),
        ("merge other.duckdb", "no catalog at other"),
        ("make peg --n 10 --m 5 --degrees 9 --name x", "--degrees: degree 9"),
        ("make peg --n ten --m 5 --degrees 3 --name x", "--n: should be a valid integer"),
        ("make peg --n 10 --degrees 3 --name x", "--m: this option is required"),
        (f"{PEG} --name ''", "--name"),
        (f"{PEG} --name x --target-girth 8", "girth 8"),
        (f"{PEG} --name x --db nowhere/c.duckdb", "folder does not exist"),
        ("import missing.alist", "missing.alist: cannot read"),
        ("build startr", "did you mean starter"),
        ("build --jobs 0", "--jobs"),
        ("simulate x --channel bsc --points 0.7", "--points"),
    ],
)
def test_a_refusal_names_its_cause_and_creates_nothing(cli, line, message):
    printed = cli(line, ok=False)
    assert (message in printed.err, printed.out, list(Path().iterdir())) == (True, "", [])


def test_good_files_are_imported_and_bad_ones_listed(cli):
    catalog.write(catalog.tanner(), "good.qc")
    Path("bad.alist").write_text("6 3\n2 3\n")
    printed = cli("import bad.alist good.qc", ok=False)
    assert "qc, n=155, m=93, k=64" in printed.out
    assert "bad.alist: line 2" in printed.err
    cli("export good out.mtx")
    assert catalog.read("out.mtx") == catalog.tanner()
    assert "catalog itself" in cli("export good catalog.duckdb --format alist", ok=False).err


def test_convert_needs_no_catalog(cli):
    Path("in.txt").write_text("3 1 2\n0 1 0\n1 1 0\n")
    assert "cannot hold the puncturing" in cli("convert in.txt out.alist").err
    assert sorted(path.name for path in Path().iterdir()) == ["in.txt", "out.alist"]


def test_names_and_notes_stay_text(cli):
    name = "=[red]x[/]'; DROP VIEW codes; -- ../{n}"
    cli(f"make tanner --name {shlex.quote(name)} --notes '\x1b[2J@home'")
    assert name in cli("list").out
    assert "\x1b" not in cli(f"show {shlex.quote(name)}").out
    rows = list(csv.reader(io.StringIO(cli("sql 'SELECT name, -n FROM codes' --format csv").out)))
    assert rows[1] == ["'" + name, "-155"]


def test_reading_commands_do_not_load_the_numerical_libraries(cli):
    binding = "import duckdb, sys; duckdb.execute('SELECT ?', ['a']); print('numpy' in sys.modules)"
    if "True" in subprocess.check_output([sys.executable, "-c", binding], text=True):
        pytest.skip("this version of DuckDB loads them itself")
    cli("make tanner --name t")
    script = (
        "import atexit, sys; from catalog.cli import main; "
        "atexit.register(lambda: print({'numpy', 'scipy', 'pandas'} & set(sys.modules))); main()"
    )
    assert subprocess.run(
        [sys.executable, "-c", script, "show", "t"], capture_output=True, text=True
    ).stdout.endswith("set()\n")


def test_loopback_addresses():
    assert [is_loopback(host) for host in ("127.0.0.1", "::1", "localhost", "0.0.0.0", "lab")] == [
        True
    ] * 3 + [False] * 2


def test_an_instruction_set_that_was_not_compiled_gives_way_to_one_that_was(cli, monkeypatch):
    monkeypatch.setattr("catalog._kernels.usable_sets", lambda: ["avx2", "baseline"])
    monkeypatch.setattr("catalog._kernels.instruction_sets", lambda: ["avx2"])
    monkeypatch.setenv("CATALOG_ISA", "baseline")
    with pytest.warns(UserWarning, match="in place of baseline"):
        assert "avx2" in cli("--version").out
    monkeypatch.setattr("catalog._kernels.instruction_sets", list)
    assert "another processor" in cli("--version", ok=False).err
