"""How results are worded, in the terminal and the dashboard alike. Rows are those of the views."""

import csv
import io
import json
import math
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from catalog.base.phrasing import counted
from catalog.link.axis import AXIS_TITLES
from catalog.link.channels import GAUSSIAN

Row = Mapping[str, Any]
MISSING = "-"
REQUIRED_MEANING = (
    "The point at which the code reaches the target FER, with its 95% interval. A ~ marks a "
    "confirmed estimate. An unconfirmed estimate has no interval and is not ranked. A > marks the "
    "last point at which the counted FER is still too high; for a probability it is a <."
)
UBER_MEANING = (
    "The uncorrectable bit error rate, which is the FER divided by the information bits of a frame."
)
PROBABILITY_TITLES = {"bsc": "crossover", "bec": "erasure probability", "flash": "raw BER"}
NO_BER_INTERVAL = (
    "A BER without an interval was counted by an earlier release, which did not store the data for "
    "one. Simulate 30 more errors at that point to get it."
)


def number(value: float | None, digits: int = 4) -> str:
    return MISSING if value is None else f"{value:.{digits}f}"


def other_names(code: Row) -> list[str]:
    return [line["name"] for line in code["names"] if line["name"] != code["name"]]


def girth(code: Row) -> str:
    return "no cycle" if code["girth"] is None else str(code["girth"])


def bracket(lower: int | None, upper: int | None) -> str:
    """Format a proved lower bound and the size of a witness."""
    if upper is None:
        return MISSING if lower is None else f"at least {lower}"
    return f"{upper} proved" if lower == upper else f"{1 if lower is None else lower} to {upper}"


def _distance(code: Row, column: str) -> str:
    if code["k"] == 0:
        return "none (k = 0)"
    ends = code[f"{column}_lower"], code[f"{column}_upper"]
    return bracket(*ends) + " (binary image)" * (code["q"] > 2)


def whole_distance(code: Row) -> str:
    return _distance(code, "dmin")


def sent_distance(code: Row) -> str:
    if code["k"] and code["sent_dmin_lower"] == 0 and code["sent_dmin_upper"] is None:
        return "not known"
    return _distance(code, "sent_dmin")


def is_rate_matched(code: Row) -> bool:
    return bool(code["punctured"] or code["repeated"])


def in_matrix(*codes: Row) -> str:
    """Say how weights in H differ from those on the channel."""
    repeats = any(code["repeated"] for code in codes)
    return "with each column once" if repeats else "with the punctured bits"


def distance(code: Row) -> str:
    """Format a distance. A rate-matched code has two, and the channel sees only the first."""
    if not (is_rate_matched(code) and code["k"]):
        return whole_distance(code)
    return f"{sent_distance(code)} as sent; {whole_distance(code)} {in_matrix(code)}"


def bound_quantity(line: Row, code: Row) -> str:
    """Name the quantity that a row of the view `bounds` is about."""
    names = {
        "dmin": "distance" + f" {in_matrix(code)}" * is_rate_matched(code),
        "stopping": "stopping set",
        "symbol_degree": "variable node degree",
        "check_degree": "check node degree",
    }
    return str(names.get(line["quantity"], line["quantity"]))


def bound_method(line: Row) -> str:
    """Name a bound's method. The stored names say "symbol" for a variable node."""
    return str(line["method"]).replace("symbol", "variable node")


def inefficiency(code: Row, prefix: str = "") -> str:
    """Format the inefficiency under peeling, or with the prefix ml_ under maximum likelihood."""
    error = code[f"{prefix}inefficiency_stderr"]
    return number(code[f"{prefix}inefficiency"]) + (f" ± {error:.4f}" if error is not None else "")


def word_count(line: Row) -> str:
    return f"{line['count']:,} " + ("complete" if line["complete"] else "found")


def link(line: Row) -> str:
    parts = [line["channel"].upper(), *[line["modulation"]] * (line["modulation"] != "bpsk")]
    # A quoted curve does not say how flash was read.
    if reads := line.get("reads"):
        parts.append(counted(int(reads), "read"))
        parts += [f"as {line['read_values']}"] * bool(line["read_values"])
    return " ".join(parts)


def correction(value: float | str) -> str:
    """Format a factor or an offset, which may be the word "best"."""
    return value if isinstance(value, str) else f"{value:g}"


def setting(line: Row) -> str:
    """Name a setting by everything that keeps two error rates from being pooled."""
    parts = [link(line), *["max-log"] * (line["demapper"] == "max-log")]
    parts += [f"{line['interleaver']} interleaver"] * bool(line["interleaver"])
    parts.append(line["decoder"])
    parts += [correction(line[key]) for key in ("factor", "llr_offset") if line[key] is not None]
    if line["iterations"]:
        parts += filter(None, [line["schedule"], f"{line['iterations']} it.", line["arithmetic"]])
    if line["channel_bits"]:
        parts.append("{channel_bits:g}/{message_bits:g}/{posterior_bits:g} bits".format_map(line))
    if line["step"]:
        parts.append(f"step {line['step']:g}")
    if line["clip"]:
        parts.append(f"clip {line['clip']:g}")
    if line["osd_order"] is not None:
        parts.append("then osd " * (line["decoder"] != "osd") + f"order {line['osd_order']:g}")
    parts += ["random words"] * (line["words"] == "random")
    parts += ["on the message"] * (line["counted"] == "message")
    if line["outer_t"]:
        parts.append(f"outer t {int(line['outer_t'])}")
    return " ".join(parts)


def settings_matching(labels: Sequence[str], words: str) -> list[str]:
    """Return the label that reads just so, or else those that have all these words."""
    if words in labels:
        return [words]
    return [label for label in labels if set(words.lower().split()) <= set(label.lower().split())]


def is_in_decibels(setting: str) -> bool:
    """Whether the points of a setting, as worded here, are in dB."""
    return setting.startswith(("AWGN", "RAYLEIGH"))


def point_title(channel: str, axis: str | None = None) -> str:
    return PROBABILITY_TITLES.get(channel) or AXIS_TITLES[axis or "ebn0"]


def ebn0_unit(code: Row) -> str:
    """Return the unit of a figure that stays Eb/N0, even if a code's other points are Es/N0."""
    return "dB Eb/N0" if code.get("axis") else "dB"


def span(points: Sequence[Row]) -> str:
    """Format the first and the last point of a quoted curve, with their axis."""
    first, last = points[0], points[-1]
    text = f"{first['point']:g} to {last['point']:g}"
    if first["channel"] not in GAUSSIAN:
        return text
    return f"{text} dB {point_title(first['channel'], first.get('axis'))}"


def uber(line: Row) -> str:
    """Format a row's UBER, if errors were counted or its estimate is confirmed."""
    if not (line["uber"] and line.get("confirmed", True)):
        return MISSING
    return f"{line['uber']:.1e}"


def point(value: float, channel: str, form: str = "g") -> str:
    """Format a point with its unit. `form` is for one in dB."""
    return f"{value:{form}} dB" if channel in GAUSSIAN else f"{value:.4g}"


def operating_point(line: Row) -> str:
    form = (
        "{:.2f} dB ({:.2f} to {:.2f})"
        if line["channel"] in GAUSSIAN
        else "{:.4g} ({:.4g} to {:.4g})"
    )
    return form.format(line["point"], line["point_low"], line["point_high"])


def unconfirmed_point(value: float, channel: str) -> str:
    """Format an operating point whose estimates may read low, so that it may be too good."""
    if channel in GAUSSIAN:
        return f"at least about {value:.1f} dB"
    return f"at most about {value:.2g}"


def required(row: Row) -> str:
    """Format a row of `Curve.as_row`. ~ marks an estimate, and > or < a point that still fails."""
    channel = row["setting"]["channel"]
    if row["point"] is not None and not row["confirmed"]:
        return unconfirmed_point(row["point"], channel)
    if row["point"] is not None:
        return "~ " * row["estimated"] + operating_point({**row, "channel": channel})
    if row["fails_at"] is None:
        return MISSING
    return f"{'>' if channel in GAUSSIAN else '<'} {point(row['fails_at'], channel, '.2f')}"


def error_rate(line: Row) -> str:
    if not line["frame_errors"]:
        return f"< {line['fer_high']:.2e}"
    return f"{line['fer']:.2e} ({line['fer_low']:.2e} to {line['fer_high']:.2e})"


def at_least(fer: float) -> str:
    """Format the column `at_least` of an unconfirmed floor. Only a proved value has digits."""
    digits, _, exponent = f"{fer:.1e}".partition("e")
    if digits == "1.0":
        return f"at least about 1e{exponent}"
    return f"at least {digits}e{exponent}"


def floor(row: Row) -> str:
    """Format the floor in a row of `Curve.floor_columns`."""
    if not row["floor"]:
        return MISSING
    return at_least(row["floor_at_least"]) if row["floor_doubts"] else f"~ {row['floor']:.1e}"


def bit_error_rate(line: Row) -> str:
    if not line["frame_errors"]:
        return f"< {line['ber_high']:.2e}"
    if line["ber_low"] is None:
        return f"{line['ber']:.2e} (no interval)"
    return f"{line['ber']:.2e} ({line['ber_low']:.2e} to {line['ber_high']:.2e})"


def sent_profile(code: Row) -> dict[int, int]:
    return {line["weight"]: line["count"] for line in code["sent_weights"]}


def rebuild_command(code: Row) -> str:
    parameters = code["parameters"]
    options = dict(json.loads(parameters) if isinstance(parameters, str) else parameters)
    start = ["make", code["family"]]
    if code["family"] == "imported":
        if "file" not in options:
            return ""
        start = ["import", re.sub("^(?=-.)", "./", options.pop("file"))]
    if code["family"] == "derived":
        start = ["derive", options.pop("source")]
        del options["columns"]
    words = ["catalog", *start, "--name", code["name"]]
    for key, value in options.items():
        if value is not False:
            words += ["--" + key.replace("_", "-"), *([] if value is True else [str(value)])]
    return shlex.join(words)


def outer_code(code: Row) -> str:
    """Describe the outer code that a standard puts around a described code, if it has one."""
    if not code["outer_t"]:
        return ""
    sizes = f"({code['k']}, {round(code['k'] * code['outer_rate'])})"
    rates = f"rate {code['outer_rate']:.4f}, and {code['outer_rate'] * code['rate']:.4f} in all"
    return (
        f"BCH {sizes} of {rates}; it corrects {code['outer_t']} bits (--outer-t {code['outer_t']})"
    )


def source_columns(code: Row) -> dict[str, str]:
    """Return the columns that a derived code shortened, punctured or repeated in its source."""
    columns = code["parameters"]["columns"] if code["family"] == "derived" else {}
    return {f"{what} in its source": ranges for what, ranges in columns.items()}


def file_stem(name: str) -> str:
    return re.sub(r"[^\w.+-]+", "_", name).strip("._-")[:100] or "code"


def _spreadsheet_safe(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and value.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")):
        return "'" + value
    return "" if isinstance(value, float) and math.isnan(value) else value


def as_csv(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        map(_spreadsheet_safe, row) for row in (columns, *rows)
    )
    return text.getvalue()
