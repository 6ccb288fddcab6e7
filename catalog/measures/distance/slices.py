"""The pieces of a distance search that run on the workers."""

import time
from dataclasses import dataclass

import numpy as np

from catalog.base.progress import ticker
from catalog.core.code import Code
from catalog.measures.distance import exact_search
from catalog.measures.distance.codewords import MAX_WORDS, Word, within_cap
from catalog.measures.distance.exact_search import Cursor, Space
from catalog.measures.distance.forest import Forest, forest_of
from catalog.measures.distance.local_search import (
    search_along_accumulator,
    search_by_local_impulses,
)
from catalog.measures.distance.word_search import search_words

# How many rows of the generator matrix `any_word` chooses among.
GENERATOR_ROWS = 16
# With fewer check nodes than this, eliminating all the columns is quick enough.
LEAST_LOCAL_CHECKS = 1500
# Where a forest covers so much of the check nodes, two of three impulse searches are local.
LEAST_FOREST_SHARE, LOCAL_SHARE = 1 / 3, 2 / 3
# A core grows a beam of this width in about a second. A slower one may overrun by this factor.
BEAM_WIDTH_A_SECOND, LEAST_BEAM_WIDTH, BEAM_OVERRUN = 25_000, 1000, 2


@dataclass(frozen=True)
class SearchSetup:
    """What the searches need to know of a code before they start.

    That is the matrices to search for codewords and for stopping sets, whether every codeword is
    known to have even weight, and the forest of the local searches if they are to run.
    """

    words: Space
    stopping_sets: Space
    only_even: bool
    forest: Forest | None


def _useful_forest(code: Code, methods: list[str]) -> Forest | None:
    m = code.image.shape[0]
    if methods != ["beam"] and (m < LEAST_LOCAL_CHECKS or "impulse" not in methods):
        return None
    forest = forest_of(code.image.tocsc())
    is_useful = len(forest.others) and np.mean(forest.column_at >= 0) >= LEAST_FOREST_SHARE
    return forest if is_useful else None


def prepare(code: Code, methods: list[str]) -> SearchSetup:
    space = graph = Space.of(code.image)
    if code.q > 2 and "stopping" in methods:
        graph = Space.of((code.rows != 0).astype(np.uint8))
    only_even = "exact" in methods and exact_search.has_only_even_words(code)
    return SearchSetup(space, graph, only_even, _useful_forest(code, methods))


@dataclass(frozen=True)
class SliceResult:
    """What one task found, the work that it took, and where an exhaustive search resumes."""

    sets: list[Word]
    steps: int
    seconds: float
    cursor: Cursor | None = None


def random_slice(
    setup: SearchSetup, method: str, key: int, max_weight: int, seconds: float
) -> SliceResult:
    """Run a random search for `seconds`, and return its words with their cyclic shifts."""
    began, space, forest = time.perf_counter(), setup.words, setup.forest
    if forest and method == "beam":
        trials = max(int(BEAM_WIDTH_A_SECOND * seconds), LEAST_BEAM_WIDTH)
        tick = ticker(seconds=BEAM_OVERRUN * seconds)
        words = search_along_accumulator(space, forest, key, max_weight, trials, tick)
    elif forest and method == "impulse" and key % 1000 < 1000 * LOCAL_SHARE:
        words, trials = search_by_local_impulses(space.matrix, forest, key, max_weight, seconds)
    else:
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
