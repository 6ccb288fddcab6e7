"""The packing kernel's input for a pattern and a girth: a pool of blocks, and rules.

A rule is the sum of the shifts along a short closed walk, which must not be zero. It has a term for
each block that the walk visits.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from catalog.search.liftings.patterns import ShiftPattern
from catalog.search.liftings.walks import BaseGraph, closed_walks

# Limits on the walks that are listed, the blocks in a pool, and its terms' values.
MAX_WALKS = 400_000
MAX_POOL, MAX_VALUES = 40_000, 8_000_000


class PackingRules(NamedTuple):
    """The candidate blocks of a pattern, and the rules that a set of them must keep.

    `pool` has each block's shifts by column and row, and is `complete` unless it is a sample. Any
    set of blocks is a multiple of one that holds one of the `roots`. `values` is by term and block.
    A row of `rules` is the row of `pairs` with its first two terms, its other terms, and then -1.
    """

    pool: np.ndarray
    roots: np.ndarray
    complete: bool
    values: np.ndarray
    pairs: np.ndarray
    rules: np.ndarray


@lru_cache(16)
def _multipliers(count: int) -> np.ndarray:
    return np.random.default_rng(0).integers(0, 2**64, count, np.uint64)


def hashed(numbers: np.ndarray) -> np.ndarray:
    """Return a 64-bit hash of each number."""
    mixed = numbers.astype(np.uint64) + np.uint64(1)
    for multiplier in _multipliers(2):
        mixed *= multiplier | np.uint64(1)
        mixed ^= mixed >> np.uint64(29)
    return mixed


def _fingerprints(rows: np.ndarray) -> np.ndarray:
    """Return a 64-bit hash of each row."""
    return rows.astype(np.uint64) @ _multipliers(rows.shape[-1])


def _distinct(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the distinct rows, and each row's place among them."""
    _, first, places = np.unique(_fingerprints(rows), return_index=True, return_inverse=True)
    return rows[first], places


@lru_cache(64)
def _walks(rows: int, width: int, blocks: int, zero: bool, girth: int) -> sparse.csr_array | None:
    """List the short closed walks of an all-ones base, or return None if they are too many.

    Blocks can change places, so the walks that skip none stand for the rest.
    """
    graph = BaseGraph(np.ones((rows, blocks * width + zero), int))
    if (walks := closed_walks(graph, girth, MAX_WALKS)) is None:
        return None
    walks = walks[:, : blocks * width * rows]
    visited = abs(walks) @ np.repeat(np.eye(blocks, dtype=np.int32), width * rows, axis=0) > 0
    return walks[(visited[:, 1:] <= visited[:, :-1]).all(axis=1)]


def _normaliser(number: int, size: int) -> int:
    """Return a unit that turns the number into a divisor of the size."""
    stride = size // math.gcd(number, size)
    inverse = pow(number * stride // size, -1, stride)
    return next(unit for unit in range(inverse, 2 * size, stride) if math.gcd(unit, size) == 1)


def walks_for(pattern: ShiftPattern, columns: int, girth: int) -> sparse.csr_array | None:
    """List the short closed walks over as many blocks as one can visit; None if too many."""
    blocks = max(min(pattern.blocks_for(columns), girth // 2 - 1), 1)
    return _walks(len(pattern.basis[0]), pattern.width, blocks, pattern.zero_column, girth)


def _sums(pattern: ShiftPattern, walks: sparse.csr_array) -> np.ndarray | None:
    """Return the walks' distinct sums by block and member of the basis; None if one is always 0."""
    size, block = pattern.size, pattern.block()
    width, rows, unknowns = block.shape
    blocks = walks.shape[1] // (width * rows)
    sums = walks @ np.kron(np.eye(blocks, dtype=int), block.reshape(-1, unknowns)) % size
    if not sums.any(axis=1).all():
        return None
    used = sums.reshape(-1, blocks, unknowns).any(axis=2)
    sums = sums[(used[:, 1:] <= used[:, :-1]).all(axis=1)]
    # Sums that are multiples of each other by a unit make one rule.
    leading = sums[np.arange(len(sums)), (sums != 0).argmax(axis=1)]
    numbers, places = np.unique(leading, return_inverse=True)
    units = np.array([_normaliser(number, size) for number in numbers.tolist()], int)
    return _distinct(sums * units[places, None] % size)[0].reshape(-1, blocks, unknowns)


def _pool(pattern: ShiftPattern, limit: int, key: int) -> tuple[np.ndarray, np.ndarray, bool]:
    """Return the candidate blocks, whether each is a root, and whether none is missing.

    A block is given as its combination of the basis. Past `limit` of them, a sample is drawn.
    """
    size, unknowns = pattern.size, len(pattern.basis)
    complete = size**unknowns <= limit
    if complete:
        pool = np.indices([size] * unknowns).reshape(unknowns, -1).T
    else:
        pool = np.random.default_rng(key).integers(size, size=(limit, unknowns))
    is_root = (np.gcd(pool[:, 0], size) % size == pool[:, 0]) | (not complete)
    order = np.argsort(~is_root, kind="stable")
    # Each column of a block would start the same block.
    shifts = np.tensordot(pool[order], pattern.block(), (1, 2))
    hashes = hashed(_fingerprints((shifts - shifts[..., :1]) % size)).sum(axis=1)
    kept = order[np.unique(hashes, return_index=True)[1]]
    return pool[kept], is_root[kept], complete


def rules_for(pattern: ShiftPattern, walks: sparse.csr_array, key: int) -> PackingRules | None:
    """Build the pool and the rules, or return None if the pattern makes a walk's sum zero."""
    if (sums := _sums(pattern, walks)) is None:
        return None
    size, (count, blocks, unknowns) = pattern.size, sums.shape
    terms, places = _distinct(sums.reshape(-1, unknowns))
    table = np.full((count, blocks + 2), -1)
    table[:, :blocks] = np.where(sums.any(axis=2), places.reshape(count, blocks), -1)
    alone, table = table[table[:, 1] < 0, 0], table[table[:, 1] >= 0]

    pool, is_root, complete = _pool(pattern, min(MAX_POOL, MAX_VALUES // max(len(terms), 1)), key)
    usable = (terms[alone] @ pool.T % size).all(axis=0)
    pool, is_root = pool[usable], is_root[usable]

    pairs, places = _distinct(table[:, :2])
    # The pairs with the longest rules bar the most, and so shorten the sieve's list soonest.
    order = np.argsort(-np.bincount(places, 4.0 ** (table >= 0).sum(axis=1)), kind="stable")
    rules = np.column_stack([np.argsort(order)[places], table[:, 2:]])
    shifts, values = np.tensordot(pool, pattern.block(), (1, 2)) % size, terms @ pool.T % size
    tables = (np.ascontiguousarray(one, np.int32) for one in (values, pairs[order], rules))
    return PackingRules(shifts, np.flatnonzero(is_root), complete, *tables)
