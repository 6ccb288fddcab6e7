"""The command `catalog list`, which shows the stored codes in one table."""

import json
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from catalog.cli import reports
from catalog.cli.from_model import with_options
from catalog.cli.terminal import (
    Db,
    Format,
    TableOrJson,
    database,
    new_app,
    print_paragraph,
    say,
    showing_messages,
)
from catalog.link.channels import GAUSSIAN
from catalog.link.request import LinkRequest
from catalog.measures.error_rate.curve import USUAL_FER
from catalog.present import plain_words, wording
from catalog.present.ranking_columns import RankingColumns, correction_column, ranking_columns
from catalog.store import curves, reads
from catalog.store.bundle.reading import or_bundled
from catalog.store.connection import reading

app = new_app()
TABLE_ROWS = 1000


def _number(text: str, **limits: Any) -> Any:
    return typer.Option(metavar="NUMBER", help=text, **limits)


def _print(codes: Sequence[reads.Row], columns: RankingColumns) -> None:
    if not columns.settings:
        reports.print_codes(codes)
        return
    rows, channel = [columns.of(code["id"]) for code in codes], columns.setting["channel"]
    heading = wording.point_title(channel, rows[0].get("axis") if rows else None)
    form = ".2f" if channel in GAUSSIAN else ".4g"
    needed = [
        wording.MISSING
        if one["point"] is None
        else "~ " * one["estimated"] + format(one["point"], form)
        if one["confirmed"]
        else wording.unconfirmed_point(one["point"], channel)
        for one in rows
    ]
    floors = list(map(wording.floor, rows))
    more = {heading: needed} | correction_column(columns.setting, rows) | {"floor": floors}
    reports.print_codes(codes, more)
    unit, at = ", in dB," * (channel in GAUSSIAN), columns.floor_point
    setting = plain_words.setting(columns.setting)
    print_paragraph(
        f"The {heading} column gives the point{unit} at which each code reaches a FER of "
        f"{columns.target_fer:g}, with this setting: {setting}."
        + (
            ""
            if at is None
            else f" The floor column gives the FER at {wording.point(at, channel)}."
        )
        + " A ~ marks a confirmed estimate." * (at is not None)
    )


@app.command("list")
@with_options(LinkRequest)
def list_codes(
    link: LinkRequest,
    family: Annotated[
        str | None, typer.Option(help="List only the codes of this family, such as peg.")
    ] = None,
    name: Annotated[
        str | None,
        typer.Option(
            help="List only the codes with a name that matches this pattern, such as 'peg-*'."
        ),
    ] = None,
    max_ebn0: Annotated[
        float | None,
        _number("List only the codes that need at most this Eb/N0, in dB, for the target FER."),
    ] = None,
    max_floor: Annotated[
        float | None,
        _number("List only the codes whose error floor is confirmed and is at most this FER."),
    ] = None,
    target_fer: Annotated[
        float,
        _number("The frame error rate (FER) that the Eb/N0 column is for.", min=1e-12, max=0.5),
    ] = USUAL_FER,
    floor_point: Annotated[
        float | None,
        _number(
            "The point that the floor column is for, on the --axis. The default is the one at "
            "which most codes have an estimate."
        ),
    ] = None,
    setting: Annotated[
        str | None,
        typer.Option(
            metavar="WORDS",
            help="Show the setting whose name contains all of these words, as in 'nms 20'.",
        ),
    ] = None,
    limit: Annotated[
        int | None,
        typer.Option(
            min=0,
            help="The most codes to list, or 0 for all. By default a table stops at "
            f"{TABLE_ROWS:,} codes, and JSON has all of them.",
        ),
    ] = None,
    output: TableOrJson = Format.table,
    db: Db = None,
) -> None:
    """List the stored codes, with the Eb/N0 that each needs and its floor.

    Nothing is measured. The results shown are those of one setting: the one that most codes were
    measured with, among those that agree with any options of the link and the decoder that you
    give.
    """
    scope, asked = reads.Scope(family, name), (setting, target_fer, floor_point, link)
    columns = None
    limits = {
        key: most for key, most in (("ebn0", max_ebn0), ("floor", max_floor)) if most is not None
    }
    with showing_messages(), reading(or_bundled(database(db))) as connection:
        if limits:
            columns = ranking_columns(connection, reads.listed_ids(connection, scope), *asked)
            passing = [
                code_id
                for code_id, own in zip(
                    columns.curves, map(columns.of, columns.curves), strict=True
                )
                if all(own[key] is not None and own[key] <= limits[key] for key in limits)
                and not ("floor" in limits and own["floor_in_doubt"])
                and not ("ebn0" in limits and not own["confirmed"])
            ]
            scope = scope._replace(ids=passing)
        if output == Format.json:
            lines = reads.listing_json(connection, scope, limit or 0)
            columns = columns or ranking_columns(connection, list(lines), *asked)
            whole = (f"{lines[key][:-1]},{json.dumps(columns.of(key))[1:]}" for key in lines)
            print("[" + ",\n".join(whole) + "]")
            return
        codes, total = reads.listing(connection, scope, TABLE_ROWS if limit is None else limit)
        columns = columns or ranking_columns(connection, [code["id"] for code in codes], *asked)
        quoted = {} if family or name or limits else curves.by_name(connection)
    _print(codes, columns)
    if link.given() and not columns.settings:
        say(
            "no code was measured with these options; to measure them, run `catalog evaluate` with "
            "the same options"
        )
    reports.print_curves([point for points in quoted.values() for point in points])
    if len(codes) < total:
        say(f"these are {len(codes):,} of {total:,} codes; --limit 0 lists them all")
