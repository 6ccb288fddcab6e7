"""Rank the shortlist by what the catalog knows. Nothing is measured or stored here."""

import math
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import lru_cache
from operator import itemgetter
from pathlib import Path

from catalog.base.errors import InputError
from catalog.core.code import Code
from catalog.link.encoder import Encoder
from catalog.measures.error_rate.crossing import Count, RequiredEbN0, crossing
from catalog.measures.error_rate.measure import ErrorRateMeasure
from catalog.measures.floor.standing import doubts
from catalog.ranking import reach, shortlist
from catalog.ranking.request import ChoiceRequest, Terms, has_floors
from catalog.ranking.shortlist import Entrant
from catalog.runs.naming import Named
from catalog.store import ranking_queries, scratch
from catalog.store.connection import Connection, reading
from catalog.store.reads import Row
from catalog.theory.finite_length_limits import capacity_limit, finite_length_limit


@dataclass(frozen=True)
class Place:
    """One code's evidence. `problem` says why it cannot run on these terms."""

    entrant: Entrant
    terms: Terms
    curve: list[Count]
    floors: list[Row]
    problem: str = ""

    @property
    def needed(self) -> RequiredEbN0 | None:
        fer = self.terms.target_fer
        return crossing(self.curve, fer) or reach.estimated(self.curve, self.floors, fer)

    @property
    def floor(self) -> Row | None:
        own = (one for one in self.floors if one["point"] == self.terms.floor_point and one["fer"])
        return next(own, None)

    @property
    def lacks_floor(self) -> bool:
        point = self.terms.floor_point
        return point is not None and all(one["point"] != point for one in self.floors)

    @property
    def is_complete(self) -> bool:
        return bool(self.problem or (self.needed and not self.lacks_floor))

    def order(self) -> tuple[int, float]:
        """Codes without a figure follow, by where their waterfall points."""
        if needed := self.needed:
            return 0, needed.point
        likely = reach.carried(self.curve, self.terms.target_fer)
        return (1, likely.point) if likely else (2 + bool(self.problem), 0)

    def _work(self, point: float) -> float:
        """Edge updates for an information bit. Over GF(q), a message has q values."""
        code, near = self.entrant.code, min(self.curve, key=lambda one: abs(one[0] - point))
        values = code.edges * (code.q if code.q > 2 else 1)
        return (near[-1] or 0) * values / (code.k * code.field.bits)

    def as_row(self) -> Row:
        code, needed, terms = self.entrant.code, self.needed, self.terms
        k, floor = code.k * code.field.bits, self.floor or {}
        link = terms.setting["channel"], terms.setting["modulation"]
        limit = None
        if not self.problem:
            limit = finite_length_limit(link[0], code.bits, k, terms.target_fer, link[1])
        return {
            "name": self.entrant.name,
            "id": code.id,
            "stored": self.entrant.is_stored,
            "family": code.family,
            "bits": code.bits,
            "k": k,
            "rate": code.rate,
            "target_fer": terms.target_fer,
            "ebn0": needed and needed.point,
            "ebn0_low": needed.low if needed else reach.at_least(self.curve, terms.target_fer),
            "ebn0_high": needed and needed.high,
            "estimated": needed and not needed.is_counted,
            "limit": limit,
            "gap": needed.point - limit if needed and limit is not None else None,
            "floor_point": terms.floor_point,
            "floor": floor.get("fer"),
            "floor_low": floor.get("fer_low"),
            "floor_high": floor.get("fer_high"),
            "floor_doubts": doubts(floor) if floor else [],
            "work": needed and (self._work(needed.point) or None),
            "encoder": _encoder_kind(code),
            "problem": self.problem or None,
            "setting": terms.setting,
        }


@dataclass(frozen=True)
class Choice:
    """`near` counts the stored codes of this size, and `others` their other decoders here."""

    request: ChoiceRequest
    terms: Terms
    places: list[Place]
    near: int = 0
    others: list[Row] = field(default_factory=list)

    @property
    def winner(self) -> Place | None:
        return self.places[0] if self.places and self.places[0].needed else None

    @property
    def incomplete(self) -> list[Place]:
        return [place for place in self.places if not place.is_complete]

    def rows(self) -> list[Row]:
        return [place.as_row() for place in self.places]


@lru_cache(64)
def _encoder_kind(code: Code) -> str | None:
    try:
        encoder = Encoder(code)
    except InputError:
        return None
    return encoder.method + f", gap {encoder.gap}" * (encoder.method == "general")


def _usual_floor_point(request: ChoiceRequest) -> float:
    """A whole number of dB, past the waterfall of a good code of this size."""
    capacity = capacity_limit("awgn", request.k / request.bits)
    penalty = finite_length_limit("awgn", request.bits, request.k, 1e-3) - capacity
    return float(math.ceil(capacity + 1.5 * penalty + 2))


def _problem(code: Code, options: ErrorRateMeasure) -> str:
    try:
        options.setting(code)
    except InputError as error:
        return str(getattr(error, "problem", error)).partition(";")[0]
    return "" if 0 < code.rate < 1 else "its rate is not between 0 and 1"


def places_of(connection: Connection, entrants: Sequence[Entrant], terms: Terms) -> list[Place]:
    """The best first."""
    ids = [one.code.id for one in entrants]
    curves = ranking_queries.curves(connection, terms.setting, ids)
    floors = ranking_queries.floors(connection, terms.setting, ids)
    options = ErrorRateMeasure.parse(terms.options() | {"points": 0})
    places = (
        Place(
            one,
            terms,
            ranking_queries.tightest(curves.get(key, []), terms.target_fer),
            floors.get(key, []),
            _problem(one.code, options),
        )
        for key, one in zip(ids, entrants, strict=True)
    )
    return sorted(places, key=Place.order)


def opened(path: Path, patience: float | None = None) -> AbstractContextManager[Connection]:
    """Without a catalog, there are still the standards."""
    return reading(path, patience) if path.exists() else scratch.holding([], [])


def choose(
    connection: Connection,
    request: ChoiceRequest,
    also: Sequence[Named] = (),
    setting: Row | None = None,
) -> Choice:
    """The codes `also` take part whatever their size."""
    near = ranking_queries.sized(connection, request.bit_range, request.rate_range)
    wanted = [one.match.id for one in also]
    measured = ranking_queries.settings(connection, [*near, *wanted])
    setting = setting or request.setting_among(measured)
    ids = shortlist.most_promising(connection, near, setting, request.target_fer, request.limit)
    names = [*shortlist.standard_names(request), *(one.match.name for one in also if one.standard)]
    entrants = shortlist.entrants(connection, [*ids, *wanted], names)
    floor_point = None
    if has_floors(setting):
        known = ranking_queries.floor_points(connection, setting, [one.code.id for one in entrants])
        floor_point = known[0] if known else _usual_floor_point(request)
    terms = Terms(setting, request.target_fer, floor_point)
    link = itemgetter("channel", "modulation")
    others = [one for one, _ in measured if one != setting and link(one) == link(setting)]
    return Choice(request, terms, places_of(connection, entrants, terms), len(near), others)
