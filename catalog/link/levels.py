"""The chances of a quantised Gaussian LLR's levels, as the tables that the kernel draws from."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from catalog.base.limits import CACHED_CODES

# Level l is symbol l + MIDDLE, and symbol 0 stands for what the columns leave over.
SYMBOLS, MIDDLE, COLUMN_UNITS = 128, 64, 256
MAX_LIMIT = SYMBOLS - MIDDLE - 1


class AliasTables(NamedTuple):
    thresholds: np.ndarray
    aliases: np.ndarray
    bounds: np.ndarray


def level_chances(mean: float, deviation: float, limit: int) -> np.ndarray:
    """By symbol. Each tail comes from its own side, where it does not cancel."""
    edges = np.array([-np.inf, *np.arange(0.5 - limit, limit), np.inf])
    low, high = (edges[:-1] - mean) / deviation, (edges[1:] - mean) / deviation
    from_below, from_above = special.ndtr([high, -low]) - special.ndtr([low, -high])
    chances = np.where(low > 0, from_above, from_below)
    return np.pad(chances, (MIDDLE - limit, MAX_LIMIT - limit))


def _alias_columns(units: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """Walker's alias method: a symbol that cannot fill its column shares it with one that can."""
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


@lru_cache(CACHED_CODES)
def level_tables(mean: float, deviation: float, limit: int) -> AliasTables:
    """Of a Gaussian value that is rounded, and saturates at `limit`."""
    total = SYMBOLS * COLUMN_UNITS
    shares = level_chances(mean, deviation, limit) * total
    # The likeliest level gives up a unit, so that something is always left over.
    units = np.floor(shares).astype(int)
    units[units.argmax()] -= 1
    left = np.cumsum(shares - units)
    units[0] = total - units.sum()
    bounds = [min(int(share * 2**64), 2**64 - 1) for share in left / left[-1]]
    return AliasTables(*_alias_columns(units.tolist()), np.array(bounds, np.uint64))
