"""The Choose page, which ranks the codes for a length, a rate and a target FER."""

from typing import Any

import streamlit as st

from catalog.base.options import OptionError
from catalog.link.channels import BITS_PER_SYMBOL, GAUSSIAN
from catalog.link.flash import READS
from catalog.measures.error_rate.curve import USUAL_FER
from catalog.present import plain_words
from catalog.present.charts.size_map import size_map
from catalog.present.ranking import DESIGN_SECONDS
from catalog.ranking.ranking import Choice
from catalog.ranking.request import ChoiceRequest

from . import address, ranking_panel, source
from .error_rate_panel import axis_control
from .text import literal, show_caption
from .widgets import FIT_ACROSS, TARGETS

FIRST: dict[str, Any] = {"bits": 2000, "rate": "3/4"}
ANY = "any"
DECODERS = (ANY, "nms", "spa", "oms", "ems")
COUNTED = {ANY: "as measured", "message": "the message bits", "code": "all code bits"}
MOST_SECONDS = 86_400
MAP_HEIGHT = 190


def last_request() -> ChoiceRequest:
    return st.session_state.get("request") or ChoiceRequest.parse(FIRST)


def _decoder(name: str) -> str:
    return plain_words.DECODERS.get(name, "as measured")


def _link() -> dict[str, Any]:
    """Show the channel's controls, and only those others that it has a use for."""
    names = plain_words.CHANNELS
    channel = address.select("Channel", "channel", list(names), words=names.__getitem__)
    values: dict[str, Any] = {"channel": channel}
    if channel in GAUSSIAN:
        values["modulation"] = address.select(
            "Modulation", "modulation", list(BITS_PER_SYMBOL), words=plain_words.modulation
        )
        values["axis"] = axis_control()
    if channel == "flash":
        values["reads"] = address.select("Reads of a cell", "reads", READS)
        values["read_values"] = address.text("Read values, such as 7,2", "read_values", "") or None
    outer_t = address.number("Bits that an outer code corrects", "outer_t", 0, min_value=0)
    return values | {"outer_t": outer_t or None}


def _more() -> dict[str, Any]:
    return _link() | {
        "decoder": address.select("Decoder", "decoder", DECODERS, words=_decoder),
        "iterations": address.number("Iterations", "iterations"),
        "message_bits": address.number("Message width in fixed point (bits)", "message_bits"),
        "count": address.select(
            "Count errors in", "count", list(COUNTED), words=COUNTED.__getitem__
        ),
    }


def _controls() -> tuple[dict[str, Any], tuple[float, float]]:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        values = {
            "bits": address.number("Bits", "bits", FIRST["bits"], width=110),
            "rate": address.text("Rate", "rate", FIRST["rate"], width=90),
            "target_fer": address.select(
                "Target FER", "fer", TARGETS, USUAL_FER, plain_words.power, width=120
            ),
        }
        with st.popover("Link and decoder"):
            values |= _more()
        with st.popover("Limits"):
            fields = ChoiceRequest.model_fields
            for name, label, step in (
                ("bits_within", "The length may differ by a factor of", 0.25),
                ("rate_within", "The rate may differ by", 0.01),
            ):
                values[name] = address.number(label, name, fields[name].default, step)
            times = (
                ("Seconds to measure", "measure", ranking_panel.MEASURE_SECONDS),
                ("Seconds to design", "design", DESIGN_SECONDS),
            )
            measure, design = (
                address.number(*one, min_value=1, max_value=MOST_SECONDS)
                if source.may_add()
                else one[2]
                for one in times
            )
    return {name: value for name, value in values.items() if value not in (ANY, None)}, (
        measure,
        design,
    )


def _show_map(choice: Choice) -> None:
    others = {key: st.query_params[key] for key in st.query_params}

    def asking(bits: int, rate: float) -> str:
        return address.of_page("", **others | {"bits": bits, "rate": f"{rate:g}"})

    if codes := source.size_map(choice):
        spec = size_map(codes, choice.request, asking)
        st.vega_lite_chart(spec | {"height": MAP_HEIGHT, "autosize": FIT_ACROSS}, width="stretch")
        show_caption(
            "Click anywhere to choose a size. Each dot is the best known code of its size, "
            "coloured by its gap to the finite-length limit."
        )


def show() -> None:
    answer = st.container()
    values, seconds = _controls()
    try:
        request = st.session_state["request"] = ChoiceRequest.parse(values)
    except OptionError as error:
        answer.error(literal(str(error)))
        return
    choice = source.choice(request)
    rows = choice.rows()
    with answer:
        ranking_panel.show_answer(choice, rows)
    # The map takes the longest, so it is drawn last.
    map_place = st.container()
    if rows:
        ranking_panel.show_ranking(choice, rows)
        ranking_panel.show_actions(choice, seconds=seconds)
        ranking_panel.show_curves(choice)
    else:
        st.info("Widen the limits, or add a code of this size.")
    with map_place:
        _show_map(choice)
