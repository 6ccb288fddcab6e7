"""The display of progress and messages in a terminal, a notebook or a log.

Nothing goes to standard output. A label that starts with "# " describes the whole job, and any
other its current step.
"""

import functools
import html
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

from catalog.base.phrasing import printable
from catalog.base.progress import Watcher, is_watched, watched_by

Function = TypeVar("Function", bound=Callable[..., Any])

# Seconds before progress first appears, so that short work shows none.
DELAY = 1.0


class _MessagePrinter(Watcher):
    """A watcher that prints messages to standard error and ignores progress."""

    def message(self, text: str) -> None:
        print(printable(text), file=sys.stderr, flush=True)

    def close(self) -> None:
        pass


class _ProgressDisplay(_MessagePrinter):
    """A watcher that draws the job's and the step's progress, at most every `INTERVAL` seconds."""

    INTERVAL = 0.2

    def __init__(self) -> None:
        self._due = time.monotonic() + DELAY
        self._heading, self._step = "", ""
        self._shares: dict[bool, float | None] = {}

    def progress(self, label: str, done: float, total: float | None) -> None:
        if is_job := label.startswith("# "):
            self._heading, self._step = f"[{done + 1:g}/{total:g}] {label[2:]}", ""
        else:
            self._step = label
        self._shares[is_job] = min(max(done / total, 0), 1) if total else None
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + self.INTERVAL
            lines = ((self._heading, self._shares.get(True)), (self._step, self._shares.get(False)))
            self.draw([(printable(text), share) for text, share in lines if text])

    def draw(self, lines: list[tuple[str, float | None]]) -> None:
        """Show up to two lines, each a label and the share done, or None if that is unknown."""
        raise NotImplementedError


class _LogDisplay(_ProgressDisplay):
    """Progress as plain lines, for a standard error that is no terminal."""

    INTERVAL = 5.0

    def draw(self, lines: list[tuple[str, float | None]]) -> None:
        share = lines[-1][1] if self._step else None
        self.message(" ".join(text for text, _ in lines) + (f" {share:.0%}" if share else ""))


class _TerminalDisplay(_ProgressDisplay):
    """Progress as Rich's bars, which vanish at the end."""

    _bars: Any = None

    def draw(self, lines: list[tuple[str, float | None]]) -> None:
        if self._bars is None:
            self._start()
        for task, (text, share) in zip(self._tasks, [*lines, ("", None)], strict=False):
            size = {"completed": share or 0, "total": None if share is None else 1}
            self._bars.update(task, description=text, visible=bool(text), **size)

    def _start(self) -> None:
        from rich import progress
        from rich.console import Console

        self._bars = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            refresh_per_second=5,
        )
        self._tasks = [self._bars.add_task("", visible=False) for _ in range(2)]
        self._bars.start()

    def message(self, text: str) -> None:
        if self._bars is None:
            super().message(text)
        else:
            plain = {"markup": False, "highlight": False, "emoji": False, "soft_wrap": True}
            self._bars.console.print(printable(text), **plain)

    def close(self) -> None:
        if self._bars is not None:
            self._bars.stop()


class _NotebookDisplay(_ProgressDisplay):
    """Progress as HTML bars in a Jupyter cell."""

    _handle: Any = None

    def draw(self, lines: list[tuple[str, float | None]]) -> None:
        rows = (
            f"<div><progress {'' if share is None else f'value={share:.3f}'}></progress> "
            f"{html.escape(text)}</div>"
            for text, share in lines
        )
        content = {"text/html": "".join(rows)}
        if self._handle is None:
            display = sys.modules["IPython.display"].display
            self._handle = display(content, raw=True, display_id=True)
        else:
            self._handle.update(content, raw=True)

    def close(self) -> None:
        if self._handle is not None:
            self._handle.update({"text/html": ""}, raw=True)


def _suitable_display() -> _ProgressDisplay:
    shell = sys.modules["IPython"].get_ipython() if "IPython.display" in sys.modules else None
    if hasattr(shell, "kernel"):
        return _NotebookDisplay()
    return _TerminalDisplay() if sys.stderr and sys.stderr.isatty() else _LogDisplay()


@contextmanager
def showing(progress: bool = True) -> Iterator[None]:
    """Show messages, and progress unless it is turned off. A watcher that is already set stays."""
    if is_watched():
        yield
        return
    wanted = progress and os.environ.get("CATALOG_PROGRESS") != "0"
    watcher = _suitable_display() if wanted else _MessagePrinter()
    try:
        with watched_by(watcher):
            yield
    finally:
        watcher.close()


def shown(function: Function) -> Function:
    """Make a public function show its progress, unless it is called with `progress=False`."""

    @functools.wraps(function)
    def call(*arguments: Any, progress: bool = True, **options: Any) -> Any:
        with showing(progress):
            return function(*arguments, **options)

    return cast(Function, call)
