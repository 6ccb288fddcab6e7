"""A Scheduled-PEG schedule and its degrees, evolved together.

A generation's candidates all meet the same orders of arrival, and the next generation meets new
ones. Every score is remembered, so a second run replays the first at once and then goes on.
"""

from collections import defaultdict
from fractions import Fraction
from functools import partial

import numpy as np

from catalog.base.progress import ticker
from catalog.base.seeds import stream_key
from catalog.families.degrees import apportion
from catalog.families.speg import Speg
from catalog.link.erasures import erasure_decoder
from catalog.search.racing import remembered_scores
from catalog.search.schedules.cma_es import CmaEs
from catalog.search.schedules.options import FINAL_FACTOR, ScheduleOptions
from catalog.search.study import SearchResult, Study, build_variant, key_of

# The first standard deviations: of a share's root, with a given schedule and without one, and of a
# degree's logarithm.
NEAR_SPREAD, WIDE_SPREAD, DEGREE_SPREAD = 0.04, 0.1, 0.12
HIGHEST_FIXED_DEGREE = 3
# The share of the time after which the finalists are scored again.
EVOLUTION_END = 0.8


class ScheduleSpace:
    """Schedules and degrees as the points of a real space, for CMA-ES.

    A point holds the root of each batch's share of the variable nodes, step by step, and then the
    logarithm of each degree that varies. Roots let a batch empty and fill again.
    """

    def __init__(self, options: ScheduleOptions) -> None:
        self.options, shares = options, options.shares()
        self.degrees = np.array(list(shares), float)
        self.varies = (self.degrees > HIGHEST_FIXED_DEGREE) & (options.vary == "degrees")
        if options.start:
            grid = np.array(options.family(options.start).batches(), float).T
        else:
            grid = np.tile(np.array(list(shares.values()), float), (options.steps, 1))
        self.start = np.append(np.sqrt(grid / grid.sum()), np.log(self.degrees[self.varies]))
        # A variable node of high degree moves more edges.
        by_degree = (NEAR_SPREAD if options.start else WIDE_SPREAD) * (2 / self.degrees) ** 0.3
        of_degrees = np.full(self.varies.sum(), DEGREE_SPREAD)
        self.spread = np.append(np.tile(by_degree, options.steps), of_degrees)

    def shares(self, point: np.ndarray) -> dict[int, np.ndarray]:
        """Return the shares by degree and step. A fractional degree is a mix of two whole ones."""
        roots, logs = np.split(point, [self.options.steps * len(self.degrees)])
        degrees, highest = self.degrees.copy(), self.options.highest_degree()
        degrees[self.varies] = np.exp(np.clip(logs, *np.log([HIGHEST_FIXED_DEGREE, highest])))
        shares: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(self.options.steps))
        for degree, column in zip(degrees, roots.reshape(-1, len(degrees)).T ** 2, strict=True):
            lower, excess = divmod(round(degree, 6), 1)
            shares[int(lower)] += (1 - excess) * column
            shares[int(lower) + 1] += excess * column
        return dict(sorted(shares.items()))

    def family(self, point: np.ndarray, n: int, m: int) -> Speg:
        shares = self.shares(point)
        cells = [Fraction(share) for column in shares.values() for share in column]
        counts = np.reshape(apportion(cells, n), (len(shares), -1))
        used = np.flatnonzero(counts.sum(axis=1))
        # Fractions serve at any length, and these have the digits to give back the counts.
        fractions, text = counts[used] / n, f"{{:.{len(str(n)) + 1}g}}".format
        terms = zip(np.array(list(shares))[used], fractions.sum(axis=1), strict=True)
        values = self.options.model_dump(include={"q", "seed", "ties"}) | {"n": n, "m": m}
        values["degrees"] = "+".join(f"{text(share)}x^{degree}" for degree, share in terms)
        values["schedule"] = ";".join(",".join(map(text, step)) for step in fractions.T)
        return Speg.parse(values)


def _score(orders: int, trials: int, key: str, graph: int) -> float:
    """Return the mean inefficiency at the design rate, so that dependent checks earn nothing."""
    code = build_variant(key, graph)
    bits = (code.n - code.m) * code.field.bits
    return float(erasure_decoder(code).bits_needed(bits, orders, 0, trials, ticker()).mean() / bits)


def optimize_jointly(options: ScheduleOptions, study: Study) -> SearchResult:
    """Evolve a schedule and its degrees by CMA-ES, and store the best code."""
    options.reserve(study)
    space, full = ScheduleSpace(options), (options.n, options.m)
    strategy = CmaEs(space.start, space.spread, options.population, options.seed)
    best, count = dict[str, float](), 0
    study.count = sum(key.startswith("generation ") for key in study.memory)
    for generation in range(options.generations or 2**62):
        size = options.warm_up_size() if generation < (options.warm_up or 0) else full
        keys = [key_of(space.family(point, *size)) for point in strategy.ask()]
        stage = f"generation {generation} "
        score = partial(_score, stream_key(study.seed, stage), options.trials)
        scores = remembered_scores(study, stage, keys, score, options.graphs, EVOLUTION_END)
        count += sum(key in scores for key in keys)
        best |= scores if size == full else {}
        if scores.keys() != set(keys):
            break
        strategy.tell([scores[key] for key in keys])
    if not (winners := study.winners):
        ends = [key_of(space.family(point, *full)) for point in (strategy.mean, space.start)]
        leaders = sorted(best, key=best.__getitem__)[: options.population]
        # The best scores were partly luck, and on different orders. The likeliest are scored first.
        score = partial(_score, stream_key(study.seed, "final "), FINAL_FACTOR * options.trials)
        scores = remembered_scores(study, "final ", [*ends, *leaders], score, 1, 0.95)
        scored = [key for key in (*leaders, *ends) if key in scores]
        winners = [min(scored, key=scores.__getitem__, default=ends[0])]
    study.count = count
    return study.finish(winners, options.final_measure())
