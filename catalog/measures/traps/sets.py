"""Sets of bits of the binary image: their class, their kinds, and their orbits.

A set of a bits (variable nodes) with b check nodes of odd degree is of class (a, b). Many sets at
once are passed as the rows of a sparse matrix.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from catalog._kernels import sets as kernel
from catalog.base.limits import CACHED_CODES
from catalog.core.code import Code
from catalog.core.sparse import starts
from catalog.core.symmetry import symmetry_of
from catalog.measures.distance import codewords
from catalog.measures.distance.codewords import Word

KINDS = ("elementary", "leafless", "absorbing", "fully absorbing")


class Trap(NamedTuple):
    """The properties of a trapping set, whose fields are columns of the stored table.

    `b` is its number of odd check nodes, `orbit` the size of its orbit under the code's symmetry,
    and `found_by` the kind of search that found it.
    """

    b: int
    orbit: int
    elementary: bool
    leafless: bool
    absorbing: bool
    fully_absorbing: bool
    found_by: str


def as_rows(code: Code, sets: Sequence[Word]) -> sparse.csr_array:
    return codewords.as_rows(sets, code.image.shape[1])


def marked(marks: np.ndarray) -> sparse.csr_array:
    """Return the sets that the rows of a dense mask mark, as the rows of a sparse matrix."""
    # Flat, and of booleans, is NumPy's fast way.
    cells, (count, width) = np.flatnonzero(marks.astype(bool, copy=False)), marks.shape
    bits = (cells % width).astype(np.int32)
    places = np.searchsorted(cells, np.arange(count + 1) * width).astype(np.int32)
    return sparse.csr_array((np.ones_like(bits), bits, places), marks.shape)


def as_sets(rows: sparse.csr_array) -> list[Word]:
    """Return the rows of a sparse matrix as tuples of bits: the inverse of `as_rows`."""
    bits, places = rows.indices.tolist(), rows.indptr.tolist()
    return [tuple(bits[first:end]) for first, end in pairwise(places)]


@lru_cache(CACHED_CODES)
def checks_of_bits(code: Code) -> sparse.csr_array:
    """Return the transpose of the binary image, in integers that a product cannot overflow."""
    return code.image.T.tocsr().astype(np.int32)


def _where(counts: sparse.csr_array, holds: np.ndarray) -> sparse.csr_array:
    """Return a matrix with the pattern of `counts` and the truth values `holds` as its entries."""
    return sparse.csr_array((holds.astype(np.int32), counts.indices, counts.indptr), counts.shape)


def odd_checks(code: Code, rows: sparse.csr_array) -> np.ndarray:
    """Return b for each set: the number of check nodes that it meets an odd number of times."""
    return kernel.odd_checks(rows, checks_of_bits(code))


def are_of_class(code: Code, claims: Sequence[tuple[Word, int, int]]) -> bool:
    """Return whether each claim (bits, a, b) is an increasing set of the code's bits, of that
    class.
    """
    rows = codewords.checked_rows([bits for bits, _, _ in claims], code.image.shape[1])
    odd = [] if rows is None else odd_checks(code, rows).tolist()
    return [b for bits, a, b in claims if len(bits) == a] == odd and len(odd) == len(claims)


def largest_parts(code: Code, rows: sparse.csr_array) -> sparse.csr_array:
    """Return the connected component of each set that has the most bits."""
    kept = kernel.in_largest_parts(rows, checks_of_bits(code))
    bits, places = rows.indices[kept], starts(kept)[rows.indptr]
    return sparse.csr_array((np.ones_like(bits), bits, places), rows.shape)


def _kinds(code: Code, rows: sparse.csr_array) -> list[np.ndarray]:
    """Return a mask of the sets for each of KINDS. The sets must be connected."""
    H, size = code.image, np.diff(rows.indptr)
    degrees, met = np.diff(checks_of_bits(code).indptr), rows @ checks_of_bits(code)
    elementary = _where(met, met.data > 2).sum(axis=1) == 0
    even, odd = (_where(met, met.data == times) @ H for times in (2, 1))
    linked = _where(even, even.data >= 2).multiply(rows).sum(axis=1)
    absorbed = _where(even, 2 * even.data > degrees[even.indices]).multiply(rows).sum(axis=1)
    absorbing = elementary & (absorbed == size)
    is_stable_outside = _where(odd, 2 * odd.data >= degrees[odd.indices]).sum(axis=1) == 0
    return [
        elementary,
        elementary & (linked == size),
        absorbing,
        absorbing & is_stable_outside & degrees.all(),
    ]


def described(
    code: Code, sets: Iterable[Iterable[int]], found_by: str, most: int | None = None
) -> dict[Word, Trap]:
    """Classify connected sets, keyed by the lowest set of each one's orbit, up to `most` orbits."""
    group, orbits = symmetry_of(code), dict[Word, int]()
    for bits in sets:
        lowest, orbits[lowest], _ = group.lowest(bits)
        if len(orbits) == most:
            break
    if not orbits:
        return {}
    rows = as_rows(code, list(orbits))
    facts = (
        odd_checks(code, rows).tolist(),
        orbits.values(),
        *(kind.tolist() for kind in _kinds(code, rows)),
    )
    return {bits: Trap._make([*own, found_by]) for bits, *own in zip(orbits, *facts, strict=True)}
