"""The steps of work that importance sampling needs, from finding a set to sampling on it.

    search      the graph supplies small sets and light codewords as candidates
    beam        beam searches of the graph supply larger ones
    neighbours  impulses on parts of the harmful sets supply more
    screen      impulses tell which candidates, and which classes of them, can have a tilt

Each of these methods returns its next step for about so much `work`, or None if there is none.
"""

from bisect import bisect_left
from functools import partial
from itertools import islice

import numpy as np

from catalog.measures.distance.codewords import Word
from catalog.measures.floor import screening
from catalog.measures.floor.candidates import Candidates, SetClass, classes_of
from catalog.measures.floor.evidence import OUTLIER
from catalog.measures.floor.importance import ByTilts
from catalog.measures.floor.learning import CLASS_VARIANCE, Learner, NewSet, distance_of
from catalog.measures.floor.log import Log
from catalog.measures.floor.mixture import Mixture
from catalog.measures.floor.noisy_link import NoisyLink
from catalog.measures.floor.population import LANES
from catalog.measures.floor.set_search import Piece, grown, searches_for
from catalog.measures.floor.splitting import RunOutcome
from catalog.measures.jobs import Task

# A failure is covered in full up to the weight at which plain importance sampling, with all the
# frames so far, would see it add this share to the estimate.
CAP_SHARE = 0.05
# A run has at most so many frames, plus this share of those before it. On a short code the least
# step of work would otherwise leave a small budget too few runs to learn from.
FIRST_FRAMES, GROWTH = 2000, 0.1
# A set with this share of the FER is harmful. Screening is at the distance at which the orbit of
# one set would cause that share.
HARMFUL = 1e-3
# One failure is weak evidence, so its set is credited with this share of its weight. The set's
# threshold is first taken to be so much over the distance of that credit.
FAILURE_CREDIT, OVER_CREDIT = 0.3, 0.5
# Until anything has failed, screening is at the distance of a FER of 1e-9. Each step in vain takes
# it so many times as far, up to that of 1e-300.
FIRST_DISTANCE, FURTHER, MOST_DISTANCE = 6.0, 1.15, 37.0
# A class needs no more screening if its threshold is within so much of that distance. A step gives
# tilts to at most so many of its sets.
ADMITTED_WITHIN, MOST_ADMITTED = 1.0, 1000


class TiltSteps:
    """The state of importance sampling. `mixture` is that of its latest run."""

    def __init__(self, link: NoisyLink, log: Log, sets: list[Word]) -> None:
        self.link, self.log = link, log
        self.learner, self.candidates = Learner(link), Candidates(link)
        self.mixture: Mixture | None = None
        self._searches = searches_for(link.code, link.setting)
        self._sampled, self._first_distance = 0, FIRST_DISTANCE
        # The number of the learner's sets after so much work, as of the start of each run.
        self._growth = [(0.0, 0)]
        # The work of a frame of a run, and of each set's impulses, as last seen.
        frame = link.work(1, (link.setting.iterations or 0) / 2)
        self._each = {"tilts": frame, "screen": 6 * frame, "neighbours": 6 * frame}
        self.candidates.offer(sets)

    def _distance(self) -> float:
        chance = HARMFUL * self.log.rough_fer / self.link.group.order
        return round(distance_of(chance), 3) or self._first_distance

    def _count(self, kind: str, work: float) -> int:
        return int(max(work / self._each[kind], LANES))

    def _note_work(self, kind: str, work: float, count: int) -> None:
        self._each[kind] = (self._each[kind] + work / count) / 2

    def search(self, key: int, work: float) -> Task | None:
        if not self._searches:
            return None
        run = partial(self._searches.pop(0).run, self.link.code, key, work)
        return Task(run, self._accept_sets)

    def beam(self, key: int, work: float) -> Task | None:
        link, harmful = self.link, self.learner.harmful_sets()
        if link.code.q > 2 or link.setting.decoder in ("ml", "osd"):
            return None
        return Task(partial(grown, link.code, link.setting, harmful, key, work), self._accept_sets)

    def _accept_sets(self, piece: Piece) -> None:
        self.log.spend(0, piece.work)
        self._offer(piece.sets)
        if piece.rest:
            self._searches.append(piece.rest)

    def _offer(self, sets: list[Word]) -> None:
        """Queue new candidates. Those of a class that is known to matter get a tilt at once."""
        self.candidates.offer(sets)
        thresholds, most = self.learner.class_thresholds(), self._distance() + ADMITTED_WITHIN
        names = (name for name, threshold in thresholds.items() if threshold < most)
        due = islice(self.candidates.unscreened(names), MOST_ADMITTED)
        self.learner.add(NewSet(bits, name, thresholds[name], CLASS_VARIANCE) for bits, name in due)

    def neighbours(self, key: int, work: float) -> Task | None:
        if not (harmful := self.learner.harmful_sets()):
            return None
        count = self._count("neighbours", work)
        sets = [harmful[at] for at in np.random.default_rng(key).integers(len(harmful), size=count)]
        run = partial(screening.neighbours, self.link, sets, self._distance(), key)
        return Task(run, partial(self._accept_impulses, "neighbours", count))

    def screen(self, key: int, work: float) -> Task | None:
        candidates, distance = self.candidates, self._distance()
        candidates.screen_again(distance)
        due = candidates.to_screen(self.learner.class_shares())
        sets = dict(islice(due, self._count("screen", work)))
        run = partial(screening.screen, self.link, list(sets), distance, key)
        return Task(run, partial(self._accept_scores, sets, distance)) if sets else None

    def _accept_scores(
        self, sets: dict[Word, SetClass], distance: float, result: screening.Screened
    ) -> None:
        if not any(result.scores):
            self._first_distance = min(self._first_distance * FURTHER, MOST_DISTANCE)
        passed = []
        for (bits, name), score in zip(sets.items(), result.scores, strict=True):
            self.candidates.note(bits, name, score > 0, distance)
            if score:
                passed.append(NewSet(bits, name, screening.threshold_of(score, distance)))
        self.learner.add(passed)
        self._accept_impulses("screen", len(sets), result)

    def _accept_impulses(self, kind: str, count: int, result: screening.Screened) -> None:
        self.log.spend(result.frames, result.work)
        self._note_work(kind, result.work, count)
        self._offer(result.sets)
        self.log.met.update(result.sets if self.log.keeps_impulses else ())

    def new_run(self, key: int, work: float) -> ByTilts | None:
        """Return a run of importance sampling of about so much work, if any set has a tilt."""
        if not self.learner.sets:
            return None
        frames = min(self._count("tilts", work), FIRST_FRAMES + int(GROWTH * self._sampled))
        # Nothing is covered until there is a FER to measure the weights by.
        cap = CAP_SHARE * (self.log.rough_fer or 1e-300) * (self._sampled + frames)
        self.mixture = self.learner.mixture(cap)
        self._growth.append((self.log.work, len(self.learner.sets)))
        halfway = bisect_left(self._growth, (self.log.work / 2, 0))
        early_sets = self._growth[max(halfway - 1, 0)][1]
        return ByTilts(self.link, key, frames, self.mixture, early_sets)

    def learn(self, run: ByTilts, result: RunOutcome) -> None:
        """Learn from a run of importance sampling that has ended."""
        self._sampled += run.frames
        self._note_work("tilts", run.work, run.frames)
        # A run that is far too high must not take all the credit.
        weight = min(result.fer / (self.log.rough_fer or 1), OUTLIER)
        self.learner.learn(run.mixture, run.draws, run.failures, weight * result.shares)

    def add_sets_of(self, result: RunOutcome) -> None:
        """Give tilts and credit to the sets that a run of any path has ended on."""
        fer, new = self.log.rough_fer or result.fer, []
        failures = result.uncovered + result.covered
        failures = [one for one in failures if one.suggested and one.weight > HARMFUL * fer]
        names = classes_of(self.link, [one.suggested for one in failures])
        for one, name in zip(failures, names, strict=True):
            share = FAILURE_CREDIT * min(one.weight / fer, 1)
            threshold = distance_of(share * fer / self.link.group.order) + OVER_CREDIT
            new.append(NewSet(one.suggested, name, threshold, credit=share))
        self.learner.add(new)
