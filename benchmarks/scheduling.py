"""Measure how busy two workers are on 200 small codes, and how soon a finished build returns."""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

from common import CATALOG, run, show, timed
from distributed import Client, LocalCluster, get_task_stream

import catalog
from catalog.cli import tune_process
from catalog.runs.build import build
from catalog.runs.recipe import load_recipe
from catalog.runs.worker_options import workers_for
from catalog.runs.workers import Threads, Workers

WORKERS = 2
REPEATS = 5
RECIPE = f"""
[[code]]
name = "{{family}}-96-s{{seed}}"
family = ["peg", "mackay"]
n = 96
m = 48
degrees = 3
seed = {list(range(50))}

[[code]]
name = "{{family}}-204-s{{seed}}"
family = ["peg", "mackay"]
n = 204
m = 102
degrees = 3
seed = {list(range(50))}

[measure]
distance = {{ seconds = 0.1 }}
inefficiency = {{ trials = 1000 }}
ace = true
simulate = {{ points = "1:1:4", errors = 100, max_frames = 50000 }}
"""
COUNTS = ["SELECT * EXCLUDE (seconds) FROM error_rates", "FROM inefficiencies", "FROM ace_spectra"]


class TimedThreads(ThreadPoolExecutor):
    """A thread pool that notes each task's wall and processor time."""

    def __init__(self) -> None:
        super().__init__(WORKERS)
        self.times: list[tuple[float, float]] = []

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Future[Any]:
        def task() -> Any:
            wall, processor = time.perf_counter(), time.thread_time()
            try:
                return function(*arguments)
            finally:
                self.times.append((time.perf_counter() - wall, time.thread_time() - processor))

        return super().submit(task)


def whole_build(recipe: Path, path: Path, workers: Workers) -> None:
    summary = build(load_recipe(str(recipe)), path, workers)
    assert (summary.added, summary.failures) == (200, [])


def on_threads(recipe: Path, path: Path) -> tuple[float, float, float]:
    """Build on threads, and return the wall time and the workers' task and processor times."""
    with TimedThreads() as threads:
        seconds, _ = timed(whole_build, recipe, path, Threads(threads, WORKERS))
    return seconds, *map(sum, zip(*threads.times, strict=True))


def on_dask(recipe: Path, path: Path) -> tuple[float, float, float]:
    """Return the times of `on_threads` for a Dask cluster of local processes."""
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=WORKERS, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
        workers_for(scheduler=cluster.scheduler_address) as workers,
        get_task_stream(client) as stream,
    ):
        before = sum(client.run(time.process_time).values())
        seconds, _ = timed(whole_build, recipe, path, workers)
        processor = sum(client.run(time.process_time).values()) - before
    spans = (span for task in stream.data for span in task["startstops"])
    busy = sum(span["stop"] - span["start"] for span in spans if span["action"] == "compute")
    return seconds, busy, processor


def many_codes(folder: Path) -> None:
    recipe, rows, counts = folder / "many.toml", [], []
    recipe.write_text(RECIPE)
    for label, measure in (("threads", on_threads), ("Dask", on_dask)):
        seconds, *times = measure(recipe, path := folder / f"{label}.duckdb")
        rows.append([label, seconds, *(f"{one / (WORKERS * seconds):.1%}" for one in times)])
        counts.append([catalog.open(path).sql(f"{query} ORDER BY ALL") for query in COUNTS])
    assert counts[0] == counts[1]
    columns = ["", "s", "in a task", "on a processor"]
    show(f"200 small codes, all measures, {WORKERS} workers", columns, rows)


def starter(folder: Path) -> None:
    first = run([*CATALOG, "build"], folder)
    again = statistics.median(run([*CATALOG, "build"], folder).seconds for _ in range(REPEATS))
    rows = [[first.seconds, first.megabytes, again]]
    show("The starter recipe, start-up included", ["s", "MB", "finished, median s"], rows)


if __name__ == "__main__":
    parts = {"many": many_codes, "starter": starter}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    tune_process()
    for benchmark in [parts[only]] if only else parts.values():
        with tempfile.TemporaryDirectory() as scratch:
            benchmark(Path(scratch))
