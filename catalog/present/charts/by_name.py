"""Any chart by its name, for `catalog plot` and for Python."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Protocol

import pandas as pd

from catalog.base.errors import InputError
from catalog.base.options import OptionError, suggestion
from catalog.base.phrasing import named, printable
from catalog.base.progress import say
from catalog.core.code import Code
from catalog.link.request import LinkRequest
from catalog.present import studies
from catalog.present.axis import has_esn0, on_axis
from catalog.present.charts import (
    codewords,
    erasures,
    error_rates,
    overview,
    structure,
    subgraphs,
    transfer,
    traps,
)
from catalog.present.charts.constructions import by_construction
from catalog.present.charts.figure import Figure
from catalog.present.charts.limit_curves import USUAL
from catalog.present.charts.options import ChartOptions
from catalog.present.comparison import settings_asked
from catalog.present.ranking_columns import RankingColumns, ranking_columns
from catalog.present.wording import Row
from catalog.runs.naming import Named, code_for, describe
from catalog.store import reads
from catalog.store import studies as stored_studies
from catalog.store.bundle.reading import or_bundled, reading_code
from catalog.store.connection import reading
from catalog.store.optional import reading_or_empty

OF_SEVERAL = {
    "weights": codewords.weight_profiles,
    "girths": structure.local_girths,
    "left-hand": structure.left_hand_girths,
    "cycles": structure.cycle_counts,
}
OF_ONE = ("degrees", "matrix", "codeword", "traps", "trap", "exit")
OF_ALL = ("scatter", "families")
CHARTS = (*error_rates.MEASURES, "causes", "erasures", *OF_SEVERAL, *OF_ONE, *OF_ALL)
NEEDS = {"causes": "floor", "traps": "traps", "trap": "floor or traps"}


class ChartSource(Protocol):
    """What some charts need beyond the codes' descriptions."""

    def codes(self) -> pd.DataFrame: ...

    def studies(self) -> pd.DataFrame | None: ...

    def ranking_columns(self, ids: list[str], options: ChartOptions) -> RankingColumns: ...

    def matrix(self, code_id: str) -> Code: ...

    def lightest_word(self, code_id: str) -> list[int] | None: ...

    def worst_set(self, code_id: str) -> list[int] | None: ...


@dataclass(frozen=True)
class Stored:
    """A catalog, and the codes that were asked for. Some may be standards or bundled codes."""

    path: Path
    named: Sequence[Named]

    @cached_property
    def _whole(self) -> Path:
        """The catalog to draw all codes from, which is the bundled one if there is no other."""
        return self.path if self.named else or_bundled(self.path)

    def codes(self) -> pd.DataFrame:
        if any(one.unstored for one in self.named):
            return pd.DataFrame(describe(self.path, self.named))
        with reading(self._whole) as connection:
            return reads.codes_frame(connection)

    def studies(self) -> pd.DataFrame | None:
        if any(one.unstored for one in self.named):
            return None
        with reading(self._whole) as connection:
            return stored_studies.frame(connection)

    def ranking_columns(self, ids: list[str], options: ChartOptions) -> RankingColumns:
        asked = " ".join(options.setting), options.target_fer, options.floor_point
        link = LinkRequest.parse({"axis": options.axis})
        with reading_or_empty(self._whole) as connection:
            return ranking_columns(connection, ids, *asked, link).at(options.point)

    def matrix(self, code_id: str) -> Code:
        return code_for(self.path, next(one for one in self.named if one.match.id == code_id))

    def lightest_word(self, code_id: str) -> list[int] | None:
        with reading_code(self.path, code_id) as connection:
            words = reads.lightest_words(connection, code_id, 1)
        return words[0]["support"] if words else None

    def worst_set(self, code_id: str) -> list[int] | None:
        with reading_code(self.path, code_id) as connection:
            return reads.worst_set(connection, code_id)


def check_chart(chart: object) -> None:
    if chart not in CHARTS:
        raise InputError(f"there is no chart {chart!r}; {suggestion(str(chart), CHARTS)}")


def _of_all(
    chart: str, source: ChartSource, rows: Sequence[Row], options: ChartOptions
) -> Figure | None:
    for option, measure in (("x", options.x), ("y", options.y)):
        if measure not in overview.MEASURES:
            raise OptionError(option, f"unknown measure; {suggestion(measure, overview.MEASURES)}")
    codes, members, conditions = source.codes(), source.studies(), ""
    if names := {row["id"]: row["name"] for row in rows}:
        codes = codes.assign(name=codes["id"].map(names)).dropna(subset="name")
    if options.study is not None:
        if members is None:
            raise OptionError("study", "only stored codes belong to a study")
        members = studies.of_study(members, options.study)
        codes = codes[codes["id"].isin(members["code_id"])]
    measures = [options.y, *[options.x] * (chart == "scatter")]
    if overview.RANKING_COLUMNS.intersection(measures):
        own = source.ranking_columns(list(codes["id"]), options)
        codes = overview.with_ranking_columns(codes, own)
        conditions = overview.conditions_of(own, *measures)
    codes = codes.assign(name=codes["name"].map(printable))
    if chart == "scatter":
        return overview.scatter(codes, options.x, options.y, conditions)
    return by_construction(studies.with_constructions(codes, members), options.y, conditions)


def _of_one(
    chart: str, source: ChartSource, rows: Sequence[Row], options: ChartOptions
) -> Figure | None:
    row, *others = rows
    if others:
        raise InputError(f"the chart {chart} shows one code")
    if chart == "degrees":
        return structure.degrees(row)
    if chart == "matrix":
        return structure.matrix_picture(row, source.matrix(row["id"]))
    if chart == "exit":
        return transfer.exit_chart(row, source.matrix(row["id"]))
    if chart == "traps":
        return traps.classes(row)
    if chart == "trap":
        settings = _settings(rows, options.setting, ["error_floors"])
        return subgraphs.worst_set_graph(
            row, source.matrix(row["id"]), settings, source.worst_set(row["id"])
        )
    word = source.lightest_word(row["id"])
    return subgraphs.codeword_graph(row, source.matrix(row["id"]), word) if word else None


def _settings(rows: Sequence[Row], wanted: Sequence[str], views: Sequence[str]) -> list[str]:
    measured = error_rates.settings_of(rows, views)
    if wanted and measured:
        return settings_asked(measured, wanted)
    if (usual := error_rates.usual_settings(rows, views)) != measured:
        shown = " and ".join(usual)
        say(f"showing {shown}; use {named('setting')} to choose among: {'; '.join(measured)}")
    return usual


def _curves(chart: str, rows: Sequence[Row], options: ChartOptions) -> Figure | None:
    if chart == "causes":
        return traps.causes(rows, _settings(rows, options.setting, ["error_floors"]))
    views = error_rates.VIEWS[: 1 + (chart == "fer")]
    settings = _settings(rows, options.setting, views)
    if len(channels := dict.fromkeys(label.split()[0] for label in settings)) > 1:
        say(f"a chart shows one channel, so only {next(iter(channels))} is drawn")
    for row in rows if settings else ():
        if not (row["quoted_curves"] or set(error_rates.settings_of([row], views)) & {*settings}):
            say(f"{row['name']} is left out, since it has no curve of {' or '.join(settings)}")
    yardsticks = (options.yardstick or USUAL) if options.yardsticks else ()
    return error_rates.error_rates(rows, settings, chart, yardsticks, options)


def _labelled(codes: Sequence[Row], labels: Mapping[str, str]) -> list[Row]:
    quotes = [point["name"] for code in codes for point in code["quoted_curves"]]
    known = list(dict.fromkeys([*(code["name"] for code in codes), *quotes]))
    for name in labels.keys() - known:
        raise OptionError("labels", f"{name!r} is not in the chart; {suggestion(name, known)}")
    if len({labels.get(name, name) for name in known}) < len(known):
        raise OptionError("labels", "two curves would have the same label")

    def shown(row: Row) -> Row:
        return {**row, "name": printable(labels.get(row["name"], row["name"]))}

    return [
        {**shown(code), "quoted_curves": list(map(shown, code["quoted_curves"]))} for code in codes
    ]


def _tell_of_unknown_rates(rows: Sequence[Row]) -> None:
    points = (point for row in rows for point in row["quoted_curves"])
    for name in dict.fromkeys(point["name"] for point in points if not has_esn0(point)):
        remedy = f"read it with {named('rate')} or {named('code')}"
        say(f"{name} is left out, since its Es/N0 is not known; {remedy}")


def figure_of(
    chart: str, codes: Sequence[Row], source: ChartSource, options: ChartOptions
) -> Figure:
    check_chart(chart)
    rows = _labelled(codes, options.labels)
    if options.axis == "esn0":
        _tell_of_unknown_rates(rows)
    if chart not in ("fer", "ber") and any(
        row["quoted_curves"] and not row["bits"] for row in rows
    ):
        raise InputError(f"a quoted curve is drawn only by fer and ber, not by {chart}")
    rows = [on_axis(row, options.axis) for row in rows]
    if chart in OF_ALL:
        figure = _of_all(chart, source, rows, options)
    elif not rows:
        raise InputError(f"name at least one code for the chart {chart}")
    elif chart in OF_ONE:
        figure = _of_one(chart, source, rows, options)
    elif chart == "erasures":
        figure = erasures.failure_curves(rows, options.yardsticks)
    else:
        figure = OF_SEVERAL[chart](rows) if chart in OF_SEVERAL else _curves(chart, rows, options)
    if figure is None:
        measure = NEEDS.get(chart, "simulate, distance or inefficiency")
        raise InputError(f"there is nothing to draw for {chart}; run {measure} first")
    return figure
