"""Check floor estimates against an exact FER, and measure how saturation moves a floor.

Each estimate starts from the matrix alone, and runs on two threads.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from common import show

import catalog

THREADS = 2
MIN_SUM = {"decoder": "nms", "schedule": "layered", "iterations": 20}
MARGULIS = "Margulis2640.1320.3.alist"


def floor(code: catalog.Code, point: float, seconds: float, seed: int = 1, **options: Any) -> Any:
    budget = {"seconds": seconds, "seed": seed, "jobs": THREADS}
    return catalog.floor(code, points=point, **budget, **options, progress=False).iloc[0]


def worst_class(found: Any) -> str:
    shares = found.attrs["floor_shares"]
    return "({a},{b}) {share:.0%}".format(**shares[0]) if shares else "-"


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


def by_clip(matrices: Path, seconds: float) -> None:
    code, rows = catalog.read(matrices / MARGULIS), []
    # Without saturation, failures are far rarer and their sets larger.
    for clip, stretch in ((10, 1), (25, 1), (None, 1), (10_000, 4)):
        found = floor(code, 2.8, stretch * seconds, iterations=200, clip=clip)
        figures = [found.fer, found.fer_low, found.fer_high, found.confirmed]
        rows.append([clip, *figures, found.waterfall_share, worst_class(found)])
    columns = ["clip", "estimate", "low", "high", "confirmed", "waterfall", "worst"]
    show("Margulis, 2.8 dB, 200 iterations of sum-product", columns, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("matrices", type=Path, help="The folder of the published matrices.")
    parser.add_argument("--clip-seconds", type=float, default=60, help="For each clip.")
    parser.add_argument("--only", choices=["coverage", "clips"])
    given = parser.parse_args()
    if given.only != "clips":
        coverage()
    if given.only != "coverage":
        by_clip(given.matrices, given.clip_seconds)


if __name__ == "__main__":
    main()
