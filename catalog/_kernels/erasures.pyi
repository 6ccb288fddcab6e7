"""Erasure decoding on the fly (Pham Sy, Savin, Declercq and Pham, "Scheduled-PEG").

The full contracts are with the source, in cext/decode/erasures.pyx and its includes.
"""

import numpy as np
from scipy import sparse

from catalog.base.progress import Tick

class _ErasureDecoder:
    """The base class of the erasure decoders, with the experiments that run on any of them."""
    def bits_needed(
        self, at_least: int, key: int, start: int, trials: int, tick: Tick
    ) -> np.ndarray:
        """Return, for each random order of arrival, the bits received when decoding completes."""
    def residues(self, erased: np.ndarray, tick: Tick) -> np.ndarray:
        """Return, for each row of erasures, a mask of the bits that stay unresolved."""
    def residue(self, erasure_rate: float, key: int, frame: int, bits: int) -> list[int]:
        """Return the bits that one frame of `simulate` leaves unresolved."""
    def simulate(
        self,
        erasure_rate: float,
        key: int,
        start: int,
        frames: int,
        tick: Tick,
        counted: np.ndarray | None = None,
    ) -> np.ndarray:
        """Return the number of bits left unresolved in each frame of the BEC, until any stop
        request."""

class Peeling(_ErasureDecoder):
    """The binary peeling decoder: a check node with one unknown bit resolves it."""
    def __init__(self, columns: sparse.csc_array, transmitted: np.ndarray) -> None: ...
    def stopping_sets(self, orders: np.ndarray, tick: Tick) -> np.ndarray:
        """Return a minimal stopping set for each order, as a mask of bits."""

class EligibleSets(_ErasureDecoder):
    """The erasure decoder over GF(q), which tracks each variable node's eligible values."""
    def __init__(
        self,
        rows: sparse.csr_array,
        columns: sparse.csc_array,
        product: np.ndarray,
        transmitted: np.ndarray,
    ) -> None: ...

class Inactivation(_ErasureDecoder):
    """The binary maximum-likelihood erasure decoder."""
    def __init__(
        self, rows: sparse.csr_array, columns: sparse.csc_array, transmitted: np.ndarray
    ) -> None: ...
