"""The curves behind a ranking, down to its target and without the probes that found it."""

from collections.abc import Sequence

from catalog.link.channels import quality
from catalog.link.decoder_options import BEST
from catalog.link.request import covers
from catalog.measures.error_rate.curve import Curve
from catalog.present import wording
from catalog.present.axis import on_axis
from catalog.present.charts.error_rates import VIEWS, error_rates
from catalog.present.charts.figure import Figure
from catalog.present.wording import Row

# A count is drawn if it has so many errors, and is under the second number.
LEAST_ERRORS, HIGHEST_FER = 15, 0.5


def _down_to_target(code: Row, curve: Curve) -> Row:
    """Return a code's description with only those points of this curve that are to be drawn."""
    code = on_axis(code, curve.axis)
    counts, floors = (
        [line for line in code[view] if covers(curve.setting, line)] for view in VIEWS
    )
    counts = [
        one for one in counts if one["frame_errors"] >= LEAST_ERRORS and one["fer"] < HIGHEST_FER
    ]
    is_estimated = bool(curve.required and curve.required.estimated)
    floors = [one for one in floors if is_estimated and (one["confirmed"] or not curve.confirmed)]
    past = (one for one in (*counts, *floors) if 0 < one["fer"] <= curve.target_fer)
    last = min((quality(curve.channel, one["point"]) for one in past), default=float("inf"))
    counts, floors = (
        [one for one in own if quality(curve.channel, one["point"]) <= last]
        for own in (counts, floors)
    )
    return {**code, "error_rates": counts, "error_floors": floors, "quoted_curves": []}


def ranked_curves(codes: Sequence[Row], curves: Sequence[Curve]) -> Figure | None:
    """Plot the curves that described codes were ranked by."""
    drawn = list(map(_down_to_target, codes, curves))
    # Each code has a factor of its own, which the ranking shows, so all get one style of line.
    shared = curves[0].setting if curves else {}
    tuned = {key: BEST for key in ("factor", "llr_offset") if shared.get(key) is not None}
    if len({str(curve.setting) for curve in curves}) > 1:
        drawn = [
            {**code, **{view: [line | tuned for line in code[view]] for view in VIEWS}}
            for code in drawn
        ]
    labels = {wording.setting(line) for code in drawn for view in VIEWS for line in code[view]}
    return error_rates(drawn, sorted(labels)) if labels else None
