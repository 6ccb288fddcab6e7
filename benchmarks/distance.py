"""Time the distance search on codes with known weights and counts, and compare with dist-m4ri."""

import argparse
import re
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from common import CATALOG, read_table, run, show

import catalog
from catalog.measures.base import Record, Subject
from catalog.measures.distance.measure import DistanceMeasure
from catalog.measures.distance.record import Distance
from catalog.runs.scheduler import run_jobs
from catalog.runs.worker_options import workers_for

THREADS = 2


class _Reached(Exception):
    """Raised to stop the search once all its goals are met."""


def search(
    code: catalog.Code, goal: dict[str, int], **options: object
) -> tuple[Distance, dict[str, float]]:
    """Search until the goals are met, and return the findings and the time that each goal took."""
    began, when = time.perf_counter(), dict[str, float]()

    class Timed(Subject):
        """A subject that notes when each goal is first met."""

        def add(self, findings: Record) -> None:
            super().add(findings)
            known, weight = self.known(Distance), goal.get("weight", 0)
            met = {
                "weight": bool(known.upper and known.upper <= weight),
                "count": known.profile.get(weight, 0) >= goal.get("count", 0),
                "lower": known.lower >= goal.get("lower", 0),
            }
            for name in goal.keys() - when.keys():
                if met[name]:
                    when[name] = time.perf_counter() - began
            if goal and len(when) == len(goal):
                raise _Reached

    subject = Timed(code)
    with suppress(_Reached), workers_for(THREADS) as workers:
        run_jobs(DistanceMeasure.parse(options).jobs(subject), workers)
    when["end"] = time.perf_counter() - began
    return subject.known(Distance), when


def peer(executable: Path, code: catalog.Code, flags: str) -> tuple[int, int, float]:
    """Run dist-m4ri, and return its lower and upper bounds and its time."""
    with tempfile.TemporaryDirectory() as folder:
        catalog.write(code, Path(folder, "H.mtx"))
        result = run(
            [
                executable.resolve(),
                "debug=0",
                "finH=H.mtx",
                f"threads={THREADS}",
                "seed=1",
                *flags.split(),
            ],
            folder,
        )
    lower, upper = re.findall(r"^(\d+) (\d+)", result.output, re.MULTILINE)[-1]
    return int(lower), int(upper), result.seconds


def beside_peer(executable: Path, codes: dict[str, catalog.Code], seconds: float) -> None:
    rows = []
    for name, code in codes.items():
        found = peer(executable, code, f"method=1 steps=1000000000 timeout={seconds}")[1]
        proved = peer(executable, code, f"method=2 smax=0 timeout={seconds}")[0]
        ours = search(code, {}, seconds=seconds)[0]
        rows.append([name, found, ours.upper, proved, ours.lower])
    title = f"{seconds:g} s on {THREADS} threads: dist-m4ri for each side, ours for both"
    show(title, ["file", "its weight", "ours", "its bound", "ours"], rows)


def race(executable: Path, name: str, code: catalog.Code, bound: int) -> list[object]:
    seconds = peer(executable, code, f"method=2 smax=0 wmax={bound - 1} timeout=3600")[2]
    ours = search(code, {"lower": bound}, method="exact", seconds=3600)[1]["lower"]
    return [name, bound, seconds, ours, seconds / ours]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path, help="columns: file, lightest, words")
    parser.add_argument("matrices", type=Path, help="the folder of the table's files")
    parser.add_argument("--dist-m4ri", type=Path, help="the executable of dist-m4ri")
    parser.add_argument("--seconds", type=float, default=3, help="for each side by side run")
    parser.add_argument(
        "--race",
        action="append",
        default=[],
        metavar="FILE:BOUND",
        help="time both to prove this bound",
    )
    parser.add_argument(
        "--close",
        action="append",
        default=[],
        metavar="FILE",
        help="time our proof of this distance",
    )
    arguments = parser.parse_args()
    table = read_table(arguments.table)
    codes = {row["file"]: catalog.read(arguments.matrices / row["file"]) for row in table}

    rows: list[list[object]] = []
    for row in table:
        goal = {"weight": int(row["lightest"]), "count": int(row["words"])}
        when = search(codes[row["file"]], goal, seconds=60)[1]
        rows.append(
            [
                row["file"],
                goal["weight"],
                when.get("weight", "missed"),
                goal["count"],
                when.get("count", "missed"),
            ]
        )
    show("Method auto", ["file", "weight", "s", "count", "s"], rows)

    rows = []
    for name in arguments.close:
        known, when = search(codes[name], {}, seconds=60, method="exact")
        count = known.profile.get(known.lower, 0)
        rows.append(
            [name, known.lower, known.upper, count, known.complete_to >= known.lower, when["end"]]
        )
    show("Method exact, within 60 s", ["file", "lower", "upper", "count", "complete", "s"], rows)

    if arguments.dist_m4ri:
        beside_peer(arguments.dist_m4ri, codes, arguments.seconds)
        races = (entry.rpartition(":") for entry in arguments.race)
        rows = [
            race(arguments.dist_m4ri, name, codes[name], int(bound)) for name, _, bound in races
        ]
        show("Time to a proved bound", ["file", "bound", "dist-m4ri, s", "ours, s", "ratio"], rows)

    with tempfile.TemporaryDirectory() as folder:
        run(
            [
                *CATALOG,
                *["make", "peg", "--n", "10000", "--m", "5000", "--degrees", "3", "--name", "x"],
            ],
            folder,
        )
        result = run([*CATALOG, *["distance", "x", "--seconds", "6"]], folder)
    show("n = 10,000, --seconds 6", ["s", "peak MB"], [result[:2]])
