"""Build input fields from an options model."""

from typing import Any

import streamlit as st

from catalog.base.options import Options, kinds_of

FIELDS_PER_ROW = 4
# Asked for first; the rest are folded away.
MAIN_FIELDS = ("n", "rate", "m", "degrees", "lifting", "p", "rows", "columns", "q", "seed")


def fields(model: type[Options], names: list[str]) -> dict[str, Any]:
    """Show a field for each of the named options, and return the values that were filled in."""
    values: dict[str, Any] = {}
    for place, name in enumerate(names):
        if place % FIELDS_PER_ROW == 0:
            columns = st.columns(FIELDS_PER_ROW, vertical_alignment="bottom")
        field, column = model.model_fields[name], columns[place % FIELDS_PER_ROW]
        default = None if field.is_required() else field.default
        shared: dict[str, Any] = {"key": f"{model.__name__} {name}", "help": field.description}
        label, kinds = name.replace("_", "-"), kinds_of(field)
        if kinds == [bool]:
            values[name] = column.checkbox(label, **shared)
        elif all(isinstance(kind, str) for kind in kinds):
            values[name] = column.selectbox(
                label, kinds, kinds.index(default) if default else None, **shared
            )
        else:
            values[name] = column.text_input(
                label, placeholder=None if default is None else str(default), **shared
            )
    return {name: value for name, value in values.items() if value}


def family_fields(model: type[Options]) -> dict[str, Any]:
    """Show a family's options, with the less usual ones folded away, and return the values."""
    known = model.model_fields
    main = [name for name in MAIN_FIELDS if name in known]
    main += [name for name in known if known[name].is_required() and name not in main]
    values = fields(model, main)
    with st.expander("More options"):
        return values | fields(model, [name for name in known if name not in main])
