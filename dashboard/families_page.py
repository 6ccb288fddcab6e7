"""The Families page, which plots each measure against the codes' length."""

import streamlit as st

from catalog.present.charts import overview

from . import address, filters, source
from .widgets import show_figure

MEASURES = (
    "ebn0",
    "floor",
    "girth",
    "mean_local_girth",
    "dmin_lower",
    "dmin_upper",
    "inefficiency",
    "awgn_threshold",
    "bec_threshold",
)
ANY = "any"


def _kind_in_words(kind: str) -> str:
    """Return a kind's label. The kind itself is part of the page's address, so it stays."""
    return kind.replace("symbol degree", "variable node degree")


def show() -> None:
    codes = source.codes()
    # Families compare fairly only at one rate and field, and their graphs only at one density.
    rates = (
        "rate " + codes["design_rate"].map("{:.2f}".format) + ", GF(" + codes["q"].astype(str) + ")"
    )
    degrees = (codes["edges"] / codes["n"]).map(", mean symbol degree {:.1f}".format)
    kinds = rates + degrees + codes["punctured"].map(lambda count: ", punctured" * bool(count))
    with st.container(horizontal=True, vertical_alignment="center"):
        options = [*rates.value_counts().index, *kinds.value_counts().index, ANY]
        kind = address.select(
            "Kind of code",
            "kind",
            options,
            words=_kind_in_words,
            label_visibility="collapsed",
            width=440,
        )
        with st.popover("Families"):
            kept = filters.choice(codes, "family", "Family")
        columns = filters.ranking_columns()
        shown = overview.with_ranking_columns(codes, columns)[
            kept & ((rates == kind) | (kinds == kind) | (kind == ANY))
        ]
        st.markdown(f"**{len(shown):,} of {len(codes):,} codes**")
    figures = {
        one: overview.by_family(shown, one, overview.conditions_of(columns, one))
        for one in MEASURES
    }
    drawn = list(filter(None, figures.values()))
    for row in range(0, len(drawn), 2):
        for column, figure in zip(st.columns(2, gap="medium"), drawn[row:], strict=False):
            with column:
                show_figure(figure, height=300)
    if lacking := [overview.MEASURES[one].title for one in MEASURES if not figures[one]]:
        st.info(
            f"These codes have no results for: {'; '.join(lacking)}. The Choose page can measure "
            "the required Eb/N0 and the floors."
        )
