"""The Eb/N0 needed and the floor, as columns of a list of codes. Nothing here loads NumPy."""

from dataclasses import dataclass

from catalog.measures.floor.standing import doubts
from catalog.present import comparison, wording
from catalog.store import standings
from catalog.store.connection import Connection
from catalog.store.reads import Row

USUAL_FER = 1e-3
BLANK: Row = dict.fromkeys(("ebn0", "ebn0_low", "ebn0_high", "floor", "floor_in_doubt"))


@dataclass(frozen=True)
class Footing:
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


def footing(
    connection: Connection,
    ids: standings.Ids = None,
    words: str | None = None,
    target_fer: float = USUAL_FER,
    floor_point: float | None = None,
) -> Footing:
    """Of the settings with these words, and of the points, those that most of the codes have."""
    settings = [setting for setting, _ in standings.settings(connection, ids)]
    labels = list(map(wording.setting, settings))
    if not settings:
        return Footing([], None, target_fer, [], floor_point, {})
    setting = settings[labels.index(comparison.settings_asked(labels, [words or ""])[0])]
    points = standings.floor_points(connection, setting, ids)
    floor_point = next(iter(points), None) if floor_point is None else floor_point
    needs = standings.needs(standings.curves(connection, setting, ids), target_fer)
    figures = {key: BLANK | dict(zip(BLANK, one[:3], strict=False)) for key, one in needs.items()}
    floors = {} if floor_point is None else standings.floors(connection, setting, ids, floor_point)
    for key, (floor,) in floors.items():
        if floor["fer"]:
            own = {"floor": floor["fer"], "floor_in_doubt": bool(doubts(floor))}
            figures[key] = figures.get(key, BLANK) | own
    return Footing(settings, setting, target_fer, points, floor_point, figures)
