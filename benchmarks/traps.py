"""Time exhaustive counts of trapping sets on two threads, each from an empty catalog."""

import argparse
import json
import tempfile
from pathlib import Path

from common import CATALOG, run, show, timed

import catalog

THREADS = 2
# The file, the range, and a published count at its corner.
RANGES = [
    ("tanner_155_64.qc", 12, 4, "leafless", 180_885),
    ("PEGReg252x504.alist", 12, 4, "leafless", 32_549),
    ("Margulis2640.1320.3.alist", 14, 4, "leafless", 1320),
    ("ethernet_2048_1723.alist", 8, 8, "fully absorbing", 11_168),
]


def measure(path: Path, size: int, checks: int, kind: str, published: int) -> list[object]:
    options = {"size": size, "checks": checks, "jobs": THREADS}
    seconds, _ = timed(catalog.traps, catalog.read(path), **options, progress=False)
    with tempfile.TemporaryDirectory() as folder:
        run([*CATALOG, "import", path.resolve(), "--name", "x"], folder)
        flags = [f"--{name}={value}" for name, value in options.items()]
        whole = run([*CATALOG, "traps", "x", *flags], folder)
        counts = json.loads(run([*CATALOG, "show", "x", "--format=json"], folder).output)
    (corner,) = (
        line
        for line in counts["trapping_counts"]
        if (line["kind"], line["a"], line["b"], line["complete"]) == (kind, size, checks, True)
    )
    found = [corner["count"], published, seconds, whole.seconds, whole.megabytes]
    return [path.name, f"({size},{checks})", *found]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("matrices", type=Path, help="The folder of the published matrices.")
    folder = parser.parse_args().matrices
    # The first call loads the libraries.
    catalog.traps(catalog.array(p=5), size=4)
    rows = [measure(folder / name, *rest) for name, *rest in RANGES]
    columns = ["file", "range", "count", "published", "function s", "command s", "MB"]
    show("Trapping sets", columns, rows)


if __name__ == "__main__":
    main()
