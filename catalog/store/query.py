"""Run a user's own SQL, which must be one statement that only reads the catalog."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import duckdb

from catalog.base.errors import InputError
from catalog.store.connection import Connection

if TYPE_CHECKING:
    import pandas as pd

# The table functions that a query may call.
TABLE_FUNCTIONS = {
    "duckdb_columns",
    "duckdb_functions",
    "duckdb_tables",
    "duckdb_views",
    "generate_series",
    "histogram",
    "json_each",
    "json_tree",
    "pragma_table_info",
    "pragma_version",
    "range",
    "repeat",
    "unnest",
}
# Also table functions, but ones that can do no harm once files are out of reach.
COMMON_WORDS = {"glob", "summary"}
ONLY_QUERIES = "the catalog is read-only here: only queries such as SELECT are run"
SELECT = duckdb.StatementType.SELECT
_EXPLAIN = re.compile(
    r"""(?:\s|--[^\n]*+|/\*.*?\*/)*+
    (explain\b\s*(?:analy[sz]e\b|\((?:\s*(?:analy[sz]e|format\s+\w+)\s*,?)++\))?)""",
    re.IGNORECASE | re.DOTALL | re.VERBOSE,
)
# Matches the key "type" or "function_name" with its value, any other string, or a brace.
_JSON_TOKEN = re.compile(r'"(type|function_name)":"((?:[^"\\]|\\.)*+)"|"(?:[^"\\]|\\.)*+"|([{}])')


@dataclass(frozen=True)
class QueryResult:
    """The rows of a query. `truncated` is true if more rows were left out."""

    columns: list[str]
    rows: list[tuple[Any, ...]]
    truncated: bool = False

    @property
    def plan(self) -> str | None:
        """Return the query plan as EXPLAIN draws it, or None for the result of another query."""
        if self.columns != ["explain_key", "explain_value"]:
            return None
        return "\n".join(str(text) for _, text in self.rows)

    def as_dicts(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]


def _unique_names(names: list[str]) -> list[str]:
    """Return the column names with any repeats numbered, as in n, n_1."""
    distinct: list[str] = []
    for name in names:
        candidate, copy = name, 0
        while candidate in distinct:
            copy += 1
            candidate = f"{name}_{copy}"
        distinct.append(candidate)
    return distinct


def _refuse_calls(names: Iterable[str]) -> None:
    """Refuse any table function that is not in TABLE_FUNCTIONS.

    Some change settings or write logs, even from within a SELECT.
    """
    for name in sorted(set(names) - TABLE_FUNCTIONS):
        raise InputError(f"a query may read the catalog, but may not call {name}()")


def _table_functions(tree: str) -> Iterator[str]:
    """Yield the names of the table functions that a query's syntax tree, in JSON, calls.

    A long sum nests deeper than a JSON parser recurses, so this walks the tokens.
    """
    objects: list[dict[str, Any]] = [{}]
    for key, text, brace in _JSON_TOKEN.findall(tree):
        if brace == "{":
            objects.append({})
        elif brace == "}":
            closed = objects.pop()
            if closed.get("type") == "TABLE_FUNCTION":
                yield from closed.get("calls", ["an unknown function"])
            if "function_name" in closed:
                objects[-1].setdefault("calls", []).append(closed["function_name"].lower())
        elif key:
            objects[-1][key] = text


def _check_pivot(connection: Connection, sql: str) -> None:
    """Refuse a PIVOT that is not one query, or that names a forbidden table function.

    DuckDB gives no syntax tree for a PIVOT that finds its own columns, so its words are checked.
    """
    encoded = sql.encode()
    ends = [place for place, _ in duckdb.tokenize(sql) if encoded[place : place + 1] == b";"]
    body = encoded[: min(ends, default=len(encoded))].decode()
    if len(ends) > 1 or (ends and encoded[ends[0] + 1 :].strip()):
        raise InputError("give one query, with nothing after its semicolon")
    try:
        # Only a query can stand in brackets after FROM.
        connection.extract_statements(f"FROM (\n{body}\n)")
    except duckdb.ParserException:
        raise InputError(ONLY_QUERIES) from None
    listing = "SELECT function_name FROM duckdb_functions() WHERE function_type LIKE 'table%'"
    functions = {name.lower() for (name,) in connection.execute(listing).fetchall()}
    _refuse_calls(functions.intersection(re.findall("[a-z0-9_]+", sql.lower())) - COMMON_WORDS)


def _check_query(connection: Connection, sql: str) -> None:
    """Refuse anything but one SELECT that calls only the allowed table functions."""
    statements = connection.extract_statements(sql)
    if re.search(r"(?i)\bpivot", sql) and any(one.type != SELECT for one in statements):
        _check_pivot(connection, sql)
        return
    if len(statements) != 1:
        raise InputError(f"give one query, not {len(statements)}")
    if statements[0].type != SELECT:
        raise InputError(ONLY_QUERIES)
    serialized = connection.execute("SELECT json_serialize_sql(?)", [statements[0].query])
    tree = serialized.fetchall()[0][0]
    if not tree.startswith('{"error":false'):
        raise InputError(
            f"this kind of query is not supported: {json.loads(tree)['error_message']}"
        )
    _refuse_calls(_table_functions(tree))


@contextmanager
def _executed(connection: Connection, sql: str, values: Any) -> Iterator[Connection]:
    """Check and execute a query, and yield its cursor.

    A read-only connection could still touch other files, so external access is turned off first.
    """
    sql = sql.encode(errors="replace").decode()
    explain = _EXPLAIN.match(sql)
    try:
        connection.execute("SET enable_external_access = false; SET lock_configuration = true")
        query = sql[explain.end() :] if explain else sql
        _check_query(connection, query)
        yield connection.execute(f"{explain[1]} {query}" if explain else query, values)
    except duckdb.PermissionException:
        raise InputError("a query may read the catalog, but no other file or address") from None
    except duckdb.Error as error:
        raise InputError(str(error).strip()) from None


def run(
    connection: Connection, sql: str, values: Any = None, max_rows: int | None = None
) -> QueryResult:
    """Run a query with the parameters `values`, and return at most `max_rows` of its rows."""
    with _executed(connection, sql, values) as cursor:
        columns = _unique_names([column[0] for column in cursor.description])
        if max_rows is None:
            return QueryResult(columns, cursor.fetchall())
        rows = cursor.fetchmany(max_rows + 1)
        return QueryResult(columns, rows[:max_rows], len(rows) > max_rows)


def frame(connection: Connection, sql: str, values: Any = None) -> "pd.DataFrame":
    """Run a query with the parameters `values`, and return its rows as a DataFrame."""
    with _executed(connection, sql, values) as cursor:
        return cursor.df()
