"""Find the code that a user named: a stored one, or else a standard.

Only measuring stores a standard. NumPy loads only if one is named, so quick commands stay quick.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from catalog.base.errors import InputError, StoreError
from catalog.base.options import OptionError
from catalog.base.progress import say
from catalog.specifications.index import nearest
from catalog.specifications.nr import block_named
from catalog.store import curves, lookup, reads
from catalog.store.connection import Connection, reading, writing
from catalog.store.lookup import Match, UnstoredStandardError

if TYPE_CHECKING:
    from catalog.core.code import Code
    from catalog.formats.curves import CurveOptions


@dataclass(frozen=True)
class Named:
    """A code that a user named.

    `standard` holds the code itself if the name is a standard's, and no stored code's.
    """

    match: Match
    standard: "Code | None" = None


def standard_code(name: str) -> "Code":
    """Return a standard's own matrix, or the 5G code block nr-K-BITS."""
    from catalog.specifications.matrices import standard

    if not (sizes := block_named(name)):
        return standard(name)
    from catalog.families.standard import Nr

    try:
        return Nr.parse(sizes).build()
    except OptionError as error:
        raise InputError(f"{name} is not a 5G code block: {error.problem}") from None


def _standard(name: str) -> Named:
    code = standard_code(name)
    return Named(Match.named(name, code.id), code)


def in_catalog(connection: Connection, typed: "str | Code") -> Named:
    """Find one code through an open connection. A Code is looked up by its id."""
    if not isinstance(typed, str):
        return Named(lookup.by_id(connection, typed.id))
    try:
        return Named(lookup.resolve(connection, typed))
    except UnstoredStandardError:
        return _standard(typed)


def find(path: Path, typed: "Sequence[str | Code]", tell: bool = False) -> list[Named]:
    """Find the named codes. Standards need no catalog.

    With `tell`, a message says which code a prefix of an id matched.
    """
    others = [one for one in typed if not lookup.is_standard(one)] if not path.exists() else None
    if typed and others == []:
        return [_standard(str(name)) for name in typed]
    try:
        with reading(path) as connection:
            found = [in_catalog(connection, one) for one in typed]
    except StoreError as error:
        if others and (close := nearest(str(others[0]))):
            raise StoreError(f"{error}; or did you mean {' or '.join(close)}?") from None
        raise
    for one in found:
        if tell and one.match.by == "prefix":
            say(str(one.match))
    return found


def code_for(path: Path, named: Named) -> "Code":
    """Return a named code's matrix, from the catalog unless it is an unstored standard."""
    from catalog.store import stored_code

    if named.standard:
        return named.standard
    with reading(path) as connection:
        return stored_code.code(connection, named.match.id)


def describe(path: Path, named: Sequence[Named]) -> list[reads.Row]:
    """Describe each of the codes once. A standard that is not stored has only its structure."""
    ids, rows = [one.match.id for one in named], dict[str, reads.Row]()
    if path.exists():
        with reading(path) as connection:
            rows = {row["id"]: row for row in reads.describe(connection, ids)}
    if unstored := [one for one in named if one.standard and one.match.id not in rows]:
        from catalog.runs.entries import entry_for
        from catalog.store import scratch

        entries = [entry_for(code_for(path, one), one.match.name) for one in unstored]
        with scratch.holding(entries, []) as connection:
            rows |= {row["id"]: row for row in reads.describe(connection, ids)}
    for code_id in set(ids) - rows.keys():
        raise reads.not_stored(code_id)
    return [rows[code_id] for code_id in dict.fromkeys(ids)]


def store_standards(path: Path, named: Sequence[Named]) -> None:
    """Store those of the named codes that are standards, and not yet in the catalog."""
    from catalog.runs.entries import entry_for
    from catalog.store import writes

    if entries := [entry_for(one.standard, one.match.name) for one in named if one.standard]:
        with writing(path) as connection:
            writes.add_entries(connection, entries)


def with_curves(
    path: Path, typed: "Sequence[str | Code]", tell: bool = False
) -> tuple[list[Named], list[reads.Row]]:
    """Return for a chart the named codes, and the rows of these and of any named quoted curves."""
    quoted = curves.named(path, typed)
    named = find(path, [one for one in typed if one not in quoted], tell)
    rows = lookup.as_typed(describe(path, named), [one.match for one in named])
    taken = max((row["colour"] for row in rows), default=-1)
    for colour, name in enumerate(sorted(quoted), taken + 1):
        rows.append(
            reads.blank_description(name, colour) | {"name": name, "quoted_curves": quoted[name]}
        )
    return named, rows


def add_curve(
    path: Path, name: str, code: "str | Code | None", file: Path, options: "CurveOptions"
) -> list[reads.Row]:
    """Read and store a quoted curve, attached to `code` if one is given. Return its rows."""
    from catalog.formats.curves import read_curve

    named = [] if code is None else find(path, [code], tell=True)
    rows = read_curve(file, options, code_for(path, *named).rate if named else None)
    store_standards(path, named)
    with writing(path) as connection:
        curves.add(connection, name, named[0].match.id if named else None, rows)
    return rows
