"""On one catalog, every command, function and page gives the same Eb/N0 and interval."""

import re

import pytest

import catalog
from catalog.runs.evaluate import Evaluation
from tests.dashboard.test_pages import markup, visit
from tests.known_floors import Idle, use_floor

CODE, OTHER = "ccsds-tc-128", "nr-64-128"
LINK = {"decoder": "nms", "schedule": "layered", "iterations": 20, "count": "message"}
ENDS = ("point", "point_low", "point_high")


@pytest.fixture
def db(monkeypatch):
    """Counts under two factors, and floors. No command can then add to them."""
    db = catalog.open()
    use_floor(monkeypatch, lambda point: 10 ** (7 - 2 * point))
    for factor in (0.5, 0.75):
        db.simulate([CODE, OTHER], points="2,3,4,4.5", errors=60, factor=factor, **LINK)
        db.floor([CODE, OTHER], points="7.2,8.3", factor=factor, **LINK)
    for step in ("_counting_job", "_floor_job", "_tune"):
        monkeypatch.setattr(Evaluation, step, lambda *_: Idle())
    return db


def of_code(rows):
    rows = rows if isinstance(rows, list) else rows.to_dict("records")
    return next(tuple(row[end] for end in ENDS) for row in rows if row["name"] == CODE)


@pytest.mark.parametrize("fer", [1e-2, 1e-9])
def test_every_front_end_agrees(db, cli, fer):
    sized, asked = {"bits": 128, "rate": 0.5}, f"--target-fer {fer}"
    lines = [f"evaluate {CODE}", f"compare {CODE} {OTHER}", "choose --bits 128 --rate 1/2", "list"]
    # The rival already meets this target, so it is itself the search's one candidate.
    design = {"beat": CODE, "target_fer": fer, "target": 99, "seconds": 20}
    answers = [
        *(of_code(cli(f"{line} {asked} --format json").json) for line in lines),
        of_code(db.evaluate(CODE, target_fer=fer)),
        of_code(db.compare(CODE, OTHER, target_fer=fer)),
        of_code(db.choose(**sized, target_fer=fer)),
        of_code(db.design("same", **design).comparison),
    ]
    assert len(set(answers)) == 1
    point, low, high = answers[0]

    text = f"{point:.2f} dB ({low:.2f} to {high:.2f})"
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in design.items())
    for line in (*(f"{line} {asked}" for line in lines[:3]), f"design {flags} --name same"):
        assert text in cli(line).out, line
    assert f"{point:.2f}" in cli(f"list {asked}").out

    query = {"fer": str(fer)}
    for page in (
        visit("Choose", bits="128", rate="1/2", **query),
        visit("Compare", code=[CODE, OTHER], **query),
    ):
        assert text in re.sub("</?small>", "", markup(page))
    browsed = visit("Browse", **query).dataframe[0].value.set_index("name")
    assert list(browsed.loc[CODE, ["ebn0", "interval"]]) == [point, f"{low:.2f} to {high:.2f}"]

    if fer == 1e-9:
        assert point == pytest.approx(8)
        return
    # The view, and so `show` and the Code page, have the counted answers alone.
    rows = [row | {"name": CODE} for row in db.show(CODE)["operating_points"]]
    assert of_code([r for r in rows if (r["factor"], r["target_fer"]) == (0.75, fer)]) == answers[0]
    assert text in cli(f"show {CODE}").out
