"""Choose the mixture: which sets have a tilt, how strong each is, and how often it is drawn.

A tilt's strength is its distance from the channel's noise, in standard deviations. That is what
"distance" means throughout this folder. Each set has a threshold, the distance at which half of its
frames fail. Every frame drawn on the set improves the estimate of it, so the thresholds tell the
harmful sets apart long before their weights could.
"""

from collections.abc import Iterable
from operator import itemgetter
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from scipy import sparse

from catalog.measures.distance.codewords import Word
from catalog.measures.floor.candidates import SetClass
from catalog.measures.floor.mixture import Mixture, density_work
from catalog.measures.floor.noise import divergences
from catalog.measures.floor.noisy_link import NoisyLink

# The chance of a failure is taken as a logistic function of the distance, with this scale.
SCALE = 0.6
# A tilt is so much weaker than its set's threshold, so about a tenth of its frames fail.
MARGIN = 1.2
# The variance of a threshold that comes from screening, and that of the thresholds within a class.
SCREENED_VARIANCE, CLASS_VARIANCE = 0.5, 0.2
# The shares of the draws that go to the sets of the latest failures, to the whole classes of those
# sets, and to the sets whose thresholds are in doubt.
BY_SET, BY_CLASS, BY_DOUBT = 0.3, 0.45, 0.25
# What is left of a set's credit for its failures after each run, and the share of all credit that
# the thresholds give without any failure.
MEMORY, IMPLIED = 0.9, 0.2
# The mixture's density at a frame may cost as much as decoding so many frames that fail.
DENSITY_COST = 4
# So many of the worst sets, up to this share of the FER, are where the searches look for more.
MOST_HARMFUL, HARMFUL_SHARE = 128, 0.9
# A set whose chance is under this would hardly ever be drawn, so the mixture leaves it out.
LEAST_CHANCE = 1e-7
# For a short code, the work around the kernels costs more than decoding a frame does.
LEAST_FRAME_WORK = 5e4


class NewSet(NamedTuple):
    """A set of the class `name`, with a guess at its threshold and any `credit` for failures."""

    bits: Word
    name: SetClass
    threshold: float
    variance: float = SCREENED_VARIANCE
    credit: float = 0


def distance_of(chance: float) -> float:
    """Return the distance of a set that fails with this chance, or 0 if that is too small."""
    return -NormalDist().inv_cdf(min(chance, 0.01)) if chance > 1e-300 else 0


def _log_failing(distances: np.ndarray, thresholds: np.ndarray) -> np.ndarray:
    """Return the log of the chance that frames fail under tilts."""
    return -np.logaddexp(0, (thresholds - distances) / SCALE)


def _implied_shares(
    distances: np.ndarray, thresholds: np.ndarray, greatest: np.ndarray
) -> np.ndarray:
    """Return the sets' shares of the FER as their thresholds imply them. None is 0."""
    logs = _log_failing(distances, thresholds) - thresholds.clip(distances, greatest) ** 2 / 2
    rates = np.exp(np.maximum(logs - logs.max(), -400))
    return rates / rates.sum()


def _rounded(values: np.ndarray) -> np.ndarray:
    """Drop the last digits, so that a processor's own exp or log cannot change the draws."""
    return values.astype(np.float32).astype(float)


class Learner:
    """The `sets` that can have a tilt, one of each orbit, in the order in which they came.

    Each has a threshold with its variance, and a credit for the latest failures. `shares` has a
    rough share of the FER for those that the latest mixture was chosen from.
    """

    def __init__(self, link: NoisyLink) -> None:
        self.link, self.sets, self._orbits = link, list[Word](), dict[Word, int]()
        self._rows = link.sent_rows([])
        self._names, self._classes = dict[SetClass, int](), np.zeros(0, int)
        self.thresholds, self.variances, self.credits, self.shares = np.zeros((4, 0))
        self._harmful: list[Word] = []
        failing_frame = link.work(1, link.setting.iterations or 0)
        self._room = DENSITY_COST * max(failing_frame, LEAST_FRAME_WORK)

    def _greatest_distances(self, rows: sparse.csr_array) -> np.ndarray:
        return np.sqrt(2 * self.link.noise.greatest_cost * np.diff(rows.indptr))

    def add(self, found: Iterable[NewSet]) -> None:
        """Take the sets of new orbits, if they have a transmitted bit. Others get their credit."""
        new = []
        for one in found:
            orbit = self.link.group.lowest(one.bits)[0]
            if (place := self._orbits.get(orbit)) is None and one.name[0]:
                self._orbits[orbit] = len(self._orbits)
                new.append(one)
            elif place is not None and place < len(self.credits):
                self.credits[place] += one.credit
        if not new:
            return
        self.sets += (sets := [one.bits for one in new])
        self._rows = sparse.vstack([self._rows, rows := self.link.sent_rows(sets)], "csr")
        classes = [self._names.setdefault(one.name, len(self._names)) for one in new]
        self._classes = np.append(self._classes, classes)
        thresholds, variances, credits = np.array([one[2:] for one in new]).T
        thresholds = np.minimum(thresholds, self._greatest_distances(rows) + SCALE)
        self.thresholds = np.append(self.thresholds, thresholds)
        self.variances = np.append(self.variances, variances)
        self.credits = np.append(self.credits, credits)

    def _by_class(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self._classes[: len(values)], values, len(self._names))

    def class_shares(self) -> dict[SetClass, float]:
        return dict(zip(self._names, self._by_class(self.shares).tolist(), strict=True))

    def class_thresholds(self) -> dict[SetClass, float]:
        """Return the mean threshold of each class, the lowest first."""
        weights = 1 / (self.variances + CLASS_VARIANCE)
        means = (self._by_class(weights * self.thresholds) / self._by_class(weights)).round(4)
        return dict(sorted(zip(self._names, means.tolist(), strict=True), key=itemgetter(1)))

    def harmful_sets(self) -> list[Word]:
        """Return the worst sets of the latest mixture, up to HARMFUL_SHARE of the FER."""
        return self._harmful

    def _update_shares(self, distances: np.ndarray, greatest: np.ndarray) -> np.ndarray:
        """Set `shares`, and return each set's chance of being drawn."""
        # A threshold is uncertain, so a chance follows only the root of the FER that it implies.
        roots = np.sqrt(_implied_shares(distances, self.thresholds, greatest))
        # A set may be far worse than the others, and yet have had no draws to show it. So a
        # threshold that is surely low earns credit too.
        credits = _implied_shares(distances, self.thresholds + 2 * self.variances, greatest)
        if self.credits.any():
            credits = IMPLIED * credits + (1 - IMPLIED) * self.credits / self.credits.sum()
        by_class = roots * (self._by_class(credits) / self._by_class(roots))[self._classes]
        doubts = roots * np.sqrt(self.variances)
        known = BY_SET * credits + BY_CLASS * by_class
        self.shares = _rounded(known / (BY_SET + BY_CLASS))
        worst = np.argsort(-self.shares, kind="stable")[:MOST_HARMFUL]
        count = np.count_nonzero(self.shares[worst].cumsum() < HARMFUL_SHARE) + 1
        self._harmful = [self.sets[place] for place in worst[:count].tolist()]
        return _rounded(known + BY_DOUBT * doubts / doubts.sum())

    def mixture(self, cap: float) -> Mixture:
        """Return the mixture for the next run, of the likeliest sets. There must be some."""
        link, sizes = self.link, np.diff(self._rows.indptr)
        distances = greatest = self._greatest_distances(self._rows)
        # A stopping set does no harm unless all of it is erased.
        if link.setting.channel != "bec":
            distances = (self.thresholds - MARGIN).clip(0, greatest)
        chances = self._update_shares(distances, greatest)
        order = np.argsort(-chances, kind="stable")
        fits = np.cumsum(density_work(sizes[order], link)) <= self._room
        places = order[: max(np.count_nonzero(fits & (chances[order] > LEAST_CHANCE)), 1)]
        means = _rounded(link.noise.means_costing(distances[places] ** 2 / 2 / sizes[places]))
        chances = chances[places] / chances[places].sum()
        return Mixture(self._rows[places], means, chances, cap, places)

    def learn(
        self, mixture: Mixture, draws: np.ndarray, failures: np.ndarray, credits: np.ndarray
    ) -> None:
        """Take a run's results for each set of its mixture.

        The thresholds make one step of Newton's method towards the likeliest ones.
        """
        places, sizes = mixture.places, np.diff(mixture.sets.indptr)
        distances = np.sqrt(2 * sizes * divergences(self.link.noise, mixture.means).clip(0))
        expected = np.exp(_log_failing(distances, self.thresholds[places]))
        # The slope halfway to what was seen keeps a surprise from overshooting.
        between = (expected + failures / np.maximum(draws, 1)) / 2
        information = draws * between * (1 - between) / SCALE**2
        self.variances[places] = variances = 1 / (1 / self.variances[places] + information)
        self.thresholds[places] -= variances * (failures - draws * expected) / SCALE
        self.credits = MEMORY * self.credits + np.bincount(places, credits, len(self.sets))
