"""Reads that put many codes under one comparable setting (see `link.request`).

Counts are never pooled across the settings that it leaves open: one curve stands for each code.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from catalog.link.options import BEST
from catalog.link.request import COLUMNS, comparable, link_of, with_correction
from catalog.measures.error_rate.curve import Curve, best_of
from catalog.measures.error_rate.operating_point import CurvePoint
from catalog.store.connection import Connection
from catalog.store.estimated_points import FLOOR_COLUMNS, floor_point
from catalog.store.reads import Row, among, column, has_floors, rows

Ids = Sequence[str] | None
_COMPARED = [name for name in COLUMNS.values() if name not in ("words", "arithmetic")]
_CORRECTION = "coalesce(factor, llr_offset)"


def _where(ids: Ids, setting: Row | None = None, of_counts: bool = True) -> tuple[str, list[Any]]:
    """Return a condition with its parameters. Floors are only ever of the all-zero word."""
    condition, values = ("true", []) if ids is None else among("code_id", ids)
    wanted = {name: setting[name] for name in _COMPARED if setting[name] != BEST} if setting else {}
    if setting and setting["arithmetic"]:
        wanted["arithmetic"] = setting["arithmetic"]
    if setting and setting["words"] != "zero" and of_counts:
        wanted["words"] = setting["words"]
    conditions = [condition, *(f"{name} IS NOT DISTINCT FROM ?" for name in wanted)]
    return " AND ".join(conditions), [*values, *wanted.values()]


def settings(connection: Connection, ids: Ids = None) -> list[tuple[Row, int]]:
    """Return each setting that has counts, with its number of codes.

    Settings that differ only in their factor or offset are also given as one, with BEST.
    """
    condition, values = _where(ids)
    shared = ", ".join(name for name in _COMPARED if name not in ("factor", "llr_offset"))
    query = f"""SELECT count(DISTINCT code_id) AS codes, grouping(factor) AS is_best, {shared},
                    factor, llr_offset, min(arithmetic) AS arithmetic, 'zero' AS words
                FROM _store.error_count WHERE {condition}
                GROUP BY GROUPING SETS (({shared}, factor, llr_offset), ({shared}))
                HAVING is_best = 0 OR count(DISTINCT {_CORRECTION}) > 1
                ORDER BY codes DESC, {shared}, factor, llr_offset"""
    return [
        (with_correction(comparable(row), BEST if row["is_best"] else None), row["codes"])
        for row in rows(connection, query, values)
    ]


def curves(
    connection: Connection, setting: Row, target_fer: float, ids: Ids = None
) -> dict[str, list[Curve]]:
    """Return each code's curves under a setting, by id."""
    condition, values = _where(ids, setting, of_counts=False)
    query = f"""SELECT code_id, {_CORRECTION} AS correction, {FLOOR_COLUMNS}
                FROM error_floors WHERE {condition}
                QUALIFY row_number() OVER (PARTITION BY code_id, correction, point
                    ORDER BY confirmed DESC, fer_low DESC) = 1
                ORDER BY point"""
    floors: dict[tuple[str, float | None], list[CurvePoint]] = defaultdict(list)
    for row in rows(connection, query, values) if has_floors(connection, ids) else ():
        floors[row["code_id"], row["correction"]].append(floor_point(row))

    condition, values = _where(ids, setting)
    query = f"""SELECT code_id, {_CORRECTION}, words || arithmetic,
                    point, fer, fer_low, fer_high, mean_iterations
                FROM error_rates WHERE {condition} ORDER BY ALL"""
    counts: dict[tuple[str, float | None, str], list[CurvePoint]] = defaultdict(list)
    for cells in connection.execute(query, values).fetchall():
        counts[cells[:3]].append(CurvePoint(*cells[3:]))
    uncounted = floors.keys() - {key[:2] for key in counts}
    counts |= {(*key, ""): [] for key in sorted(uncounted)}

    found: dict[str, list[Curve]] = defaultdict(list)
    for (code_id, correction, _), own in counts.items():
        own_setting = with_correction(setting, correction)
        found[code_id].append(Curve(own_setting, target_fer, own, floors[code_id, correction]))
    return dict(found)


def best_curves(
    connection: Connection, setting: Row, target_fer: float, ids: Ids = None
) -> dict[str, Curve]:
    """Return the curve that stands for each code, by id. Every command's Eb/N0 comes from here.

    An id that was asked for and has no results gets an empty curve.
    """
    link, found = link_of(setting), curves(connection, setting, target_fer, ids)
    first = link.setting_of(link.algorithm()).correction
    empty = dict.fromkeys(ids or (), Curve(with_correction(setting, first), target_fer))
    return empty | {key: own[0] if len(own) == 1 else best_of(own) for key, own in found.items()}


def floor_points(connection: Connection, setting: Row, ids: Ids = None) -> list[float]:
    """Return the points that have floor estimates, first those that most of the codes have."""
    condition, values = _where(ids, setting, of_counts=False)
    query = f"""SELECT point FROM _store.floor WHERE {condition} AND fer > 0
                GROUP BY point ORDER BY count(DISTINCT code_id) DESC, point DESC"""
    return column(connection, query, values)


def sized(
    connection: Connection, bits: tuple[float, float], rates: tuple[float, float]
) -> list[str]:
    """Return the ids within these ranges, those with the best threshold first."""
    query = """SELECT id FROM codes WHERE bits BETWEEN ? AND ? AND rate BETWEEN ? AND ?
               AND rate > 0 AND rate < 1 ORDER BY awgn_threshold NULLS LAST, name"""
    return column(connection, query, [*bits, *rates])
