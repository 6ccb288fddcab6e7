"""Charts of trapping sets, and of the share that each class has in a floor."""

from collections.abc import Sequence

import altair as alt
import pandas as pd

from catalog.present import failures, plain_words, wording
from catalog.present.charts.figure import Figure
from catalog.present.charts.style import LEGEND, NEUTRAL, PALETTE, colour_of, tooltips
from catalog.present.wording import Row

OTHER = "other sets"
# The most classes that are drawn beyond the range of the complete counts.
MAX_BEYOND = 12


def causes(codes: Sequence[Row], settings: Sequence[str]) -> Figure | None:
    """Plot each class's share of the floors, under the first of the settings that has a floor."""
    have = {
        wording.setting(floor) for code in codes for floor in code["error_floors"] if floor["fer"]
    }
    if not (setting := next((one for one in settings if one in have), None)):
        return None
    rows = []
    for code in codes:
        for floor in code["error_floors"]:
            if wording.setting(floor) == setting and floor["fer"]:
                own = {
                    failures.class_name(line): line["share"]
                    for line in failures.shares(code, floor)
                }
                own[failures.WATERFALL] = floor["waterfall_share"]
                own[OTHER] = max(1 - sum(own.values()), 0)
                place = {"code": code["name"], "point": floor["point"]}
                rows += [place | {"class": name, "share": share} for name, share in own.items()]
    data = pd.DataFrame(rows)
    sets = data[~data["class"].isin([failures.WATERFALL, OTHER])]
    largest = list(sets.groupby("class")["share"].max().nlargest(len(PALETTE)).index)
    names = [*largest, OTHER, failures.WATERFALL]
    unit = " dB" * wording.is_in_decibels(setting)
    drawn = (
        data.assign(
            cause=data["class"].where(data["class"].isin(names), OTHER),
            bar=(data["code"] + ", " if len(codes) > 1 else "")
            + data["point"].map(f"{{:g}}{unit}".format),
        )
        .groupby(["bar", "cause"], sort=False, as_index=False)
        .agg({"share": "sum"})
    )
    colours = alt.Scale(domain=names, range=[*PALETTE[: len(largest)], "#C4C8CE", NEUTRAL])
    chart = (
        alt.Chart(drawn.assign(place=drawn["cause"].map(names.index)))
        .mark_bar(clip=True)
        .encode(
            alt.X(
                "share:Q",
                title="Share of the floor",
                scale=alt.Scale(domain=[0, 1]),
                axis=alt.Axis(format="%", tickCount=5),
            ),
            alt.Y(
                "bar:N",
                title=None,
                sort=list(dict.fromkeys(drawn["bar"])),
                axis=alt.Axis(labelLimit=260),
            ),
            color=alt.Color("cause:N", scale=colours, legend=alt.Legend(columns=4, **LEGEND)),
            order="place:Q",
            tooltip=[*tooltips("bar", "cause"), alt.Tooltip("share:Q", format=".1%")],
        )
    )
    line = next(
        one for code in codes for one in code["error_floors"] if wording.setting(one) == setting
    )
    caption = f"{plain_words.capital(plain_words.setting(line))}. "
    caption += "A set of class (a,b) has a variable nodes and b odd checks, so (a,0) is a codeword."
    return Figure("What causes the floor", chart, data, caption)


def classes(row: Row) -> Figure | None:
    """Plot the number of leafless trapping sets of each class (a, b), if any are known."""
    lines = sorted(
        (line for line in row["trapping_counts"] if line["kind"] == "leafless"), key=failures.harm
    )
    if not lines:
        return None
    beyond = [line for line in lines if not line["complete"]][:MAX_BEYOND]
    data = pd.DataFrame([line for line in lines if line["complete"]] + beyond).filter(
        ["a", "b", "count", "complete"]
    )
    short = data["count"].map(
        lambda count: (
            f"{count / 1e6:.0f}M"
            if count >= 1e6
            else f"{count / 1e3:.0f}k"
            if count >= 1e4
            else str(count)
        )
    )
    base = alt.Chart(data.assign(text=short + data["complete"].map({True: "", False: "+"}))).encode(
        alt.X("a:O", title="Variable nodes, a", axis=alt.Axis(labelAngle=0)),
        alt.Y("b:O", title="Odd checks, b", sort="descending"),
        tooltip=tooltips(*data.columns),
    )
    shade = alt.Opacity("count:Q", scale=alt.Scale(type="log", range=[0.08, 0.3]), legend=None)
    chart = alt.layer(
        base.mark_rect(color=colour_of(row)).encode(opacity=shade),
        base.mark_text(fontSize=11, fontWeight="bold", color=NEUTRAL).encode(text="text:N"),
    )
    proved = failures.proved_range(row)
    caption = f"The counts are complete for {proved}. " * bool(
        proved
    ) + "A + marks the number found so far." * (not data["complete"].all())
    return Figure("Leafless trapping sets", chart, data, caption.strip())
