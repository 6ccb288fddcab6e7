"""Run the dashboard's SQL in a process of its own, with limits on time, memory and rows."""

import json
import resource
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from catalog.base.errors import CatalogError, InputError
from catalog.base.json_text import as_json
from catalog.store import query
from catalog.store.connection import reading

MAX_SECONDS = 10
MAX_ROWS = 10_000
MAX_RESULT_BYTES = 20 << 20
QUERY_MEMORY = "512MB"
# DuckDB does not count every allocation, so the process has a hard limit too.
PROCESS_BYTES = 3 << 29
LOCK_PATIENCE = 4


def run(path: Path, sql: str, seconds: float = MAX_SECONDS) -> query.QueryResult:
    """Run a query in a child process. Any failure or exceeded limit raises InputError."""
    command = [sys.executable, "-P", "-m", "catalog.store.sandbox", str(path.absolute())]
    try:
        process = subprocess.run(
            command, input=json.dumps(sql), capture_output=True, text=True, timeout=seconds
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"the query was stopped after {seconds:g} s; narrow it down") from None
    if process.returncode:
        raise InputError("the query was stopped, most likely for its use of memory; narrow it down")
    answer = json.loads(process.stdout)
    if "error" in answer:
        raise InputError(answer["error"])
    return query.QueryResult(
        answer["columns"], list(map(tuple, answer["rows"])), answer["truncated"]
    )


def _answer(path: Path, sql: str) -> str:
    """Run the query in this process, the child, and return its result or its error as JSON."""
    try:
        with reading(path, LOCK_PATIENCE) as connection:
            connection.execute(
                f"""SET memory_limit = '{QUERY_MEMORY}'; SET threads = 1; SET temp_directory = '';
                    SET enable_progress_bar = false"""
            )
            with suppress(ValueError):
                resource.setrlimit(resource.RLIMIT_DATA, (PROCESS_BYTES, PROCESS_BYTES))
            answer = as_json(vars(query.run(connection, sql, max_rows=MAX_ROWS)))
        if len(answer) > MAX_RESULT_BYTES:
            raise InputError(f"the result is over {MAX_RESULT_BYTES >> 20} MB; select less")
    except CatalogError as error:
        return as_json({"error": str(error)})
    return answer


if __name__ == "__main__":
    print(_answer(Path(sys.argv[1]), json.load(sys.stdin)))
