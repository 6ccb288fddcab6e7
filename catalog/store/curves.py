"""Quoted curves: other people's error rates, which are drawn beside our counts but never pooled."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from catalog.base.errors import StoreError
from catalog.store import reads
from catalog.store.connection import Connection, reading
from catalog.store.reads import Row

COLUMNS = ("source", "channel", "modulation", "point", "fer", "ber", "frames", "frame_errors")


def by_name(connection: Connection) -> dict[str, list[Row]]:
    """Return the rows of every quoted curve by its name, in the order of the points."""
    rows = reads.rows(connection, "FROM quoted_curves ORDER BY name, point")
    return {name: list(own) for name, own in groupby(rows, lambda row: row["name"])}


def named(path: Path, names: Sequence[object]) -> dict[str, list[Row]]:
    """Return the quoted curves that have one of these names, unless a code has that name too."""
    if not path.exists():
        return {}
    with reading(path) as connection:
        found = {name: rows for name, rows in by_name(connection).items() if name in names}
        return {name: found[name] for name in found.keys() - reads.names(connection, list(found))}


def _curve_values(rows: Sequence[Row]) -> list[list[object]]:
    return [[row[column] for column in COLUMNS[1:]] for row in rows]


def is_free(connection: Connection, name: str, rows: Sequence[Row] = ()) -> bool:
    """Return whether the name is unused, or is used only by a curve with exactly these rows."""
    held = by_name(connection).get(name, rows)
    return _curve_values(held) == _curve_values(rows) and not reads.ids_by_name(connection, [name])


def name_taken(name: str) -> StoreError:
    return StoreError(f"the name {name!r} already belongs to a code or another curve")


def add(connection: Connection, name: str, code_id: str | None, rows: Sequence[Row]) -> None:
    """Store a quoted curve. Adding the same curve again may attach it to a code."""
    # This loads NumPy, which the commands that only read do without.
    from catalog.store import tables

    if not is_free(connection, name, rows):
        raise name_taken(name)
    code_id = code_id or by_name(connection).get(name, [{}])[0].get("code_id")
    delete(connection, name)
    stored = (*COLUMNS, "esn0")
    cells = [(name, code_id, *(row[column] for column in stored)) for row in rows]
    tables.insert(connection, "quote", ("name", "code_id", *stored), cells)


def delete(connection: Connection, name: str) -> None:
    connection.execute("DELETE FROM _store.quote WHERE name = ?", [name])
