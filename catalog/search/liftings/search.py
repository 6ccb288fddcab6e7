"""`optimize lifting`: refuse what cannot be, search, check the winner and store it."""

import math
import time
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from catalog.base.errors import ConstructionError
from catalog.base.options import OptionError
from catalog.base.phrasing import named
from catalog.base.seeds import stream_key
from catalog.core.code import Code
from catalog.families.exponent_matrix import ExponentMatrix
from catalog.families.shifts import Lift
from catalog.measures.base import Subject
from catalog.measures.jobs import run_here
from catalog.measures.traps.census import Census
from catalog.measures.traps.counts import TrapCounts
from catalog.measures.traps.exhaustive import Level
from catalog.runs.workers import TaskGroup
from catalog.search.liftings.attempts import attempt
from catalog.search.liftings.limits import least_size, unavoidable_cycle
from catalog.search.liftings.options import MAX_LIFTING, LiftingOptions
from catalog.search.liftings.portfolio import PlannedAttempt, Portfolio
from catalog.search.study import SearchResult, Study, family_of, key_of

# The portfolio's state is stored this often, so that an interrupted search resumes.
SAVING_SECONDS = 2.0


def _listed(side: str, places: list[int]) -> str:
    return f"{side}{'s' * (len(places) > 1)} {', '.join(map(str, places))}"


def proved_least(options: LiftingOptions) -> int:
    """Return a lower bound on the lifting, or refuse a request that no allowed size can meet."""
    girth, largest = options.target_girth, options.largest
    if cycle := unavoidable_cycle(options.graph, girth):
        raise OptionError(
            "target_girth",
            f"no lifting of this base by circulants has girth above {cycle.length}: a walk of that "
            f"length over {_listed('row', cycle.rows)} and {_listed('column', cycle.columns)}, "
            "counted from 0, takes each edge equally often both ways, and so always closes",
        )
    if (least := least_size(options.graph, girth, MAX_LIFTING)) > largest:
        can_raise = least <= MAX_LIFTING and largest == options.max_lifting
        needs = f"girth {girth} needs a circulant size of at least {least:,}"
        option = "max_lifting" if can_raise else "target_girth"
        raise OptionError(option, f"{needs}, past the limit of {largest:,}")
    return least


def checked(code: Code, options: LiftingOptions) -> Subject:
    """Check the girth and trapping sets of the expanded graph, independently of the search."""
    subject, bar = Subject(code), options.bar
    sizes = range(1, min(bar.sizes.stop, code.n + 1))
    run_here([Census(subject, [Level(a, bar.checks(a)) for a in sizes], math.inf)])
    leafless = (one[1:] for one in subject.known(TrapCounts).counts() if one[0] == "leafless")
    faults = [f"leafless ({a},{b}) trapping sets" for a, b in leafless if b <= bar.checks(a)]
    if (code.girth or math.inf) < options.target_girth:
        faults.append(f"girth {code.girth}")
    if faults:
        raise ConstructionError(f"the search is at fault: the lifting found has {faults[0]}")
    return subject


class _LiftingSearch:
    """Hands the portfolio's attempts to the workers, and keeps the smallest lifting found."""

    def __init__(self, options: LiftingOptions, study: Study) -> None:
        self.options, self.study = options, study
        self.best: dict[str, Any] | None = study.memory.get("best")
        saved = study.memory.get("portfolio", {})
        self.portfolio = Portfolio(options, proved_least(options), study.seed, saved)
        self.running: dict[Future[Any], tuple[PlannedAttempt, TaskGroup]] = {}

    @property
    def is_over(self) -> bool:
        enough = max(self.portfolio.proved_least(), self.options.target or 0)
        reached = self.best is not None and self.best["lifting"] <= enough
        return reached or self.study.spent >= self.options.seconds

    def save(self) -> None:
        self.study.remember("portfolio", self.portfolio.saved())
        self.saved_at = time.monotonic()

    def hand_out(self) -> None:
        options, study = self.options, self.study
        while len(self.running) < study.workers.count and (plan := self.portfolio.next_attempt()):
            key = stream_key(study.seed, plan.subproblem, plan.rounds)
            left, group = options.seconds - study.spent, TaskGroup(study.workers)
            task = partial(attempt, options, plan.subproblem, plan.work, key, left)
            self.running[group.submit(task)] = plan, group

    def abandon(self, above: int) -> None:
        for future, (plan, group) in list(self.running.items()):
            if plan.subproblem.size > above:
                group.cancel()
                del self.running[future]

    def take(self, future: Future[Any]) -> None:
        (plan, _), result = self.running.pop(future), self.study.workers.result(future)
        if result is None:
            return
        reached, seconds = result
        self.portfolio.record(plan, reached, seconds)
        if reached.shifts is not None:
            (method, size, _), graph = plan.subproblem, self.options.graph
            sent = np.ones(graph.base.shape[1], int)
            exponents = ExponentMatrix(graph.rows, graph.columns, reached.shifts, sent, size)
            key = key_of(Lift.of(exponents))
            self.best = {"key": key, "lifting": size, "method": method, "seconds": self.study.spent}
            self.study.remember("best", self.best)
            self.save()
            self.abandon(self.portfolio.top)

    def run(self) -> None:
        self.save()
        try:
            while not self.is_over:
                self.hand_out()
                if not self.running:
                    break
                for future in self.study.workers.wait(self.running):
                    if future in self.running:
                        self.take(future)
                if time.monotonic() > self.saved_at + SAVING_SECONDS:
                    self.save()
                state = f"best so far {self.best['lifting']}" if self.best else "no lifting yet"
                self.study.report(f"{self.portfolio.attempts:,} attempts, {state}")
        finally:
            self.abandon(0)
            self.save()

    def failure(self) -> ConstructionError:
        options, top = self.options, self.portfolio.top
        if self.portfolio.proved_least() > options.largest:
            return ConstructionError(
                f"no lifting meets this at any circulant size up to {top:,}: all were searched"
            )
        remedies = [f"raise {named('seconds')} to continue the search"]
        if self.study.spent < options.seconds:
            remedies = [f"these {named('methods')} have nothing left to try"]
        if top == options.max_lifting < MAX_LIFTING:
            remedies.append(f"{named('max_lifting')} may be too low")
        if options.bar_traps:
            remedies.append(f"every lifting of this base may have sets within {named('bar_traps')}")
        problem = f"no lifting was found at circulant sizes up to {top:,}"
        return ConstructionError("; ".join([problem, *remedies]))


def optimize_lifting(options: LiftingOptions, study: Study) -> SearchResult:
    """Search for the smallest lifting. An attempt counts as one candidate.

    The winner's row has `found`: its lifting, the method, the seconds that it took, and `least`,
    under which no lifting exists.
    """
    search = _LiftingSearch(options, study)
    if not study.winners:
        search.run()
    if not search.best:
        raise search.failure()
    # A request that was answered keeps its answer, though a longer one has since done better.
    (key,) = study.winners or [search.best["key"]]
    study.remember(f"found {key}", found := study.memory.get(f"found {key}", search.best))
    evidence, study.count = checked(family_of(key).build(), options), search.portfolio.attempts
    result = study.finish([key], None, [list(evidence.records.values())])
    result.rows[0]["found"] = found | {"least": search.portfolio.proved_least()}
    missed = f"the circulant size {options.target} was not reached; the best code found is stored"
    is_met = found["lifting"] <= (options.target or math.inf)
    return result if is_met else replace(result, shortfall=missed)
