"""A program that reads a .mat file on standard input, and writes its numeric variables as .npz.

Its argument is the most bytes that the variables may take. A struct's fields are named a.b, and a
cell array's a{1}. A sparse matrix goes in three parts.
"""

import io
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

HDF5_MARK = b"\x89HDF\r\n\x1a\n"
MAX_DEPTH = 8

Variables = Iterator[tuple[str, Any]]


def _flattened(name: str, value: Any, depth: int) -> Variables:
    """Yield the name and value of a variable, or of everything within a struct or cell array."""
    if sparse.issparse(value) or not isinstance(value, np.ndarray) or depth > MAX_DEPTH:
        yield name, value
    elif value.dtype.names:
        for place, record in enumerate(value.ravel("F"), 1):
            prefix = name if value.size == 1 else f"{name}({place})"
            for field in value.dtype.names:
                yield from _flattened(f"{prefix}.{field}", record[field], depth + 1)
    elif value.dtype.kind == "O":
        for place, item in enumerate(value.ravel("F"), 1):
            yield from _flattened(f"{name}{{{place}}}", item, depth + 1)
    else:
        yield name, value


def _before_hdf5(data: bytes) -> Variables:
    """Yield the variables of a file older than version 7.3, which SciPy reads."""
    import scipy.io

    for name, value in scipy.io.loadmat(io.BytesIO(data)).items():
        if not name.startswith("__"):
            yield from _flattened(name, value, 0)


class _Hdf5Reader:
    """A reader of MATLAB's version 7.3, which exits once it has read `limit` bytes.

    That version is HDF5. It stores each array transposed, and a sparse one by columns.
    """

    def __init__(self, data: bytes, limit: int) -> None:
        import h5py

        self.h5py, self.file, self.bytes_left = h5py, h5py.File(io.BytesIO(data), "r"), limit

    def array(self, dataset: Any) -> np.ndarray:
        if dataset.external or dataset.is_virtual:
            sys.exit("it refers to other files")
        self.bytes_left -= dataset.nbytes
        if self.bytes_left < 0:
            sys.exit("it unpacks to more than the limit")
        return np.asarray(dataset[()])

    def members(self, group: Any) -> dict[str, Any]:
        # A link may lead to another file.
        own = [key for key in group if isinstance(group.get(key, getlink=True), self.h5py.HardLink)]
        return {key: group[key] for key in own if not key.startswith("#")}

    def variables(self, name: str, node: Any, depth: int) -> Variables:
        """Yield the name and value of each array at or under `node`, but no text or objects."""
        self.bytes_left -= 1 << 14
        if depth > MAX_DEPTH or self.bytes_left < 0:
            sys.exit("its variables are nested too deeply, or are too many")
        if "MATLAB_sparse" in node.attrs:
            parts = {key: self.array(part) for key, part in self.members(node).items()}
            starts = parts["jc"].astype(np.int64)
            rows = parts.get("ir", np.zeros(0))[: starts[-1]].astype(np.int64)
            values = parts.get("data", np.zeros(0))[: starts[-1]]
            shape = (int(node.attrs["MATLAB_sparse"]), len(starts) - 1)
            yield name, sparse.csc_array((values, rows, starts), shape=shape)
        elif isinstance(node, self.h5py.Group):
            for key, member in self.members(node).items():
                yield from self.variables(f"{name}.{key}" if name else key, member, depth + 1)
        elif "MATLAB_empty" in node.attrs:
            is_whole = node.attrs.get("MATLAB_class") == b"int64"
            yield name, np.zeros((0, 0), np.int64 if is_whole else float)
        elif self.h5py.check_ref_dtype(node.dtype):
            for place, reference in enumerate(self.array(node).ravel(), 1):
                yield from self.variables(f"{name}{{{place}}}", self.file[reference], depth + 1)
        elif not ({"MATLAB_object_decode"} & set(node.attrs) or self.is_text(node)):
            yield name, self.array(node).T

    def is_text(self, node: Any) -> bool:
        return bool(node.attrs.get("MATLAB_class") == b"char")


def main() -> None:
    data = sys.stdin.buffer.read()
    if data[512:520] == HDF5_MARK:
        reader = _Hdf5Reader(data, int(sys.argv[1]))
        variables = reader.variables("", reader.file, 0)
    else:
        variables = _before_hdf5(data)
    arrays: dict[str, Any] = {}
    for name, value in variables:
        if sparse.issparse(value):
            if hasattr(value, "check_format"):
                value.check_format(full_check=True)
            entries = value.tocoo()
            arrays[f"{name}:shape"] = entries.shape
            arrays[f"{name}:at"] = np.array([entries.row, entries.col])
            arrays[f"{name}:data"] = entries.data
        elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
            # The colon keeps a variable named `file` from being taken as savez's argument.
            arrays[f"{name}:"] = value
    if not arrays:
        sys.exit("it holds no numeric variable")
    output = io.BytesIO()
    np.savez(output, **arrays)
    sys.stdout.buffer.write(output.getvalue())


if __name__ == "__main__":
    main()
