"""Real Dask processes on the loopback address, really killed."""

import multiprocessing
import os
import shutil
import signal
import threading
import time
from pathlib import Path

import pytest

import catalog
from tests.runs.test_interruptions import RECIPE, frames, results, start, wait_for

pytest.importorskip("distributed")

ENDLESS = "simulate x --points 3 --frames 1000000000000 --scheduler"
WORKER = """
{prelude}
import asyncio
from distributed import Worker

async def work():
    async with Worker(address, host="127.0.0.1", nthreads=1, dashboard_address=None) as worker:
        ready.send(None)
        await worker.finished()

asyncio.run(work())
"""
WITHOUT_PACKAGE = "import sys; sys.modules['catalog'] = None"
# From outside, a kill could come after a fast machine has finished.
KILLED_AT_WORK = """
import signal
from catalog.measures.error_rate import sampling
sampling.simulate_chunks = lambda *_: signal.raise_signal(signal.SIGKILL)
"""
SCHEDULER = f"""
{WITHOUT_PACKAGE}
import asyncio
from distributed import Scheduler

async def schedule():
    async with Scheduler(host="127.0.0.1", port=0, dashboard_address="127.0.0.1:0") as scheduler:
        ready.send(scheduler.address)
        await scheduler.finished()

asyncio.run(schedule())
"""


# Importing Dask takes a second, so most processes are forked from one that has done only that.
FORKED, FRESH = map(multiprocessing.get_context, ("forkserver", "spawn"))
FORKED.set_forkserver_preload(["distributed"])
SILENCE = "import os; os.dup2(os.open(os.devnull, os.O_WRONLY), 2)"


class Cluster:
    def __init__(self):
        self.processes, self.address = [], None
        self.scheduler, self.address = self.launch(SCHEDULER)

    def launch(self, script, context=FORKED):
        """Run a script in a new process, and return that with what the script sends when ready."""
        heard, ready = context.Pipe(duplex=False)
        names = {"address": self.address, "ready": ready}
        process = context.Process(target=exec, args=(f"{SILENCE}\n{script}", names))
        with heard:
            with ready:
                process.start()
            self.processes.append(process)
            return process, heard.recv()

    def add_worker(self, prelude="", context=FORKED):
        return self.launch(WORKER.format(prelude=prelude), context)[0]


@pytest.fixture
def cluster(cli):
    cli("make peg --n 96 --m 48 --degrees 3 --name x")
    cluster = Cluster()
    yield cluster
    for process in cluster.processes:
        process.kill()
        process.join()


def test_a_build_with_a_killed_worker_equals_the_local_one(cluster, cli):
    Path("r.toml").write_text(RECIPE % 250_000)
    cli("build r.toml --db clean.duckdb")
    doomed, _ = cluster.add_worker(KILLED_AT_WORK), cluster.add_worker()
    build = start("build", "r.toml", "--scheduler", cluster.address)
    errors = build.communicate()[1]
    assert (build.returncode, doomed.exitcode) == (0, -signal.SIGKILL), errors
    assert results("catalog.duckdb") == results("clean.duckdb")


@pytest.mark.parametrize(
    ("victim", "blow", "cause"),
    [
        ("scheduler", signal.SIGKILL, "lost the Dask scheduler"),
        ("scheduler", signal.SIGSTOP, "lost the Dask scheduler"),
        ("worker", signal.SIGKILL, "no live worker"),
        ("worker", signal.SIGSTOP, "no live worker"),
    ],
)
def test_a_lost_cluster_ends_the_command_with_its_counts(
    cluster, cli, monkeypatch, victim, blow, cause
):
    worker, seen = cluster.add_worker(), {}
    monkeypatch.setattr("catalog.runs.cluster.WATCH_SECONDS", 0.25)
    monkeypatch.setattr("catalog.store.write_buffer.MIN_INTERVAL", 0.2)

    def strike():
        while not seen:
            time.sleep(0.2)
            seen.update(frames())
        monkeypatch.setattr("catalog.runs.cluster.SILENT_SECONDS", 3)
        monkeypatch.setattr("catalog.runs.cluster.CLOSE_SECONDS", 1)
        os.kill((worker if victim == "worker" else cluster.scheduler).pid, blow)

    threading.Thread(target=strike, daemon=True).start()
    errors = cli(f"{ENDLESS} {cluster.address}", ok=False).err
    assert (cause in errors, "Traceback" in errors) == (True, False)
    assert sum(frames().values()) >= sum(seen.values()) > 0


def test_unfit_workers_are_named_on_connecting(cluster, cli):
    shutil.copytree(Path(catalog.__file__).parent, "elsewhere/catalog")
    with Path("elsewhere/catalog/base/seeds.py").open("a") as source:
        source.write("DEFAULT_SEED = 2\n")
    other = cluster.add_worker("import sys; sys.path.insert(0, 'elsewhere')")
    assert "has ldpc-catalog" in cli(f"{ENDLESS} {cluster.address}", ok=False).err
    other.kill()
    cluster.add_worker(WITHOUT_PACKAGE)
    assert "lacks ldpc-catalog" in cli(f"{ENDLESS} {cluster.address}", ok=False).err
    assert frames() == {}


def test_an_unfit_worker_that_joins_later_is_named(cluster):
    cluster.add_worker()
    run = start(*ENDLESS.split(), cluster.address)
    wait_for(frames, run)
    cluster.add_worker(WITHOUT_PACKAGE)
    try:
        errors = run.communicate(timeout=60)[1]
    finally:
        run.kill()
    assert ("lacks ldpc-catalog" in errors, "Traceback" in errors) == (True, False), errors


def test_a_workers_clock_does_not_matter(cluster, cli):
    # Dask takes hold of the clock when it is imported.
    cluster.add_worker("import time; true = time.time; time.time = lambda: true() + 3600", FRESH)
    line = "simulate x --points -5 --iterations 4000 --errors 300 --seconds 600 --format json"
    (rate,) = cli(f"{line} --scheduler {cluster.address}").json["error_rates"]
    assert rate["frames"] == 512
    cli(f"traps x --size 6 --scheduler {cluster.address}")
    row = cli(
        f"floor x --points 7 --samples 30000 --format json --scheduler {cluster.address}"
    ).json
    assert row["trapping_ranges"][-1]["a"] == 6
    assert row["error_floors"][0]["fer"] > 0
