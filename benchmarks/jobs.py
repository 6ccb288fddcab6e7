"""Measure how much of a command's processor time is in the kernels, and what a second thread adds.

It samples with Linux's `perf`. Start-up and DuckDB count as time outside the kernels. The commands
stop after a time, so the gain of two threads is the ratio of the seconds that the kernels got.
"""

import argparse
import re
import tempfile

from common import CATALOG, run, show

SAMPLES_A_SECOND = 500
COMMANDS = {
    "design": "design --name better --beat wifi-648-r1_2 --fit any",
    "choose": "choose --bits 2000 --rate 3/4 --target-fer 1e-9",
    "floor": "floor wifi-1944-r3_4 --points 5 --decoder nms --schedule layered --iterations 20",
}


def sampled(command: str, seconds: float, jobs: int) -> tuple[float, float, float]:
    """Return a command's wall time, its processor time, and the part of that in the kernels."""
    with tempfile.TemporaryDirectory() as folder:
        record = ["perf", "record", "--quiet", "--event", "cpu-clock", "--freq", SAMPLES_A_SECOND]
        limits = ["--seconds", seconds, "--jobs", jobs]
        wall = run(
            [*record, "--output", "samples", *CATALOG, *command.split(), *limits], folder
        ).seconds
        report = ["perf", "report", "--stdio", "--verbose", "--sort", "dso", "--show-nr-samples"]
        table = run([*report, "--input", "samples"], folder).output
    lines = re.findall(r"^ *[\d.]+% +(\d+) +(\S+)", table, re.MULTILINE)
    whole = sum(int(count) for count, _ in lines)
    in_kernels = sum(int(count) for count, library in lines if "/catalog/_kernels/" in library)
    return wall, whole / SAMPLES_A_SECOND, in_kernels / SAMPLES_A_SECOND


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=120, help="for each run")
    parser.add_argument("--only", nargs="+", choices=list(COMMANDS), default=list(COMMANDS))
    given, rows = parser.parse_args(), []
    for name in given.only:
        one, two = (sampled(COMMANDS[name], given.seconds, jobs) for jobs in (1, 2))
        shares = [f"{in_kernels / whole:.1%}" for _, whole, in_kernels in (one, two)]
        rows.append([name, one[0], two[0], *shares, two[2] / two[0] / (one[2] / one[0])])
    columns = ["command", "s, one thread", "two", "in kernels, one", "two", "gain of two"]
    show("Processor time", columns, rows)
