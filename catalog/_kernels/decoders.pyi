"""Iterative decoders and their channels, vectorised across frames or across a circulant.

The full contracts are with the source, in cext/decode/decoders.pyx and its includes.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from catalog.base.progress import Tick

vector_bytes: int
noise_block: int

class Source:
    """A sequence of `frames` frames, each of `bits` channel LLRs."""

    frames: int
    sent: np.ndarray | None
    def llrs(self, dtype: Any = np.float32, limit: int = 0) -> np.ndarray:
        """Return the frames as a decoder would receive them, a row each."""

class Batch(Source):
    """The caller's own frames, from an array with a contiguous row for each."""
    def __init__(self, llrs: np.ndarray, scale: float = 1) -> None: ...

class Levels(Source):
    """Frames of quantised LLRs, drawn by the alias method."""
    def __init__(
        self,
        tables: np.ndarray,
        changes: np.ndarray,
        bounds: np.ndarray,
        heard: np.ndarray,
        key: int,
        numbers: np.ndarray,
        sent: np.ndarray | None = None,
    ) -> None: ...

class Regions:
    """The regions of a flash cell's voltage, each with the value that a decoder gets for it."""
    def __init__(self, thresholds: Sequence[float], values: Sequence[float]) -> None: ...

class Channel(Source):
    """Frames received over the channel of this `kind`: "awgn", "bsc" or "bec"."""
    def __init__(
        self,
        kind: str,
        noise: float,
        gain: np.ndarray,
        key: int,
        numbers: np.ndarray,
        sent: np.ndarray | None = None,
        regions: Regions | None = None,
    ) -> None: ...

class Modulated(Source):
    """Float LLRs of bits sent by a modulation, on Gaussian noise of deviation `noise` in each
    dimension."""
    def __init__(
        self,
        points: np.ndarray,
        axes: int,
        noise: float,
        fading: bool,
        exact: bool,
        bits: int,
        key: int,
        numbers: np.ndarray,
        sent: np.ndarray | None = None,
    ) -> None: ...
    def use_noise(self, x: np.ndarray, fading_start: int, label_start: int) -> None:
        """Take the noise, fading and labels from the rows of `x`, in place of the stream."""

class Combined(Source):
    """Frames after rate recovery, which combines the copies of a bit that were sent."""
    def __init__(
        self,
        channel: Source,
        places: sparse.csr_array,
        scale: float,
        sent: np.ndarray | None = None,
    ) -> None: ...

class Noisy(Source):
    """Frames of the all-zero word with the noise in the rows of `x`."""
    def __init__(
        self, gain: np.ndarray, loss: np.ndarray, regions: Regions | None, x: np.ndarray
    ) -> None: ...

class Tilts:
    """The tilt of each of some frames: a set, moved by an element of the code's symmetry."""
    def __init__(
        self,
        sets: sparse.csr_array,
        means: np.ndarray,
        images: np.ndarray,
        frames: np.ndarray,
        binary: bool,
    ) -> None: ...

class Tilted(Noisy):
    """Frames that are drawn under their `tilts`."""
    def __init__(
        self,
        gain: np.ndarray,
        loss: np.ndarray,
        regions: Regions | None,
        width: int,
        level: float,
        tilts: Tilts,
        key: int,
        numbers: np.ndarray,
    ) -> None: ...
    def rows(self) -> np.ndarray:
        """Return x, a row for each frame."""

class MixtureDensity:
    """The density of mixtures of tilts on the same `sets`, relative to the channel's."""
    def __init__(self, sets: sparse.csr_array, images: np.ndarray, width: int) -> None: ...
    def evaluate(
        self, slopes: np.ndarray, offsets: np.ndarray, rows: np.ndarray, key: int, tick: Tick
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the logarithms by mixture and row, and a set and an element drawn for each row."""

class Chains:
    """Markov chains whose states are the rows of `x`. Their proposals go to those of `proposed`."""
    def __init__(
        self,
        x: np.ndarray,
        proposed: np.ndarray,
        noisy: int,
        continuous: int,
        level: float,
        binary: bool,
        sizes: list[float],
        key: int,
        tilts: Tilts | None = None,
    ) -> None: ...
    def propose(self, move: int) -> int:
        """Write the proposals of the move with this number, and return their kind."""
    def move(
        self, engine: Engine, source: Source, times: ClearingTimes, moves: int, tick: Tick
    ) -> tuple[list[int], int]:
        """Make so many moves. Return the accepted ones of each kind, and the iterations used."""

class Trace:
    """A record of the bits that are wrong while a decoder fails."""
    def __init__(self, decoder: Lanes) -> None: ...
    def run(
        self, source: Source, iterations: int, tick: Tick
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Decode the source's frames, and return `stuck`, `early` and `late`."""

class Recorder:
    """The base class of what an engine records about the frames that it decodes."""

class Decisions(Recorder):
    """A recorder that writes hard decisions into the caller's arrays, a row for each frame."""
    def __init__(
        self,
        words: np.ndarray,
        converged: np.ndarray,
        iterations: np.ndarray,
        posteriors: np.ndarray | None,
    ) -> None: ...

class History(Recorder):
    """A recorder that keeps the posteriors of every iteration."""
    def __init__(
        self, converged: np.ndarray, iterations: np.ndarray, posteriors: np.ndarray
    ) -> None: ...

class ClearingTimes(Recorder):
    """A recorder of how long the decoder takes to get the `counted` bits right for good."""
    def __init__(
        self,
        frames: int,
        counted: np.ndarray,
        tolerated: int,
        max_iterations: int,
        threshold: float | None = None,
    ) -> None: ...
    def result(self) -> tuple[np.ndarray, int]:
        """Return each frame's time, and the iterations of all the frames together."""

class Engine:
    """A decoder in one of two layouts, `Lanes` or `Circulant`."""
    def run(self, source: Source, recorder: Recorder, max_iterations: int, tick: Tick) -> int:
        """Decode the source's frames into `recorder`, and return how many were done."""
    def simulate(
        self, channel: Source, max_iterations: int, tick: Tick, counted: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[tuple[int, tuple[int, ...]]]]:
        """Decode the channel's frames, and count the errors in the bits that `counted` marks."""

class Lanes(Engine):
    """The base class of the decoders with a frame in each lane."""

class Circulant(Engine):
    """The engine that runs `decoder` on one frame at a time, across the circulants."""
    def __init__(self, decoder: Lanes, tables: Any) -> None: ...

class SumProduct(Lanes):
    """The sum-product decoder, with the exact check node update."""
    def __init__(self, tables: Any, clip: float = 0) -> None: ...

class MinSum(Lanes):
    """The min-sum decoder, whose messages have magnitude max(factor * smallest other input -
    offset, 0)."""
    def __init__(
        self, tables: Any, narrow: bool, factor: float, offset: float, clip: float = 0
    ) -> None: ...
    def accumulate(self, batch: Batch, iterations: int, decay: float, tick: Tick) -> np.ndarray:
        """Return each frame's posteriors summed over the iterations, older ones weighted by
        `decay`."""

class FixedMinSum(Lanes):
    """The bit-true fixed-point min-sum decoder."""
    def __init__(
        self,
        tables: Any,
        width: int,
        channel_limit: int,
        reach: int,
        top: int,
        factor: int,
        offset: int,
    ) -> None: ...

class GallagerB(MinSum):
    """Gallager's hard-decision algorithm B. A variable node tells each check node the majority of
    its channel bit and its other check nodes' bits, and the channel bit on a tie."""
    def __init__(self, tables: Any) -> None: ...

class BitFlipping(Lanes):
    """Gradient-descent bit flipping (Wadayama and others, 2010)."""
    def __init__(self, checks: sparse.csr_array) -> None: ...

class FieldSumProduct(Lanes):
    """The sum-product decoder over GF(2^p), with check node updates by the Walsh-Hadamard
    transform."""
    def __init__(self, graph: Any, layered: bool, clip: float = 0) -> None: ...

class FieldMinSum(Lanes):
    """The extended min-sum decoder over GF(2^p)."""
    def __init__(self, graph: Any, layered: bool, factor: int, flips: int) -> None: ...
