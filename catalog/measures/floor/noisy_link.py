"""A link as a function of its noise: both estimators choose the noise, and ask whether it fails.

A frame's noise is a row of floats, as cext/decode/sources/noise_rows.pxi describes it. With BPSK or
QPSK and no fading, entry b is the noise of bit b. With other links the row has three parts: the
noise of the modulation symbols, their fading and their labels.
"""

import math
import threading
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse

from catalog.base.progress import ticker
from catalog.core.code import Code
from catalog.core.symmetry import Symmetry
from catalog.link.channels import BITS_PER_SYMBOL
from catalog.link.erasures import erasure_decoder
from catalog.link.setting import Setting, is_bitwise
from catalog.measures.distance.codewords import Word
from catalog.measures.error_rate.frames import work_of
from catalog.measures.error_rate.receiver import Receiver
from catalog.measures.floor.noise import Bernoulli, noise_of
from catalog.measures.floor.shifts import group_for
from catalog.measures.traps.sets import as_rows

if TYPE_CHECKING:
    from catalog._kernels.decoders import ClearingTimes, Regions, Source, Tilted, Tilts

# The time of an edge update beside one of min-sum in floats. These only size the steps of work.
EDGE_COSTS = {"spa": 2.0, "int16": 0.6, "int8": 0.4}
# Drawing, loading and checking a frame cost about as much as this many iterations, and for a short
# code so many edge updates more.
FRAME_OVERHEAD, FRAME_WORK = 2, 300
# A code of over so many bits is long. Its frames are so slow that the runs of splitting stay short,
# and so large that the noise on a trapping set does not show in the noise of the whole frame.
LONG_BITS = 5000

# A tilted frame: its number in a random stream, its set, and the group's element that moves it.
FRAME = np.dtype([("number", "i8"), ("set", "i4"), ("element", "i4")])


class Clearing(NamedTuple):
    """Each frame's clearing time, and the iterations of them all.

    That time is the last iteration with a wrong bit, plus an interpolated fraction of the next. It
    is infinite if the frame fails.
    """

    times: np.ndarray
    iterations: int

    @property
    def failed(self) -> np.ndarray:
        return np.isinf(self.times)


class NoisyLink:
    """The channel and decoder of one code at one point. Threads may share it.

    A row of noise has `width` entries. The first `noisy` are the channel's noise, and those before
    `continuous` can move in small steps. It `is_long` if its code is and its decoder iterates.
    """

    def __init__(self, code: Code, setting: Setting, point: float) -> None:
        self.code, self.setting, self.point = code, setting, point
        self._thread = threading.local()
        self.receiver = receiver = Receiver(code, setting, point)
        self.kernels, self.noise = receiver.kernels, noise_of(setting.channel, receiver.noise)
        # A single read of flash is a BSC, and tilts on flips aim better than those on voltages.
        self._is_hard_read = setting.reads == 1
        if self._is_hard_read:
            self.noise = noise_of("bsc", point)
        self.is_binary = isinstance(self.noise, Bernoulli)
        # Only these decoders have posteriors that change from one iteration to the next.
        self.iterates = not setting.decodes_erasures and setting.order is None
        self.is_long = self.iterates and code.bits > LONG_BITS
        self.is_bitwise = is_bitwise(setting.channel, setting.modulation)
        if self.is_bitwise:
            sizes = [len(self.group.images), 0, 0]
        else:
            symbols = len(code.bit_order) // BITS_PER_SYMBOL[setting.modulation]
            dimensions = min(BITS_PER_SYMBOL[setting.modulation], 2)
            sizes = [dimensions * symbols, 2 * symbols * (setting.channel == "rayleigh"), symbols]
        block = self.kernels.noise_block
        ends = np.cumsum([-(-size // block) * block for size in sizes])
        self.noisy, self.continuous, self.width = ends.tolist()

    def __reduce__(self) -> tuple[type, tuple[Code, Setting, float]]:
        return type(self), (self.code, self.setting, self.point)

    @cached_property
    def group(self) -> Symmetry:
        return group_for(self.code, self.setting.schedule)

    @cached_property
    def counted(self) -> np.ndarray:
        """A mask of the bits whose errors count."""
        mask = self.receiver.counted
        return np.ones(len(self.code.copies), np.uint8) if mask is None else mask

    @cached_property
    def llr_terms(self) -> tuple[np.ndarray, np.ndarray, "Regions | None"]:
        """Each bit's LLR without noise, and what an x of 1 takes from it.

        With several reads of flash they are voltages instead, and the cell's regions follow.
        """
        gains, regions = self.receiver.gains, self.receiver.regions
        if self._is_hard_read:
            gains, regions = gains * np.float32(self.receiver.values[0]), None
        # The mean of a bit's repeats has less noise.
        reach = self.noise.reach / np.sqrt(np.maximum(self.code.copies, 1))
        return gains, (gains * reach).astype(np.float32), regions

    def work(self, frames: float, iterations: float) -> float:
        """Return the cost of decoding frames, in edge updates of min-sum."""
        code, setting = self.code, self.setting
        cost = EDGE_COSTS.get(setting.decoder) or EDGE_COSTS.get(setting.arithmetic, 1)
        work = (iterations + FRAME_OVERHEAD * frames) * work_of(code) * cost + FRAME_WORK * frames
        if not self.iterates:
            # These decoders take one frame at a time, and all but peeling eliminate a matrix.
            rows, bits = code.image.shape
            eliminated = rows**2 * bits / 16 * (setting.decoder != "peeling")
            patterns = math.comb(code.k * code.field.bits, setting.order or 0)
            work += frames * (30 * work_of(code) + eliminated + patterns * bits / 8)
        return float(work)

    def source(self, x: np.ndarray) -> "Source":
        """Return the frames that have the noise in the rows of `x`, as they are when it is read."""
        if self.is_bitwise:
            return self.kernels.Noisy(*self.llr_terms, x)
        return self.receiver.channel(0, np.arange(len(x)), None, (x, self.noisy, self.continuous))

    def excess_noise(self, x: np.ndarray) -> np.ndarray:
        """Return how far each frame's total noise lies over its mean, in standard deviations.

        The link must be bitwise.
        """
        mean, sent = self.noise.mean, self.code.sent_bits
        deviation = math.sqrt(mean * (1 - mean)) if self.is_binary else 1
        totals = x[:, : len(sent)][:, sent].sum(axis=1, dtype=float)
        return (totals - mean * sent.sum()) / (deviation * math.sqrt(sent.sum()))

    def sent_rows(self, sets: list[Word]) -> sparse.csr_array:
        """Return the transmitted bits of some sets, as the rows of a matrix."""
        rows = as_rows(self.code, sets)
        rows.data = self.code.sent_bits[rows.indices].astype(rows.dtype)
        rows.eliminate_zeros()
        return rows

    def tilts(self, sets: sparse.csr_array, means: np.ndarray, frames: np.ndarray) -> "Tilts":
        """Return the tilts of some `frames`, given the mean on each of the `sets`."""
        return self.kernels.Tilts(sets, means, self.group.images, frames, self.is_binary)

    def tilted(self, tilts: "Tilts", key: int, frames: np.ndarray) -> "Tilted":
        """Return these frames of the random stream `key`, under their tilts."""
        channel = (*self.llr_terms, self.width, self.noise.level)
        return self.kernels.Tilted(*channel, tilts, key, frames["number"])

    def clearing_times(self, frames: int, threshold: float | None) -> "ClearingTimes":
        """Return the recorder of so many frames' times, for a decoder that iterates."""
        limits = self.setting.tolerated, self.setting.iterations or 1, threshold
        return self.kernels.ClearingTimes(frames, self.counted, *limits)

    def decode(self, frames: "Source", threshold: float | None = math.inf) -> Clearing:
        """Decode frames. Their times are exact only with None as the `threshold`."""
        if self.iterates:
            recorder = self.clearing_times(frames.frames, threshold)
            most = self.setting.iterations or 1
            self.receiver.engine(frames.frames).run(frames, recorder, most, ticker())
            return Clearing(*recorder.result())
        if self.setting.decodes_erasures:
            unknown = np.count_nonzero(self.residues(frames) & self.counted, axis=1)
            failed, iterations = unknown > self.setting.tolerated, 0
        else:
            results = self.receiver.tally(frames, ticker())
            failed, iterations = results.wrong > 0, int(results.iterations.sum())
        return Clearing(np.where(failed, np.inf, 0), iterations)

    def residues(self, frames: "Source") -> np.ndarray:
        """Return a mask of the bits that erasure decoding leaves unknown in each frame."""
        if not hasattr(self._thread, "decoder"):
            self._thread.decoder = erasure_decoder(self.code, self.setting.decoder)
        return self._thread.decoder.residues((frames.llrs() == 0).view(np.uint8), ticker())
