"""`catalog optimize`, with a command for each of the optimisers."""

import inspect
from collections.abc import Callable
from typing import Any

import typer

from catalog.base.phrasing import counted, printable
from catalog.cli import reports
from catalog.cli.from_model import with_options
from catalog.cli.searching import Name, print_winners
from catalog.cli.terminal import Db, Jobs, Scheduler, database, new_app, say, showing_progress
from catalog.present import wording
from catalog.search.fer_options import FerOptions
from catalog.search.liftings.options import LiftingOptions
from catalog.search.liftings.search import optimize_lifting
from catalog.search.protographs.optimizer import ProtographOptions, optimize_protograph
from catalog.search.schedules.optimizers import optimize_degrees, optimize_schedule
from catalog.search.schedules.options import DegreeOptions, ScheduleOptions
from catalog.search.study import SearchOptions, SearchResult, run_search

app = new_app()
optimizers = typer.Typer(no_args_is_help=True)
app.add_typer(
    optimizers,
    name="optimize",
    help="Search for a base matrix, a circulant size, degrees or a PEG schedule.",
)


def _print_winners(options: SearchOptions, result: SearchResult) -> None:
    print_winners(result, options.axis if isinstance(options, FerOptions) else None)


def _register(
    what: str,
    model: type[SearchOptions],
    search: Callable[..., SearchResult],
    show: Callable[[Any, SearchResult], None] = _print_winners,
) -> None:
    @optimizers.command(what, help=inspect.getdoc(model))
    @with_options(model)
    def command(
        options: SearchOptions,
        name: Name,
        jobs: Jobs = None,
        scheduler: Scheduler = None,
        db: Db = None,
    ) -> None:
        with showing_progress():
            result = run_search(search, options, name, database(db), jobs=jobs, scheduler=scheduler)
        show(options, result)
        if result.shortfall:
            say(result.shortfall)


def _print_base(options: ProtographOptions, result: SearchResult) -> None:
    base, unit = result.codes[0].parameters["base"], " dB" * (options.channel == "awgn")
    reports.print_codes(result.rows)
    print("", *base.replace(",", " ").split(";"), "", sep="\n")
    threshold = f"{options.threshold(base):.3f}{unit}"
    print(f"Its threshold, {threshold}, is the best of {counted(result.candidates, 'run')}.")
    print("Rebuild it with", printable(wording.rebuild_command(result.rows[0])), sep="\n")


def _print_lifting(options: LiftingOptions, result: SearchResult) -> None:
    reports.print_codes(result.rows)
    found, girth = result.rows[0]["found"], result.codes[0].girth
    bound = f"no size under {found['least']} is possible"
    if found["least"] == found["lifting"]:
        bound = "it is proved to be the smallest"
    print(f"\nThe circulant size is {found['lifting']}, and {bound}.")
    attempts = counted(result.candidates, "attempt")
    print(
        f"The method `{found['method']}` found it after {found['seconds']:.1f} s. The search made "
        f"{attempts}."
    )
    facts = [f"girth {girth}" if girth else "no cycle"]
    facts += [f"no leafless set with a <= {a} and b <= {b}" for a, b in options.bar.corners]
    print(f"A check of the expanded graph found {' and '.join(facts)}. Rebuild it with")
    print(printable(wording.rebuild_command(result.rows[0])))


_register("schedule", ScheduleOptions, optimize_schedule)
_register("degrees", DegreeOptions, optimize_degrees)
_register("protograph", ProtographOptions, optimize_protograph, _print_base)
_register("lifting", LiftingOptions, optimize_lifting, _print_lifting)
