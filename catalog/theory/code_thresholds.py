"""The thresholds of the ensemble that a code belongs to.

That is the one of its degrees, unless it is rate-matched or has symbols of degree under 2. Then
it matters which nodes meet which, and its types of nodes give the ensemble.
"""

import math
from typing import NamedTuple

import numpy as np

from catalog.core.code import Code
from catalog.theory import density, exit_analysis, node_types
from catalog.theory.ensembles import Distribution, distributions
from catalog.theory.threshold import bec_threshold

# As good as known, in channel uses.
KNOWN_COPIES = 10**6
# Past so many checks, one symbol of degree 1 says nothing of the ensemble.
MAX_SHORT_CODE_CHECKS = 20
CHART_GRID = np.linspace(0.004, 0.996, 50)
CHART_ITERATIONS, CHART_MARGIN = 400, 1.002


def _degree_distributions(code: Code) -> tuple[Distribution, Distribution] | None:
    """The single symbol of degree 1 that ends a staircase or a triangle is left out."""
    symbols, checks = np.bincount(code.symbol_degrees), np.bincount(code.check_degrees)
    if code.is_rate_matched or symbols[:2].sum() > 1 or not symbols[2:].any() or symbols[0]:
        return None
    return distributions(
        dict(enumerate(symbols.tolist()[2:], 2)), dict(enumerate(checks.tolist()[1:], 1))
    )


def _node_types(code: Code) -> node_types.NodeTypes:
    copies = np.bincount(code.sent, minlength=code.n)
    if (
        len(lone := np.flatnonzero(code.symbol_degrees == 1)) == 1
        and code.m > MAX_SHORT_CODE_CHECKS
    ):
        copies[lone] *= KNOWN_COPIES
    return node_types.of_code(code, copies)


def _threshold_strength(code: Code, channel: str) -> float | None:
    is_served = code.q == 2 and code.edges
    return exit_analysis.least_strength(_node_types(code), channel) if is_served else None


def erasure_threshold(code: Code) -> float | None:
    if degrees := _degree_distributions(code):
        return bec_threshold(dict(degrees[0]), dict(degrees[1]), code.q)
    strength = _threshold_strength(code, "bec") if code.is_rate_matched else None
    return strength and round(math.exp(-strength), 4)


def gaussian_threshold(code: Code) -> float | None:
    """Eb/N0 in dB at the code's own rate."""
    if code.q > 2 or not code.k:
        return None
    if not (degrees := _degree_distributions(code)):
        strength = _threshold_strength(code, "awgn")
    else:
        parameter = density.threshold_bhattacharyya(*degrees, "awgn")
        strength = -8 * math.log(parameter) if 0 < parameter < 1 else None
    return strength and round(exit_analysis.ebn0_of(strength, code.rate), 3)


class ExitCurves(NamedTuple):
    """Each has two rows: the information in a message to a symbol, and in one to a check."""

    symbols: np.ndarray
    checks: np.ndarray


def exit_curves(code: Code, threshold: float) -> ExitCurves:
    """On AWGN at the threshold. With types of nodes, they are means along the decoder's path."""
    strength = 8 * code.rate * 10 ** (threshold / 10)
    if degrees := _degree_distributions(code):
        points = density.fixed_points(*degrees, "awgn", CHART_GRID[::-1])
        channel = np.full(len(CHART_GRID), math.exp(-strength / 8))
        onward = density.to_checks(degrees[0], points.to_symbols, "awgn", channel)
        back, before, after = map(
            density.information, (points.to_symbols, points.to_checks, onward)
        )
        return ExitCurves(np.array([back, after]), np.array([back, before]))
    there, back = exit_analysis.trajectory(
        _node_types(code), strength * CHART_MARGIN, CHART_ITERATIONS
    )
    return ExitCurves(np.array([[0, *back[:-1]], there]), np.array([[0, *back], [0, *there]]))
