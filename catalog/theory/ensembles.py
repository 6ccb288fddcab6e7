"""Ensembles given by their degrees, and how a density passes through their nodes."""

import math
import numbers
from collections.abc import Mapping

import numpy as np

from catalog.base.options import OptionError

# Rising degrees, each with its share of the nodes.
Distribution = tuple[tuple[int, float], ...]
# Past this power, squaring a node's matrix costs less than applying it again and again.
MAX_REPEATED_PRODUCTS = 40


def _distribution(option: str, nodes: Mapping[int, float]) -> Distribution:
    refusal = OptionError(
        option, "give a dict from positive degrees to their fractions of the nodes, as in {3: 1}"
    )
    try:
        side = sorted((degree, float(share)) for degree, share in nodes.items() if share)
    except (AttributeError, TypeError, ValueError):
        raise refusal from None
    if not side or not all(
        isinstance(degree, numbers.Real) and degree % 1 == 0 and degree > 0 < share < math.inf
        for degree, share in side
    ):
        raise refusal
    return tuple((int(degree), share) for degree, share in side)


def distributions(
    symbol_degrees: Mapping[int, float], check_degrees: Mapping[int, float]
) -> tuple[Distribution, Distribution]:
    """Check the variable and check nodes' counts or shares by degree, and sort them."""
    return (
        _distribution("symbol_degrees", symbol_degrees),
        _distribution("check_degrees", check_degrees),
    )


def through_nodes(
    messages: np.ndarray, table: np.ndarray, neutral: int, nodes: Distribution
) -> np.ndarray:
    """Return the density that leaves on a random edge, when the others bring `messages`.

    `table` combines two messages at such a node, and `neutral` is the level that changes nothing.
    """
    step = np.tensordot(messages, table, (1, 0))
    combined = np.zeros_like(messages)[:, None]
    combined[..., neutral] = 1
    total, inputs = np.zeros_like(messages), 0
    for degree, share in nodes:
        if (more := degree - 1 - inputs) > MAX_REPEATED_PRODUCTS:
            combined = combined @ np.linalg.matrix_power(step, more)
        else:
            for _ in range(more):
                combined = combined @ step
        total, inputs = total + degree * share * combined[:, 0], degree - 1
    return total / total.sum(axis=1, keepdims=True)
