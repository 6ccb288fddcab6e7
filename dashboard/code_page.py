"""The Code page, which shows all that is known of one code."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from catalog import formats
from catalog.base.limits import MAX_DENSE_CELLS
from catalog.core.code import Code
from catalog.formats import sd_fec, shift_matrix
from catalog.measures import MEASURES
from catalog.present import wording
from catalog.present.charts import codewords, erasures, structure, subgraphs, transfer
from catalog.present.wording import Row

from . import address, failure_panel, source
from .base_matrix import show_base_matrix
from .codec_panel import show_codec
from .error_rate_panel import error_rate_panel
from .text import link_button, literal, show_caption
from .widgets import download, missing, section, show_figure, show_table


def _bounded_value(lower: int | None, upper: int | None) -> tuple[str, str]:
    """Return the text for a value that is known by its bounds, and how far it is proved."""
    if upper is None:
        return (
            (f"≥ {lower}", "proved; no upper bound found")
            if lower
            else (wording.MISSING, "not searched")
        )
    if lower == upper:
        return str(upper), "proved"
    lower = 1 if lower is None else lower
    return f"{lower} to {upper}", f"{lower} proved, {upper} found"


def _show_headlines(row: Row) -> None:
    """Show the code's main numbers in a row, each with a note on its evidence."""
    error = row["inefficiency_stderr"]
    image = " (binary image)" * (row["q"] > 2)
    distances = {f"Distance{image}": "dmin"}
    if matched := wording.is_rate_matched(row):
        whole = wording.in_matrix(row).capitalize()
        distances = {f"Distance as sent{image}": "sent_dmin", whole: "dmin"}
    numbers = {
        "Length, dimension": (
            f"({row['n']}, {row['k']})",
            f"over GF({row['q']})",
        ),
        "Bits sent": (
            f"{row['bits']:,}",
            f"{row['punctured']:,} punctured, {row['repeated']:,} repeated" * matched
            or "all, once each",
        ),
        "Rate": (f"{row['rate']:.4f}", f"exact; design rate {row['design_rate']:.4f}"),
        "Girth": (
            wording.girth(row),
            "exact" + (f"; mean local girth {row['mean_local_girth']:.2f}" if row["girth"] else ""),
        ),
        **{
            label: _bounded_value(row[f"{column}_lower"], row[f"{column}_upper"])
            if row["k"]
            else ("none", "k is 0")
            for label, column in distances.items()
        },
        "Smallest stopping set": _bounded_value(row["stopping_lower"], row["stopping_upper"]),
        "Longest burst": (wording.number(row["longest_burst"], 0), "of lost symbols; exact"),
        "Inefficiency": (
            wording.number(row["inefficiency"]),
            "not measured" if error is None else f"estimated, ± {error:.4f}",
        ),
    }
    plain: dict[str, Any] = {"delta_color": "off", "delta_arrow": "off", "width": "content"}
    with st.container(horizontal=True, gap="medium"):
        for label, (value, evidence) in numbers.items():
            st.metric(label, value, evidence, **plain)


def _bounds_table(row: Row) -> pd.DataFrame:
    """Return a table of the stored bounds, each beside the code's own value."""

    def degree_range(side: str) -> str:
        degrees = [line["degree"] for line in row["degrees"] if line["side"] == side]
        return f"{min(degrees)} to {max(degrees)}"

    actual = {
        "girth": wording.girth(row),
        "dmin": wording.whole_distance(row),
        "stopping": wording.bracket(row["stopping_lower"], row["stopping_upper"]),
        "rate": f"{row['rate']:.4g}",
        "symbol_degree": degree_range("symbol"),
        "check_degree": degree_range("check"),
    }
    rows = [
        [
            wording.bound_quantity(line, row),
            f"{'≥' if line['side'] == 'lower' else '≤'} {line['value']:g}",
            wording.bound_method(line),
            actual[line["quantity"]],
        ]
        for line in row["bounds"]
    ]
    return pd.DataFrame(rows, columns=["Quantity", "Bound", "Method", "This code"])


def _show_downloads(row: Row, code: Code) -> None:
    names = ["alist", "mtx", "npz", "mat"]
    if shift_matrix.can_hold(code):
        names += ["qc", "tex"] + ["m", "c"] * (not shift_matrix.has_sums(code))
    names += ["yaml"] * (not sd_fec.misfit(code))
    names += ["csv"] * (code.m * code.n <= MAX_DENSE_CELLS)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Download H as", width="content")
        for name in names:
            download(
                f".{name}",
                f"{wording.file_stem(row['name'])}.{name}",
                partial(formats.WRITERS[name], code),
                name,
            )
    for loss in (loss for name in names for loss in formats.losses(code, name)):
        st.caption(loss)


def _show_picker(name: str) -> None:
    names = source.labels() | {name: name}
    st.session_state["shown code"] = name
    st.selectbox(
        "Another code",
        names,
        format_func=names.__getitem__,
        key="shown code",
        on_change=lambda: st.query_params.from_dict({"code": st.session_state["shown code"]}),
        label_visibility="collapsed",
        width=420,
    )


def show() -> None:
    (row,) = source.described([st.query_params.get("code") or next(iter(source.labels()))])
    code, one = source.matrix(row), [row]
    _show_picker(row["name"])
    facts = [f"Family {literal(row['family'])}", f"id {literal(row['id'])}"]
    facts += [f"circulant size {row['circulant']}"] * bool(row["circulant"])
    facts += [
        f"also named {literal(name['name'])}"
        for name in row["names"]
        if name["name"] != row["name"]
    ]
    st.caption(", ".join([*facts, *map(literal, row["citations"])]))
    if outer_code := wording.outer_code(row):
        show_caption(f"Outer code: {outer_code}.")
    if row["notes"]:
        st.text(row["notes"])
    _show_headlines(row)

    section("Error rates")
    failure_panel.show(one, error_rate_panel(one))

    section("Matrix")
    show_base_matrix(code)
    _show_downloads(row, code)
    if command := wording.rebuild_command(row):
        st.code(command, language=None, wrap_lines=True)
    show_codec(row, code)
    if source.may_add():
        derive = address.of_page("Add", source="Derive", parent=row["name"])
        link_button("Shorten or puncture it", derive)

    section("Distance and erasures")
    left, middle, right = st.columns(3, gap="medium")
    with left:
        show_figure(
            codewords.weight_profiles(one),
            missing("distance", one) if row["k"] else "The code has no non-zero codeword.",
        )
    with middle:
        if words := source.lightest_words(row["id"]):
            show_figure(
                subgraphs.codeword_graph(row, code, words[0]["support"]),
                "The lightest codeword found is too large to draw.",
            )
    with right:
        show_figure(erasures.failure_curves(one), missing("inefficiency", one))

    section("Graph")
    left, right = st.columns([2, 1], gap="medium")
    with left:
        show_figure(structure.matrix_picture(row, code), height=380)
    with right:
        show_figure(structure.degrees(row), height=380)
    figures = (
        structure.local_girths(one),
        structure.left_hand_girths(one),
        structure.cycle_counts(one),
    )
    for column, figure in zip(st.columns(3, gap="medium"), figures, strict=True):
        with column:
            show_figure(
                figure,
                "The graph is too dense to count its cycles."
                if row["girth"]
                else "The graph has no cycle.",
                280,
            )
    if row["awgn_threshold"] is not None:
        with st.columns(2, gap="medium")[0]:
            show_figure(transfer.exit_chart(row, code), height=380)
    for listing in MEASURES.values():
        for label, text in listing.facts(row).items():
            st.caption(f"{label[0].upper()}{label[1:]}: {literal(text)}")

    section("Bounds")
    show_table(_bounds_table(row), "bounds")
