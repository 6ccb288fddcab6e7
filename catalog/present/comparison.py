"""Compare codes side by side, with a line for each measure.

A code is called best only where intervals or bounds set it apart.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import attrgetter
from typing import Any

from catalog.base.options import OptionError
from catalog.link.channels import GAUSSIAN
from catalog.link.request import asks_for_best, covers
from catalog.present import failures, wording
from catalog.present.wording import Row

Interval = tuple[float, float]
Z_95 = 1.96
EFFORT_RATIO = 2


@dataclass(frozen=True)
class Line:
    """One measure of all the codes, as text. `setting` is empty unless it is an error rate."""

    measure: str
    cells: list[str]
    best: list[bool]
    setting: str = ""

    def marked(self, form: str) -> list[str]:
        """Return the line as a table's row, with the best cells in this form."""
        pairs = zip(self.cells, self.best, strict=True)
        return [self.measure, *(form.format(cell) if best else cell for cell, best in pairs)]


def separated_best(intervals: Sequence[Interval | None], higher_is_better: bool) -> list[bool]:
    """Mark the code, or the exact ties, whose interval lies wholly beyond all the others."""
    known = [found for found in intervals if found is not None]
    if len(known) < max(len(intervals), 2):
        return [False] * len(intervals)
    if not higher_is_better:
        known = [(-high, -low) for low, high in known]
    top = max(known)
    leaders = [found == top for found in known]
    alone = sum(leaders) == 1 or (top[0] == top[1] and not all(leaders))
    clear = all(found == top or found[1] < top[0] for found in known)
    return [leader and alone and clear for leader in leaders]


def _exactly(value: float | None) -> Interval | None:
    return None if value is None else (value, value)


def _bracket(code: Row, quantity: str) -> Interval | None:
    lower, upper = code[f"{quantity}_lower"], code[f"{quantity}_upper"]
    return (
        None
        if lower is None and upper is None
        else (lower or 0, math.inf if upper is None else upper)
    )


def _inefficiency(code: Row, prefix: str = "") -> Interval | None:
    mean, error = code[f"{prefix}inefficiency"], code[f"{prefix}inefficiency_stderr"]
    return None if error is None else (mean - Z_95 * error, mean + Z_95 * error)


def _lightest_count(code: Row) -> str:
    if wording.is_rate_matched(code) and code["sent_dmin_upper"] is not None:
        return f"{wording.sent_profile(code).get(code['sent_dmin_upper'], 1):,} found"
    return (
        wording.word_count(code["weight_profiles"][0])
        if code["weight_profiles"]
        else wording.MISSING
    )


def table(codes: Sequence[Row]) -> list[Line]:
    """Return all the lines for the rows that `reads.describe` gives."""
    known = (line for line in property_lines(codes) if set(line.cells) != {wording.MISSING})
    return [
        *known,
        *operating_lines(codes),
        *error_rate_lines(codes),
        *floor_lines(codes),
    ]


def sections(lines: Iterable[Line]) -> list[tuple[str, list[Line]]]:
    """Group the lines by setting. Those that have none come first."""
    ordered = sorted(lines, key=attrgetter("setting"))
    return [(key, list(own)) for key, own in itertools.groupby(ordered, attrgetter("setting"))]


def settings_asked(measured: Sequence[str], wanted: Iterable[str]) -> list[str]:
    """Return the measured settings that have the words of any of `wanted`."""
    chosen = []
    for words in wanted:
        if not (own := wording.settings_matching(measured, words)):
            known = (
                f"the measured settings are: {'; '.join(measured)}"
                if measured
                else "no setting is measured yet"
            )
            raise OptionError("setting", f"nothing matches {words!r}; {known}")
        chosen += own
    return list(dict.fromkeys(chosen))


def shared(lines: Sequence[Line]) -> list[Line]:
    """Leave out the points that only one code has, where several share the setting."""

    def measured(line: Line) -> set[int]:
        return {at for at, cell in enumerate(line.cells) if cell != wording.MISSING}

    points = [line for line in lines if line.measure.startswith("FER at")]
    codes: dict[str, set[int]] = defaultdict(set)
    for line in points:
        codes[line.setting] |= measured(line)
    lone = [line for line in points if len(measured(line)) < min(len(codes[line.setting]), 2)]
    return [line for line in lines if line not in lone]


def property_lines(codes: Sequence[Row]) -> list[Line]:

    def line(
        measure: str,
        text: Callable[[Row], object],
        interval: Callable[[Row], Interval | None] = lambda code: None,
        higher: bool = True,
    ) -> Line:
        best = separated_best([interval(code) for code in codes], higher)
        return Line(measure, [str(text(code)) for code in codes], best)

    matched = any(map(wording.is_rate_matched, codes))
    by_ml = partial(wording.inefficiency, prefix="ml_"), partial(_inefficiency, prefix="ml_")
    return [
        line("family", lambda code: code["family"]),
        line(
            "n, k",
            lambda code: f"{code['n']}, {code['k']}" + f" over GF({code['q']})" * (code["q"] > 2),
        ),
        *[line("bits sent", lambda code: code["bits"])]
        * any(code["bits"] != code["n"] for code in codes),
        line("rate", lambda code: wording.number(code["rate"])),
        line("edges", lambda code: code["edges"]),
        line("girth", wording.girth, lambda code: _exactly(code["girth"] or math.inf)),
        line(
            "mean local girth",
            lambda code: wording.number(code["mean_local_girth"], 2),
            lambda code: _exactly(code["mean_local_girth"] and round(code["mean_local_girth"], 2)),
        ),
        line(
            "minimum distance" + " as sent" * matched,
            wording.sent_distance,
            lambda code: _bracket(code, "sent_dmin"),
        ),
        *[line(wording.in_matrix(*codes), wording.whole_distance)] * matched,
        line("lightest codewords", _lightest_count),
        line(
            "smallest stopping set",
            lambda code: wording.bracket(code["stopping_lower"], code["stopping_upper"]),
            lambda code: _bracket(code, "stopping"),
        ),
        *[line("worst leafless sets", failures.worst_classes)]
        * any(map(failures.was_searched, codes)),
        line("search time (core seconds)", lambda code: wording.number(code["search_seconds"], 1)),
        line("inefficiency", wording.inefficiency, _inefficiency, higher=False),
        *[line("ml inefficiency", *by_ml, higher=False)]
        * any(code["ml_inefficiency"] for code in codes),
        line("BEC threshold", lambda code: wording.number(code["bec_threshold"])),
        line(
            f"AWGN threshold ({wording.ebn0_unit(codes[0])})",
            lambda code: wording.number(code["awgn_threshold"], 2),
        ),
        line("longest burst", lambda code: wording.number(code["longest_burst"], 0)),
    ]


def _by_point(
    codes: Sequence[Row], view: str, column: str = "point"
) -> list[tuple[tuple[str, float], list[Row | None]]]:
    """Return, by setting and point, each code's row of the view if it has one."""
    by_point: dict[tuple[str, float], list[Row | None]] = defaultdict(lambda: [None] * len(codes))
    for place, code in enumerate(codes):
        for rate in code[view]:
            by_point[wording.setting(rate), rate[column]][place] = rate
    return sorted(by_point.items(), key=lambda item: item[0])


def _axis_prefix(lines: Iterable[Row | None]) -> str:
    """Return the words that mark a point as Es/N0. Eb/N0 is the usual axis, and needs none."""
    return "Es/N0 " * any(line and line.get("axis") == "esn0" for line in lines)


def error_rate_lines(codes: Sequence[Row]) -> Iterator[Line]:
    for (setting, point), rates in _by_point(codes, "error_rates"):
        cells = [wording.error_rate(rate) if rate else wording.MISSING for rate in rates]
        intervals = [(rate["fer_low"], rate["fer_high"]) if rate else None for rate in rates]
        measure = f"FER at {_axis_prefix(rates)}{point:g}"
        yield Line(measure, cells, separated_best(intervals, False), setting)


def operating_lines(codes: Sequence[Row]) -> Iterator[Line]:
    for (setting, fer), lines in _by_point(codes, "operating_points", "target_fer")[::-1]:
        cells = [wording.operating_point(line) if line else wording.MISSING for line in lines]
        intervals = [(line["point_low"], line["point_high"]) if line else None for line in lines]
        best = separated_best(intervals, not wording.is_in_decibels(setting))
        yield Line(f"{_axis_prefix(lines)}needed for FER {fer:.3g}", cells, best, setting)


def required_line(answers: Sequence[Row], setting: Row) -> Line:
    """Return the line of the codes' answers for a target FER, which may be estimates."""
    ends = [(one["point_low"], one["point_high"]) if one["confirmed"] else None for one in answers]
    best = separated_best(ends, setting["channel"] not in GAUSSIAN)
    measure = f"{_axis_prefix(answers)}needed for FER {answers[0]['target_fer']:.3g}"
    return Line(measure, list(map(wording.required, answers)), best, wording.setting(setting))


def with_answers(
    lines: Sequence[Line], codes: Sequence[Row], answers: Sequence[Row], setting: dict[str, Any]
) -> list[Line]:
    """Add the line of the answers, unless the counts' own lines already say the same.

    It joins the counts' section if all of them were measured in one arithmetic.
    """
    line = required_line(answers, setting)
    rates = (rate for code in codes for rate in code["error_rates"] if covers(setting, rate))
    if len(labels := set(map(wording.setting, rates))) == 1 and not asks_for_best(setting):
        line = replace(line, setting=labels.pop())
    if line in lines:
        return list(lines)
    others = (one for one in lines if (one.setting, one.measure) != (line.setting, line.measure))
    return [line, *others]


def floor_lines(codes: Sequence[Row]) -> Iterator[Line]:
    """Yield each floor and its causes. None is the best unless all are confirmed."""
    for (setting, point), floors in _by_point(codes, "error_floors"):
        cells, causes, intervals = [], [], list[Interval | None]()
        for code, floor in zip(codes, floors, strict=True):
            cells.append(failures.floor_rate(floor) if floor else wording.MISSING)
            causes.append(failures.causes(code, floor, 2) if floor else wording.MISSING)
            ends = (floor["fer_low"], floor["fer_high"]) if floor and floor["confirmed"] else None
            intervals.append(ends)
        measure = f"floor at {_axis_prefix(floors)}{point:g}"
        yield Line(measure, cells, separated_best(intervals, False), setting)
        yield Line("  caused by", causes, [False] * len(codes), setting)


def warnings(codes: Sequence[Row]) -> list[str]:
    """Return the reasons why the comparison may not be on equal terms."""
    found = []
    rates, lengths = [code["rate"] for code in codes], [code["bits"] for code in codes]
    if max(rates) - min(rates) > 0.01:
        found.append(f"The code rates differ, from {min(rates):.3f} to {max(rates):.3f}.")
    if max(lengths) > 1.1 * min(lengths):
        found.append(f"The lengths differ, from {min(lengths):,} to {max(lengths):,} bits.")
    settings = {
        frozenset(map(wording.setting, [*code["error_rates"], *code["error_floors"]]))
        for code in codes
    }
    if len(settings - {frozenset()}) > 1:
        found.append("The decoder settings differ; compare error rates only within one setting.")
    efforts = [code["search_seconds"] or 0 for code in codes]
    open_efforts = [
        effort for effort, code in zip(efforts, codes, strict=True) if not code["sent_dmin_proved"]
    ]
    if open_efforts and max(efforts) > EFFORT_RATIO * min(open_efforts):
        found.append(
            f"The time spent on the distance search differs, from {min(open_efforts):.1f} to "
            f"{max(efforts):.1f} core "
            "seconds; a shorter search may have missed lighter codewords."
        )
    return found
