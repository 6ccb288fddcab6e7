"""`catalog design`."""

from collections.abc import Sequence
from typing import Annotated

import typer

from catalog.base.phrasing import printable
from catalog.cli import reports
from catalog.cli.contests import print_contest
from catalog.cli.finding import described_again
from catalog.cli.from_model import with_options
from catalog.cli.terminal import Db, Jobs, Scheduler, database, new_app, say, showing_progress
from catalog.present import wording
from catalog.present.wording import Row
from catalog.runs.workers import workers_for
from catalog.search.design.error_rate.design import Contest
from catalog.search.design.error_rate.design import design as design_for_rates
from catalog.search.design.options import DesignOptions
from catalog.search.design.screening import design, shortfall
from catalog.store.lookup import Match
from catalog.store.write_buffer import WriteBuffer

app = new_app()

Name = Annotated[str, typer.Option(help="The name to store the winner under.")]


def _print_origin(best: Row, candidates: int) -> None:
    print(
        f"\nThe best of {candidates:,} candidates, measured again on fresh streams. Rebuild it with"
    )
    print(printable(wording.rebuild_command(best)))


def print_winners(codes: Sequence[Row], candidates: int, rates: Sequence[Row | None] = ()) -> None:
    fers = [wording.error_rate(rate) if rate else "" for rate in rates]
    reports.print_codes(codes, {"FER (95%)": fers} if fers else {})
    reports.print_error_rates(codes[0])
    _print_origin(codes[0], candidates)


@app.command("design")
@with_options(DesignOptions)
def design_code(
    options: DesignOptions,
    name: Name,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    db: Db = None,
) -> None:
    """Search for the best code of a size, or for one that beats another."""
    path = database(db)
    with showing_progress(), workers_for(jobs, scheduler) as workers, WriteBuffer(path) as buffer:
        outcome = (design_for_rates if options.is_for_rates else design)(
            options, name, buffer, workers
        )
    if isinstance(outcome, Contest):
        _, row = described_again(path, Match.named(name, outcome.winners[0].code.id))
        print_contest(outcome)
        _print_origin(row, outcome.candidates)
        missed = shortfall(options, row, outcome.figure(options.objective))
    else:
        print_winners(outcome.codes, outcome.candidates, outcome.rates)
        missed = outcome.shortfall
    if missed:
        say(missed)
