"""A worker's tasks: build one candidate, and judge it only for as long as it could win."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from random import Random
from typing import NamedTuple

import numpy as np

from catalog.base.errors import ConstructionError, InputError
from catalog.base.seeds import stream_key
from catalog.core.code import Code
from catalog.families.base import Family
from catalog.families.shifts import Lift
from catalog.link.channels import point_at
from catalog.measures.base import Subject
from catalog.measures.distance.codewords import Word
from catalog.measures.error_rate.hard_frames import HardFrames, sweep, waterfall_of
from catalog.measures.floor.estimation import Estimation
from catalog.measures.floor.estimator import LEAST_STEP, SECOND, TiltEstimator
from catalog.measures.floor.noisy_link import NoisyLink
from catalog.measures.jobs import run_here
from catalog.search.design.error_rate.candidates import (
    Candidate,
    Proposer,
    code_of,
)
from catalog.search.design.error_rate.cost import CostModel
from catalog.search.design.error_rate.hardware_costs import has_message_first
from catalog.search.design.error_rate.problem import DesignProblem
from catalog.search.protographs.near_codeword_bound import NearCodewordBound
from catalog.search.study import family_of, key_of

SWEEP_PARTS, WORST_SETS = 16, 4
# A look at a floor has at least about so many steps, however short it is.
LOOK_STEPS = 30
# A floor that need only stay under a ceiling gets this share of the time. On candidates against
# Wi-Fi 648, the root-mean-square error of such a look is a factor of 7, and of a whole one 3.
CEILING_LOOK = 1 / 3
# The chances that a fresh code gets a new correction, and that a mutation changes only that.
NEW_CORRECTION, ONLY_THE_CORRECTION = 0.25, 0.02
# The chance that a repair is by the bound over near-codewords, and how far others may raise it.
POLISHING, BOUND_MARGIN = 0.1, 1.15


class Scored(NamedTuple):
    """A candidate with its FER and floor, and the trapping sets that cause most of that floor."""

    candidate: Candidate
    fer: float
    floor: float = 0
    sets: Sequence[Word] = ()

    def cost(self, model: CostModel) -> float:
        return model.cost(self.fer, self.floor)


class _SerialEstimator(TiltEstimator):
    """An estimator for one thread, which can learn from each step before it plans the next."""

    lag = 1


class _QuickFloor(Estimation):
    """A floor estimate on the thread's own clock, so that a busy machine does not cut it short."""

    def __init__(self, link: NoisyLink, key: int, sets: list[Word], seconds: float) -> None:
        super().__init__(Subject(link.code), seconds)
        self.clock, self.estimator = time.thread_time(), _SerialEstimator(link, key, sets)
        self.estimator.least_step = min(seconds * SECOND / LOOK_STEPS, LEAST_STEP)

    def is_over(self) -> bool:
        self.spent = time.thread_time() - self.clock
        return super().is_over()

    def keep(self) -> None:
        pass


@dataclass(frozen=True, eq=False)
class Trial:
    """What a worker needs to build and score one candidate."""

    problem: DesignProblem
    model: CostModel
    floor_seconds: float
    seed: int

    def built(self, make: Callable[[], Family | None]) -> tuple[str, Code] | None:
        """Return a candidate's key and code, unless it cannot be built or breaks a limit."""
        try:
            if not (family := make()):
                return None
            code = code_of(key := key_of(family))
        except (ConstructionError, InputError):
            return None
        return None if self.problem.misfit(code) else (key, code)

    def with_floor(self, scored: Scored, code: Code | None = None) -> Scored:
        """Estimate the floor, from the parent's worst sets, so that missing them cannot win."""
        if self.model.floor_point is None:
            return scored
        code = code or scored.candidate.code()
        setting = self.problem.setting(code, scored.candidate.correction)
        link = NoisyLink(code, setting, point_at(setting.channel, self.model.floor_point))
        key = stream_key(code.id, "floor", self.seed)
        seconds = self.floor_seconds * (CEILING_LOOK if self.model.ceiling else 1)
        run_here([job := _QuickFloor(link, key, list(scored.sets), seconds)])
        evidence = job.estimator.log.evidence()
        causes = job.estimator.log.causes(evidence, 1)
        worst = sorted((one for name, one in causes.items() if name), reverse=True)
        sets = [one.worst for one in worst[:WORST_SETS] if one.weight > worst[0].weight / 10]
        return scored._replace(floor=evidence.fer, sets=sets)

    def fresh_code(
        self, like: Candidate, relift: bool, key: int, frames: int, to_beat: Scored
    ) -> Scored | None:
        """Score a new code on the noise stream `key`. Return it if it costs less than `to_beat`."""
        problem, model, draw, correction = self.problem, self.model, Random(self.seed), like[1]
        proposer = Proposer(problem, draw)
        make = proposer.relifted if relift else proposer.fresh
        if not (built := self.built(partial(make, family_of(like.key)))):
            return None
        if problem.is_tuned and draw.random() < NEW_CORRECTION:
            correction = proposer.nudged(built[1], correction)
        code, scored = built[1], Scored(Candidate(built[0], correction), 0)
        # Where the floor decides, it is also the quicker to look at.
        if model.limit:
            scored = self.with_floor(scored, code)
            if scored.cost(model) >= to_beat.cost(model):
                return None
        setting, sweeps = problem.setting(code, correction, quick=True), []
        worst = model.worst_fer(to_beat.fer, to_beat.floor)
        for part in range(SWEEP_PARTS):
            span = range(frames * part // SWEEP_PARTS, frames * (part + 1) // SWEEP_PARTS)
            sweeps.append(sweep(code, setting, model.point, key, span, with_slope=False))
            waterfall = waterfall_of(sweeps)
            if waterfall.fer * (1 - 1.5 / math.sqrt(waterfall.failures + 1)) > worst:
                return None
        scored = self.with_floor(scored._replace(fer=waterfall.fer), code)
        return scored if scored.cost(model) < to_beat.cost(model) else None

    def _raises_the_bound(self, parent: Family, child: Family) -> bool:
        """Whether a change adds near-codewords, which a short, noisy floor estimate would miss."""
        if not (self.model.limit and isinstance(parent, Lift) and isinstance(child, Lift)):
            return False
        old, new = parent.exponents(), child.exponents()
        bound = NearCodewordBound.within(old, self.model.floor_point or 0, 300 * self.floor_seconds)
        return bound.of(new) > BOUND_MARGIN * bound.of(old)

    def mutation(
        self, parent: Scored, losses: np.ndarray, frames: HardFrames
    ) -> tuple[Scored, np.ndarray] | None:
        """Change the parent a little. Return that with its losses, if it is clearly better."""
        problem, model, draw = self.problem, self.model, Random(self.seed)
        family, correction = family_of(parent.candidate.key), parent.candidate.correction
        is_repair = model.wants_lower_floor(parent.fer, parent.floor) and draw.random() < 0.7
        proposer = Proposer(problem, draw)
        make: Callable[[], Family | None]
        make = partial(proposer.mutated, family, parent.sets if is_repair else ())
        if is_repair and isinstance(family, Lift) and draw.random() < POLISHING:
            snr = model.floor_point or 0
            make = partial(proposer.polished, family, snr, 2 * self.floor_seconds)
        is_retuned = problem.is_tuned and draw.random() < ONLY_THE_CORRECTION
        if not (built := self.built((lambda: family) if is_retuned else make)):
            return None
        key, code = built
        if is_retuned:
            correction = proposer.nudged(code, correction)
        elif key == parent.candidate.key or self._raises_the_bound(family, family_of(key)):
            return None
        is_scattered = code.punctured and not has_message_first(code)
        if is_scattered and has_message_first(parent.candidate.code()):
            return None
        margin = model.worst_fer(parent.fer, parent.floor) / parent.fer if is_repair else 1
        own = frames.losses_under(code, problem.setting(code, correction, True), losses, margin)
        if own is None or not own.any():
            return None
        scored = parent._replace(candidate=Candidate(key, correction), fer=float(own.sum()))
        # A short look at a floor is often too low, so a winner gets a second one.
        for look in range(1 + is_repair):
            scored = replace(self, seed=self.seed + look).with_floor(scored, code)
            floor = scored.floor * (1.3 if is_repair else 1)
            if model.cost(scored.fer, floor) >= parent.cost(model):
                return None
        return scored, own
