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
from catalog.core.code import Code
from catalog.families.base import Family
from catalog.families.shifts import Lift
from catalog.measures.base import Subject
from catalog.measures.distance.codewords import Word
from catalog.measures.error_rate.setting import Setting
from catalog.measures.floor.estimate import Estimate
from catalog.measures.floor.estimation import Estimation
from catalog.measures.jobs import Task, run_here
from catalog.measures.traps.sets import described
from catalog.measures.traps.stored_sets import TrapSets
from catalog.search.design.error_rate import candidates
from catalog.search.design.error_rate.candidates import Candidate
from catalog.search.design.error_rate.cost import CostModel
from catalog.search.design.error_rate.hard_frames import HardFrames, reading_of, sweep
from catalog.search.design.error_rate.problem import DesignProblem
from catalog.search.protographs.mutations import of_family
from catalog.search.protographs.near_codeword_bound import NearCodewordBound
from catalog.search.study import family_of, key_of

SWEEP_PARTS, WORST_SETS = 16, 4
# The chances that a candidate's factor is not its parent's.
NEW_FACTOR, ONLY_THE_FACTOR = 0.25, 0.02
# The chance that a repair is by the bound over near-codewords, and how far others may raise it.
POLISHING, BOUND_MARGIN = 0.1, 1.15


class Scored(NamedTuple):
    """`sets` cause most of the floor."""

    candidate: Candidate
    fer: float
    floor: float = 0
    sets: Sequence[Word] = ()

    def cost(self, cost_model: CostModel) -> float:
        return cost_model.cost(self.fer, self.floor)


class _Floor(Estimation):
    """Its clock is the thread's own: a look that a busy machine cuts short finds too little."""

    estimate = Estimate()

    def start(self) -> None:
        self.clock = time.thread_time()

    def next_task(self, spare: bool) -> Task | None:
        self.spent = time.thread_time() - self.clock
        return super().next_task(spare)

    def keep(self, estimate: Estimate) -> None:
        self.estimate = estimate


def floor_of(
    code: Code,
    setting: Setting,
    point: float,
    seconds: float,
    seed: int,
    hints: Sequence[Word] = (),
) -> Estimate:
    """A relative's worst sets are `hints`, so that a short look cannot win by missing them."""
    subject = Subject(code)
    subject.add(TrapSets.of(described(code, hints, "decoder")))
    run_here([job := _Floor(subject, setting, [point], seed, seconds)])
    return job.estimate


@dataclass(frozen=True, eq=False)
class Trial:
    problem: DesignProblem
    cost_model: CostModel
    floor_seconds: float
    seed: int

    def built(self, make: Callable[[], Family | None]) -> tuple[str, Code] | None:
        try:
            code = family.build() if (family := make()) else None
        except (ConstructionError, InputError):
            return None
        return (key_of(family), code) if family and code and self.problem.admits(code) else None

    def with_floor(self, scored: Scored, code: Code | None = None) -> Scored:
        if self.cost_model.floor_point is None:
            return scored
        code = code or scored.candidate.code()
        setting = self.problem.setting(code, scored.candidate.factor)
        found = floor_of(
            code, setting, self.cost_model.floor_point, self.floor_seconds, self.seed, scored.sets
        )
        worst = sorted((one for name, one in found.causes.items() if name), reverse=True)
        sets = [one.worst for one in worst[:WORST_SETS] if one.weight > worst[0].weight / 10]
        return scored._replace(floor=found.fer if found.weight else 0, sets=sets)

    def newcomer(
        self, model: Candidate, is_cousin: bool, key: int, frames: int, bar: Scored
    ) -> Scored | None:
        """None unless it costs less than `bar`. All newcomers meet the same noise."""
        problem, draw, factor = self.problem, Random(self.seed), model.factor
        make = candidates.cousin if is_cousin else candidates.fresh
        if not (built := self.built(partial(make, problem, family_of(model.key), draw))):
            return None
        if problem.tunes_factor and draw.random() < NEW_FACTOR:
            factor = candidates.nudged(factor, draw)
        scored = Scored(Candidate(built[0], factor), 0)
        # Where the floor decides, it is also the quicker to look at.
        if self.cost_model.limit:
            scored = self.with_floor(scored, built[1])
            if scored.cost(self.cost_model) >= bar.cost(self.cost_model):
                return None
        setting, sweeps = problem.setting(built[1], factor, quick=True), []
        worst = self.cost_model.worst_fer(bar.fer, bar.floor)
        for part in range(SWEEP_PARTS):
            span = range(frames * part // SWEEP_PARTS, frames * (part + 1) // SWEEP_PARTS)
            sweeps.append(sweep(built[1], setting, self.cost_model.point, key, span))
            reading = reading_of(self.cost_model.point, sweeps)
            if reading.fer * (1 - 1.5 / math.sqrt(reading.failures + 1)) > worst:
                return None
        scored = self.with_floor(scored._replace(fer=reading.fer), built[1])
        return scored if scored.cost(self.cost_model) < bar.cost(self.cost_model) else None

    def _raises_the_bound(self, parent: Family, child: Family) -> bool:
        """Short looks at a low floor are so noisy that luck alone would undo a polished code."""
        if not (self.cost_model.limit and isinstance(parent, Lift) and isinstance(child, Lift)):
            return False
        old, new = of_family(parent), of_family(child)
        bound = NearCodewordBound.within(
            old, self.cost_model.floor_point or 0, 300 * self.floor_seconds
        )
        return bound.of(new) > BOUND_MARGIN * bound.of(old)

    def challenger(
        self, holder: Scored, losses: np.ndarray, frames: HardFrames
    ) -> tuple[Scored, np.ndarray] | None:
        """A small change to the holder, if that is clearly better on these frames."""
        problem, cost_model, draw = self.problem, self.cost_model, Random(self.seed)
        parent, factor = family_of(holder.candidate.key), holder.candidate.factor
        is_repair = cost_model.minds(holder.fer, holder.floor) and draw.random() < 0.7
        make: Callable[[], Family | None] = partial(
            candidates.child, problem, parent, holder.sets if is_repair else (), draw
        )
        if is_repair and isinstance(parent, Lift) and draw.random() < POLISHING:
            point, seconds = cost_model.floor_point or 0, 2 * self.floor_seconds
            make = partial(candidates.with_fewer_near_words, parent, point, seconds, draw)
        if problem.tunes_factor and draw.random() < ONLY_THE_FACTOR:
            make, factor = (lambda: parent), candidates.nudged(factor, draw)
        if not (built := self.built(make)) or (built[0], factor) == holder.candidate:
            return None
        code, cost = built[1], holder.cost(cost_model)
        is_first = candidates.has_message_first
        if code.punctured and not is_first(code) and is_first(parent.build()):
            return None
        if self._raises_the_bound(parent, family_of(built[0])):
            return None
        room = cost_model.worst_fer(holder.fer, holder.floor) / holder.fer if is_repair else 1
        own = frames.losses_under(code, problem.setting(code, factor, quick=True), losses, room)
        if own is None or not own.any():
            return None
        scored = holder._replace(candidate=Candidate(built[0], factor), fer=float(own.sum()))
        # A short look at a floor is often too low, so a winner gets a second one.
        for look in range(1 + is_repair):
            scored = replace(self, seed=self.seed + look).with_floor(scored, code)
            if cost_model.cost(scored.fer, scored.floor * (1.3 if is_repair else 1)) >= cost:
                return None
        return scored, own
