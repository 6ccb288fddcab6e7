"""Measure the processor time that `optimize lifting` needs to reach published lifting sizes.

It runs on one thread.
"""

import argparse
import json
import resource
import statistics
import tempfile
from pathlib import Path

from common import CATALOG, read_table, run, show

# By rows and girth, the most columns.
REACH = {(3, 8): 9, (3, 10): 10, (3, 12): 8, (4, 10): 8}


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def search(base: str, girth: int, target: int, seed: int, seconds: float) -> tuple[int, float]:
    """Run one search, and return the lifting size and the whole command's processor time."""
    options = {"base": base, "target-girth": girth, "target": target, "seed": seed}
    options |= {"seconds": seconds, "jobs": 1, "name": "x"}
    with tempfile.TemporaryDirectory() as folder:
        began = children_seconds()
        run([*CATALOG, "optimize", "lifting", *(f"--{k}={v}" for k, v in options.items())], folder)
        spent = children_seconds() - began
        query = [*CATALOG, "sql", "SELECT circulant FROM codes", "--format=json"]
        return json.loads(run(query, folder).output)[0]["circulant"], spent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path, help="A TSV with rows, columns, girth and lifting.")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=60, help="The limit on each search.")
    given, results = parser.parse_args(), []
    for line in read_table(given.table):
        rows, columns, girth, published = (
            int(line[key]) for key in ("rows", "columns", "girth", "lifting")
        )
        if columns <= REACH.get((rows, girth), 0):
            base, seeds = f"ones:{rows}x{columns}", range(1, given.seeds + 1)
            runs = [search(base, girth, published, seed, given.seconds) for seed in seeds]
            sizes, times = zip(*runs, strict=True)
            spread = [min(sizes), max(sizes), statistics.median(times), max(times)]
            results.append([base, girth, published, *spread])
    titles = ["base", "girth", "published", "best", "worst", "median s", "most s"]
    show("Smallest liftings", titles, results)


if __name__ == "__main__":
    main()
