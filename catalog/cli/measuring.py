"""Commands that measure codes. Each adds to what earlier runs stored."""

import inspect
import sys

from catalog.base.json_text import as_json
from catalog.cli import reports
from catalog.cli.finding import described, find_all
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
    print_title,
    showing_messages,
    showing_progress,
)
from catalog.core.code import Code
from catalog.link.options import LinkOptions
from catalog.measures import MEASURES
from catalog.measures.base import Measure
from catalog.present.axis import on_axis
from catalog.present.wording import Row
from catalog.runs.measuring import caution, measure_stored
from catalog.runs.naming import was_pattern
from catalog.runs.worker_options import workers_for

app = new_app()
STORED = "The results are stored in the catalog, and another run adds to them."


def _of_this_run(options: Measure, code: Code, row: Row) -> Row:
    """Return a code's description without the results of other channels and decoders."""
    if not isinstance(options, LinkOptions):
        return row
    is_own = options.setting(code).is_that_of
    views = ("error_rates", "operating_points", "error_floors")
    own = {view: list(filter(is_own, row[view])) for view in views}
    return on_axis({**row, **own, "quoted_curves": []}, options.axis)


def _register(name: str, model: type[Measure]) -> None:
    @app.command(name, help=f"{inspect.getdoc(model)}\n\n{STORED}")
    @with_options(model)
    def command(
        options: Measure,
        code: CodeNames,
        jobs: Jobs = None,
        scheduler: Scheduler = None,
        output: TableOrJson = Format.table,
        db: Db = None,
    ) -> None:
        path = database(db)
        with showing_progress():
            named = find_all(path, code)
            with workers_for(jobs, scheduler) as workers:
                measured = measure_stored(path, named, options, workers)
            stored, rows = described(path, named)
        are_several = len(code) > 1 or was_pattern(code[0], named)
        if output == Format.json:
            print(as_json(stored if are_several else stored[0]))
        for one, row in zip(measured, rows, strict=True):
            if output == Format.table:
                if are_several:
                    print_title(f"== {row['name']}")
                reports.print_measure(name, _of_this_run(options, one, row))
            sys.stdout.flush()
            with showing_messages():
                caution(options, one, row, row["name"] * are_several)


for listing in MEASURES.values():
    _register(listing.name, listing.load())
