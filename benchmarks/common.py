"""Helpers for the benchmarks. Run each from the project's root, on an otherwise idle machine."""

import csv
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from catalog._kernels import instruction_set
from catalog.cli.terminal import print_table

CATALOG = [sys.executable, "-m", "catalog.cli"]
# A child's peak memory starts from its parent's, so a small process stands between.
LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
status = subprocess.call(sys.argv[1:])
print()
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


class Run(NamedTuple):
    """A finished process's wall time, its peak memory, and all that it printed."""

    seconds: float
    megabytes: float
    output: str


def run(command: Sequence[object], folder: Path | str | None = None, allowed: str = "") -> Run:
    """Run a command in a process of its own and measure it.

    If it fails, exit, unless its output has the `allowed` words.
    """
    launched = [sys.executable, "-S", "-c", LAUNCHER, *map(str, command)]
    process = subprocess.run(
        launched, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    if process.returncode and not (allowed and allowed in process.stdout):
        sys.exit(f"{command[0]} failed:\n{process.stdout}")
    *output, figures = process.stdout.splitlines()
    seconds, kilobytes = map(float, figures.split())
    return Run(seconds, kilobytes / 1024, "\n".join(output))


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
