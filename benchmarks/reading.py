"""Measure the time and memory of reading large matrices, and of refusing hostile files."""

import bz2
import gzip
import lzma
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from common import run, show

COLUMNS = 7000
READ = "import catalog, sys; catalog.read(sys.argv[1])"
REFUSE = """
import os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
import catalog
try:
    catalog.read(sys.argv[1])
except catalog.InputError as error:
    print(str(error).partition(": ")[2])
else:
    sys.exit("it was read")
"""
# What stands before the rows, between cells, between rows and after them.
FORMS = {"CSV": ("", ",", "\n", "\n"), "MATLAB": ("H = [", " ", ";\n", "];")}


def write_dense(path: Path, form: str, megabytes: float, density: float) -> None:
    start, between, row_end, end = FORMS[form]
    random = np.random.default_rng(0)
    rows = (
        between.join(np.where(random.random(COLUMNS) < density, "1", "0").tolist())
        for _ in range(round(megabytes * 1e6 / (2 * COLUMNS)))
    )
    path.write_text(start + row_end.join(rows) + end)


def large_files(folder: Path) -> None:
    rows = []
    for form, density in (("CSV", 0.001), ("CSV", 0.5), ("MATLAB", 0.001)):
        for megabytes in (25, 50):
            write_dense(folder / "h.txt", form, megabytes, density)
            done = run([sys.executable, "-c", READ, folder / "h.txt"])
            peak = done.megabytes * 2**20 / 1e6
            rows.append([form, density, megabytes, done.seconds, peak, peak / megabytes])
    show("Reading", ["form", "share of ones", "MB", "seconds", "peak MB", "peak / size"], rows)


def hostile_files(folder: Path) -> Iterator[Path]:
    """Write and yield files that must be refused: deep nesting, and archives of 2 GiB unpacked."""
    block = b"0," * (1 << 23)
    contents = {
        "h.gz": gzip.compress(block) * 128,
        "h.bz2": bz2.compress(block) * 128,
        "h.xz": lzma.compress(block, preset=1) * 128,
        "nested.json": b"[" * 10**7,
        "nested.m": b"H = " + b"[" * 10**7 + b"1" + b"]" * 10**7,
    }
    for name, content in contents.items():
        (folder / name).write_bytes(content)
        yield folder / name
    with (
        zipfile.ZipFile(folder / "h.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("h.csv", "w", force_zip64=True) as member,
    ):
        member.writelines([block] * 128)
    yield folder / "h.zip"


def refusals(folder: Path) -> None:
    rows = []
    for path in hostile_files(folder):
        done = run([sys.executable, "-c", REFUSE, path])
        rows.append([path.name, done.seconds, done.megabytes, done.output.strip()])
    show("Refusals under a cap of 1 GB", ["file", "seconds", "peak MiB", "message"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        large_files(Path(temporary))
        refusals(Path(temporary))
