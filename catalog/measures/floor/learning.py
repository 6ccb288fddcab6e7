"""Choose the mixture: which sets have a tilt, and how often each is drawn.

A candidate set is tried with a tilt at the distance where its failures would matter, and stays if
frames fail. A failure that the mixture covers badly gets a tilt on its own wrong bits.
"""

import math
from statistics import NormalDist

import numpy as np
from scipy import sparse

from catalog.core.sparse import starts
from catalog.measures.distance.codewords import Word
from catalog.measures.floor.candidates import Candidates
from catalog.measures.floor.failures import Failure
from catalog.measures.floor.importance import Batch
from catalog.measures.floor.mixture import MEANS_PER_WORK, Mixture
from catalog.measures.floor.noisy_link import NoisyLink
from catalog.measures.floor.tilt import Graph, Tilt

# The frames of a set's trial, and the share of a batch that goes to the trials of candidates.
TRIAL_DRAWS, TRIAL_SHARE = 40, 0.2
# A set with this share of the FER is harmful. It is tried where it would cause ten times as much.
HARMFUL = 1e-4
# A failure's own noise decides this much of its tilt's first means. The rest is their average.
OWN_NOISE = 0.2
# Weighing a failure may cost so many times as much as decoding it.
WEIGHING_COST = 4
# Every tilt holds a mean for every bit, so memory limits their number too.
MAX_TILTS, MAX_MEANS = 4000, 10_000_000


class Learner:
    """The tilts of one estimate, by the lowest set of their orbits, and the candidates for more.

    `fer` is a rough FER, from the tilts' parts.
    """

    def __init__(self, link: NoisyLink) -> None:
        self.link, self.noise, self.graph = link, link.noise, Graph(link.code)
        self.tilts: dict[Word, Tilt] = {}
        self.candidates, self.fer, self._on_trial = Candidates(link), 0.0, set[Tilt]()
        # For a short code, the work around the kernels costs more than decoding does.
        decoding = max(link.work(1, link.setting.iterations or 0), 1e5)
        self._room = max(int(MEANS_PER_WORK * WEIGHING_COST * decoding / link.group.order), 500)

    def harmful_sets(self) -> list[Word]:
        """Return the sets of the tilts that matter, the worst first."""
        harmful = (tilt for tilt in self.tilts.values() if tilt.part > HARMFUL * self.fer)
        return [tilt.members for tilt in sorted(harmful, key=lambda tilt: -tilt.part)]

    def trial_distance(self, fer: float) -> float:
        """Return the distance of a trial in standard deviations, or 0 without a rough FER."""
        chance = min(10 * HARMFUL * fer / self.link.group.order, 0.01)
        return round(-NormalDist().inv_cdf(chance), 3) if chance > 1e-300 else 0

    def _add(self, members: Word, means: np.ndarray) -> Tilt | None:
        """Give a set a tilt, unless one of its orbit has one."""
        if (orbit := self.link.group.lowest(members)[0]) in self.tilts:
            return None
        bits = np.array(members, np.int32)
        sent = self.graph.sent[bits]
        self.tilts[orbit] = Tilt(members, bits[sent], self.noise.allowed(means[sent]))
        return self.tilts[orbit]

    def _drop_harmless(self) -> None:
        """Drop the tilts that have failed their trial, and the least harmful if room is short."""
        room, most = self._room, min(MAX_TILTS, MAX_MEANS // self.link.width)
        judged = [(key, tilt) for key, tilt in self.tilts.items() if tilt.draws > TRIAL_DRAWS / 2]
        for place, (key, tilt) in enumerate(sorted(judged, key=lambda item: -item[1].part)):
            room -= tilt.large
            if tilt in self._on_trial and tilt.part > HARMFUL * self.fer:
                self.candidates.reward(tilt.members)
            self._on_trial.discard(tilt)
            if tilt.part <= HARMFUL / 100 * self.fer or room < 0 or place >= most:
                del self.tilts[key]

    def _start_trials(self, count: int, distance: float) -> None:
        room = self._room // 2
        for members, is_codeword in self.candidates.to_try(count):
            size = max(int(self.graph.sent[list(members)].sum()), 1)
            mean = float(self.noise.means_costing(np.array(distance**2 / 2 / size)))
            # Any decoder fails halfway to a codeword, so a deeper tilt would only raise weights.
            mean = min(mean, self.noise.halfway()) if is_codeword else mean
            if tilt := self._add(members, np.full(len(members), mean)):
                self._on_trial.add(tilt)
                room -= size
            if room <= 0:
                break

    def _chances(self, tilts: list[Tilt], frames: int) -> np.ndarray:
        """Return how often each tilt is drawn: for its trial, and by its part of the FER."""
        parts = np.array([tilt.part for tilt in tilts])
        trials = np.array([max(TRIAL_DRAWS - tilt.planned_draws, 0) for tilt in tilts]) / frames
        # Every tilt is drawn now and then, which keeps the logarithms finite.
        chances = trials / max(trials.sum() / (2 * TRIAL_SHARE), 1) + 1e-3 / len(tilts)
        if parts.any():
            # A part that rests on few failures is mostly too low, so its root has an equal say.
            shares = parts / parts.sum() + np.sqrt(parts) / np.sqrt(parts).sum()
            chances += shares / 2 * (1 - chances.sum())
        # Rounding keeps the last digit of a processor's exp or log from changing the draws.
        chances = chances.astype(np.float32).astype(float)
        return chances / chances.sum()

    def mixture(
        self, frames: int, distance: float, cap: float
    ) -> tuple[Mixture, list[Tilt]] | None:
        """Return the mixture for the next batch with its tilts, if there are any."""
        self._drop_harmless()
        self._start_trials(math.ceil(frames * TRIAL_SHARE / TRIAL_DRAWS), distance)
        if not (tilts := list(self.tilts.values())):
            return None
        chances = self._chances(tilts, frames)
        for tilt, draws in zip(tilts, (chances * frames).tolist(), strict=True):
            tilt.planned_draws += draws
        rows = (
            np.concatenate([tilt.means for tilt in tilts]).astype(np.float32),
            np.concatenate([tilt.bits for tilt in tilts]),
            starts(np.array([len(tilt.bits) for tilt in tilts])),
        )
        means = sparse.csr_array(rows, (len(tilts), len(self.graph.sent)))
        return Mixture(means, np.array([tilt.large for tilt in tilts]), chances, cap), tilts

    def learn(self, batch: Batch, mixture: Mixture, tilts: list[Tilt]) -> None:
        """Credit the tilts with a batch that was drawn from them."""
        for tilt, draws in zip(tilts, (mixture.chances * batch.frames).tolist(), strict=True):
            tilt.add_draws(draws, is_mature=tilt.draws > 4 * TRIAL_DRAWS)
        weights = (batch.weights * mixture.chances[batch.tilts]).tolist()
        for place, weight, x in zip(batch.tilts.tolist(), weights, batch.unmoved, strict=True):
            tilts[place].add_failure(x, weight, self.noise, self.graph)
        self.fer = sum(tilt.part for tilt in self.tilts.values())
        heaviest = [one._replace(weight=one.weight / batch.frames) for one in batch.heaviest]
        self.cover(heaviest, math.ceil(batch.frames * TRIAL_SHARE / TRIAL_DRAWS / 2))

    def cover(self, failures: list[Failure], most: int) -> None:
        """Give tilts to the heaviest failures that have none. A weight is a part of the FER."""
        for failure in sorted(failures, key=lambda one: -one.weight):
            if not (most and failure.suggested):
                continue
            x = failure.x.astype(float)
            if tilt := self._add(failure.suggested, x.mean() + OWN_NOISE * (x - x.mean())):
                # One failure is weak evidence, and was chosen for being heavy.
                tilt.draws = TRIAL_DRAWS / 4
                tilt.credit = min(failure.weight, self.fer or 1) / 3 * tilt.draws
                most -= 1
