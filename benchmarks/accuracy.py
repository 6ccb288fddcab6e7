"""Compare our error rates with a table of AFF3CT's, and 16-bit min-sum with floating point."""

import argparse
import math
from pathlib import Path

from common import read_table, show

import catalog
from catalog.measures.error_rate.counts import ErrorCounts
from catalog.measures.error_rate.measure import ErrorRateMeasure
from catalog.measures.error_rate.sampling import Budget, Sampling
from catalog.runs.scheduler import run_jobs
from catalog.runs.worker_options import workers_for

ERRORS = 2000
# Points of MacKay's (1008,504) code, with the frames for each; the last is near FER 1e-5.
NARROW_POINTS = {2.0: 100_000, 2.5: 1_000_000, 2.85: 8_000_000}


def count(code: catalog.Code, budget: Budget, **values: object) -> ErrorCounts:
    options = ErrorRateMeasure.parse(values)
    sampling = Sampling(code, ErrorCounts(options.setting(code), options.points[0], 1), budget)
    with workers_for() as workers:
        run_jobs([sampling], workers)
    return sampling.counts


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "table",
        type=Path,
        help="columns: file, channel, point, decoder, schedule, iterations, frames, frame_errors",
    )
    parser.add_argument("matrices", type=Path, help="the folder of the table's files")
    arguments = parser.parse_args()
    table, rows = read_table(arguments.table), []
    for row in table:
        setting = {key: row[key] for key in ("channel", "decoder", "schedule", "iterations")}
        counts = count(
            catalog.read(arguments.matrices / row["file"]),
            Budget(math.inf, ERRORS),
            points=row["point"],
            **setting,
        )
        expected = int(row["frame_errors"]) / int(row["frames"])
        label = [row[key] for key in ("file", "channel", "point", "decoder")]
        rows.append(
            [
                *label,
                counts.setting.arithmetic,
                expected,
                counts.fer,
                counts.frame_errors,
                counts.fer / expected,
            ]
        )
    show(
        "FER",
        ["file", "channel", "point", "decoder", "arithmetic", "AFF3CT", "ours", "errors", "ratio"],
        rows,
    )

    code, rows = catalog.read(arguments.matrices / table[0]["file"]), []
    for point, frames in NARROW_POINTS.items():
        narrow, wide = (
            count(
                code,
                Budget(frames),
                points=point,
                decoder="nms",
                schedule="layered",
                arithmetic=arithmetic,
            )
            for arithmetic in ("int16", "float32")
        )
        rows.append([point, frames, narrow.frame_errors, wide.frame_errors, wide.fer])
    show(
        f"Layered nms on {table[0]['file']}",
        ["dB", "frames", "int16 errors", "float32 errors", "FER"],
        rows,
    )
