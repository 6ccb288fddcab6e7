"""`catalog optimize`."""

from collections.abc import Callable
from typing import Any

import typer

from catalog.base.options import Options
from catalog.base.phrasing import printable
from catalog.cli import reports
from catalog.cli.finding import described_again
from catalog.cli.from_model import with_options
from catalog.cli.searching import Name, print_winners
from catalog.cli.terminal import Db, Jobs, Scheduler, database, new_app, say, showing_progress
from catalog.core.code import Code
from catalog.present import wording
from catalog.present.wording import Row
from catalog.runs.workers import workers_for
from catalog.search.liftings.options import LiftingOptions
from catalog.search.liftings.search import Smallest, optimize_lifting
from catalog.search.protographs.optimizer import ProtographOptions, optimize_protograph
from catalog.search.schedules import optimizers as tuning
from catalog.store.lookup import Match
from catalog.store.write_buffer import WriteBuffer

app = new_app()
optimizers = typer.Typer(no_args_is_help=True)
app.add_typer(optimizers, name="optimize", help="Search schedules, degrees, bases or liftings.")


def _register(
    what: str,
    summary: str,
    model: type[Options],
    run: Callable[..., Any],
    show: Callable[[Any, Row, Any], None],
) -> None:
    """What `run` returns starts with the winner, or has it as its `code`."""

    @optimizers.command(what, help=summary)
    @with_options(model)
    def command(
        options: Options, name: Name, jobs: Jobs = None, scheduler: Scheduler = None, db: Db = None
    ) -> None:
        path = database(db)
        with showing_progress():
            with workers_for(jobs, scheduler) as workers, WriteBuffer(path) as buffer:
                found = run(options, name, buffer, workers)
            code = found.code if isinstance(found, Smallest) else found[0]
            _, row = described_again(path, Match.named(name, code.id))
        show(options, row, found)


def _print_tuned(_: Options, row: Row, found: tuple[Code, int]) -> None:
    print_winners([row], found[1])


def _print_base(options: ProtographOptions, row: Row, found: tuple[Code, int]) -> None:
    base, unit = found[0].parameters["base"], " dB" * (options.channel == "awgn")
    reports.print_codes([row])
    print("", *base.replace(",", " ").split(";"), "", sep="\n")
    print(f"Its threshold, {options.threshold(base):.3f}{unit}, is the best of {found[1]:,} runs.")
    print("Rebuild it with", printable(wording.rebuild_command(row)), sep="\n")


def _print_lifting(options: LiftingOptions, row: Row, found: Smallest) -> None:
    reports.print_codes([row])
    standing = f"none under {found.least} can exist"
    if found.least == found.lifting:
        standing = "proved smallest"
    print(f"\nLifting {found.lifting}: {standing}.")
    print(f"Found by `{found.method}` after {found.seconds:.1f} s; {found.attempts:,} attempts.")
    facts = [f"girth {found.code.girth}" if found.code.girth else "no cycle"]
    facts += [f"no leafless set with a <= {a} and b <= {b}" for a, b in options.bar.corners]
    print(f"Checked on the expanded graph: {'; '.join(facts)}. Rebuild it with")
    print(printable(wording.rebuild_command(row)))
    if options.target and found.lifting > options.target:
        say(f"lifting {options.target} was not reached; the best is stored")


_register(
    "schedule",
    "Evolve a Scheduled-PEG schedule for the least inefficiency.",
    tuning.ScheduleOptions,
    tuning.optimize_schedule,
    _print_tuned,
)
_register(
    "degrees",
    "Tune the shares of PEG's symbol degrees by the downhill simplex.",
    tuning.DegreeOptions,
    tuning.optimize_degrees,
    _print_tuned,
)
_register(
    "protograph",
    "Find the base matrix with the best threshold under a budget of edges, and lift it.",
    ProtographOptions,
    optimize_protograph,
    _print_base,
)
_register(
    "lifting",
    "Find the smallest circulants that lift a base matrix to a girth.",
    LiftingOptions,
    optimize_lifting,
    _print_lifting,
)
