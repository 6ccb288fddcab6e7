"""Thresholds of protographs and other multi-edge-type ensembles, by EXIT analysis.

A message or a channel is one number, its strength, which adds at a variable node. On the BEC the
analysis is exact, and the strength is minus the log of the erasure probability. On AWGN the LLRs
are taken to be Gaussian, and the strength is their variance.
"""

import math
from collections.abc import Iterable
from functools import cache
from typing import Any, Literal

import numpy as np
from pydantic import Field

from catalog._kernels.transfer import FINENESS, HIGHEST, LOWEST, ProtographTransfer, Transfer
from catalog.base.errors import InputError
from catalog.base.options import OptionError, Options
from catalog.base.phrasing import counted
from catalog.core.protograph import BaseText, parse_base, sent_columns
from catalog.theory.node_types import NodeTypes, of_base

# The entropy in bits that a decoded variable node may keep: in the end, and after a limited number
# of iterations.
RESIDUE, EARLY_RESIDUE = 1e-10, 1e-5
MAX_ITERATIONS = 20_000
# The range of channel strengths in which a threshold is sought.
WEAKEST, STRONGEST = 1e-4, 500.0


def _gaussian_information(strengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the mutual information of Gaussian LLRs of these variances, and 1 minus it.

    The first is precise where it is small.
    """
    noise = np.linspace(-26, 10, 721)
    chances = np.exp(-(noise**2) / 2) / np.exp(-(noise**2) / 2).sum()
    llrs = strengths[:, None] / 2 + np.sqrt(strengths[:, None]) * noise
    entropy = np.logaddexp(0, -llrs) @ chances / math.log(2)
    return np.where(strengths < 1e-4, strengths / 8 / math.log(2), 1 - entropy), entropy


@cache
def _transfer_tables(channel: str) -> np.ndarray:
    """Tabulate the kernel's three functions on its grid.

    They give the entropy from a strength, and the strength from an information and from an entropy.
    """
    doubling, step = np.divmod(np.arange(((HIGHEST - LOWEST) << FINENESS) + 1), 1 << FINENESS)
    grid = np.ldexp(1 + step / (1 << FINENESS), doubling + LOWEST)
    if channel == "bec":
        return np.array([np.exp(-grid), -np.log1p(-np.minimum(grid, 0.99)), -np.log(grid)])
    strengths = np.concatenate([[1e-19], np.geomspace(9e-5, 1024, 600)])
    information, entropy = _gaussian_information(strengths)
    # This is near the strength in scale, so it interpolates well at both ends.
    known = np.log(
        np.where(information < 0.5, -np.log1p(-np.minimum(information, 0.5)), -np.log(entropy))
    )
    logs, small = np.log(strengths), np.minimum(grid, 0.99)
    return np.array(
        [
            np.exp(-np.exp(np.interp(np.log(grid), logs, known))),
            np.exp(np.interp(np.log(-np.log1p(-small)), known, logs)),
            np.exp(np.interp(np.log(-np.log(small)), known, logs)),
        ]
    )


def transfer(types: NodeTypes, channel: str) -> Transfer:
    """Return the kernel that runs the EXIT analysis of this ensemble."""
    return Transfer(_transfer_tables(channel), types.symbols, types.checks, types.copies)


def protograph_transfer(shape: tuple[int, ...], punctured: int, channel: str) -> ProtographTransfer:
    """Return the kernel for one base after another, whose first `punctured` columns are unsent."""
    return ProtographTransfer(_transfer_tables(channel), shape[0], np.arange(shape[1]) >= punctured)


def least_strength(
    types: NodeTypes,
    channel: str,
    iterations: int | None = None,
    layered: bool = False,
    precision: float = 1e-4,
) -> float | None:
    """Return the strength of the weakest channel on which every variable node is decoded.

    Return None if there is no such channel.
    """
    graph = transfer(types, channel)
    rule = (iterations or MAX_ITERATIONS, layered, EARLY_RESIDUE if iterations else RESIDUE)
    low, high = WEAKEST, STRONGEST
    if not graph.succeeds(high, *rule):
        return None
    while high > low * (1 + precision):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if graph.succeeds(middle, *rule) else (middle, high)
    return high


def ebn0_of(strength: float, rate: float) -> float:
    """Convert the strength of an AWGN channel to Eb/N0 in dB."""
    return 10 * math.log10(strength / 8 / rate)


def trajectory(types: NodeTypes, strength: float, iterations: int) -> np.ndarray:
    """Return the mean information sent to the check nodes, and back, by iteration on AWGN."""
    entropy = transfer(types, "awgn").trajectory(strength, iterations)
    return 1 - entropy @ types.edges / types.edges.sum()


class _ThresholdOptions(Options):
    """The checked arguments of `protograph_threshold`."""

    base: BaseText
    channel: Literal["awgn", "bec"]
    iterations: int | None = Field(ge=1, le=1_000_000)
    schedule: Literal["flooding", "layered"]


def protograph_threshold(
    base: Any,
    punctured: Iterable[int] = (),
    *,
    channel: str = "awgn",
    iterations: int | None = None,
    schedule: str = "flooding",
) -> float:
    """Compute a protograph's threshold, by extrinsic information transfer (EXIT) analysis.

    Arguments:
        base: The base matrix, in which each cell is a number of edges. It is an array, a list of
            rows, or a text such as "1,2,0;0,1,1" or "ones:3x6".
        punctured: The columns of the base matrix that are not sent, counted from 0.
        channel: The channel, awgn or bec.
        iterations: A limit on the iterations. After so many, no variable node may lack more than
            1e-5 bits of information. There is no limit by default.
        schedule: The decoding schedule, flooding or layered.

    Returns:
        The threshold as Eb/N0 in dB at the design rate, or on the BEC as an erasure probability.

    Example:
        >>> ar4ja = [[1, 2, 0, 0, 0], [0, 3, 1, 1, 1], [0, 1, 2, 1, 2]]
        >>> round(catalog.protograph_threshold(ar4ja, punctured=[1]), 2)
        0.63
    """
    asked = _ThresholdOptions.parse(
        {"base": base, "channel": channel, "iterations": iterations, "schedule": schedule}
    )
    matrix = parse_base(asked.base)
    copies = sent_columns(matrix.shape[1], punctured, "punctured")
    if (rate := (matrix.shape[1] - matrix.shape[0]) / copies.sum()) <= 0:
        raise OptionError("base", "it needs more columns than rows")
    types = of_base(matrix, copies)
    strength = least_strength(types, channel, asked.iterations, schedule == "layered")
    if strength is None:
        within = f" in {counted(iterations, 'iteration')}" if iterations else ""
        raise InputError(f"on no channel are all the punctured columns recovered{within}")
    return round(math.exp(-strength) if channel == "bec" else ebn0_of(strength, rate), 4)
