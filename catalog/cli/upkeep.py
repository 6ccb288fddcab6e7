"""Commands that look after a catalog: verify, merge, rename and remove."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from catalog.base.errors import InputError, StoreError
from catalog.base.names import check_name
from catalog.base.options import OptionError
from catalog.base.phrasing import counted, printable
from catalog.base.progress import say
from catalog.cli.finding import find_stored
from catalog.cli.from_model import with_options
from catalog.cli.terminal import CodeName, Db, Jobs, Scheduler, database, new_app, showing_progress
from catalog.runs.merge import merge
from catalog.runs.verify import VerifyOptions, verify
from catalog.runs.worker_options import workers_for
from catalog.store import curves, reads, removal
from catalog.store.connection import reading
from catalog.store.location import check_writable, merge_command
from catalog.store.lookup import Match

app = new_app()


@app.command("verify")
@with_options(VerifyOptions)
def verify_catalog(
    options: VerifyOptions, jobs: Jobs = None, scheduler: Scheduler = None, db: Db = None
) -> None:
    """Check every stored result against its evidence.

    Constructed codes are rebuilt, stored codewords and trapping sets are checked against H, and
    every bound, mean and interval is computed again. Any faults are listed, and the exit status is
    then 1.
    """
    with showing_progress(), workers_for(jobs, scheduler) as workers:
        count, faults = verify(database(db), workers, options)
    for fault in faults:
        print(printable(fault))
    if faults:
        raise StoreError(
            f"found {counted(len(faults), 'fault')}; remove the codes or curves named above, and "
            "make them again"
        )
    print(f"{counted(count, 'code')} verified")


@app.command("merge")
def merge_catalog(
    other: Annotated[
        Path,
        typer.Argument(help="The catalog file to take codes and results from. It is not changed."),
    ],
    prefix: Annotated[
        str,
        typer.Option(
            help="Text to put before a name of the other catalog, if that name belongs to a "
            "different matrix or curve here. Without it, such names are left out and listed."
        ),
    ] = "",
    jobs: Jobs = None,
    db: Db = None,
) -> None:
    """Add the codes and results of another catalog to this one.

    The other catalog is verified first, and refused if it has a fault. Nothing is counted twice:
    where both hold a run with the same seed, the longer one is kept.
    """
    with showing_progress(), workers_for(jobs) as workers:
        merged = merge(database(db), other, workers, prefix)
    for old, new in merged.renamed.items():
        print(printable(f"{old} is named {new} here"))
    print(f"merged {counted(merged.codes, 'code')}, {merged.new} new")
    merged.check_complete()


@app.command()
def rename(
    old: Annotated[
        str,
        typer.Argument(help="The name to change. If you give a code's id, its first name changes."),
    ],
    new: Annotated[str, typer.Argument(help="The new name.")],
    db: Db = None,
) -> None:
    """Rename a code or a quoted curve."""
    path = database(db)
    try:
        check_name(new)
    except OptionError as error:
        raise InputError(error.problem) from None
    with showing_progress():
        if curves.named(path, [old]):
            removal.rename_curve(path, old, new)
            print(printable(f"renamed the curve {old} to {new}"))
            return
        with reading(path) as connection:
            match = find_stored(connection, old)
        removal.rename(path, match, new)
    print(printable(f"renamed {match.name} to {new} ({match.id})"))


def _confirm(match: Match, others: list[str]) -> None:
    """Ask before removing a code, but only on a terminal and if more may go than was typed."""
    if (others or match.by == "prefix") and sys.stdin and sys.stdin.isatty():
        if others:
            say(f"{match.name} is also named {', '.join(others)}; --name-only removes one name")
        question = f"Remove {', '.join([match.name, *others])} and all its results?"
        if not typer.confirm(printable(question), err=True):
            say("nothing was removed")
            raise typer.Exit(1)


@app.command()
def remove(
    code: CodeName,
    name_only: Annotated[
        bool,
        typer.Option(
            "--name-only", help="Remove only this name, and keep the code under its other names."
        ),
    ] = False,
    yes: Annotated[
        bool,
        typer.Option(
            "--yes",
            "-y",
            help="Do not ask for confirmation. The command asks only on a terminal, and only if "
            "the code has other names or was given by the start of its id.",
        ),
    ] = False,
    db: Db = None,
) -> None:
    """Delete a code with all its names, results and quoted curves, or one quoted curve.

    A copy is kept in a folder beside the catalog, and the `catalog merge` command that restores it
    is printed.
    """
    path = database(db)
    with showing_progress():
        if curves.named(path, [code]):
            undo = merge_command(removal.remove_curve(path, code), path)
            print(printable(f"removed the curve {code}\nto undo it: {undo}"))
            return
    with showing_progress(), reading(path) as connection:
        match = find_stored(connection, code)
        names = [row["name"] for row in reads.detail(connection, "names", [match.id])]
        quoted = [
            name
            for name, rows in curves.by_name(connection).items()
            if rows[0]["code_id"] == match.id
        ]
    check_writable(path)
    if not (yes or name_only):
        _confirm(match, [name for name in names if name != match.name])
    with showing_progress():
        names, kept = (removal.remove_name if name_only else removal.remove)(path, match)
    if name_only:
        print(printable(f"removed the name {match.name}; {match.id} stays as {', '.join(names)}"))
    else:
        print(printable(f"removed {match.id} ({', '.join(names)})"))
        for name in quoted:
            print(printable(f"removed its quoted curve {name}"))
    print(printable(f"to undo it: {merge_command(kept, path)}"))
