"""A program: a .mat file on standard input, its numeric variables as .npz on standard output."""

import io
import sys
from typing import Any

import numpy as np
import scipy.io
from scipy import sparse


def main() -> None:
    arrays: dict[str, Any] = {}
    for name, value in scipy.io.loadmat(io.BytesIO(sys.stdin.buffer.read())).items():
        if sparse.issparse(value):
            if hasattr(value, "check_format"):
                value.check_format(full_check=True)
            entries = value.tocoo()
            arrays[f"{name}:shape"] = entries.shape
            arrays[f"{name}:at"] = np.array([entries.row, entries.col])
            arrays[f"{name}:data"] = entries.data
        elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
            arrays[name] = value
    if not arrays:
        sys.exit("it holds no numeric variable")
    output = io.BytesIO()
    np.savez(output, **arrays)
    sys.stdout.buffer.write(output.getvalue())


if __name__ == "__main__":
    main()
