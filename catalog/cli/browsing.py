"""Commands that only read: standards, show and sql."""

from enum import StrEnum
from typing import Annotated

import typer
from pydantic import Field

from catalog.base.json_text import as_json
from catalog.base.options import Options
from catalog.base.phrasing import printable
from catalog.cli import reports
from catalog.cli.finding import described, find
from catalog.cli.from_model import with_options
from catalog.cli.terminal import (
    CodeName,
    Db,
    Format,
    TableOrJson,
    database,
    new_app,
    print_table,
    showing_messages,
)
from catalog.link.axis import AXIS_HELP, Axis
from catalog.measures import MEASURES
from catalog.present import wording
from catalog.present.axis import on_axis
from catalog.specifications.index import matching
from catalog.store import query
from catalog.store.bundle.reading import or_bundled
from catalog.store.connection import reading

app = new_app()


@app.command()
def standards(
    pattern: Annotated[
        str, typer.Argument(help="A part of the names to list, or a pattern such as 'wifi-*-r1_2'.")
    ] = "*",
    output: TableOrJson = Format.table,
) -> None:
    """List the standard codes, such as those of 5G, Wi-Fi and DVB.

    Their names work wherever a command takes a CODE, and need no catalog.
    """
    rows = [one.as_row() for one in matching(pattern)]
    if output == Format.json:
        print(as_json(rows))
    else:
        columns = ["name", "n", "k", "bits", "rate", "citation"]
        shown = (row | {"rate": wording.number(row["rate"])} for row in rows)
        print_table(columns, ([row[key] for key in columns] for row in shown))


class ShowOptions(Options):
    """How `show` presents the results."""

    axis: Axis = Field("ebn0", description=AXIS_HELP)


@app.command()
@with_options(ShowOptions)
def show(
    options: ShowOptions, code: CodeName, output: TableOrJson = Format.table, db: Db = None
) -> None:
    """Show everything that is known about a code.

    This prints its size, its structure, the command that rebuilds it, and every stored result.
    """
    with showing_messages():
        (stored,), (row,) = described(path := database(db), find(path, [code]))
    if output == Format.json:
        print(as_json(stored))
        return
    reports.print_structure(row := on_axis(row, options.axis))
    for name in MEASURES:
        if name in ("distance", "inefficiency"):
            print()
        reports.print_measure(name, row)


class SqlFormat(StrEnum):
    """The output formats of `catalog sql`."""

    table = "table"
    csv = "csv"
    json = "json"


@app.command()
def sql(
    text: Annotated[
        str,
        typer.Argument(
            metavar="QUERY",
            help="One SQL query over the catalog's views, such as codes and error_rates.",
        ),
    ],
    output: Annotated[
        SqlFormat,
        typer.Option("--format", help="Print the rows as a table to read, or as CSV or JSON."),
    ] = SqlFormat.table,
    db: Db = None,
) -> None:
    """Run a read-only SQL query on the catalog.

    The dialect is DuckDB's, including PIVOT and EXPLAIN.
    """
    with showing_messages(), reading(or_bundled(database(db))) as connection:
        result = query.run(connection, text)
    if output == SqlFormat.json:
        print(as_json(result.as_dicts()))
    elif output == SqlFormat.csv:
        print(wording.as_csv(result.columns, result.rows), end="")
    elif result.plan:
        print(printable(result.plan))
    else:
        print_table(result.columns, result.rows)
