"""Decode frames drawn from a mixture, and weigh the failures. This runs on the workers.

A failure's weight is its density on the channel over that under the whole mixture, so the mean
weight is the FER however the mixture's sets overlap.
"""

import time
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from catalog.base.limits import CACHED_CODES
from catalog.base.progress import ticker
from catalog.core.code import Code
from catalog.core.seam import seam_of
from catalog.core.symmetry import MAX_ENTRIES, Symmetry, symmetry_of
from catalog.link.erasures import erasure_decoder
from catalog.link.setting import Setting
from catalog.measures.distance.codewords import Word
from catalog.measures.error_rate.receiver import Receiver
from catalog.measures.floor.mixture import Mixture, Proposal
from catalog.measures.traps.failures import Pattern, patterns
from catalog.measures.traps.sets import as_sets, largest_parts, marked

# Under this, floating point loses its precision.
LEAST_WEIGHT = 1e-300
# A failure suggests a tilt on the bits that are wrong this often beside its worst, and so many.
OFTEN, MAX_SUGGESTED_BITS = 0.4, 48


@dataclass(frozen=True)
class Order:
    """So many frames, of whose failures about so many are weighed and so many of those traced."""

    key: int
    frames: int
    weighed: int
    traced: int
    seconds: float


@dataclass(frozen=True)
class Finding:
    """A traced failure: the weight that it stands for, where it is stuck, and the bits that it
    suggests for a tilt, with its disturbances there."""

    weight: float
    stands_for: float
    pattern: Pattern
    bits: Word
    x: np.ndarray


@dataclass(frozen=True)
class Sample:
    """`failed`, `weights`, `x` and `kept` are by weighed failure. `x` is as its tilt sees it, and
    `kept` is the chance that it had to be weighed."""

    frames: int
    failures: int
    failed: np.ndarray
    weights: np.ndarray
    x: np.ndarray
    kept: np.ndarray
    findings: list[Finding]
    decoding_seconds: float
    weighing_seconds: float
    seconds: float


@lru_cache(CACHED_CODES)
def group_for(code: Code, schedule: str | None) -> Symmetry:
    """Symmetric sets share a tilt. A layered decoder treats alike only those that are shifts.

    Every image is drawn and weighed, so a seam, or a less symmetric decoder, biases nothing.
    """
    group, seam = symmetry_of(code), seam_of(code)
    if seam and not np.ptp(code.copies[seam.orbits], axis=1).any():
        size = seam.orbits.shape[1]
        group = Symmetry(seam.images(), size) if size * code.n <= MAX_ENTRIES else group
    return group.shifts() if schedule == "layered" and group.cyclic > 1 else group


def _residues(proposal: Proposal, frames: np.ndarray) -> np.ndarray:
    decoder = erasure_decoder(proposal.receiver.code, proposal.receiver.setting.decoder)
    return decoder.residues(proposal.source(frames).erasures(), ticker())


def _fails(proposal: Proposal, frames: np.ndarray, seconds: float) -> np.ndarray:
    """Only of the first frames, if the time runs out."""
    receiver = proposal.receiver
    if not receiver.setting.decodes_erasures:
        return receiver.tally(proposal.source(frames), ticker(seconds=seconds)).wrong > 0
    left = _residues(proposal, frames)
    return (left if receiver.counted is None else left & receiver.counted).max(axis=1) > 0


def _keeping_chances(own_logs: np.ndarray, most: int) -> np.ndarray:
    """Weighing costs more than decoding, and a failure's own tilt bounds its weight. So the light
    ones are weighed only by chance, and then stand for the others too."""
    if len(own_logs) <= most:
        return np.ones(len(own_logs))
    # The bound is often loose, and its root does better.
    bounds = np.maximum(np.exp((own_logs.min() - own_logs) / 2), 1e-200)
    rests = np.cumsum(np.sort(bounds))[::-1][:most]
    # The least scale at which three quarters of `most` are kept; the others go evenly.
    scale = ((0.75 * most - np.arange(most)) / rests).max()
    return np.minimum(bounds * scale + most / 4 / len(own_logs), 1)


def _suggested(code: Code, wrong: np.ndarray, x: np.ndarray) -> list[Word]:
    score = wrong + np.tanh(x / 4) / 2
    most = min(MAX_SUGGESTED_BITS, x.shape[1])
    least = np.partition(score, -most, axis=1)[:, [-most]]
    often = (wrong > OFTEN * wrong.max(axis=1, keepdims=True)) & (score >= least)
    return as_sets(largest_parts(code, marked(often)))


def _findings(
    proposal: Proposal,
    failed: np.ndarray,
    x: np.ndarray,
    weights: np.ndarray,
    most: int,
    start: float,
) -> list[Finding]:
    """Of the heaviest failures, and of a systematic sample by weight that stands for all."""
    receiver, code, images = proposal.receiver, proposal.receiver.code, proposal.group.images
    marks = np.floor(np.cumsum(weights / weights.sum()) * most + start)
    stands_for = np.diff(marks, prepend=0) * (weights.sum() / marks[-1])
    chosen = np.union1d(np.flatnonzero(stands_for), np.argsort(-weights)[: most // 3])
    failed, received = failed[chosen], np.empty_like(x[chosen])
    np.put_along_axis(received, images[:, failed["element"]].T, x[chosen], axis=1)
    if not receiver.setting.decodes_erasures:
        stuck, early, late = receiver.trace(proposal.source(failed))
        found, suggested = patterns(code, stuck, late), _suggested(code, early + late, received)
    else:
        found = patterns(code, _residues(proposal, failed))
        suggested = [
            pattern.bits[: None if pattern.small else MAX_SUGGESTED_BITS] for pattern in found
        ]
    findings = []
    for place, pattern, bits, row in zip(chosen, found, suggested, received, strict=True):
        lowest, _, element = proposal.group.lowest(bits)
        values = row[list(bits)][np.argsort(images[list(bits), element])]
        pattern = pattern._replace(bits=symmetry_of(code).lowest(pattern.bits)[0])
        findings.append(
            Finding(float(weights[place]), float(stands_for[place]), pattern, lowest, values)
        )
    return findings


def draw(code: Code, setting: Setting, point: float, mixture: Mixture, order: Order) -> Sample:
    began, random = time.perf_counter(), np.random.default_rng(order.key)
    receiver, group = Receiver(code, setting, point), group_for(code, setting.schedule)
    proposal = Proposal(mixture, receiver, group, order.key)
    frames = proposal.frames(order.frames, random)
    fails = _fails(proposal, frames, order.seconds)
    failed, decoding_seconds = frames[: len(fails)][fails], time.perf_counter() - began

    x = proposal.source(failed).disturbances()
    own_logs = proposal.own_logs(failed, x)
    chances = _keeping_chances(own_logs, order.weighed)
    kept = random.random(len(failed)) < chances
    failed, x, weighing = failed[kept], x[kept], time.perf_counter()
    weights = np.exp(-proposal.logs(failed, x, own_logs[kept])) / chances[kept]
    weights[weights < LEAST_WEIGHT] = 0
    weighing_seconds = time.perf_counter() - weighing

    findings = (
        _findings(proposal, failed, x, weights, order.traced, random.random())
        if weights.any()
        else []
    )
    weighed = (failed, weights, x.clip(max=6e4).astype(np.float16), chances[kept])
    seconds = (decoding_seconds, weighing_seconds, time.perf_counter() - began)
    return Sample(len(fails), int(fails.sum()), *weighed, findings, *seconds)
