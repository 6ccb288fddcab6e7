from typing import Any

import numpy as np
from scipy import sparse

from catalog.base.progress import Tick

vector_bytes: int

class Source:
    frames: int
    sent: np.ndarray | None
    def llrs(self, dtype: Any = np.float32, limit: int = 0) -> np.ndarray: ...

class Batch(Source):
    def __init__(self, llrs: np.ndarray, scale: float = 1) -> None: ...

class Levels(Source):
    def __init__(
        self,
        thresholds: np.ndarray,
        aliases: np.ndarray,
        bounds: np.ndarray,
        heard: np.ndarray,
        key: int,
        numbers: np.ndarray,
        sent: np.ndarray | None = None,
    ) -> None: ...

class Channel(Source):
    def __init__(
        self,
        kind: str,
        noise: float,
        gain: np.ndarray,
        key: int,
        numbers: np.ndarray,
        sent: np.ndarray | None = None,
    ) -> None: ...

class Modulated(Source):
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

class Combined(Source):
    def __init__(
        self,
        channel: Source,
        places: sparse.csr_array,
        scale: float,
        sent: np.ndarray | None = None,
    ) -> None: ...

class Tilted(Source):
    def __init__(
        self,
        chance: float,
        reach: float,
        spread: np.ndarray,
        gain: np.ndarray,
        tilts: sparse.csr_array,
        means: np.ndarray,
        hits: np.ndarray,
        shape: Any,
        images: np.ndarray,
        key: int,
        frames: np.ndarray,
    ) -> None: ...
    def disturbances(self) -> np.ndarray: ...
    def erasures(self) -> np.ndarray: ...
    def log_densities(
        self, terms: Any, sprinkled: np.ndarray, at_least: np.ndarray, tick: Tick
    ) -> np.ndarray: ...

class Trace:
    def __init__(self, decoder: Lanes) -> None: ...
    def run(
        self, source: Source, iterations: int, tick: Tick
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...

class Outcome: ...

class Decisions(Outcome):
    def __init__(
        self,
        words: np.ndarray,
        converged: np.ndarray,
        iterations: np.ndarray,
        posteriors: np.ndarray | None,
    ) -> None: ...

class History(Outcome):
    def __init__(
        self, converged: np.ndarray, iterations: np.ndarray, posteriors: np.ndarray
    ) -> None: ...

class Engine:
    def run(self, source: Source, outcome: Outcome, max_iterations: int, tick: Tick) -> int: ...
    def simulate(
        self, channel: Source, max_iterations: int, tick: Tick, counted: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[tuple[int, tuple[int, ...]]]]: ...

class Lanes(Engine): ...

class Circulant(Engine):
    def __init__(self, decoder: Lanes, tables: Any) -> None: ...

class SumProduct(Lanes):
    def __init__(self, tables: Any, clip: float = 0) -> None: ...

class MinSum(Lanes):
    def __init__(
        self, tables: Any, narrow: bool, factor: float, offset: float, clip: float = 0
    ) -> None: ...
    def accumulate(self, batch: Batch, iterations: int, decay: float, tick: Tick) -> np.ndarray: ...

class FixedMinSum(Lanes):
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
    def __init__(self, tables: Any) -> None: ...

class BitFlipping(Lanes):
    def __init__(self, checks: sparse.csr_array) -> None: ...

class FieldSumProduct(Lanes):
    def __init__(self, graph: Any, layered: bool, clip: float = 0) -> None: ...

class FieldMinSum(Lanes):
    def __init__(self, graph: Any, layered: bool, factor: int, flips: int) -> None: ...
