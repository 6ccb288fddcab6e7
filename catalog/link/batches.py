"""Decoding batches of frames, on engines that are kept from one batch to the next."""

from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from itertools import pairwise
from threading import Event
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from catalog.base.progress import Tick, cancellation, ticker
from catalog.core.code import Code
from catalog.link import engines
from catalog.link.algorithm import CERTAIN_LLR, Algorithm
from catalog.link.ordered_statistics import ordered_signs

if TYPE_CHECKING:
    from catalog._kernels.decoders import Engine

# The LLR of a value of 1 in int16 without widths, where nothing says how strong the channel is.
DEFAULT_INT16_STEP = 1 / 16


class Soft(NamedTuple):
    """A decoder's output, with a row for each frame. A posterior of 0 is undecided."""

    bits: np.ndarray
    converged: np.ndarray
    iterations: np.ndarray
    posteriors: Any

    def part(self, frames: slice) -> "Soft":
        """Return a view of these frames."""
        return Soft._make(None if field is None else field[frames] for field in self)


class Batches:
    """A decoder of batches of frames, for one code and algorithm. Threads may share it."""

    def __init__(self, code: Code, algorithm: Algorithm) -> None:
        self.code, self.algorithm, self.kernels = code, algorithm, engines.kernels_for(code)
        self.dtype = np.dtype({1: np.int8, 2: np.int16, 4: np.float32}[algorithm.lane_bytes])
        self.step = algorithm.step or (DEFAULT_INT16_STEP if self.dtype == np.int16 else 1)
        self._idle: dict[bool, list[Engine]] = {True: [], False: []}

    def __reduce__(self) -> tuple[type[Self], tuple[Code, Algorithm]]:
        return type(self), (self.code, self.algorithm)

    @cached_property
    def singly_below(self) -> float:
        """The number of frames under which it is faster to decode them one at a time."""
        return engines.singly_below(self.code, self.algorithm, self.kernels.vector_bytes)

    def empty(self, shape: tuple[int, ...], posteriors: bool = True) -> Soft:
        """Allocate the output for LLRs of this shape."""
        return Soft(
            np.empty(shape, np.uint8),
            np.zeros(shape[0], bool),
            np.zeros(shape[0], np.intc),
            np.empty(shape, self.dtype) if posteriors else None,
        )

    def run(self, source: Any, outcome: Any, tick: Tick) -> None:
        """Decode a kernel's `source` of frames into its `outcome`, on an idle or a new engine."""
        is_single = source.frames < self.singly_below
        try:
            engine = self._idle[is_single].pop()
        except IndexError:
            make = engines.singly if is_single else engines.side_by_side
            engine = make(self.kernels, self.code, self.algorithm, 1 / self.step)
        engine.run(source, outcome, self.algorithm.iterations or 1, tick)
        self._idle[is_single].append(engine)

    def decode(self, llrs: np.ndarray, soft: Soft, tick: Tick) -> int:
        """Decode contiguous rows of float32 or `dtype` into `soft`, and return how many were done.

        If `tick` asks for a stop, ordered statistics leave out the later frames.
        """
        algorithm, kernels = self.algorithm, self.kernels
        if algorithm.order is not None and soft.posteriors is None:
            soft = soft._replace(posteriors=np.empty_like(llrs))
        if algorithm.iterations:
            self.run(kernels.Batch(llrs, 1 / self.step), kernels.Decisions(*soft), ticker())
        else:
            soft.converged[:] = soft.iterations[:] = 0
        if algorithm.order is None or not len(failed := np.flatnonzero(~soft.converged)):
            return len(llrs)
        guide = soft.posteriors[failed] if algorithm.iterations else None
        channel = llrs[failed].clip(-CERTAIN_LLR, CERTAIN_LLR)
        signs = ordered_signs(self.code, algorithm.order, channel, guide, tick)
        done = failed[: len(signs)]
        soft.posteriors[done], soft.bits[done] = signs, signs < 0
        soft.converged[done] = signs.all(axis=1)
        return int(np.append(failed, len(llrs))[len(signs)])

    def history(self, llrs: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
        """Return each frame's posteriors after each of its iterations, and whether it converged."""
        kernels, (frames, bits), soft = self.kernels, llrs.shape, self.empty(llrs.shape, False)
        seen = np.empty((frames, self.algorithm.iterations or 1, bits), self.dtype)
        outcome = kernels.History(soft.converged, soft.iterations, seen)
        self.run(kernels.Batch(llrs, 1 / self.step), outcome, ticker())
        return [one[:used] for one, used in zip(seen, soft.iterations, strict=True)], soft.converged

    def decode_in_threads(self, threads: int, llrs: np.ndarray, soft: Soft) -> None:
        """Decode into `soft`, with the frames divided evenly among the threads."""
        if (threads := min(threads, len(llrs))) <= 1:
            self.decode(llrs, soft, ticker())
            return
        abandoned = Event()

        def decode_part(frames: slice) -> None:
            cancellation.set(abandoned)
            self.decode(llrs[frames], soft.part(frames), ticker())

        ends = [len(llrs) * thread // threads for thread in range(threads + 1)]
        with ThreadPoolExecutor(threads) as executor:
            try:
                list(executor.map(decode_part, (slice(*pair) for pair in pairwise(ends))))
            finally:
                abandoned.set()
