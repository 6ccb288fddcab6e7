"""Checks of a code's name and notes."""

import unicodedata

from catalog.base.options import OptionError

MAX_NAME = 200


def check_name(name: object, option: str = "name") -> str:
    if not isinstance(name, str) or not name.strip() or len(name) > MAX_NAME:
        raise OptionError(option, f"a name is text of 1 to {MAX_NAME} characters")
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in name):
        raise OptionError(option, f"{name!r} holds a control character or an undecodable byte")
    return name


def check_notes(notes: object) -> str | None:
    """Return the notes as valid Unicode, or None if they are empty."""
    if notes is not None and not isinstance(notes, str):
        raise OptionError("notes", "notes are text")
    return notes.encode(errors="replace").decode() if notes else None
