"""The probabilities of a quantised LLR's levels, as tables for the kernel's draws."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from catalog.base.limits import CACHED_CODES
from catalog.link.flash import FlashCell

# Level l is entry l + MIDDLE of a table. A column of the alias method holds COLUMN_UNITS units of
# probability, and entry 0 stands for what whole units leave over.
SYMBOLS, MIDDLE, COLUMN_UNITS = 128, 64, 256
# The bytes that one instruction looks up among, and those of the widest vector.
PIECE, WIDEST_VECTOR = 16, 64
MAX_LIMIT = SYMBOLS - MIDDLE - 1


class AliasTables(NamedTuple):
    """The tables for Walker's alias method, by entry.

    `columns` has a row of thresholds and one of aliases. `changes` has each piece of those rows xor
    the piece before.

    An entry stays if a random byte is under its threshold, and else becomes its alias. Entry 0 is
    drawn again, as the first entry whose bound is over a random 64-bit word.
    """

    columns: np.ndarray
    changes: np.ndarray
    bounds: np.ndarray


def level_chances(mean: float, deviation: float, limit: int) -> np.ndarray:
    """Return the probability of each entry.

    Each tail comes from its own side, where it does not cancel.
    """
    edges = np.array([-np.inf, *np.arange(0.5 - limit, limit), np.inf])
    low, high = (edges[:-1] - mean) / deviation, (edges[1:] - mean) / deviation
    from_below, from_above = special.ndtr([high, -low]) - special.ndtr([low, -high])
    chances = np.where(low > 0, from_above, from_below)
    return np.pad(chances, (MIDDLE - limit, MAX_LIMIT - limit))


def _alias_columns(units: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """Return the thresholds and aliases: an entry that cannot fill its column shares it."""
    thresholds, aliases = np.zeros(SYMBOLS, np.uint8), np.arange(SYMBOLS, dtype=np.uint8)
    short = [symbol for symbol in range(SYMBOLS) if units[symbol] < COLUMN_UNITS]
    ample = [symbol for symbol in range(SYMBOLS) if units[symbol] >= COLUMN_UNITS]
    while short:
        symbol, donor = short.pop(), ample[-1]
        thresholds[symbol], aliases[symbol] = units[symbol], donor
        units[donor] -= COLUMN_UNITS - units[symbol]
        if units[donor] < COLUMN_UNITS:
            short.append(ample.pop())
    return thresholds, aliases


def _alias_tables(chances: np.ndarray) -> AliasTables:
    total = SYMBOLS * COLUMN_UNITS
    shares = chances * total
    # The likeliest level gives up a unit, so that something is always left over.
    units = np.floor(shares).astype(int)
    units[units.argmax()] -= 1
    left = np.cumsum(shares - units)
    units[0] = total - units.sum()
    bounds = [min(int(share * 2**64), 2**64 - 1) for share in left / left[-1]]
    columns = np.array(_alias_columns(units.tolist()))
    changes = columns ^ np.pad(columns[:, :-PIECE], ((0, 0), (PIECE, 0)))
    return AliasTables(columns, changes, np.array(bounds, np.uint64))


@lru_cache(CACHED_CODES)
def level_tables(mean: float, deviation: float, limit: int) -> AliasTables:
    """Return the tables of a Gaussian value that is rounded, and saturates at `limit`."""
    return _alias_tables(level_chances(mean, deviation, limit))


@lru_cache(CACHED_CODES)
def flash_tables(cell: FlashCell, values: tuple[float, ...]) -> AliasTables:
    """Return the tables of a flash cell, given the level of each of its regions."""
    entries = MIDDLE + np.outer([1, -1], values).astype(int).ravel()
    return _alias_tables(np.bincount(entries, cell.right + cell.wrong, SYMBOLS))


def heard_mask(is_sent: np.ndarray) -> np.ndarray:
    """Return a byte of ones for each bit that is sent, and zeros for a vector past the end."""
    return np.pad(is_sent * np.uint8(255), (0, WIDEST_VECTOR))
