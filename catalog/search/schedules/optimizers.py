"""The papers' optimisers: differential evolution of schedules, and the simplex over degrees.

Both are deterministic and every score is remembered, so a second run replays the first at once and
then goes on.
"""

import math
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize

from catalog.base.progress import say
from catalog.families.base import Family
from catalog.families.peg import Peg
from catalog.runs.budget import OutOfTime
from catalog.search.racing import remembered_scores
from catalog.search.schedules.joint import optimize_jointly
from catalog.search.schedules.options import DegreeOptions, PegSearchOptions, ScheduleOptions
from catalog.search.study import FINAL_SHARE, SearchResult, Study, build_variant, key_of

# Functions that give the candidate at a point of the search's space, and some points' scores.
FamilyAt = Callable[[np.ndarray], Family]
Scorer = Callable[[Iterable[np.ndarray]], list[float]]
# The first simplex reaches this share of the way to each single degree.
SIMPLEX_STEP = 0.15
# Half of a first population lies this near the starting schedule.
START_SPREAD = 0.08
# Differential evolution scores a whole generation at once, and never stops by itself.
EVOLUTION: dict[str, Any] = {"tol": 0, "polish": False, "mutation": (0.4, 0.9)}
EVOLUTION |= {"updating": "deferred", "vectorized": True}


def schedule_text(weights: Iterable[float], shares: Mapping[int, Any]) -> str:
    """Return a schedule with these relative weights, step by step, and each degree's total."""
    grid = np.reshape(list(weights), (-1, len(shares))) + 1e-12
    totals = np.array([float(share) for share in shares.values()])
    fractions = grid / grid.sum(axis=0) * totals / totals.sum()
    fractions[fractions <= 1e-9] = 0
    return ";".join(",".join(f"{value:.4g}" for value in row) for row in fractions)


def _score(options: PegSearchOptions, seed: int, key: str, graph: int) -> float:
    return options.score(build_variant(key, graph), seed)


def _minimise(
    options: PegSearchOptions, study: Study, family: FamilyAt, optimiser: Callable[[Scorer], None]
) -> SearchResult:
    """Run an optimiser, which is given a function that scores points, and store the best code."""
    options.reserve(study)
    score, study.count = partial(_score, options, study.seed), len(study.remembered(""))

    def scores(points: Iterable[np.ndarray]) -> list[float]:
        keys = [key_of(family(point)) for point in points]
        known = remembered_scores(study, "", keys, score, options.graphs, 1 - FINAL_SHARE)
        if known.keys() != set(keys):
            # SciPy's optimisers cannot be stopped within a step.
            raise OutOfTime
        return [known[key] for key in keys]

    if not study.winners:
        with suppress(OutOfTime):
            optimiser(scores)
    known = study.remembered("")
    winners = study.winners or [min(known, key=known.__getitem__)]
    return study.finish(winners, options.final_measure())


def optimize_schedule(options: ScheduleOptions, study: Study) -> SearchResult:
    """Evolve a schedule, and store its code."""
    if options.vary != "schedule":
        return optimize_jointly(options, study)
    shares, random = options.shares(), np.random.default_rng(options.seed)
    population = random.random((options.population, options.steps * len(shares)))
    population[0] = 0.5
    if options.start:
        batches = np.array(options.family(options.start).batches()).T
        start = np.sqrt(batches / np.maximum(batches.sum(axis=0), 1)).ravel()
        population[1::2] = np.clip(random.normal(start, START_SPREAD, population[1::2].shape), 0, 1)
        population[1] = start

    def evolve(scores: Scorer) -> None:
        bounds, most = [(0, 1)] * population.shape[1], options.generations or sys.maxsize
        own = EVOLUTION | {"maxiter": most, "init": population, "rng": random}
        optimize.differential_evolution(lambda points: np.array(scores(points.T)), bounds, **own)

    # Good schedules have entries near zero; squaring gives those more of the space.
    return _minimise(options, study, lambda x: options.family(schedule_text(x**2, shares)), evolve)


def optimize_degrees(options: DegreeOptions, study: Study) -> SearchResult:
    """Tune the degrees' shares by the downhill simplex, and store the best code."""
    shares = options.shares()

    def family(point: np.ndarray) -> Family:
        # The last degree takes what the others leave.
        fractions = np.abs(np.append(point, 1 - np.abs(point).sum()))
        terms = map("{:.4f}x^{}".format, fractions / fractions.sum(), shares)
        return Peg.parse(options.shape() | {"degrees": "+".join(terms), "edge_degrees": None})

    start = np.array([float(share / sum(shares.values())) for share in shares.values()])
    corners = np.eye(len(start))[:-1]
    simplex = np.vstack([start, start + SIMPLEX_STEP * (corners - start)])[:, :-1]
    limits = {"initial_simplex": simplex, "xatol": 0.5 / options.n, "fatol": math.inf}
    limits["maxfev"] = options.evaluations or 1000 * len(start)
    settings = {"method": "Nelder-Mead", "options": limits}

    def descend(scores: Scorer) -> None:
        found = optimize.minimize(lambda x: scores([x])[0], simplex[0], **settings)
        if found.success:
            say(f"the simplex shrank to less than one variable node in {found.nfev} evaluations")

    return _minimise(options, study, family, descend)
