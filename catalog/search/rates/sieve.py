"""For a floor: many liftings are ranked by their near-codewords, and ever fewer are polished.

Their bases are level, with each degree spread evenly over the rows. A base that is annealed for its
threshold crowds the light columns, which gives a floor that no shifts can lower.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from operator import itemgetter
from random import Random

from catalog.base.progress import report
from catalog.families.degrees import apportion, degree_sequence
from catalog.families.shifting import Shifting
from catalog.search.protographs import bases, breeding
from catalog.search.protographs.polishing import NearWordBound
from catalog.search.rates.commission import Commission
from catalog.search.study import Study

# The share of the time for drawing, and how many are polished in each of the rounds after it.
DRAWING, ROUNDS = 0.12, (12, 6, 3)
Ranked = tuple[float, Shifting]


def _drawn(commission: Commission, seed: int) -> Shifting | None:
    """With the rival's base, or else with the degrees that the waterfall is held to."""
    draw, room = Random(seed), commission.room
    assert room
    if own := commission.first_shifting:
        return breeding.lifted(own.base, own.unsent_blocks, own.size, commission.rules, draw)
    if not commission.rival:
        counts = commission.options.counts()
        blocks = dict(
            zip(counts, apportion(list(map(Fraction, counts.values())), room.sent), strict=True)
        )
        room = replace(room, min_degree=1, degrees=tuple(degree_sequence(blocks).tolist()))
    base = bases.first_base(room, 0, draw)
    return (
        None if base is None else breeding.lifted(base, 0, commission.size, commission.rules, draw)
    )


def _ranked(commission: Commission, bound: NearWordBound, seed: int) -> Ranked | None:
    shifting = _drawn(commission, seed)
    return (bound.of(shifting), shifting) if shifting else None


def finalists(
    commission: Commission, study: Study, point: float, until: float, draw: Random
) -> list[Shifting]:
    workers, began, total = study.workers, study.spent, commission.options.seconds
    if not (first := commission.first_shifting or _drawn(commission, draw.getrandbits(62))):
        return []
    bound = NearWordBound.within(first, point, (until - began) * workers.count)
    best = [(bound.of(first), first)] * (ROUNDS[-1] if commission.start else 1)

    def fresh() -> Iterator[Callable[[], Ranked | None]]:
        while not commission.start and study.spent < began + DRAWING * (until - began):
            yield partial(_ranked, commission, bound, draw.getrandbits(62))

    with workers.as_they_end(fresh()) as results:
        for found in filter(None, results):
            best = sorted([*best, found], key=itemgetter(0))[: ROUNDS[0]]
            report("ranking liftings by their near-codewords", study.spent, total)
    for number, count in enumerate(ROUNDS):
        del best[max(count, workers.count) :]
        turns = -(-len(best) // workers.count)
        seconds = max(until - study.spent, 0.01) / (len(ROUNDS) - number) / turns
        tasks = [partial(bound.polished, one, seconds, draw.getrandbits(62)) for _, one in best]
        with workers.in_order(tasks) as polished:
            best = []
            for one in polished:
                best = sorted([*best, one], key=itemgetter(0))
                report(f"polishing {len(tasks)} liftings", study.spent, total)
    return [shifting for _, shifting in best[: ROUNDS[-1]]]
