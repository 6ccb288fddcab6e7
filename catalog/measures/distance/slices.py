"""The pieces of a distance search that run on the workers."""

import time
from dataclasses import dataclass

import numpy as np

from catalog.base.progress import ticker
from catalog.core.code import Code
from catalog.measures.distance import exact_search
from catalog.measures.distance.codewords import MAX_WORDS, Word, within_cap
from catalog.measures.distance.exact_search import Cursor, Space
from catalog.measures.distance.word_search import search_words

# How many rows of the generator matrix `any_word` chooses among.
GENERATOR_ROWS = 16


@dataclass(frozen=True)
class SearchSetup:
    """What the searches need to know of a code before they start.

    That is the matrices to search for codewords and for stopping sets, and whether every codeword
    is known to have even weight.
    """

    words: Space
    stopping_sets: Space
    only_even: bool


def prepare(code: Code, methods: list[str]) -> SearchSetup:
    space = graph = Space.of(code.image)
    if code.q > 2 and "stopping" in methods:
        graph = Space.of((code.rows != 0).astype(np.uint8))
    return SearchSetup(space, graph, "exact" in methods and exact_search.has_only_even_words(code))


@dataclass(frozen=True)
class SliceResult:
    """What one task found, the work that it took, and where an exhaustive search resumes."""

    sets: list[Word]
    steps: int
    seconds: float
    cursor: Cursor | None = None


def random_slice(
    space: Space, method: str, key: int, max_weight: int, seconds: float
) -> SliceResult:
    """Run a random search for `seconds`, and return its words with their cyclic shifts."""
    began = time.perf_counter()
    words, trials = search_words(space.matrix, method, key, max_weight, seconds)
    return SliceResult(within_cap(space.with_shifts(words)), trials, time.perf_counter() - began)


def exact_slice(
    space: Space,
    stopping: bool,
    weight: int,
    shard: int,
    shards: int,
    cursor: Cursor,
    seconds: float,
) -> SliceResult:
    """Run one shard of an exhaustive search for codewords, or `stopping` sets, for `seconds`."""
    began = time.perf_counter()
    sets, place, nodes = exact_search.search_shard(
        space,
        stopping,
        weight,
        shard,
        shards,
        cursor,
        ticker(seconds=seconds),
        1 if stopping else MAX_WORDS,
    )
    return SliceResult(
        sets if stopping else within_cap(space.with_shifts(sets)),
        nodes,
        time.perf_counter() - began,
        place,
    )


def enumeration(code: Code) -> SliceResult:
    """Find the light words by weighing every codeword."""
    began, words = time.perf_counter(), within_cap(exact_search.enumerate_light_words(code))
    return SliceResult(words, 2 ** (code.k * code.field.bits), time.perf_counter() - began)


def any_word(code: Code) -> Word:
    """Return the lightest of a few rows of a generator matrix, since any codeword is a bound."""
    rows = exact_search.generator_rows(code, min(code.k, GENERATOR_ROWS))
    return tuple(np.flatnonzero(rows[rows.sum(axis=1).argmin()]).tolist())
