"""Workers on a Dask cluster, which may die or run another version.

Dask waits for ever in those cases, so every wait here has a limit, on this machine's clock.
"""

import asyncio
import inspect
import logging
import pickle
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, InvalidStateError
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client, KilledWorker

from catalog.base.errors import CatalogError, InputError
from catalog.runs.version import build_name
from catalog.runs.workers import ClusterError, Result, TaskGroup, Workers

CONNECT_SECONDS = 10
# The wait for a scheduler to answer again or a worker to come back. A first import can be as slow.
SILENT_SECONDS = 30
CLOSE_SECONDS = 3
WATCH_SECONDS = 1


def _call_with_timeout(seconds: float, call: Callable[[], Result]) -> Result:
    """Return the call's result, or raise TimeoutError after `seconds`.

    A call that is late is left to a thread that cannot hold up the exit.
    """
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome.result(seconds)


def _task_runner(expected: str) -> Callable[..., tuple[str | None, Any]]:
    """Return the function that runs a pickled task on a worker with the `expected` build.

    A local function is pickled as code, so it runs even where this package is missing.
    """

    def run_task(pickled: bytes | None = None) -> tuple[str | None, Any]:
        """Return what is wrong with this worker and None, or else None and the task's result."""
        try:
            from catalog.measures import MEASURES
            from catalog.runs.version import build_name

            # This shows whether the kernels and the libraries load, too.
            for listing in MEASURES.values():
                listing.load()
        except Exception as error:
            return f"lacks ldpc-catalog {expected} ({type(error).__name__}: {error})", None
        if build_name() != expected:
            return f"has ldpc-catalog {build_name()}, not {expected}", None
        return None, pickled and pickle.loads(pickled)()

    return run_task


async def _fetch(remote: Any, future: Future[Any]) -> None:
    """Pass the result or the error of a Dask future on to a standard one."""
    with suppress(InvalidStateError):
        try:
            result = await remote
        except (Exception, asyncio.CancelledError) as error:
            future.set_exception(error)
        else:
            future.set_result(result)


def _installation_error(worker: str, problem: str) -> ClusterError:
    return ClusterError(f"{worker} {problem}; install the same on every worker, and restart them")


class Cluster(Workers):
    """The workers of a Dask cluster, which is watched for a lost scheduler or lost workers."""

    # A result and the next task take longer to travel than between threads.
    AHEAD = 6

    def __init__(self, client: Client, address: str, count: int) -> None:
        super().__init__(count)
        self._client, self._address, self._run = client, address, _task_runner(build_name())
        self._answered = self._worker_seen = time.monotonic()
        self.closed = threading.Event()

    def check_versions(self) -> None:
        """Refuse the cluster unless every worker has the same build of this package."""
        try:
            answers = _call_with_timeout(SILENT_SECONDS, lambda: self._client.run(self._run))
        except Exception as error:
            cause = str(error) or f"no answer in {SILENT_SECONDS} s"
            raise ClusterError(f"cannot check the workers of {self._address}: {cause}") from None
        for worker, (problem, _) in answers.items():
            if problem:
                raise _installation_error(f"the worker {worker}", problem)
        self._answered = self._worker_seen = time.monotonic()

    def watch(self) -> None:
        """Note when the scheduler last answered and a worker last lived, until `closed` is set.

        A worker is alive while the time of its heartbeat changes, whatever that time is.
        """
        ask, beats = self._client.scheduler_info, set[float]()
        everyone = {"n_workers": -1} if "n_workers" in inspect.signature(ask).parameters else {}
        while not self.closed.wait(WATCH_SECONDS):
            with suppress(Exception):
                described = self._client.sync(self._client.scheduler.identity, **everyone)
                earlier, beats = beats, {one["last_seen"] for one in described["workers"].values()}
                self._answered = time.monotonic()
                if beats - earlier:
                    self._worker_seen = self._answered

    def _lost_scheduler_error(self) -> ClusterError:
        return ClusterError(f"lost the Dask scheduler at {self._address}; finished work is kept")

    def submit(self, task: Callable[[], Result], group: TaskGroup) -> Future[Any]:
        # As bytes, which the scheduler passes on without needing this package.
        pickled = pickle.dumps(task)
        try:
            remote = self._client.submit(self._run, pickled, pure=False)
        except Exception:
            if self._client.status == "running":
                raise
            raise self._lost_scheduler_error() from None
        # Dask's own executor would wait for the scheduler to confirm each cancellation.
        future: Future[Any] = Future()
        future.add_done_callback(lambda _: remote.release())
        self._client.loop.add_callback(_fetch, remote, future)
        return future

    def wait(self, futures: Iterable[Future[Result]]) -> set[Future[Result]]:
        if done := super().wait(futures):
            self._answered = self._worker_seen = time.monotonic()
        elif self._client.status != "running" or time.monotonic() - self._answered > SILENT_SECONDS:
            raise self._lost_scheduler_error()
        elif self._answered - self._worker_seen > SILENT_SECONDS:
            raise ClusterError(
                f"{self._address} has had no live worker for {SILENT_SECONDS} s; finished work is "
                f"kept. Run `dask worker {self._address}`"
            )
        return done

    def result(self, future: Future[Any]) -> Any:
        try:
            problem, result = future.result()
        except KilledWorker:
            raise CatalogError(
                "a task killed every worker that tried it, most likely for lack of memory"
            ) from None
        except (CancelledError, asyncio.CancelledError, OSError):
            raise self._lost_scheduler_error() from None
        if problem:
            raise _installation_error(f"a worker that joined {self._address}", problem)
        return result


@contextmanager
def _quiet_logs() -> Iterator[None]:
    """Silence Dask, which logs a traceback for each failure that is reported here in a line."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


@contextmanager
def _client_of(address: str) -> Iterator[Client]:
    try:
        client = _call_with_timeout(
            2 * CONNECT_SECONDS,
            lambda: Client(address, timeout=CONNECT_SECONDS, set_as_default=False),
        )
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}); start one with `dask scheduler`"
        ) from None
    try:
        yield client
    finally:
        with suppress(Exception):
            _call_with_timeout(2 * CLOSE_SECONDS, lambda: client.close(timeout=CLOSE_SECONDS))


@contextmanager
def connected(address: str, jobs: int | None) -> Iterator[Workers]:
    """Connect to a Dask scheduler, and yield its workers once their versions are checked."""
    with _quiet_logs(), _client_of(address) as client:

        def count_threads() -> int:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
            return sum(client.nthreads().values())

        try:
            count = _call_with_timeout(2 * CONNECT_SECONDS, count_threads)
        except OSError:
            count = 0
        if not count:
            raise InputError(f"{address} has no workers; run `dask worker {address}`")
        cluster = Cluster(client, address, jobs or count)
        cluster.check_versions()
        threading.Thread(target=cluster.watch, daemon=True).start()
        try:
            yield cluster
        finally:
            cluster.closed.set()
