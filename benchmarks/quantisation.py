"""Measure what 8 bits lose to float32 at a FER of 1e-5, and what saturation does to floors."""

import argparse
import math
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
from common import show

import catalog
from catalog._kernels import vector_module
from catalog.runs.worker_options import workers_for

TARGET, ERRORS, SLOPE_DB, FRAMES = 1e-5, 100, 0.25, 2048
RUN = {"schedule": "layered", "iterations": 10}


def failures(decoders: list[catalog.Decoder], point: float, seed: int) -> np.ndarray:
    """Count the frames on which each of two decoders fails, and those on which only one does.

    Both decode the same noise.
    """
    code = decoders[0].code
    variance = 1 / (2 * code.rate * 10 ** (point / 10))
    llrs = (
        vector_module("decoders")
        .Channel(
            "awgn", variance**0.5, np.float32(code.copies * 2 / variance), seed, np.arange(FRAMES)
        )
        .llrs()
    )
    results = [decoder.decode(llrs) for decoder in decoders]
    floats, fixed = (result.words.any(axis=1) | ~result.converged for result in results)
    return np.array([floats.sum(), fixed.sum(), (floats ^ fixed).sum()])


def loss(code: catalog.Code, decoder: str, jobs: int | None) -> list[object]:
    """Return a table's row with the dB that 8 bits lose to float32.

    The loss is the log of the two FERs' ratio at one point, over the slope of the curve just above
    it.
    """
    options = {"decoder": decoder, **RUN}
    count_fixed = partial(catalog.simulate, code, arithmetic="int8", jobs=jobs, **options)
    rates = count_fixed(target_fer=TARGET, errors=20)
    crossings = rates.attrs["operating_points"]
    point = round(next(row["point"] for row in crossings if row["target_fer"] == TARGET), 2)
    decoders = [
        catalog.Decoder(code, arithmetic=arithmetic, posteriors=False, **options)
        for arithmetic in ("float32", "int8")
    ]
    totals, frames = np.zeros(3, int), 0
    tasks = (partial(failures, decoders, point, seed) for seed in count())
    with workers_for(jobs) as workers, workers.in_order(tasks) as results:
        while totals[0] < ERRORS:
            totals, frames = totals + next(results), frames + FRAMES
    floats, fixed, apart = totals.tolist()
    above = count_fixed(points=point - SLOPE_DB, errors=2 * ERRORS).fer[0]
    slope = math.log(above * frames / fixed) / SLOPE_DB
    margin = 1.96 * math.sqrt(apart / floats / fixed) / slope
    return [point, frames, floats, fixed, f"{math.log(fixed / floats) / slope:.3f} ± {margin:.3f}"]


def floors(code: catalog.Code, point: float, seconds: float, jobs: int | None) -> list[object]:
    kinds = [
        {"arithmetic": "float32"},
        {"arithmetic": "int8"},
        {"channel_bits": 5, "message_bits": 5, "posterior_bits": 7, "step": 0.5},
    ]
    run = {"points": point, "decoder": "oms", "seconds": seconds, "jobs": jobs, **RUN}
    rows = [catalog.floor(code, **run | kind).iloc[0] for kind in kinds]
    return [point, *(f"{row.fer:.1e}" + " unconfirmed" * (not row.confirmed) for row in rows)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("regular", type=Path, help="MacKay's (1008,504) alist")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--seconds", type=float, default=20, help="for each floor")
    arguments = parser.parse_args()
    codes = {
        "MacKay 1008": catalog.read(arguments.regular),
        "Wi-Fi 648": catalog.standard("wifi-648-r1_2"),
        "5G (800,400)": catalog.nr(k=400, bits=800),
    }
    for decoder in ("oms", "nms"):
        rows = [[name, *loss(code, decoder, arguments.jobs)] for name, code in codes.items()]
        show(decoder, ["code", "dB", "frames", "float32 errors", "int8 errors", "loss, dB"], rows)
    rows = [
        [name, *floors(code, 5.5, arguments.seconds, arguments.jobs)]
        for name, code in codes.items()
    ]
    show("Floors of oms", ["code", "dB", "float32", "int8", "5/5/7 bits, step 0.5"], rows)
