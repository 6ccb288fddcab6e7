"""The command `catalog compare`, which shows codes side by side."""

from collections.abc import Sequence
from enum import StrEnum
from typing import Annotated

import typer

from catalog.base.json_text import as_json
from catalog.base.phrasing import counted
from catalog.cli.finding import described, find_all
from catalog.cli.from_model import with_options
from catalog.cli.terminal import (
    CodeNames,
    Db,
    database,
    new_app,
    print_table,
    say,
    showing_messages,
)
from catalog.link.request import asks_for_best, covers
from catalog.present import comparison, latex, wording
from catalog.present.axis import on_axis
from catalog.present.comparison import Line
from catalog.present.ranking_columns import ComparisonOptions, RankingColumns
from catalog.present.wording import Row

app = new_app()


class CompareFormat(StrEnum):
    """The output formats of `catalog compare`."""

    table = "table"
    json = "json"
    latex = "latex"


def _lines(
    rows: Sequence[Row], options: ComparisonOptions, words: Sequence[str], columns: RankingColumns
) -> list[Line]:
    """Return the lines of the settings that were asked for, with the target FER's."""
    lines = comparison.table([on_axis(row, options.axis) for row in rows])
    if options.given():
        counts = (line for row in rows for line in row["error_rates"])
        fitting = (one for one in counts if any(covers(own, one) for own in columns.settings))
        wanted = {"", *map(wording.setting, fitting)}
        lines = [line for line in lines if line.setting in wanted]
    if words:
        measured = list(dict.fromkeys(line.setting for line in lines if line.setting))
        wanted = {"", *comparison.settings_asked(measured, words)}
        lines = [line for line in lines if line.setting in wanted]
    # Otherwise the counts' own lines already have this answer.
    if columns.settings and (options.target_fer or asks_for_best(columns.setting)):
        answers = [columns.of(row["id"]) for row in rows]
        lines = comparison.with_answers(lines, rows, answers, columns.setting)
    return lines


@app.command()
@with_options(ComparisonOptions)
def compare(
    options: ComparisonOptions,
    codes: CodeNames,
    setting: Annotated[
        list[str] | None,
        typer.Option(
            metavar="WORDS",
            help="Show only the settings whose names contain all of these words, as in 'nms 20'. "
            "You may repeat this option.",
        ),
    ] = None,
    all_points: Annotated[
        bool,
        typer.Option(
            "--all-points", help="Also show the points at which only one of the codes was measured."
        ),
    ] = False,
    output: Annotated[
        CompareFormat,
        typer.Option(
            "--format",
            help="Print the comparison as a table to read, as JSON, or as a LaTeX table.",
        ),
    ] = CompareFormat.table,
    db: Db = None,
) -> None:
    """Compare the stored results of several codes side by side.

    A * marks the best value in a row, but only if its interval or its bounds set it apart from the
    others.

    Nothing is measured. Any options of the link and the decoder that you give select the stored
    settings that agree with them.
    """
    with showing_messages():
        stored, rows = described(path := database(db), find_all(path, codes))
        columns = options.columns(
            path, [row["id"] for row in rows], setting[0] if setting else None
        )
    names, lines = [row["name"] for row in rows], _lines(rows, options, setting or (), columns)
    shown = lines if all_points else comparison.shared(lines)
    sections = comparison.sections(shown)
    if output == CompareFormat.json:
        print(as_json([row | columns.of(row["id"]) for row in stored]))
    elif output == CompareFormat.latex:
        print(latex.comparison_table(names, sections), end="")
    else:
        for label, own in sections:
            print_table(["", *names], (line.marked("{} *") for line in own), label)
    if output != CompareFormat.json and (left_out := len(lines) - len(shown)):
        say(f"--all-points adds {counted(left_out, 'point')} that only one code has")
    if options.given() and not columns.settings:
        say(
            "no code was measured with these options; to measure them, run `catalog evaluate` with "
            "the same options"
        )
    for warning in comparison.warnings(rows):
        say(warning)
