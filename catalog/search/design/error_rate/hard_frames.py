"""Compare codes that are nearly alike on the few frames that tell them apart.

One code decodes many frames, whose noise is tilted towards failure. A frame is kept with a chance
that grows with the iterations that it took, and weighs one over that chance. A similar code fails
mostly on the same frames, so the kept ones give its FER without bias, for far less work.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from catalog.base.progress import ticker
from catalog.core.code import Code
from catalog.link import levels
from catalog.measures.error_rate.receiver import Receiver
from catalog.measures.error_rate.setting import Setting
from catalog.search.design.error_rate.waterfall import Reading

# In standard deviations of a whole frame: its mean falls and its variance grows by so much.
FADE, SPREAD = 0.55, 0.4
# A frame is kept with a chance of (failures / frames as slow as it) to this power.
THINNING = 0.6
# Ends of a comparison's stages, as shares of the frames, and the excess that ends it there in
# standard errors. The last is negative: a challenger must win clearly.
STAGES = ((1 / 16, 1.2), (1 / 6, 0.7), (2 / 5, 0.2), (1, -0.9))
NUDGE_DB, MAX_WEIGHED_BITS = 0.01, 2_000_000


class Tilted(Receiver):
    """BPSK on AWGN at a point, with frames drawn from a somewhat worse channel."""

    def __init__(self, code: Code, setting: Setting, point: float) -> None:
        super().__init__(code, setting, point)
        self._true = self._gain * self._steps_per_llr, self._gain * self._steps_per_llr * self.noise
        fade = max(1 - FADE * self.noise / math.sqrt(code.bits), 0.5)
        self.noise *= math.sqrt(1 + SPREAD * math.sqrt(2 / code.bits)) / fade
        self._gain, self.gains = self._gain * fade, self.gains * np.float32(fade)

    def _log_density(self, llrs: np.ndarray, mean: float, deviation: float) -> np.ndarray:
        if self.level_limit:
            chances = levels.level_chances(mean, deviation, self.level_limit)
            return np.log(chances + 1e-300)[llrs.astype(int) + levels.MIDDLE].sum(axis=1)
        copies = self.code.copies[self.code.sent_bits]
        squares = (llrs - mean * copies) ** 2 @ (1 / copies)
        return -squares / (2 * deviation**2) - len(copies) * math.log(deviation)

    def weights(self, key: int, numbers: np.ndarray) -> np.ndarray:
        """Two rows: each frame's likelihood ratio at the point, and at one NUDGE_DB higher."""
        (mean, deviation), nudge = self._true, 10 ** (NUDGE_DB / 10)
        drawn = self._gain * self._steps_per_llr
        weights, step = np.zeros((2, len(numbers))), MAX_WEIGHED_BITS // self.code.bits + 1
        for first in range(0, len(numbers), step):
            part = slice(first, first + step)
            frames = self.channel(key, numbers[part], None)
            llrs = frames.llrs(np.int8, self.level_limit) if self.level_limit else frames.llrs()
            llrs = llrs[:, self.code.sent_bits]
            weights[0, part] = self._log_density(llrs, mean, deviation)
            weights[1, part] = self._log_density(llrs, mean * nudge, deviation * nudge**0.5)
            weights[:, part] -= self._log_density(llrs, drawn, drawn * self.noise)
        return np.exp(weights)

    def decoded(self, key: int, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By frame: the iterations, or one more than their limit if it fails; and `weights`."""
        wrong, iterations, _ = self.tally(self.channel(key, numbers, None), ticker())
        weights = np.zeros((2, len(numbers)))
        weights[:, wrong > 0] = self.weights(key, numbers[wrong > 0])
        return np.where(wrong > 0, (self.setting.iterations or 1) + 1, iterations), weights


class Sweep(NamedTuple):
    """Consecutive frames: the effort of each, and the weights of those that fail."""

    efforts: np.ndarray
    weights: np.ndarray


def sweep(code: Code, setting: Setting, point: float, key: int, frames: range) -> Sweep:
    efforts, weights = Tilted(code, setting, point).decoded(key, np.asarray(frames))
    most = (setting.iterations or 1) + 1
    return Sweep(efforts.astype(np.min_scalar_type(most)), weights[:, efforts == most])


def reading_of(point: float, sweeps: list[Sweep]) -> Reading:
    """With no failure, it is as if half a frame had failed."""
    here, higher = (weights := np.hstack([one.weights for one in sweeps])).sum(axis=1)
    slope = math.log(here / higher) / NUDGE_DB if here and higher else 0
    frames = sum(len(one.efforts) for one in sweeps)
    return Reading(point, min(float(here or 0.5) / frames, 1), slope, weights.shape[1])


@dataclass(frozen=True, eq=False)
class HardFrames:
    """In a random order. `shares` weighs each as a part of all the frames."""

    point: float
    key: int
    numbers: np.ndarray
    shares: np.ndarray

    @classmethod
    def kept(cls, point: float, key: int, sweeps: list[Sweep]) -> Self:
        efforts, draws = np.concatenate([one.efforts for one in sweeps]), np.random.default_rng(key)
        as_slow = np.bincount(efforts)[::-1].cumsum()[::-1]
        chances = ((as_slow[-1] / as_slow) ** THINNING).astype(np.float32)[efforts]
        numbers = np.flatnonzero(draws.random(len(efforts), np.float32) < chances)
        numbers = draws.permutation(numbers)
        return cls(point, key, numbers, 1 / chances[numbers].astype(float) / len(efforts))

    def _losses(self, receiver: Tilted, part: slice) -> np.ndarray:
        numbers = self.numbers[part]
        weights = receiver.decoded(self.key, numbers)[1][0] if len(numbers) else 0
        return weights * self.shares[part]

    def losses(self, code: Code, setting: Setting) -> np.ndarray:
        """By frame, adding up to the FER."""
        return self._losses(Tilted(code, setting, self.point), slice(None))

    def fer(self, code: Code, setting: Setting) -> float:
        return float(self.losses(code, setting).sum())

    def losses_under(
        self, code: Code, setting: Setting, bar: np.ndarray, room: float
    ) -> np.ndarray | None:
        """None as soon as they seem no lower than `room` times those of `bar`."""
        receiver, losses = Tilted(code, setting, self.point), np.zeros(0)
        for share, excess in STAGES:
            part = slice(len(losses), math.ceil(share * len(bar)))
            losses = np.append(losses, self._losses(receiver, part))
            differences = losses - bar[: len(losses)]
            allowed = (room - 1) * share * bar.sum()
            if differences.sum() - allowed > excess * math.sqrt(differences @ differences):
                return None
        return losses
