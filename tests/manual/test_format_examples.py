import re
from pathlib import Path

import pytest

from tests.formats.dialects import parse

MANUAL = Path(__file__).parents[2] / "docs" / "reference" / "formats.md"


def examples():
    """The cells of the manual's tables that show a file's text, with the options in their rows."""
    for row in MANUAL.read_text().splitlines():
        found = re.search(r"\| `([^`]*(?: / |[\]}];?\)?)[^`]*)`", row)
        if found and not found[1].startswith(("np.", "catalog")):
            options = dict(re.findall(r"--(\w+) (\w+)(?=[^|`]*` \|$)", row))
            is_shifts = row.startswith(("| Empty block", "| Sum"))
            yield found[1].replace(" / ", "\n"), options | ({"lifting": 7} if is_shifts else {})


@pytest.mark.parametrize(("text", "options"), list(examples()))
def test_each_example_is_read(text, options):
    code = parse(text, **options).code
    assert 0 < code.m < code.n
