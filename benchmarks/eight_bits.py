"""Compare 8-bit decoding with other decoders, at ten layered iterations on one thread.

A peer is an executable, run as `PEER NAME LLRS BITS ITERATIONS`. NAME is a standard code's. LLRS
is a file of int8 frames in steps of 0.5, where positive favours 0. The peer writes a byte for each
decided bit to BITS, and prints its median seconds for decoding them all, or nothing if it lacks
the code. A label may be given several executables, such as two compilers'; the fastest counts.
"""

import argparse
import math
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from common import show

import catalog

ITERATIONS, ROUNDS, PEER_STEP = 10, 5, 0.5
# Speed is taken where no frame converges, so that both sides run every iteration.
HOPELESS_DB = -3
# With the Eb/N0 at which errors are counted.
BATCHES = {"wifi-1944-r1_2": 2.0, "dvbs2-16200-r1_2": 1.6, "dvbs2-64800-r1_2": 1.8}
SINGLES = {"nr-bg1-z384": 1.3}
Peers = dict[str, list[Path]]


def noisy(code: catalog.Code, point: float, bits: int) -> np.ndarray:
    variance, frames = 1 / (2 * code.rate * 10 ** (point / 10)), bits // code.n // 64 * 64
    received = np.random.default_rng(0).normal(1, math.sqrt(variance), (frames, code.n))
    return (received * code.copies * 2 / variance).astype(np.float32)


def in_steps(llrs: np.ndarray, step: float) -> np.ndarray:
    return np.rint(llrs / step).clip(-63, 63).astype(np.int8)


def median_seconds(call: Callable[[], object]) -> float:
    times, end = list[float](), time.perf_counter() + 0.3
    while len(times) < 4 or time.perf_counter() < end:
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return float(np.median(times[1:]))


def theirs(executable: Path, name: str, llrs: np.ndarray) -> tuple[float, np.ndarray] | None:
    with tempfile.TemporaryDirectory() as folder:
        given, decided = Path(folder, "llrs"), Path(folder, "bits")
        in_steps(llrs, PEER_STEP).tofile(given)
        command = [executable, name, given, decided, str(ITERATIONS)]
        if printed := subprocess.run(command, check=True, capture_output=True).stdout:
            return float(printed), np.fromfile(decided, np.uint8).reshape(llrs.shape)
    return None


def our_seconds(decoder: catalog.Decoder, frames: np.ndarray, singly: bool) -> float:
    if singly:
        return median_seconds(lambda: [decoder.decode(frame) for frame in frames])
    result = decoder.decode(frames)
    assert (result.iterations == ITERATIONS).all()
    return median_seconds(partial(decoder.decode, frames, out=result))


def errors(code: catalog.Code, words: np.ndarray) -> str:
    return f"{words[:, : code.k].any(axis=1).sum()}/{len(words)}"


def beside_peers(name: str, point: float, peers: Peers, singly: bool) -> list[list[object]]:
    """Return a row for each peer, with its speed and errors on one code beside ours.

    Rounds alternate between the sides, and a ratio is the median of the rounds' ratios.
    """
    code, rows = catalog.standard(name), list[list[object]]()
    hopeless, counted = noisy(code, HOPELESS_DB, 4_200_000), noisy(code, point, 17_000_000)
    hopeless = hopeless[:16] if singly else hopeless
    for label, executables in peers.items():
        if not (answer := theirs(executables[0], name, counted)):
            continue
        # As the peers do it: srsRAN normalises, and the others take an offset of 0.5.
        options = {"decoder": "nms" if singly else "oms"}
        decoder = catalog.Decoder(
            code,
            schedule="layered",
            iterations=ITERATIONS,
            arithmetic="int8",
            posteriors=False,
            **options,
        )
        frames, times = in_steps(hopeless, decoder.step), []
        for _ in range(ROUNDS):
            answers = [theirs(executable, name, hopeless) for executable in executables]
            times.append(
                (min(one[0] for one in answers if one), our_seconds(decoder, frames, singly))
            )
        each = np.median(times, axis=0) / len(frames)
        speeds = each * 1e6 if singly else code.edges * ITERATIONS / each / 1e9
        ratio = float(np.median([peer / own for peer, own in times]))
        counts = errors(code, answer[1]), errors(code, decoder.decode(counted).words)
        rows.append([name, label, *speeds, ratio, point, *counts])
    return rows


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--batch", action="append", default=[], metavar="LABEL=EXE")
    parser.add_argument("--single", action="append", default=[], metavar="LABEL=EXE")
    arguments = parser.parse_args()
    for title, codes, given in (
        ("BatchDecoder, 1e9 edge updates a second", BATCHES, arguments.batch),
        ("One frame a call, microseconds", SINGLES, arguments.single),
    ):
        peers: Peers = defaultdict(list)
        for label, _, executable in (one.partition("=") for one in given):
            peers[label].append(Path(executable))
        rows = [beside_peers(*case, peers, codes is SINGLES) for case in codes.items()]
        columns = ["code", "peer", "its", "ours", "ratio", "dB", "its errors", "ours"]
        show(title, columns, [row for some in rows for row in some])
