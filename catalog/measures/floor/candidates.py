"""The sets that the searches have found, waiting by class for their turn to get a tilt."""

import heapq
import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from catalog.core.symmetry import symmetry_of
from catalog.measures.distance.codewords import Word
from catalog.measures.floor.noisy_link import NoisyLink
from catalog.measures.traps.sets import as_rows, odd_checks

# The bits sent, and the odd check nodes.
SetClass = tuple[int, int]
# Classes are screened in the order of a + 4b, plus CROWDING each time that the number of their
# screened sets doubles. So thousands of small sets cannot keep a short run from a worse class.
RANK_OF_A_CHECK, CROWDING = 4, 4
# A class that causes all the failures would have so many times as many turns.
REWARD = 3000
# A class's other sets need no screening once so many have passed it, and most have.
TRUSTED = 3


def classes_of(link: NoisyLink, sets: list[Word]) -> list[SetClass]:
    rows = as_rows(link.code, sets)
    # On the BEC, it does not matter how often a check node meets a stopping set.
    odd = odd_checks(link.code, rows) * (link.setting.channel != "bec")
    return list(zip((rows @ link.code.copies).tolist(), odd.tolist(), strict=True))


class Candidates:
    """Queues of sets. Each orbit leaves them once, unless it is to be screened again."""

    def __init__(self, link: NoisyLink) -> None:
        self._link, self._whole_group = link, symmetry_of(link.code)
        # On the BEC, each further bit makes a set less harmful by the erasure probability.
        is_erasure = link.setting.channel == "bec"
        self._rank_of_a_bit = max(-CROWDING * math.log2(link.point), 1) if is_erasure else 1
        self._waiting = defaultdict[SetClass, deque[Word]](deque)
        self._missed = defaultdict[float, list[tuple[Word, SetClass]]](list)
        self._screened, self._passed = Counter[SetClass](), Counter[SetClass]()
        self._offered, self._orbits = set[Word](), set[Word]()

    def offer(self, sets: list[Word]) -> None:
        new = [bits for bits in dict.fromkeys(sets) if bits not in self._offered]
        self._offered.update(new)
        for bits, name in zip(new, classes_of(self._link, new), strict=True):
            self._waiting[name].append(bits)

    def _next_of(self, name: SetClass) -> Word | None:
        """Take a class's next set whose orbit is new."""
        while self._waiting[name]:
            bits = self._waiting[name].popleft()
            if (orbit := self._link.group.lowest(bits)[0]) not in self._orbits:
                self._orbits.add(orbit)
                return bits
        return None

    def to_screen(self, shares: Mapping[SetClass, float]) -> Iterator[tuple[Word, SetClass]]:
        """Yield the sets that are due, given the classes' shares of the FER."""

        def rank(name: SetClass) -> float:
            crowd = (1 + self._screened[name]) / (1 + REWARD * shares.get(name, 0))
            size = self._rank_of_a_bit * name[0] + RANK_OF_A_CHECK * name[1]
            return round(size + CROWDING * math.log2(crowd), 4)

        ranks = sorted((rank(name), name) for name, sets in self._waiting.items() if sets)
        while ranks:
            if bits := self._next_of(name := heapq.heappop(ranks)[1]):
                self._screened[name] += 1
                heapq.heappush(ranks, (rank(name), name))
                yield bits, name

    def note(self, bits: Word, name: SetClass, has_passed: bool, distance: float) -> None:
        """Note whether a set has failed under any of the impulses for this `distance`."""
        if has_passed:
            self._passed[name] += 1
            self._waiting[name].extend(self._other_images(bits))
        else:
            self._missed[distance].append((bits, name))

    def screen_again(self, distance: float) -> None:
        """Put back the sets whose impulses were far weaker than those of this `distance`."""
        for weaker in [one for one in self._missed if one < distance - 1]:
            for bits, name in reversed(self._missed.pop(weaker)):
                self._orbits.discard(self._link.group.lowest(bits)[0])
                self._screened[name] -= 1
                self._waiting[name].appendleft(bits)

    def unscreened(self, names: Iterable[SetClass]) -> Iterator[tuple[Word, SetClass]]:
        """Yield the waiting sets of those among some classes that need no more screening."""
        for name in names:
            if self._passed[name] >= max(TRUSTED, self._screened[name] / 2):
                while bits := self._next_of(name):
                    yield bits, name

    def _other_images(self, bits: Word) -> Iterable[Word]:
        """Return the images of a set that the decoder may treat differently."""
        if self._link.group.order >= self._whole_group.order:
            return ()
        images = self._whole_group.images[list(bits), :: self._whole_group.cyclic]
        return map(tuple, np.sort(images.T).tolist())
