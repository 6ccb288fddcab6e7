"""The panel on why codes fail: their floors, the classes that cause them, and the worst set."""

import math
from collections.abc import Sequence

import pandas as pd
import streamlit as st

from catalog.measures.floor.doubts import CAUTIONS, doubts
from catalog.present import comparison, failures, plain_words, wording
from catalog.present.charts import error_rates, subgraphs, traps
from catalog.present.wording import Row

from . import source
from .error_rate_panel import on_chosen_axis
from .text import literal
from .widgets import MissingResult, comparison_table, missing, section, show_figure, show_table


def _floor_command(codes: Sequence[Row]) -> MissingResult:
    """Return the command that estimates floors past the waterfall of every one of the codes."""
    point = math.ceil(max((code["awgn_threshold"] or 1) for code in codes) + 2.5)
    return missing("floor", codes, f"--points {point},{point + 1}")


def _show_worst_set(code: Row, settings: Sequence[str]) -> None:
    figure = subgraphs.worst_set_graph(
        code, source.matrix(code), settings, source.worst_set(code["id"])
    )
    show_figure(figure, "There is no set to draw yet, or it is too large.")


def _show_one_code(code: Row, settings: Sequence[str], floors: Sequence[Row]) -> None:
    if deepest := failures.deepest_floor(code, settings):
        st.markdown(failures.explanation(code, deepest))
    left, middle, right = st.columns(3, gap="medium")
    with left:
        show_figure(traps.causes([code], settings), _floor_command([code]))
    with middle:
        _show_worst_set(code, settings)
    with right:
        unsearched = missing("traps", [code], "--method impulse" * (code["q"] > 2))
        show_figure(
            traps.classes(code),
            f"Leafless sets: {failures.worst_classes(code)}."
            if code["trapping_ranges"]
            else unsearched,
        )
    if floors:
        rows = [[wording.setting(floor), *failures.floor_cells(code, floor)] for floor in floors]
        show_table(
            pd.DataFrame(rows, columns=["setting", "point", *failures.FLOOR_COLUMNS]), "floors"
        )


def _show_several_codes(codes: Sequence[Row], settings: Sequence[str]) -> None:
    figure = traps.causes(codes, settings)
    if figure is None:
        show_figure(None, _floor_command(codes))
        return
    comparison_table(codes, comparison.floor_lines(codes), "floors")
    left, right = st.columns([3, 2], gap="medium")
    with left:
        show_figure(figure, height=380)
    with right:
        names = [code["name"] for code in codes]
        place = st.selectbox("The worst set of", range(len(codes)), format_func=names.__getitem__)
        _show_worst_set(codes[place], settings)


def show(codes: Sequence[Row], ticked: Sequence[str]) -> None:
    """Show the panel for the ticked settings that have a floor, or else for the most shared one."""
    section("Why it fails" if len(codes) == 1 else "Why they fail")
    estimated = error_rates.settings_of(codes, ["error_floors"])
    settings = [label for label in ticked if label in estimated] or estimated[:1]
    codes = [
        {
            **code,
            "error_floors": [
                one for one in code["error_floors"] if wording.setting(one) in settings
            ],
        }
        for code in on_chosen_axis(codes)
    ]
    if len(codes) == 1:
        _show_one_code(codes[0], settings, codes[0]["error_floors"])
    else:
        _show_several_codes(codes, settings)
    in_doubt: dict[str, list[str]] = {doubt: [] for doubt in CAUTIONS}
    for code in codes:
        for floor in code["error_floors"]:
            for doubt in doubts(floor):
                in_doubt[doubt].append(
                    f"{literal(code['name'])} " * (len(codes) > 1) + f"at {floor['point']:g}"
                )
    for doubt, places in in_doubt.items():
        if places:
            st.warning(
                f"{plain_words.capital(CAUTIONS[doubt])} ({', '.join(dict.fromkeys(places))})."
            )
