import warnings
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from scipy import sparse

import catalog
from tests.oracles import small_matrix


@pytest.mark.parametrize("extension", ["alist", "mtx", "npz", "csv"])
@pytest.mark.parametrize("q", [2, 4, 256])
def test_small_codes_round_trip(extension, q):
    for seed in range(100):
        code = catalog.Code.from_matrix(small_matrix(seed, q), q=q)
        with warnings.catch_warnings(action="ignore"):
            catalog.write(code, f"x.{extension.upper()}")
        assert (
            catalog.read(f"x.{extension.upper()}", **({"q": q} if extension == "csv" else {}))
            == code
        ), seed


def test_shift_matrices_round_trip():
    for seed in range(200):
        random = np.random.default_rng(seed)
        rows, columns, size = random.integers([1, 2, 2], [6, 7, 9]).tolist()
        code = catalog.lift(shifts=random.integers(-1, size, (rows, columns)), lifting=size)
        code = catalog.Code.from_matrix(code.H, circulant=size, punctured=range(size * (seed % 2)))
        catalog.write(code, "x.qc")
        assert catalog.read("x.qc") == code, Path("x.qc").read_text()


@pytest.mark.parametrize("extension", ["mtx", "npz", "mat"])
def test_rich_formats_hold_everything_and_open_in_scipy(extension):
    code = catalog.Code.from_matrix(small_matrix(5, 8), q=8, polynomial=13, punctured=[1])
    catalog.write(code, f"x.{extension}")
    assert catalog.read(f"x.{extension}") == code
    load = {
        "mtx": scipy.io.mmread,
        "npz": sparse.load_npz,
        "mat": lambda name: scipy.io.loadmat(name)["H"],
    }
    assert (load[extension](f"x.{extension}").toarray() == code.H.toarray()).all()


def test_an_alist_is_padded_with_columns_first():
    catalog.write(catalog.Code.from_matrix([[1, 1, 0], [0, 1, 0]]), "x.alist")
    assert Path("x.alist").read_text() == "3 2\n2 2\n1 2 0\n2 1\n1 0\n1 2\n0 0\n1 2\n2 0\n"


def test_losses_are_told():
    with pytest.warns(UserWarning, match="puncturing"):
        catalog.write(catalog.Code.from_matrix([[1, 1, 1]], punctured=[0]), "x.alist")
    with pytest.warns(UserWarning, match="--q 4"):
        catalog.write(catalog.tanner(q=4), "x.csv")
    for code, name, message in (
        (catalog.tanner(q=4), "y.qc", "labels"),
        (catalog.peg(n=20, m=10, degrees=3), "y.qc", "circulant"),
        (catalog.tanner(), "y.doc", "extension"),
        (catalog.tanner(), "missing/y.alist", "cannot write"),
    ):
        with pytest.raises(catalog.InputError, match=message):
            catalog.write(code, name)
    assert sorted(path.name for path in Path().iterdir()) == ["x.alist", "x.csv"]
