"""Check that each timed command ends within 1.2 times its --seconds plus 3 s, start-up included.

Each runs on an empty catalog, at 648 and at 64,800 bits. A command that finds its budget too small
must say so within the same limit. It then runs again with the time that it asked for.
"""

import argparse
import re
import sys
import tempfile

from common import CATALOG, run, show

STRETCH, START_UP = 1.2, 3
# A short search for these girths lifts ones:3x12 to about 600 and 45,000 bits.
SIZES = {
    648: {"code": "wifi-648-r1_2", "lifting": 27, "point": 4, "girth": 8},
    64800: {"code": "dvbs2-64800-r1_2", "lifting": 2700, "point": 2, "girth": 12},
}
DECODER = "--decoder nms --schedule layered --iterations 20"
SHAPE = "--n {bits} --m {checks}"
DEGREES = "--degrees 0.5x^2+0.3x^3+0.2x^8"
COMMANDS = {
    "evaluate": "evaluate {code} --target-fer 1e-5",
    "evaluate, best factor": "evaluate {code} --target-fer 1e-9 --factor best",
    "choose": "choose --bits {bits} --rate 1/2 --target-fer 1e-5",
    "design, a rival": "design --name x --beat {code}",
    "design, ebn0": f"design --name x {SHAPE} --objective ebn0 --target-fer 1e-9 {DECODER}",
    "design, floor": f"design --name x {SHAPE} --objective floor --point {{point}} {DECODER}",
    "design, fer": f"design --name x {SHAPE} --objective fer --point 2",
    "design, distance": f"design --name x {SHAPE} --objective distance",
    "design, girth": f"design --name x {SHAPE} --objective girth",
    "design, inefficiency": f"design --name x {SHAPE} --objective inefficiency",
    "optimize schedule": f"optimize schedule --name x {SHAPE} {DEGREES}",
    "optimize schedule, shares": f"optimize schedule --name x {SHAPE} {DEGREES} --vary shares",
    "optimize degrees": f"optimize degrees --name x {SHAPE} {DEGREES}",
    "optimize protograph": "optimize protograph --name x --rows 12 --columns 24 --edges 84 "
    "--lifting {lifting}",
    "optimize lifting": "optimize lifting --name x --base ones:3x12 --target-girth {girth}",
    "tune": "tune {code} --target-fer 1e-4 --schedule layered --iterations 20",
    "simulate": f"simulate {{code}} --target-fer 1e-8 {DECODER}",
    "floor": f"floor {{code}} --points {{point}} {DECODER}",
    "distance": "distance {code}",
    "traps": "traps {code} --size 14 --checks 6",
}
NEEDED = re.compile(r"too short.*?about ([\d,]+) s", re.DOTALL)


def attempt(line: str, budget: float) -> tuple[float, float | None]:
    """Return a command's wall time, and the budget that it asked for if it found this too small."""
    with tempfile.TemporaryDirectory() as folder:
        done = run([*CATALOG, *line.split(), "--seconds", budget], folder, allowed="too short")
    needed = NEEDED.search(done.output)
    return done.seconds, needed and float(needed[1].replace(",", ""))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, nargs="+", default=[3, 10], help="the budgets")
    parser.add_argument("--bits", type=int, nargs="+", default=list(SIZES), choices=list(SIZES))
    parser.add_argument("--only", default="", help="a pattern for the names of the commands")
    parser.add_argument("--longest", type=float, default=600, help="the longest second run")
    given, late = parser.parse_args(), 0
    for bits in given.bits:
        rows = []
        for name in filter(re.compile(given.only).search, COMMANDS):
            line = COMMANDS[name].format(bits=bits, checks=bits // 2, **SIZES[bits])
            budgets = list(given.seconds)
            for budget in budgets:
                seconds, needed = attempt(line, budget)
                if needed and max(budgets) < needed <= given.longest:
                    budgets.append(needed)
                share = seconds / (STRETCH * budget + START_UP)
                late += share > 1
                rows.append([name, budget, seconds, share, needed or "", "LATE" * (share > 1)])
                print(bits, *rows[-1], file=sys.stderr)
        show(f"{bits:,} bits", ["", "budget", "took", "of the limit", "asked for", ""], rows)
    sys.exit(f"{late} runs ended late" if late else 0)
