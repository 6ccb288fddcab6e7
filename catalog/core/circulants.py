"""Matrices made of circulant blocks, and cyclic symmetries of other matrices."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from catalog.base.limits import check_size
from catalog.core.sparse import from_entries, members, owners


def lift(blocks: tuple[int, int], entries: Any, size: int) -> sparse.csr_array:
    """Expand distinct entries (block row, block column, shift) into circulants of this size.

    Row r of a block has a one in column (r + shift) % size. `blocks` is the base matrix's shape.
    """
    check_size(blocks[0] * size, blocks[1] * size, len(entries) * size)
    row, column, shift = np.asarray(entries, np.int64).reshape(-1, 3).T[:, :, None]
    level = np.arange(size)
    return from_entries(
        (blocks[0] * size, blocks[1] * size),
        (row * size + level).ravel(),
        (column * size + (level + shift) % size).ravel(),
    )


def next_in_block(index: np.ndarray, size: int) -> np.ndarray:
    """Return where a cyclic shift of blocks of this size sends each row or column."""
    return index - index % size + (index + 1) % size


def is_circulant(matrix: sparse.csr_array, size: int) -> bool:
    """Return whether the matrix consists of circulant blocks of this size."""
    m, n = matrix.shape
    if size < 1 or m % size or n % size:
        return False
    # The first two rows rule out most sizes at once.
    first, second = members(matrix, 0), members(matrix, 1 % size)
    if not np.array_equal(np.sort(next_in_block(first, size)), second):
        return False
    rows, columns = next_in_block(owners(matrix), size), next_in_block(matrix.indices, size)
    return (from_entries((m, n), rows, columns, matrix.data) != matrix).nnz == 0


def divisors(number: int) -> Iterator[int]:
    """Yield the divisors above 1, largest first."""
    small = [factor for factor in range(1, math.isqrt(number) + 1) if number % factor == 0]
    yield from sorted(({*small} | {number // factor for factor in small}) - {1}, reverse=True)


def find_circulant(matrix: sparse.csr_array) -> int | None:
    """Return the largest size above 1 of circulant blocks that make up the matrix, or None."""
    sizes = divisors(math.gcd(*matrix.shape))
    return next((size for size in sizes if is_circulant(matrix, size)), None)


def is_symmetry(matrix: sparse.csr_array, moved: np.ndarray) -> bool:
    """Return whether moving each column j of a binary matrix to `moved[j]` only reorders rows."""
    hashes = np.random.default_rng(0).integers(0, 2**63, len(moved), dtype=np.uint64)
    before, after = matrix @ hashes, matrix @ hashes[moved]
    if not np.array_equal(np.sort(before), np.sort(after)):
        return False
    # Equal hashes only suggest a symmetry; proofs rest on the rows themselves.
    image = from_entries(matrix.shape, owners(matrix), moved[matrix.indices])
    return (image[np.argsort(after)] != matrix[np.argsort(before)]).nnz == 0


def column_orbits(matrix: sparse.csr_array) -> np.ndarray:
    """Return the orbits of the columns, a row each, under the longest cyclic symmetry found.

    Orbits of consecutive and of evenly spaced columns are tried, with the rows in any order. A
    binary matrix without such symmetry gets orbits of length one.
    """
    n = matrix.shape[1]
    columns = np.arange(n, dtype=np.int32)
    degrees = np.bincount(matrix.indices, minlength=n)
    # The columns of each degree make up whole orbits.
    for size in divisors(int(np.gcd.reduce(np.bincount(degrees)))):
        for orbits in (columns.reshape(-1, size), columns.reshape(size, -1).T):
            if (degrees[orbits] != degrees[orbits[:, :1]]).any():
                continue
            successor = np.empty_like(columns)
            successor[orbits] = np.roll(orbits, -1, axis=1)
            if is_symmetry(matrix, successor):
                return np.ascontiguousarray(orbits)
    return columns[:, None]
