"""Compare codes or decoders that are nearly alike, on the few frames that tell them apart.

One of them decodes many frames. For BPSK on AWGN, their noise is tilted towards failure. A frame is
kept with a chance that grows with the iterations that it took, and weighs one over that chance. A
similar code fails mostly on the same frames, so the kept ones give its FER without bias, for far
less work.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from catalog.base.limits import CACHED_CODES
from catalog.base.progress import ticker
from catalog.core.code import Code
from catalog.link import levels
from catalog.link.channels import point_at
from catalog.link.setting import Setting
from catalog.measures.error_rate.receiver import Receiver
from catalog.measures.error_rate.waterfall import Waterfall

if TYPE_CHECKING:
    from catalog._kernels.decoders import Source

# In standard deviations of a whole frame: its mean falls and its variance grows by so much.
FADE, SPREAD = 0.55, 0.4
# A frame is kept with a chance of (failures / frames as slow as it) to this power.
THINNING = 0.6
# Ends of a comparison's stages, as shares of the frames, and the excess that ends it there in
# standard errors. The last is negative: a challenger must win clearly.
STAGES = ((1 / 16, 1.2), (1 / 6, 0.7), (2 / 5, 0.2), (1, -0.9))
MAX_WEIGHED_BITS = 2_000_000
# A waterfall falls by a factor of e in about this many dB over the root of the length.
SLOPE_STEP = 4


class TiltedReceiver(Receiver):
    """A receiver of BPSK on AWGN whose frames are drawn from a somewhat worse channel."""

    def __init__(self, code: Code, setting: Setting, point: float) -> None:
        super().__init__(code, setting, point)
        self._true = self._gain * self._steps_per_llr, self._gain * self._steps_per_llr * self.noise
        fade = max(1 - FADE * self.noise / math.sqrt(code.bits), 0.5)
        self.noise *= math.sqrt(1 + SPREAD * math.sqrt(2 / code.bits)) / fade
        self._gain, self.gains = self._gain * fade, self.gains * np.float32(fade)

    @cached_property
    def _drawn(self) -> tuple[float, float]:
        """The mean and deviation of the LLRs that are drawn, as `_true` has the true ones."""
        mean = self._gain * self._steps_per_llr
        return mean, mean * self.noise

    @cached_property
    def _level_logs(self) -> np.ndarray:
        """The log of each quantised level's likelihood ratio, by the level's byte."""
        true, drawn = (
            np.log(levels.level_chances(*own, self.level_limit or 0) + 1e-300)
            for own in (self._true, self._drawn)
        )
        return np.roll(np.pad(true - drawn, (0, 256 - levels.SYMBOLS)), -levels.MIDDLE)

    def _log_ratios(self, frames: "Source") -> np.ndarray:
        sent = self.code.sent_bits
        if self.level_limit:
            logs = self._level_logs.take(frames.llrs(np.int8, self.level_limit).view(np.uint8))
            return logs @ sent.astype(float)
        llrs, copies = frames.llrs()[:, sent], self.code.copies[sent]
        true, drawn = (
            -((llrs - mean * copies) ** 2 @ (1 / copies)) / (2 * deviation**2)
            - len(copies) * math.log(deviation)
            for mean, deviation in (self._true, self._drawn)
        )
        return true - drawn

    def likelihood_ratios(self, key: int, numbers: np.ndarray) -> np.ndarray:
        """Return how much likelier each of these frames is on the true channel."""
        logs, step = np.zeros(len(numbers)), MAX_WEIGHED_BITS // self.code.bits + 1
        for first in range(0, len(numbers), step):
            part = slice(first, first + step)
            logs[part] = self._log_ratios(self.channel(key, numbers[part], None))
        return np.exp(logs)


@lru_cache(CACHED_CODES)
def _receiver(code: Code, setting: Setting, snr: float) -> Receiver:
    can_tilt = (setting.channel, setting.modulation) == ("awgn", "bpsk")
    return (TiltedReceiver if can_tilt else Receiver)(code, setting, point_at(setting.channel, snr))


def _decoded(receiver: Receiver, key: int, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each frame's iterations, and its weight in the FER, which is 0 unless it fails."""
    if not len(numbers):
        return np.zeros(0, int), np.zeros(0)
    wrong, iterations, _ = receiver.tally(receiver.channel(key, numbers, None), ticker())
    weights = (wrong > 0).astype(float)
    if isinstance(receiver, TiltedReceiver):
        weights[wrong > 0] = receiver.likelihood_ratios(key, numbers[wrong > 0])
    return iterations, weights


class Sweep(NamedTuple):
    """Consecutive frames of one noise stream, decoded at one SNR.

    `efforts` has each frame's iterations, or one more than their limit if it fails. `weight` is
    that of the failures, and `weight_after` that of the failures `snr_step` dB higher.
    """

    snr: float
    key: int
    efforts: np.ndarray
    failures: int
    weight: float
    snr_step: float
    weight_after: float


def sweep(
    code: Code, setting: Setting, snr: float, key: int, frames: range, with_slope: bool = True
) -> Sweep:
    """Decode these frames of the noise stream `key`."""
    iterations, weights = _decoded(
        _receiver(code, setting, snr), key, np.arange(frames.start, frames.stop)
    )
    most, failures = (setting.iterations or 1) + 1, int(np.count_nonzero(weights))
    efforts = np.where(weights, most, iterations).astype(np.min_scalar_type(most))
    step, after = min(SLOPE_STEP / math.sqrt(code.bits), 0.5), weights.sum()
    if with_slope:
        # A frame that only just decoded may fail on the better channel, so slow ones count too.
        slowest = frames.start + np.argsort(efforts, kind="stable")[::-1][: 3 * failures]
        after = _decoded(_receiver(code, setting, snr + step), key, slowest)[1].sum()
    return Sweep(snr, key, efforts, failures, weights.sum(), step, after)


def waterfall_of(sweeps: list[Sweep]) -> Waterfall:
    """Return what sweeps at one SNR show. With no failure, it is as if half a frame had failed."""
    weight, after = sum(one.weight for one in sweeps), sum(one.weight_after for one in sweeps)
    frames, failures = sum(len(one.efforts) for one in sweeps), sum(one.failures for one in sweeps)
    slope = math.log(weight / (after or weight / (failures + 1))) if weight else 0
    fer = min(float(weight or 0.5) / frames, 1)
    return Waterfall(sweeps[0].snr, fer, slope / sweeps[0].snr_step, failures)


@dataclass(frozen=True, eq=False)
class HardFrames:
    """The frames kept from some sweeps, in a random order, each with its share of all frames."""

    snr: float
    key: int
    numbers: np.ndarray
    shares: np.ndarray

    @classmethod
    def kept(cls, sweeps: list[Sweep]) -> Self:
        """Draw the frames to keep from sweeps that cover the start of one stream."""
        snr, key = sweeps[0][:2]
        efforts, draws = np.concatenate([one.efforts for one in sweeps]), np.random.default_rng(key)
        as_slow = np.bincount(efforts)[::-1].cumsum()[::-1]
        chances = ((as_slow[-1] / as_slow) ** THINNING).astype(np.float32)[efforts]
        numbers = np.flatnonzero(draws.random(len(efforts), np.float32) < chances)
        numbers = draws.permutation(numbers)
        return cls(snr, key, numbers, 1 / chances[numbers].astype(float) / len(efforts))

    def losses(self, code: Code, setting: Setting) -> np.ndarray:
        """Return each frame's part of the FER."""
        return _decoded(_receiver(code, setting, self.snr), self.key, self.numbers)[1] * self.shares

    def fer(self, code: Code, setting: Setting) -> float:
        return float(self.losses(code, setting).sum())

    def losses_under(
        self, code: Code, setting: Setting, to_beat: np.ndarray, margin: float
    ) -> np.ndarray | None:
        """Return `losses`, or None once they seem no lower than `margin` times `to_beat`."""
        receiver, losses = _receiver(code, setting, self.snr), np.zeros(0)
        for share, excess in STAGES:
            part = slice(len(losses), math.ceil(share * len(to_beat)))
            weights = _decoded(receiver, self.key, self.numbers[part])[1]
            losses = np.append(losses, weights * self.shares[part])
            differences = losses - to_beat[: len(losses)]
            allowed = (margin - 1) * share * to_beat.sum()
            if differences.sum() - allowed > excess * math.sqrt(differences @ differences):
                return None
        return losses
