"""Density-evolution thresholds on the binary erasure channel, for any GF(2^p).

A message is a subspace of GF(2)^p; with random invertible labels only its dimension matters (Rathi
and Urbanke, 2005). Variable nodes intersect subspaces and check nodes add them. Iterating at a
fixed erasure probability crawls near the threshold, so this fixes the mean dimension instead and
solves for the probability that sustains it. The threshold is the least such probability.
"""

import math
from collections.abc import Mapping
from functools import cache, lru_cache

import numpy as np

from catalog.core.field import field_of
from catalog.theory.ensembles import Distribution, distributions, through_nodes

# The iterations towards a fixed point, and the bisections of the erasure probability in each.
ROUNDS = 30
BISECTIONS = 40


def _gaussian_binomial(dimension: int, within: int) -> int:
    """Return the number of subspaces of this dimension in GF(2)^within."""
    if not 0 <= dimension <= within:
        return 0
    return math.prod(2 ** (within - i) - 1 for i in range(dimension)) // math.prod(
        2 ** (i + 1) - 1 for i in range(dimension)
    )


@cache
def _dimension_tables(p: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the tables of the intersection and of the sum of two random subspaces.

    Entry [i, j, k] is the probability that dimensions i and j give dimension k.
    """
    meet, join = np.zeros((2, p + 1, p + 1, p + 1))
    for i, j in np.ndindex(p + 1, p + 1):
        for k in range(max(0, i + j - p), min(i, j) + 1):
            ways = (
                _gaussian_binomial(k, i)
                * _gaussian_binomial(j - k, p - i)
                * 2 ** ((i - k) * (j - k))
            )
            meet[i, j, k] = join[i, j, i + j - k] = ways / _gaussian_binomial(j, p)
    return meet, join


def _sustaining_erasures(
    symbols: Distribution, checks: Distribution, p: int, erased: np.ndarray
) -> np.ndarray:
    """Return the erasure probabilities that hold the messages' mean dimension at `erased` * p."""
    meet, join = _dimension_tables(p)
    dimension = np.arange(p + 1)
    ways = np.array([math.comb(p, k) for k in dimension])

    def channel(erasure: np.ndarray) -> np.ndarray:
        return ways * erasure[:, None] ** dimension * (1 - erasure[:, None]) ** (p - dimension)

    messages = channel(erased)
    for _ in range(ROUNDS if p > 1 else 1):
        from_checks = through_nodes(messages, join, 0, checks)
        with_channel = np.tensordot(through_nodes(from_checks, meet, p, symbols), meet, (1, 0))
        mean_dimension = with_channel @ dimension
        erasure, step = np.zeros_like(erased), 0.5
        for _ in range(BISECTIONS):
            erasure += step * ((channel(erasure + step) * mean_dimension).sum(axis=1) < erased * p)
            step /= 2
        messages = (channel(erasure)[:, None] @ with_channel)[:, 0]
    return erasure


@lru_cache(maxsize=4096)
def _threshold(symbols: Distribution, checks: Distribution, p: int) -> float:
    erased = np.concatenate(
        [np.geomspace(1e-9, 0.01, 24, endpoint=False), np.linspace(0.01, 1, 100)]
    )
    for _ in range(2):
        erasures = _sustaining_erasures(symbols, checks, p, erased)
        best = int(erasures.argmin())
        erased = np.linspace(erased[max(best - 1, 0)], erased[min(best + 1, len(erased) - 1)], 41)
    return round(float(erasures.min()), 6)


def bec_threshold(
    symbol_degrees: Mapping[int, float], check_degrees: Mapping[int, float], q: int = 2
) -> float:
    """Compute an ensemble's threshold on the BEC, by density evolution.

    Arguments:
        symbol_degrees: A dict from each degree to the number or the fraction of the variable nodes
            that have it. These are fractions of the nodes, and not of the edges.
        check_degrees: The same for the check nodes.
        q: The size of the field. Above 2, the labels are random, and each bit of a symbol is erased
            independently.

    Returns:
        The threshold as an erasure probability.

    Example:
        >>> round(catalog.bec_threshold({3: 1}, {6: 1}), 4)
        0.4294
    """
    return _threshold(*distributions(symbol_degrees, check_degrees), field_of(q).bits)
