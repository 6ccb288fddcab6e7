"""How searches compare candidates: pools, successive halving, and remembered scores."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import islice
from operator import itemgetter
from random import Random
from typing import Any, TypeVar

from catalog.search.study import Study

Member = TypeVar("Member")
# A function that scores a candidate, given its key and the number of the repeat.
KeyScorer = Callable[[str, int], float]


class Pool(list[Member]):
    """The best few candidates so far, best first. Of two with one identity, the first stays."""

    def __init__(
        self, size: int, cost: Callable[[Member], Any], identity: Callable[[Member], Any] = id
    ) -> None:
        self.size, self.cost, self._identity = size, cost, identity

    @property
    def is_full(self) -> bool:
        return len(self) >= self.size

    def offer(self, members: Iterable[Member | None] = ()) -> None:
        """Add the new ones among these, sort the pool, and drop what no longer fits."""
        for member in filter(None, members):
            if self._identity(member) not in map(self._identity, self):
                self.append(member)
        self.sort(key=self.cost)
        del self[self.size :]

    def pick(self, draw: Random) -> Member:
        """Return a random member, more often a good one."""
        return self[int(draw.random() ** 2 * len(self))]


def successive_halving(
    members: list[Member], finalists: int, play: Callable[..., Iterable[tuple[Any, Member]]]
) -> list[tuple[Any, Member]]:
    """Return the finalists, best first, each after its cost in the last round.

    `play` gets the members and the number of rounds still to come, and returns each member after
    its cost. The worse half then drops out.
    """
    for rounds_left in range(max(math.ceil(math.log2(len(members) / finalists)), 0), -1, -1):
        ranked = sorted(play(members, rounds_left), key=itemgetter(0))
        del ranked[max(len(members) // 2, finalists) :]
        members = [member for _, member in ranked]
    return ranked


def remembered_scores(
    study: Study, prefix: str, keys: Sequence[str], score: KeyScorer, repeats: int, share: float
) -> dict[str, float]:
    """Return the candidates' mean scores over some repeats, until a share of the time is spent.

    Each is remembered under the prefix, so a second run replays the first at once and goes on.
    """
    new = [key for key in dict.fromkeys(keys) if prefix + key not in study.memory]
    tasks = (partial(score, key, repeat) for key in new for repeat in range(repeats))
    with study.workers.in_order(tasks, partial(study.is_over, share)) as results:
        for key in new:
            if len(scores := list(islice(results, repeats))) < repeats:
                break
            study.count += 1
            study.remember(prefix + key, mean := math.fsum(scores) / repeats)
            study.report(f"{study.count} candidates; the latest scored {mean:.5g}")
    return {key: study.memory[prefix + key] for key in keys if prefix + key in study.memory}
