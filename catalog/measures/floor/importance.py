"""One batch of importance sampling: decode frames from a mixture, and weigh the failures.

A failure's weight is its density on the channel over that under the whole mixture, so it does not
matter how the mixture's sets overlap. A weight counts only up to the mixture's cap. What is over
the cap belongs to splitting.
"""

from typing import NamedTuple

import numpy as np

from catalog.measures.floor.failures import Failure, representatives, traced
from catalog.measures.floor.mixture import Mixture, Proposal
from catalog.measures.floor.noisy_link import NoisyLink

# Under this, floating point loses its precision.
LEAST_WEIGHT = 1e-300


class Batch(NamedTuple):
    """The result of a batch of so many `frames`, which cost so much `work`.

    `tilts`, `weights` and `unmoved` are by failure: the tilt that it was drawn from, its weight
    before the cap, and its noise as that tilt sees it. `typical` are failures that stand for the
    capped weights, and `heaviest` those with the greatest weights.
    """

    frames: int
    work: float
    tilts: np.ndarray
    weights: np.ndarray
    unmoved: np.ndarray
    typical: list[Failure]
    heaviest: list[Failure]


def sample(link: NoisyLink, mixture: Mixture, key: int, count: int, most_traced: int) -> Batch:
    """Decode `count` frames of the random stream `key`."""
    link, random = link.copy(), np.random.default_rng(key)
    proposal = Proposal(mixture, link)
    frames = proposal.frames(count, random)
    decoded = link.decode(proposal.source(frames, key))
    failed = frames[decoded.failed]
    unmoved = proposal.source(failed, key).rows(True)
    logs = proposal.log_densities(unmoved, proposal.own_logs(failed, unmoved))
    weights = np.exp(np.minimum(-logs, 600))
    weights[weights < LEAST_WEIGHT] = 0
    typical, heaviest = list[Failure](), list[Failure]()
    if weights.any():
        capped = np.minimum(weights, mixture.cap)
        chosen, stands_for = representatives(capped, most_traced, random.random())
        first = np.argsort(-weights, kind="stable")[:most_traced]
        x = proposal.source(failed[np.append(chosen, first)], key).rows(False)
        failures = traced(link, x, np.append(stands_for, weights[first]))
        typical, heaviest = failures[: len(chosen)], failures[len(chosen) :]
    work = link.work(count, decoded.iterations) + len(failed) * proposal.weighing_work
    return Batch(count, work, failed["tilt"], weights, unmoved, typical, heaviest)
