"""Read other people's error rates: AFF3CT's output, Kaiserslautern's files, and plain tables.

All three have a line of headings over lines of numbers, and columns are told by their headings.
"""

import csv
import math
import re
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import Field

from catalog.base.errors import InputError
from catalog.base.files import decode, read_bytes
from catalog.base.limits import MAX_POINTS
from catalog.base.options import OptionError, Options, Rate
from catalog.base.phrasing import counted, named
from catalog.base.progress import say
from catalog.formats.curve_columns import (
    RESULT_HEADINGS,
    CountsError,
    CurveColumns,
    bit_errors_remedy,
    cells_of,
    columns_of,
    number_in,
    point_of,
    with_units_of,
)
from catalog.link.axis import AXIS_TITLES, Axis
from catalog.link.channels import GAUSSIAN, POINT_RANGES, Channel, check_points

Point = dict[str, Any]

MAX_BYTES = 20 << 20
# AFF3CT's section on the modem: the type, and within a few lines the bits per symbol.
MODEM = r"\* Modem -+\n.*?Type *= *(\w{1,9})(?:(?:.*\n){1,4}?.*?per symbol *= *(\d)\b)?"
SYNONYMS = {"2psk": "bpsk", "2pam": "bpsk", "4psk": "qpsk", "4qam": "qpsk"}
# A line of units under the headings.
UNITS = r"(?i)(?:[\s|,;()\[\]%-]|dB|percent)++"
# The heading of a column that tells curves apart, even where they share no point.
LABEL = r"(?i)decoder|algorithm|\bcode\b|curve|label|name|method|scheme"
# The parameters that AFF3CT prints, but for those that a restart changes.
SETTING = r"(?mi)^# +\*\* (?!.*(?:snr|noise|seed|thread|date|git|count|stop|path))(.*=.*\S)"
# Two counts of one error rate may differ by this factor, unless one has only a few errors.
NOISE, FEW_ERRORS = 3, 10
CURVES_LISTED = 12
# A comment or a horizontal rule. A spreadsheet's #N/A or #DIV/0! is neither.
NO_ROW = r"\s*(?!#N/A|#[A-Z/0]+[!?])[#%].*|[\s|:,;=-]*"


class CurveOptions(Options):
    """What a file of error rates may not say itself: its link, its columns and its rate."""

    channel: Channel | None = Field(
        None,
        description="The curve's channel, if the file does not name it. The default for points in "
        "Eb/N0 is awgn.",
    )
    modulation: str | None = Field(
        None,
        pattern=r"^[a-z0-9]{1,20}$",
        description="The curve's modulation, such as 16qam, if the file does not name it. The "
        "default is bpsk.",
    )
    columns: str | None = Field(
        None,
        description="The meaning of each column, as in ebn0,ber,fer, for a table without usable "
        "headings. Other names are esn0, rber, point, frames and frame_errors, and a - skips a "
        "column.",
    )
    axis: Axis | None = Field(
        None,
        description="What the points in dB are, if their heading is only SNR or point: ebn0 "
        "(Eb/N0), which is the default, or esn0 (Es/N0).",
    )
    rate: Rate | None = Field(
        None,
        description="The code rate with which Es/N0 and Eb/N0 are converted to each other. The "
        "default is the rate of --code.",
    )
    pick: int | str | None = Field(
        None,
        description="The curve to read from a file that holds several, by its label or by its "
        "number from 1.",
    )


class _FileCurve(NamedTuple):
    """A run of rows in which no point comes twice.

    `label` is what its rows have in a column that names curves, and `settings` are AFF3CT's.
    """

    line: int
    rows: list[Point]
    label: str
    settings: list[str]

    def __str__(self) -> str:
        points = [row["point"] for row in self.rows]
        return f"{self.label or f'line {self.line}'}, {min(points):g} to {max(points):g}"


def _channel(text: str, kind: str, given: str | None) -> str:
    """Return the channel: the one `given`, else the one that the text states or that the `kind` of
    its parameter implies.
    """
    stated = re.search(r"\* Channel -+\n.*?Type\s*= *(\w+)|(?m:^Channel: *(\w+))", text)
    word = (stated[1] or stated[2]).lower() if stated else kind
    known = next((one for one in POINT_RANGES if word.startswith(one)), None)
    if not (channel := given or known) and (stated or kind == "probability"):
        raise OptionError("channel", f"the file's {word} is none of the channels here; name one")
    channel = channel or "awgn"
    if kind != "point" and (channel in GAUSSIAN) != (kind in ("ebn0", "esn0", "snr")):
        raise OptionError("channel", f"the file's points are not those of {channel}")
    return channel


def _is_esn0(kind: str, channel: str, axis: str | None) -> bool:
    """Return whether the points are Es/N0, given the `kind` of their heading."""
    if axis and channel not in GAUSSIAN:
        raise OptionError("axis", f"the points of {channel} are probabilities")
    if axis and kind in AXIS_TITLES and kind != axis:
        problem = f"the file's points are headed {AXIS_TITLES[kind]}"
        raise OptionError("axis", f"{problem}; if that is wrong, give {named('columns')}")
    if kind == "snr" and not axis:
        say("the column SNR is taken to be Eb/N0 in dB")
    return "esn0" in (kind, axis)


def _modulation(text: str, channel: str, given: str | None) -> str:
    """Return the modulation, named as `simulate` would name it even if it does not support it."""
    if channel not in GAUSSIAN:
        if given not in (None, "bpsk"):
            raise OptionError("modulation", f"{channel} has none")
        return "bpsk"
    modem = re.search(MODEM, text)
    heading = re.search(r"(?m)^Modulation: *([\w -]{1,20})", text)
    word = modem[1] if modem else heading[1] if heading else "bpsk"
    if modem and modem[2] and word in ("PSK", "QAM", "PAM"):
        word = f"{2 ** int(modem[2])}{word}"
    word = re.sub("[^a-z0-9]", "", word.lower())
    return given or SYNONYMS.get(word, word)


def _bits_per_symbol(modulation: str) -> float | None:
    order = re.fullmatch(r"([1-9]\d{0,3})(?:a?psk|qam|pam|ask)", modulation)
    return math.log2(int(order[1])) if order else {"bpsk": 1, "ook": 1, "qpsk": 2}.get(modulation)


def _with_both_axes(row: Point, offset: float | None, is_esn0: bool) -> Point:
    """Return a row with Eb/N0 as its point, and with `esn0` if the offset to that is known."""
    point = row["point"]
    if is_esn0 and offset is not None:
        return row | {"point": round(point - offset, 4), "esn0": point}
    return row | {"esn0": None if offset is None else round(point + offset, 4)}


def _esn0_offset(link: Point, rate: float | None, is_esn0: bool) -> float | None:
    """Return the dB by which Es/N0 lies over Eb/N0, if known. Points in Es/N0 need it."""
    modulation, bits = link["modulation"], _bits_per_symbol(link["modulation"])
    if not is_esn0 and not (rate and bits and link["channel"] in GAUSSIAN):
        return None
    if rate is None:
        raise InputError(
            f"its points are Es/N0, and it takes the code's rate to make them Eb/N0; give "
            f"{named('code')} or {named('rate')}, and {named('modulation')} unless it is BPSK"
        )
    if not bits:
        raise OptionError(
            "modulation",
            f"Es/N0 cannot be converted, since the modulation {modulation} is not known",
        )
    if is_esn0:
        say(f"Es/N0 is converted to Eb/N0, for {modulation} at rate {rate:.4g}")
    return 10 * math.log10(rate * bits)


def _tables(lines: list[str], given: str | None) -> list[tuple[int, CurveColumns]]:
    """Return each table's columns, with the number of the line of its headings, or 0 for none."""
    if given is not None:
        if not (columns := columns_of(given.split(","))):
            raise OptionError("columns", "name a point and an error rate, as in ebn0,fer")
        return [(0, columns)]
    found = [
        (number, columns)
        for number, line in enumerate(lines, 1)
        if (columns := columns_of(cells_of(line)))
    ]
    if not found:
        raise InputError(
            "no line heads a column of Eb/N0, Es/N0 or probabilities and one of FER or BER; "
            f"{named('columns')} names them, as in ebn0,fer or esn0,-,ber"
        )
    for number, columns in found:
        if (
            columns.may_count_bit_errors()
            and "ber" in columns.places
            and "fer" not in columns.places
        ):
            raise InputError(
                f"line {number}: beside a BER and no FER, the errors may be of bits or of frames; "
                f"{bit_errors_remedy(columns)}, and frame_errors in their place keeps them"
            )
    for heading in (found[0][1].headings[place] for place in found[0][1].others()):
        if re.search(r"(?i)(?<![a-z])(?:[fbwp]|bl)er(?![a-z])", heading):
            say(f"the column {heading[:40]!r} is left out; {named('columns')} can choose it")
    return found


def _has_its_columns(line: str, heading: str, columns: CurveColumns) -> bool:
    """Return whether a line of AFF3CT's has every cell of the groups that are read."""
    groups, read = [len(cells_of(part)) for part in line.split("||")], 0
    for own, part in zip(groups[:-1], heading.split("||"), strict=False):
        if own != len(cells_of(part)):
            return False
        if (read := read + own) > max(columns.places.values()):
            return True
    return False


def _rows(
    lines: list[str], start: int, columns: CurveColumns, channel: str
) -> list[tuple[int, list[str], Point]]:
    """Return the line number, the cells and the values of each row below line `start`."""
    heading = lines[start - 1] if start else next((one for one in lines if "||" in one), "")
    rows, prose, is_interim = list[tuple[int, list[str], Point]](), 0, False
    width, is_aff3ct = len(columns.headings), "|" in heading
    for number, line in enumerate(lines[start:], start + 1):
        cells = cells_of(line)
        is_text = not cells or number_in(cells[0]) is None
        is_text &= len(cells) != width or number_in(cells[columns.places[columns.kind]]) is None
        if is_text and not rows:
            columns = with_units_of(columns, cells)
        if re.fullmatch(NO_ROW, line) or (not rows and re.fullmatch(UNITS, line)):
            continue
        try:
            if is_text:
                prose = prose or number * bool(start or rows)
                continue
            if prose and not is_aff3ct:
                raise InputError(f"the table goes on after line {prose}, whose point is no number")
            if len(cells) != width and not _has_its_columns(line, heading, columns):
                raise InputError(f"it has {len(cells)} cells, for {width} headings")
            row = point_of(cells, columns)
            check_points(channel, [row["point"]])
        except InputError as error:
            remedy = f"; {bit_errors_remedy(columns)}" * isinstance(error, CountsError)
            raise InputError(f"line {number}: {error}{remedy}") from None
        if columns.may_count_bit_errors() and "ber" in columns.places and not row["frames"]:
            # Nothing shows that they are frame errors.
            row["frame_errors"] = None
        # AFF3CT marks with a star the reports that it makes on the way.
        if is_interim and rows[-1][2]["point"] == row["point"]:
            rows.pop()
        is_interim = is_aff3ct and line.rstrip().endswith("*")
        rows.append((number, cells, row))
    if prose and not is_aff3ct and len(cells_of(lines[prose - 1])) == width:
        say(f"line {prose} is left out, since its point is no number")
    return rows


def _curves_of_table(
    rows: list[tuple[int, list[str], Point]], columns: CurveColumns, settings: list[str]
) -> list[_FileCurve]:
    """Divide a table by the first column that tells its curves apart, or where a point returns."""
    points = [row["point"] for _, _, row in rows]
    for place in columns.others():
        labels = [" ".join(cells[place : place + 1]) for _, cells, _ in rows]
        is_named = len(set(points)) < len(points) or re.search(LABEL, columns.headings[place])
        if (
            is_named
            and 1 < len(set(labels)) <= len(rows) / 2
            and (len(set(zip(labels, points, strict=True))) == len(rows))
        ):
            by_label: dict[str, _FileCurve] = {}
            for label, (number, _, row) in zip(labels, rows, strict=True):
                by_label.setdefault(label, _FileCurve(number, [], label, settings)).rows.append(row)
            return list(by_label.values())
    curves, seen = list[_FileCurve](), set[float]()
    for number, _, row in rows:
        if not curves or row["point"] in seen:
            curves.append(_FileCurve(number, [], "", settings))
            seen.clear()
        curves[-1].rows.append(row)
        seen.add(row["point"])
    return curves


def _curves(text: str, options: CurveOptions) -> list[_FileCurve]:
    """Return all the curves of a file, in its order."""
    lines = [line[:10_000] for line in text.split("\n")]
    tables, curves = _tables(lines, options.columns), list[_FileCurve]()
    if len(tables) > MAX_POINTS:
        raise InputError(f"it has more than {MAX_POINTS:,} tables")
    starts, about, settings = [start for start, _ in tables], "", list[str]()
    ends = [*(start - 1 for start in starts[1:]), len(lines)]
    for (start, columns), above, end in zip(tables, [0, *starts], ends, strict=False):
        # What a later table does not say of itself is as in the one before.
        preamble = "\n".join(lines[above : start if len(tables) > 1 else end])
        about = f"{preamble}\n{about[:100_000]}"
        settings = re.findall(SETTING, preamble) or settings
        channel = _channel(about, columns.kind, options.channel)
        link = {"channel": channel, "modulation": _modulation(about, channel, options.modulation)}
        rows = _rows(lines[:end], start, columns, channel)
        is_esn0 = _is_esn0(columns.kind, channel, options.axis)
        offset = _esn0_offset(link, options.rate, is_esn0)
        rows = [
            (number, cells, _with_both_axes(link | row, offset, is_esn0))
            for number, cells, row in rows
        ]
        curves += _curves_of_table(rows, columns, settings)
    return curves


def _continues(first: _FileCurve, second: _FileCurve) -> bool:
    """Return whether the second curve is the rest of a run that stopped after the first."""
    last, following = first.rows[-1], second.rows[0]
    # A point that was cut short, and then run again, says nothing of the curve.
    is_cut_short = last["frame_errors"] in range(FEW_ERRORS) and last["point"] == following["point"]
    last = first.rows[-2] if is_cut_short and len(first.rows) > 1 else last
    if first.label or first.settings != second.settings:
        return False
    if any(last[key] != following[key] for key in ("channel", "modulation")):
        return False
    points = [row["point"] for row in first.rows + second.rows]
    if len(set(points)) < 3 or points not in (sorted(points), sorted(points, reverse=True)):
        return False
    # Where two different curves meet, the better channel mostly has far more errors.
    sign = 1 if last["channel"] in GAUSSIAN else -1
    worse, better = sorted((last, following), key=lambda row: sign * row["point"])
    key = "ber" if worse["fer"] is None or better["fer"] is None else "fer"
    if worse[key] is None or better[key] is None:
        return False
    is_repeat = worse["point"] == better["point"]
    return bool(better[key] <= NOISE * worse[key]) and not (
        is_repeat and worse[key] > NOISE * better[key]
    )


def _chosen(curves: list[_FileCurve], pick: str | None) -> list[Point]:
    """Return the rows of the curve that is picked, or of the one run that the file holds."""
    if pick is None and all(map(_continues, curves, curves[1:])):
        by_point: dict[float, Point] = {}
        for row in (row for curve in curves for row in curve.rows):
            if (row["frames"] or 0) >= (by_point.get(row["point"], row)["frames"] or 0):
                by_point[row["point"]] = row
        if len(curves) > 1:
            say(f"its {len(curves)} tables continue each other, and are read as one curve")
        return list(by_point.values())
    by_number = {str(number): curve for number, curve in enumerate(curves, 1)}
    by_label = {curve.label: curve for curve in curves if curve.label}
    if len(by_label) < len(curves):
        by_label = {}
    if curve := (by_number | by_label).get(pick or ""):
        return curve.rows
    listed = "; ".join(
        str(curve) if by_label else f"{number}: {curve}"
        for number, curve in list(by_number.items())[:CURVES_LISTED]
    )
    cause = f"there is no {pick}" if pick else "a point comes twice, or a second table starts"
    raise OptionError(
        "pick", f"{cause}; say which of its {counted(len(curves), 'curve')} to read ({listed})"
    )


def check_curve(rows: list[Point]) -> None:
    """Refuse the rows of a stored curve unless a file with these numbers would be read."""
    if len({(row["code_id"], row["channel"], row["modulation"]) for row in rows}) > 1:
        raise InputError("its points differ in their code, channel or modulation")
    if len({row["point"] for row in rows}) < len(rows):
        raise InputError("a point comes twice")
    channel = CurveOptions.parse({"channel": rows[0]["channel"]}).channel
    names = ["point", *RESULT_HEADINGS]
    columns = CurveColumns(names, {name: place for place, name in enumerate(names)})
    for row in rows:
        try:
            point_of(["" if row[name] is None else repr(row[name]) for name in names], columns)
            check_points(str(channel), [row["point"]])
        except InputError as error:
            raise InputError(f"at {row['point']:g}, {error}") from None


def read_curve(path: Path, options: CurveOptions, code_rate: float | None = None) -> list[Point]:
    """Read a curve, as rows with the columns of the view `quoted_curves` from `source` on.

    `code_rate` is that of the curve's code, and serves unless the options give another.
    """
    options = options.model_copy(update={"rate": options.rate or code_rate or None})
    try:
        if len(data := read_bytes(path)) > MAX_BYTES or b"\0\0\0\0" in data:
            raise InputError("it is not a text of results")
        pick = None if options.pick is None else str(options.pick)
        rows = sorted(_chosen(_curves(decode(data), options), pick), key=lambda row: row["point"])
        if not 0 < len(rows) <= MAX_POINTS:
            raise InputError(f"a curve has 1 to {MAX_POINTS:,} points, not {len(rows):,}")
        if all(row["fer"] is None and row["ber"] is None for row in rows):
            raise InputError("its columns of error rates are empty")
    except (InputError, csv.Error) as error:
        problem = (
            f"{named(error.option)}: {error.problem}" if isinstance(error, OptionError) else error
        )
        raise InputError(f"{path}: {problem}") from None
    return [{"source": path.name.encode(errors="replace").decode(), **row} for row in rows]
