"""The Eb/N0 needed and the floor, as columns beside many codes. Nothing here loads NumPy."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Self

from pydantic import Field

from catalog.base.options import OptionError
from catalog.link.channels import quality
from catalog.link.decoder_options import BEST
from catalog.link.request import LinkRequest
from catalog.measures.error_rate.curve import USUAL_FER, Curve
from catalog.present import comparison, wording
from catalog.store import ranking_queries
from catalog.store.bundle.reading import lacking
from catalog.store.connection import Connection
from catalog.store.optional import reading_or_empty
from catalog.store.reads import Row


@dataclass(frozen=True)
class RankingColumns:
    """The codes' curves, by id, under one comparable setting, target FER and floor point.

    `settings` and `floor_points` are those that could be chosen. Without any counts, `settings`
    is empty, and `setting` is only the default.
    """

    settings: list[Row]
    setting: Row
    target_fer: float
    floor_points: list[float]
    floor_point: float | None
    curves: dict[str, Curve]
    asked_point: float | None = None

    @cached_property
    def points(self) -> list[float]:
        """The points that have counts, first those that most of the codes have errors at."""
        counts = [count for curve in self.curves.values() for count in curve.counts]
        codes = Counter(count.point for count in counts if count.fer)
        return sorted(
            {count.point for count in counts},
            key=lambda point: (-codes[point], -quality(self.setting["channel"], point)),
        )

    @property
    def point(self) -> float | None:
        """The point that `counted_fer` is for."""
        return next(iter(self.points), None) if self.asked_point is None else self.asked_point

    def at(self, point: float | None) -> Self:
        return replace(self, asked_point=point)

    def counted_fer(self, code_id: str) -> float | None:
        counts = self.curves[code_id].counts
        return next((count.fer for count in counts if count.point == self.point), None)

    def of(self, code_id: str) -> Row:
        """Return one code's columns, which are None where nothing is known."""
        curve = self.curves.get(code_id) or Curve(self.setting, self.target_fer)
        row = curve.ebn0_columns() | curve.as_row() | curve.floor_columns(self.floor_point)
        row["floor_in_doubt"] = row["floor"] and bool(row["floor_doubts"])
        return row if self.settings else row | {"setting": None}


def correction_column(setting: wording.Row, rows: Sequence[wording.Row]) -> dict[str, list[str]]:
    """Return each code's own factor or offset as a column, if the setting leaves that open."""
    return {
        option: [
            f"{row['setting'][column]:g}" if row["point"] is not None else wording.MISSING
            for row in rows
        ]
        for option, column in (("factor", "factor"), ("offset", "llr_offset"))
        if setting[column] == BEST
    }


def ranking_columns(
    connection: Connection,
    ids: ranking_queries.Ids = None,
    words: str | None = None,
    target_fer: float = USUAL_FER,
    floor_point: float | None = None,
    link: LinkRequest | None = None,
) -> RankingColumns:
    """Read the columns under the setting that most codes have, among those that fit the request.

    A setting fits if it agrees with `link` and its name has the `words`. The floor point too is the
    one that most codes have, unless it is given. Codes that are not stored have their bundled
    results.
    """
    link = link or LinkRequest()
    bundled = lacking(connection, ids or ())
    settings = link.fitting(ranking_queries.settings(connection, ids, bundled), any_link=True)
    if not settings:
        return RankingColumns([], link.setting_among([]), target_fer, [], floor_point, {})
    by_label = {wording.setting(one): one for one in settings}
    setting = link.setting_among(
        [by_label[comparison.settings_asked([*by_label], [words or ""])[0]]]
    )
    points = ranking_queries.floor_points(connection, setting, ids, bundled, link.axis)
    floor_point = next(iter(points), None) if floor_point is None else floor_point
    curves = ranking_queries.best_curves(connection, setting, target_fer, ids, bundled, link.axis)
    return RankingColumns(settings, setting, target_fer, points, floor_point, curves)


class ComparisonOptions(LinkRequest):
    """The link and the target FER that some codes are compared on."""

    target_fer: float | None = Field(
        None,
        ge=1e-12,
        le=0.5,
        description="Also show the Eb/N0 that each code needs for this frame error rate, whether "
        "it is counted or estimated.",
    )

    def columns(self, path: Path, ids: Sequence[str], words: str | None = None) -> RankingColumns:
        """Read the codes' columns, under a setting with these words if there is one."""
        with reading_or_empty(path) as connection:
            read = partial(ranking_columns, connection, ids, link=self)
            with suppress(OptionError):
                return read(words, self.target_fer or USUAL_FER)
            return read(None, self.target_fer or USUAL_FER)
