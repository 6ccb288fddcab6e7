"""The table of operating points below the counts.

They follow from a code's counts, floors and lightest word together, so no one record holds them.
They are computed again whenever anything of a code with floors is written.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

from catalog.measures import BY_SETTING, SETTING
from catalog.measures.base import Table
from catalog.measures.error_rate.operating_point import CurvePoint, operating_point
from catalog.measures.floor.doubts import doubts
from catalog.store import tables
from catalog.store.locks import Connection
from catalog.store.reads import Row, among, column, rows

ESTIMATED_POINTS = Table(
    "the estimated operating points",
    "estimated_point",
    f"{SETTING} target_fer point point_low point_high confirmed",
)
# Every curve gets its points for these FERs, beside the code's own targets.
POWERS_OF_TEN = [float(f"1e-{power}") for power in range(1, 13)]
FLOOR_COLUMNS = "point, fer, fer_low, fer_high, under_counts, under_codeword, confirmed, at_least"


def floor_point(floor: Row) -> CurvePoint:
    """Return a row of `error_floors` as a point of a curve."""
    fer, high, at_least = floor["fer"], floor["fer_high"], None
    if fer and not floor["confirmed"]:
        at_least = floor["at_least"]
        if floor["under_counts"] or floor["under_codeword"]:
            fer = high = at_least
    return CurvePoint(floor["point"], fer, floor["fer_low"], high, None, doubts(floor), at_least)


def computed(connection: Connection, ids: Sequence[str]) -> dict[str, list[tables.Cells]]:
    """Return the rows that the table should have, for those of the codes that have floors."""
    condition, values = among("code_id", ids)
    query = f"SELECT DISTINCT code_id FROM _store.floor WHERE {condition}"
    if not (ids := column(connection, query, values) if ids else []):
        return {}
    condition, values = among("code_id", ids)
    floors, counts = defaultdict(list), defaultdict(list)
    query = f"SELECT code_id, {BY_SETTING}, {FLOOR_COLUMNS} FROM error_floors WHERE {condition}"
    for floor in rows(connection, query, values):
        floors[tuple(floor[name] for name in ("code_id", *SETTING.split()))].append(floor)
    query = f"""SELECT code_id, {BY_SETTING}, point, fer, fer_low, fer_high
                FROM error_rates WHERE {condition}"""
    for cells in connection.execute(query, values).fetchall():
        counts[cells[:-4]].append(CurvePoint(*cells[-4:]))
    query = f"SELECT code_id, list(fer) FROM _store.target WHERE {condition} GROUP BY code_id"
    targets = dict(connection.execute(query, values).fetchall())
    found: dict[str, list[tables.Cells]] = {code_id: [] for code_id in ids}
    for key, own in floors.items():
        code_id, channel, *_ = key
        for fer in sorted({*POWERS_OF_TEN, *targets.get(code_id, ())}, reverse=True):
            # Damaged numbers give no point, and are left for `verify` to name.
            with suppress(ArithmeticError, TypeError, ValueError):
                point = operating_point(counts[key], list(map(floor_point, own)), fer, channel)
                if point and point.estimated:
                    found[code_id].append((*key[1:], fer, *point[:3], point.confirmed))
    return found


def update(connection: Connection, ids: Sequence[str]) -> None:
    """Bring the rows of these codes up to date."""
    tables.replace(connection, ESTIMATED_POINTS, computed(connection, ids))
