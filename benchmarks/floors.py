"""Check floor estimates against long simulations, against an exact FER, and across seeds.

Each estimate starts from the matrix alone, and runs on two threads.
"""

import argparse
import shlex
from pathlib import Path
from typing import Any

import numpy as np
from common import read_table, show

import catalog

THREADS = 2
MIN_SUM = {"decoder": "nms", "schedule": "layered", "iterations": 20}
MARGULIS = "Margulis2640.1320.3.alist"
# Points near a FER of 1e-12.
DEEP = [
    ("tanner_155_64.qc", 7.8, MIN_SUM),
    ("wimax_576_288_crlf.alist", 6.4, MIN_SUM),
    (MARGULIS, 4.5, {"decoder": "spa"}),
]


def floor(code: catalog.Code, point: float, seconds: float, seed: int = 1, **options: Any) -> Any:
    budget = {"seconds": seconds, "seed": seed, "jobs": THREADS}
    return catalog.floor(code, points=point, **budget, **options, progress=False).iloc[0]


def worst_class(found: Any) -> str:
    shares = found.attrs["floor_shares"]
    return "({a},{b}) {share:.0%}".format(**shares[0]) if shares else "-"


def against_counts(table: Path, matrices: Path, seeds: int) -> None:
    rows = []
    for line in read_table(table):
        words, counted = shlex.split(line["options"]), int(line["errors"]) / int(line["frames"])
        options = {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
        code, point = catalog.read(matrices / line["file"]), float(line["point"])
        for seed in range(1, seeds + 1):
            found = floor(code, point, 30, seed, **options)
            figures = [counted, found.fer, found.fer / counted, found.effective_samples]
            rows.append([line["file"], line["point"], seed, *figures])
    columns = ["file", "point", "seed", "counted", "estimate", "ratio", "effective samples"]
    show("In 30 s, beside long simulations", columns, rows)


def coverage(chance: float = 0.001) -> None:
    code = catalog.peg(n=20, m=14, degrees=3)
    flips = (np.arange(2**code.n)[:, None] >> np.arange(code.n) & 1).astype(np.int8)
    llrs, weights = (1 - 2 * flips) * np.float32(np.log((1 - chance) / chance)), flips.sum(axis=1)
    failing = (catalog.Decoder(code, **MIN_SUM).decode(llrs).posteriors <= 0).any(axis=1)
    exact = float((chance**weights * (1 - chance) ** (code.n - weights))[failing].sum())
    runs = [floor(code, chance, 1, seed, channel="bsc", **MIN_SUM) for seed in range(100)]
    covered = sum(found.fer_low <= exact <= found.fer_high for found in runs)
    mean = float(np.mean([found.fer for found in runs]))
    width = float(np.median([found.fer_high / found.fer_low for found in runs]))
    columns = ["exact", "mean estimate", "covered of 100", "median high over low"]
    show("A (20,6) code on the BSC, 1 s a seed", columns, [[exact, mean, covered, width]])


def by_seed(matrices: Path) -> None:
    rows = []
    for name, point, options in DEEP:
        code = catalog.read(matrices / name)
        runs = [floor(code, point, 60, seed, **options) for seed in range(1, 6)]
        plain = catalog.simulate(code, points=point, seconds=3, jobs=THREADS, **options).iloc[0]
        rates = np.array([found.fer for found in runs])
        effective = float(np.median([found.effective_samples for found in runs]))
        # As many counted errors as effective samples would be as precise.
        seconds = effective / rates.mean() / (plain.frames / 3)
        figures = [rates.max() / rates.min(), effective, seconds / 3.156e7, f"{seconds / 60:.0e}"]
        rows.append([name, point, " ".join(f"{rate:.2e}" for rate in rates), *figures])
    columns = ["file", "dB", "estimates", "spread", "effective samples", "years to count", "gain"]
    show("Five seeds, a minute each", columns, rows)


def by_clip(matrices: Path, seconds: float) -> None:
    code, rows = catalog.read(matrices / MARGULIS), []
    # Without saturation, failures are far rarer and their sets larger.
    for clip, stretch in ((10, 1), (25, 1), (None, 1), (10_000, 4)):
        found = floor(code, 2.8, stretch * seconds, iterations=200, clip=clip)
        figures = [found.fer, found.fer_low, found.fer_high, found.effective_samples]
        rows.append([clip, *figures, found.waterfall_share, worst_class(found)])
    columns = ["clip", "estimate", "low", "high", "effective samples", "waterfall", "worst"]
    show("Margulis, 2.8 dB, 200 iterations of sum-product", columns, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path, help="Counted floors: file, options, point, counts.")
    parser.add_argument("matrices", type=Path, help="The folder of the published matrices.")
    parser.add_argument("--seeds", type=int, default=1, help="For each row of the table.")
    parser.add_argument("--clip-seconds", type=float, default=60, help="For each clip.")
    parser.add_argument("--only", choices=["counts", "coverage", "seeds", "clips"])
    given = parser.parse_args()
    parts = {
        "counts": lambda: against_counts(given.table, given.matrices, given.seeds),
        "coverage": coverage,
        "seeds": lambda: by_seed(given.matrices),
        "clips": lambda: by_clip(given.matrices, given.clip_seconds),
    }
    for name, part in parts.items():
        if given.only in (None, name):
            part()


if __name__ == "__main__":
    main()
