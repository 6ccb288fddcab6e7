"""Read the views as plain rows. Nothing here loads NumPy, so that quick commands stay quick."""

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from catalog.base.errors import StoreError
from catalog.measures import MEASURES
from catalog.specifications.citations import citation, outer_code
from catalog.store.bundle import index
from catalog.store.locks import Connection

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]

# In place of a code's id, as the owner of a name.
CURVE = "curve"

# The views that describe a code, each with the order of its rows.
DETAILS = {
    "names": "name",
    "degrees": "side DESC, degree",
    "local_girths": "length",
    "cycle_counts": "length",
    "left_hand_girths": "symbols",
    "bounds": "quantity, side, value, method",
    "quoted_curves": "name, point",
    **{view: order for listing in MEASURES.values() for view, order in listing.views.items()},
}


def rows(connection: Connection, query: str, values: Sequence[Any] = ()) -> list[Row]:
    """Return a query's rows, each as a dict by column name."""
    cursor = connection.execute(query, values)
    names = [column[0] for column in cursor.description]
    return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]


def column(connection: Connection, query: str, values: Sequence[Any] = ()) -> list[Any]:
    """Return the first column of a query's rows."""
    return [row[0] for row in connection.execute(query, values).fetchall()]


def among(field: str, ids: Sequence[str]) -> tuple[str, list[str]]:
    """Return an SQL condition that the column `field` is one of `ids`, and its parameters.

    A long list is passed as one JSON text, since DuckDB binds values slowly.
    """
    if 0 < len(ids) <= 16:
        return f"{field} IN ({', '.join('?' * len(ids))})", list(ids)
    return f"{field} IN (SELECT unnest(from_json(?, '[\"VARCHAR\"]')))", [json.dumps(list(ids))]


def ids_by_name(connection: Connection, names: Sequence[str]) -> dict[str, str]:
    """Return the id of each of these names that a stored code has."""
    condition, values = among("name", names)
    return dict(
        connection.execute(f"SELECT name, code_id FROM names WHERE {condition}", values).fetchall()
    )


def name_owners(connection: Connection, names: Sequence[str]) -> dict[str, str]:
    """Return for each of these names that is in use its code's id, or CURVE for a quoted curve."""
    condition, values = among("name", names)
    quoted = column(connection, f"SELECT DISTINCT name FROM _store.quote WHERE {condition}", values)
    return dict.fromkeys(quoted, CURVE) | ids_by_name(connection, names)


def names(connection: Connection, wanted: Sequence[str] | None = None) -> dict[str, Row]:
    """Return the rows of the view `names` by name, sorted: those `wanted`, or else all."""
    condition, values = ("true", []) if wanted is None else among("name", wanted)
    found = rows(connection, f"FROM names WHERE {condition} ORDER BY name", values)
    return {row["name"]: row for row in found}


def all_ids(connection: Connection) -> list[str]:
    return column(connection, "SELECT id FROM codes ORDER BY name")


def stored_ids(connection: Connection, ids: Sequence[str]) -> set[str]:
    """Return those of the ids that are in the catalog."""
    condition, values = among("id", ids)
    return set(column(connection, f"SELECT id FROM _store.code WHERE {condition}", values))


def not_stored(code_id: str) -> StoreError:
    return StoreError(f"the code {code_id} is not in the catalog; add it first")


def codes(connection: Connection, ids: Sequence[str]) -> list[Row]:
    """Return these codes' rows of the view `codes` in the order given, skipping unknown ids."""
    condition, values = among("id", ids)
    found = {row["id"]: row for row in rows(connection, f"FROM codes WHERE {condition}", values)}
    return [found[code_id] for code_id in ids if code_id in found]


def codes_frame(connection: Connection) -> "pd.DataFrame":
    return connection.execute("FROM codes ORDER BY name").df()


def other_names(connection: Connection) -> dict[str, str]:
    """Return by id, for each code with several names, the other ones joined by commas."""
    query = """SELECT code_id, string_agg(names.name, ', ' ORDER BY names.name)
               FROM names ANTI JOIN codes USING (name) GROUP BY code_id"""
    return dict(connection.execute(query).fetchall())


def has_floors(connection: Connection, ids: Sequence[str] | None) -> bool:
    """Return whether any of these codes, or for None any code, has an estimated floor.

    The view `error_floors` takes 30 ms to plan even where it has no rows, and this takes 1 ms.
    """
    condition, values = ("true", []) if ids is None else among("code_id", ids)
    return bool(column(connection, f"SELECT 1 FROM _store.floor WHERE {condition} LIMIT 1", values))


def detail(connection: Connection, view: str, ids: Sequence[str]) -> list[Row]:
    """Return these codes' rows of one of the views in DETAILS."""
    if view == "error_floors" and not has_floors(connection, ids):
        return []
    condition, values = among("code_id", ids)
    return rows(connection, f"FROM {view} WHERE {condition} ORDER BY {DETAILS[view]}", values)


def view_frame(connection: Connection, view: str) -> "pd.DataFrame":
    return connection.execute(f"FROM {view} ORDER BY {DETAILS.get(view, 'ALL')}").df()


def blank_description(code_id: str, colour: int) -> Row:
    """Return a row like `describe`'s, for something drawn like a code but never measured."""
    row = {"id": code_id, "name": None, "family": None, "bits": 0, "rate": 0, "q": 2}
    row |= {"punctured": 0, "repeated": 0, "inefficiency_trials": None, "colour": colour}
    return row | {view: [] for view in [*DETAILS, "sent_weights"]}


def _sent_weights(connection: Connection, code: Row) -> list[Row]:
    """Count the stored codewords by the weight of their transmitted bits, which a channel sees."""
    if not (code["punctured"] or code["repeated"]):
        return [{key: line[key] for key in ("weight", "count")} for line in code["weight_profiles"]]
    query = """SELECT key AS weight, value AS count FROM _store.tally
               WHERE code_id = ? AND kind = 'sent weight' ORDER BY key"""
    return rows(connection, query, [code["id"]])


def describe(connection: Connection, ids: Sequence[str]) -> list[Row]:
    """Return each code's row of `codes`, with its rows of each view in DETAILS under its name."""
    described: dict[str, Row] = {
        row["id"]: row | {view: [] for view in DETAILS} for row in codes(connection, ids)
    }
    for view in DETAILS:
        for row in detail(connection, view, ids):
            described[row.pop("code_id")][view].append(row)
    for code in described.values():
        code["sent_weights"] = _sent_weights(connection, code)
        for row in (code, *code["names"]):
            row["parameters"] = json.loads(row["parameters"])
        cited = (citation(row["family"], row["parameters"]) for row in (code, *code["names"]))
        code["citations"] = list(dict.fromkeys(filter(None, cited)))
        code |= outer_code([code, *code["names"]])
    return list(described.values())


class Scope(NamedTuple):
    """A filter on the codes to list: by family, by a glob pattern for any name, and by id."""

    family: str | None = None
    pattern: str | None = None
    ids: Sequence[str] | None = None


def _listing(scope: Scope) -> tuple[str, list[str]]:
    """Return the FROM and WHERE clauses that select a scope's codes, and their parameters."""
    family, pattern, ids = scope
    condition, values = ("true", []) if ids is None else among("id", ids)
    conditions = [condition]
    if family:
        conditions.append("family = ?")
        values.append(family)
    if pattern:
        conditions.append("id IN (SELECT code_id FROM names WHERE name GLOB ?)")
        values.append(pattern)
    return f"FROM codes WHERE {' AND '.join(conditions)}", values


def listed_ids(connection: Connection, scope: Scope) -> list[str]:
    query, values = _listing(scope)
    return column(connection, f"SELECT id {query}", values)


def listing(connection: Connection, scope: Scope, limit: int) -> tuple[list[Row], int]:
    """Return the first `limit` codes of a scope by name, and how many there are in all.

    A limit of 0 returns all. Each code is under a name that matches the pattern, and one with
    several names has its `other_names`.
    """
    query, values = _listing(scope)
    total = column(connection, f"SELECT count(*) {query}", values)[0]
    listed = rows(connection, f"{query} ORDER BY name LIMIT {int(limit or total)}", values)
    condition, ids = among("code_id", [code["id"] for code in listed])
    query = f"""SELECT code_id, list(name ORDER BY name), list(name) FILTER (name GLOB ?)
                FROM names WHERE {condition} GROUP BY code_id HAVING count(*) > 1"""
    by_id = {code["id"]: code for code in listed}
    for code_id, own, matching in connection.execute(
        query, [scope.pattern or "*", *ids]
    ).fetchall():
        code = by_id[code_id]
        code["name"] = code["name"] if code["name"] in matching else min(matching)
        code["other_names"] = [name for name in own if name != code["name"]]
    return listed, total


def listing_json(connection: Connection, scope: Scope, limit: int) -> dict[str, str]:
    """Return by id the JSON text of the same codes' rows of `codes`."""
    query, values = _listing(scope)
    query = f"SELECT * REPLACE (parameters::JSON AS parameters) {query} ORDER BY name"
    query += f" LIMIT {int(limit)}" if limit else ""
    found = connection.execute(f"SELECT id, to_json(code) FROM ({query}) code", values)
    return dict(found.fetchall())


def lightest_words(connection: Connection, code_id: str, count: int) -> list[Row]:
    query = "FROM codewords WHERE code_id = ? ORDER BY weight, support LIMIT ?"
    return rows(connection, query, [code_id, count])


def worst_set(connection: Connection, code_id: str) -> list[int] | None:
    """Return the variable nodes of the stored trapping set that ranks worst by its size alone.

    A leafless set is preferred, if there is any.
    """
    query = """SELECT support FROM trapping_sets WHERE code_id = ?
               ORDER BY leafless DESC, a + 2 * b, a, support LIMIT 1"""
    return next(iter(column(connection, query, [code_id])), None)


def memos(connection: Connection, topics: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Return the stored memos by topic, then by key. A topic is a code's id or a search's key."""
    condition, values = among("topic", topics)
    found: dict[str, dict[str, Any]] = {topic: {} for topic in topics}
    query = f"SELECT topic, key, value FROM _store.memo WHERE {condition}"
    for topic, key, value in connection.execute(query, values).fetchall():
        found[topic][key] = json.loads(value)
    return found


def memos_about(connection: Connection, code_id: str) -> dict[str, dict[str, Any]]:
    """Return the memos of a code's measures and evaluations, by topic and then by key."""
    query = """SELECT topic, key, value FROM _store.memo
               WHERE ends_with(topic, $1) OR (key = $1 AND topic != $2)"""
    found: dict[str, dict[str, Any]] = {}
    for topic, key, value in connection.execute(query, [code_id, index.TOPIC]).fetchall():
        found.setdefault(topic, {})[key] = json.loads(value)
    return found
