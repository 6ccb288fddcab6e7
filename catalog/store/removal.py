"""Remove and rename codes, names and quoted curves. What is removed is backed up first."""

import re
from pathlib import Path

from catalog.base.errors import StoreError
from catalog.base.phrasing import named
from catalog.core.code import IMPORTED
from catalog.store import curves, location, reads, tables
from catalog.store.connection import Connection, create, writing
from catalog.store.lookup import Match
from catalog.store.writes import name_taken

RowsByTable = dict[str, list[reads.Row]]


def _current_names(connection: Connection, match: Match) -> list[reads.Row]:
    """Return the code's rows of `names`, and refuse a match that no longer holds.

    Another program may have removed or renamed the code since the match was made.
    """
    names = reads.detail(connection, "names", [match.id])
    if not reads.stored_ids(connection, [match.id]):
        raise reads.not_stored(match.id)
    if match.by == "name" and match.name not in [row["name"] for row in names]:
        raise StoreError(f"the code {match.id} no longer has the name {match.name!r}")
    return names


def _rows_of_code(connection: Connection, code_id: str | None) -> RowsByTable:
    return {
        table: reads.rows(connection, f"FROM _store.{table} WHERE {key} = ?", [code_id])
        for table, key in tables.keys_by_table(connection).items()
    }


def _back_up_code(connection: Connection, path: Path, code_id: str) -> Path:
    return _write_backup(_backup_path(path, code_id), _rows_of_code(connection, code_id))


def _backup_path(path: Path, stem: str) -> Path:
    return location.with_ending(path, ".removed") / f"{stem.replace('/', '_')}.duckdb"


def _write_backup(kept: Path, rows: RowsByTable) -> Path:
    """Copy rows as they are, even damaged ones, to a new catalog. An earlier one is renamed."""

    def fill(copy: Connection) -> None:
        for table, own in rows.items():
            tables.insert(copy, table, own[0] if own else (), [tuple(row.values()) for row in own])

    try:
        kept.parent.mkdir(exist_ok=True)
        if kept.exists():
            earlier = location.unused_path(kept)
            if location.log_of(kept).exists():
                location.log_of(kept).rename(location.log_of(earlier))
            kept.rename(earlier)
    except OSError as error:
        raise StoreError(f"nothing was removed: cannot write {kept}: {error.strerror}") from None
    create(kept, fill)
    return kept


def remove(path: Path, match: Match) -> tuple[list[str], Path]:
    """Remove a code with all its results. Return the names that it had, and its backup's path."""
    with writing(path) as connection:
        names = [row["name"] for row in _current_names(connection, match)]
        kept = _back_up_code(connection, path, match.id)
        for table, key in tables.keys_by_table(connection).items():
            connection.execute(f"DELETE FROM _store.{table} WHERE {key} = ?", [match.id])
        # If the code came back, its evaluations and its tuning would otherwise be taken for done.
        query = "DELETE FROM _store.memo WHERE ends_with(topic, $1) OR key = $1"
        connection.execute(query, [match.id])
    return names, kept


def remove_name(path: Path, match: Match) -> tuple[list[str], Path]:
    """Remove one of a code's names. Return those left, and the path of the code's backup."""
    option = named("name_only", True)
    if match.by != "name":
        raise StoreError(f"{option} needs one of the code's names, such as {match.name!r}")
    with writing(path) as connection:
        others = [row for row in _current_names(connection, match) if row["name"] != match.name]
        if not others:
            raise StoreError(
                f"{match.name!r} is the code's only name; rename it, or remove the code without "
                f"{option}"
            )
        kept = _back_up_code(connection, path, match.id)
        connection.execute("DELETE FROM _store.name WHERE name = ?", [match.name])
        # Its family and parameters stay: they still rebuild the matrix.
        successor = min(others, key=lambda row: row["family"] == IMPORTED)
        connection.execute(
            "UPDATE _store.code SET name = ?, notes = ? WHERE id = ? AND name = ?",
            [successor["name"], successor["notes"], match.id, match.name],
        )
    return [row["name"] for row in others], kept


def rename(path: Path, match: Match, new: str) -> None:
    with writing(path) as connection:
        _current_names(connection, match)
        if new == match.name:
            return
        if owner := reads.name_owners(connection, [new]).get(new):
            if owner != match.id:
                raise name_taken(new, owner)
            raise StoreError(
                f"the code already has the name {new!r}; to drop {match.name!r}, remove it with "
                + named("name_only", True)
            )
        for table in ("name", "code"):
            query = f"UPDATE _store.{table} SET name = ? WHERE name = ?"
            connection.execute(query, [new, match.name])


def remove_curve(path: Path, name: str) -> Path:
    """Remove a quoted curve, and return the path of its backup, which holds its code too."""
    with writing(path) as connection:
        own = reads.rows(connection, "FROM _store.quote WHERE name = ?", [name])
        if not own:
            raise StoreError(f"there is no longer a curve named {name!r}")
        # Different names may give one stem, and each command to undo must keep its own file.
        stem = "curve-" + re.sub(r"[^\w-]+", "_", name, flags=re.ASCII)[:100]
        rows = _rows_of_code(connection, own[0]["code_id"]) | {"quote": own}
        kept = _write_backup(location.unused_path(_backup_path(path, stem)), rows)
        curves.delete(connection, name)
    return kept


def rename_curve(path: Path, old: str, new: str) -> None:
    with writing(path) as connection:
        if new != old and not curves.is_free(connection, new):
            raise curves.name_taken(new)
        connection.execute("UPDATE _store.quote SET name = ? WHERE name = ?", [new, old])
