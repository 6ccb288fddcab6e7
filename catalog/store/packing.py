"""Convert a code's parity-check matrix to and from the bytes that are stored."""

import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from catalog.base.errors import InputError
from catalog.core.code import Code
from catalog.core.sparse import starts

# What `unpack` raises on damaged bytes.
DAMAGE_ERRORS = (ValueError, zlib.error, InputError)


def pack(code: Code) -> bytes:
    """Return the matrix as compressed bytes.

    They hold, in this order, each check node's degree, each edge's column, the punctured columns,
    each edge's field element, and the order of transmission if the code has one.
    """
    numbers = np.concatenate([code.check_degrees, code.rows.indices, code.punctured]).astype("<i4")
    order = b"" if code.order is None else code.order.astype("<i4").tobytes()
    return zlib.compress(numbers.tobytes() + code.rows.data.tobytes() + order, 1)


def unpack(row: Mapping[str, Any], packed: bytes) -> Code:
    """Rebuild a code from its row of `_store.code` and the bytes that `pack` gave."""
    content, m, edges = zlib.decompress(packed), row["m"], row["edges"]
    numbers = np.frombuffer(content, "<i4", m + edges + row["punctured"])
    labels = np.frombuffer(content, np.uint8, edges, numbers.nbytes)
    order = np.frombuffer(content[numbers.nbytes + edges :], "<i4")
    code = Code.from_matrix(
        sparse.csr_array((labels, numbers[m : m + edges], starts(numbers[:m])), (m, row["n"])),
        q=row["q"],
        polynomial=row["polynomial"],
        punctured=numbers[m + edges :],
        circulant=row["circulant"],
        sent=order if len(order) else None,
    )
    return code.with_origin(code.origin, row["k"])
