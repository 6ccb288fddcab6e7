"""Real processes, really killed."""

import ctypes
import functools
import lzma
import os
import random
import resource
import signal
import subprocess
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from concurrent.futures._base import _AcquireFutures
from pathlib import Path

import pytest

import catalog
from catalog.base import progress
from catalog.runs.workers import Threads
from catalog.store import connection
from catalog.store.write_buffer import WriteBuffer
from tests.conftest import COMMAND
from tests.store.test_catalog import STORED

RECIPE = """[[code]]
name = "c{seed}"
family = "peg"
n = 96
m = 48
degrees = 3
seed = [1, 2, 3]

[measure]
inefficiency = { trials = 2000 }
simulate = { points = "2,4", errors = 3000, max_frames = %d }
"""
COUNTS = "SELECT * EXCLUDE (seconds) FROM error_rates ORDER BY ALL"


def results(path):
    db = catalog.open(path)
    return [
        db.sql(query)
        for query in (COUNTS, "FROM inefficiencies ORDER BY ALL", "FROM codewords ORDER BY ALL")
    ]


def frames():
    if not Path("catalog.duckdb").exists():
        return {}
    return {(row["code_id"], row["point"]): row["frames"] for row in catalog.open().sql(COUNTS)}


def start(*arguments, **options):
    return subprocess.Popen(
        [*COMMAND, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    )


def wait_for(condition, process):
    while not condition() and process.poll() is None:
        time.sleep(0.1)


@functools.cache
def _results_of(recipe):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "r.toml").write_text(recipe)
        catalog.open(path := Path(folder, "clean.duckdb")).build(Path(folder, "r.toml"))
        return results(path)


@pytest.fixture
def undisturbed():
    """Write the recipe r.toml, and return the results of a build that nothing disturbs."""
    Path("r.toml").write_text(recipe := RECIPE % 400_000)
    return _results_of(recipe)


def test_kills_lose_no_committed_result(undisturbed, cli):
    draw, seen = random.Random(1), {}
    for _ in range(3):
        build = start("build", "r.toml", "--jobs", "1")
        wait_for(lambda seen=seen: frames() != seen, build)
        time.sleep(draw.random())
        seen = frames()
        build.kill()
        build.communicate()
        after = frames()
        assert all(after[point] >= seen[point] for point in seen)
        assert catalog.open().verify() == []
        seen = after
    cli("build r.toml")
    assert results("catalog.duckdb") == undisturbed


def test_two_builds_share_a_file(undisturbed):
    builds = [start("build", "r.toml", "--jobs", jobs) for jobs in "13"]
    errors = [build.communicate()[1] for build in builds]
    assert [build.returncode for build in builds] == [0, 0], errors
    assert results("catalog.duckdb") == undisturbed


def test_a_full_disk_keeps_what_was_committed(cli):
    cli("make tanner --name kept")

    def nearly_full():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    command = start("make", "margulis", "--name", "lost", preexec_fn=nearly_full)
    errors = command.communicate()[1]
    assert (command.returncode, "cannot write" in errors, "Traceback" in errors) == (1, True, False)
    assert [code["name"] for code in cli("list --format json").json] == ["kept"]
    cli("make margulis --name lost")
    cli("verify")


def as_a_user():
    """Root too obeys a file's permissions once it may not override them."""
    if os.geteuid() == 0:
        drop_from_bounding_set, override_permissions = 24, 1
        ctypes.CDLL(None).prctl(drop_from_bounding_set, override_permissions, 0, 0, 0)


@pytest.fixture(params=["shelf/c.duckdb", "shelf"])
def protect(request):
    Path("shelf").mkdir()
    yield lambda: Path(request.param).chmod(0o555)
    Path("shelf").chmod(0o755)


def test_an_unwritable_catalog_is_refused_before_the_work(protect, cli):
    Path("done.toml").write_text(RECIPE % 100)
    Path("more.toml").write_text((RECIPE % 10**12).replace("2,4", "20"))
    cli("build done.toml --db shelf/c.duckdb")
    protect()

    def run(line):
        command = [*COMMAND, *line.split(), "--db", "shelf/c.duckdb"]
        return subprocess.run(
            command, capture_output=True, text=True, timeout=40, preexec_fn=as_a_user
        )

    for line in ("make peg --n 400000 --m 200000 --degrees 3 --name big", "build more.toml"):
        assert "cannot write" in run(line).stderr
    assert "cannot write" in run("distance c1 --method impulse --seconds 600").stderr
    assert run("build done.toml").returncode == 0


def test_an_older_catalog_is_read_where_it_cannot_be_upgraded(protect):
    Path("shelf/c.duckdb").write_bytes(content := lzma.decompress(STORED[0].read_bytes()))
    protect()
    shown = start("show", "peg", "--db", "shelf/c.duckdb", preexec_fn=as_a_user).communicate()[0]
    assert "4 proved" in shown
    assert [path.read_bytes() for path in Path("shelf").iterdir()] == [content]


def read_until(process, words):
    while words not in (line := process.stderr.readline()):
        assert line, f"it ended without saying {words!r}"


def test_a_second_signal_during_a_lock_wait_loses_nothing(cli):
    cli("make peg --n 96 --m 48 --degrees 3 --name x")
    endless = "simulate x --points 3 --errors 1000000000 --seconds 60 --jobs 1"
    run = start(*endless.split())
    wait_for(frames, run)
    with connection.reading(Path("catalog.duckdb")) as held:
        ((committed,),) = held.execute("SELECT frames FROM error_rates").fetchall()
        read_until(run, "is locked by")
        run.terminate()
        read_until(run, "waiting for it")
        run.terminate()
        said = run.communicate()[1]
    assert (run.returncode, "finished results are kept" in said) == (130, False)
    cli(said.split("`")[1].removeprefix("catalog "))
    assert sum(frames().values()) > committed
    cli("verify --deep --seconds 0.1")


def test_ctrl_c_keeps_the_words_found(cli):
    cli("make peg --n 1008 --m 504 --degrees 3 --name x")
    search = start(
        "distance",
        "x",
        "--seconds",
        "600",
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    wait_for(lambda: catalog.open().show("x")["dmin_upper"], search)
    search.send_signal(signal.SIGINT)
    errors = search.communicate()[1]
    assert (search.returncode, "Traceback" in errors) == (130, False)
    cli("verify")


@pytest.mark.parametrize(
    ("family", "options"),
    [
        ("peg", {"n": 200_000, "m": 100_000, "degrees": 3}),
        ("peg", {"n": 200_000, "m": 100_000, "degrees": 3, "look_ahead": True}),
        ("modpeg", {"n": 200_000, "m": 100_000, "degrees": 3}),
        ("arg", {"n": 200_000, "m": 100_000, "degrees": 3}),
        ("ace", {"n": 200_000, "m": 100_000, "degrees": 3, "d_ace": 9, "eta_ace": 9}),
        ("qcgirth", {"m": 300_000, "degrees": "3:6", "lifting": 100_000, "target_girth": 18}),
    ],
)
def test_builders_can_be_interrupted(family, options):
    class Impatient(progress.Watcher):
        def progress(self, label, done, total):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), progress.watched_by(Impatient()):
        getattr(catalog, family)(**options)


@pytest.mark.parametrize("lock", range(1, 13))
def test_an_interrupt_just_after_a_lock_is_taken_leaves_it_free(lock, monkeypatch):
    """A worker would wait for a future's lock for ever, and the command for the worker."""
    taken, held = [], []

    def watch(owner, locks_of):
        enter, leave = owner.__enter__, owner.__exit__

        def entering(one):
            enter(one)
            if threading.get_ident() == threading.main_thread().ident:
                taken.append(one)
                held.append(locks_of(one))
                if len(taken) == lock:
                    signal.raise_signal(signal.SIGINT)

        def leaving(one, *error):
            if threading.get_ident() == threading.main_thread().ident:
                held.remove(locks_of(one))
            leave(one, *error)

        monkeypatch.setattr(owner, "__enter__", entering)
        monkeypatch.setattr(owner, "__exit__", leaving)

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with ThreadPoolExecutor(1) as executor:
        watch(threading.Condition, lambda one: [one])
        watch(_AcquireFutures, lambda one: [future._condition for future in one.futures])
        try:
            with (
                pytest.raises(KeyboardInterrupt),
                Threads(executor, 1).in_order([int] * 9) as results,
            ):
                list(results)
        finally:
            monkeypatch.undo()
            signal.signal(signal.SIGINT, handler)
            # Otherwise a failure would hang the test.
            for condition in (one for locks in held for one in locks):
                condition.release()
    assert not held


def test_no_commit_outlives_its_buffer(monkeypatch):
    """A thread that closes a DuckDB connection while Python exits would abort the process."""
    commit_periodically, before = WriteBuffer._commit_periodically, set(threading.enumerate())

    def lingering(buffer):
        commit_periodically(buffer)
        time.sleep(0.2)

    monkeypatch.setattr(WriteBuffer, "_commit_periodically", lingering)
    with WriteBuffer(Path("catalog.duckdb")):
        assert len(started := set(threading.enumerate()) - before) == 1
    assert not started.pop().is_alive()
