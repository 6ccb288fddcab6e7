"""One tilt of the mixture: the means of the noise on a set and around it, and how they are learned.

The best means are those of the failures that the tilt answers for (the cross-entropy rule). A few
failures give each bit's mean only roughly, so bits in like places around the set share one.
"""

import math

import numpy as np

from catalog.core.code import Code
from catalog.measures.distance.codewords import Word
from catalog.measures.floor.noise import Noise, divergences
from catalog.measures.traps.sets import checks_of_bits

# The means are fitted after this many failures, then after twice as many, and so on up to the last.
FIRST_FIT, LARGEST_FIT = 4, 256
# What is left of the earlier failures after each fit, since they came from poorer means.
KEPT = 0.85
# What is left of a tilt's credit after each batch, since new tilts take over some of its failures.
MEMORY = 0.97
# How far a mean must be from the channel's, in nats over all the failures: that which the bits of a
# role share, and that of a bit alone, which is one of thousands.
ROLE_EVIDENCE, BIT_EVIDENCE = 1.5, 9.0
# The means in the set itself are taken to differ by at least this share of the noise's variance.
CORE_SPREAD = 0.1
# A tilt keeps so many means. Those with over this divergence, in nats, are its large ones.
MAX_BITS, LARGE = 400, 0.25


class Graph:
    """The Tanner graph of a code's binary image."""

    def __init__(self, code: Code) -> None:
        self.rows, self.columns, self.sent = code.image, checks_of_bits(code), code.sent_bits
        self.degrees = np.diff(self.columns.indptr)

    def roles(self, members: Word) -> tuple[np.ndarray, np.ndarray]:
        """Return the sent bits near a set, and a role for each, which is 0 in the set itself.

        Bits of one degree share a role if they are on one of the set's odd check nodes, on several,
        on an even one, or one check node behind a bit of the first two kinds. An odd check node
        pulls the set back less if its other bits are weak.
        """
        inside = np.zeros(len(self.degrees), np.int32)
        inside[list(members)] = 1
        met = self.rows @ inside
        odd, even = self.columns @ (met % 2), self.columns @ ((met > 0) - met % 2)
        behind = self.columns @ ((met == 0) * (self.rows @ odd)) > 0
        place = np.where(odd > 0, np.minimum(odd, 2), np.where(even > 0, 3, 4 * behind))
        role = (place + 5 * np.minimum(self.degrees, 8)) * (place > 0) * (inside == 0)
        near = np.flatnonzero((role + inside) * self.sent)
        return near, np.unique(role[near], return_inverse=True)[1]


class Tilt:
    """The `means` of some `bits`, of which the first `large` have the large ones.

    `members` is the set that it started from. `credit` is the weight of its failures in so many
    `draws`, each times the tilt's chance then, so that it does not depend on that chance.
    """

    def __init__(self, members: Word, bits: np.ndarray, means: np.ndarray) -> None:
        self.members, self.bits, self.means, self.large = members, bits, means, len(bits)
        self.credit = self.draws = self.planned_draws = 0.0
        self._roles: tuple[np.ndarray, np.ndarray] | None = None
        self._x: list[np.ndarray] = []
        self._weights: list[float] = []
        self._mean: np.ndarray | float = 0.0
        self._effective_failures, self._next_fit = 0.0, FIRST_FIT

    @property
    def part(self) -> float:
        """Its part of the FER."""
        return self.credit / self.draws if self.credit else 0.0

    def add_draws(self, draws: float, is_mature: bool) -> None:
        """Count the draws of a batch, on average."""
        if is_mature:
            self.credit, self.draws = MEMORY * self.credit, MEMORY * self.draws
        self.draws += draws

    def add_failure(self, x: np.ndarray, weight: float, noise: Noise, graph: Graph) -> None:
        """Take the noise and weight of one of its failures, and fit the means if that is due."""
        self.credit += weight
        if len(self.bits) and weight:
            self._x.append(x[: len(graph.sent)].copy())
            self._weights.append(weight)
            if len(self._x) >= self._next_fit:
                self._average()
                self._roles = self._roles or graph.roles(self.members)
                self._fit(np.where(graph.sent, self._mean, noise.mean), noise, *self._roles)

    def _average(self) -> None:
        """Add the failures that wait to the mean of the earlier ones."""
        weights = np.array(self._weights)
        # Capping the heaviest keeps one failure from deciding every mean.
        weights = np.minimum(weights / np.sort(weights)[-max(math.isqrt(len(weights)) // 2, 2)], 1)
        shares = (weights / weights.sum()).astype(np.float32)
        effective = float(weights.sum() ** 2 / (weights**2).sum())
        self._effective_failures = KEPT * self._effective_failures + effective
        # A matrix product would round differently on each processor.
        mean = (shares[:, None] * np.array(self._x)).sum(axis=0)
        self._mean += (mean - self._mean) * (effective / self._effective_failures)
        self._x, self._weights, self._next_fit = [], [], min(2 * self._next_fit, LARGEST_FIT)

    def _fit(self, seen: np.ndarray, noise: Noise, near: np.ndarray, role: np.ndarray) -> None:
        """Draw each bit's mean towards its role's, as far as chance explains their spread."""
        seen, failures, sizes = seen.astype(float), self._effective_failures, np.bincount(role)
        centres = noise.allowed(np.bincount(role, seen[near]) / sizes)
        by_chance = noise.variances(centres) / failures
        spread = np.bincount(role, (seen[near] - centres[role]) ** 2) / np.maximum(sizes - 1, 1)
        spread = np.maximum(spread - by_chance * (1 + np.sqrt(2 / sizes)), 0)
        spread[0] = max(spread[0], CORE_SPREAD * by_chance[0] * failures)
        fitted = (
            centres[role] + (seen[near] - centres[role]) * (spread / (spread + by_chance))[role]
        )
        is_moved = failures * sizes * divergences(noise, centres) > ROLE_EVIDENCE
        is_moved[0] = True
        stands_out = failures * divergences(noise, noise.allowed(seen)) > BIT_EVIDENCE
        means = np.where(stands_out, seen, noise.mean)
        means[near[is_moved[role]]] = fitted[is_moved[role]]
        means = noise.allowed(means).astype(np.float32)
        costs = divergences(noise, means.astype(float)).astype(np.float32)
        bits = np.flatnonzero(costs > 1e-4)
        self.bits = bits[np.argsort(-costs[bits], kind="stable")[:MAX_BITS]].astype(np.int32)
        self.means = means[self.bits]
        self.large = int(np.count_nonzero(costs[self.bits] > LARGE))
