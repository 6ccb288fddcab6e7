"""Compare the decoders' speed with another checkout's, such as an earlier release."""

import argparse
import json
import sys
from pathlib import Path

import numpy as np
from common import run, show

ROUNDS = 5
# Prints seconds a frame, and the FER. It runs in either checkout, on the public interface alone.
PROGRAM = """
import json, sys, time
import numpy as np
import catalog

task, options = sys.argv[1], json.loads(sys.argv[2])
if task == "field":
    code = catalog.peg(n=168, m=84, q=64, degrees="0.94x^2+0.05x^3+0.01x^4")
    rate = catalog.simulate(code, points=2, frames=12_000, jobs=1, **options).iloc[0]
    print(rate.seconds / rate.frames, rate.fer)
else:
    code, times = catalog.standard("wifi-1944-r1_2"), []
    llrs = np.random.default_rng(0).normal(1, 2**0.5, (512, code.n)).astype(np.float32)
    decoder, given = catalog.Decoder(code, **options), llrs[0] if task == "frame" else llrs
    for _ in range(300 if task == "frame" else 9):
        began = time.perf_counter()
        result = decoder.decode(given)
        times.append((time.perf_counter() - began) / (given.size / code.n))
    print(np.median(times), 1 - result.converged.mean())
"""
LAYERED = {"schedule": "layered", "iterations": 10}
NMS = {"decoder": "nms", **LAYERED}
# By task, the other checkout's options, and what this one tries instead.
CASES = [
    ("frame", NMS, [{}, {"arithmetic": "int8"}]),
    ("batch", NMS, [{}, {"arithmetic": "int16"}, {"arithmetic": "int8"}]),
    ("field", LAYERED, [{}, {"decoder": "ems"}]),
]


def measured(folder: Path, task: str, options: dict[str, object]) -> list[float]:
    output = run([sys.executable, "-c", PROGRAM, task, json.dumps(options)], folder).output
    return [float(figure) for figure in output.split()[-2:]]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="a checkout with its kernels compiled in place")
    other, rows = parser.parse_args().other, []
    for task, common, changes in CASES:
        sides = [(other, common), *((Path.cwd(), common | change) for change in changes)]
        rounds = np.array(
            [[measured(where, task, one) for where, one in sides] for _ in range(ROUNDS)]
        )
        seconds, (its_fer, *fers) = rounds[..., 0], rounds[0, :, 1]
        its, *ours = np.median(seconds, axis=0) * 1e6
        ratios = np.median(seconds[:, :1] / seconds[:, 1:], axis=0)
        for change, own, ratio, fer in zip(changes, ours, ratios, fers, strict=True):
            rows.append([task, " ".join(change.values()), its, own, ratio, its_fer, fer])
    show("Microseconds a frame", ["", "", "its", "ours", "ratio", "its FER", "ours"], rows)
