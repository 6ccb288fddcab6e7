"""`catalog design`, and the table of a search's winners."""

import inspect
from typing import Annotated

import typer

from catalog.base.phrasing import counted, printable
from catalog.cli import reports
from catalog.cli.design_table import print_design
from catalog.cli.from_model import with_options
from catalog.cli.terminal import Db, Jobs, Scheduler, database, new_app, say, showing_progress
from catalog.present import wording
from catalog.present.axis import on_axis
from catalog.search.design.options import DesignOptions
from catalog.search.design.run import design
from catalog.search.study import SearchResult, run_search

app = new_app()

Name = Annotated[str, typer.Option(help="The name to store the winner under.")]


def _print_origin(result: SearchResult) -> None:
    best = f"The best of {counted(result.candidates, 'candidate')}"
    print(f"\n{best} was measured again on fresh random streams. Rebuild it with")
    print(printable(wording.rebuild_command(result.rows[0])))


def print_winners(result: SearchResult, axis: str | None) -> None:
    rates = [row.get("at_point") for row in result.rows]
    fers = [wording.error_rate(rate) if rate else "" for rate in rates]
    reports.print_codes(result.rows, {"FER (95%)": fers} if any(fers) else {})
    reports.print_error_rates(on_axis(result.rows[0], axis))
    _print_origin(result)


@app.command("design", help=inspect.getdoc(DesignOptions))
@with_options(DesignOptions)
def design_code(
    options: DesignOptions,
    name: Name,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    db: Db = None,
) -> None:
    with showing_progress():
        result = run_search(design, options, name, database(db), jobs=jobs, scheduler=scheduler)
    if options.is_for_error_rates:
        print_design(result.rows, options.objective)
        _print_origin(result)
    else:
        print_winners(result, options.axis)
    if result.shortfall:
        say(result.shortfall)
