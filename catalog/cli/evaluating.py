"""`catalog evaluate`, which finds the Eb/N0 that codes need for a FER."""

import inspect
from collections.abc import Sequence

from catalog.base.json_text import as_json
from catalog.base.phrasing import as_flags
from catalog.cli.finding import find_all
from catalog.cli.from_model import with_options
from catalog.cli.terminal import (
    CodeNames,
    Db,
    Format,
    Jobs,
    Scheduler,
    TableOrJson,
    database,
    new_app,
    print_legend,
    print_table,
    showing_progress,
)
from catalog.link.request import options_of
from catalog.present import plain_words, wording
from catalog.present.wording import Row
from catalog.runs.evaluate import evaluate_stored
from catalog.runs.evaluation_options import EvaluationOptions

app = new_app()
STORED = "The counts and estimates are stored in the catalog, and another run adds to them."


def _print(rows: Sequence[Row]) -> None:
    setting, axis = rows[0]["setting"], rows[0].get("axis")
    heading = wording.point_title(setting["channel"], axis)
    columns = {"code": [row["name"] for row in rows], heading: list(map(wording.required, rows))}
    if "uber" in rows[0]:
        columns["UBER"] = [f"{row['uber']:.1e}" for row in rows]
    for option, column in (("factor", "factor"), ("offset", "llr_offset")):
        if setting[column] is not None:
            columns[option] = [f"{row['setting'][column]:g}" for row in rows]
    shared = plain_words.setting(setting | {"factor": None, "llr_offset": None})
    title = f"FER {rows[0]['target_fer']:g}: {shared}"
    print_table(list(columns), zip(*columns.values(), strict=True), title)
    if len({str(row["setting"]) for row in rows}) == 1:
        flags = as_flags(options_of(setting) | ({"axis": axis} if axis else {}))
        print(f"\nAs options: {' '.join(flags)}")
    if not all(row["confirmed"] for row in rows):
        print_legend({heading: wording.REQUIRED_MEANING})


@app.command("evaluate", help=f"{inspect.getdoc(EvaluationOptions)}\n\n{STORED}")
@with_options(EvaluationOptions)
def evaluate_codes(
    options: EvaluationOptions,
    code: CodeNames,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    output: TableOrJson = Format.table,
    db: Db = None,
) -> None:
    path = database(db)
    with showing_progress():
        rows = evaluate_stored(path, find_all(path, code), options, jobs=jobs, scheduler=scheduler)
    if output == Format.json:
        print(as_json(rows))
    else:
        _print(rows)
