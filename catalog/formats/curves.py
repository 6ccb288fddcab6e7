"""Read other people's error rates: AFF3CT's output, Kaiserslautern's files, and plain tables.

All three have a line of headings over lines of numbers, and columns are told by their headings.
"""

import csv
import itertools
import math
import re
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from catalog.base.errors import InputError
from catalog.base.files import decode, read_bytes
from catalog.base.limits import MAX_POINTS
from catalog.base.options import OptionError, Options
from catalog.base.phrasing import named
from catalog.base.progress import say
from catalog.link.channels import GAUSSIAN, check_points

MAX_BYTES = 20 << 20
# Patterns for the heading of the channel parameter, matched against its letters and digits alone.
# The heading tells the kind of parameter; if a table has several, the earlier kind wins.
POINT_HEADINGS = {
    "ebn0": "(ebn[0o]|snrb)(in)?(db)?",
    "bsc": "crossover(probability)?",
    "bec": "erasures?(probability|rate)?|eps(ilon)?",
    "probability": "ep|p|prob(ability)?",
    "point": "point",
    "snr": "snr(in)?(db)?",
}
RESULT_HEADINGS = {
    "fer": "fer|bler|wer|cer|(frame|block|word)errorrate",
    "ber": "ber|biterrorrate",
    "frames": "fra|(total|num)?(frames|blocks)|samples",
    "frame_errors": "fe|errors|errorframes|(frame|block)errors",
}
# AFF3CT's section on the modem: the type, and within a few lines the bits per symbol.
MODEM = r"\* Modem -+\n.*?Type *= *(\w{1,9})(?:(?:.*\n){1,4}?.*?per symbol *= *(\d)\b)?"
SYNONYMS = {"2psk": "bpsk", "2pam": "bpsk", "4psk": "qpsk", "4qam": "qpsk"}
COUNTS = ("frames", "frame_errors")
# A comment or a horizontal rule. A spreadsheet's #N/A or #DIV/0! is neither.
NO_ROW = r"\s*(?!#N/A|#[A-Z/0]+[!?])[#%].*|[\s|:,;=-]*"


class CurveOptions(Options):
    """What a file of error rates may not say itself: its channel, modulation and columns."""

    channel: Literal["awgn", "rayleigh", "bsc", "bec"] | None = Field(
        None, description="If the file does not say; awgn for Eb/N0."
    )
    modulation: str | None = Field(
        None, pattern=r"^[a-z0-9]{1,20}$", description="If the file does not say; bpsk otherwise."
    )
    columns: str | None = Field(
        None, description="For a table without headings, as in ebn0,ber,fer; - skips a column."
    )


def _cells(line: str) -> list[str]:
    line = line.strip(" #%")
    if "|" in line:
        return [cell.strip() for cell in re.split(r"\|+", line.strip("|"))]
    if separator := next((mark for mark in ";\t," if mark in line), None):
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator))]
    wide = re.split(r"\s{2,}", line)
    return wide if len(wide) > 1 and _number(line.split()[0]) is None else line.split()


def _number(cell: str) -> float | None:
    try:
        return float(cell.replace("−", "-").replace(",", "."))
    except ValueError:
        return None


def _without_thousands_marks(cell: str, others: list[str]) -> str:
    """Return a count without the marks between its thousands.

    `others` are the row's other cells, which may show which mark is the decimal point.
    """
    if not (found := re.fullmatch(r"\d{1,3}([,.'_\s])\d{3}(\1\d{3})*", cell)):
        return cell
    if found[1] in ",." and not found[2] and cell.endswith("000"):
        marks = set("".join(others)) & set(",.")
        if len(marks) != 1:
            raise InputError(f"{cell!r} may have decimals or thousands; write it without a mark")
        if found[1] in marks:
            return cell
    return cell.replace(found[1], "")


def _column_indices(headings: list[str]) -> dict[str, int] | None:
    """Map each recognised quantity to its column, with the channel parameter first.

    Returns None unless the headings name a channel parameter and an error rate, or the counts that
    give one.
    """
    words = [re.sub("[^a-z0-9]", "", heading.lower()) for heading in headings]
    found = {
        name: [place for place, word in enumerate(words) if re.fullmatch(pattern, word)]
        for name, pattern in (POINT_HEADINGS | RESULT_HEADINGS).items()
    }
    point = next((name for name in POINT_HEADINGS if found[name]), None)
    has_error_rate = found["fer"] or found["ber"] or (found["frames"] and found["frame_errors"])
    if not (point and has_error_rate):
        return None
    if twice := next((name for name in (point, *RESULT_HEADINGS) if len(found[name]) > 1), None):
        raise InputError(f"two columns are headed {twice}; {named('columns')} chooses one")
    return {name: found[name][0] for name in (point, *RESULT_HEADINGS) if found[name]}


def _channel(text: str, kind: str, given: str | None) -> str:
    """Return the channel: the one `given`, else the one that the text states or that the `kind` of
    its parameter implies.
    """
    stated = re.search(r"\* Channel -+\n.*?Type\s*= *(\w+)|(?m:^Channel: *(\w+))", text)
    word = (stated[1] or stated[2]).lower() if stated else kind
    known = next((one for one in (*GAUSSIAN, "bsc", "bec") if word.startswith(one)), None)
    if not (channel := given or known) and (stated or kind == "probability"):
        raise OptionError("channel", f"the file's {word} is none of the channels here; name one")
    channel = channel or "awgn"
    if kind != "point" and (channel in GAUSSIAN) != (kind in ("ebn0", "snr")):
        raise OptionError("channel", f"the file's points are not those of {channel}")
    if kind == "snr":
        say("the column SNR is taken to be Eb/N0 in dB")
    return channel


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


def _point(cells: list[str], places: dict[str, int]) -> dict[str, Any]:
    """Parse and check one row of the table. A missing FER is computed from the counts."""
    row: dict[str, Any] = dict.fromkeys(["point", *RESULT_HEADINGS])
    decimals = [cells[place] for name, place in places.items() if name not in COUNTS]
    for name, place in places.items():
        if cells[place] in ("", "-") and name in RESULT_HEADINGS:
            continue
        cell = _without_thousands_marks(cells[place], decimals) if name in COUNTS else cells[place]
        value, is_error_rate = _number(cell), name in ("fer", "ber")
        if value is None or not math.isfinite(value):
            raise InputError(f"{cells[place][:40]!r} is not a number")
        if name in RESULT_HEADINGS and not (
            0 <= value <= 1 if is_error_rate else 0 <= value == int(value) < 2**63
        ):
            raise InputError(f"{value:g} cannot be the {name.replace('_', ' ')}")
        row[name if name in RESULT_HEADINGS else "point"] = (
            value if is_error_rate or name in POINT_HEADINGS else int(value)
        )
    if row["frames"] and row["frame_errors"] is not None:
        if row["frame_errors"] > row["frames"]:
            raise InputError("it has more errors than frames")
        if row["fer"] is None:
            row["fer"] = row["frame_errors"] / row["frames"]
    return row


def _heading_line(lines: list[str], columns: str | None) -> tuple[int, list[str], dict[str, int]]:
    """Return the index of the line after the headings, the headings, and `_column_indices`."""
    if columns is not None:
        if not (places := _column_indices(headings := columns.split(","))):
            raise OptionError("columns", "name a point and a rate, as in ebn0,fer")
        return 0, headings, places
    found = [
        (number, cells, places)
        for number, cells in enumerate(map(_cells, lines), 1)
        if (places := _column_indices(cells))
    ]
    if len(found) > 1:
        raise InputError(f"line {found[1][0]}: a second table starts; a file holds one curve")
    if not found:
        raise InputError(
            f"no line heads a column of Eb/N0 or probabilities and one of FER or BER; "
            f"{named('columns', 'ebn0,fer')} names them"
        )
    return found[0]


def _rows(text: str, options: CurveOptions) -> list[dict[str, Any]]:
    """Parse the one table in the text, and return its rows in file order."""
    lines = [line[:10_000] for line in text.split("\n")]
    start, headings, places = _heading_line(lines, options.columns)
    kind, is_aff3ct = next(iter(places)), "|" in lines[start - 1]
    channel, prose = _channel(text, kind, options.channel), 0
    link = {"channel": channel, "modulation": _modulation(text, channel, options.modulation)}
    rows, is_interim = list[dict[str, Any]](), False
    for number, line in enumerate(lines[start:], start + 1):
        if re.fullmatch(NO_ROW, line):
            continue
        cells = _cells(line)
        try:
            if _number(cells[0]) is None and (
                len(cells) != len(headings) or _number(cells[places[kind]]) is None
            ):
                prose = prose or number * (start > 0)
                continue
            if prose and not is_aff3ct:
                raise InputError(f"the table goes on after line {prose}, whose point is no number")
            if len(cells) != len(headings):
                raise InputError(f"it has {len(cells)} cells, for {len(headings)} headings")
            row = _point(cells, places)
            check_points(channel, [row["point"]])
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
        start = start or number
        # AFF3CT marks with a star the reports that it makes on the way.
        if is_interim and rows[-1]["point"] == row["point"]:
            rows.pop()
        is_interim = is_aff3ct and line.rstrip().endswith("*")
        rows.append(link | row)
    if prose and not is_aff3ct and len(_cells(lines[prose - 1])) == len(headings):
        say(f"line {prose} is left out, since its point is no number")
    return rows


def read_curve(path: Path, options: CurveOptions) -> list[dict[str, Any]]:
    """Read a curve, as rows with the columns of the view `quoted_curves` from `source` on."""
    try:
        if len(data := read_bytes(path)) > MAX_BYTES or b"\0\0\0\0" in data:
            raise InputError("it is not a text of results")
        rows = sorted(_rows(decode(data), options), key=lambda row: row["point"])
        if not 0 < len(rows) <= MAX_POINTS:
            raise InputError(f"a curve has 1 to {MAX_POINTS:,} points, not {len(rows):,}")
        for one, other in itertools.pairwise(rows):
            if one["point"] == other["point"]:
                raise InputError(f"the point {one['point']:g} comes twice; a file holds one curve")
    except (InputError, csv.Error) as error:
        problem = (
            f"{named(error.option)}: {error.problem}" if isinstance(error, OptionError) else error
        )
        raise InputError(f"{path}: {problem}") from None
    return [{"source": path.name.encode(errors="replace").decode(), **row} for row in rows]
