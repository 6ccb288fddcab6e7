"""Density evolution of sum-product on the AWGN channel and the BSC (Richardson and Urbanke, 2001).

A symmetric density is a mixture of BSCs, held here on a grid of LLRs. A value between two of them
is split so as to keep its Bhattacharyya parameter, which multiplies at a variable node. As on the
BEC, the messages' parameter is fixed and the channel that sustains it is solved for. The threshold
is the least such channel, or else the limit of stability.
"""

import math
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from catalog.theory.ensembles import Distribution, distributions, through_nodes

LLRS = np.sinh(np.linspace(0, math.asinh(18 / 1.5), 47)) * 1.5
# The Bhattacharyya parameter of each level of the grid. The last level is certainty.
LEVELS = np.append(1 / np.cosh(LLRS / 2), 0)
CERTAIN, ERASED = len(LLRS), 0
# The messages' parameters at which fixed points are first sought, and the iterations for each.
BHATTACHARYYA_GRID = np.append(
    np.geomspace(1e-3, 0.05, 5, endpoint=False), np.linspace(0.05, 0.95, 13)
)
ROUNDS = 8


def _on_levels(parameters: np.ndarray) -> np.ndarray:
    """Return the densities of the BSCs with these Bhattacharyya parameters, on a new last axis."""
    place = np.interp(-parameters, -LEVELS, np.arange(len(LEVELS)))
    return np.maximum(1 - np.abs(place[..., None] - np.arange(len(LEVELS))), 0)


@cache
def _node_tables() -> tuple[np.ndarray, np.ndarray]:
    """Return the tables that combine two messages at a variable node, and at a check node.

    Entry [i, j, k] is the share of level k when levels i and j meet.
    """
    soft = np.sqrt(1 - LEVELS**2)
    both, joint = np.outer(soft, soft), np.outer(LEVELS, LEVELS)
    at_symbol = sum(
        odds[..., None] / 2 * _on_levels(joint / np.maximum(odds, 1e-300))
        for odds in (1 + both, 1 - both)
    )
    return np.asarray(at_symbol), _on_levels(np.sqrt(1 - both**2))


def _channel_density(channel: str, parameters: np.ndarray) -> np.ndarray:
    """Return the density of the channel's LLRs for each Bhattacharyya parameter."""
    parameters = np.clip(parameters, 1e-30, 1 - 1e-9)[:, None]
    if channel == "bsc":
        return _on_levels(parameters[:, 0])
    mean = -4 * np.log(parameters)
    fine, split = _fine_llrs()
    odds = np.exp(-((fine - mean) ** 2) / (4 * mean) - np.log(mean) / 2) * (1 + np.exp(-fine))
    density = odds * (fine[1] - fine[0]) / math.sqrt(4 * math.pi) @ split
    density[:, CERTAIN] += special.ndtr((mean - fine[-1]) / np.sqrt(2 * mean))[:, 0]
    density[:, ERASED] += np.maximum(1 - density.sum(axis=1), 0)
    return density / density.sum(axis=1, keepdims=True)


@cache
def _fine_llrs() -> tuple[np.ndarray, np.ndarray]:
    """Return a fine grid of LLRs for integrating a Gaussian, and each one's split into levels."""
    fine = np.arange(0.025, 30, 0.05)
    return fine, _on_levels(1 / np.cosh(fine / 2))


class FixedPoints(NamedTuple):
    """Fixed points of density evolution, one for each Bhattacharyya parameter of the messages.

    `channel` is the parameter of the channel that sustains each. The others are the densities of
    the messages to check nodes and to variable nodes.
    """

    channel: np.ndarray
    to_checks: np.ndarray
    to_symbols: np.ndarray


def to_checks(
    symbols: Distribution, to_symbols: np.ndarray, channel: str, parameter: np.ndarray
) -> np.ndarray:
    """Return the densities that the variable nodes send, from those that they receive."""
    table = _node_tables()[0]
    step = np.tensordot(through_nodes(to_symbols, table, ERASED, symbols), table, (1, 0))
    return (_channel_density(channel, parameter)[:, None] @ step)[:, 0]


def fixed_points(
    symbols: Distribution,
    checks: Distribution,
    channel: str,
    parameters: np.ndarray,
    start: np.ndarray | None = None,
    rounds: int = ROUNDS,
) -> FixedPoints:
    """Find the fixed points at which the messages to check nodes have these parameters."""
    messages = _channel_density(channel, parameters) if start is None else start
    degrees, edges = np.array([(degree, degree * share) for degree, share in symbols]).T
    for _ in range(rounds):
        replies = through_nodes(messages, _node_tables()[1], CERTAIN, checks)
        gain = (replies @ LEVELS)[:, None] ** (degrees - 1) @ edges / edges.sum()
        sustaining = parameters / np.maximum(gain, 1e-300)
        messages = to_checks(symbols, replies, channel, sustaining)
        # Where even a useless channel is too good, some messages are erased instead.
        reached = messages @ LEVELS
        erased = np.clip((parameters - reached) / np.maximum(1 - reached, 1e-12), 0, 1)
        messages *= 1 - erased[:, None]
        messages[:, ERASED] += erased
    return FixedPoints(np.minimum(sustaining, 1), messages, replies)


def stability_limit(symbols: Distribution, checks: Distribution) -> float:
    """Return the Bhattacharyya parameter past which the last few errors do not die out."""
    if symbols[0][0] == 1:
        return 0.0
    pairs = 2 * dict(symbols).get(2, 0) / sum(degree * share for degree, share in symbols)
    edges = sum(degree * share for degree, share in checks)
    onward = sum(degree * (degree - 1) * share for degree, share in checks) / edges
    return 1 / max(pairs * onward, 1)


@lru_cache(maxsize=4096)
def threshold_bhattacharyya(symbols: Distribution, checks: Distribution, channel: str) -> float:
    """Return the Bhattacharyya parameter of the channel at the threshold."""
    coarse = fixed_points(symbols, checks, channel, BHATTACHARYYA_GRID)
    # An optimised ensemble has several bottlenecks, all nearly as tight.
    tightest = np.argsort(coarse.channel)[:3]
    steps = tightest[:, None] + np.array([-0.5, -0.25, 0, 0.25, 0.5])
    near = np.interp(steps.ravel(), np.arange(len(BHATTACHARYYA_GRID)), BHATTACHARYYA_GRID)
    start = np.repeat(coarse.to_checks[tightest], steps.shape[1], axis=0)
    fine = fixed_points(symbols, checks, channel, near, start)
    return min(float(fine.channel.min()), stability_limit(symbols, checks))


def noise_of(channel: str, parameter: float) -> float:
    """Convert a Bhattacharyya parameter to sigma, or to the probability of a flip or an erasure."""
    if channel == "awgn":
        return math.inf if parameter >= 1 else parameter and (-2 * math.log(parameter)) ** -0.5
    return parameter if channel == "bec" else (1 - math.sqrt(1 - parameter**2)) / 2


def information(densities: np.ndarray) -> np.ndarray:
    """Return the mutual information of each density, in bits."""
    flips = (1 - np.sqrt(1 - LEVELS**2)) / 2
    return 1 - densities @ (special.entr(flips) + special.entr(1 - flips)) / math.log(2)


def awgn_threshold(
    symbol_degrees: Mapping[int, float], check_degrees: Mapping[int, float]
) -> float:
    """Compute an ensemble's sum-product threshold on AWGN with BPSK, by density evolution.

    Arguments:
        symbol_degrees: A dict from each degree to the number or the fraction of the variable nodes
            that have it. These are fractions of the nodes, and not of the edges.
        check_degrees: The same for the check nodes.

    Returns:
        The threshold as sigma, the standard deviation of the noise on signals of +1 and -1.

    Example:
        >>> round(catalog.awgn_threshold({3: 1}, {6: 1}), 3)
        0.88
    """
    sides = distributions(symbol_degrees, check_degrees)
    return round(noise_of("awgn", threshold_bhattacharyya(*sides, "awgn")), 5)


def bsc_threshold(symbol_degrees: Mapping[int, float], check_degrees: Mapping[int, float]) -> float:
    """Compute an ensemble's sum-product threshold on the BSC, by density evolution.

    Arguments:
        symbol_degrees: A dict from each degree to the number or the fraction of the variable nodes
            that have it. These are fractions of the nodes, and not of the edges.
        check_degrees: The same for the check nodes.

    Returns:
        The threshold as a crossover probability.

    Example:
        >>> round(catalog.bsc_threshold({3: 1}, {6: 1}), 3)
        0.084
    """
    sides = distributions(symbol_degrees, check_degrees)
    return round(noise_of("bsc", threshold_bhattacharyya(*sides, "bsc")), 5)
