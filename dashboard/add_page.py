"""The Add page, which imports or constructs a code, measures it, and ranks it."""

import inspect
import time
from typing import Any

import numpy as np
import streamlit as st

from catalog.base.errors import InputError
from catalog.base.names import check_name
from catalog.base.progress import Watcher, say, watched_by
from catalog.core.code import Code
from catalog.families import FAMILIES
from catalog.families.derived import Derivation
from catalog.formats import Reading
from catalog.measures import MEASURES
from catalog.measures.base import Measure
from catalog.present import comparison, wording
from catalog.present.charts import error_rates
from catalog.ranking.ranking import Choice
from catalog.ranking.request import ChoiceRequest
from catalog.runs.entries import entry_for
from catalog.runs.measuring import measure
from catalog.runs.naming import code_for, find
from catalog.runs.worker_options import workers_for
from catalog.store.location import check_writable
from catalog.store.reads import Row
from catalog.store.write_buffer import WriteBuffer

from . import address, jobs, matrix_input, ranking_panel, source
from .forms import family_fields, fields
from .text import link_button, literal
from .widgets import comparison_table, section, show_figure

NEIGHBOURS, RANKING_SECONDS = 3, 30
SECONDS_PER_POINT, TRAP_SECONDS = 5, 20
LINK_FIELDS = (
    "channel reads read_values axis modulation demapper interleaver outer_t "
    "decoder schedule iterations order count target_fer factor offset "
    "arithmetic channel_bits message_bits posterior_bits step"
)
UPLOAD, PASTE, CONSTRUCT, DERIVE = SOURCES = ("Upload a matrix", "Paste", "Construct", "Derive")


class _ProgressBar(Watcher):
    """A watcher that draws a progress bar on the page, and keeps the messages for later."""

    def __init__(self) -> None:
        self._bar, self._due = st.progress(0.0, "starting"), 0.0
        self.messages: list[str] = []

    def progress(self, label: str, done: float, total: float | None) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + 0.2
            self._bar.progress(min(max(done / total, 0), 1.0) if total else 0.0, label)

    def message(self, text: str) -> None:
        self.messages.append(text)

    def clear(self) -> None:
        self._bar.empty()


def _measure_fields() -> dict[str, dict[str, Any]]:
    """Show the measures' input fields, and return the options of each measure that is wanted."""
    columns = st.columns(5, vertical_alignment="bottom")
    seconds = columns[0].number_input("Seconds of distance search", 0, 3600, 2)
    trials = columns[1].number_input("Inefficiency trials", 0, 10**7, 1000, 500)
    size = columns[2].number_input(
        "Trapping sets up to size",
        0,
        20,
        0,
        help=f"Sets with up to 4 odd checks are counted, for up to {TRAP_SECONDS} seconds.",
    )
    points = columns[3].text_input(
        "Points (dB or probability)",
        "1:0.5:2.5",
        help=(
            f"Each point takes up to {SECONDS_PER_POINT} seconds. Leave this empty to skip the "
            "simulation."
        ),
    )
    floors = columns[4].text_input(
        "Floor points", placeholder="4,5", help="Each point takes 10 seconds."
    )
    with st.expander("The link and its decoder"):
        link = fields(MEASURES["simulate"].load(), LINK_FIELDS.split())
    if link.get("outer_t"):
        link["count"] = "message"
    curve = link | {"seconds": SECONDS_PER_POINT} | ({"points": points} if points.strip() else {})
    link.pop("target_fer", None)
    asked: dict[str, tuple[object, dict[str, Any]]] = {
        "distance": (seconds, {"seconds": seconds}),
        "inefficiency": (trials, {"trials": trials}),
        "traps": (size, {"size": size, "seconds": TRAP_SECONDS}),
        "simulate": (points.strip() or "target_fer" in curve, curve),
        "floor": (floors.strip(), link | {"points": floors}),
    }
    return {name: options for name, (given, options) in asked.items() if given}


def _measure(code: Code, name: str, measures: list[Measure]) -> None:
    check_writable(source.path())
    with workers_for() as workers, WriteBuffer(source.path(), 10 * source.LOCK_PATIENCE) as buffer:
        buffer.add_entry(entry_for(code, name))
        (subject,) = buffer.subjects([code.id])
        for options in measures:
            try:
                measure([subject], options, workers)
            except InputError as error:
                say(f"A measure was skipped: {error}")


def _with_neighbours(code_id: str) -> list[Row]:
    codes = source.codes().set_index("id")
    own = codes.loc[code_id]
    gap = np.log(codes["bits"] / own["bits"]).abs() + 5 * (codes["rate"] - own["rate"]).abs()
    # Among equally near codes, a measured one says more.
    gap += 0.01 * codes["dmin_upper"].isna()
    return source.described([code_id, *gap.drop(code_id).nsmallest(NEIGHBOURS).index])


def _choice_around(code_id: str) -> Choice | None:
    (row,) = source.described([code_id])
    if not 0 < row["rate"] < 1:
        return None
    decoder = {"decoder": "spa"} if row["q"] > 2 else {}
    request = ChoiceRequest.parse({"bits": row["bits"], "rate": row["rate"]} | decoder)
    return source.choice(request, (code_id,))


def _show_added(code_id: str, name: str, summary: str, notes: list[str]) -> None:
    first, *neighbours = _with_neighbours(code_id)
    codes = [first | {"name": name}, *neighbours]
    others = ", ".join(wording.other_names(codes[0]))
    also = f" It is also named {literal(others)}." if others else ""
    st.success(f"Stored {literal(name)}: {literal(summary)}.{also}")
    for note in notes:
        st.warning(literal(note))
    with st.container(horizontal=True):
        link_button("Open its page", address.of_code(name))
        st.button("Add another", on_click=st.session_state.pop, args=("added",))
    if choice := _choice_around(code_id):
        section("Against the standards of its size")
        ranking_panel.show_answer(choice, rows := choice.rows())
        ranking_panel.show_ranking(choice, rows)
        ranking_panel.show_actions(choice, [name])
    section("Beside its nearest neighbours")
    if figure := error_rates.error_rates(codes, error_rates.settings_of(codes[:1])[:1]):
        show_figure(figure, height=340)
    comparison_table(codes, comparison.property_lines(codes), "comparison")


def _made(kind: str, family: str, parent: str, values: dict[str, Any]) -> Reading:
    if kind == DERIVE:
        original = code_for(source.path(), *find(source.path(), [parent.strip()]))
        code = Derivation.parse(values).apply(original)
    else:
        code = FAMILIES[family].parse(values).build()
    return Reading(code, code.family, ())


def _form() -> None:
    kind = address.select("Source", "source", SOURCES, widget=st.radio, horizontal=True)
    reading, family, parent, usual_name, values = None, "", "", "", {}
    if kind in (UPLOAD, PASTE):
        if not (given := matrix_input.pasted() if kind == PASTE else matrix_input.uploaded()):
            return
        reading, usual_name = given
    elif kind == CONSTRUCT:
        family = address.select("Family", "family", list(FAMILIES), width=240)
    with st.form("add"):
        if kind == DERIVE:
            parent = st.text_input(
                "From",
                st.query_params.get("parent", ""),
                placeholder="a stored or standard code",
                width=320,
            )
            values = fields(Derivation, list(Derivation.model_fields))
        elif kind == CONSTRUCT:
            st.caption(inspect.getdoc(FAMILIES[family]))
            values = family_fields(FAMILIES[family])
        name = st.text_input("Name", placeholder=usual_name, width=320)
        wanted = _measure_fields()
        ranks = st.checkbox(f"Then rank it among the codes of its size ({RANKING_SECONDS} s)", True)
        if not st.form_submit_button("Add and measure", type="primary"):
            return
    name = check_name(name or usual_name)
    measures = [MEASURES[one].load().parse(options) for one, options in wanted.items()]
    bar = _ProgressBar()
    try:
        with watched_by(bar):
            reading = reading or _made(kind, family, parent, values)
            _measure(reading.code, name, measures)
    finally:
        bar.clear()
    st.session_state["added"] = reading.code.id, name, reading.summary(), bar.messages
    if ranks and (choice := _choice_around(reading.code.id)) and choice.incomplete:
        command = ranking_panel.measuring(choice, [name], RANKING_SECONDS)
        jobs.start("Measuring", [command], RANKING_SECONDS)
    st.rerun()


def show() -> None:
    if (added := st.session_state.get("added")) and added[0] in set(source.codes()["id"]):
        _show_added(*added)
    else:
        _form()
