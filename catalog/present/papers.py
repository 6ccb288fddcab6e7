"""Put the papers' published results (data/papers.toml) beside what the catalog holds."""

import fnmatch
import math
import statistics
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import resources
from typing import Any

from catalog.base.phrasing import counted
from catalog.measures.error_rate.operating_point import CurvePoint, interpolated
from catalog.present import paper_contrasts, wording
from catalog.present.paper_contrasts import CONTRASTS, OurValue, setting_of
from catalog.store import reads
from catalog.store.connection import Connection
from catalog.store.reads import Row
from catalog.theory.finite_length_limits import sphere_packing_bound

NOT_BUILT = "not built"
PublishedValue = dict[str, Any]


@dataclass(frozen=True)
class PaperLine:
    """One published result beside ours, with the size of the sample that ours rests on."""

    what: str
    published: str
    ours: str
    sample: str


@dataclass(frozen=True)
class Section:
    """One table or figure of a paper: its lines, and the chart and codes that redraw it."""

    paper: str
    title: str
    remark: str
    lines: list[PaperLine]
    chart: str
    charted: list[str]
    setting: str


@cache
def _published() -> dict[str, Any]:
    return tomllib.loads((resources.files("catalog.data") / "papers.toml").read_text("utf-8"))


def citations() -> dict[str, str]:
    return _published()["citations"]


def _graphs(codes: list[Row]) -> str:
    return counted(len(codes), "graph")


def _girth(codes: list[Row], figure: PublishedValue) -> OurValue:
    best = max(codes, key=lambda code: code["girth"])
    reached = sum(code["girth"] == best["girth"] for code in codes)
    bounds = f"bounds {best['girth_lower_bound'] or 4} to {best['girth_upper_bound']}"
    return f"{best['girth']} ({bounds})", f"{reached} of {_graphs(codes)}"


def _local_girths(codes: list[Row], figure: PublishedValue) -> OurValue:
    sixes = sum(
        line["count"] for code in codes for line in code["local_girths"] if line["length"] == 6
    )
    mean = statistics.fmean(code["mean_local_girth"] for code in codes)
    return f"mean {mean:.2f}; {sixes / sum(code['n'] for code in codes):.0%} at 6", _graphs(codes)


def _inefficiency(codes: list[Row], figure: PublishedValue) -> OurValue:
    means = [code["inefficiency"] for code in codes if code["inefficiency"]]
    if not means:
        return None
    error = (
        statistics.stdev(means) / math.sqrt(len(means))
        if len(means) > 1
        else codes[0]["inefficiency_stderr"]
    )
    trials = sum(code["inefficiency_trials"] or 0 for code in codes)
    return (
        f"{statistics.fmean(means):.4f} ± {error or 0:.4f}",
        f"{_graphs(codes)}, {trials:,} trials",
    )


def _threshold(codes: list[Row], figure: PublishedValue) -> OurValue:
    return f"{codes[0]['bec_threshold']:.4f}", "density evolution"


def _profile(codes: list[Row], figure: PublishedValue) -> OurValue:
    lines = codes[0]["weight_profiles"][:5]
    text = ", ".join(f"{line['weight']}:{line['count']}" for line in lines)
    return (
        (text, f"{codes[0]['search_seconds'] or 0:.0f} core seconds of search") if lines else None
    )


def _curve(code: Row, figure: PublishedValue) -> list[Row]:
    return [rate for rate in code["error_rates"] if wording.setting(rate) == setting_of(figure)]


def _fer(codes: list[Row], figure: PublishedValue) -> OurValue:
    """Return the first code's FER at the paper's point, or else at the last one simulated."""
    curve = _curve(codes[0], figure)
    rates = [rate for rate in curve if rate["point"] == figure.get("point", rate["point"])]
    if not rates:
        return None
    rate = rates[-1]
    errors = "{frame_errors} errors ({undetected_errors} undetected) in {frames:,}".format(**rate)
    return f"{wording.error_rate(rate)} at {rate['point']:g} dB", errors


def _crossing(curve: list[Row], fer: float) -> tuple[float, int] | None:
    """Return the Eb/N0 for a FER, and the fewer errors of the two points around it."""
    counts = (
        CurvePoint(one["point"], one["fer"], one["fer_low"], one["fer_high"]) for one in curve
    )
    if not (found := interpolated(counts, fer)):
        return None
    point, seen = found.point, [rate for rate in curve if rate["frame_errors"]]
    around = [rate for rate in seen if rate["point"] <= point][-1:] + [
        rate for rate in seen if rate["point"] >= point
    ][:1]
    return point, min(rate["frame_errors"] for rate in around)


def _gain(codes: list[Row], figure: PublishedValue) -> OurValue:
    """Return the first code's gain over the second, or one code's gap to the sphere-packing bound.

    It is read at the paper's FER, or else at the lowest power of ten that the counts reach.
    """
    for fer in [
        figure["fer"],
        *(10.0**-power for power in range(5, 0, -1) if 10.0**-power > figure["fer"]),
    ]:
        crossings = [found for code in codes if (found := _crossing(_curve(code, figure), fer))]
        if len(crossings) < len(figure["codes"]):
            continue
        points = [point for point, _ in crossings]
        if len(points) == 1:
            grid = [step / 50 for step in range(-50, 300)]
            bound = sphere_packing_bound(
                "awgn", codes[0]["bits"], round(codes[0]["bits"] * codes[0]["rate"]), grid
            )
            points.insert(
                0, next(point for point, value in zip(grid, bound, strict=True) if value <= fer)
            )
        return (
            f"{points[1] - points[0]:z.2f} dB at FER {fer:.0e}",
            f"at least {min(errors for _, errors in crossings)} errors per point",
        )
    return None


OUR_VALUES: dict[str, Callable[[list[Row], PublishedValue], OurValue]] = {
    "girth": _girth,
    "local girths": _local_girths,
    "inefficiency": _inefficiency,
    "threshold": _threshold,
    "profile": _profile,
    "fer": _fer,
    "gain": _gain,
    "causes": paper_contrasts.causes,
    "overlap": paper_contrasts.overlap,
}


def _line(figure: PublishedValue, codes: list[Row], against: list[Row]) -> PaperLine:
    if "against" in figure:
        ours = CONTRASTS[figure["measure"]](codes, against, figure)
    else:
        ours = OUR_VALUES[figure["measure"]](codes, figure) if codes else None
    return PaperLine(figure["what"], figure["published"], *(ours or (NOT_BUILT, "")))


def compare(connection: Connection) -> list[Section]:
    ids = {name: row["code_id"] for name, row in reads.names(connection).items()}

    def matching(patterns: list[str]) -> list[str]:
        """Return the ids of the codes with a name that matches a pattern, each id once."""
        found = (ids[name] for pattern in patterns for name in fnmatch.filter(ids, pattern))
        return list(dict.fromkeys(found))

    published = _published()["section"]
    patterns = [
        pattern
        for section in published
        for figure in section["figures"]
        for pattern in (*figure["codes"], *figure.get("against", []))
    ]
    described = {code["id"]: code for code in reads.describe(connection, matching(patterns))}

    def side(figure: PublishedValue, key: str) -> list[Row]:
        return [described[code_id] for code_id in matching(figure.get(key, []))]

    return [
        Section(
            section["paper"],
            section["title"],
            section.get("remark", ""),
            [
                _line(section | figure, side(figure, "codes"), side(figure, "against"))
                for figure in section["figures"]
            ],
            section.get("chart", ""),
            matching(section.get("charted", [])),
            setting_of(section),
        )
        for section in published
    ]
