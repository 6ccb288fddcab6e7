"""Every command that has a link takes each of its options, or refuses it with the reason."""

import re

import pytest
import typer

import catalog
import catalog.cli
from catalog.base.phrasing import flag
from catalog.link.options import LinkOptions
from catalog.link.request import COLUMNS
from tests.known_floors import use_floor

COMMANDS = [
    "simulate",
    "floor",
    "evaluate",
    "choose",
    "design",
    "list",
    "compare",
    "tune",
    "vectors",
]
QAM = {"modulation": "16qam", "demapper": "max-log", "interleaver": "block", "channel": "rayleigh"}
FIXED = {"decoder": "oms", "offset": 0.25, "arithmetic": "int16", "step": 0.25}
FIXED |= {"channel_bits": 5, "message_bits": 6, "posterior_bits": 9}
FLOATS = {"decoder": "nms", "factor": 0.625, "clip": 9, "order": 1, "words": "random"}
LINKS = [FIXED | QAM, FLOATS | {"schedule": "layered", "iterations": 7, "count": "message"}]
LINKS.append({"channel": "flash", "reads": 3, "read_values": "7,2", "outer_t": 2, "decoder": "nms"})


def flags_of(link):
    return " ".join(f"{flag(name)} {value}" for name, value in link.items())


@pytest.mark.parametrize("name", [*COMMANDS, "optimize degrees"])
def test_a_command_knows_every_option_of_the_link(name):
    command = typer.main.get_group(catalog.cli.app)
    for word in name.split():
        command = command.get_command(None, word)
    assert {option.name for option in command.params} >= set(LinkOptions.model_fields)


def test_the_links_here_use_every_option():
    assert {name for link in LINKS for name in link} == set(COLUMNS)


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize(
    "line",
    [
        "simulate nr-24-48 --points 3 --frames 10",
        "evaluate nr-24-48 --target-fer 0.1 --errors 10",
        "choose --bits 48 --rate 1/2 --target-fer 0.1 --seconds 3000",
        "design --n 48 --m 24 --objective fer --point 1 --target 1 --keep 1 --name x",
        "design --beat nr-24-48 --lifting 4 --target-fer 0.1 --target 99 --errors 10 --name x",
        "optimize degrees --n 48 --m 24 --degrees 2:24,3:24 --objective fer --point 1 --errors 5 "
        "--evaluations 2 --name x",
    ],
)
def test_a_command_measures_on_the_link_given(cli, monkeypatch, line, link):
    use_floor(monkeypatch, lambda point: 1e-9)
    if "reads" in link:
        line = re.sub(r"(--points?) \d", r"\1 0.1", line).replace("target 99", "target 1e-9")
    cli(f"{line} {flags_of(link)}")
    counts = catalog.open().sql("FROM error_rates WHERE decoder != 'spa'")
    for name, value in link.items():
        assert {row[COLUMNS[name]] for row in counts} == {value}
    (listed, *_) = cli(f"list {flags_of(link)} --format json").json
    assert all(listed["setting"][COLUMNS[name]] == value for name, value in link.items())


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("floor ccsds-tc-128 --points 5 --words random", "around the all-zero codeword"),
        ("simulate ccsds-tc-128 --points 5 --factor best", "`catalog evaluate` finds the best"),
        ("tune ccsds-tc-128 --clip 8", "width and the step set the clip"),
        ("tune ccsds-tc-128 --order 1", "no osd after"),
        ("design --n 48 --m 24 --objective girth --offset 1 --name x", "sends nothing over a link"),
        ("design --beat ccsds-tc-128 --channel bec --name x", "objective inefficiency or fer"),
    ],
)
def test_a_refusal_gives_its_reason(cli, line, reason):
    assert reason in cli(line, ok=False).err
