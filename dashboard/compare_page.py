"""The Compare page, which shows two to eight codes side by side. The URL holds the selection."""

from collections.abc import Sequence

import streamlit as st

from catalog.base.errors import CatalogError
from catalog.measures.error_rate.curve import USUAL_FER, Curve
from catalog.present import comparison, plain_words, wording
from catalog.present.charts import codewords, erasures, structure
from catalog.present.charts.figure import Figure
from catalog.present.wording import Row
from catalog.store.locks import LockedError

from . import address, choose_page, failure_panel, source
from .error_rate_panel import chosen_axis, error_rate_panel, on_chosen_axis
from .text import code_link, literal, show_caption, show_html_table
from .widgets import (
    MAX_COMPARED,
    TARGETS,
    MissingResult,
    comparison_table,
    missing,
    section,
    show_figure,
)

SUGGESTED = 3


def _shared_names() -> list[str]:
    """Return the names in the page's address, each code once."""
    names: dict[str, str] = {}
    for reference in filter(None, st.query_params.get_all("code")[:MAX_COMPARED]):
        try:
            match = source.named([reference])[0].match
            names.setdefault(match.id, match.name)
        except LockedError:
            raise
        except CatalogError:
            st.warning(f"{literal(reference)} is not in this catalog, so it is left out.")
    return list(names.values())


def _suggested() -> list[str]:
    """Return the leaders of the front page, or else the first stored codes."""
    ranking = source.choice(choose_page.last_request()).ranking
    names = [one.name for one in ranking if one.curve.required]
    return (names if len(names) > 1 else list(source.labels()))[:SUGGESTED]


def _picker(chosen: list[str]) -> None:
    names = source.labels()
    names |= {name: name for name in chosen if name not in names}
    st.session_state["compared"] = chosen
    st.multiselect(
        "Codes",
        names,
        format_func=names.__getitem__,
        key="compared",
        on_change=lambda: st.query_params.update(code=st.session_state["compared"] or ""),
        max_selections=MAX_COMPARED,
        label_visibility="collapsed",
    )


def _answer(curve: Curve) -> str:
    return wording.required(curve.as_row()) if curve.counts else "not simulated"


def _needed(codes: Sequence[Row], settings: Sequence[str]) -> None:
    table, rows = st.container(), []
    target = address.select("Target FER", "fer", TARGETS, USUAL_FER, plain_words.power, width=160)
    for setting, curves in source.answers(codes, settings, target, chosen_axis()):
        rows.append([wording.setting(setting), *map(_answer, curves)])
    with table:
        axis = " Es/N0" * (chosen_axis() == "esn0" and all(map(wording.is_in_decibels, settings)))
        heading = f"Required{axis} for a FER of {plain_words.power(target)}"
        show_html_table([heading, *(code_link(code["name"]) for code in codes)], rows)
        show_caption(wording.REQUIRED_MEANING)


def show() -> None:
    names = _shared_names() if "code" in st.query_params else _suggested()
    _picker(names)
    if len(names) < 2:
        st.info(f"Choose two to {MAX_COMPARED} codes, here or by ticking rows under Browse.")
        return
    codes = source.described(names)
    if warnings := comparison.warnings(codes):
        st.warning("  \n".join(warnings))

    section("Error rates")
    if settings := error_rate_panel(codes):
        _needed(codes, settings)
        with st.expander("Every measured point"):
            lines = comparison.error_rate_lines(on_chosen_axis(codes))
            comparison_table(codes, lines, "error-rates")

    section("Properties")
    comparison_table(codes, comparison.property_lines(codes), "comparison")

    failure_panel.show(codes, settings)

    section("Distance, erasures and cycles")
    figures: list[tuple[Figure | None, str | MissingResult]] = [
        (codewords.weight_profiles(codes), missing("distance", codes)),
        (erasures.failure_curves(codes), missing("inefficiency", codes)),
        (structure.local_girths(codes), ""),
        (structure.left_hand_girths(codes), "These graphs have no cycle."),
    ]
    for column, (figure, instead) in zip(
        [*st.columns(2, gap="medium"), *st.columns(2, gap="medium")], figures, strict=True
    ):
        with column:
            show_figure(figure, instead)
