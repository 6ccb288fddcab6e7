"""Compare the speed of simulation with AFF3CT's, and of decoding with the package `ldpc`.

It also measures the gain from a second thread, peak memory, and what extended min-sum loses.
"""

import argparse
import importlib
import math
import re
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from common import CATALOG, run, show, timed
from scipy import sparse

import catalog
from catalog.measures.error_rate.counts import ErrorCounts
from catalog.measures.error_rate.measure import ErrorRateMeasure
from catalog.measures.error_rate.sampling import Budget, Sampling
from catalog.runs.scheduler import run_jobs
from catalog.runs.worker_options import workers_for

SECONDS, ROUNDS = 2, 3
LAYERED = "--dec-type BP_HORIZONTAL_LAYERED --dec-simd INTER --dec-implem"
NMS = [f"{LAYERED} NMS --dec-norm 0.75 -p {bits}" for bits in (32, 16)]
SPA = "--dec-type BP_FLOODING --dec-implem SPA"


class Mode(NamedTuple):
    """One of our decoders, with AFF3CT's modes for it. The fastest of those counts."""

    options: dict[str, Any]
    peers: list[str]

    def __str__(self) -> str:
        return " ".join(map(str, self.options.values()))


TEN = {"schedule": "layered", "iterations": 10}
FLOODING_SPA = Mode(
    {"decoder": "spa", "schedule": "flooding", "iterations": 50}, [f"{SPA} --dec-simd INTRA", SPA]
)
LAYERED_NMS = Mode({"decoder": "nms", "schedule": "layered", "iterations": 50}, NMS)
# AFF3CT's layered min-sum refuses 8 bits, and its layered sum-product has no vector form.
MODES = [
    FLOODING_SPA,
    Mode({"decoder": "spa", **TEN}, ["--dec-type BP_HORIZONTAL_LAYERED --dec-implem SPA"]),
    LAYERED_NMS,
    Mode({"arithmetic": "int8", **TEN}, [*NMS, f"{LAYERED} OMS --dec-off 1 -p 16"]),
]


def ours(code: catalog.Code, point: float, mode: Mode, jobs: int = 1) -> tuple[float, str]:
    options = ErrorRateMeasure.parse({"points": point, **mode.options})
    start, budget = ErrorCounts(options.setting(code), point, 1), Budget(math.inf, seconds=SECONDS)
    with workers_for(jobs) as workers:
        seconds, _ = timed(run_jobs, [sampling := Sampling(code, start, budget)], workers)
    counts = sampling.counts
    return counts.frames / seconds, f"{counts.frame_errors}/{counts.frames}"


def theirs(
    executable: Path, file: Path, code: catalog.Code, point: float, mode: str
) -> tuple[float, str]:
    """Return AFF3CT's frames a second, and its errors and frames as text.

    The time is by its own clock, which leaves out its start-up.
    """
    flags = (
        f"-C LDPC -K {code.k} -N {code.n} -m {point} -M {point} -t 1 -e 1000000 --ter-freq 0 "
        f"--sim-stop-time {SECONDS} --src-type AZCW --enc-type AZCW --chn-implem FAST "
        f"--mdm-implem FAST {mode}"
    )
    output = run([executable, "--dec-h-path", file, *flags.split()]).output
    (line,) = (line for line in output.splitlines() if "||" in line and "#" not in line)
    _, _, frames, _, errors, _, _, megabits, _ = re.split(r"\s*\|+\s*", line.strip())
    return float(megabits) * 1e6 / code.k, f"{errors}/{frames}"


def beside_aff3ct(executable: Path, cases: list[tuple[Path, float]]) -> None:
    rows = []
    for file, point in cases:
        code = catalog.read(file)
        for mode in MODES:
            flags = [f"{peer} -i {mode.options['iterations']}" for peer in mode.peers]
            (peer, its_errors), fastest = max(
                (theirs(executable, file, code, point, one), one) for one in flags
            )
            speed, errors = ours(code, point, mode)
            rounds = [(peer, speed)] + [
                (theirs(executable, file, code, point, fastest)[0], ours(code, point, mode)[0])
                for _ in range(ROUNDS - 1)
            ]
            ratio = float(np.median([own / its for its, own in rounds]))
            rows.append([code.n, point, mode, *np.median(rounds, 0), ratio, its_errors, errors])
    show(
        "Frames a second, one thread",
        ["n", "dB", "", "AFF3CT", "ours", "ratio", "its errors", "ours"],
        rows,
    )


def beside_ldpc(code: catalog.Code, point: float) -> None:
    try:
        ldpc = importlib.import_module("ldpc")
    except ImportError:
        print("\nInstall the package `ldpc` to compare with it.")
        return
    variance = 1 / (2 * code.rate * 10 ** (point / 10))
    llrs = 2 / variance * np.random.default_rng(0).normal(1, math.sqrt(variance), (1500, code.n))
    peer = ldpc.BpDecoder(
        sparse.csr_matrix(code.H),
        error_rate=0.1,
        max_iter=50,
        bp_method="product_sum",
        input_vector_type="received_vector",
    )
    peer_seconds, peer_errors = 0.0, 0
    for frame in llrs:
        peer.update_channel_probs(1 / (1 + np.exp(np.abs(frame))))
        seconds, word = timed(peer.decode, (frame < 0).astype(np.uint8))
        peer_seconds, peer_errors = peer_seconds + seconds, peer_errors + bool(word.any())
    seconds, result = timed(catalog.Decoder(code).decode, llrs)
    row = [
        len(llrs) / peer_seconds,
        len(llrs) / seconds,
        peer_seconds / seconds,
        peer_errors,
        result.words.any(axis=1).sum(),
    ]
    show(
        "Decoding alone, flooding spa, frames a second",
        ["ldpc", "ours", "ratio", "its errors", "ours"],
        [row],
    )


def scaling(code: catalog.Code, point: float) -> None:
    rows = []
    for mode in (FLOODING_SPA, LAYERED_NMS):
        one, two = np.median(
            [[ours(code, point, mode, jobs)[0] for jobs in (1, 2)] for _ in range(3)],
            axis=0,
        )
        rows.append([mode, one, two, two / one])
    show("Threads, frames a second", ["", "one", "two", "ratio"], rows)


def memory() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        run(
            [
                *CATALOG,
                *[
                    "make",
                    "random",
                    "--n",
                    "64800",
                    "--m",
                    "32400",
                    "--degrees",
                    "3",
                    "--name",
                    "random",
                ],
            ],
            folder,
        )
        for name in ("dvbs2-64800-r1_2", "random"):
            line = f"simulate {name} --points 1.2 --seconds 3 --jobs 2"
            peaks = [
                run([*CATALOG, *f"{line} {options}".split()], folder).megabytes
                for options in ("", "--decoder nms", "--arithmetic int8")
            ]
            rows.append([name, *peaks])
    show("Peak MB at n = 64,800, two threads, flooding", ["", "spa", "int16", "int8"], rows)


def field_loss() -> None:
    code, rows = catalog.peg(n=168, m=84, q=64, degrees="0.94x^2+0.05x^3+0.01x^4"), []
    for iterations in (10, 50):
        options = {"schedule": "layered", "iterations": iterations, "errors": 100}
        curves = [
            catalog.simulate(code, decoder=decoder, target_fer=1e-3, **options)
            for decoder in ("spa", "ems")
        ]
        exact, near = (curve.attrs["operating_points"] for curve in curves)
        points = [
            next(row["point"] for row in one if row["target_fer"] == 1e-3) for one in (exact, near)
        ]
        rows.append([iterations, *points, points[1] - points[0]])
    show("GF(64), 1008 bits: dB for a FER of 1e-3", ["iterations", "spa", "ems", "loss"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("short", type=Path, help="MacKay's (1008,504) alist, run at 2.5 dB")
    parser.add_argument("long", type=Path, help="MacKay's (8000,4000) alist, run at 2 dB")
    parser.add_argument("--aff3ct", type=Path, help="the executable of AFF3CT 3.0.2 or later")
    arguments = parser.parse_args()
    if arguments.aff3ct:
        beside_aff3ct(arguments.aff3ct, [(arguments.short, 2.5), (arguments.long, 2.0)])
    beside_ldpc(catalog.read(arguments.short), 2.5)
    scaling(catalog.read(arguments.short), 2.5)
    memory()
    field_loss()
