"""Pieces that several pages use."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from catalog.present import comparison, latex, wording
from catalog.present.charts.figure import Figure, frame_csv
from catalog.present.charts.look import Look
from catalog.present.charts.render import render
from catalog.present.charts.sketch import Sketch
from catalog.present.wording import Row

from . import address, jobs
from .text import code_link, literal, show_caption, show_html_table

MAX_COMPARED = 8
TARGETS = [float(f"1e-{power}") for power in range(1, 13)]
FIT_ACROSS = {"type": "fit-x", "contains": "padding"}


class MissingResult(NamedTuple):
    """A result that is not measured yet, as the arguments of the command that would measure it."""

    words: list[str]


def missing(command: str, codes: Sequence[Row], options: str = "") -> MissingResult:
    """Return the command that measures the codes, safe for names that start with a dash."""
    names = [code["name"] for code in codes]
    if any(name.startswith("-") for name in names):
        return MissingResult([command, *options.split(), "--", *names])
    return MissingResult([command, *names, *options.split()])


def next_step(text: str, words: list[str], label: str) -> None:
    """Show a hint with the command to run next, and a button that runs it."""
    st.info(f"{text} Run {literal(jobs.as_typed(words))}")
    jobs.button(label, f"catalog {words[0]}", [words])


def section(title: str) -> None:
    st.subheader(title, anchor=False, divider="gray")


def download(label: str, name: str, content: Any, key: str, **more: Any) -> None:
    style: dict[str, Any] = {"type": "tertiary", "icon": ":material/download:"} | more
    st.download_button(label, content, name, key=key, on_click="ignore", **style)


def show_figure(
    figure: Figure | None, instead: str | MissingResult = "", height: int = 260, key: str = ""
) -> None:
    """Show a chart with its caption and downloads, or `instead` if there is none.

    The downloads go under it, clear of the toolbar that shows on hovering.
    """
    if figure is None:
        if isinstance(instead, MissingResult):
            next_step("Not measured yet.", instead.words, "Measure it")
        else:
            st.info(instead)
        return
    st.markdown(f"**{figure.title}**")
    spec = figure.spec(address.of_code) | {"height": height, "autosize": FIT_ACROSS}
    st.vega_lite_chart(spec, width="stretch")
    if figure.caption:
        # It may name codes, so it is no Markdown.
        show_caption(figure.caption)
    formats = {"CSV": "csv", "PDF": "pdf"}
    formats |= {"pgfplots": "tex"} if isinstance(figure.drawing, Sketch) else {}
    with st.container(horizontal=True):
        for label, format in formats.items():
            name = f"{wording.file_stem(figure.title.lower())}.{format}"
            content = partial(render, figure, format, Look(width="column"))
            download(label, name, content, f"{format} {key or figure.title}")


def show_table(frame: pd.DataFrame, name: str) -> None:
    show_html_table(list(frame.columns), frame.itertuples(index=False))
    download("CSV", f"{name}.csv", lambda: frame_csv(frame), f"csv {name}")


def comparison_table(codes: Sequence[Row], lines: Iterable[comparison.Line], name: str) -> None:
    """Show a comparison of codes with the best values starred, and its downloads."""
    names, sections = [code["name"] for code in codes], comparison.sections(lines)
    shown, listed = list[list[str]](), list[list[str]]()
    for setting, own in sections:
        rows = [line.marked("★ {}") for line in own]
        shown += [[setting]] * bool(setting) + rows
        listed += [[", ".join(filter(None, [row[0], setting])), *row[1:]] for row in rows]
    show_html_table(["", *map(code_link, names)], shown)
    with st.container(horizontal=True):
        download("CSV", f"{name}.csv", wording.as_csv([" ", *names], listed), f"csv {name}")
        download("LaTeX", f"{name}.tex", latex.comparison_table(names, sections), f"tex {name}")
