"""The sets that a floor's search starts from. Each comes with a rank: the lower, the worse."""

import math
import time
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from catalog._kernels.traps import LARGEST
from catalog.core.code import Code
from catalog.core.symmetry import symmetry_of
from catalog.link.setting import Setting
from catalog.measures.distance import exact_search
from catalog.measures.distance.codewords import Word, within_cap
from catalog.measures.distance.exact_search import Space
from catalog.measures.distance.word_search import search_stopping_sets, search_words
from catalog.measures.floor.sampling import group_for
from catalog.measures.traps.exhaustive import Level, search_shard
from catalog.measures.traps.sets import as_rows, odd_checks

Seeds = list[tuple[float, Word]]
# Of each search.
MAX_SEEDS = 5000
# What a set's rank gains each time that its class doubles.
CROWDING = 2


def ranked(code: Code, setting: Setting, sets: Sequence[Word], seconds: float) -> Seeds:
    """The worst of them, in every image that does not share a tilt with another."""
    deadline, rows = time.monotonic() + seconds, as_rows(code, sets)
    sizes, odd = rows @ code.copies, odd_checks(code, rows) * (setting.channel != "bec")
    ranks, met = (sizes + 2 * odd).astype(float), Counter[tuple[int, int]]()
    # A class of thousands of small sets must not keep a short run from the first of a worse one.
    for place, name in enumerate(zip(sizes.tolist(), odd.tolist(), strict=True)):
        met[name] += 1
        ranks[place] += CROWDING * math.log2(met[name])
    whole, group = symmetry_of(code), group_for(code, setting.schedule)
    moves = whole.beyond_shifts() if group.order < whole.order else None
    seeds: dict[Word, float] = {}
    for place in np.argsort(ranks, kind="stable").tolist():
        if (lowest := group.lowest(sets[place])[0]) not in seeds:
            images = [] if moves is None else [group.lowest(one)[0] for one in moves[:, lowest]]
            seeds |= dict.fromkeys([lowest, *images], float(ranks[place]))
        if len(seeds) >= MAX_SEEDS or time.monotonic() > deadline:
            break
    return [(rank, bits) for bits, rank in seeds.items()]


def _trapping_sets(checks: int, trees: bool, code: Code, seconds: float) -> list[Word]:
    deadline, sets = time.monotonic() + seconds, list[Word]()
    for size in range(1, min(LARGEST, code.n) + 1):
        level = Level(size, checks, trees)
        piece = search_shard(code, level, 0, 1, [], deadline - time.monotonic(), trees)
        sets += [tuple(bits) for found in piece.sets for bits in np.sort(found).tolist()]
        if time.monotonic() > deadline or len(sets) > 3 * MAX_SEEDS:
            break
    return sets


def light_words(key: int, code: Code, seconds: float) -> list[Word]:
    if exact_search.is_enumerable(code):
        return exact_search.enumerate_light_words(code)
    return within_cap(search_words(code.image, "impulse", key, code.image.shape[1], seconds)[0])


def _found_stopping_sets(key: int, code: Code, seconds: float) -> list[Word]:
    return search_stopping_sets(code.rows, code.sent_bits, key, seconds)


def _smallest_stopping_sets(code: Code, seconds: float) -> list[Word]:
    deadline, space, sets = time.monotonic() + seconds, Space.of(code.image), dict[Word, None]()
    for size in range(1, min(space.max_weight(), code.n) + 1):
        left = deadline - time.monotonic()
        found = exact_search.search_shard(space, True, size, 0, 1, [], left, MAX_SEEDS)[0]
        sets |= dict.fromkeys(found)
        if time.monotonic() > deadline or len(sets) >= MAX_SEEDS:
            break
    return list(sets)


def _search(
    find: Callable[[Code, float], list[Word]], code: Code, setting: Setting, seconds: float
) -> Seeds:
    return ranked(code, setting, find(code, 0.8 * seconds), 0.2 * seconds)


def searches(
    code: Code, setting: Setting, known: list[Word], key: int
) -> list[Callable[[float], Seeds]]:
    """Each takes the seconds that it may use."""
    finders: list[Callable[[Code, float], list[Word]]] = [partial(light_words, key)] * bool(code.k)
    if code.q == 2 and setting.channel == "bec" and setting.decoder not in ("ml", "osd"):
        finders += [
            _smallest_stopping_sets,
            *(partial(_found_stopping_sets, key + turn) for turn in (1, 2)),
        ]
    if code.q == 2 and setting.iterations:
        degree = max(int(np.median(code.symbol_degrees)), 3)
        for checks in (degree - 1, degree + 1, degree + 2, 2 * degree, 3 * degree):
            finders.append(partial(_trapping_sets, checks, False))
        # Few iterations may not clear a tree of weak symbols, nor any number a small code's.
        finders.append(partial(_trapping_sets, 4, True))
    found = [partial(_search, find, code, setting) for find in finders]
    return [*[partial(ranked, code, setting, known)] * bool(known), *found]
