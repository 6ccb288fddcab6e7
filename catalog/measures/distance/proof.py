"""One exact search's progress, weight by weight and shard by shard."""

from typing import Any

from catalog.measures.distance.exact_search import Cursor, Space

# A weight is split over the workers once the one before took this long.
SPLIT_SECONDS = 0.02
SHARDS_PER_WORKER = 4
MAX_SHARDS = 256


class Proof:
    """The state of one exhaustive search.

    Every set of weight up to `searched_to` has been found. `cursors` has each shard's position in
    the next weight, or None where it is done. `stored` is what `saved` returned in an earlier run.
    With `only_even`, odd weights are skipped.
    """

    def __init__(
        self, space: Space, searched_to: int, only_even: bool, stored: Any, workers: int
    ) -> None:
        self.space, self.step = space, 2 if only_even else 1
        self.searched_to = searched_to | 1 if only_even else searched_to
        self.cursors: list[Cursor | None] = [[]]
        self.running: set[int] = set()
        self._shards = min(SHARDS_PER_WORKER * workers, MAX_SHARDS)
        self._max_weight = space.max_weight()
        self._seconds = [0.0]
        if stored and (stored["weight"], stored["space"]) == (self.weight, space.signature):
            self.cursors, self._seconds = list(stored["cursors"]), list(stored["seconds"])
        elif searched_to > 4:
            self.cursors = [[] for _ in range(self._shards)]

    @property
    def weight(self) -> int:
        """The weight being searched."""
        return self.searched_to + 1

    def idle_shard(self) -> int | None:
        """Return a shard that is neither finished nor running, or None if there is none to run."""
        if self.weight > self._max_weight:
            return None
        unfinished = (shard for shard, cursor in enumerate(self.cursors) if cursor is not None)
        return next((shard for shard in unfinished if shard not in self.running), None)

    def advance(self, shard: int, cursor: Cursor | None, seconds: float) -> None:
        """Record where a shard has stopped, and go on to the next weight once all are finished."""
        self.running.discard(shard)
        self.cursors[shard] = cursor
        self._seconds[-1] += seconds
        if all(place is None for place in self.cursors):
            self.searched_to += self.step
            shards = self._shards if self._seconds[-1] > SPLIT_SECONDS else 1
            self.cursors = [[] for _ in range(shards)]
            self._seconds = [*self._seconds[-2:], 0.0]

    def seconds_to_reach(self, weight: int) -> float:
        """Return a rough forecast of the core time left to finish `weight`, or 0 if there is none.

        It extrapolates how the time grew over the last two weights.
        """
        if len(self._seconds) < 3 or self._seconds[-2] < SPLIT_SECONDS:
            return 0.0
        growth = min(max(self._seconds[-2] / max(self._seconds[-3], 1e-9), 2), 10)
        levels = min((weight - self.weight) // self.step + 1, 100)
        return max(self._seconds[-2] * growth**levels - self._seconds[-1], 0)

    def saved(self) -> dict[str, Any]:
        """Return the state to store, from which a later run resumes."""
        place = {"cursors": list(self.cursors), "seconds": list(self._seconds)}
        return {"weight": self.weight, "space": self.space.signature, **place}
