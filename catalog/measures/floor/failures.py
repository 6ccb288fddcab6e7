"""What failing frames tell: the sets that they end on, and the sets that could have a tilt."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from catalog.core.code import Code
from catalog.core.symmetry import symmetry_of
from catalog.measures.distance.codewords import Word
from catalog.measures.floor.noisy_link import NoisyLink
from catalog.measures.traps.failures import Pattern, patterns
from catalog.measures.traps.sets import as_sets, largest_parts, marked

if TYPE_CHECKING:
    from catalog._kernels.decoders import Source

# A failure suggests a tilt on the bits that are wrong this often beside its worst, up to so many.
OFTEN, MAX_SUGGESTED_BITS = 0.4, 48
# A long frame whose total noise is so many standard deviations too high fails in the waterfall,
# however few bits are still wrong when the iterations run out. Only one in 44 others is so noisy.
WATERFALL_EXCESS = 2


class Failure(NamedTuple):
    """A failing frame, which stands for so much `weight` of a sample.

    `pattern` is where the decoder is stuck, and `suggested` are the bits for a tilt.
    """

    weight: float
    pattern: Pattern
    suggested: Word


def systematic_sample(weights: np.ndarray, count: int, start: float) -> np.ndarray:
    """Return `count` indices, each about as often as its share of the weights asks for.

    `start` must be uniform in [0, 1).
    """
    ends = np.cumsum(weights)
    return np.searchsorted(ends, (np.arange(count) + start) * (ends[-1] / count), "right").clip(
        max=np.flatnonzero(weights)[-1]
    )


def _often_wrong(code: Code, wrong: np.ndarray, x: np.ndarray) -> list[Word]:
    """Return each frame's connected set of the bits that are wrong in many iterations."""
    # The noise only decides between bits that are wrong equally often.
    score = wrong + x / (2 * (1 + np.abs(x)))
    most = min(MAX_SUGGESTED_BITS, x.shape[1])
    least = np.partition(score, -most, axis=1)[:, [-most]]
    often = (wrong > OFTEN * wrong.max(axis=1, keepdims=True)) & (score >= least)
    return as_sets(largest_parts(code, marked(often)))


def stuck_patterns(link: NoisyLink, frames: "Source") -> tuple[list[Pattern], np.ndarray]:
    """Decode failing frames again. Return where each is stuck, and how often each bit is wrong."""
    if link.setting.decodes_erasures:
        left = link.residues(frames)
        return patterns(link.code, left), left
    stuck, early, late = link.receiver.trace(frames)
    return patterns(link.code, stuck, late), early + late


def traced(link: NoisyLink, x: np.ndarray, weights: np.ndarray, is_covered: bool) -> list[Failure]:
    """Describe the failing frames that have this noise, which tilts have covered or not."""
    code, (found, wrong) = link.code, stuck_patterns(link, link.source(x))
    if link.is_long and link.is_bitwise and not is_covered:
        for frame in np.flatnonzero(link.excess_noise(x) > WATERFALL_EXCESS):
            found[frame] = found[frame]._replace(small=False)
    suggested: list[Word] = [()] * len(x)
    if link.setting.decodes_erasures:
        suggested = [one.bits[: None if one.small else MAX_SUGGESTED_BITS] for one in found]
    elif link.is_bitwise:
        suggested = _often_wrong(code, wrong, x[:, : wrong.shape[1]])
    failures = []
    for weight, pattern, bits in zip(weights.tolist(), found, suggested, strict=True):
        if pattern.small:
            pattern = pattern._replace(bits=symmetry_of(code).lowest(pattern.bits)[0])
        failures.append(Failure(weight, pattern, bits))
    return failures


def representatives(weights: np.ndarray, count: int, start: float) -> tuple[np.ndarray, np.ndarray]:
    """Choose up to `count` of some failures. Return them, with weights that stand for them all."""
    chosen, times = np.unique(systematic_sample(weights, count, start), return_counts=True)
    return chosen, times * (weights.sum() / count)
