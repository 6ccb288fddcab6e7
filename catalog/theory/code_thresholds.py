"""The thresholds of the ensemble that a code belongs to.

That is the ensemble of its degree distributions, unless it is rate-matched or has variable nodes of
degree under 2. Then it matters which nodes meet which, and a multi-edge-type ensemble is used.
"""

import math
from typing import NamedTuple

import numpy as np

from catalog.core.code import Code
from catalog.theory import density, exit_analysis, node_types
from catalog.theory.ensembles import Distribution, distributions
from catalog.theory.threshold import bec_threshold

# A variable node that is sent this many times is as good as known.
KNOWN_COPIES = 10**6
# With more check nodes than this, one variable node of degree 1 says nothing of the ensemble.
MAX_SHORT_CODE_CHECKS = 20
# The messages' Bhattacharyya parameters at which an EXIT chart is computed.
CHART_GRID = np.linspace(0.004, 0.996, 50)
# A chart's trajectory has so many iterations, on a channel this factor stronger than the threshold.
CHART_ITERATIONS, CHART_MARGIN = 400, 1.002


def _degree_distributions(code: Code) -> tuple[Distribution, Distribution] | None:
    """Return the variable and check degree distributions, or None if they do not describe it.

    The single variable node of degree 1 that ends a staircase or a triangle is left out.
    """
    symbols, checks = np.bincount(code.symbol_degrees), np.bincount(code.check_degrees)
    if code.is_rate_matched or symbols[:2].sum() > 1 or not symbols[2:].any() or symbols[0]:
        return None
    return distributions(
        dict(enumerate(symbols.tolist()[2:], 2)), dict(enumerate(checks.tolist()[1:], 1))
    )


def _node_types(code: Code) -> node_types.NodeTypes:
    """Return the code's multi-edge-type ensemble. A long code's lone degree-1 node is known."""
    copies = np.bincount(code.sent, minlength=code.n)
    if (
        len(lone := np.flatnonzero(code.symbol_degrees == 1)) == 1
        and code.m > MAX_SHORT_CODE_CHECKS
    ):
        copies[lone] *= KNOWN_COPIES
    return node_types.of_code(code, copies)


def _threshold_strength(code: Code, channel: str) -> float | None:
    """Return the channel strength at the EXIT threshold; None if there is none, or q > 2."""
    is_served = code.q == 2 and code.edges
    return exit_analysis.least_strength(_node_types(code), channel) if is_served else None


def erasure_threshold(code: Code) -> float | None:
    """Return the threshold on the BEC as an erasure probability, or None if none is computed."""
    if degrees := _degree_distributions(code):
        return bec_threshold(dict(degrees[0]), dict(degrees[1]), code.q)
    strength = _threshold_strength(code, "bec") if code.is_rate_matched else None
    return strength and round(math.exp(-strength), 4)


def gaussian_threshold(code: Code) -> float | None:
    """Return the AWGN threshold as Eb/N0 in dB at the code's rate, or None if none is computed."""
    if code.q > 2 or not code.k:
        return None
    if not (degrees := _degree_distributions(code)):
        strength = _threshold_strength(code, "awgn")
    else:
        parameter = density.threshold_bhattacharyya(*degrees, "awgn")
        strength = -8 * math.log(parameter) if 0 < parameter < 1 else None
    return strength and round(exit_analysis.ebn0_of(strength, code.rate), 3)


class ExitCurves(NamedTuple):
    """The EXIT curves of the variable nodes (`symbols`) and of the check nodes.

    Each has two rows: the information in a message to a variable node, and in one to a check node.
    """

    symbols: np.ndarray
    checks: np.ndarray


def exit_curves(code: Code, threshold: float) -> ExitCurves:
    """Return the EXIT curves on AWGN at the threshold.

    For a multi-edge-type ensemble, they are means along the decoder's trajectory.
    """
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
