"""A Scheduled-PEG schedule and its degrees, evolved together.

A generation's candidates all meet the same orders of arrival, and the next generation meets new
ones. Every score is remembered, so a second run replays the first at once and then goes on.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial

import numpy as np

from catalog.base.progress import report, ticker
from catalog.base.seeds import stream_key
from catalog.core.code import Code
from catalog.families.degrees import apportion
from catalog.families.speg import Speg
from catalog.link.erasures import erasure_decoder
from catalog.search.schedules.cma_es import CmaEs
from catalog.search.schedules.options import FINAL_FACTOR, ScheduleOptions
from catalog.search.study import Study, family_of, key_of

# Of the root of a batch's share, from a given schedule and from none; and of a degree's logarithm.
NEAR_SPREAD, WIDE_SPREAD, DEGREE_SPREAD = 0.04, 0.1, 0.12
HIGHEST_FIXED_DEGREE = 3


class Space:
    """A point holds the root of each batch's share of the symbols, step by step, and then the
    logarithm of each degree that varies. Roots let a batch empty and fill again."""

    def __init__(self, options: ScheduleOptions) -> None:
        self.options, shares = options, options.shares()
        self.degrees = np.array(list(shares), float)
        self.varies = (self.degrees > HIGHEST_FIXED_DEGREE) & (options.vary == "degrees")
        if options.start:
            grid = np.array(options.family(options.start).batches(), float).T
        else:
            grid = np.tile(np.array(list(shares.values()), float), (options.steps, 1))
        self.start = np.append(np.sqrt(grid / grid.sum()), np.log(self.degrees[self.varies]))
        # A symbol of high degree moves more edges.
        by_degree = (NEAR_SPREAD if options.start else WIDE_SPREAD) * (2 / self.degrees) ** 0.3
        self.spread = np.append(
            np.tile(by_degree, options.steps), np.full(self.varies.sum(), DEGREE_SPREAD)
        )

    def shares(self, point: np.ndarray) -> dict[int, np.ndarray]:
        """By degree and step. A degree between two whole ones is a mix of both."""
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
        return Speg.parse(
            self.options.model_dump(include={"q", "seed", "ties"})
            | {
                "n": n,
                "m": m,
                "degrees": "+".join(f"{text(share)}x^{degree}" for degree, share in terms),
                "schedule": ";".join(",".join(map(text, step)) for step in fractions.T),
            }
        )


def _score(key: str, graph: int, orders: int, trials: int) -> float:
    """The mean inefficiency at the design rate, so that dependent checks earn nothing."""
    family = family_of(key)
    code = family.parse(family.as_dict() | {"seed": family.seed + graph}).build()
    bits = (code.n - code.m) * code.field.bits
    return float(erasure_decoder(code).bits_needed(bits, orders, 0, trials, ticker()).mean() / bits)


def _scores(
    study: Study, contest: str, keys: Sequence[str], graphs: int, trials: int
) -> Iterator[float]:
    """Of candidates that meet the contest's orders of arrival."""
    orders = stream_key(study.seed, contest)
    new = [key for key in dict.fromkeys(keys) if contest + key not in study.memory]
    tasks = (partial(_score, key, graph, orders, trials) for key in new for graph in range(graphs))
    with study.workers.in_order(tasks) as results:
        for key in keys:
            if contest + key not in study.memory:
                study.remember(contest + key, math.fsum(itertools.islice(results, graphs)) / graphs)
            yield study.memory[contest + key]


def _evolve(options: ScheduleOptions, study: Study) -> tuple[list[str], int]:
    """The finalists, and the number of candidates."""
    space, full = Space(options), (options.n, options.m)
    strategy = CmaEs(space.start, space.spread, options.population, options.seed)
    best: dict[str, float] = {}
    count = 0
    for generation in range(options.generations or 2**62):
        size = options.warm_up_size() if generation < (options.warm_up or 0) else full
        keys = [key_of(space.family(point, *size)) for point in strategy.ask()]
        contest, scores = f"generation {generation} ", []
        if study.spent >= options.seconds and any(contest + k not in study.memory for k in keys):
            break
        for score in _scores(study, contest, keys, options.graphs, options.trials):
            scores.append(score)
            label = f"generation {generation + 1} at n = {size[0]}, its best {min(scores):.5g}"
            report(label, study.spent, options.seconds)
        strategy.tell(scores)
        count += len(keys)
        if size == full:
            best.update(zip(keys, scores, strict=True))
    ends = [key_of(space.family(point, *full)) for point in (strategy.mean, space.start)]
    return [*sorted(best, key=best.__getitem__)[: options.population], *ends], count


def optimize_jointly(options: ScheduleOptions, study: Study) -> tuple[Code, int]:
    """The stored winner, and the number of candidates."""
    finalists, count = _evolve(options, study)
    winners = study.winners
    if not winners:
        # The best scores were partly luck, and on different orders.
        scores = []
        for score in _scores(study, "final ", finalists, 1, FINAL_FACTOR * options.trials):
            scores.append(score)
            report("the finalists", len(scores), len(finalists))
        winners = [finalists[int(np.argmin(scores))]]
    return study.store(winners, options.final_measure())[0], count
