"""The papers' optimisers: differential evolution of schedules, and the simplex over degrees.

Both are deterministic and every score is remembered, so a second run replays the first at once and
then goes on.
"""

import math
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize

from catalog.base.progress import report
from catalog.core.code import Code
from catalog.families.base import Family
from catalog.families.peg import Peg
from catalog.runs.workers import Workers
from catalog.search.schedules.joint import optimize_jointly
from catalog.search.schedules.options import DegreeOptions, ScheduleOptions, TuningOptions
from catalog.search.study import Study, family_of, key_of
from catalog.store.write_buffer import WriteBuffer

__all__ = [
    "DegreeOptions",
    "ScheduleOptions",
    "optimize_degrees",
    "optimize_schedule",
    "schedule_text",
]

SIMPLEX_STEP = 0.15
# Half of a first population lies this near the starting schedule.
START_SPREAD = 0.08


def schedule_text(weights: Iterable[float], shares: Mapping[int, Any]) -> str:
    """A schedule with these relative weights, step by step, that keeps each degree's total."""
    grid = np.reshape(list(weights), (-1, len(shares))) + 1e-12
    totals = np.array([float(share) for share in shares.values()])
    fractions = grid / grid.sum(axis=0) * totals / totals.sum()
    return ";".join(
        ",".join(f"{value:.4g}" if value > 1e-9 else "0" for value in row) for row in fractions
    )


class _OutOfTime(Exception):
    pass


def _score(options: TuningOptions, key: str, graph: int, seed: int) -> float:
    family = family_of(key)
    return options.score(
        family.parse(family.as_dict() | {"seed": family.seed + graph}).build(), seed
    )


class _Scorer:
    def __init__(
        self, options: TuningOptions, study: Study, family: Callable[[np.ndarray], Family]
    ) -> None:
        self.options, self.study, self.family = options, study, family
        self.scores: dict[str, float] = study.candidates("")

    def __call__(self, points: Iterable[np.ndarray]) -> list[float]:
        options, study = self.options, self.study
        keys = [key_of(self.family(point)) for point in points]
        new = [key for key in dict.fromkeys(keys) if key not in self.scores]
        tasks = (
            partial(_score, options, key, graph, study.seed)
            for key in new
            for graph in range(options.graphs)
        )
        with study.workers.in_order(tasks) as results:
            for key in new:
                if self.scores and study.spent >= options.seconds:
                    raise _OutOfTime
                self.scores[key] = (
                    math.fsum(next(results) for _ in range(options.graphs)) / options.graphs
                )
                study.remember(key, self.scores[key])
                best = min(self.scores.values())
                report(
                    f"{len(self.scores)} candidates, best so far {best:.5g}",
                    study.spent,
                    options.seconds,
                )
        return [self.scores[key] for key in keys]

    def finish(self) -> tuple[Code, int]:
        winners: Sequence[str] = self.study.winners or [
            min(self.scores, key=self.scores.__getitem__)
        ]
        return self.study.store(list(winners), self.options.final_measure())[0], len(self.scores)


def optimize_schedule(
    options: ScheduleOptions, name: str, buffer: WriteBuffer, workers: Workers
) -> tuple[Code, int]:
    """The stored winner, and the number of candidates."""
    study, shares = Study(options, [name], buffer, workers), options.shares()
    if options.vary != "schedule":
        return optimize_jointly(options, study)
    # Good schedules have entries near zero; squaring gives those more of the space.
    scorer = _Scorer(options, study, lambda point: options.family(schedule_text(point**2, shares)))
    random = np.random.default_rng(options.seed)
    population = random.random((options.population, options.steps * len(shares)))
    population[0] = 0.5
    if options.start:
        batches = np.array(options.family(options.start).batches()).T
        start = np.sqrt(batches / np.maximum(batches.sum(axis=0), 1)).ravel()
        population[1::2] = np.clip(random.normal(start, START_SPREAD, population[1::2].shape), 0, 1)
        population[1] = start
    with suppress(_OutOfTime):
        if not study.winners:
            optimize.differential_evolution(
                lambda points: np.array(scorer(points.T)),
                [(0, 1)] * population.shape[1],
                maxiter=options.generations or sys.maxsize,
                init=population,
                mutation=(0.4, 0.9),
                rng=random,
                tol=0,
                polish=False,
                updating="deferred",
                vectorized=True,
            )
    return scorer.finish()


def optimize_degrees(
    options: DegreeOptions, name: str, buffer: WriteBuffer, workers: Workers
) -> tuple[Code, int]:
    """The stored winner, and the number of candidates."""
    study, shares = Study(options, [name], buffer, workers), options.shares()

    def family(point: np.ndarray) -> Family:
        # The last degree takes what the others leave.
        fractions = np.abs(np.append(point, 1 - np.abs(point).sum()))
        terms = (
            f"{share:.4f}x^{degree}"
            for degree, share in zip(shares, fractions / fractions.sum(), strict=True)
        )
        return Peg.parse(options.shape() | {"degrees": "+".join(terms), "edge_degrees": None})

    scorer = _Scorer(options, study, family)
    start = np.array([float(share / sum(shares.values())) for share in shares.values()])
    corners = np.eye(len(start))[:-1]
    simplex = np.vstack([start, start + SIMPLEX_STEP * (corners - start)])[:, :-1]
    limit = options.evaluations or 1000 * len(start)
    with suppress(_OutOfTime):
        if not study.winners:
            optimize.minimize(
                lambda point: scorer([point])[0],
                simplex[0],
                method="Nelder-Mead",
                options={
                    "initial_simplex": simplex,
                    "maxfev": limit,
                    "xatol": 0.5 / options.n,
                    "fatol": math.inf,
                },
            )
    return scorer.finish()
