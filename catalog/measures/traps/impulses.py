"""Find trapping sets of any size with the decoder.

Error impulses are put on cycles, small sets and codewords, and then on whatever the decoder was
stuck on. That is the search of the measure `floor`, without splitting.
"""

import math

from catalog.base.errors import InputError
from catalog.base.seeds import stream_key
from catalog.link.options import LinkOptions
from catalog.measures.base import Subject
from catalog.measures.floor.estimation import Estimation
from catalog.measures.floor.estimator import TiltEstimator
from catalog.measures.floor.known_sets import known_sets
from catalog.measures.floor.noisy_link import NoisyLink
from catalog.measures.jobs import Status
from catalog.measures.traps.stored_sets import TrapSets

# Past most codes' waterfall, but noisy enough for a set to spread to its neighbours.
DB_FROM_CAPACITY = 3.5
# A decoder that saturates early stays on a set that another would leave in the end.
DECODER = {"decoder": "spa", "schedule": "layered", "iterations": 20, "clip": 8}


class ImpulseSearch(Estimation):
    """The job that runs the floor's search, with a fixed decoder and Eb/N0, for its sets."""

    def __init__(self, subject: Subject, seed: int, seconds: float) -> None:
        code = subject.code
        if not code.k:
            raise InputError("this code has k = 0, so there is no channel to decode it on")
        shannon_limit = 10 * math.log10((4 ** min(code.rate, 1) - 1) / (2 * code.rate))
        point = round(shannon_limit + DB_FROM_CAPACITY, 2)
        super().__init__(subject, seconds)
        self.point, self.seed = point, seed

    def start(self) -> None:
        code = self.subject.code
        setting = LinkOptions.parse(DECODER).setting(code)
        # A run after new finds draws new noise.
        key = stream_key(code.id, "impulses", self.seed, len(self.subject.known(TrapSets).sets))
        link = NoisyLink(code, setting, self.point)
        self.estimator = TiltEstimator(link, key, known_sets(self.subject, setting))
        self.estimator.log.keeps_impulses = True

    def status(self) -> Status:
        return "impulses", self.spent, self.seconds
