"""Write H for SciPy (.npz) and MATLAB (.mat), together with its field and transmitted columns."""

import io
from typing import Any

import numpy as np

from catalog.base.errors import InputError
from catalog.core.code import Code
from catalog.core.elimination import independent_columns
from catalog.link.encoder import MessageFirstEncoder

# The attributes of a Code that are saved as variables beside the matrix.
METADATA = ("q", "polynomial", "punctured")
# Copies of `punctured` and `sent` for indexing in MATLAB. The originals count from 0, as released.
COUNTED_FROM_ONE = ("punctured_from_1", "sent_from_1")


def _metadata(code: Code) -> dict[str, Any]:
    names = [*METADATA, *["sent"] * (code.order is not None)]
    return {name: np.array(getattr(code, name), np.int64) for name in names}


def write_npz(code: Code, generator: bool = False) -> bytes:
    """Return a file that `scipy.sparse.load_npz` reads. `generator` marks the matrix as G."""
    file, rows = io.BytesIO(), code.rows
    layout = {"format": b"csr", "shape": rows.shape, "_is_array": True}
    layout |= {"generator": True} if generator else {}
    content = {"data": rows.data, "indices": rows.indices, "indptr": rows.indptr}
    np.savez_compressed(file, **layout, **content, **_metadata(code))
    return file.getvalue()


def write_mat(code: Code, generator: bool = False) -> bytes:
    return _mat(code, {"G" if generator else "H": code.columns.astype(float)})


def _message_first_order(code: Code) -> np.ndarray:
    """Return the columns in an order that puts a message's positions first."""
    message = MessageFirstEncoder(code).information_positions
    return np.concatenate([message, np.setdiff1d(np.arange(code.n), message)])


def is_permuted_for_matlab_encoder(code: Code) -> bool:
    return bool((_message_first_order(code) != np.arange(code.n)).any())


def write_for_matlab_encoder(code: Code) -> bytes:
    """Return a .mat file of H as MATLAB's ldpcEncoderConfig takes it.

    That is a sparse logical matrix whose last columns make an invertible square. So the columns are
    permuted and dependent rows dropped, as the variables `permutation` and `checks` record.
    """
    if code.q > 2 or not 0 < code.k < code.n:
        raise InputError("MATLAB's encoder takes only binary codes with 0 < k < n")
    order, rows = _message_first_order(code), np.arange(code.m)
    parity = order[code.k :]
    if len(parity) < code.m:
        rows = independent_columns(code.columns[:, parity].T.tocsr(), code.field)
    sent = np.argsort(order)[code.sent]
    ordered = Code.from_matrix(
        code.rows[rows][:, order], sent=np.sort(sent) if code.order is None else sent
    )
    counted_from_one = {"permutation": order + 1.0, "checks": rows + 1.0}
    return _mat(ordered, {"H": ordered.columns.astype(bool), **counted_from_one})


def _mat(code: Code, variables: dict[str, Any]) -> bytes:
    """Return a .mat file of the variables, and of the code's field and transmitted columns."""
    import scipy.io

    from_one = (np.array(columns) + 1.0 for columns in (code.punctured, code.sent))
    variables = variables | _metadata(code) | dict(zip(COUNTED_FROM_ONE, from_one, strict=True))
    file = io.BytesIO()
    scipy.io.savemat(file, variables, do_compression=True)
    return file.getvalue()
