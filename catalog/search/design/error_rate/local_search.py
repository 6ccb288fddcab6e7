"""The search for an error rate: screening of fresh codes, and then mutations of the best.

Each round of mutations draws new frames, so that a code cannot come to fit its own noise.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from functools import partial
from operator import attrgetter
from random import Random
from typing import Any

import numpy as np

from catalog.base.errors import CatalogError
from catalog.base.phrasing import named
from catalog.core.code import Code
from catalog.families.as_lift import as_lift
from catalog.link.channels import GAUSSIAN, point_at, snr_of
from catalog.measures.error_rate.hard_frames import HardFrames
from catalog.measures.error_rate.waterfall import Waterfall
from catalog.runs.budget import Deadline
from catalog.runs.correction_search import best_correction
from catalog.runs.waterfall_probe import WaterfallProbe
from catalog.search.design.error_rate import sieve
from catalog.search.design.error_rate.candidates import Candidate, Proposer
from catalog.search.design.error_rate.cost import COUNTABLE, CostModel
from catalog.search.design.error_rate.layer_order import LayerOrderSearch
from catalog.search.design.error_rate.problem import FLOOR_MARGIN_DB, DesignProblem
from catalog.search.design.error_rate.trials import CEILING_LOOK, Scored, Trial
from catalog.search.racing import Pool
from catalog.search.study import Study, key_of

# Shares of the search's time: when screening ends, a second reading of the pool, one round of
# mutations, and when the PARENTS of those rounds give way to the best alone.
SCREENING_END, REVIEW, ROUND, ONE_PARENT = 0.5, 0.04, 0.04, 0.7
# The same for the objective floor: when the sieve ends, each estimate for one of its finalists,
# and when screening then ends.
SIEVE_END, FINALIST_LOOK, SCREENING_END_AFTER_SIEVE = 0.6, 0.025, 0.85
PARENTS, LEAST_ROUND_SECONDS = 3, 3
# The share of a round for finding the hard frames.
SWEEPING = 0.3
POOL, RELIFT_CHANCE, FIRST_TRIES = 8, 0.6, 60
# Screening reads about this FER, on so many failures. Mutations are read at about the lower FER.
SCREENING_FER, SCREENING_FAILURES, CLOSE_FER, LEAST_FAILURES = 1.5e-3, 200, 2.5e-4, 300
# A quick floor estimate takes this share of the cores' time, and at least so long.
FLOOR_LOOK, FLOOR_SECONDS_PER_EDGE, LEAST_FLOOR_SECONDS = 1 / 4000, 1.5e-4, 0.15
# Shares of the search's time: for the rival's order of layers, and for the last estimates of the
# floors.
REORDERING, FLOOR_CHECK = 0.1, 0.08
# Those estimates are noisy, so a floor within this factor of the rival's counts as no higher.
FLOOR_TOLERANCE = 1.25


class NoCandidate(CatalogError):
    """No code could be built within a design's limits."""


def higher_floors_last(leaders: list[Scored], rival_floor: float) -> list[Scored]:
    """Keep the order of the leaders whose floors are no higher, and sort the others after them."""
    most = FLOOR_TOLERANCE * rival_floor or math.inf
    return sorted(leaders, key=lambda one: max(one.floor, most))


class LocalSearch:
    """The state of the search, which has `seconds` in all and resumes from its study."""

    def __init__(self, problem: DesignProblem, study: Study, seconds: float) -> None:
        self.problem, self.options = problem, problem.options
        self.study, self.seconds = study, seconds
        state: dict[str, Any] = study.memory.get("state", {})
        self.model = CostModel(**state.get("scale", {"point": 0, "slope": 0}))
        self.pool = Pool(max(POOL, self.options.keep), self.cost, attrgetter("candidate"))
        self.pool += (Scored(Candidate(*one), *rest) for one, *rest in state.get("pool", []))
        self.reordered_rival: str | None = state.get("reordered_rival")
        self.draw = Random(f"{study.seed} {study.count} {study.spent if state else 0}")
        self.probe = WaterfallProbe(study.workers, self.draw.getrandbits(63))

    def trial(self, patience: float = 1) -> Trial:
        """Return a worker's trial. `patience` scales the time of its floor estimates."""
        elapsed = min(4 * self.study.spent, self.seconds) * self.study.workers.count
        least = max(FLOOR_SECONDS_PER_EDGE * self.problem.edges, LEAST_FLOOR_SECONDS)
        seconds = max(FLOOR_LOOK * elapsed, min(least, self.seconds / 60))
        return Trial(self.problem, self.model, patience * seconds, self.draw.getrandbits(62))

    def cost(self, scored: Scored) -> float:
        return scored.cost(self.model)

    def leading_value(self) -> float:
        """Return roughly the objective of the best candidate so far."""
        model, best = self.model, self.pool[0]
        if self.options.objective == "floor":
            return best.floor
        snr = Waterfall(model.point, best.fer, model.slope).snr_for(self.problem.target_fer)
        link, snr = self.problem.link, snr + model.floor_loss(best.fer, best.floor)
        return point_at(link.channel, snr) + link.offset_at(self.problem.rate)

    def is_over(self, share: float = 1) -> bool:
        """Whether this share of the search's time is spent, or the target is met."""
        is_late = self.study.is_over(share * self.seconds / self.study.seconds)
        return is_late or ((value := self.leading_value()) > 0 and self.options.meets_target(value))

    def save(self) -> None:
        """Remember the state in the catalog, and report the progress."""
        state = {"count": self.study.count, "pool": list(self.pool), "scale": asdict(self.model)}
        state |= {"is_loose": self.problem.is_loose, "reordered_rival": self.reordered_rival}
        self.study.remember("state", state)
        link, name = self.problem.link, str(self.options.objective)
        if name == "ebn0":
            name = link.axis if link.channel in GAUSSIAN else "probability"
        value = f"{name} {self.leading_value():.2g}"
        self.study.report(
            f"{self.study.count} candidates; a rough measurement gives the leader {value}"
        )

    def read(
        self, code: Code, correction: float | None, *limits: float
    ) -> tuple[Waterfall, HardFrames]:
        """Read a waterfall at the model's point, within some seconds and failures."""
        setting = self.problem.setting(code, correction, quick=True)
        waterfall, sweeps = self.probe.read(code, setting, self.model.point, *limits)
        return waterfall, HardFrames.kept(sweeps)

    def _first_candidate(self) -> tuple[str, Code]:
        own = self.problem.first_exponents
        fresh = partial(Proposer(self.problem, self.draw).fresh, None)
        for make in ([partial(self.problem.family_of, own)] if own else []) + [fresh] * FIRST_TRIES:
            if built := self.trial().built(make):
                return built
        limits = ", ".join(map(named, ("min_girth", "edges", "lifting")))
        last = "the other limits" if self.options.has_limits else named("families")
        raise NoCandidate(f"no candidate could be built; relax {limits}, the degrees or {last}")

    def _cost_model(self, reference: Code, first: Candidate, waterfall: Waterfall) -> CostModel:
        problem, model = self.problem, CostModel(waterfall.snr, waterfall.slope)
        snr, target = waterfall.snr_for(problem.target_fer), problem.target_fer
        if self.options.point is not None:
            limit = waterfall.fer * math.exp(waterfall.slope * problem.max_loss)
            point = problem.link.stored_point(self.options.point, problem.rate)
            return replace(model, floor_point=snr_of(problem.link.channel, point), limit=limit)
        if problem.has_floors and target < COUNTABLE:
            return replace(model, floor_point=round(snr, 2), fall=target / waterfall.fer)
        if not (problem.has_floors and problem.rival):
            return model
        guarded = replace(model, floor_point=round(snr + FLOOR_MARGIN_DB, 1))
        floor = replace(self.trial(3), model=guarded).with_floor(Scored(first, 1), reference).floor
        # Half, since a short look at a candidate finds less.
        return replace(guarded, ceiling=floor / 2) if floor else model

    def begin(self) -> None:
        """Set the points and limits from the reference code, or else from the first candidate."""
        problem, seconds = self.problem, self.seconds / 100
        self.study.report("finding the waterfall")
        (key, code), fer = self._first_candidate(), max(SCREENING_FER, problem.target_fer)
        reference, snr = problem.reference or code, None
        setting, correction = problem.setting(reference, None, quick=True), None
        if problem.is_tuned:
            until = Deadline(2 * seconds)
            setting, found = best_correction(self.probe, reference, setting, fer, until.left, until)
            correction, snr = setting.correction, found.snr
        self.model = CostModel(self.probe.locate(reference, setting, fer, seconds / 3, snr).snr, 0)
        first = Candidate(key, correction)
        waterfall = self.read(reference, correction, seconds, 4000)[0]
        self.model = self._cost_model(reference, first, waterfall)
        if reference != code:
            waterfall = self.read(code, correction, seconds, 1000)[0]
        self.pool.append(self.trial().with_floor(Scored(first, waterfall.fer), code))
        if problem.rival and problem.link.schedule == "layered" and not self.is_over():
            self._tune_rival(problem.rival, correction)
        self.save()

    def _tune_rival(self, rival: Code, correction: float | None) -> None:
        """Seek a better order of the rival's layers, and go on from that if it began the pool."""
        if not (given := as_lift(rival)):
            return
        self.study.report("reordering the rival's layers")
        setting_of = partial(self.problem.setting, correction=correction, quick=True)
        search = LayerOrderSearch(self.probe, setting_of, self.model.point, self.draw)
        if not (reordered := search.best(given, Deadline(REORDERING * self.seconds))):
            return
        self.reordered_rival = key_of(reordered)
        if self.pool[0].candidate.code() == rival and not self.problem.misfit(reordered.build()):
            self.pool[0] = self.pool[0]._replace(
                candidate=Candidate(self.reordered_rival, correction)
            )
            self._read_again(0, self.seconds / 100, 0)

    def sieve(self) -> None:
        """Give the sieve's finalists long floor estimates, which later candidates have to beat."""
        until, looks = Deadline(SIEVE_END * self.seconds - self.study.spent), []
        seconds, correction = FINALIST_LOOK * self.seconds, self.pool[0].candidate.correction
        snr = self.model.floor_point or 0
        for exponents in sieve.finalists(self.problem, self.study, snr, until, self.draw):
            make = partial(self.problem.family_of, exponents)
            if not self.is_over() and (built := self.trial().built(make)):
                fer = self.read(built[1], correction, seconds)[0].fer
                trial = replace(self.trial(), floor_seconds=seconds * self.study.workers.count)
                scored = Scored(Candidate(built[0], correction), fer)
                looks.append(partial(trial.with_floor, scored))
        with self.study.workers.in_order(looks) as found:
            self.pool.offer(found)
        self.study.count += len(looks)
        self.save()

    def screen(self, share: float) -> None:
        """Try fresh codes, and new liftings of the pool's, all on one noise."""
        pool, study = self.pool, self.study

        def tasks() -> Iterator[Callable[[], Scored | None]]:
            while True:
                like, last = pool.pick(self.draw).candidate, pool[-1]
                relift = self.draw.random() < RELIFT_CHANCE * min(study.count / 60, 1)
                frames = max(int(SCREENING_FAILURES / 3 / max(pool[0].fer, SCREENING_FER / 3)), 64)
                if not pool.is_full:
                    last = last._replace(fer=1.6 * last.fer, floor=5 * last.floor)
                yield partial(self.trial().fresh_code, like, relift, study.seed, frames, last)

        with study.workers.as_they_end(tasks(), partial(self.is_over, share)) as results:
            for scored in results:
                study.count += 1
                pool.offer([scored])
                self.save()
        # The pool was chosen for its luck on that noise, too.
        seconds = REVIEW * min(study.spent / SCREENING_END, self.seconds) / len(pool)
        for place in range(len(pool)):
            self._read_again(place, seconds, 0)
        pool.offer()

    def _move_closer(self, seconds: float) -> None:
        """Move the model's point towards the target, as far as a round can still read the FER."""
        model, frames = self.model, self.probe.frames_per_second * seconds
        readable = min(LEAST_FAILURES / 3 / frames, 0.1)
        best = Waterfall(model.point, self.pool[0].fer, model.slope)
        step = best.snr_for(max(CLOSE_FER, self.problem.target_fer, readable)) - model.point
        snr = round(model.point + min(max(step, -0.3), 0.3), 2)
        fall = best.fer_at(snr) / best.fer
        self.model = replace(model, point=snr, fall=model.fall / fall)
        self.pool[:] = [one._replace(fer=one.fer * fall) for one in self.pool]

    def _read_again(self, place: int, seconds: float, patience: float) -> tuple[Code, HardFrames]:
        """Read a member of the pool on new noise, and with `patience` its floor too."""
        code = (scored := self.pool[place]).candidate.code()
        waterfall, frames = self.read(code, scored.candidate.correction, seconds)
        if waterfall.failures >= 50:
            self.model = replace(self.model, slope=(3 * self.model.slope + waterfall.slope) / 4)
        scored = scored._replace(fer=waterfall.fer)
        if patience:
            # A look errs by missing sets, so the higher of two is nearer the truth.
            again = self.trial(patience).with_floor(scored, code)
            scored = again if again.floor > scored.floor / 3 else scored
        self.pool[place] = scored
        self.save()
        return code, frames

    def mutate(self, place: int, seconds: float) -> None:
        """Spend one round on mutations of a member of the pool, and keep each that is better."""
        deadline, study = Deadline(seconds), self.study
        # A floor far under its ceiling needs no second look.
        is_safe = self.pool[place].floor < (self.model.ceiling or 0) / 10
        code, frames = self._read_again(place, SWEEPING * deadline.left, 0 if is_safe else 2)
        start = parent = self.pool[place]
        losses = frames.losses(code, self.problem.setting(code, start.candidate.correction, True))

        def tasks() -> Iterator[Callable[[], tuple[Scored, np.ndarray] | None]]:
            while True:
                yield partial(self.trial().mutation, parent, losses, frames)

        with study.workers.as_they_end(tasks(), lambda: deadline() and study.count > 0) as results:
            for found in results:
                study.count += 1
                if found and self.cost(found[0]) < self.cost(parent):
                    parent, losses = found
        # The frames that chose it flatter it.
        self.pool[place] = parent._replace(fer=start.fer ** (2 / 3) * parent.fer ** (1 / 3))

    def check_floors(self, rival: Code) -> None:
        """Estimate the leaders' floors at length, and put last those that are over the rival's."""
        leaders, workers = self.pool[:PARENTS], self.study.workers
        seconds = max(self.seconds - self.study.spent, 0) * workers.count / (len(leaders) + 1)
        trial = replace(self.trial(), floor_seconds=seconds / CEILING_LOOK)
        looks = [partial(trial.with_floor, leaders[0]._replace(sets=()), rival)]
        self.study.report("estimating the leaders' floors")
        with workers.in_order(looks + [partial(trial.with_floor, one) for one in leaders]) as found:
            own, *leaders = found
        self.pool[:PARENTS] = higher_floors_last(leaders, own.floor)
        self.save()

    def run(self) -> list[Candidate]:
        """Return the best candidates."""
        if not self.pool:
            self.begin()
        # The sieve's annealing keeps a girth of 6, and no more.
        is_sieved = self.model.limit and self.options.min_girth <= 6 and self.problem.constraints
        if is_sieved and len(self.pool) == 1 and not self.is_over(SIEVE_END):
            self.sieve()
        screening_end = SCREENING_END_AFTER_SIEVE if is_sieved else SCREENING_END
        if not (self.problem.start or self.is_over(screening_end)):
            self.screen(screening_end)
        seconds = max(ROUND * self.seconds, min(LEAST_ROUND_SECONDS, self.seconds / 4))
        end = 1 - FLOOR_CHECK if self.model.ceiling else 1
        while not self.is_over(end):
            parents = min(len(self.pool), 1 if self.is_over(ONE_PARENT) else PARENTS)
            if self.probe.frames_per_second and not self.model.limit:
                self._move_closer(SWEEPING * seconds)
            for place in range(parents):
                if not self.is_over(end):
                    self.mutate(place, min(seconds, end * self.seconds - self.study.spent))
            # The others were read long ago.
            self.pool[:parents] = sorted(self.pool[:parents], key=self.cost)
            self.save()
        if self.problem.rival and end < 1 and not self.is_over():
            self.check_floors(self.problem.rival)
        return [one.candidate for one in self.pool[: self.options.keep]]
