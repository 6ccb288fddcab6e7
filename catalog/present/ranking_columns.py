"""The Eb/N0 needed and the floor, as columns of a list of codes. Nothing here loads NumPy."""

from dataclasses import dataclass

from catalog.measures.floor.standing import doubts
from catalog.present import comparison, wording
from catalog.store import ranking_queries
from catalog.store.connection import Connection
from catalog.store.reads import Row

USUAL_FER = 1e-3
BLANK: Row = dict.fromkeys(("ebn0", "ebn0_low", "ebn0_high", "floor", "floor_in_doubt"))


@dataclass(frozen=True)
class RankingColumns:
    """One setting, FER and floor's point for all the codes. `figures` is by id, with BLANK's keys.

    `settings` and `floor_points` are those on offer.
    """

    settings: list[Row]
    setting: Row | None
    target_fer: float
    floor_points: list[float]
    floor_point: float | None
    figures: dict[str, Row]

    def of(self, code_id: str) -> Row:
        terms = {"target_fer": self.target_fer, "floor_point": self.floor_point}
        return self.figures.get(code_id, BLANK) | terms | {"setting": self.setting}


def ranking_columns(
    connection: Connection,
    ids: ranking_queries.Ids = None,
    words: str | None = None,
    target_fer: float = USUAL_FER,
    floor_point: float | None = None,
) -> RankingColumns:
    """Of the settings with these words, and of the points, those that most of the codes have."""
    settings = [setting for setting, _ in ranking_queries.settings(connection, ids)]
    labels = list(map(wording.setting, settings))
    if not settings:
        return RankingColumns([], None, target_fer, [], floor_point, {})
    setting = settings[labels.index(comparison.settings_asked(labels, [words or ""])[0])]
    points = ranking_queries.floor_points(connection, setting, ids)
    floor_point = next(iter(points), None) if floor_point is None else floor_point
    needs = ranking_queries.needs(ranking_queries.curves(connection, setting, ids), target_fer)
    figures = {key: BLANK | dict(zip(BLANK, one[:3], strict=False)) for key, one in needs.items()}
    floors = (
        {} if floor_point is None else ranking_queries.floors(connection, setting, ids, floor_point)
    )
    for key, (floor,) in floors.items():
        if floor["fer"]:
            own = {"floor": floor["fer"], "floor_in_doubt": bool(doubts(floor))}
            figures[key] = figures.get(key, BLANK) | own
    return RankingColumns(settings, setting, target_fer, points, floor_point, figures)
