"""Rank the shortlist by what the catalog knows. Nothing is measured or stored here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from operator import itemgetter

from catalog.base.errors import InputError
from catalog.core.code import Code
from catalog.link.channels import GAUSSIAN, rounded_point, snr_of
from catalog.link.encoder import Encoder
from catalog.link.options import BEST, LinkOptions
from catalog.link.request import asks_for_best, covers, link_of, with_correction
from catalog.link.setting import is_bitwise
from catalog.measures.error_rate.curve import Curve
from catalog.ranking import shortlist
from catalog.ranking.request import ChoiceRequest
from catalog.runs.naming import Named
from catalog.store import ranking_queries, reads
from catalog.store.connection import Connection
from catalog.store.reads import Row
from catalog.theory.finite_length_limits import capacity_limit, finite_length_limit


@dataclass(frozen=True)
class RankedCode:
    """A code with its curve. `problem` says why it cannot run on the link, if it cannot.

    A standard is stored only once it is measured.
    """

    name: str
    code: Code
    is_stored: bool
    curve: Curve
    problem: str

    def _work(self, point: float) -> float | None:
        """Return the edge updates for an information bit. Over GF(q), a message has q values."""
        if not self.curve.counts:
            return None
        code, near = self.code, min(self.curve.counts, key=lambda one: abs(one.point - point))
        values = code.edges * (code.q if code.q > 2 else 1)
        return (near.mean_iterations or 0) * values / (code.k * code.field.bits) or None

    def as_row(self, floor_point: float | None) -> Row:
        code, curve, found = self.code, self.curve, self.curve.required
        k, channel, limit, gap = code.k * code.field.bits, curve.channel, None, None
        if not self.problem:
            modulation = curve.setting["modulation"]
            limit = finite_length_limit(channel, code.bits, k, curve.target_fer, modulation)
            gap = found and snr_of(channel, found.point) - snr_of(channel, limit)
        row = {"name": self.name, "id": code.id, "stored": self.is_stored, "family": code.family}
        row |= {"bits": code.bits, "k": k, "rate": code.rate}
        row |= curve.ebn0_columns() | curve.as_row()
        if not found and channel in GAUSSIAN:
            row["ebn0_low"] = row["fails_at"]
        row |= {"limit": limit, "gap": gap} | curve.floor_columns(floor_point)
        row |= {"work": found and self._work(found.point), "encoder": _encoder_kind(code)}
        return row | {"problem": self.problem or None}


@dataclass(frozen=True)
class Choice:
    """The shortlist under one comparable setting, best first.

    `floor_point` is where the floors are compared, or None while that is not known. `near` is the
    number of stored codes of this size, and `others` are their other settings on this link.
    """

    request: ChoiceRequest
    setting: Row
    floor_point: float | None
    ranking: list[RankedCode]
    near: int
    others: list[Row]

    @property
    def winner(self) -> RankedCode | None:
        return self.ranking[0] if self.ranking and self.ranking[0].curve.confirmed else None

    @property
    def runnable(self) -> list[RankedCode]:
        return [one for one in self.ranking if not one.problem]

    @property
    def incomplete(self) -> list[RankedCode]:
        """The codes that more measuring would give a confirmed Eb/N0 or a floor."""

        def is_complete(curve: Curve) -> bool:
            points = [None, *(floor.point for floor in curve.floors)]
            return bool(curve.confirmed) and self.floor_point in points

        return [one for one in self.runnable if not is_complete(one.curve)]

    def rows(self) -> list[Row]:
        return [one.as_row(self.floor_point) for one in self.ranking]


@lru_cache(64)
def _encoder_kind(code: Code) -> str | None:
    try:
        encoder = Encoder(code)
    except InputError:
        return None
    return encoder.method + f", gap {encoder.gap}" * (encoder.method == "general")


def _usual_floor_point(request: ChoiceRequest, channel: str) -> float:
    """Return a round point past the waterfall of a good code of this size."""
    capacity = snr_of(channel, capacity_limit(channel, request.k / request.bits))
    limit = snr_of(channel, finite_length_limit(channel, request.bits, request.k, 1e-3))
    snr = capacity + 1.5 * (limit - capacity) + 2
    return float(math.ceil(snr)) if channel in GAUSSIAN else rounded_point(channel, snr + 0.5)


def _problem(code: Code, link: LinkOptions) -> str:
    try:
        link.setting(code)
    except InputError as error:
        return str(getattr(error, "problem", error)).partition(";")[0]
    return "" if 0 < code.rate < 1 else "its rate is not between 0 and 1"


def choose(
    connection: Connection, request: ChoiceRequest, also: Sequence[Named], setting: Row | None
) -> Choice:
    """Rank the codes near the size, and the codes `also` whatever their size.

    Without a `setting`, it is the one that suits the request and the stored results.
    """
    near = ranking_queries.sized(connection, request.bit_range, request.rate_range)
    wanted, fer = [one.match.id for one in also], request.target_fer
    measured = ranking_queries.settings(connection, [*near, *wanted])
    setting = setting or request.setting_among(request.fitting(measured, any_modulation=False))
    if request.seconds and not request.given().keys() & {"factor", "offset"}:
        setting = with_correction(setting, BEST)
    ids = shortlist.most_promising(connection, near, setting, fer, request.limit)
    names = [*shortlist.standard_names(request), *(one.match.name for one in also if one.standard)]
    listed = shortlist.listed_codes(connection, [*ids, *wanted], names)
    ids, link = [code.id for code in listed.values()], link_of(setting)
    floor_point = next(iter(ranking_queries.floor_points(connection, setting, ids)), None)
    if floor_point is None and is_bitwise(link.channel, link.modulation):
        floor_point = _usual_floor_point(request, link.channel)
    curves = ranking_queries.best_curves(connection, setting, fer, ids)
    stored = reads.stored_ids(connection, ids)
    ranking = [
        RankedCode(name, code, code.id in stored, curves[code.id], _problem(code, link))
        for name, code in listed.items()
    ]
    ranking.sort(key=lambda one: (bool(one.problem), one.curve.rank()))
    channel = itemgetter("channel", "modulation")
    others = [one for one, _ in measured if channel(one) == channel(setting)]
    others = [one for one in others if not (covers(setting, one) or asks_for_best(one))]
    return Choice(request, setting, floor_point, ranking, len(near), others)
