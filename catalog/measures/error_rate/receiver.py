"""The simulated channel and decoder of one code, at one Eb/N0 or probability."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from catalog.base.progress import Tick, ticker
from catalog.core.code import Code
from catalog.link import engines, levels
from catalog.link.algorithm import CERTAIN_LLR
from catalog.link.batches import BatchDecoder
from catalog.link.channels import GAUSSIAN
from catalog.link.encoder import message_columns
from catalog.link.flash import flash_cell
from catalog.link.modulation import constellation, interleaved, noise_for
from catalog.link.rate_matching import places_of
from catalog.link.setting import Setting
from catalog.measures.distance.codewords import Word

if TYPE_CHECKING:
    from catalog._kernels.decoders import Engine, Regions, Source

# In 16-bit arithmetic without fixed-point widths, a noiseless bit's LLR is this many steps.
INT16_STEPS = 64


class FrameResults(NamedTuple):
    """The result of decoding each frame of a batch.

    `wrong` has each frame's number of counted bit errors after any outer code, and `iterations` its
    iterations. `words` has the index of each frame with an undetected error, together with all its
    wrong bits.
    """

    wrong: np.ndarray
    iterations: np.ndarray
    words: list[tuple[int, Word]]


def channel_model(
    code: Code, channel: str, point: float, modulation: str = "bpsk"
) -> tuple[float, float]:
    """Return the noise level, and the LLR of a received value of 1.

    The level is a standard deviation on a Gaussian channel, and otherwise the probability `point`.
    """
    if channel in GAUSSIAN:
        variance = noise_for(point, code.rate, modulation)
        return math.sqrt(variance), min(2 / variance, CERTAIN_LLR)
    if channel == "bsc" and point > 0:
        return point, math.log((1 - point) / point)
    return point, CERTAIN_LLR


def counted_mask(code: Code, setting: Setting) -> np.ndarray | None:
    """Return a mask of the bits whose errors are counted, or None if they all are."""
    if setting.counted == "code":
        return None
    marks = np.zeros((code.n, code.field.bits), np.uint8)
    marks[message_columns(code)] = 1
    return marks.ravel()


def after_outer_code(wrong: np.ndarray, setting: Setting) -> np.ndarray:
    """Return each frame's wrong bits after an outer code, which corrects either all or none."""
    return np.where(wrong > setting.tolerated, wrong, 0) if setting.tolerated else wrong


class Receiver:
    """The channel and the decoder of a setting, for one code at one point. Threads may share it.

    `noise` and `gains` are those of BPSK, which QPSK equals. `gains` turns the mean of each bit's
    received values into its LLR, in the arithmetic's units. On flash, the `values` of the regions
    of its `cell` are in those units already.
    """

    def __init__(self, code: Code, setting: Setting, point: float) -> None:
        self.code, self.setting, self.point = code, setting, point
        self.kernels, self.counted = engines.kernels_for(code), counted_mask(code, setting)
        self.algorithm = setting.algorithm
        self.noise, self._gain = channel_model(code, setting.channel, point)
        self._steps_per_llr = 1 / (self.algorithm.step or 1)
        if setting.arithmetic == "int16" and not self.algorithm.fixed:
            self._steps_per_llr = self._int16_steps_per_llr()
        self.cell = flash_cell(point, setting.reads) if setting.reads else None
        self._scale = self._steps_per_llr
        if self.cell:
            self.noise, self._gain, self._scale = self.cell.deviation, 1, 1
            self.values = tuple(setting.values_by_region(self.cell))
        self.gains = (code.copies * self._gain * self._scale).astype(np.float32)

    @cached_property
    def regions(self) -> "Regions | None":
        return self.cell and self.kernels.Regions(self.cell.thresholds, self.values)

    def _int16_steps_per_llr(self) -> float:
        """Return the scale of LLRs in 16-bit arithmetic without fixed-point widths.

        The noiseless bit of INT16_STEPS is the modulation's weakest, sent as often as any bit is.
        """
        code, modulation = self.code, self.setting.modulation
        noise, gain = channel_model(code, "awgn", self.point, modulation)
        strength = constellation(modulation).margin * math.sqrt(code.copies.max())
        steps = INT16_STEPS / max(noise / strength, 1) / (gain * strength**2)
        # Its other bits are far stronger, and need room.
        return steps if self.setting.demapper is None else min(steps, INT16_STEPS / 2)

    @property
    def level_limit(self) -> int | None:
        """The greatest quantised channel value if the noise is drawn as integers, or else None."""
        setting, fixed = self.setting, self.algorithm.fixed
        is_gaussian = setting.channel in ("awgn", "flash") and setting.modulation == "bpsk"
        is_plain = is_gaussian and not self.code.repeated
        is_narrow = fixed and fixed.channel_limit <= levels.MAX_LIMIT
        return fixed.channel_limit if fixed and is_plain and is_narrow else None

    def _level_tables(self, limit: int) -> levels.AliasTables:
        if self.cell:
            return levels.flash_tables(self.cell, self.values)
        mean = self._gain * self._steps_per_llr
        return levels.level_tables(mean, mean * self.noise, limit)

    @cached_property
    def _heard(self) -> np.ndarray:
        return levels.heard_mask(self.code.sent_bits)

    def channel(
        self,
        key: int,
        numbers: np.ndarray,
        sent: np.ndarray | None,
        given: tuple[np.ndarray, int, int] | None = None,
    ) -> "Source":
        """Return the channel output for the frames of a stream that have these numbers.

        `sent` has the bits of their codewords, or is None for the all-zero word. On a modulated
        link, the arguments of the kernel's `use_noise` may be `given` in place of the stream.
        """
        code, setting, kernels = self.code, self.setting, self.kernels
        if limit := self.level_limit:
            return kernels.Levels(*self._level_tables(limit), self._heard, key, numbers, sent)
        binary_input = ("awgn" if self.cell else setting.channel, self.noise)
        is_modulated = setting.modulation != "bpsk" or setting.channel == "rayleigh"
        if not (is_modulated or code.repeated):
            return kernels.Channel(*binary_input, self.gains, key, numbers, sent, self.regions)
        order = interleaved(code.bit_order, setting.interleaver, setting.modulation)
        frames = (key, numbers, None if sent is None else sent.take(order, axis=1))
        if is_modulated:
            noise = channel_model(code, setting.channel, self.point, setting.modulation)[0]
            link = (noise, setting.channel == "rayleigh", setting.demapper == "exact", len(order))
            channel = kernels.Modulated(*constellation(setting.modulation), *link, *frames)
            if given:
                channel.use_noise(*given)
        else:
            gains = np.full(len(order), self._gain, np.float32)
            channel = kernels.Channel(*binary_input, gains, *frames, self.regions)
        places = places_of(len(code.copies), order)
        return kernels.Combined(channel, places, self._scale, sent)

    @cached_property
    def _break_even_frames(self) -> float:
        return engines.break_even_frames(self.code, self.algorithm, self.kernels.vector_bytes)

    def _engine(self, make: engines.Maker) -> Any:
        return engines.thread_engine(
            make, self.kernels, self.code, self.algorithm, self._steps_per_llr
        )

    def engine(self, frames: int) -> "Engine":
        """Return this thread's decoder in the layout that suits a batch of so many frames."""
        is_single = frames < self._break_even_frames
        return self._engine(
            engines.circulant_engine if is_single else engines.frame_parallel_engine
        )

    def _decode_with_osd(
        self, frames: "Source", tick: Tick
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Decode with ordered statistics.

        Returns each frame's mask of wrong bits, whether it converged, and its iterations.
        """
        batches, llrs = BatchDecoder(self.code, self.algorithm), frames.llrs()
        output = batches.empty(llrs.shape)
        _, converged, iterations, posteriors = output.part(
            slice(batches.decode(llrs, output, tick))
        )
        if frames.sent is not None:
            posteriors = np.where(
                np.asarray(frames.sent)[: len(posteriors)], -posteriors, posteriors
            )
        return posteriors <= 0, converged, iterations

    def tally(self, frames: "Source", tick: Tick) -> FrameResults:
        """Decode the frames that start before `tick` asks to stop, and count their errors."""
        if self.setting.order is None:
            engine, most = self.engine(frames.frames), self.setting.iterations or 1
            wrong, _, iterations, words = engine.simulate(frames, most, tick, self.counted)
        else:
            marks, converged, iterations = self._decode_with_osd(frames, tick)
            counted = marks if self.counted is None else marks & self.counted
            wrong = np.count_nonzero(counted, axis=1)
            undetected = np.flatnonzero(converged & (wrong > 0)).tolist()
            words = [(frame, tuple(marks[frame].nonzero()[0].tolist())) for frame in undetected]
        wrong = after_outer_code(wrong, self.setting)
        return FrameResults(wrong, iterations, [one for one in words if wrong[one[0]]])

    def trace(self, frames: "Source") -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Decode the frames, and return three arrays by frame and bit.

        They say whether the decoder is stuck on the bit, and how often the bit is wrong in the
        earlier and in the later half of the iterations.
        """
        if self.setting.order is None:
            lanes = self._engine(engines.frame_parallel_engine)
            return self.kernels.Trace(lanes).run(frames, self.setting.iterations, ticker())
        marks = self._decode_with_osd(frames, ticker())[0].astype(np.uint8)
        return marks, marks, marks
