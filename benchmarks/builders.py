"""Time the constructions and the encoders.

This compares PEG with Hu's program, shows how ARG and the encoders scale with the length, and times
the quasi-cyclic builder and PEG at n = 100,000.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import run, show, timed

import catalog

IRREGULAR = {2: 0.5489, 3: 0.2505, 7: 0.1608, 30: 0.0398}
QC = {"degrees": "2:24,3:17,8:7", "d1": 24, "d2": 12, "d3": 26}
LARGE = """
import time, catalog
from catalog.core.cycles import CycleGraph
began = time.perf_counter()
code = catalog.peg(n=100_000, m=50_000, degrees=3)
built = time.perf_counter()
local = CycleGraph(code).local_girths()
print(f"built in {built - began:.1f} s; k = {code.k} and girth {local.min()}", end=" ")
print(f"in {time.perf_counter() - built:.1f} s more")
"""


def beside_hu(executable: Path) -> None:
    rows = []
    for label, shares in (("degree 3", {3: 1.0}), ("irregular", IRREGULAR)):
        with tempfile.TemporaryDirectory() as folder:
            lines = [[len(shares)], shares, shares.values()]
            Path(folder, "degrees").write_text(
                "\n".join(" ".join(map(str, line)) for line in lines)
            )
            flags = [
                "-numM",
                "5000",
                "-numN",
                "10000",
                "-codeName",
                "H",
                "-degFileName",
                "degrees",
                "-q",
            ]
            theirs = run([executable.resolve(), *flags], folder).seconds
        degrees = "+".join(f"{share}x^{degree}" for degree, share in shares.items())
        ours = np.median(
            [
                timed(catalog.peg, n=10_000, m=5000, degrees=degrees, seed=seed)[0]
                for seed in range(3)
            ]
        )
        rows.append([label, theirs, ours, theirs / ours])
    show("PEG at n = 10,000, one thread", ["", "Hu, s", "ours, s", "ratio"], rows)


def growth() -> None:
    lengths = [1000, 2000, 4000, 8000]
    seconds = [timed(catalog.arg, n=n, m=n // 2, degrees=3)[0] for n in lengths]
    show(
        "ARG",
        ["n", "s", "ns / n^2"],
        [[n, s, 1e9 * s / n**2] for n, s in zip(lengths, seconds, strict=True)],
    )

    codes = [
        catalog.peg(n=n, m=n // 2, degrees="0.5x^2+0.5x^4", triangular=True, target_girth=6)
        for n in (1000, 8000, 64000)
    ]
    codes += [catalog.qc(**QC, lifting=size) for size in (36, 288, 2304)]
    rows = []
    for code in codes:
        setup, encoder = timed(catalog.Encoder, code)
        frames = 20_000_000 // code.n
        messages = np.random.default_rng(0).integers(0, 2, (frames, code.k), np.uint8)
        rows.append(
            [
                encoder.method,
                code.n,
                1e9 * setup / code.n,
                1e9 * timed(encoder.encode, messages)[0] / frames / code.n,
            ]
        )
    show("Encoders", ["method", "n", "set-up, ns / bit", "encoding, ns / bit"], rows)

    slowest = [
        [48 * size, max(timed(catalog.qc, **QC, lifting=size, seed=seed)[0] for seed in range(300))]
        for size in (36, 96)
    ]
    show("Quasi-cyclic extension", ["n", "slowest of 300 seeds, s"], slowest)


def large() -> None:
    result = run([sys.executable, "-c", LARGE])
    show("PEG at n = 100,000", ["peak MB", ""], [[result.megabytes, result.output.strip()]])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hu", type=Path, help="the executable of Hu's PEG program")
    hu = parser.parse_args().hu
    catalog.peg(n=10, m=5, degrees=2)
    if hu:
        beside_hu(hu)
    growth()
    large()
