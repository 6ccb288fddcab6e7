"""Search families, variants and seeds for the best code of a given size.

Each candidate is screened only while it could still beat the survivors. The survivors then get a
longer look, and the best are stored and measured again.
"""

import time
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import asdict, dataclass, replace
from functools import partial
from random import Random
from typing import Any

from catalog.base.errors import CatalogError, ConstructionError, InputError
from catalog.base.options import OptionError
from catalog.base.phrasing import named
from catalog.base.progress import report
from catalog.core.code import Code
from catalog.families.base import Family
from catalog.measures.base import Measure
from catalog.measures.distance.measure import DistanceMeasure
from catalog.measures.inefficiency import InefficiencyMeasure
from catalog.runs.workers import Workers
from catalog.search.design import objectives, proposals
from catalog.search.design.objectives import Score, Verdict
from catalog.search.design.options import DesignOptions
from catalog.search.study import Study, family_of, key_of, winners_names
from catalog.store import reads
from catalog.store.connection import reading
from catalog.store.lookup import Match, as_typed
from catalog.store.write_buffer import WriteBuffer

# Shares of the time: screening ends, the longer look ends, and the fresh measurement has the rest.
SCREENING_END, REVIEW_END = 0.7, 0.9
SCREENING_SLICE = 1 / 150
SURVIVORS = 6
CHANGE_CHANCE = 0.75
FINAL_TRIALS = 5000
FINAL_ERRORS = 400


@dataclass(frozen=True)
class Outcome:
    """The stored winners, best first, as `reads.describe` gives them."""

    codes: list[reads.Row]
    candidates: int
    shortfall: str | None = None
    # For the objective fer, each one's row of `error_rates`.
    rates: Sequence[reads.Row | None] = ()


def _judge(
    options: DesignOptions, key: str, seconds: float, bar: Score | None, seed: int
) -> dict[str, Any]:
    """The score starts with the shortfall from `min_girth`, and is empty if nothing was built."""
    began = time.monotonic()
    try:
        code = family_of(key).build()
        shape = verdict = objectives.girth_verdict(code)
        missing = max(options.min_girth - (shape.girth or options.min_girth), 0)
        seconds = seconds if not bar or missing <= bar[0] else 1e-3
        bar = bar[1:] if bar and missing >= bar[0] else None
        if options.objective == "distance":
            verdict = objectives.distance_verdict(code, seconds, bar, seed)
        elif options.objective == "inefficiency":
            verdict = objectives.inefficiency_verdict(code, seconds, bar, seed)
        elif options.objective == "fer":
            verdict = objectives.fer_verdict(code, seconds, bar, seed, options.simulation())
        found = asdict(replace(verdict, score=[missing, *verdict.score], girth=shape.girth))
        found["id"] = code.id
    except (ConstructionError, InputError):
        found = asdict(Verdict([]))
    return found | {"seconds": time.monotonic() - began}


class _Search:
    def __init__(self, options: DesignOptions, study: Study) -> None:
        self.options, self.study = options, study
        self.variants = proposals.variants(options)
        screened = study.candidates("screened ")
        self.count = len(screened)
        self.draw = Random(study.seed + self.count)
        self.survivors: dict[str, dict[str, Any]] = {}
        self.used: Counter[str] = Counter()
        self.best_girth = 4
        for key, found in screened.items():
            self.rank(key, found)

    def rank(self, key: str, found: dict[str, Any]) -> None:
        if not found["score"] or any(
            other["id"] == found["id"] for other in self.survivors.values()
        ):
            return
        self.best_girth = max(self.best_girth, found["girth"] or 0)
        ranked = sorted((self.survivors | {key: found}).items(), key=lambda item: item[1]["score"])
        self.survivors = dict(ranked[: max(SURVIVORS, self.options.keep)])

    def bar(self) -> Score | None:
        scores = [found["score"] for found in self.survivors.values()]
        return scores[-1] if len(scores) >= max(SURVIVORS, self.options.keep) else None

    def has_met_target(self) -> bool:
        score = next((found["score"] for found in self.survivors.values()), None)
        return bool(
            score and not score[0] and self.options.target and meets(self.options, abs(score[1]))
        )

    def propose(self) -> tuple[str, Family | None]:
        options, draw = self.options, self.draw
        if self.bar() and draw.random() < CHANGE_CHANCE:
            key = list(self.survivors)[int(draw.random() ** 2 * len(self.survivors))]
            parent = self.survivors[key]
            if child := proposals.changed(family_of(key), parent["words"], options.counts(), draw):
                return parent["variant"], child
        # Time goes to the variants in turn, and more of it to those with survivors.
        wins = Counter(found["variant"] for found in self.survivors.values())
        label = min(self.variants, key=lambda label: self.used[label] / (1 + 2 * wins[label]))
        self.used[label] += 1000
        girth = max(self.best_girth + draw.choice([-2, 0, 0, 2]), 6)
        if options.objective == "girth":
            girth = self.best_girth + draw.choice([0, 2, 2])
        if draw.random() < 0.8:
            girth = max(girth, options.min_girth)
        try:
            return label, proposals.fresh(label, self.variants[label], options, draw, girth)
        except InputError:
            return label, None

    def screen(self) -> None:
        options, study = self.options, self.study
        end = options.seconds * (1 if options.objective == "girth" else SCREENING_END)
        running: dict[Future[dict[str, Any]], tuple[str, str]] = {}
        with study.workers.batch() as batch:
            while not self.has_met_target():
                # With nothing to show yet, the tasks under way may finish late.
                if study.spent >= end and (self.survivors or (self.count and not running)):
                    break
                if len(running) < study.workers.count and (study.spent < end or not running):
                    label, family = self.propose()
                    self.count += family is None
                    if family:
                        key, seconds = key_of(family), options.seconds * SCREENING_SLICE
                        task = partial(_judge, options, key, seconds, self.bar(), study.seed)
                        running[batch.submit(task)] = (label, key)
                    continue
                for future in study.workers.wait(running):
                    label, key = running.pop(future)
                    self.accept(key, study.workers.result(future) | {"variant": label})
                self.show(f"{self.count} candidates")

    def accept(self, key: str, found: dict[str, Any]) -> None:
        self.count += 1
        if "redraw" not in key:
            self.used[found["variant"]] += round(1e6 * found["seconds"])
        self.rank(key, found)
        self.study.remember(f"screened {key}", found if key in self.survivors else {"score": []})

    def show(self, stage: str) -> None:
        leader = next(iter(self.survivors.values()), None)
        standing = f"; the leader has {leader['figure']}" if leader and "figure" in leader else ""
        report(stage + standing, self.study.spent, self.options.seconds)

    def review(self) -> None:
        """Spend the next share on the survivors alone, on another stream."""
        options, study = self.options, self.study
        rounds = -(-len(self.survivors) // study.workers.count)
        seconds = options.seconds * (REVIEW_END - SCREENING_END) / rounds
        tasks: list[Callable[[], dict[str, Any]]] = [
            partial(_judge, options, key, seconds, None, study.seed + 1) for key in self.survivors
        ]
        screened, self.survivors = self.survivors, {}
        with study.workers.in_order(tasks) as results:
            for (key, earlier), found in zip(screened.items(), results, strict=True):
                # A light word stays found; a lucky average does not.
                if options.objective == "distance" and earlier["score"] > found["score"]:
                    found = earlier
                self.rank(key, earlier | found)
                study.remember(f"screened {key}", earlier | found)
                self.show("reviewing the survivors")


def meets(options: DesignOptions, value: float | None) -> bool:
    if options.target is None or value is None:
        return options.target is None
    return (
        value >= options.target
        if options.objective in ("distance", "girth")
        else value <= options.target
    )


def _final_measure(options: DesignOptions) -> Measure | None:
    seconds = options.seconds * (1 - REVIEW_END) / options.keep
    if options.objective == "distance":
        return DistanceMeasure(seconds=seconds, seed=options.seed)
    if options.objective == "inefficiency":
        return InefficiencyMeasure(trials=FINAL_TRIALS, seed=options.seed)
    if options.objective == "fer":
        return options.simulation(seconds=seconds, errors=FINAL_ERRORS, seed=options.seed)
    return None


def _rate(options: DesignOptions, code: Code, row: reads.Row) -> reads.Row | None:
    own = filter(options.simulation().setting(code).is_that_of, row["error_rates"])
    return next((rate for rate in own if rate["point"] == options.point), None)


def _figure(options: DesignOptions, code: reads.Row) -> float | None:
    return code[{"distance": "dmin_upper"}.get(options.objective, options.objective)]


def shortfall(options: DesignOptions, best: reads.Row, value: float | None) -> str | None:
    """`value` is the objective's."""
    if (best["girth"] or options.min_girth) < options.min_girth:
        return f"girth {options.min_girth} was not reached; the best code found has {best['girth']}"
    if not meets(options, value) and value is not None:
        return f"{options.objective} {options.target:g} was not reached; the best has {value:.5g}"
    return None


def design(options: DesignOptions, name: str, buffer: WriteBuffer, workers: Workers) -> Outcome:
    if not proposals.variants(options):
        raise OptionError("families", "none of them can have this size and these degrees")
    names = winners_names(name, options.keep)
    study = Study(options, names, buffer, workers)
    search = _Search(options, study)
    winners = study.winners
    if not winners:
        search.screen()
        if not search.survivors:
            raise CatalogError(
                f"no candidate could be built; relax {named('min_girth')}, {named('d1')} to "
                f"{named('d3')}, or {named('families')}"
            )
        if options.objective != "girth":
            search.review()
        winners = list(search.survivors)[: options.keep]
    words = [study.memory[f"screened {key}"].get("words", []) for key in winners]
    codes = study.store(winners, _final_measure(options), words)
    with reading(buffer.path) as connection:
        stored = reads.describe(connection, [code.id for code in codes])
    matches = [Match.named(one, code.id) for one, code in zip(names, codes, strict=False)]
    rows = as_typed(stored, matches)
    if options.objective != "fer":
        return Outcome(rows, search.count, shortfall(options, rows[0], _figure(options, rows[0])))
    rates = [_rate(options, *pair) for pair in zip(codes, rows, strict=True)]
    upper = rates[0]["fer_high"] if rates[0] else None
    return Outcome(rows, search.count, shortfall(options, rows[0], upper), rates)
