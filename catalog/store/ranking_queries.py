"""Reads that put many codes under one comparable setting (see `link.request`).

Counts are never pooled across the settings that it leaves open: one curve stands for each code. Nor
are they pooled with those of the bundled catalog, which is read too for the ids in `bundled`.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from catalog.link.channels import GAUSSIAN
from catalog.link.decoder_options import BEST
from catalog.link.request import COLUMNS, comparable, link_of, with_correction
from catalog.measures.error_rate.curve import Curve, best_of
from catalog.measures.error_rate.operating_point import CurvePoint
from catalog.store import reads
from catalog.store.bundle.reading import holding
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


def _sources(
    connection: Connection, ids: Ids, bundled: Sequence[str]
) -> Iterator[tuple[Connection, Ids]]:
    yield connection, ids
    if bundled:
        with holding(bundled) as other:
            yield other, bundled


def settings(
    connection: Connection, ids: Ids = None, bundled: Sequence[str] = ()
) -> list[tuple[Row, int]]:
    """Return each setting that has counts, with its number of codes.

    Settings that differ only in their factor or offset are also given as one, with BEST.
    """
    names = [name for name in _COMPARED if name not in ("factor", "llr_offset")]
    names += ["factor", "llr_offset", "arithmetic"]
    codes = defaultdict[tuple[Any, ...], set[str]](set)
    for source, own_ids in _sources(connection, ids, bundled):
        condition, values = _where(own_ids)
        query = f"""SELECT {", ".join(names[:-1])}, min(arithmetic) FILTER (step IS NOT NULL),
                        list(DISTINCT code_id)
                    FROM _store.error_count WHERE {condition} GROUP BY ALL"""
        for *cells, own in source.execute(query, values).fetchall():
            codes[tuple(cells)].update(own)
    alike = defaultdict[tuple[Any, ...], list[set[str]]](list)
    for key, own in codes.items():
        alike[*key[:-3], None, None, key[-1]].append(own)
    found: list[tuple[tuple[Any, ...], str | None, int]]
    found = [(key, None, len(own)) for key, own in codes.items()]
    found += [(key, BEST, len(set().union(*own))) for key, own in alike.items() if len(own) > 1]
    found.sort(key=lambda one: (-one[2], [(cell is None, cell) for cell in one[0]]))
    return [
        (with_correction(comparable(dict(zip(names, key, strict=True), words="zero")), best), count)
        for key, best, count in found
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
    connection: Connection,
    setting: Row,
    target_fer: float,
    ids: Ids = None,
    bundled: Sequence[str] = (),
    axis: str | None = None,
) -> dict[str, Curve]:
    """Return the curve that stands for each code, by id. Every command's Eb/N0 comes from here.

    An id that was asked for and has no results gets an empty curve. Points in dB are on the `axis`.
    """
    link, found = link_of(setting), defaultdict[str, list[Curve]](list)
    axis = axis if setting["channel"] in GAUSSIAN else None
    for source, own_ids in _sources(connection, ids, bundled):
        by_id = curves(source, setting, target_fer, own_ids)
        for code in reads.codes(source, list(by_id)) if axis == "esn0" else ():
            by_id[code["id"]] = [one.on_esn0(code["rate"]) for one in by_id[code["id"]]]
        for key, own in by_id.items():
            found[key] += [replace(one, is_bundled=source is not connection) for one in own]
    first = link.setting_of(link.algorithm()).correction
    nothing = Curve(with_correction(setting, first), target_fer, axis=axis or "ebn0")
    empty = dict.fromkeys(ids or (), nothing)
    return empty | {key: own[0] if len(own) == 1 else best_of(own) for key, own in found.items()}


def floor_points(
    connection: Connection,
    setting: Row,
    ids: Ids = None,
    bundled: Sequence[str] = (),
    axis: str | None = None,
) -> list[float]:
    """Return the points that have floor estimates, first those that most of the codes have."""
    found = set[tuple[float, str]]()
    is_esn0 = axis == "esn0" and setting["channel"] in GAUSSIAN
    points = "esn0, code_id FROM error_floors" if is_esn0 else "point, code_id FROM _store.floor"
    for source, own_ids in _sources(connection, ids, bundled):
        condition, values = _where(own_ids, setting, of_counts=False)
        query = f"SELECT DISTINCT {points} WHERE {condition} AND fer > 0"
        found.update(source.execute(query, values).fetchall())
    have = Counter(point for point, _ in found)
    return sorted(have, key=lambda point: (have[point], point), reverse=True)


def sized(
    connection: Connection, bits: tuple[float, float], rates: tuple[float, float]
) -> list[str]:
    """Return the stored ids within these ranges, those with the best threshold first."""
    query = """SELECT id FROM codes WHERE bits BETWEEN ? AND ? AND rate BETWEEN ? AND ?
               AND rate > 0 AND rate < 1 ORDER BY awgn_threshold NULLS LAST, name"""
    return column(connection, query, [*bits, *rates])


def measured_sizes(connection: Connection, target_fer: float) -> dict[str, tuple[int, float]]:
    """Return by id the bits and rate of the codes that have reached a FER with some setting."""
    query = """SELECT id, bits, rate FROM codes WHERE rate > 0 AND rate < 1 AND id IN (
                   SELECT code_id FROM _store.operating_point WHERE target_fer <= $1
                   UNION SELECT code_id FROM _store.estimated_point
                   WHERE target_fer <= $1 AND confirmed)"""
    found = connection.execute(query, [target_fer]).fetchall()
    return {key: (bits, rate) for key, bits, rate in found}
