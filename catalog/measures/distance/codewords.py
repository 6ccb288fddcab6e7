"""Codewords and stopping sets, and the cap on how many are kept.

A word is the sorted tuple of its set bits in the binary image.
"""

from bisect import bisect, bisect_left
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from itertools import chain

import numpy as np
from scipy import sparse

from catalog.core.code import Code
from catalog.core.sparse import starts

Word = tuple[int, ...]

# The cap. Only the lightest words are kept: at most this many, of at most this total weight (at the
# lightest one's weight each), and at most this much heavier than the lightest.
MAX_WORDS = 10_000
MAX_TOTAL_WEIGHT = 1_000_000
WEIGHT_WINDOW = 10


def most_words_kept(lightest: int) -> int:
    """Return how many words the cap keeps if the lightest has this weight."""
    return max(min(MAX_WORDS, MAX_TOTAL_WEIGHT // lightest), 1)


def _order(word: Word) -> tuple[int, Word]:
    return len(word), word


def _capped(ordered: list[Word]) -> list[Word]:
    lightest = len(ordered[0]) if ordered else 1
    return ordered[
        : min(most_words_kept(lightest), bisect(ordered, lightest + WEIGHT_WINDOW, key=len))
    ]


def within_cap(words: Iterable[Word]) -> list[Word]:
    """Return the distinct words that the cap keeps, lightest first."""
    return _capped(sorted(sorted(dict.fromkeys(words)), key=len))


def merged(first: list[Word], second: list[Word]) -> list[Word]:
    """Return `within_cap` of the union of two of its results. A few new words cost little."""
    few, many = sorted((first, second), key=len)
    if not few or few == many:
        return many
    if len(few) > len(many) // 8:
        return within_cap(many + few)
    ordered, start = list[Word](), 0
    for word in few:
        place = bisect_left(many, _order(word), start, key=_order)
        ordered += many[start:place]
        if many[place : place + 1] != [word]:
            ordered.append(word)
        start = place
    return _capped(ordered + many[start:])


def heaviest_uncapped_weight(words: list[Word]) -> float:
    """Return the weight up to which `within_cap` can have dropped nothing in choosing `words`."""
    if not words:
        return float("inf")
    if len(words) >= most_words_kept(len(words[0])):
        return len(words[-1]) - 1
    return len(words[0]) + WEIGHT_WINDOW


def as_rows(sets: Collection[Word], width: int) -> sparse.csr_array:
    """Return a binary matrix of `width` columns with one of the sets in each row."""
    columns = np.fromiter(chain.from_iterable(sets), np.int32)
    places = starts(np.fromiter(map(len, sets), int))
    return sparse.csr_array((np.ones_like(columns), columns, places), (len(sets), width))


def checked_rows(sets: Collection[Word], width: int) -> sparse.csr_array | None:
    """Return `as_rows` of the sets, or None unless each is non-empty, increasing and in range."""
    if not all(one and one[0] >= 0 and max(one) < width for one in sets):
        return None
    rows = as_rows(sets, width)
    return rows if rows.has_canonical_format else None


def are_codewords(code: Code, words: Collection[Word]) -> bool:
    rows = checked_rows(words, code.image.shape[1])
    return rows is not None and not ((rows @ code.image.T).data % 2).any()


def is_stopping_set(code: Code, symbols: Word) -> bool:
    """Return whether no check node has exactly one neighbour among these variable nodes."""
    rows = checked_rows([symbols], code.n)
    return rows is not None and not ((rows @ (code.rows != 0).T).data == 1).any()


@lru_cache(maxsize=64)
def _ones(count: int) -> Word:
    return (1,) * count


def as_symbols(word: Word, bits: int) -> tuple[Word, Word]:
    """Return a word's non-zero columns and their values, for symbols of so many `bits`."""
    if bits == 1:
        return word, _ones(len(word))
    values: Counter[int] = Counter()
    for bit in word:
        values[bit // bits] += 1 << bit % bits
    return tuple(values), tuple(values.values())


def as_bits(support: Sequence[int], symbols: Sequence[int], bits: int) -> Word:
    """Return the word that has these symbols in these columns: the inverse of `as_symbols`."""
    if bits == 1:
        return tuple(support)
    pairs = zip(support, symbols, strict=True)
    return tuple(
        column * bits + bit for column, value in pairs for bit in range(bits) if value >> bit & 1
    )


def sent_weight(code: Code, word: Word) -> int:
    """Return a word's transmitted weight: each set bit counts as often as it is sent."""
    return int(code.copies[list(word)].sum())
