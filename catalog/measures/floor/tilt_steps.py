"""The steps of work that importance sampling needs, from finding a set to sampling on it.

    search      the graph supplies candidate sets
    screen      impulses rank the candidates
    neighbours  impulses on parts of the harmful sets supply more candidates
    batch       frames are drawn from the mixture, with trials of the best candidates

Each method returns the next step of its kind for about so much `work`, or None if there is none.
"""

from bisect import bisect_left
from functools import partial
from itertools import islice

import numpy as np

from catalog.measures.distance.codewords import Word
from catalog.measures.floor import importance, screening
from catalog.measures.floor.learning import Learner
from catalog.measures.floor.log import Log
from catalog.measures.floor.mixture import Mixture
from catalog.measures.floor.noisy_link import NoisyLink
from catalog.measures.floor.population import LANES
from catalog.measures.floor.set_search import Piece, SetSearch, searches_for
from catalog.measures.floor.tilt import Tilt
from catalog.measures.jobs import Task

# A failure's weight is capped where it alone would add this share to the estimate.
CAP_SHARE = 0.05
# Until anything has failed, trials are at the distance of a FER of 1e-9. Each step in vain takes
# them so many times as far, up to that of 1e-300.
FIRST_DISTANCE, FURTHER, MOST_DISTANCE = 6.0, 1.15, 37.0
# Every search has turns as if this share of the failures were on its sets, besides any that are.
LEAST_SEARCH_SHARE = 0.08
# A batch has at most so many entries of noise, which bounds the memory of its failures.
MAX_BATCH_ENTRIES = 30_000_000


class TiltSteps:
    """The state of importance sampling. `mixture` is that of the latest batch."""

    # So many typical failures of a batch are traced, and as many of the heaviest.
    most_traced = LANES // 2

    def __init__(self, link: NoisyLink, log: Log, sets: list[Word]) -> None:
        self.link, self.log, self.learner = link, log, Learner(link)
        self.mixture: Mixture | None = None
        self._searches = searches_for(link.code, link.setting)
        # By the most odd check nodes that a search allows.
        self._search_turns = {search.checks or 0: 0 for search in self._searches}
        self._sampled, self._first_distance = 0, FIRST_DISTANCE
        # The work of a frame of a batch, and of each set's impulses, as last seen.
        frame = link.work(1, (link.setting.iterations or 0) / 2)
        self._each = {"batch": frame, "screen": 6 * frame, "neighbours": 6 * frame}
        self.learner.candidates.offer(sets)

    @property
    def fer(self) -> float:
        """A rough FER by either estimator, or 0."""
        return max(self.learner.fer, self.log.split_fer)

    def _distance(self) -> float:
        return self.learner.trial_distance(self.fer) or self._first_distance

    def _go_further(self, is_in_vain: bool) -> None:
        if is_in_vain:
            self._first_distance = min(self._first_distance * FURTHER, MOST_DISTANCE)

    def _count(self, kind: str, work: float) -> int:
        return int(max(min(work / self._each[kind], MAX_BATCH_ENTRIES / self.link.width), LANES))

    def search(self, key: int, work: float) -> Task | None:
        """The searches take turns by the share of the failures that are on their kind of set."""
        if not self._searches:
            return None
        limits = sorted(self._search_turns)
        shares = dict.fromkeys(limits, LEAST_SEARCH_SHARE)
        for name, cause in self.log.causes(self.log.evidence(), 1).items():
            if name and name[1] <= limits[-1]:
                shares[limits[bisect_left(limits, name[1])]] += cause.weight

        def turn(search: SetSearch) -> float:
            limit = search.checks or 0
            return round(self._search_turns[limit] / shares[limit], 6)

        self._searches.remove(search := min(self._searches, key=turn))
        self._search_turns[search.checks or 0] += 1
        return Task(partial(search.run, self.link.code, key, work), self._accept_sets)

    def _accept_sets(self, piece: Piece) -> None:
        self.log.spend(0, piece.work)
        self.learner.candidates.offer(piece.sets)
        if piece.rest:
            self._searches.append(piece.rest)

    def screen(self, key: int, work: float) -> Task | None:
        candidates, distance = self.learner.candidates, self._distance()
        candidates.screen_again(distance)
        sets = list(islice(candidates.to_screen(), self._count("screen", work)))
        run = partial(screening.screen, self.link, sets, distance, key)
        return Task(run, partial(self._accept_scores, sets, distance)) if sets else None

    def _accept_scores(self, sets: list[Word], distance: float, result: screening.Screened) -> None:
        self._go_further(not any(result.scores))
        self.learner.candidates.add_scores(sets, result.scores, distance)
        self._accept_impulses("screen", len(sets), result)

    def neighbours(self, key: int, work: float) -> Task | None:
        if not (harmful := self.learner.harmful_sets()):
            return None
        count = self._count("neighbours", work)
        sets = [harmful[at] for at in np.random.default_rng(key).integers(len(harmful), size=count)]
        run = partial(screening.neighbours, self.link, sets, self._distance(), key)
        return Task(run, partial(self._accept_impulses, "neighbours", count))

    def _accept_impulses(self, kind: str, count: int, result: screening.Screened) -> None:
        self.log.spend(result.frames, result.work)
        self._each[kind] = (self._each[kind] + result.work / count) / 2
        self.learner.candidates.offer(result.sets)
        self.log.met.update(result.sets if self.log.keeps_impulses else ())

    def batch(self, key: int, work: float) -> Task | None:
        frames = self._count("batch", work)
        cap = CAP_SHARE * (self.fer or 1) * (self._sampled + frames)
        if not (chosen := self.learner.mixture(frames, self._distance(), cap)):
            return None
        self.mixture = chosen[0]
        run = partial(importance.sample, self.link, self.mixture, key, frames, self.most_traced)
        return Task(run, partial(self._accept_batch, *chosen))

    def _accept_batch(self, mixture: Mixture, tilts: list[Tilt], batch: importance.Batch) -> None:
        self._sampled += batch.frames
        self._each["batch"] = (self._each["batch"] + batch.work / batch.frames) / 2
        self._go_further(not len(batch.weights))
        self.learner.learn(batch, mixture, tilts)
        self.log.add_batch(batch, mixture.cap)
