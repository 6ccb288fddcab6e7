"""What the benchmarks share. Run each from the project's root, on an otherwise idle machine."""

import csv
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from catalog._kernels import instruction_set
from catalog.cli.terminal import print_table

CATALOG = [sys.executable, "-m", "catalog.cli"]


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def run(command: Sequence[object], folder: Path | str | None = None) -> Run:
    """A whole process: its wall time, its peak memory, and all that it printed."""
    began = time.perf_counter()
    with subprocess.Popen(
        list(map(str, command)),
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command[0]} failed:\n{output}")
    return Run(time.perf_counter() - began, usage.ru_maxrss / 1024, output)


def timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    began = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - began, result


def read_table(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


def show(title: str, columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    cells = [
        [
            f"{cell:,.0f}"
            if isinstance(cell, float) and cell >= 100
            else f"{cell:.3g}"
            if isinstance(cell, float)
            else cell
            for cell in row
        ]
        for row in rows
    ]
    print_table(columns, cells, f"{title} ({instruction_set()})")
    sys.stdout.flush()
