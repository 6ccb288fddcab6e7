"""Prepare a code for the catalog: its name, rank, structure and bounds."""

from catalog.base.names import check_name, check_notes
from catalog.core.code import UNBUILT, Code
from catalog.families import family_named
from catalog.families.base import Construction
from catalog.measures.structure import structure
from catalog.store.stored_code import Entry


def entry_for(code: Code, name: str, notes: str | None = None, with_cycles: bool = True) -> Entry:
    """Check the name and notes, and compute the structure and bounds to store with the code."""
    name, notes = check_name(name), check_notes(notes)
    constructed = code.family not in UNBUILT
    bounds = family_named(code.family).parse(code.parameters).bounds(code) if constructed else []
    return Entry(name, code, structure(code, with_cycles), bounds, notes)


def construct(family: Construction, name: str, notes: str | None = None) -> Entry:
    """Build a family's code, and return it ready to be stored."""
    return entry_for(family.build(), name, notes)
