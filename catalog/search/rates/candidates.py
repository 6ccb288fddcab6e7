"""Candidates for an error rate: fresh ones, and small changes to a good one."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

import numpy as np

from catalog.core.code import Code
from catalog.families.base import Family
from catalog.families.shifting import Shifting
from catalog.families.shifts import Lift
from catalog.link.encoder import message_columns
from catalog.link.fixed_point import FACTOR_PARTS
from catalog.search import proposals
from catalog.search.protographs import bases, breeding
from catalog.search.protographs.bases import Aim, Room
from catalog.search.protographs.polishing import NearWordBound
from catalog.search.rates.commission import Commission
from catalog.search.study import family_of

# Annealing is kept short: at these lengths, the very best thresholds come with worse error rates.
STEPS_PER_EDGE, MOST_STEPS, HEAT = (6, 12, 20), 3000, 0.6
# Fewer edges than allowed are often better under min-sum.
EDGE_SHARES = (0.87, 0.94, 1, 1, 1)
LIFTING_TRIES, MOST_PUNCTURED = 3, 1 / 3


class Candidate(NamedTuple):
    """A family's parameters as `key_of` writes them, and the factor if that is tuned."""

    key: str
    factor: float | None

    def code(self) -> Code:
        return family_of(self.key).build()


def nudged(factor: float | None, draw: Random) -> float | None:
    return factor and min(max(factor + draw.choice([-1, 1]) / FACTOR_PARTS, 0.5), 1)


def has_message_first(code: Code) -> bool:
    return message_columns(code).max() == code.k - 1


def _aim(commission: Commission, draw: Random) -> Aim:
    is_layered = commission.options.schedule == "layered"
    iterations = min(commission.options.iterations, 25 if is_layered else 50)
    residue = 10 ** -draw.uniform(3, 8)
    return Aim("awgn", round(iterations * draw.uniform(0.6, 1.3)) + 1, is_layered, residue)


def _lifted(commission: Commission, base: np.ndarray, punctured: int, draw: Random) -> Lift:
    """Other shifts may give the right k, or let the message come first."""
    for _ in range(LIFTING_TRIES):
        shifting = breeding.lifted(base, punctured, commission.size, commission.rules, draw)
        code = (family := breeding.as_family(shifting)).build()
        if commission.admits(code) and (not punctured or has_message_first(code)):
            break
    return family


def _punctured(room: Room, model: Family | None, draw: Random) -> int:
    """Each brings a row, and so lowers the checks' degrees, which suits min-sum."""
    if isinstance(model, Lift) and draw.random() < 0.5:
        return max(len(model.unsent()) + draw.choice([-1, 0, 1, 1]), 0)
    return draw.randint(0, max(round(MOST_PUNCTURED * room.sent), 2))


def _fresh_protograph(
    commission: Commission, room: Room, model: Family | None, draw: Random
) -> Family | None:
    punctured = _punctured(room, model, draw) if commission.rival else 0
    if not room.degrees:
        room = replace(room, edges=round(room.edges * draw.choice(EDGE_SHARES)))
        room = replace(room, max_degree=draw.randint(min(room.max_degree, 6), room.max_degree))
        room = replace(room, max_parallel=min(draw.choice([1, 2, 2, 3]), commission.size))
    if (base := bases.first_base(room, punctured, draw)) is None:
        return None
    steps = min(room.edges * draw.choice(STEPS_PER_EDGE), MOST_STEPS)
    base = bases.annealed(base, punctured, room, _aim(commission, draw), steps, draw, HEAT)[0]
    return _lifted(commission, base, punctured, draw)


def fresh(commission: Commission, model: Family | None, draw: Random) -> Family | None:
    """It may have about as many punctured columns as `model`."""
    room, options = commission.room, commission.options
    label = "protograph" if room and draw.random() < 0.5 else draw.choice(commission.variants)
    if room and label == "protograph":
        return _fresh_protograph(commission, room, model, draw)
    girth = max(draw.choice([6, 8]), options.min_girth)
    return proposals.fresh(label, proposals.variants(options)[label], options, draw, girth)


def _room_for(commission: Commission, shifting: Shifting) -> Room:
    """A rival's own base may have more parallel edges than a fresh one."""
    assert commission.room
    parallel = max(commission.room.max_parallel, int(shifting.base.max()))
    return replace(commission.room, max_parallel=parallel)


def cousin(commission: Commission, parent: Family, draw: Random) -> Family:
    """Of the same make, with its base annealed a little further, and all new shifts."""
    if not isinstance(parent, Lift):
        return parent.parse(parent.as_dict() | {"seed": draw.randrange(10**6)})
    shifting = breeding.of_family(parent)
    base, punctured = shifting.base, shifting.unsent_blocks
    steps = round(len(shifting.rows) * draw.choice([0, 0.5, 1, 2, 4]))
    room, aim = _room_for(commission, shifting), _aim(commission, draw)
    base = bases.annealed(base, punctured, room, aim, min(steps, MOST_STEPS), draw, HEAT / 2)[0]
    return _lifted(commission, base, punctured, draw)


def with_fewer_near_words(parent: Lift, point: float, seconds: float, draw: Random) -> Family:
    """Many shifts change at once, which a waterfall hardly feels."""
    shifting = breeding.of_family(parent)
    bound = NearWordBound.within(shifting, point, seconds)
    return breeding.as_family(bound.polished(shifting, seconds, draw.getrandbits(63))[1])


def child(
    commission: Commission, parent: Family, sets: Sequence[Sequence[int]], draw: Random
) -> Family | None:
    """One small change. `sets` are the trapping sets to repair, if the floor needs it."""
    options = commission.options
    if not isinstance(parent, Lift):
        anywhere = [draw.randrange(options.symbols * (options.q.bit_length() - 1))]
        return proposals.changed(parent, [*map(list, sets)] or [anywhere], options.counts(), draw)
    shifting, rules, chance = breeding.of_family(parent), commission.rules, draw.random()
    if sets and chance < 0.7:
        changed = breeding.repaired(shifting, draw.choice(sets), rules, draw)
    elif chance < 0.15 and options.schedule == "layered":
        changed = breeding.reordered(shifting, draw)
    elif chance > 0.3 and (
        new := breeding.rewired(shifting, _room_for(commission, shifting), rules, draw)
    ):
        changed = new
    else:
        symbol = draw.randrange(len(shifting.copies) * shifting.size)
        changed = breeding.repaired(shifting, [symbol], rules, draw)
    return breeding.as_family(changed)
