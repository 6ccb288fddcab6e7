import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import catalog
from catalog.base.progress import Watcher, watched_by
from catalog.cli import COMMANDS, tables
from catalog.cli.examples import EXAMPLES
from catalog.families import FAMILIES
from tests.conftest import COMMAND
from tests.measured import write_catalog

OPTIMIZERS = ("schedule", "degrees", "protograph", "lifting")
PATHS = [
    *COMMANDS,
    *(f"make {one}" for one in FAMILIES),
    *(f"optimize {one}" for one in OPTIMIZERS),
]
WORDS = st.lists(st.text("ab(1.", min_size=1, max_size=14), min_size=1, max_size=6).map(" ".join)


def test_the_main_help_has_each_commands_own_summary_and_loads_no_library(cli):
    for name, command in COMMANDS.items():
        assert " ".join(cli(f"{name} --help").out.split("\n\n")[1].split()) == command.summary
    script = (
        "import atexit, sys; from catalog.cli import main; "
        "atexit.register(lambda: print({'numpy', 'duckdb', 'pydantic'} & set(sys.modules))); main()"
    )
    printed = subprocess.check_output([sys.executable, "-c", script, "--help"], text=True)
    assert "Choose and compare:" in printed and printed.endswith("set()\n")


def test_every_command_has_plain_help_with_an_example_of_its_own_options(cli):
    for path in PATHS:
        text, example = cli(f"{path} --help").out, EXAMPLES[path]
        assert f"catalog {example}" in text and not re.search(r"<bool>|\[default", text)
        if path not in ("make", "optimize"):
            assert set(re.findall("--[a-z-]+", example)) <= set(
                re.findall(r"\n  (--[a-z-]+)", text)
            )
    assert re.search(r"(?s)Decoder:\n  --decoder.*Fixed point:", cli("simulate --help").out)
    assert re.search(r"Measure:\n  distance", cli("--help").out)


def test_every_family_takes_a_rate_and_its_example_builds(cli):
    for family in FAMILIES:
        example = EXAMPLES[f"make {family}"]
        row = cli(f"{example} --format json").json
        assert "rate" not in row["parameters"]
        assert "--rate" not in example or row["design_rate"] == pytest.approx(0.5)
        if "--rate" not in example:
            again = cli(f"{example} --rate {row['design_rate']} --format json").json
            assert again["id"] == row["id"]
    assert "design rate of 0.5;" in cli("make margulis --name x --p 5 --rate 0.7", ok=False).err


@pytest.mark.parametrize(
    ("family", "by_rate", "by_size"),
    [
        ("peg", {"n": 96, "degrees": 3}, {"m": 24}),
        ("peg", {"m": 24, "degrees": 3}, {"n": 96}),
        ("mackay", {"degrees": "2:100,3:60"}, {"m": 40}),
        ("qcgirth", {"degrees": "3:12", "lifting": 31}, {"m": 93}),
        ("array", {"p": 13}, {"columns": 12}),
        ("nr", {"bits": 400}, {"k": 300}),
    ],
)
def test_a_rate_stands_for_a_size(family, by_rate, by_size):
    build = getattr(catalog, family)
    code, same = build(**by_rate, rate="3/4"), build(**by_rate, **by_size)
    assert code == same and code.parameters == same.parameters


@given(st.lists(st.tuples(WORDS, WORDS, WORDS, WORDS), min_size=1, max_size=4), st.integers(40, 99))
def test_a_table_fits_and_keeps_every_word(rows, limit):
    lines, left_out = tables.laid_out(["w", "x", "y", "z"], rows, limit, [])
    assert max(map(len, lines)) <= limit and not left_out
    assert {word for row in rows for cell in row for word in cell.split()} <= set(
        " ".join(lines).split()
    )


def test_commands_fit_the_terminal(cli, monkeypatch):
    write_catalog()
    monkeypatch.setenv("COLUMNS", "80")
    for line in ("compare peg random field", "list", "show peg", "standards wifi"):
        printed = [one for one in cli(line).out.splitlines() if not one.startswith("rebuild")]
        assert max(map(len, printed)) <= 80, line
    assert "inefficiency" in cli("list").out
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    assert "too narrow for id" in cli("list").err


def test_simulate_prints_this_runs_setting(cli):
    cli("simulate ccsds-tc-128 --points 1 --frames 10")
    printed = cli("simulate ccsds-tc-128 --points 1 --frames 10 --decoder oms").out
    assert "AWGN oms" in printed and "spa" not in printed


@pytest.mark.parametrize(
    ("family", "options"),
    [
        ("peg", {"n": 300, "m": 105, "degrees": 3, "target_girth": 8}),
        ("ace", {"n": 300, "m": 150, "degrees": 3, "d_ace": 6, "eta_ace": 7}),
        (
            "qcgirth",
            {"m": 93, "degrees": "3:9", "lifting": 31, "target_girth": 8},
        ),
    ],
)
def test_a_builder_that_retries_shows_the_attempt(family, options):
    labels = set()

    class Labels(Watcher):
        def progress(self, label, done, total):
            labels.add(label)

    with watched_by(Labels()), pytest.raises(catalog.ConstructionError):
        getattr(catalog, family)(**options, attempts=2)
    assert any(label.endswith(", attempt 2 of 2") for label in labels)


def test_the_shell_completes_commands_options_and_names(monkeypatch):
    catalog.open().add(catalog.tanner(), name="wigwam")
    monkeypatch.setenv("_CATALOG_COMPLETE", "complete_bash")
    script = str(Path(COMMAND[0]).with_name("catalog"))
    for typed, expected in (("cho", "choose"), ("plot --leg", "--legend"), ("show wigw", "wigwam")):
        monkeypatch.setenv("COMP_WORDS", f"catalog {typed}")
        monkeypatch.setenv("COMP_CWORD", str(len(shlex.split(typed))))
        assert subprocess.run([script], capture_output=True, text=True).stdout.split() == [expected]


def test_compare_keeps_to_the_points_that_codes_share(cli):
    cli("simulate ccsds-tc-128 nr-64-128 --points 1 --frames 20")
    cli("simulate nr-64-128 --points 1.5 --frames 20")
    cli("simulate nr-64-128 --points 2 --frames 20 --decoder oms")
    line = "compare ccsds-tc-128 nr-64-128"
    for options, points in (("", ["2", "1"]), ("--all-points --setting spa", ["1", "1.5"])):
        assert re.findall(r"FER at (\S+)", cli(f"{line} {options}").out) == points
