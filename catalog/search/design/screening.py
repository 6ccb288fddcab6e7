"""The search by structure, or by the FER at one point: screening of families, variants and seeds.

Each candidate is screened only while it could still beat the survivors. The survivors then get a
longer look, and the best are stored and measured again.
"""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from operator import itemgetter
from random import Random
from typing import Any

from catalog.base.errors import CatalogError, ConstructionError, InputError
from catalog.base.options import OptionError
from catalog.base.phrasing import named
from catalog.families.base import Family
from catalog.measures.base import Measure
from catalog.measures.distance.codewords import within_cap
from catalog.measures.distance.measure import DistanceMeasure
from catalog.measures.distance.record import Distance
from catalog.measures.inefficiency import InefficiencyMeasure
from catalog.runs import budget
from catalog.search.design import objectives, proposals
from catalog.search.design.objectives import Score
from catalog.search.design.options import DesignOptions
from catalog.search.racing import Pool
from catalog.search.study import FINAL_SHARE, SearchResult, Study, family_of, key_of

# Shares of the time: for screening, for one candidate in it, and for the survivors' longer look.
SCREENING, SCREENING_SLICE, REVIEW = 0.7, 1 / 150, 0.2
# Once there are so many survivors, this share of the candidates are changes to one of them.
SURVIVORS, CHANGE_CHANCE = 6, 0.75
FINAL_TRIALS, FINAL_ERRORS = 5000, 400
# What is known of a candidate, as it is remembered: `objectives.Verdict` and what `_screen` adds.
Screened = dict[str, Any]


def _screen(
    options: DesignOptions, known: Screened, seconds: float, to_beat: Score | None, seed: int
) -> Screened:
    """Score a candidate. The score starts with its shortfall from `min_girth`, and is empty if the
    candidate cannot be built."""
    began, found = time.monotonic(), Screened(score=[])
    with suppress(ConstructionError, InputError):
        code = family_of(known["key"]).build()
        shape = verdict = objectives.girth_verdict(code)
        missing = max(options.min_girth - (shape.girth or options.min_girth), 0)
        seconds = seconds if not to_beat or missing <= to_beat[0] else 1e-3
        limits = seconds, to_beat[1:] if to_beat and missing >= to_beat[0] else None, seed
        if options.objective == "distance":
            verdict = objectives.distance_verdict(code, *limits)
        elif options.objective == "inefficiency":
            verdict = objectives.inefficiency_verdict(code, *limits)
        elif options.objective == "fer":
            verdict = objectives.fer_verdict(code, *limits, options)
        found = vars(verdict) | {"score": [missing, *verdict.score], "girth": shape.girth}
        found["id"] = code.id
    return known | found | {"seconds": time.monotonic() - began}


class _Screening:
    """The state of the search. `microseconds` has the time that each variant has had."""

    def __init__(self, options: DesignOptions, study: Study) -> None:
        self.options, self.study, self.variants = options, study, proposals.variants(options)
        earlier = study.remembered("screened ")
        study.count, self.draw = len(earlier), Random(study.seed + len(earlier))
        size = max(SURVIVORS, options.keep)
        self.survivors = Pool[Screened](size, itemgetter("score"), itemgetter("id"))
        self.microseconds, self.best_girth = Counter[str](), 4
        for key, found in earlier.items():
            self.rank(found | {"key": key})

    def rank(self, found: Screened) -> None:
        if found["score"]:
            self.best_girth = max(self.best_girth, found["girth"] or 0)
            self.survivors.offer([found])

    def propose(self) -> tuple[str, Family | None]:
        """Return a variant's label and a candidate: a change to a survivor, or a fresh one."""
        options, draw = self.options, self.draw
        if self.survivors.is_full and draw.random() < CHANGE_CHANCE:
            parent = self.survivors.pick(draw)
            family = family_of(parent["key"])
            if child := proposals.changed(family, parent["words"], options.counts(), draw):
                return parent["variant"], child
        # Time goes to the variants in turn, and more of it to those with survivors.
        wins, used = Counter(found["variant"] for found in self.survivors), self.microseconds
        label = min(self.variants, key=lambda label: used[label] / (1 + 2 * wins[label]))
        used[label] += 1000
        girth = max(self.best_girth + draw.choice([-2, 0, 0, 2]), 6)
        if options.objective == "girth":
            girth = self.best_girth + draw.choice([0, 2, 2])
        if draw.random() < 0.8:
            girth = max(girth, options.min_girth)
        with suppress(InputError):
            return label, proposals.fresh(label, options, draw, girth)
        return label, None

    def screen(self) -> None:
        options, study, survivors = self.options, self.study, self.survivors
        share = 1 if options.objective == "girth" else SCREENING
        seconds = study.seconds * SCREENING_SLICE

        def tasks() -> Iterator[Callable[[], Screened]]:
            while not study.is_over(share):
                label, family = self.propose()
                study.count += family is None
                if family:
                    known = {"key": key_of(family), "variant": label}
                    to_beat = survivors[-1]["score"] if survivors.is_full else None
                    yield partial(_screen, options, known, seconds, to_beat, study.seed)

        def is_done() -> bool:
            """Whether time is up or the target is met. Without a survivor, the tasks may finish."""
            if not survivors:
                return False
            missing_girth, value, *_ = survivors[0]["score"]
            return study.is_over(share) or (not missing_girth and options.meets_target(abs(value)))

        with study.workers.as_they_end(tasks(), is_done) as results:
            for found in results:
                study.count += 1
                if "redraw" not in found["key"]:
                    self.microseconds[found["variant"]] += round(1e6 * found["seconds"])
                self.rank(found)
                kept = found if found in survivors else {"score": []}
                study.remember(f"screened {found['key']}", kept)
                leader = survivors[0].get("summary") if survivors else None
                study.report(f"{study.count} candidates; the leader has {leader or 'no score'}")

    def review(self) -> None:
        """Score the survivors again, for longer and on another stream."""
        options, study, survivors = self.options, self.study, self.survivors
        seconds = study.seconds * REVIEW / math.ceil(len(survivors) / study.workers.count)
        tasks = [partial(_screen, options, one, seconds, None, study.seed + 1) for one in survivors]
        with study.workers.in_order(tasks, partial(study.is_over, 1)) as results:
            for place, found in enumerate(results):
                # A light word stays found; a lucky average does not.
                if options.objective != "distance" or found["score"] >= survivors[place]["score"]:
                    survivors[place] = found
                    study.remember(f"screened {found['key']}", found)
                study.report("reviewing the survivors")
        survivors.offer()


def _final_measure(options: DesignOptions, seconds: float) -> Measure | None:
    if options.objective == "distance":
        return DistanceMeasure(seconds=seconds, seed=options.seed)
    if options.objective == "inefficiency":
        return InefficiencyMeasure(trials=FINAL_TRIALS, seed=options.seed)
    if options.objective == "fer":
        return options.simulation(seconds=seconds, errors=FINAL_ERRORS)
    return None


def design(options: DesignOptions, study: Study) -> SearchResult:
    """Screen candidates, and store and measure the best."""
    if not proposals.variants(options):
        raise OptionError("families", "none of them can have this size and these degrees")
    edges, building = options.usual_edges(), proposals.building_seconds(options)
    study.reserve(edges, building, (building + budget.STORING * edges) / SCREENING)
    search = _Screening(options, study)
    if not (keys := study.winners):
        search.screen()
        if not search.survivors:
            limits = f"{named('min_girth')}, {named('d1')} to {named('d3')}, or {named('families')}"
            raise CatalogError(f"no candidate could be built; relax {limits}")
        if options.objective != "girth":
            search.review()
        keys = [found["key"] for found in search.survivors[: options.keep]]
    # Hiding a light word that the search met would overstate the distance.
    words = (study.memory[f"screened {key}"].get("words") for key in keys)
    evidence = [[Distance(within_cap(map(tuple, met)))] if met else [] for met in words]
    final = _final_measure(options, FINAL_SHARE * study.seconds / options.keep)
    result = study.finish(keys, final, evidence)
    for code, row in zip(result.codes, result.rows, strict=True):
        row["objective"] = row.get(options.objective, row["dmin_upper"])
        if options.objective == "fer":
            row["at_point"] = options.simulation().counts_in(code, row)
            row["objective"] = row["at_point"] and row["at_point"]["fer_high"]
    return result
