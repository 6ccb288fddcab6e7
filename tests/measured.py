"""A small measured catalog, awkward codes included, for the charts and the dashboard."""

import functools
import tempfile
from pathlib import Path

import numpy as np

import catalog

ODD_NAME = "<b>*odd*</b> :red[x] `y`"


@functools.cache
def _content():
    with tempfile.TemporaryDirectory() as folder:
        db = catalog.open(Path(folder) / "catalog.duckdb")
        for name, code in (
            ("peg", catalog.peg(n=96, m=48, degrees=3)),
            ("random", catalog.random(n=96, m=48, degrees=3)),
            ("field", catalog.peg(n=24, m=12, degrees=2, q=16)),
        ):
            db.add(code, name=name)
            db.distance(name, seconds=0.3)
            db.inefficiency(name, trials=200)
            db.simulate(name, points="1,2,3,4,12", errors=30, max_frames=2000)
        db.simulate("peg", channel="bec", points="0.3,0.4", frames=500)
        db.traps("peg", size=6)
        db.floor("peg", points="5,9", samples=150_000)
        db.floor("field", points=6, samples=1000)
        db.add(catalog.tanner(), name=ODD_NAME, notes="<i>plain</i> **text**")
        db.add(catalog.Code.from_matrix(np.eye(3)), name="trivial")
        db.add(catalog.Code.from_matrix([[0, 0]]), name="uncoded")
        db.distance("uncoded")
        db.simulate("uncoded", points=1, frames=50)
        return db.path.read_bytes()


def write_catalog():
    Path("catalog.duckdb").write_bytes(_content())
    return catalog.open()
