"""Compare the speed with another checkout's, such as an earlier release.

    simulations  whole simulations in 8 bits, on one thread
    cycles       the girths and cycle counts of long codes
    help         the command `catalog --help`
    design       the candidates that a design judges, on one thread
    distance     the lightest words of long codes: five seeds here, and a longer run there

Rounds alternate between the two checkouts, and a ratio is the median of the rounds' ratios.
"""

import argparse
import re
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from common import CATALOG, run, show

ROUNDS = 5
# Each of these programs runs in either checkout, and prints its figures on its last line.
CODE = """
import sys, time
import catalog

name, *arguments = sys.argv[1:]
code = catalog.read(name, lifting=256) if name.endswith(".txt") else catalog.standard(name)
"""
SIMULATION = """
link = dict(decoder="nms", schedule="layered", iterations=20, arithmetic="int8")
options = dict(points=float(arguments[0]), jobs=1, **link)
stored = catalog.open(arguments[2])
stored.add(code, name="code")
stored.simulate("code", frames=64, seed=2, **options)
began = time.perf_counter()
stored.simulate("code", frames=int(arguments[1]), **options)
seconds = time.perf_counter() - began
print(seconds, stored.show("code")["error_rates"][0]["frame_errors"])
"""
CYCLES = """
from catalog.core.cycles import CycleGraph
from catalog.measures.structure import structure

def timed(method):
    def call(*arguments):
        began, result = time.perf_counter(), method(*arguments)
        times.append(time.perf_counter() - began)
        return result
    return call

times = []
for method in ("__init__", "local_girths", "count_cycles", "left_hand_girths"):
    setattr(CycleGraph, method, timed(getattr(CycleGraph, method)))
counts = structure(code).cycle_counts
print(sum(times), counts[min(counts)])
"""
DISTANCE = """
print(catalog.distance(code, seconds=float(arguments[0]), seed=int(arguments[1]), jobs=2).upper)
"""
FLASH = "flash"
# By code, an Eb/N0 low in the waterfall, and frames for some seconds.
SIMULATIONS = {
    "nr-bg1-z384": (1.1, 25_000),
    "wifi-1944-r5_6": (4.3, 1_500_000),
    FLASH: (3.9, 30_000),
    "wifi-648-r1_2": (3.7, 5_000_000),
}
DESIGN_SECONDS, DESIGN_SEEDS = 60, 3
DISTANCE_SECONDS, ITS_DISTANCE_SECONDS = 10, 60
LONG_CODES = (
    "dvbs2-64800-r1_2 dvbs2-64800-r1_4 dvbs2-64800-r3_4 dvbs2-64800-r9_10 dvbs2x-64800-r11_20 "
    "atsc3-64800-r4_15 atsc3-64800-r8_15 atsc3-64800-r12_15"
)


class Checkouts:
    """The `other` checkout and this one. `flash` is the file of a code with circulants of 256."""

    def __init__(self, other: Path, flash: Path) -> None:
        self.both, self.flash = (other, Path.cwd()), flash.resolve()

    def figures(self, program: str, code: str, arguments: tuple, checkout: Path) -> list[float]:
        """Run a program on a code, with a new catalog's path as its last argument."""
        with tempfile.TemporaryDirectory() as folder:
            given = [self.flash if code == FLASH else code, *arguments, Path(folder, "c.duckdb")]
            output = run([sys.executable, "-c", CODE + program, *given], checkout).output
        return [float(figure) for figure in output.strip().splitlines()[-1].split()]

    def compared(self, measure: Callable[[Path], list[float]]) -> list[float]:
        """Return its seconds, ours and their ratio, and then each further figure of both."""
        rounds = np.array([list(map(measure, self.both)) for _ in range(ROUNDS)])
        seconds = rounds[..., 0]
        ratio = np.median(seconds[:, 0] / seconds[:, 1])
        return [*np.median(seconds, axis=0), ratio, *rounds[0, :, 1:].T.ravel()]

    def simulations(self) -> None:
        rows = []
        for name, case in SIMULATIONS.items():
            rows.append(
                [name, *case, *self.compared(partial(self.figures, SIMULATION, name, case))]
            )
        columns = ["code", "dB", "frames", "its", "ours", "ratio", "its errors", "ours"]
        show("Seconds of a stored simulation", columns, rows)

    def cycles(self) -> None:
        names = ("dvbs2-64800-r1_2", FLASH)
        rows = [[name, *self.compared(partial(self.figures, CYCLES, name, ()))] for name in names]
        columns = ["code", "its", "ours", "ratio", "its shortest cycles", "ours"]
        show("Seconds for girths and cycle counts", columns, rows)

    def help(self) -> None:
        row = self.compared(lambda checkout: [run([*CATALOG, "--help"], checkout).seconds])
        show("Seconds for --help", ["its", "ours", "ratio"], [row])

    def candidates(self, seed: int, checkout: Path) -> tuple[int, float]:
        """Return the candidates of a design, and its seconds."""
        options = f"--beat wifi-648-r1_2 --seconds {DESIGN_SECONDS} --seed {seed} --jobs 1".split()
        # A checkout without this option has no such limits.
        if "--fit" in run([*CATALOG, "design", "--help"], checkout).output:
            options += ["--fit", "any"]
        with tempfile.TemporaryDirectory() as folder:
            options += ["--name", "winner", "--db", str(Path(folder, "c.duckdb"))]
            done = run([*CATALOG, "design", *options], checkout)
        (count,) = re.findall(r"best of ([\d,]+) candidates", done.output)
        return int(count.replace(",", "")), done.seconds

    def design(self) -> None:
        rows = []
        for seed in range(1, DESIGN_SEEDS + 1):
            its, ours = (self.candidates(seed, checkout) for checkout in self.both)
            rows.append([seed, *its, *ours, ours[0] / ours[1] / (its[0] / its[1])])
        columns = ["seed", "its candidates", "s", "ours", "s", "ratio"]
        show("A design against Wi-Fi 648", columns, rows)

    def distance(self) -> None:
        rows, (other, own) = [], self.both
        for name in LONG_CODES.split():
            ours = [
                self.figures(DISTANCE, name, (DISTANCE_SECONDS, seed), own) for seed in range(5)
            ]
            its = self.figures(DISTANCE, name, (ITS_DISTANCE_SECONDS, 1), other)
            rows.append([name, int(its[0]), " ".join(str(int(one[0])) for one in ours)])
            print(*rows[-1], flush=True)
        columns = ["code", f"its in {ITS_DISTANCE_SECONDS} s", f"ours in {DISTANCE_SECONDS} s"]
        show("The lightest word, on two threads", columns, rows)


if __name__ == "__main__":
    parts = ["simulations", "cycles", "help", "design", "distance"]
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=formatter)
    parser.add_argument("other", type=Path, help="a checkout with its kernels compiled in place")
    parser.add_argument("flash", type=Path, help="the shifts of a flash code, for a size of 256")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    given = parser.parse_args()
    for part in given.only:
        getattr(Checkouts(given.other, given.flash), part)()
