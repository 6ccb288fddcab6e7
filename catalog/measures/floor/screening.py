"""Error impulses: a few decodings that tell how harmful a set is, and which sets lie next to it.

An impulse is one frame whose noise is tilted evenly on a set. Its distance is the length of that
shift in standard deviations, or for flips and erasures that of a Gaussian shift as unlikely.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from catalog.measures.distance.codewords import Word
from catalog.measures.floor.failures import stuck_patterns
from catalog.measures.floor.noisy_link import FRAME, NoisyLink

if TYPE_CHECKING:
    from catalog._kernels.decoders import Source

# A set gets an impulse at each of these distances past the screening's own, until the decoder
# has corrected so many.
LADDER, MISSES = (4.5, 3.5, 2.5, 1.5, 0.75, 0, -0.75, -1.5), 2
# The range of a harmful set's share that an impulse hits to find its neighbours, and how many times
# as far that impulse goes as would just make the whole set fail.
PART, OVERSHOOT = (0.25, 0.7), 1.3
# So many failures of a step are traced, since each costs as much as several decodings. Screening
# traces at most this share of its sets.
MAX_TRACED, TRACED_SHARE = 256, 0.125
# If n impulses have failed, a set's threshold is first taken to be so much under rung n.
UNDER_WEAKEST = 0.4
# An impulse that is not corrected in so many iterations counts as a failure.
ENOUGH_ITERATIONS = 30
# The work that a set costs outside the kernels, in edge updates.
SET_WORK = 8e4


class Screened(NamedTuple):
    """The number of impulses that failed on each set, and the `sets` that frames were stuck on."""

    scores: list[int]
    sets: list[Word]
    frames: int
    work: float


class _Impulses:
    """The impulses on some sets, from one random stream.

    The methods take the sets as an array `which` of their numbers, and a distance for every set.
    Each `turn` of a set has other noise.
    """

    def __init__(self, link: NoisyLink, sets: list[Word], key: int) -> None:
        self.link, self.key, self.frames, self.work = link, key, 0, SET_WORK * len(sets)
        self.rows = link.sent_rows(sets)
        self.sizes = np.maximum(np.diff(self.rows.indptr), 1)

    def _source(self, which: np.ndarray, distances: np.ndarray, turn: np.ndarray | int) -> "Source":
        link, frames = self.link, np.zeros(len(which), FRAME)
        frames["set"], frames["number"] = which, which + turn * len(self.sizes)
        means = link.noise.means_costing(distances**2 / 2 / self.sizes)
        return link.tilted(link.tilts(self.rows, means, frames), self.key, frames)

    def fail(self, which: np.ndarray, distances: np.ndarray, turn: int) -> np.ndarray:
        """Decode an impulse on each set, and return the sets on which it fails."""
        decoded = self.link.decode(self._source(which, distances, turn), ENOUGH_ITERATIONS)
        self.frames += len(which)
        self.work += self.link.work(len(which), decoded.iterations)
        return which[decoded.times >= ENOUGH_ITERATIONS]

    def stuck_on(
        self, which: np.ndarray, distances: np.ndarray, turn: np.ndarray | int
    ) -> list[Word]:
        """Return the small sets on which these failing impulses end."""
        if not len(which):
            return []
        # Tracing a frame takes about as long as decoding it twice.
        frame = self.link.work(1, self.link.setting.iterations or 0)
        self.work += len(which) * (2 * frame + SET_WORK)
        found = stuck_patterns(self.link, self._source(which, distances, turn))[0]
        return [one.bits for one in found if one.small and one.bits]


def screen(link: NoisyLink, sets: list[Word], distance: float, key: int) -> Screened:
    """Give each set ever weaker impulses, around the screening's `distance`."""
    impulses, count = _Impulses(link, sets, key), len(sets)
    ladder = np.maximum(distance + np.array(LADDER), 0)
    scores, last = np.zeros(count, int), np.zeros(count, int)
    for turn, own in enumerate(ladder):
        if len(which := np.flatnonzero(turn - scores < MISSES)):
            failed = impulses.fail(which, np.full(count, own), turn)
            scores[failed] += 1
            last[failed] = turn
    traced = min(np.count_nonzero(scores), int(TRACED_SHARE * count), MAX_TRACED)
    which = np.argsort(-scores, kind="stable")[:traced]
    found = impulses.stuck_on(which, ladder[last], last[which])
    return Screened(scores.tolist(), found, impulses.frames, impulses.work)


def threshold_of(score: int, distance: float) -> float:
    """Return a first guess at the threshold of a set on which so many impulses have failed."""
    return distance + LADDER[score - 1] - UNDER_WEAKEST


def neighbours(link: NoisyLink, sets: list[Word], distance: float, key: int) -> Screened:
    """Put a strong impulse on a random part of each set, to find others that share that part."""
    random, sizes = np.random.default_rng(key), np.array([len(bits) for bits in sets])
    hit = np.maximum(sizes * random.uniform(*PART, len(sets)), 1).astype(int)
    parts = [
        tuple(sorted(random.permutation(bits)[:size].tolist()))
        for bits, size in zip(sets, hit.tolist(), strict=True)
    ]
    impulses, distances = _Impulses(link, parts, key), OVERSHOOT * distance * np.sqrt(sizes / hit)
    failed = impulses.fail(np.arange(len(sets)), distances, 0)
    found = impulses.stuck_on(failed[:MAX_TRACED], distances, 0)
    return Screened([], found, impulses.frames, impulses.work)
