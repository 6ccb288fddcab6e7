"""How long work reports its progress and learns that it should stop."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event

# A kernel's callback. It takes the work done so far, and returns True to ask for an early stop.
Tick = Callable[[int], bool]


class Watcher:
    """A receiver of progress and messages. This base class ignores them."""

    def progress(self, label: str, done: float, total: float | None) -> None:
        pass

    def message(self, text: str) -> None:
        pass


_SILENT = Watcher()
_watcher: ContextVar[Watcher] = ContextVar("watcher", default=_SILENT)
cancellation: ContextVar[Event | None] = ContextVar("cancellation", default=None)
_attempt: ContextVar[str] = ContextVar("attempt", default="")


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """Send progress and messages to this watcher within the block."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def in_attempt(number: int, attempts: int) -> Iterator[None]:
    """Name the attempt in the progress labels from the second on, since each starts from zero."""
    token = _attempt.set(f", attempt {number + 1} of {attempts}" * bool(number))
    if number:
        report(f"starting again{_attempt.get()}", number, attempts)
    try:
        yield
    finally:
        _attempt.reset(token)


def is_watched() -> bool:
    return _watcher.get() is not _SILENT


def report(label: str, done: float, total: float | None) -> None:
    """Send progress to the current watcher."""
    _watcher.get().progress(label, done, total)


def say(text: str) -> None:
    """Send a message to the current watcher."""
    _watcher.get().message(text)


class WorkLimit:
    """A kernel's callback that stops it after so much `work`, in the kernel's own units.

    Unlike a time limit, it always stops at the same place. It raises if the task was cancelled.
    """

    def __init__(self, work: float) -> None:
        self.work, self._tick = work, ticker()

    def __call__(self, done: int) -> bool:
        return self._tick(done)


def ticker(label: str = "", total: int | None = None, seconds: float | None = None) -> Tick:
    """Return a kernel's callback, which reports progress and asks for a stop after `seconds`.

    It raises if the task was cancelled. Being Python code, it is also where Ctrl-C takes effect.
    """
    deadline = None if seconds is None else time.monotonic() + seconds
    cancelled, attempt = cancellation.get(), _attempt.get()

    def tick(done: int) -> bool:
        if cancelled is not None and cancelled.is_set():
            raise CancelledError
        if label:
            report(label + attempt, done, total)
        return deadline is not None and time.monotonic() >= deadline

    return tick
