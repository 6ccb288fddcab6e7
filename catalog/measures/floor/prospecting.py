"""Search on for larger sets with as many odd checks as those that fail.

A code with little symmetry has many of them, which the first short searches miss. No number of
samples shows that, so time that the interval does not need goes here.
"""

import math
import time
from collections import Counter, defaultdict, deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from catalog._kernels.traps import LARGEST
from catalog.core.code import Code
from catalog.link.setting import Setting
from catalog.measures.distance import exact_search
from catalog.measures.distance.codewords import Word
from catalog.measures.floor import seeds
from catalog.measures.floor.sampling import Sample
from catalog.measures.jobs import Task
from catalog.measures.traps.exhaustive import Level, search_shard

# The tasks whose samples show what fails, and how soon the interval narrows.
RECENT = 8
# A class with this share of the weight calls for a search of sets up to so many symbols larger.
LEAST_SHARE, REACH = 0.1, 2
# Of a task, for ranking what it found.
RANKING = 0.3


class _Place(NamedTuple):
    """In the search for sets with so many odd checks. For codewords, `size` counts the tries."""

    checks: int
    size: int
    shard: int
    cursor: exact_search.Cursor


def _search(
    code: Code, setting: Setting, key: int, shards: int, place: _Place, seconds: float
) -> tuple[seeds.Seeds, _Place | None]:
    deadline, sets = time.monotonic() + (1 - RANKING) * seconds, list[Word]()
    if not place.checks:
        sets = seeds.light_words(
            key + place.size * shards + place.shard, code, (1 - RANKING) * seconds
        )
        place = place._replace(size=place.size + 1)
    while place.checks and place.size <= min(LARGEST, code.n) and time.monotonic() < deadline:
        level, left = Level(place.size, place.checks), deadline - time.monotonic()
        piece = search_shard(code, level, place.shard, shards, place.cursor, left)
        sets += [tuple(bits) for found in piece.sets for bits in np.sort(found).tolist()]
        place = place._replace(size=place.size + (piece.cursor is None), cursor=piece.cursor or [])
    is_over = place.checks and place.size > min(LARGEST, code.n)
    return seeds.ranked(code, setting, sets, RANKING * seconds), None if is_over else place


class Prospector:
    """What it finds goes to `offer`."""

    def __init__(
        self,
        code: Code,
        setting: Setting,
        key: int,
        shards: int,
        offer: Callable[[seeds.Seeds], None],
    ) -> None:
        self._search, self._offer = partial(_search, code, setting, key, shards), offer
        self._recent: deque[Sample] = deque(maxlen=RECENT)
        self._turns = Counter[int]()
        odd = range(1, LARGEST) if code.q == 2 and setting.iterations else ()
        has_words = code.k and not exact_search.is_enumerable(code)
        words = [0] if has_words and setting.decoder != "peeling" else []
        self._places = {
            b: [_Place(b, 1, shard, []) for shard in range(shards)] for b in (*words, *odd)
        }

    def see(self, sample: Sample) -> None:
        self._recent.append(sample)

    def forget(self) -> None:
        self._recent.clear()

    def effective_samples(self, core_seconds: float) -> float:
        """What so much sampling would give, at best. A lone heavy failure is left out, since it
        rather tells of a missed set."""
        weights = sorted(one for sample in self._recent for one in sample.weights.tolist())[:-1]
        if len(self._recent) < RECENT or not any(weights):
            return 0.0
        worth = (math.fsum(weights) / math.hypot(*weights)) ** 2
        return worth * core_seconds / sum(sample.seconds for sample in self._recent)

    def task(self, seconds: float) -> Task | None:
        """Each number of odd checks gets turns by its share of the failures."""
        findings = [one for sample in self._recent for one in sample.findings]
        weights, harm = defaultdict[tuple[int, int], float](float), defaultdict[int, float](float)
        for one in (one for one in findings if one.pattern.small):
            weights[len(one.pattern.bits), one.pattern.b] += one.stands_for
        least = LEAST_SHARE * sum(one.stands_for for one in findings)
        for (a, b), weight in weights.items():
            places = self._places.get(b)
            if weight > least and places and (not b or places[0].size <= a + REACH):
                harm[b] += weight
        if not harm:
            return None
        b = max(harm, key=lambda b: harm[b] / (self._turns[b] + 1))
        self._turns[b] += 1
        return Task(partial(self._search, self._places[b].pop(0), seconds), self._accept)

    def _accept(self, result: tuple[seeds.Seeds, _Place | None]) -> None:
        found, place = result
        self._offer(found)
        if place:
            self._places[place.checks].append(place)
            self._places[place.checks].sort()
