"""The codes that a choice is among: stored and bundled ones, and the nearest standards."""

import math
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from catalog.core.code import Code
from catalog.link.channels import BITS_PER_SYMBOL
from catalog.ranking.request import ChoiceRequest
from catalog.runs.naming import standard_code
from catalog.specifications import nr
from catalog.specifications.index import standards
from catalog.store import ranking_queries, reads, stored_code
from catalog.store.bundle import index
from catalog.store.bundle import reading as bundled
from catalog.store.connection import Connection

# The share of the shortlist that is kept for codes without counts yet.
UNTRIED_SHARE = 0.25
# So many bundled codes are ranked, beside those that are stored or standards.
MOST_BUNDLED = 8
# Where no code is near, so many of the nearest are looked at. Those with a result are ranked if
# they are at most so many times as far away as the nearest of them.
NEIGHBOURS_TRIED, NEIGHBOURS_WITHIN = 16, 1.25


class _StandardSize(NamedTuple):
    """A standard's size. `table` is the same for all the lengths of one base matrix."""

    name: str
    bits: int
    rate: float
    table: int


@cache
def _standard_sizes() -> list[_StandardSize]:
    sized = ((one, one.as_row()) for one in standards().values())
    return [_StandardSize(one.name, row["bits"], row["rate"], id(one.table)) for one, row in sized]


def _near_standards(request: ChoiceRequest) -> Iterator[tuple[str, bool]]:
    """Yield each near standard's name, and whether it is ranked.

    Only the nearest length of a table is, since WiMAX has 19. 5G's whole graphs are never sent.
    """
    seen = set()
    near = (one for one in _standard_sizes() if request.is_near(one.bits, one.rate))
    for one in sorted(near, key=lambda one: abs(math.log(one.bits / request.bits))):
        kind = one.table, round(one.rate, 3)
        yield one.name, kind not in seen and not one.name.startswith("nr-")
        seen.add(kind)


def standard_names(request: ChoiceRequest) -> list[str]:
    """Return the nearest standards, with the 5G code block of this size, in whole symbols."""
    width = BITS_PER_SYMBOL[request.link().modulation]
    bits = -(-request.bits // width) * width
    k = round(bits * request.rate)
    block = nr.block_name(k, bits, width if width in (4, 6, 8) else 1)
    nearest = [name for name, is_ranked in _near_standards(request) if is_ranked]
    return [*nearest, *[block] * (k <= nr.most_bits(1))]


_cached_standard, _cached_bundled = lru_cache(64)(standard_code), lru_cache(64)(bundled.code)


def most_promising(
    connection: Connection, ids: Sequence[str], setting: reads.Row, target: float, limit: int
) -> list[str]:
    """Return up to `limit` of the ids: the best of the measured codes, and some untried ones.

    `ids` come in the order of their thresholds, which the untried ones keep.
    """
    if len(ids) <= limit:
        return list(ids)
    curves = ranking_queries.best_curves(connection, setting, target, ids)
    ranks = {one: curves[one].rank() for one in ids if curves[one].counts}
    measured = sorted(ranks, key=ranks.__getitem__)
    untried = [one for one in ids if one not in ranks]
    places = max(limit - len(measured), min(len(untried), int(UNTRIED_SHARE * limit)))
    return measured[: limit - places] + untried[:places]


def _unranked_standards(request: ChoiceRequest) -> set[str]:
    """Return the ids of the bundled standards that are near the size, but are not ranked."""
    ids = index.ids_by_name()
    others = (name for name, is_ranked in _near_standards(request) if not is_ranked)
    return {ids[name] for name in others if name in ids}


def stored_near(connection: Connection, request: ChoiceRequest) -> list[str]:
    """Return the ids of the stored codes within the limits, but not the bundle's unranked ones."""
    added = reads.memos(connection, [index.TOPIC])[index.TOPIC]
    left_out = _unranked_standards(request).intersection(added) if added else set()
    near = ranking_queries.sized(connection, request.bit_range, request.rate_range)
    return [key for key in near if key not in left_out]


def bundled_near(request: ChoiceRequest) -> list[str]:
    """Return the ids of the bundled codes within the limits, with one length of each standard."""
    if request.own_only:
        return []
    listed, left_out = index.codes().values(), _unranked_standards(request)
    return [
        one.id for one in listed if request.is_near(one.bits, one.rate) and one.id not in left_out
    ]


def best_bundled(
    connection: Connection, ids: Sequence[str], setting: reads.Row, target: float
) -> list[str]:
    """Return the best of those among some bundled codes that have a result for the target."""
    curves = ranking_queries.best_curves(connection, setting, target, [], ids)
    answered = (key for key in curves if curves[key].required)
    return sorted(answered, key=lambda key: curves[key].rank())[:MOST_BUNDLED]


def _remoteness(request: ChoiceRequest, bits: int, rate: float) -> float:
    """Return the distance of a size from the request's, in units of the request's limits."""
    by_length = math.log(bits / request.bits) / math.log(request.bits_within)
    return math.hypot(by_length, (rate - request.rate) / request.rate_within)


def neighbours(connection: Connection, request: ChoiceRequest, setting: reads.Row) -> list[str]:
    """Return the ids of the nearest codes that have a confirmed result, whatever their size."""
    fer, listed = request.target_fer, () if request.own_only else index.codes().values()
    sizes = {one.id: (one.bits, one.rate) for one in listed if one.lowest_fer <= fer}
    bundled, sizes = set(sizes), sizes | ranking_queries.measured_sizes(connection, fer)
    remoteness = {key: _remoteness(request, *size) for key, size in sizes.items()}
    ids = sorted(remoteness, key=lambda key: (remoteness[key], key))[:NEIGHBOURS_TRIED]
    from_bundle = [key for key in ids if key in bundled]
    curves = ranking_queries.best_curves(connection, setting, fer, ids, from_bundle)
    ids = [key for key in ids if curves[key].confirmed]
    return [key for key in ids if remoteness[key] <= NEIGHBOURS_WITHIN * remoteness[ids[0]]]


def listed_codes(connection: Connection, ids: list[str], names: list[str]) -> dict[str, Code]:
    """Return these stored or bundled codes and these standards by name, each matrix once."""
    named = {_cached_standard(name).id: name for name in names}
    wanted = list(dict.fromkeys([*ids, *named]))
    stored = stored_code.stored_codes(connection, wanted, [stored_code.MATRIX])
    found = {one.row["name"]: one.code for one in stored}
    loose = {name: _cached_standard(name) for name in named.values()}
    for key in (key for key in bundled.lacking(connection, ids) if key not in named):
        loose[index.codes()[key].names[0]] = _cached_bundled(key)
    # A stored code that has another's name keeps it.
    taken = reads.ids_by_name(connection, list(loose))
    loose = {name: code for name, code in loose.items() if name not in taken}
    return found | {name: code for name, code in loose.items() if code not in found.values()}
