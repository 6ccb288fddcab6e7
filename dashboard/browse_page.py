"""The Browse page, which filters the codes, plots their trade-offs, and lets some be picked."""

import pandas as pd
import streamlit as st

from catalog.base.phrasing import counted
from catalog.present.charts import overview
from catalog.present.charts.figure import frame_csv
from catalog.present.ranking_columns import RankingColumns
from catalog.runs.recipe_file import BUNDLED_CATALOG

from . import address, filters, jobs, source
from .text import link_button
from .widgets import MAX_COMPARED, download, show_figure

Number = st.column_config.NumberColumn
COLUMNS = {
    "link": st.column_config.LinkColumn("Name", display_text="code=(.*)", alignment="left"),
    "ebn0": Number("Required Eb/N0", format="%.2f dB"),
    "interval": st.column_config.TextColumn("95% interval"),
    "basis": st.column_config.TextColumn("Eb/N0 status"),
    "floor": Number(
        "Floor",
        format="%.1e",
        help="The estimated FER in the error floor. An unconfirmed estimate is only a lower limit.",
    ),
    "doubt": st.column_config.TextColumn("Floor status"),
    "bits": Number("Bits sent"),
    "rate": Number("Rate", format="%.3f"),
    "family": st.column_config.TextColumn("Family"),
    "q": Number("Field", format="GF(%d)"),
    "girth": Number("Girth"),
    "sent_dmin_lower": Number("Distance ≥", help="The proved lower bound on the distance as sent."),
    "sent_dmin_upper": Number(
        "Distance ≤",
        help=(
            "The weight of the lightest codeword found, as sent. Over GF(q), it is the weight in "
            "the binary image."
        ),
    ),
    "inefficiency": Number(
        "Inefficiency",
        format="%.4f",
        help="The bits that an erasure decoder must receive, per information bit.",
    ),
    "bec_threshold": Number("BEC threshold", format="%.4f"),
    "awgn_threshold": Number(
        "AWGN threshold", format="%.2f dB", help="The Eb/N0 threshold of sum-product decoding."
    ),
    "other_names": st.column_config.TextColumn("Also named"),
}
RELEASED_KEYS = (
    *("name", "family", "q", "min_bits", "max_bits", "min_rate", "max_rate"),
    *("min_girth", "min_dmin_upper", "max_inefficiency"),
)


def _masks(codes: pd.DataFrame) -> list[pd.Series]:
    sent, masks = overview.as_sent(codes), []
    confirmed = codes.assign(ebn0=codes["ebn0"].where(codes["confirmed"] == 1))
    steps = [
        lambda: filters.limit(confirmed, "ebn0", "Eb/N0 at most (dB)", False, 0.1),
        lambda: filters.by_floor(codes),
        lambda: filters.limit(codes, "bits", "Length from (bits)", True),
        lambda: filters.limit(codes, "bits", "Length to (bits)", False),
        lambda: filters.limit(codes, "rate", "Rate from", True, 0.05),
        lambda: filters.limit(codes, "rate", "Rate to", False, 0.05),
        lambda: filters.choice(codes, "family", "Family"),
        lambda: filters.choice(codes, "q", "Field size"),
        lambda: filters.limit(codes, "girth", "Girth at least", True, 2),
        lambda: filters.limit(
            codes, "inefficiency", "Inefficiency at most", False, 0.01, format="%.3f"
        ),
        lambda: filters.limit(sent, "dmin_lower", "Distance proved at least", True),
        lambda: filters.limit(sent, "dmin_upper", "Lightest codeword found at least", True),
    ]
    for pair in zip(steps[::2], steps[1::2], strict=True):
        with st.container(horizontal=True):
            masks += [step() for step in pair]
    return masks


def _has_floors(shown: pd.DataFrame) -> bool:
    """Return whether enough of the codes have a floor at the same point to be worth a column."""
    return bool(shown["floor"].notna().mean() >= 0.1)


def _table(shown: pd.DataFrame, known: pd.Series, has_floors: bool) -> list[str]:
    """Show the table, and return the ticked ids, with any that a filter hides."""
    ticked = [one for one in st.query_params.get_all("ticked") if (known == one).any()]
    ids = shown["id"].reset_index(drop=True)
    # Selections are row numbers, so they must not outlive the rows that they point to.
    key = f"codes {pd.util.hash_pandas_object(ids).sum()}"

    def store() -> None:
        hidden = [one for one in ticked if not (ids == one).any()]
        chosen = ids.iloc[st.session_state[key]["selection"]["rows"]]
        address.put("ticked", [*hidden, *chosen][: MAX_COMPARED + 1])

    is_open = shown["confirmed"] == 0
    frame = shown.assign(
        link=shown["name"].map(address.of_code),
        interval=[
            "" if pd.isna(low) else f"{low:.2f} to {high:.2f}"
            for low, high in zip(shown["ebn0_low"].mask(is_open), shown["ebn0_high"], strict=True)
        ],
        basis=shown["estimated"].map({0: "counted", 1: "estimated"}).mask(is_open, "a lower limit"),
        doubt=shown["floor_in_doubt"].map({0: "confirmed", 1: "a lower limit"}),
    )
    columns = [name for name in COLUMNS if (frame[name].notna() & (frame[name] != "")).any()]
    if not has_floors:
        columns = [name for name in columns if name not in ("floor", "doubt")]
    if not (frame["estimated"] == 1).any():
        columns = [name for name in columns if name != "basis"]
    st.dataframe(
        frame[["name", *columns]],
        column_config=COLUMNS,
        column_order=columns,
        hide_index=True,
        placeholder="",
        key=key,
        on_select=store,
        selection_mode="multi-row",
        selection_default={"selection": {"rows": ids.index[ids.isin(ticked)].tolist()}},
        height=min(35 * len(shown) + 38, 388),
    )
    return ticked


def _trade_offs(shown: pd.DataFrame, columns: RankingColumns) -> None:
    chart, controls = st.columns([5, 2], gap="medium")
    titles = {name: measure.title for name, measure in overview.MEASURES.items()}
    usual = "ebn0" if any(curve.required for curve in columns.curves.values()) else "girth"
    with controls:
        x = address.select("Horizontal axis", "x", list(titles), "bits", titles.__getitem__)
        y = address.select("Vertical axis", "y", list(titles), usual, titles.__getitem__)
    with chart:
        figure = overview.scatter(shown, x, y, overview.conditions_of(columns, x, y))
        show_figure(figure, "None of these codes has both measures.", 340)


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        count, name, more = (
            st.container(width="content"),
            st.container(width="content"),
            st.popover("Filters"),
        )
        columns = filters.ranking_columns()
    codes = overview.with_ranking_columns(source.codes(), columns)
    with name:
        masks = [filters.by_name(codes)]
    with more:
        masks += _masks(codes)
    shown = codes[pd.concat(masks, axis=1).all(axis=1)]
    count.markdown(f"**{len(shown):,} of {len(codes):,} codes**")
    if not source.is_bundled() and (lacking := source.bundled_lacking()):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(f"The bundled catalog has {counted(lacking, 'more code')}.", width="content")
            jobs.button("Add them", "Adding the bundled catalog", [["build", BUNDLED_CATALOG]])
    if shown.empty:
        st.info(f"None of the {len(codes):,} codes passes these filters. Loosen one.")
        st.button("Clear the filters", on_click=st.query_params.clear)
        return
    has_floors = _has_floors(shown)
    chosen = _table(shown, codes["id"], has_floors)
    with st.container(horizontal=True, vertical_alignment="center"):
        is_comparable = 2 <= len(chosen) <= MAX_COMPARED
        compare, open_one = (address.of_page(page, code=chosen) for page in ("Compare", "Code"))
        link_button("Compare selected", compare if is_comparable else None, is_main=True)
        link_button("Open selected", open_one if len(chosen) == 1 else None)
        download("CSV", "codes.csv", lambda: frame_csv(shown), "csv codes")
    st.caption(overview.conditions_of(columns, "ebn0", *["floor"] * has_floors))
    _trade_offs(shown, columns)
