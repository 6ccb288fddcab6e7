"""The sets that wait to be screened or tried as tilts, and the order of their turns."""

import heapq
import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator

import numpy as np

from catalog.core.symmetry import symmetry_of
from catalog.measures.distance.codewords import Word
from catalog.measures.floor.noisy_link import NoisyLink
from catalog.measures.traps.sets import as_rows, odd_checks

# The bits sent, and the odd check nodes.
SetClass = tuple[int, int]
# A class ranks by a + 2b, plus this much each time that the number of its screened sets doubles.
# So a class of thousands of small sets cannot keep a short run from the first set of a worse one.
CROWDING = 4
# A set that proves harmful earns its class so many times as many turns.
REWARD = 8


class Candidates:
    """Queues of sets. They are screened by class, and then tried by their screening's score.

    Once every set that passed has had a trial, they start over.
    """

    def __init__(self, link: NoisyLink) -> None:
        self._link, self._whole_group = link, symmetry_of(link.code)
        # On the BEC, each further bit makes a set less harmful by the erasure probability.
        is_erasure = link.setting.channel == "bec"
        self._rank_of_a_bit = max(-CROWDING * math.log2(link.point), 1) if is_erasure else 1
        self._unscreened = defaultdict[SetClass, deque[Word]](deque)
        self._missed = defaultdict[float, list[Word]](list)
        self._classes: dict[Word, SetClass] = {}
        self._turns, self._harmful = Counter[SetClass](), Counter[SetClass]()
        # Entries are the number of trials had, the negative score, the rank and the set.
        self._passed: list[tuple[int, int, float, Word]] = []
        self._seen: set[tuple[Word, SetClass]] = set()

    def offer(self, sets: list[Word]) -> None:
        code, rows = self._link.code, as_rows(self._link.code, sets)
        # On the BEC, it does not matter how often a check node meets a stopping set.
        odd = odd_checks(code, rows) * (self._link.setting.channel != "bec")
        for bits, size, b in zip(sets, (rows @ code.copies).tolist(), odd.tolist(), strict=True):
            self._unscreened[size, b].append(bits)

    def reward(self, bits: Word) -> None:
        """Note that a set has proved harmful."""
        if bits in self._classes:
            self._harmful[self._classes[bits]] += 1

    def _rank(self, name: SetClass) -> float:
        crowd = (1 + self._turns[name]) / (1 + REWARD * self._harmful[name])
        return round(self._rank_of_a_bit * name[0] + 2 * name[1] + CROWDING * math.log2(crowd), 6)

    def to_screen(self) -> Iterator[Word]:
        """Yield the sets that are due, each as the lowest of those that share its tilt."""
        ranks = sorted((self._rank(name), name) for name, sets in self._unscreened.items() if sets)
        while ranks:
            name = heapq.heappop(ranks)[1]
            bits = self._unscreened[name].popleft()
            orbit = (self._link.group.lowest(bits)[0], name)
            if is_new := orbit not in self._seen:
                self._seen.add(orbit)
                self._classes[bits] = name
                self._turns[name] += 1
            if self._unscreened[name]:
                heapq.heappush(ranks, (self._rank(name), name))
            if is_new:
                yield bits

    def add_scores(self, sets: list[Word], scores: list[int], distance: float) -> None:
        """Queue for a trial the sets on which impulses failed, given a trial's `distance` then."""
        for bits, score in zip(sets, scores, strict=True):
            name = self._classes[bits]
            if score:
                heapq.heappush(self._passed, (0, -score, self._rank(name), bits))
                self._unscreened[name].extend(self._other_images(bits))
            else:
                self._missed[distance].append(bits)

    def screen_again(self, distance: float) -> None:
        """Put back the sets whose impulses were far weaker than those of this `distance`."""
        for weaker in [one for one in self._missed if one < distance - 1]:
            for bits in reversed(self._missed.pop(weaker)):
                name = self._classes[bits]
                self._seen.discard((self._link.group.lowest(bits)[0], name))
                self._turns[name] -= 1
                self._unscreened[name].appendleft(bits)

    def to_try(self, count: int) -> list[tuple[Word, bool]]:
        """Return the sets whose trial is due, each with whether it has no odd check node."""
        due = [heapq.heappop(self._passed) for _ in range(min(count, len(self._passed)))]
        for entry in due:
            heapq.heappush(self._passed, (entry[0] + 1, *entry[1:]))
        return [(bits, not self._classes[bits][1]) for *_, bits in due]

    def _other_images(self, bits: Word) -> Iterable[Word]:
        """Return the images of a set that the decoder may treat differently."""
        if self._link.group.order >= self._whole_group.order:
            return ()
        images = self._whole_group.images[list(bits), :: self._whole_group.cyclic]
        return map(tuple, np.sort(images.T).tolist())
