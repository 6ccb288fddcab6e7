"""Show a quasi-cyclic code's shifts as a grid."""

import streamlit as st

from catalog.core.code import Code
from catalog.formats import shift_matrix
from catalog.present.handover import base_of

from .text import show_html_table

MAX_SHOWN_CELLS = 6000


def show_base_matrix(code: Code) -> bool:
    """Show the code's base matrix, and return whether it has one."""
    if not (base := base_of(code)):
        return False
    whole, size = base.code, base.code.circulant or 1
    shape = f"{whole.m // size} × {whole.n // size} blocks of {size}"
    st.markdown(f"**Base matrix**, {shape}")
    if whole.m * whole.n > MAX_SHOWN_CELLS * size**2:
        st.caption("It is too large to show; the .qc file has it.")
        return True
    rows = shift_matrix.base_matrix(whole, "a base matrix")
    show_html_table([], (["&".join(map(str, cell)) for cell in row] for row in rows), "shifts")
    unsent = sorted({column // size for column in whole.punctured})
    punctured = f"These block columns are not sent: {', '.join(map(str, unsent))}." * bool(unsent)
    st.caption(
        "In a block with shift s, row r has its one in column r + s. Rows and columns count from "
        f"0. {punctured} {base.remark}"
    )
    return True
