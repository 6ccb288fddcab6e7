import re
from pathlib import Path

import catalog

TEXT = (Path(__file__).parents[1] / "docs" / "tutorial.md").read_text()


def test_the_tutorial_leads_to_a_code_its_floor_and_a_figure(cli):
    for line in re.findall("(?m)^catalog (.*)", TEXT):
        cli(line)
    db = catalog.open()
    mine, rival = db.get("mine"), db.get("nr-128-256")
    assert (mine.bits, mine.k) == (256, 128) and mine.edges <= rival.edges
    assert catalog.read("mine.qc").edges == mine.edges
    assert any(
        one["point"] == 6 and 0 < one["fer"] < 1e-6 for one in db.show("mine")["error_floors"]
    )
    assert Path("fer.pdf").read_bytes().startswith(b"%PDF")
    assert "estimated floor" in Path("fer.tex").read_text()
