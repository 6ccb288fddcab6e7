"""Many codes on one footing: the Eb/N0 that each needs, and its floor, under one setting.

Here a setting leaves out the words sent, and whether floating point ran in 16 bits, since neither
moves a curve. Counts are still never pooled: of two such curves, the tighter one serves.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

from catalog.measures import SETTING
from catalog.measures.error_rate.crossing import Count, RequiredEbN0, crossing
from catalog.store.connection import Connection
from catalog.store.reads import Row, among, column, rows

TELLING = [name for name in SETTING.split() if name not in ("words", "arithmetic")]
Ids = Sequence[str] | None
# By id. A count here ends in its mean iterations.
Curves = dict[str, list[list[Count]]]


def plain(setting: Mapping[str, Any]) -> Row:
    """The columns of a setting, in the form that this module compares."""
    own = {name: setting[name] for name in TELLING}
    return own | {"words": "zero", "arithmetic": setting["arithmetic"] if own["step"] else None}


def _where(ids: Ids, setting: Mapping[str, Any] | None = None) -> tuple[str, list[Any]]:
    condition, values = ("true", []) if ids is None else among("code_id", ids)
    names = TELLING if setting else []
    conditions = [condition, *(f"{name} IS NOT DISTINCT FROM ?" for name in names)]
    return " AND ".join(conditions), [*values, *(setting[name] for name in names if setting)]


def settings(connection: Connection, ids: Ids = None) -> list[tuple[Row, int]]:
    """Those with an Eb/N0, each with the number of codes counted under it, the largest first."""
    condition, values = _where(ids)
    query = f"""SELECT count(DISTINCT code_id) AS codes, min(arithmetic) AS arithmetic,
                    {", ".join(TELLING)}
                FROM _store.error_count WHERE channel IN ('awgn', 'rayleigh') AND {condition}
                GROUP BY ALL ORDER BY codes DESC, {", ".join(TELLING)}"""
    return [(plain(row), row["codes"]) for row in rows(connection, query, values)]


def _by_curve(found: Iterable[Sequence[Any]]) -> dict[str, list[list[Any]]]:
    """From rows in order, which start with the id and what tells a code's curves apart."""
    by_code: dict[str, list[list[Any]]] = {}
    for (code_id, _), own in groupby(found, itemgetter(0, 1)):
        by_code.setdefault(code_id, []).append([row[2:] for row in own])
    return by_code


def curves(connection: Connection, setting: Mapping[str, Any], ids: Ids = None) -> Curves:
    condition, values = _where(ids, setting)
    query = f"""SELECT code_id, words || arithmetic, point, fer, fer_low, fer_high, mean_iterations
                FROM error_rates WHERE {condition} ORDER BY ALL"""
    return _by_curve(connection.execute(query, values).fetchall())


def tightest(own: Sequence[list[Count]], fer: float) -> list[Count]:
    """Of one code's curves; if none gets to this FER, the one that goes furthest."""

    def slack(curve: list[Count]) -> tuple[float, float]:
        found = crossing(curve, fer)
        return found.high - found.low if found else math.inf, min(one[3] for one in curve)

    return own[0] if len(own) == 1 else min(own, key=slack, default=[])


def needs(of_codes: Curves, fer: float) -> dict[str, RequiredEbN0]:
    found = ((key, crossing(tightest(own, fer), fer)) for key, own in of_codes.items())
    return {key: needed for key, needed in found if needed}


def floor_points(
    connection: Connection, setting: Mapping[str, Any], ids: Ids = None
) -> list[float]:
    """Those that most codes have a floor at come first."""
    condition, values = _where(ids, setting)
    query = f"""SELECT point FROM _store.floor WHERE {condition} AND fer > 0
                GROUP BY point ORDER BY count(DISTINCT code_id) DESC, point DESC"""
    return column(connection, query, values)


def floors(
    connection: Connection, setting: Mapping[str, Any], ids: Ids = None, point: float | None = None
) -> dict[str, list[Row]]:
    """By id, its rows of `error_floors`: at one point or at all, and one for each."""
    condition, values = _where(ids, setting)
    query = f"""SELECT code_id, point, fer, fer_low, fer_high, settled, waterfall_share,
                    under_counts, under_codeword
                FROM error_floors WHERE {condition} AND point = coalesce(?, point)
                QUALIFY row_number() OVER (
                    PARTITION BY code_id, point ORDER BY effective_samples DESC) = 1
                ORDER BY code_id, point"""
    found = rows(connection, query, [*values, point])
    return {key: list(own) for key, own in groupby(found, itemgetter("code_id"))}


def sized(
    connection: Connection, bits: tuple[float, float], rates: tuple[float, float]
) -> list[str]:
    """The ids within these ranges, those with the best threshold first."""
    query = """SELECT id FROM codes WHERE bits BETWEEN ? AND ? AND rate BETWEEN ? AND ?
               AND rate > 0 AND rate < 1 ORDER BY awgn_threshold NULLS LAST, name"""
    return column(connection, query, [*bits, *rates])
