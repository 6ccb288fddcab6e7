"""The search for an error rate: a wide look at fresh codes, and then small changes to the best.

Each round of changes draws new frames, so that a code cannot come to fit its own noise.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from functools import partial
from random import Random
from typing import Any

import numpy as np

from catalog.base.errors import CatalogError
from catalog.base.phrasing import named
from catalog.base.progress import report
from catalog.core.code import Code
from catalog.link.fixed_point import FACTOR_PARTS
from catalog.search.design.error_rate import candidates, sieve
from catalog.search.design.error_rate.candidates import Candidate
from catalog.search.design.error_rate.cost import COUNTABLE, CostModel
from catalog.search.design.error_rate.hard_frames import HardFrames
from catalog.search.design.error_rate.problem import FLOOR_MARGIN_DB, DesignProblem
from catalog.search.design.error_rate.trials import Scored, Trial
from catalog.search.design.error_rate.waterfall import Reading
from catalog.search.design.error_rate.waterfall_probe import WaterfallProbe
from catalog.search.protographs.mutations import as_family
from catalog.search.study import Study

# Shares of the search's time: fresh codes until the first, a second look at the best, rounds of
# changes to LINES of them, and from when only one goes on.
WIDE_LOOK, REVIEW, ROUND, ONE_LINE = 0.5, 0.04, 0.04, 0.7
# For a floor: until when the sieve runs, each look at one of its finalists, and until when fresh
# codes then come.
SIEVE, FINAL_LOOK, AFTER_SIEVE = 0.6, 0.025, 0.85
LINES, LEAST_ROUND_SECONDS = 3, 3
# Of a round, for finding the hard frames.
SWEEPING = 0.3
POOL, COUSIN_CHANCE, FIRST_TRIES = 8, 0.6, 60
# Newcomers are read at about this FER, on so many failures; changes at about the lower one.
WIDE_FER, WIDE_FAILURES, CLOSE_FER, LEAST_FAILURES = 1.5e-3, 200, 2.5e-4, 300
# A look at a floor takes this share of the cores' time, or more.
FLOOR_LOOK, FLOOR_SECONDS_PER_EDGE, LEAST_FLOOR_SECONDS = 1 / 4000, 1.5e-4, 0.15


class LocalSearch:
    """`pool` has the best so far, best first."""

    def __init__(self, problem: DesignProblem, study: Study, seconds: float) -> None:
        self.problem, self.study, self.seconds = problem, study, seconds
        state: dict[str, Any] = study.memory.get("state", {})
        self.count: int = state.get("count", 0)
        self.pool = [Scored(Candidate(*one), *rest) for one, *rest in state.get("pool", [])]
        self.cost_model = CostModel(**state.get("scale", {"point": 0, "slope": 0}))
        self.edges = problem.rival.edges if problem.rival else problem.options.usual_edges()
        self.draw = Random(f"{study.seed} {self.count} {study.spent if state else 0}")
        self.probe = WaterfallProbe(problem, study.workers, self.draw.getrandbits(63))

    def trial(self, patience: float = 1) -> Trial:
        elapsed = min(4 * self.study.spent, self.seconds) * self.study.workers.count
        least = max(FLOOR_SECONDS_PER_EDGE * self.edges, LEAST_FLOOR_SECONDS)
        seconds = max(FLOOR_LOOK * elapsed, min(least, self.seconds / 60))
        return Trial(self.problem, self.cost_model, patience * seconds, self.draw.getrandbits(62))

    @property
    def is_sieved(self) -> bool:
        """Polishing keeps a girth of 6, and no more."""
        options = self.problem.options
        return (
            options.objective == "floor"
            and options.min_girth <= 6
            and bool(self.problem.constraints)
        )

    @property
    def wide_look(self) -> float:
        """When it ends."""
        return (AFTER_SIEVE if self.is_sieved else WIDE_LOOK) * self.seconds

    def cost(self, scored: Scored) -> float:
        return scored.cost(self.cost_model)

    def figure(self) -> float:
        """The leader's objective, roughly."""
        cost_model, best = self.cost_model, self.pool[0]
        if self.problem.options.objective == "floor":
            return best.floor
        waterfall = Reading(cost_model.point, best.fer, cost_model.slope).needs(
            self.problem.target_fer
        )
        return waterfall + cost_model.shortfall(best.fer, best.floor)

    def goes_on(self, until: float) -> bool:
        target = self.problem.options.target
        return self.study.spent < until and not (target and 0 < self.figure() <= target)

    def save(self) -> None:
        state = {"count": self.count, "pool": list(self.pool), "scale": asdict(self.cost_model)}
        self.study.remember("state", state)

    def show(self) -> None:
        options, figure = self.problem.options, self.figure()
        text = f"a floor of {figure:.0e}" if options.objective == "floor" else f"{figure:.1f} dB"
        label = f"{self.count} candidates; a quick look gives the leader {text}"
        report(label, self.study.spent, options.seconds)

    def _first(self) -> tuple[str, Code]:
        problem, own = self.problem, self.problem.first_exponents
        fresh = partial(candidates.fresh, problem, None, self.draw)
        for make in ([partial(as_family, own)] if own else []) + [fresh] * FIRST_TRIES:
            if built := self.trial().built(make):
                return built
        raise CatalogError(
            f"no candidate could be built; relax {named('min_girth')}, {named('edges')}, "
            f"{named('lifting')} or {named('families')}"
        )

    def _cost_model_for(self, guide: Code, candidate: Candidate, reading: Reading) -> CostModel:
        problem, cost_model = self.problem, CostModel(reading.point, reading.slope)
        aim = reading.needs(problem.target_fer)
        if problem.options.objective == "floor":
            limit = reading.fer * math.exp(reading.slope * problem.max_loss)
            return replace(cost_model, floor_point=problem.options.point, limit=limit)
        if problem.target_fer < COUNTABLE:
            return replace(
                cost_model, floor_point=round(aim, 2), fall=problem.target_fer / reading.fer
            )
        if not problem.rival:
            return cost_model
        guarded = replace(cost_model, floor_point=round(aim + FLOOR_MARGIN_DB, 1))
        floor = (
            replace(self.trial(3), cost_model=guarded).with_floor(Scored(candidate, 1), guide).floor
        )
        # Half, since a short look at a candidate finds less.
        return replace(guarded, ceiling=floor / 2) if floor else cost_model

    def begin(self) -> None:
        """The yardstick, or else the first candidate, sets the points and the limits."""
        problem, probe, seconds = self.problem, self.probe, self.seconds / 100
        report("finding the waterfall", self.study.spent, problem.options.seconds)
        key, code = self._first()
        guide, factor = problem.reference or code, problem.first_factor
        point = probe.locate(guide, factor, max(WIDE_FER, problem.target_fer), seconds / 3).point
        if factor and problem.tunes_factor:
            frames = probe.read(guide, factor, point, seconds, 1000)[1]
            factor = probe.best_factor(guide, factor, frames, 1 / FACTOR_PARTS, quick=True)[0]
        reading, first = probe.read(guide, factor, point, seconds, 4000)[0], Candidate(key, factor)
        self.cost_model = self._cost_model_for(guide, first, reading)
        if guide != code:
            reading = probe.read(code, factor, point, seconds, 1000)[0]
        self.pool = [self.trial().with_floor(Scored(first, reading.fer), code)]
        self.save()

    def sieve(self) -> None:
        """Its finalists get long looks, which the later candidates then have to beat."""
        until, point = SIEVE * self.seconds, self.cost_model.floor_point or 0
        finalists = sieve.finalists(self.problem, self.study, point, until, self.draw)
        seconds, factor, looks = FINAL_LOOK * self.seconds, self.pool[0].candidate.factor, []
        for exponents in finalists:
            if built := self.trial().built(partial(as_family, exponents)):
                fer = self.probe.read(built[1], factor, self.cost_model.point, seconds)[0].fer
                trial = replace(self.trial(), floor_seconds=seconds * self.study.workers.count)
                looks.append(partial(trial.with_floor, Scored(Candidate(built[0], factor), fer)))
        with self.study.workers.in_order(looks) as found:
            self.pool += found
        self.count += len(looks)
        self.pool.sort(key=self.cost)
        self.save()

    def _newcomers(self, key: int) -> Iterator[Callable[[], Scored | None]]:
        while True:
            is_full = len(self.pool) >= max(POOL, self.problem.options.keep)
            model = self.pool[int(self.draw.random() ** 2 * len(self.pool))]
            is_cousin = self.draw.random() < COUSIN_CHANCE * min(self.count / 60, 1)
            last = self.pool[-1]
            frames = max(int(WIDE_FAILURES / 3 / max(self.pool[0].fer, WIDE_FER / 3)), 64)
            bar = last if is_full else last._replace(fer=1.6 * last.fer, floor=5 * last.floor)
            yield partial(self.trial().newcomer, model.candidate, is_cousin, key, frames, bar)

    def look_widely(self) -> None:
        until = self.wide_look
        with self.study.workers.as_they_end(self._newcomers(self.study.seed)) as results:
            for scored in results:
                self.count += 1
                if scored and all(scored.candidate != one.candidate for one in self.pool):
                    self.pool = sorted([*self.pool, scored], key=self.cost)
                    del self.pool[max(POOL, self.problem.options.keep) :]
                self.save()
                self.show()
                if not self.goes_on(until):
                    break

    def _move_closer(self, seconds: float) -> None:
        """To the lowest FER that a round can read, but not past the target."""
        cost_model, readable = (
            self.cost_model,
            min(LEAST_FAILURES / 3 / self.probe.speed / seconds, 0.1),
        )
        best = Reading(cost_model.point, self.pool[0].fer, cost_model.slope)
        step = best.needs(max(CLOSE_FER, self.problem.target_fer, readable)) - cost_model.point
        point = round(cost_model.point + min(max(step, -0.3), 0.3), 2)
        fall = best.fer_at(point) / best.fer
        self.cost_model = replace(cost_model, point=point, fall=cost_model.fall / fall)
        self.pool = [one._replace(fer=one.fer * fall) for one in self.pool]

    def _read_again(self, place: int, seconds: float, patience: float) -> tuple[Code, HardFrames]:
        scored = self.pool[place]
        code, factor = scored.candidate.code(), scored.candidate.factor
        reading, frames = self.probe.read(code, factor, self.cost_model.point, seconds)
        if reading.failures >= 50:
            self.cost_model = replace(
                self.cost_model, slope=(3 * self.cost_model.slope + reading.slope) / 4
            )
        scored = scored._replace(fer=reading.fer)
        if patience:
            # A look errs by missing sets, so the higher of two is nearer the truth.
            again = self.trial(patience).with_floor(scored, code)
            scored = again if again.floor > scored.floor / 3 else scored
        self.pool[place] = scored
        self.show()
        return code, frames

    def review(self) -> None:
        """The pool was chosen for its luck on one noise, too."""
        seconds = REVIEW * min(self.study.spent / WIDE_LOOK, self.seconds) / len(self.pool)
        for place in range(len(self.pool)):
            self._read_again(place, seconds, 0)
        self.pool.sort(key=self.cost)
        self.save()

    def improve(self, place: int, seconds: float) -> None:
        """One round for one of the pool."""
        until, start = min(self.study.spent + seconds, self.seconds), self.pool[place]
        # A floor far under its ceiling needs no second look.
        is_safe = start.floor < (self.cost_model.ceiling or 0) / 10
        code, frames = self._read_again(place, SWEEPING * seconds, 0 if is_safe else 2)
        start = holder = self.pool[place]
        losses = frames.losses(code, self.problem.setting(code, start.candidate.factor, True))

        def challengers() -> Iterator[Callable[[], tuple[Scored, np.ndarray] | None]]:
            while True:
                yield partial(self.trial().challenger, holder, losses, frames)

        with self.study.workers.as_they_end(challengers()) as results:
            for found in results:
                self.count += 1
                if found and self.cost(found[0]) < self.cost(holder):
                    holder, losses = found
                self.show()
                if self.study.spent >= until:
                    break
        # The frames that chose it flatter it.
        self.pool[place] = holder._replace(fer=start.fer ** (2 / 3) * holder.fer ** (1 / 3))

    def run(self) -> list[Candidate]:
        if not self.pool:
            self.begin()
        if self.is_sieved and len(self.pool) == 1 and self.goes_on(SIEVE * self.seconds):
            self.sieve()
        if not self.problem.start and self.goes_on(self.wide_look):
            self.look_widely()
            self.review()
        while self.goes_on(self.seconds):
            lines = min(len(self.pool), LINES if self.study.spent < ONE_LINE * self.seconds else 1)
            seconds = max(ROUND * self.seconds, min(LEAST_ROUND_SECONDS, self.seconds / 4))
            if self.probe.speed and not self.cost_model.limit:
                self._move_closer(SWEEPING * seconds)
            for place in range(lines):
                if self.goes_on(self.seconds):
                    self.improve(place, seconds)
            # The others were read long ago.
            self.pool[:lines] = sorted(self.pool[:lines], key=self.cost)
            self.save()
        return [one.candidate for one in self.pool[: self.problem.options.keep]]
