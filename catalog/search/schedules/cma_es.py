"""An evolution strategy that learns its covariance (CMA-ES; Hansen and Ostermeier, 2001).

It uses only the ranks within a generation, so noise that a generation shares does no harm.
"""

import math
from collections.abc import Sequence

import numpy as np

# Beside the usual rates: the covariance is learnt sooner, since generations are few, and the step
# changes more slowly, since ranks are noisy.
HASTE, DAMPING = 2, 2


class CmaEs:
    """A minimiser. `ask` returns a generation of points, and `tell` takes their scores."""

    def __init__(self, mean: np.ndarray, spread: np.ndarray, population: int, seed: int) -> None:
        self.mean, self.step, self.covariance = mean.astype(float), 1.0, np.diag(spread**2.0)
        self._random = np.random.default_rng(seed)
        self._draws = self._moves = np.zeros((population, len(mean)))
        self._draw_path, self._move_path = np.zeros((2, len(mean)))
        weights = np.log((population // 2 + 0.5) / np.arange(1, population // 2 + 1))
        self._weights = weights / weights.sum()

    def ask(self) -> np.ndarray:
        self._draws = self._random.standard_normal(self._draws.shape)
        values, axes = np.linalg.eigh(self.covariance)
        self._moves = self._draws @ (axes * np.sqrt(np.maximum(values, 0)) @ axes.T)
        return self.mean + self.step * self._moves

    def tell(self, scores: Sequence[float]) -> None:
        weights, size = self._weights, len(self.mean)
        parents = 1 / (weights @ weights)
        best = np.argsort(scores, kind="stable")[: len(weights)]
        moves = self._moves[best]
        self.mean = self.mean + self.step * (weights @ moves)

        def followed(path: np.ndarray, latest: np.ndarray, rate: float) -> np.ndarray:
            return (1 - rate) * path + math.sqrt(rate * (2 - rate) * parents) * (weights @ latest)

        self._move_path = followed(self._move_path, moves, 4 / (size + 4))
        from_path = 2 / ((size + 1.3) ** 2 + parents)
        from_moves = HASTE * 2 * (parents - 2 + 1 / parents) / ((size + 2) ** 2 + parents)
        from_moves = min(from_moves, 1 - from_path)
        self.covariance = (
            (1 - from_path - from_moves) * self.covariance
            + from_path * np.outer(self._move_path, self._move_path)
            + from_moves * (moves.T * weights) @ moves
        )
        # The step grows while successive moves agree more than chance would have them.
        rate = (parents + 2) / (size + parents + 5)
        self._draw_path = followed(self._draw_path, self._draws[best], rate)
        by_chance = math.sqrt(size) * (1 - 1 / (4 * size))
        surplus = float(np.linalg.norm(self._draw_path)) / by_chance - 1
        self.step *= math.exp(rate / (DAMPING + rate) * surplus)
