"""Rank the shortlist by what the catalog knows. Nothing is measured or stored here."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from catalog.base.errors import InputError
from catalog.core.code import Code
from catalog.link.axis import axis_offset
from catalog.link.channels import GAUSSIAN, rounded_point, snr_of
from catalog.link.decoder_options import BEST
from catalog.link.encoder import Encoder
from catalog.link.flash import uber_columns
from catalog.link.options import LinkOptions
from catalog.link.request import asks_for_best, covers, has_link_of, link_of, with_correction
from catalog.link.setting import is_bitwise
from catalog.measures.error_rate.curve import Curve
from catalog.ranking import shortlist
from catalog.ranking.request import ChoiceRequest
from catalog.runs.naming import Named
from catalog.store import ranking_queries, reads
from catalog.store.bundle import index
from catalog.store.bundle.reading import lacking
from catalog.store.connection import Connection
from catalog.store.lookup import is_standard
from catalog.store.reads import Row
from catalog.theory.finite_length_limits import capacity_limit, finite_length_limit


def gap_to_limit(curve: Curve, bits: int, rate: float) -> tuple[float, float | None]:
    """Return the finite-length limit for a curve's target, and the curve's gap to it in dB."""
    channel, modulation, found = curve.channel, curve.setting["modulation"], curve.required
    sizes, link = (bits, round(bits * rate)), (modulation, curve.setting["reads"])
    limit = finite_length_limit(channel, *sizes, curve.target_fer, *link)
    limit += axis_offset(curve.axis, rate, modulation)
    return limit, snr_of(channel, found.point) - snr_of(channel, limit) if found else None


@dataclass(frozen=True)
class RankedCode:
    """A code with its curve. `problem` says why it cannot run on the link, if it cannot.

    A standard is stored only once it is measured. A bundled code that is neither stored nor a
    standard is not measured, and nor is one that is ranked only as the `nearest` with a result.
    """

    name: str
    code: Code
    is_stored: bool
    curve: Curve
    problem: str
    is_measured_here: bool = True
    is_nearest: bool = False
    # The user's own curve, where the bundled one is better. It may add a floor.
    own_curve: Curve | None = None

    def _work(self, point: float) -> float | None:
        """Return the edge updates for an information bit. Over GF(q), a message has q values."""
        if not self.curve.counts:
            return None
        code, near = self.code, min(self.curve.counts, key=lambda one: abs(one.point - point))
        values = code.edges * (code.q if code.q > 2 else 1)
        return (near.mean_iterations or 0) * values / (code.k * code.field.bits) or None

    def as_row(self, floor_point: float | None) -> Row:
        code, curve, found = self.code, self.curve, self.curve.required
        k, channel = code.k * code.field.bits, curve.channel
        limit, gap = (None, None) if self.problem else gap_to_limit(curve, code.bits, code.rate)
        row = {"name": self.name, "id": code.id, "stored": self.is_stored, "family": code.family}
        row |= {"bits": code.bits, "k": k, "rate": code.rate}
        row |= curve.ebn0_columns() | (answer := curve.as_row())
        row |= uber_columns(channel, curve.target_fer, k)
        if not found and channel in GAUSSIAN and answer["fails_at"] is not None:
            row["ebn0_low"] = answer["fails_at"] - curve.offset
        with_floor = curve if curve.floor_at(floor_point) else self.own_curve or curve
        row |= {"limit": limit, "gap": gap} | with_floor.floor_columns(floor_point)
        row |= {"work": found and self._work(found.point), "encoder": _encoder_kind(code)}
        row |= {"problem": self.problem or None}
        return row | {"bundled": curve.is_bundled, "nearest": self.is_nearest}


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
    def measurable(self) -> list[RankedCode]:
        return [one for one in self.runnable if one.is_measured_here]

    @property
    def incomplete(self) -> list[RankedCode]:
        """The codes that more measuring would give a confirmed Eb/N0 or a floor."""

        def is_complete(curve: Curve) -> bool:
            points = [None, *(floor.point for floor in curve.floors)]
            return bool(curve.confirmed) and (curve.is_bundled or self.floor_point in points)

        return [one for one in self.measurable if not is_complete(one.curve)]

    def rows(self) -> list[Row]:
        return [one.as_row(self.floor_point) for one in self.ranking]


@lru_cache(64)
def _encoder_kind(code: Code) -> str | None:
    try:
        encoder = Encoder(code)
    except InputError:
        return None
    return encoder.method + f", gap {encoder.gap}" * (encoder.method == "general")


def _usual_floor_point(request: ChoiceRequest, link: LinkOptions) -> float:
    """Return a round point past the waterfall of a good code of this size."""
    channel, bits, k = link.channel, request.bits, request.k
    capacity = snr_of(channel, capacity_limit(channel, k / bits, reads=link.reads))
    limit = snr_of(channel, finite_length_limit(channel, bits, k, 1e-3, reads=link.reads))
    snr = capacity + 1.5 * (limit - capacity) + 2
    snr += axis_offset(request.axis, k / bits, link.modulation)
    return float(math.ceil(snr)) if channel in GAUSSIAN else rounded_point(channel, snr + 0.5)


def _problem(code: Code, link: LinkOptions) -> str:
    try:
        link.setting(code)
    except InputError as error:
        return str(getattr(error, "problem", error)).partition(";")[0]
    return "" if 0 < code.rate < 1 else "its rate is not between 0 and 1"


def _setting(
    request: ChoiceRequest, stored: Sequence[tuple[Row, int]], bundled: Sequence[tuple[Row, int]]
) -> Row:
    """Return the setting that suits the request, given those of the stored and the bundled codes.

    The stored codes decide, but each code gets its own correction if that lets bundled ones in.
    """
    own, theirs = (request.fitting(one, any_link=False) for one in (stored, bundled))
    setting = request.setting_among(own or theirs)
    best = with_correction(setting, BEST)
    # Where nothing is known near the size, the nearest codes will have corrections of their own.
    is_wider = any(covers(best, one) for one in theirs) or not (own or request.own_only)
    is_open = not request.given().keys() & {"factor", "offset"}
    return best if is_open and (request.seconds or is_wider) else setting


def _ranked(
    connection: Connection, request: ChoiceRequest, setting: Row, listed: Mapping[str, Code]
) -> list[RankedCode]:
    ids, link = [code.id for code in listed.values()], link_of(setting)
    bundled = [] if request.own_only else index.among(ids)
    best = partial(ranking_queries.best_curves, connection, setting, request.target_fer)
    curves, stored = best(ids, bundled, request.axis), reads.stored_ids(connection, ids)
    outdone = [key for key in ids if key in stored and curves[key].is_bundled]
    own = best(outdone, axis=request.axis) if outdone else {}
    return [
        RankedCode(
            name,
            code,
            code.id in stored,
            curves[code.id],
            _problem(code, link),
            own_curve=own.get(code.id),
        )
        for name, code in listed.items()
    ]


def _nearest(
    connection: Connection, request: ChoiceRequest, setting: Row, ranking: Sequence[RankedCode]
) -> list[RankedCode]:
    """Return the nearest codes with a result, if none near the size has one."""
    if any(one.curve.confirmed for one in ranking) or not request.has_usual_limits:
        return []
    listed = shortlist.listed_codes(
        connection, shortlist.neighbours(connection, request, setting), []
    )
    return [
        replace(one, is_measured_here=False, is_nearest=True)
        for one in _ranked(connection, request, setting, listed)
    ]


def choose(
    connection: Connection, request: ChoiceRequest, also: Sequence[Named], setting: Row | None
) -> Choice:
    """Rank the codes near the size, and the codes `also` whatever their size.

    Without a `setting`, it is the one that suits the request and the results that are known.
    """
    near = shortlist.stored_near(connection, request)
    wanted, fer = [one.match.id for one in also], request.target_fer
    bundled = shortlist.bundled_near(request)
    measured = ranking_queries.settings(connection, [*near, *wanted])
    in_bundle = ranking_queries.settings(connection, [], [*bundled, *index.among(wanted)])
    setting = setting or _setting(request, measured, in_bundle)
    ids = [*shortlist.most_promising(connection, near, setting, fer, request.limit), *wanted]
    names = shortlist.standard_names(request)
    names += [one.match.name for one in also if one.unstored and is_standard(one.match.name)]
    extra = shortlist.best_bundled(connection, lacking(connection, bundled), setting, fer)
    listed = shortlist.listed_codes(connection, [*ids, *extra], names)
    ranking = [
        replace(one, is_measured_here=one.is_stored or one.name in names or one.code.id in wanted)
        for one in _ranked(connection, request, setting, listed)
    ]
    ids, link = [one.code.id for one in ranking], link_of(setting)
    floor_points = ranking_queries.floor_points(connection, setting, ids, axis=request.axis)
    floor_point = next(iter(floor_points), None)
    if floor_point is None and is_bitwise(link.channel, link.modulation):
        floor_point = _usual_floor_point(request, link)
    ranking += _nearest(connection, request, setting, ranking)
    ranking.sort(key=lambda one: (bool(one.problem), one.curve.rank()))
    others = [one for one, _ in measured if has_link_of(one, setting)]
    others = [one for one in others if not (covers(setting, one) or asks_for_best(one))]
    return Choice(request, setting, floor_point, ranking, len(near), others)
