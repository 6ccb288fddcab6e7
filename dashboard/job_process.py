"""The process that runs commands for the dashboard, and reports to it in lines of JSON."""

import json
import os
import signal
import sys
import threading
import time
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from typing import Any, TextIO

from catalog.base.progress import Watcher, watched_by
from catalog.cli import main

# The least seconds between two reports of progress.
INTERVAL = 0.3
# The pages should stay quick while every core is at work.
NICENESS = 5


class _Reporter(Watcher):
    """A watcher that sends a command's progress down the pipe to the dashboard."""

    def __init__(self, pipe: TextIO) -> None:
        self._pipe, self._due = pipe, 0.0
        self._heading, self._share = "", 0.0

    def send(self, **update: Any) -> None:
        print(json.dumps(update), file=self._pipe, flush=True)

    def progress(self, label: str, done: float, total: float | None) -> None:
        if label.startswith("# "):
            self._heading, self._share, label = label[2:], done / (total or 1), ""
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + INTERVAL
            self.send(label=", ".join(filter(None, [self._heading, label])), share=self._share)

    def message(self, text: str) -> None:
        print(text)


def _stop_with_the_server() -> None:
    """Wait until standard input closes, and then stop this process.

    The server's end of that pipe closes when the server ends, and when Stop is pressed.
    """
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)


def _run(commands: list[list[str]], pipe: TextIO) -> int:
    """Run the commands in order until one fails, and return the exit status."""
    for words in commands:
        reporter, printed, sys.argv = _Reporter(pipe), StringIO(), ["catalog", *words]
        try:
            with watched_by(reporter), redirect_stdout(printed), redirect_stderr(printed):
                main()
        except SystemExit as end:
            reporter.send(printed=printed.getvalue())
            if end.code:
                return 1
    return 0


if __name__ == "__main__":
    os.nice(NICENESS)
    threading.Thread(target=_stop_with_the_server, daemon=True).start()
    sys.exit(_run(json.loads(sys.argv[1]), sys.stdout))
