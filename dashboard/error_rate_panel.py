"""The panel of error-rate curves, with its controls."""

from collections.abc import Sequence

import streamlit as st

from catalog.link.axis import AXIS_TITLES
from catalog.present import plain_words, wording
from catalog.present.axis import on_axis
from catalog.present.charts import error_rates
from catalog.present.charts.limit_curves import USUAL
from catalog.present.charts.options import YARDSTICKS
from catalog.present.wording import Row

from . import address
from .widgets import missing, show_figure

MEASURES = {"fer": "FER", "ber": "BER", "undetected": "Undetected"}
NOTHING = "none"


def _checkboxes(key: str, words: dict[str, str], usual: Sequence[str]) -> list[str]:
    """Show a checkbox for each key of `words`, and return the ticked keys.

    The page's address holds them. Unlike a multiselect's chips, checkboxes can wrap a long label.
    """
    given = st.query_params.get_all(key)
    ticked = [one for one in words if one in given]
    ticked = ticked if ticked or given == [NOTHING] else list(usual)

    def store() -> None:
        now = [one for one in words if st.session_state[f"{key} {one}"]]
        address.put(key, now or [NOTHING], list(usual))

    for one, label in words.items():
        st.session_state[f"{key} {one}"] = one in ticked
        st.checkbox(label, key=f"{key} {one}", on_change=store, wrap=True)
    return ticked


def axis_control() -> str:
    """Show the choice between Eb/N0 and Es/N0."""
    titles = AXIS_TITLES.__getitem__
    return address.select(
        "Axis", "axis", list(AXIS_TITLES), words=titles, widget=st.radio, horizontal=True
    )


def chosen_axis() -> str:
    return str(address.chosen("axis", list(AXIS_TITLES)))


def on_chosen_axis(codes: Sequence[Row]) -> list[Row]:
    """Return described codes with their points on the axis that the page's address has."""
    return [on_axis(code, chosen_axis()) for code in codes]


def error_rate_panel(codes: Sequence[Row]) -> list[str]:
    """Show the codes' curves, and return the decoder settings that are ticked."""
    measured = error_rates.settings_of(codes)
    if not (measured or any(code["quoted_curves"] for code in codes)):
        show_figure(None, missing("simulate", codes, "--target-fer 1e-3 --seconds 20"))
        return []
    lines = (line for code in codes for view in error_rates.VIEWS for line in code[view])
    words = {
        wording.setting(line): plain_words.capital(plain_words.setting(line)) for line in lines
    }
    if len(set(words.values())) < len(words):
        words = {label: label for label in words}
    chart, controls = st.columns([5, 2], gap="medium")
    with controls:
        measure = address.select(
            "Error rate",
            "show",
            list(MEASURES),
            words=MEASURES.__getitem__,
            widget=st.radio,
            horizontal=True,
        )
        if any(map(wording.is_in_decibels, measured)) or not measured:
            axis_control()
        st.caption("Decoder settings")
        usual = error_rates.usual_settings(codes)
        settings = _checkboxes("setting", {label: words[label] for label in measured}, usual)
        st.caption("Limit curves")
        yardsticks = _checkboxes(
            "yardstick", {key: own[0] for key, own in YARDSTICKS.items()}, USUAL
        )
        if len({label.split()[0] for label in settings}) > 1:
            st.warning("A chart shows only one channel, which is that of the first setting ticked.")
    with chart:
        is_drawn = settings or not measured
        drawn = on_chosen_axis(codes), settings, measure, yardsticks
        figure = error_rates.error_rates(*drawn) if is_drawn else None
        show_figure(figure, "Tick a decoder setting that has counts.", height=400)
    return settings
