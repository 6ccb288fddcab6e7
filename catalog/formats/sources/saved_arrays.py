"""Arrays that NumPy, SciPy and MATLAB save: .npy, .npz, and .mat of versions 4 to 7.3."""

import io
import struct
import subprocess
import sys
import warnings
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from catalog.base import limits
from catalog.base.errors import InputError
from catalog.core.sparse import sound_entries
from catalog.formats.arrays import COUNTED_FROM_ONE, METADATA
from catalog.formats.reading import FileMatrix, ReadOptions
from catalog.formats.sources.archives import ZIP_MARKS, check_unpacked
from catalog.formats.sources.variables import Variable, choose, dimensions_of, with_note

NPY_MARK = b"\x93NUMPY"
# The time limit of the process that reads a .mat file.
MAT_SECONDS = 120
_MAT_HEADER = 128
_COMPRESSED_ELEMENT = 15


def is_mat(data: bytes) -> bool:
    has_version = data[124:_MAT_HEADER] in (b"\0\1IM", b"\1\0MI", b"\0\2IM")
    return has_version or (data[:7] == b"MATLAB " and b"MAT-file" in data[:20]) or _is_mat4(data)


def _is_mat4(data: bytes) -> bool:
    """Return whether the data starts as a version 4 .mat file does.

    That version has no magic number. It starts with a type, two sizes, a flag and a name.
    """
    for order, machine in (("<", 0), (">", 1)) if len(data) > 21 else ():
        kind, rows, columns, imaginary, length = struct.unpack_from(order + "5I", data)
        is_type = kind // 100 == 10 * machine and kind // 10 % 10 < 6 and kind % 10 < 3
        if is_type and imaginary < 2 and 1 < length < 256 and max(rows, columns) < 2**31:
            name = data[20 : 20 + length]
            if name[-1:] == b"\0" and name[:-1].decode("latin-1").isidentifier():
                return True
    return False


def read_npz(data: bytes, options: ReadOptions) -> FileMatrix:
    if not data.startswith((NPY_MARK, *ZIP_MARKS)):
        raise InputError("it does not start with the mark of an .npz file")
    try:
        with warnings.catch_warnings(action="ignore"):
            variables = _load(data)
    except InputError:
        raise
    except Exception as error:
        # Damage surfaces as any of a dozen errors of zipfile, zlib, NumPy and SciPy.
        raise InputError(f"it is not a readable .npz file of numbers: {error}") from None
    if data.startswith(NPY_MARK):
        variables = {"G" if options.generator else "H": variables[""]}
    elif "" in variables:
        matrix = variables.pop("")
        variables["G" if options.generator or "generator" in variables else "H"] = matrix
    return from_workspace(variables, options)


def _load(data: bytes) -> dict[str, Any]:
    """Return the arrays of an .npy or .npz file by name. An unnamed matrix has the empty name."""
    if data.startswith(NPY_MARK):
        return {"": np.load(io.BytesIO(data), allow_pickle=False)}
    with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
        variables = {name.removesuffix(":"): np.asarray(arrays[name]) for name in arrays.files}
    # The .mat loader hands each sparse matrix over in three parts.
    for name in [key.removesuffix(":shape") for key in variables if key.endswith(":shape")]:
        shape, where, values = (variables.pop(f"{name}:{part}") for part in ("shape", "at", "data"))
        variables[name] = sparse.coo_array((values, tuple(where)), shape=tuple(shape))
    if "format" in variables and "shape" in variables:
        limits.check_size(*variables["shape"].tolist())
        kept = (*METADATA, "sent", "generator")
        variables = {name: variables[name] for name in kept if name in variables}
        variables[""] = sound_entries(sparse.load_npz(io.BytesIO(data)))
    return variables


def read_mat(data: bytes, options: ReadOptions) -> FileMatrix:
    check_unpacked(_inflated_sizes(data))
    # The libraries can crash the interpreter on a damaged file, so they get a process of their own.
    program = Path(__file__).with_name("mat_loader.py")
    command = [sys.executable, "-P", str(program), str(limits.MAX_FILE_BYTES)]
    try:
        loader = subprocess.run(command, input=data, capture_output=True, timeout=MAT_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError(f"it could not be read as a .mat file in {MAT_SECONDS} s") from None
    if loader.returncode:
        reason = loader.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(f"it is not a readable .mat file: {reason or 'it is damaged'}")
    return read_npz(loader.stdout, options)


def _inflated_sizes(data: bytes) -> Iterator[int]:
    """Yield the sizes of the pieces that the compressed variables of a version 7 file unpack to."""
    order = {b"IM": "<", b"MI": ">"}.get(data[126:_MAT_HEADER])
    at = _MAT_HEADER
    while order and at + 8 <= len(data):
        kind, size = struct.unpack_from(order + "II", data, at)
        if not size:
            return
        inflater, end = zlib.decompressobj(), at + 8 + size
        for start in (
            range(at + 8, min(end, len(data)), 4096) if kind == _COMPRESSED_ELEMENT else ()
        ):
            try:
                yield len(inflater.decompress(data[start : min(start + 4096, end)]))
            except zlib.error as error:
                raise InputError(f"it is not a readable .mat file: {error}") from None
        at = end


def from_workspace(arrays: Mapping[str, Any], options: ReadOptions) -> FileMatrix:
    """Choose the matrix among named arrays, with its field and puncturing if we wrote them."""
    # Ours come together and as 64-bit integers, which MATLAB's own variables hardly ever are.
    ours = [arrays.get(name) for name in METADATA]
    is_ours = all(isinstance(value, np.ndarray) and value.dtype == np.int64 for value in ours)
    variables = [
        Variable(name, partial(_as_matrix, name, value), dimensions_of(value.shape))
        for name, value in arrays.items()
        if not (is_ours and name in (*METADATA, "sent", *COUNTED_FROM_ONE))
    ]
    if options.variable is None and all(one.dimensions < 2 for one in variables):
        for name in (name for name in arrays if arrays[name].ndim > 2):
            _as_matrix(name, arrays[name])
    matrix = choose(variables, options, is_workspace=True)
    if not is_ours:
        unused = [name for name in METADATA if name in arrays and getattr(options, name) is None]
        return with_note(matrix, f"its own {', '.join(unused)} not used") if unused else matrix
    q, polynomial, punctured = (np.ravel(arrays[name]).tolist() for name in METADATA)
    if len(q) != 1 or len(polynomial) != 1:
        raise InputError("its variables q and polynomial must be single numbers")
    sent = np.ravel(arrays["sent"]).tolist() if "sent" in arrays else None
    return replace(matrix, q=q[0], polynomial=polynomial[0], punctured=tuple(punctured), sent=sent)


def _as_matrix(name: str, value: Any) -> Any:
    if value.ndim > 2:
        raise InputError(
            f"{name} has {value.ndim} dimensions, {' x '.join(map(str, value.shape))}, and a "
            "matrix has two; save one of its matrices alone"
        )
    if value.ndim != 2 or value.dtype.kind not in "biuf":
        raise InputError(
            f"{name} must be a two-dimensional array of numbers, not {value.dtype} of shape "
            f"{value.shape}"
        )
    limits.check_size(*value.shape)
    return value
