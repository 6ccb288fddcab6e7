"""The codes that a choice is among: stored ones near the size, and the nearest standards."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

from catalog.core.code import Code
from catalog.link.channels import BITS_PER_SYMBOL
from catalog.ranking.request import ChoiceRequest
from catalog.runs.naming import standard_code
from catalog.specifications import nr
from catalog.specifications.index import standards
from catalog.store import ranking_queries, reads, stored_code
from catalog.store.connection import Connection

# The share of the shortlist that is kept for codes without counts yet.
UNTRIED_SHARE = 0.25


def _nearest_of_each_table(request: ChoiceRequest) -> Iterator[str]:
    """Yield one length of each table, since WiMAX has 19. 5G's whole graphs are never sent."""
    (shortest, longest), (lowest, highest), seen = request.bit_range, request.rate_range, set()
    sized = [(one, one.as_row()) for one in standards().values() if one.name[:3] != "nr-"]
    for one, row in sorted(sized, key=lambda pair: abs(math.log(pair[1]["bits"] / request.bits))):
        kind = id(one.table), round(row["rate"], 3)
        if shortest <= row["bits"] <= longest and lowest <= row["rate"] <= highest:
            if kind not in seen:
                yield one.name
            seen.add(kind)


def standard_names(request: ChoiceRequest) -> list[str]:
    """Return the nearest standards, with the 5G code block of this size, in whole symbols."""
    width = BITS_PER_SYMBOL[request.link().modulation]
    bits = -(-request.bits // width) * width
    k = round(bits * request.rate)
    block = nr.block_name(k, bits, width if width in (4, 6, 8) else 1)
    return [*_nearest_of_each_table(request), *[block] * (k <= nr.most_bits(1))]


_cached_standard = lru_cache(64)(standard_code)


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


def listed_codes(connection: Connection, ids: list[str], names: list[str]) -> dict[str, Code]:
    """Return these stored codes and these standards by name, each matrix once."""
    named = {_cached_standard(name).id: name for name in names}
    taken, wanted = reads.ids_by_name(connection, names), list(dict.fromkeys([*ids, *named]))
    stored = stored_code.stored_codes(connection, wanted, [stored_code.MATRIX])
    found = {one.row["name"]: one.code for one in stored}
    # A stored code that has a standard's name keeps it.
    loose = {name: _cached_standard(name) for name in named.values() if name not in taken}
    return found | {name: code for name, code in loose.items() if code not in found.values()}
