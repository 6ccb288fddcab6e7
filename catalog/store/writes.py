"""Write codes, bounds, records and memos.

Each write can be repeated, in any order and by any process, and counts nothing twice.
"""

import json
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple
from typing import Any

from catalog.base.errors import StoreError
from catalog.base.phrasing import either
from catalog.core.code import IMPORTED, Code
from catalog.measures.base import Record, Table
from catalog.store import estimated_points, reads, tables
from catalog.store.connection import Connection
from catalog.store.packing import pack
from catalog.store.stored_code import Entry
from catalog.store.tables import BOUNDS, MATRIX, NAMES, Cells
from catalog.theory.bounds import Bound, tightest

ByCode = dict[str, list[Cells]]


class NameTakenError(StoreError):
    """The name belongs to another matrix or to a curve, and a name never moves."""


def name_taken(name: str, owner: str) -> NameTakenError:
    """Return the error for a name that has this owner, as `reads.name_owners` gives it."""
    is_curve = owner == reads.CURVE
    holder, kind = (
        ("a quoted curve", "curve") if is_curve else (f"a different matrix ({owner})", "code")
    )
    return NameTakenError(
        f"the name {name!r} already belongs to {holder}; choose another name, or first "
        f"{either('`catalog rename`', 'rename')} or remove that {kind}"
    )


class _ColourAssigner:
    """Gives each new code its chart colour.

    Codes of like length get compared, so those within an octave take the colours in turn.
    """

    def __init__(self, connection: Connection) -> None:
        query = "SELECT round(log2(bits))::INTEGER, list(colour) FROM codes GROUP BY 1"
        by_octave = connection.execute(query).fetchall()
        self._counts = Counter({octave: len(colours) for octave, colours in by_octave})
        self._taken = defaultdict(set, {octave: set(colours) for octave, colours in by_octave})

    def colour_for(self, entry: Entry) -> int:
        octave, colour = round(math.log2(entry.code.bits)), entry.colour
        if colour is None or colour in self._taken[octave]:
            colour = 3 * octave + self._counts[octave]
        self._counts[octave] += 1
        self._taken[octave].add(colour)
        return colour


def _code_row(entry: Entry, colour: int) -> dict[str, Any]:
    code = entry.code
    return {
        "id": code.id,
        "name": entry.name,
        "family": code.family,
        "parameters": json.dumps(code.parameters),
        "notes": entry.notes,
        "punctured": len(code.punctured),
        "repeated": code.repeated,
        "colour": colour,
        **{key: getattr(code, key) for key in ("q", "polynomial", "n", "m", "k", "edges")},
        "circulant": code.circulant,
        **entry.structure.summary(),
    }


def add_entries(connection: Connection, entries: Sequence[Entry]) -> None:
    """Store codes under their names. A matrix that is already stored only gains the name."""
    if not entries:
        return
    owners = reads.name_owners(connection, [entry.name for entry in entries])
    known = reads.stored_ids(connection, [entry.code.id for entry in entries])
    colours, codes, already_stored = _ColourAssigner(connection), [], []
    rows: dict[Table, ByCode] = defaultdict(lambda: defaultdict(list))
    bounds: dict[str, list[Bound]] = defaultdict(list)
    for entry in entries:
        code = entry.code
        if owners.get(entry.name, code.id) != code.id:
            raise name_taken(entry.name, owners[entry.name])
        if code.id in known:
            already_stored.append(entry)
        else:
            known.add(code.id)
            codes.append(_code_row(entry, colours.colour_for(entry)))
            rows[MATRIX][code.id] = [(pack(code),)]
            bounds[code.id] += entry.structure.bounds
            for table, cells in entry.structure.rows().items():
                rows[table][code.id] = cells
        bounds[code.id] += entry.bounds
        if entry.name not in owners:
            owners[entry.name] = code.id
            origin = (code.family, json.dumps(code.parameters))
            rows[NAMES][code.id].append((entry.name, *origin, entry.notes))
    if codes:
        tables.insert(connection, "code", codes[0], [tuple(row.values()) for row in codes])
    for table, by_code in rows.items():
        tables.append(connection, table, by_code)
    for entry in already_stored:
        _update_origin(connection, entry)
    add_bounds(connection, bounds)


def _update_origin(connection: Connection, entry: Entry) -> None:
    """Give a stored matrix the entry's notes, and its construction if it was only imported."""
    code = entry.code
    for table, key in (("code", "id"), ("name", "code_id")):
        if code.family != IMPORTED:
            connection.execute(
                f"""UPDATE _store.{table} SET family = ?, parameters = ?
                    WHERE {key} = ? AND family = ? AND ({key == "id"} OR name = ?)""",
                [code.family, json.dumps(code.parameters), code.id, IMPORTED, entry.name],
            )
        if entry.notes is not None:
            query = f"UPDATE _store.{table} SET notes = ? WHERE {key} = ? AND name = ?"
            connection.execute(query, [entry.notes, code.id, entry.name])


def bound_summary(bounds: Sequence[Bound], has_cycle: bool) -> dict[str, int | None]:
    """Return the columns of `_store.code` that hold the best bounds."""
    columns = {}
    for quantity in ("girth", "dmin", "stopping"):
        for side, best in (("lower", max), ("upper", min)):
            values = [
                int(one.value) for one in bounds if (one.quantity, one.side) == (quantity, side)
            ]
            name = f"{quantity}_{side}" + "_bound" * (quantity == "girth")
            columns[name] = best(values, default=None)
    return columns if has_cycle else columns | {"girth_lower_bound": None}


def add_bounds(connection: Connection, offered: Mapping[str, Iterable[Bound]]) -> None:
    """Add bounds, given by code id. The tightest value of each method stays."""
    changed = {}
    for code_id, rows in tables.load(connection, [BOUNDS], list(offered)).items():
        stored = [Bound(*cells) for cells in rows[BOUNDS]]
        if set(bounds := tightest([*stored, *offered[code_id]])) != set(stored):
            changed[code_id] = bounds
    if changed:
        tables.replace(connection, BOUNDS, {key: map(astuple, changed[key]) for key in changed})
        condition, values = reads.among("id", list(changed))
        query = f"SELECT id, girth IS NOT NULL FROM _store.code WHERE {condition}"
        cyclic = connection.execute(query, values).fetchall()
        tables.update_codes(
            connection, {key: bound_summary(changed[key], has) for key, has in cyclic}
        )


def add_records(connection: Connection, offered: Iterable[tuple[Code, Record]]) -> None:
    """Combine each record with the stored one of its code and type.

    `offered` has at most one record of each type for a code.
    """
    by_kind: dict[type[Record], dict[Code, Record]] = defaultdict(dict)
    for code, record in offered:
        for problem in record.contradictions(code):
            raise StoreError(f"a result for {code.id} was not stored: {problem}")
        by_kind[type(record)][code] = record
    changed_ids = set[str]()
    for kind, records in by_kind.items():
        stored = tables.load(connection, kind.tables, [code.id for code in records])
        changed: dict[Table, ByCode] = defaultdict(dict)
        summaries, bounds = {}, {}
        for code, record in records.items():
            before = kind.from_rows(code, stored[code.id])
            if (after := before.combined(record)) == before:
                continue
            for table, rows in after.rows(code).items():
                if rows != stored[code.id][table]:
                    changed[table][code.id] = rows
            summaries[code.id] = after.summary(code)
            if proved := after.bounds():
                bounds[code.id] = proved
        for table, by_code in changed.items():
            tables.replace(connection, table, by_code)
        tables.update_codes(connection, summaries)
        add_bounds(connection, bounds)
        changed_ids.update(summaries)
    estimated_points.update(connection, sorted(changed_ids))


def add_memos(connection: Connection, memos: Mapping[str, Mapping[str, Any]]) -> None:
    """Store memos, given by topic and then by key, in place of any with the same keys."""
    rows = [(topic, key, json.dumps(own[key])) for topic, own in memos.items() for key in own]
    if rows:
        condition, values = reads.among("topic || ' ' || key", [f"{a} {b}" for a, b, _ in rows])
        connection.execute(f"DELETE FROM _store.memo WHERE {condition}", values)
        tables.insert(connection, "memo", ("topic", "key", "value"), rows)
