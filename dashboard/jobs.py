"""Run long work in a process of its own, which belongs to the server and so outlives a reload."""

import json
import os
import shlex
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress

import streamlit as st

from . import source
from .text import literal

POLL_SECONDS = 1
Commands = Sequence[Sequence[str]]


class BackgroundJob:
    """Commands that run in order in a child process, with their progress and output.

    `seconds` is the most time that they should take, if that is known.
    """

    def __init__(self, title: str, commands: Commands, seconds: float | None) -> None:
        self.title, self.commands, self.seconds = title, commands, seconds
        self.label, self.printed, self.was_stopped = "starting", "", False
        self._share, self._began = 0.0, time.monotonic()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.job_process", json.dumps(commands)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"CATALOG_DB": str(source.path())},
            text=True,
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def _listen(self) -> None:
        with self._process:
            for line in self._process.stdout or ():
                with suppress(ValueError):
                    update = json.loads(line)
                    self.label = update.get("label") or self.label
                    self._share = update.get("share", self._share)
                    self.printed += update.get("printed", "")
            self._process.wait()

    @property
    def is_running(self) -> bool:
        return self._listener.is_alive()

    @property
    def has_failed(self) -> bool:
        return bool(self._process.returncode) and not self.was_stopped

    @property
    def share(self) -> float:
        """Return the share of the work that is done, judged by time if `seconds` is known."""
        share = (time.monotonic() - self._began) / self.seconds if self.seconds else self._share
        return min(share, 0.99)

    def stop(self) -> None:
        """Stop the commands as Ctrl-C does, so that finished results are kept."""
        self.was_stopped, self.label = True, "stopping"
        if self._process.stdin:
            self._process.stdin.close()


# Each catalog's latest job, by path. One runs at a time, since it takes all the cores.
_latest: dict[str, BackgroundJob] = {}
_starting = threading.Lock()


def latest() -> BackgroundJob | None:
    return _latest.get(str(source.path()))


def is_busy() -> bool:
    return bool((job := latest()) and job.is_running)


def start(title: str, commands: Commands, seconds: float | None = None) -> None:
    """Start a job, unless one is running or the server is read-only."""
    with _starting:
        if source.may_add() and not is_busy():
            _latest[str(source.path())] = BackgroundJob(title, commands, seconds)


def button(
    label: str, title: str, commands: Commands, seconds: float | None = None, is_main: bool = False
) -> None:
    """Show a button that starts a job. A read-only server shows none."""
    if source.may_add():
        st.button(
            label,
            key=f"start {label} {commands}",
            type="primary" if is_main else "secondary",
            disabled=is_busy(),
            on_click=start,
            args=(title, commands, seconds),
        )


def as_typed(words: Sequence[str]) -> str:
    """Return a command as it would be typed in a shell."""
    return shlex.join(["catalog", *words])


@st.fragment(run_every=POLL_SECONDS)
def _progress(job: BackgroundJob) -> None:
    if not job.is_running:
        st.rerun()
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.progress(job.share, f"**{job.title}**: {literal(job.label)}", width="stretch")
        st.button("Stop", on_click=job.stop, disabled=job.was_stopped, icon=":material/stop:")


def _dismiss() -> None:
    with _starting:
        if not is_busy():
            _latest.pop(str(source.path()), None)


def _outcome(job: BackgroundJob) -> None:
    ending = "failed" if job.has_failed else "done"
    ending = "stopped; what was finished is kept" if job.was_stopped else ending
    with st.expander(f"{job.title}: {ending}", job.has_failed):
        st.code("\n".join(map(as_typed, job.commands)), language=None, wrap_lines=True)
        st.code(job.printed.strip(), language=None)
        st.button("Dismiss", on_click=_dismiss)


def show() -> None:
    """Show the latest job's progress, or its outcome once it has ended."""
    if job := latest():
        (_progress if job.is_running else _outcome)(job)
