"""Users' own SQL: one statement that only reads the catalog."""

from dataclasses import dataclass
from typing import Any

import duckdb

from catalog.errors import InputError
from catalog.store.connection import Connection


@dataclass(frozen=True)
class Result:
    columns: list[str]
    rows: list[tuple[Any, ...]]
    truncated: bool = False

    def as_dicts(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]


def _distinct(names: list[str]) -> list[str]:
    distinct: list[str] = []
    for name in names:
        candidate, copy = name, 0
        while candidate in distinct:
            copy += 1
            candidate = f"{name}_{copy}"
        distinct.append(candidate)
    return distinct


def run(
    connection: Connection, sql: str, values: Any = None, max_rows: int | None = None
) -> Result:
    """A read-only connection could still touch other files, so that is turned off first."""
    try:
        connection.execute("SET enable_external_access = false; SET lock_configuration = true")
        statements = connection.extract_statements(sql.encode(errors="replace").decode())
        if len(statements) != 1:
            raise InputError(f"give one query, not {len(statements)}")
        if statements[0].type not in (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN):
            raise InputError("the catalog is read-only here: only queries such as SELECT are run")
        cursor = connection.execute(statements[0], values)
        columns = _distinct([column[0] for column in cursor.description])
        if max_rows is None:
            return Result(columns, cursor.fetchall())
        rows = cursor.fetchmany(max_rows + 1)
        return Result(columns, rows[:max_rows], len(rows) > max_rows)
    except duckdb.PermissionException:
        raise InputError("a query may read the catalog, but no other file or address") from None
    except duckdb.Error as error:
        raise InputError(str(error).strip()) from None
