"""Check every stored number against the evidence that it rests on."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import Field

from catalog.base.errors import CatalogError, InputError
from catalog.base.options import OptionError, Options, Seconds
from catalog.base.phrasing import counted, named
from catalog.base.progress import report, say
from catalog.core.code import DERIVED, IMPORTED, Code
from catalog.core.elimination import rank
from catalog.families import family_named
from catalog.families.derived import Derivation
from catalog.formats.curves import check_curve
from catalog.measures import MEASURES
from catalog.measures.base import Rows, Subject
from catalog.measures.structure import TALLIES, Structure, structure
from catalog.runs.workers import Workers
from catalog.specifications.index import standards
from catalog.specifications.matrices import standard
from catalog.store import curves, estimated_points, reads, tables
from catalog.store.connection import reading
from catalog.store.estimated_points import ESTIMATED_POINTS
from catalog.store.stored_code import CODES_PER_READ, StoredCode, all_tables, kinds, stored_codes
from catalog.store.stored_code import code as stored_code_of
from catalog.store.tables import NAMES
from catalog.store.writes import bound_summary
from catalog.theory.bounds import Bound, tightest

# The codes that a code was derived from, by their ids.
Sources = Mapping[str, Code]

REPLAY_SECONDS = 1.0
# Thresholds are rounded, which another machine may do the other way.
TOLERANCES = {"bec_threshold": 2e-6, "awgn_threshold": 2e-3}
# A rate-matched code's BEC threshold has four places, not six.
RATE_MATCHED_TOLERANCES = TOLERANCES | {"bec_threshold": 2e-4}
# What damaged rows can make a record raise.
DAMAGE_ERRORS = (CatalogError, ValueError, TypeError, LookupError, ArithmeticError, AttributeError)


class VerifyOptions(Options):
    """The options of `verify`."""

    deep: bool = Field(
        False,
        description="Also run the start of every simulation, proof and floor estimate again, and "
        "compare it with what is stored.",
    )
    seconds: Seconds | None = Field(
        None,
        description="The most time for each of the runs of --deep, in seconds. The default is "
        f"{REPLAY_SECONDS:g}.",
    )

    def replay_seconds(self) -> float:
        """Return the time for each replay, which is 0 unless `deep` is set."""
        if self.seconds and not self.deep:
            raise OptionError("seconds", f"it applies only with {named('deep', True)}")
        return (self.seconds or REPLAY_SECONDS) * self.deep


def _same(stored: Any, expected: Any, tolerance: float = 0) -> bool:
    """Return whether two cells agree, allowing for rounding and for the spelling of JSON."""
    if isinstance(stored, float) and isinstance(expected, float):
        return math.isclose(stored, expected, rel_tol=1e-9, abs_tol=tolerance)
    if isinstance(stored, str) and isinstance(expected, str) and expected.startswith("{"):
        return json.loads(stored) == json.loads(expected)
    return stored == expected


def _row_faults(stored: Rows, expected: Rows) -> Iterator[str]:
    """Yield the first difference in each table between the stored and the expected rows."""

    def order(row: Sequence[Any]) -> list[tuple[bool, Any]]:
        return [(cell is None, cell) for cell in row]

    for table, rows in expected.items():
        pairs = zip(sorted(stored[table], key=order), sorted(rows, key=order), strict=True)
        if len(stored[table]) != len(rows):
            held = counted(len(stored[table]), "row")
            yield f"{table.label}: {held} where the evidence gives {len(rows)}"
        elif wrong := next((two for two in pairs if not all(map(_same, *two))), None):
            cells = zip(table.columns.split(), *wrong, strict=True)
            column, found, right = next(cell for cell in cells if not _same(*cell[1:]))
            yield f"{table.label}: {column} is {right}, not the stored {found}"


def _column_faults(row: reads.Row, expected: Mapping[str, Any]) -> Iterator[str]:
    """Yield the differences between a row of `_store.code` and the expected columns."""
    tolerances = RATE_MATCHED_TOLERANCES if row["punctured"] or row["repeated"] else TOLERANCES
    for column, value in expected.items():
        if not _same(row[column], value, tolerances.get(column, 0)):
            yield f"the {column} is {value}, not the stored {row[column]}"


def _origins(stored_code: StoredCode) -> list[tuple[str, str]]:
    """Return each family that the code is stored with, and the JSON text of its parameters."""
    own = (stored_code.row["family"], stored_code.row["parameters"])
    return sorted({own, *(cells[1:3] for cells in stored_code.rows[NAMES])})


def _derivation_faults(code: Code, record: dict[str, Any], sources: Sources) -> Iterator[str]:
    """Yield a fault unless a derived code follows from its source, if that is at hand."""
    name, columns = record.pop("source"), record.pop("columns")
    options = Derivation.parse(record)
    if source := standard(name) if name in standards() else sources.get(name):
        again = options.apply(source)
        if again != code:
            yield f"deriving it again from {name} gives a different matrix"
        elif again.parameters["columns"] != columns:
            yield f"its recorded columns are not those that it takes of {name}"


def _origin_faults(stored_code: StoredCode, sources: Sources) -> Iterator[str]:
    """Yield a fault if the code lacks its own name, or its parameters do not rebuild it."""
    row, names = stored_code.row, stored_code.rows[NAMES]
    if row["name"] not in [name for name, *_ in names]:
        yield "its name is not among its names"
    for family, parameters in _origins(stored_code):
        if family == IMPORTED:
            continue
        try:
            if family == DERIVED:
                yield from _derivation_faults(stored_code.code, json.loads(parameters), sources)
            elif family_named(family).parse(json.loads(parameters)).build() != stored_code.code:
                yield f"its {family} parameters rebuild a different matrix"
        except CatalogError as error:
            yield f"its {family} parameters do not rebuild: {error}"


def _bound_faults(
    stored_code: StoredCode, recomputed: Structure, proved: list[Bound]
) -> Iterator[str]:
    """Yield a fault for each stored bound that is wrong, repeated or unsupported.

    A construction's bounds may outlive the name that brought them, so they are checked against the
    code's own rate, girth and degrees. None of them says more about the distance than the girth
    does.
    """
    code, stored = stored_code.code, stored_code.bounds
    methods = {(bound.quantity, bound.side, bound.method) for bound in stored}
    for one in set(proved) - set(stored):
        # An older catalog may lack a lower bound that today's release would draw.
        if one.side == "upper" or (one.quantity, one.side, one.method) in methods:
            yield f"its {one.side} bound on {one.quantity} by {one.method} is not {one.value:g}"
    if len(tightest(stored)) < len(stored):
        yield "a bound is stored twice"
    exact: dict[str, Iterable[float]] = {
        "rate": [code.k / code.n],
        "girth": [recomputed.girth or math.inf],
        "symbol_degree": recomputed.symbol_degrees,
        "check_degree": recomputed.check_degrees,
    }
    for bound in stored:
        sign, about = 1 if bound.side == "lower" else -1, (bound.quantity, bound.side)
        if bound.quantity in exact:
            holds = all(sign * bound.value <= sign * value for value in exact[bound.quantity])
        else:
            values = (one.value for one in proved if (one.quantity, one.side) == about)
            holds = any(sign * bound.value <= sign * value for value in values)
        if not holds:
            yield f"nothing supports {bound.value:g} as its {bound.side} bound on {bound.quantity}"
    best = bound_summary(stored, recomputed.girth is not None)
    for quantity in ("dmin", "stopping"):
        if (best[f"{quantity}_lower"] or 0) > (best[f"{quantity}_upper"] or math.inf):
            yield f"its bounds on {quantity} are out of order"
    yield from _column_faults(stored_code.row, best)


def _matrix_faults(row: reads.Row, code: Code) -> Iterator[str]:
    """Yield a fault if the matrix does not give the stored id, dimension or repeated bits."""
    if code.id != row["id"]:
        yield f"its matrix hashes to {code.id}, not to its id {row['id']}"
    elif (k := code.n - rank(code.rows, code.field)) != row["k"]:
        yield f"k is {k}, not the stored {row['k']}"
    else:
        yield from _column_faults(row, {"repeated": code.repeated})


def _faults(stored_code: StoredCode, sources: Sources, replay_seconds: float) -> Iterator[str]:
    code, row = stored_code.code, stored_code.row
    if faults := list(_matrix_faults(row, code)):
        yield from faults
        return
    recomputed, subject = structure(code), Subject(code)
    if len(stored_code.rows[TALLIES["cycle_counts"]]) < len(recomputed.cycle_counts):
        # Up to format 3, cycles were counted from every column, which gives up sooner.
        recomputed = structure(code, by_symmetry=False)
    faults += _origin_faults(stored_code, sources)
    faults += _row_faults(stored_code.rows, recomputed.rows())
    faults += _column_faults(row, recomputed.summary())
    proved = list(recomputed.bounds)
    for kind in kinds():
        subject.add(record := stored_code.record(kind))
        proved += record.bounds()
        faults += list(record.contradictions(code)) or [
            *_row_faults(stored_code.rows, record.rows(code)),
            *_column_faults(row, record.summary(code)),
            *record.faults(code),
        ]
    faults += _bound_faults(stored_code, recomputed, proved)
    yield from faults
    # The kernels trust their arguments, so only what has passed is replayed.
    for listing in MEASURES.values() if replay_seconds and not faults else ():
        yield from listing.load().replay(subject, replay_seconds)


def faults_of(stored_code: StoredCode, sources: Sources, replay_seconds: float = 0) -> list[str]:
    """Return all that is wrong with one code, each fault after the code's name."""
    try:
        faults = list(_faults(stored_code, sources, replay_seconds))
    except DAMAGE_ERRORS as error:
        faults = [str(error) if isinstance(error, CatalogError) else f"it is damaged ({error!r})"]
    return [f"{stored_code.row['name']}: {fault}" for fault in faults]


def _estimated_point_faults(path: Path, ids: list[str]) -> list[str]:
    """Return a fault for each code whose estimated points do not follow from its other rows."""
    with reading(path) as connection:
        expected = estimated_points.computed(connection, ids)
        stored = tables.load(connection, [ESTIMATED_POINTS], ids)
        names = {row["id"]: row["name"] for row in reads.codes(connection, ids)}
    return [
        f"{names[key]}: {fault}"
        for key in ids
        for fault in _row_faults(stored[key], {ESTIMATED_POINTS: expected.get(key, [])})
    ]


def ids_and_other_faults(path: Path, upgrade: bool = True) -> tuple[list[str], list[str]]:
    """Return the codes' ids, and the faults of quoted curves and of rows without a code."""
    with reading(path, upgrade=upgrade) as connection:
        ids, orphans = reads.all_ids(connection), tables.orphans(connection)
        quoted = curves.by_name(connection)
    faults = [
        f"the table {table} has rows of {key}, which is not a stored code" for table, key in orphans
    ]
    for name, rows in quoted.items():
        try:
            check_curve(rows)
        except InputError as error:
            faults.append(f"the curve {name}: {error}")
    return ids, faults


def read_in_full(path: Path, ids: list[str], upgrade: bool = True) -> Iterator[StoredCode]:
    """Yield the codes with all their tables, closing the catalog between batches."""
    for first in range(0, len(ids), CODES_PER_READ):
        with reading(path, upgrade=upgrade) as connection:
            batch = stored_codes(connection, ids[first : first + CODES_PER_READ], all_tables())
        yield from batch


def with_sources(
    path: Path, codes: Iterable[StoredCode], upgrade: bool = True
) -> Iterator[tuple[StoredCode, Sources]]:
    """Yield each code with the stored codes that it derives from, and say which are missing."""
    for one in codes:
        sources: dict[str, Code] = {}
        for parameters in (text for family, text in _origins(one) if family == DERIVED):
            # Damage is reported when the code that has it is checked.
            with suppress(*DAMAGE_ERRORS):
                if (name := json.loads(parameters)["source"]) in standards():
                    continue
                with reading(path, upgrade=upgrade) as connection:
                    if reads.stored_ids(connection, [name]):
                        sources[name] = stored_code_of(connection, name)
                    else:
                        say(
                            f"{one.row['name']} is not derived again, since its source {name} is "
                            "not in the catalog"
                        )
        yield one, sources


def check_codes(
    codes: Iterable[tuple[StoredCode, Sources]], count: int, workers: Workers, replay: float = 0
) -> list[str]:
    """Check `count` codes on the workers, and return all their faults."""
    faults: list[str] = []
    report("# verifying", 0, count or 1)
    with workers.in_order(partial(faults_of, *one, replay) for one in codes) as results:
        for done, found in enumerate(results):
            report("# verifying", done, count)
            faults += found
    return faults


def verify(path: Path, workers: Workers, options: VerifyOptions) -> tuple[int, list[str]]:
    """Check a catalog, and return the number of its codes and all its faults."""
    seconds = options.replay_seconds()
    ids, others = ids_and_other_faults(path)
    codes = with_sources(path, read_in_full(path, ids))
    faults = check_codes(codes, len(ids), workers, seconds) + others
    return len(ids), faults or _estimated_point_faults(path, ids)
