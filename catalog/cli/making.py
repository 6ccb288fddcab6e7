"""The commands `catalog make`, with a subcommand for each family, and `catalog derive`."""

import inspect
from pathlib import Path
from typing import Annotated

import typer

from catalog.base.json_text import as_json
from catalog.base.names import check_name
from catalog.cli import reports
from catalog.cli.finding import described_again, find
from catalog.cli.from_model import with_options
from catalog.cli.terminal import (
    CodeName,
    Db,
    Format,
    TableOrJson,
    database,
    new_app,
    showing_progress,
)
from catalog.families import FAMILIES
from catalog.families.base import Construction
from catalog.families.derived import Derivation
from catalog.link.erasures import warn_if_undecodable
from catalog.runs.entries import construct, entry_for
from catalog.runs.naming import code_for
from catalog.store.connection import check_usable
from catalog.store.lookup import Match
from catalog.store.stored_code import Entry
from catalog.store.write_buffer import WriteBuffer

app = new_app()
families = typer.Typer(no_args_is_help=True)
app.add_typer(families, name="make", help="Construct a code of one family and store it.")

Name = Annotated[str, typer.Option(help="The name to store the code under.")]
Notes = Annotated[str | None, typer.Option(help="Any text to store with the code.")]


def _store(path: Path, entry: Entry, output: Format) -> None:
    """Store a new code, print its structure, and warn if it cannot be decoded without noise."""
    with showing_progress():
        with WriteBuffer(path) as buffer:
            buffer.add_entry(entry)
        stored, row = described_again(path, Match.named(entry.name, entry.code.id))
    if output == Format.json:
        print(as_json(stored))
    else:
        reports.print_structure(row)
    with showing_progress():
        warn_if_undecodable(entry.code)


def make(
    family: Construction,
    name: Name,
    notes: Notes = None,
    jobs: Annotated[
        int | None,
        typer.Option(
            min=1, help="This option has no effect here, since one code is built on one core."
        ),
    ] = None,
    output: TableOrJson = Format.table,
    db: Db = None,
) -> None:
    path = database(db)
    check_name(name)
    with showing_progress():
        check_usable(path)
        entry = construct(family, name, notes)
    _store(path, entry, output)


@app.command(help=inspect.getdoc(Derivation))
@with_options(Derivation)
def derive(
    options: Derivation,
    code: CodeName,
    name: Name,
    notes: Notes = None,
    output: TableOrJson = Format.table,
    db: Db = None,
) -> None:
    path = database(db)
    check_name(name)
    with showing_progress():
        check_usable(path)
        entry = entry_for(options.apply(code_for(path, *find(path, [code]))), name, notes)
    _store(path, entry, output)


for family_name, model in FAMILIES.items():
    families.command(family_name, help=inspect.getdoc(model))(with_options(model)(make))
