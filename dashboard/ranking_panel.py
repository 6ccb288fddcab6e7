"""The panel that shows a ranking of codes, its winner, and what can be done next."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from catalog.base.json_text import as_json
from catalog.formats import shift_matrix
from catalog.present import handover, plain_words, wording
from catalog.present import ranking as words
from catalog.present.charts.verdict import ranked_curves
from catalog.present.wording import Row
from catalog.ranking.ranking import Choice

from . import address, jobs, source
from .text import Html, code_link, escaped, link_button, literal, show_caption, show_html_table
from .widgets import MAX_COMPARED, download, show_figure

MEASURE_SECONDS = 60
CHARTED = 5
# On a narrow screen, the table scrolls sideways, so what decides comes first.
SHOWN_LAST = ("bits", "rate", "size")


def show_answer(choice: Choice, rows: Sequence[Row]) -> None:
    if choice.winner:
        text = f"{code_link(rows[0]['name'])} {escaped(words.verdict(choice, rows))}"
    elif rows:
        fer = plain_words.power(choice.request.target_fer)
        near = "One code is" if len(rows) == 1 else f"{len(rows)} codes are"
        text = f"{near} near this size, and none has a confirmed result for a FER of {fer} yet."
    else:
        text = "No known code is near this size."
    st.html(f'<div class="ldpc-answer">{text}</div>')


def show_ranking(choice: Choice, rows: Sequence[Row]) -> None:
    columns: dict[str, Sequence[str]] = dict(words.table(choice, rows))
    heading = words.point_heading(choice)
    parts = (cell.partition("(") for cell in columns[heading])
    columns[heading] = [
        Html(f"{escaped(point)}<small>{''.join(rest)}</small>") for point, *rest in parts
    ]
    columns["code"] = list(map(code_link, columns["code"]))
    order = sorted(columns, key=SHOWN_LAST.__contains__)
    cells = [list(row) for row in zip(*(columns[one] for one in order), strict=True)]
    show_html_table(list(map(plain_words.capital, order)), cells, "ranking")
    setting = plain_words.capital(plain_words.setting(choice.setting))
    show_caption(" ".join([f"{setting}.", *words.notes(choice)]))


def measuring(choice: Choice, also: Sequence[str], seconds: float) -> list[str]:
    included = [f"--include={name}" for name in also]
    return [*words.arguments(choice.request), *included, "--seconds", f"{seconds:g}"]


def _challenge(choice: Choice, also: Sequence[str], seconds: float, measure_seconds: float) -> None:
    name = source.free_name(f"challenger-{choice.request.bits}-{choice.request.k}")
    commands = [
        words.challenge(choice, name, seconds),
        measuring(choice, [*also, name], measure_seconds / 2),
    ]
    jobs.button(
        "Design a challenger", "Designing a challenger", commands, seconds + measure_seconds / 2
    )


def _offer_own_size(choice: Choice, measure_seconds: float) -> None:
    name = source.free_name(f"mine-{choice.request.bits}-{choice.request.k}")
    for action, command in words.remedies(choice, name).items():
        label, commands = (
            plain_words.capital(action),
            [command, measuring(choice, [], measure_seconds)],
        )
        jobs.button(label, "Making a code of this size", commands)


def _downloads(choice: Choice) -> None:
    assert choice.winner
    best = choice.winner
    stem = wording.file_stem(best.name)
    if base := handover.base_of(best.code):
        content = partial(shift_matrix.write, base.code)
        download("Winner's base matrix", f"{stem}.qc", content, "base", help=base.remark or None)

    def archive() -> bytes:
        return handover.archive(choice, *source.described_as_ranked([best]))

    download(
        "Winner with its evidence",
        f"{stem}.zip",
        archive,
        "archive",
        help="It also has the matrices, and an encoder and decoder in C.",
    )
    download("Ranking", "ranking.json", lambda: as_json(choice.rows()), "ranking")


def show_actions(
    choice: Choice,
    also: Sequence[str] = (),
    seconds: tuple[float, float] = (MEASURE_SECONDS, words.DESIGN_SECONDS),
) -> None:
    """Show the buttons under a ranking. `seconds` are for measuring, and for a design."""
    names = [one.name for one in choice.runnable]
    with st.container(horizontal=True, vertical_alignment="center"):
        if choice.measurable:
            label = "Measure what is missing" if choice.incomplete else "Measure further"
            command = measuring(choice, also, seconds[0])
            jobs.button(label, "Measuring", [command], seconds[0], bool(choice.incomplete))
        if choice.winner and choice.winner.is_nearest:
            _offer_own_size(choice, seconds[0])
        elif choice.winner:
            _challenge(choice, also, seconds[1], seconds[0])
        if len(names) > 1:
            link_button("Compare them", address.of_page("Compare", code=names[:MAX_COMPARED]))
        if choice.winner:
            _downloads(choice)
    if choice.incomplete and not source.may_add():
        command = measuring(choice, also, seconds[0])
        st.caption(
            f"This server is read-only. {literal(jobs.as_typed(command))} measures the rest."
        )


def show_curves(choice: Choice) -> None:
    charted = [one for one in choice.ranking if one.curve.counts][:CHARTED]
    codes = source.described_as_ranked(charted)
    chart, meanings = st.columns([5, 2], gap="medium")
    with chart:
        if figure := ranked_curves(codes, [one.curve for one in charted]):
            show_figure(figure, height=360)
    with meanings:
        for name, meaning in words.meanings(choice).items() if codes else ():
            st.caption(f"**{plain_words.capital(name)}.** {meaning}")
