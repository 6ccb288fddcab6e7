"""The degree distribution with the best threshold, for a rate and a largest degree.

The check nodes take two neighbouring degrees. Given what they send, the Bhattacharyya parameter
that leaves the variable nodes is linear in their degrees' shares of the edges, so a linear program
finds the best (Chung, Forney, Richardson and Urbanke, 2001). Density evolution then updates what
the check nodes send.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, Self

import numpy as np
import scipy
from pydantic import Field, model_validator

from catalog.base.options import OptionError, Options, Rate
from catalog.theory import density
from catalog.theory.ensembles import Distribution
from catalog.theory.threshold import bec_threshold

# The messages' Bhattacharyya parameters at which the linear program has a constraint.
BHATTACHARYYA_GRID = np.append(
    np.geomspace(1e-3, 0.05, 6, endpoint=False), np.linspace(0.05, 0.95, 37)
)
# The rounds of density evolution and linear program, and the least share that a degree keeps.
LP_ROUNDS, MIN_SHARE = 5, 5e-4


class DegreeRequest(Options):
    """Find the degree distribution with the best threshold for a code rate.

    The variable nodes' degrees are optimised by linear programming and density evolution, after
    Chung, Forney, Richardson and Urbanke (2001). The check nodes take two neighbouring degrees.
    """

    rate: Rate = Field(
        ge=0.01, le=0.99, description="The design rate, as a decimal or a fraction such as 3/4."
    )
    max_degree: int = Field(
        8, ge=3, le=200, description="The highest degree that a variable node may have."
    )
    channel: Literal["awgn", "bsc", "bec"] = Field(
        "awgn",
        description="The channel: awgn (additive white Gaussian noise), bsc (binary symmetric) or "
        "bec (binary erasure).",
    )
    max_degree_2: float | None = Field(
        None,
        ge=0,
        le=1,
        description="The largest fraction of the variable nodes that may have degree 2. The "
        "default is 1 minus the rate, since any more must form loops, which are codewords. A "
        "lower fraction lowers the error floor.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.max_degree <= 2 * (1 - self.rate):
            raise OptionError("max_degree", "it is too low for this rate")
        return self

    @property
    def degree_2_limit(self) -> float:
        """The largest share of variable nodes that may have degree 2.

        If they outnumber the check nodes they must form cycles, which are codewords.
        """
        return 1 - self.rate if self.max_degree_2 is None else self.max_degree_2


@dataclass(frozen=True)
class DegreeDesign:
    """The shares of variable nodes and of check nodes by degree, and their threshold.

    `threshold` is sigma, or the probability of a flip or an erasure.
    """

    symbol_degrees: dict[int, float]
    check_degrees: dict[int, float]
    threshold: float

    @property
    def polynomial(self) -> str:
        """The variable nodes' degree distribution, as the option `degrees` takes it."""
        return "+".join(f"{share:.4f}x^{degree}" for degree, share in self.symbol_degrees.items())


def _concentrated(mean: float) -> Distribution:
    """Return the distribution on two neighbouring degrees that has this mean."""
    low = math.floor(mean)
    return tuple(pair for pair in ((low, low + 1 - mean), (low + 1, mean - low)) if pair[1] > 0)


def _best_shares(
    request: DegreeRequest, mean: float, checks: Distribution, replies: np.ndarray
) -> tuple[Distribution, float]:
    """Solve the linear program for the variable degrees, given the check nodes' `replies`.

    Return their distribution, and one over the Bhattacharyya parameter of the worst channel that it
    withstands.
    """
    degrees = np.arange(2, request.max_degree + 1)
    onward = 1 / density.stability_limit(((2, 1),), checks)
    gains = np.vstack(
        [replies[:, None] ** (degrees - 1) / BHATTACHARYYA_GRID[:, None], onward * (degrees == 2)]
    )
    best = scipy.optimize.linprog(
        [*0 * degrees, 1],
        np.column_stack([gains, -np.ones(len(gains))]),
        np.zeros(len(gains)),
        [[*degrees**0, 0], [*1 / degrees, 0]],
        [1, 1 / mean],
        [(0, 2 * request.degree_2_limit / mean), *[(0, None)] * len(degrees)],
    )
    shares = zip(degrees.tolist(), (best.x[:-1] / degrees * mean).tolist(), strict=True)
    return tuple(pair for pair in shares if pair[1] > MIN_SHARE), best.fun


def _best_for_mean_degree(request: DegreeRequest, mean: float) -> tuple[Distribution, float]:
    """Return the best variable degrees with this mean, and their cost as in `_best_shares`."""
    checks, symbols = _concentrated(mean / (1 - request.rate)), _concentrated(mean)
    if request.channel == "bec":
        edges = sum(degree * share for degree, share in checks)
        known = sum(
            degree * share * (1 - BHATTACHARYYA_GRID) ** (degree - 1) for degree, share in checks
        )
        return _best_shares(request, mean, checks, 1 - np.asarray(known) / edges)
    messages = None
    for _ in range(LP_ROUNDS):
        points = density.fixed_points(
            symbols, checks, request.channel, BHATTACHARYYA_GRID, messages, 3
        )
        messages = points.to_checks
        symbols, cost = _best_shares(request, mean, checks, points.to_symbols @ density.LEVELS)
    return symbols, cost


@lru_cache(maxsize=64)
def best_degrees(request: DegreeRequest) -> DegreeDesign:
    """Return the degrees with the best threshold, by a search over the mean variable degree."""
    least = max(3 - request.degree_2_limit, 2 * (1 - request.rate)) + 1e-6
    most = max(min(request.max_degree, 3 + 1.5 * math.log(request.max_degree)) - 1e-6, least)
    mean = 3.0
    if least < request.max_degree:
        mean = scipy.optimize.minimize_scalar(
            lambda mean: _best_for_mean_degree(request, mean)[1],
            bounds=(least, most),
            method="bounded",
            options={"xatol": 0.01},
        ).x
    found = dict(_best_for_mean_degree(request, float(mean))[0])
    symbols = {degree: round(share / sum(found.values()), 4) for degree, share in found.items()}
    mean = sum(degree * share for degree, share in symbols.items()) / sum(symbols.values())
    checks = {degree: round(share, 4) for degree, share in _concentrated(mean / (1 - request.rate))}
    threshold = {"awgn": density.awgn_threshold, "bsc": density.bsc_threshold}.get(
        request.channel, bec_threshold
    )
    return DegreeDesign(symbols, checks, threshold(symbols, checks))
