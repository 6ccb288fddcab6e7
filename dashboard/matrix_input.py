"""Read an uploaded or pasted matrix, and show what was understood before anything is stored."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import streamlit as st

from catalog import formats
from catalog.core.code import Code
from catalog.families.shifts import Lift
from catalog.formats import Reading, ReadOptions, shift_matrix
from catalog.present.charts import structure

from . import source
from .base_matrix import show_base_matrix
from .forms import fields
from .text import literal
from .widgets import show_figure

EXAMPLE = "0  0  0  0 -1  0\n0  1  3 -1  7 12\n..."


def _option_fields() -> dict[str, Any]:
    lifting = st.text_input("Circulant size, if the matrix does not state it", width=320)
    with st.expander("Options for formats that need them"):
        values = fields(ReadOptions, [one for one in ReadOptions.model_fields if one != "lifting"])
    return values | ({"lifting": lifting} if lifting.strip() else {})


def _read_and_show(key: object, read: Callable[[], Reading]) -> Reading:
    """Show what a matrix was understood as, reading it only if `key` has changed.

    Every change on the page runs this again, and a file may take long to read.
    """
    if st.session_state.get("read key") != key:
        st.session_state["read"], st.session_state["read key"] = read(), key
    reading: Reading = st.session_state["read"]
    code = reading.code
    size = f"{code.bits:,} bits at rate {code.rate:.4g}"
    st.info(f"Understood as {literal(reading.summary())}: {size}. Nothing is stored yet.")
    if not show_base_matrix(code):
        with st.columns(2)[0]:
            show_figure(structure.matrix_picture({"colour": 0}, code), height=200)
    return reading


def _rebuildable(code: Code) -> Code:
    """Return a quasi-cyclic code as a member of the family `lift`, if that gives the same code.

    No file stands behind pasted shifts, so they become the parameters that rebuild it.
    """
    if not shift_matrix.can_hold(code) or not (size := code.circulant):
        return code
    rows = shift_matrix.base_matrix(code, "a lift")
    shifts = [["&".join(map(str, cell)) or "-1" for cell in row] for row in rows]
    unsent = sorted({column // size for column in code.punctured}) or None
    lift = Lift.parse({"shifts": shifts, "lifting": size, "punctured_base": unsent}).build()
    return lift if lift == code else code


def uploaded() -> tuple[Reading, str] | None:
    """Show the form for a file, and return its matrix and a name for it once there is one."""
    file, values = st.file_uploader("A parity-check matrix in any known format"), _option_fields()
    if file is None:
        return None
    options = ReadOptions.parse(values)
    reading = _read_and_show(
        (file.file_id, options), lambda: formats.parse(file.getvalue(), file.name, options)
    )
    return reading, formats.default_name(Path(file.name))


def pasted() -> tuple[Reading, str] | None:
    """Show the form for pasted text, and return its matrix and a name for it once there is one."""
    text = st.text_area(
        "A base matrix of shifts, or H, from a paper, a spreadsheet or source code",
        placeholder=EXAMPLE,
        height=170,
    )
    values = _option_fields()
    # Leaving a field sends it, so the button need only be somewhere to click.
    st.button("Read it")
    if not text.strip():
        return None
    options = ReadOptions.parse(values)

    def read() -> Reading:
        found = formats.parse(text.encode(), "pasted text", options)
        return replace(found, code=_rebuildable(found.code))

    return _read_and_show((text, options), read), source.free_name("pasted")
