"""The columns of a table of error rates: what each heading means, and the numbers of a row."""

import csv
import math
import re
from decimal import Decimal
from typing import Any, NamedTuple

from catalog.base.errors import InputError
from catalog.base.phrasing import named

# Patterns for the heading of the channel parameter, matched against its letters and digits alone.
# The heading tells the kind of parameter; if a table has several, the earlier kind wins.
POINT_HEADINGS = {
    "ebn0": "(eb(over|to)?n[0o]|snrb)(in)?(db)?",
    "bsc": "crossover(probability)?",
    "bec": "erasures?(probability|rate)?|eps(ilon)?",
    "probability": "ep|p|prob(ability)?",
    "point": "point",
    "esn0": "(es(over|to)?n[0o]|snrs)(in)?(db)?",
    "snr": "snr(in)?(db)?",
    "flash": "rber|rawber|rawbiterror(rate|ratio|probability)",
}
RESULT_HEADINGS = {
    "fer": "fer|bler|wer|cw?er|(frame|block|(code)?word)error(rate|ratio|probability)",
    "ber": "ber|biterror(rate|ratio|probability)",
    "frames": "fra|(total|num|n)?(frames|blocks|packets|(code)?words)|samples",
    "frame_errors": "fe|errorframes|(num|n)?(frame|block|packet|(code)?word)errors",
}
# What stands for a quantity only where no other heading does.
SECOND_CHOICES = {"fer": "per|packeterror(rate|ratio|probability)", "frame_errors": "errors"}
COUNTS = ("frames", "frame_errors")
_PERCENT = re.compile(r"(?:\bin\W*)?(?:%|per ?cent(?:age)?|pct)", re.I)
# A percent that is no part of a phrase such as "50% punctured".
_UNIT = re.compile(rf"\A\D*{_PERCENT.pattern}\W*\Z", re.I)
# Beyond its own rounding, a FER may be this far from its counts, which may be rounded too.
FER_TOLERANCE = 0.1


class CountsError(InputError):
    """A row's errors cannot be those of its frames."""


class CurveColumns(NamedTuple):
    """A table's headings, and the place of each known quantity, the channel parameter's first."""

    headings: list[str]
    places: dict[str, int]

    @property
    def kind(self) -> str:
        """The kind of the channel parameter, a key of POINT_HEADINGS."""
        return next(iter(self.places))

    def others(self) -> list[int]:
        """Return the places of the columns that are not read."""
        return [place for place in range(len(self.headings)) if place not in self.places.values()]

    def may_count_bit_errors(self) -> bool:
        """Return whether the errors are headed only as errors, which does not say of what."""
        place = self.places.get("frame_errors")
        return place is not None and _word(self.headings[place]) == "errors"


def cells_of(line: str) -> list[str]:
    line = line.lstrip(" #%").rstrip(" #")
    if "|" in line:
        return [cell.strip() for cell in re.split(r"\|+", line.strip("|"))]
    if separator := next((mark for mark in ";\t," if mark in line), None):
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator))]
    wide = re.split(r"\s{2,}", line)
    if len(wide) > 1 and number_in("".join(line.split()[:1])) is None:
        return wide
    # A unit belongs to the heading or the number before it.
    return re.sub(r"\s(?=%|[(\[](?:%|dB)[)\]])", "", line).split()


def _plain(cell: str) -> str:
    return cell.replace("−", "-").replace(",", ".")


def number_in(cell: str) -> float | None:
    try:
        return float(_plain(cell))
    except ValueError:
        return None


def _word(heading: str) -> str:
    return re.sub("[^a-z0-9]", "", _PERCENT.sub("", heading).lower())


def columns_of(headings: list[str]) -> CurveColumns | None:
    """Return the columns under these headings.

    Returns None unless they name a channel parameter and an error rate, or counts that give one.
    """
    words = list(map(_word, headings))

    def matching(pattern: str) -> list[int]:
        return [place for place, word in enumerate(words) if re.fullmatch(pattern, word)]

    found = {name: matching(text) for name, text in (POINT_HEADINGS | RESULT_HEADINGS).items()}
    found |= {name: found[name] or matching(text) for name, text in SECOND_CHOICES.items()}
    point = next((name for name in POINT_HEADINGS if found[name]), None)
    has_error_rate = found["fer"] or found["ber"] or (found["frames"] and found["frame_errors"])
    if not (point and has_error_rate):
        return None
    if twice := next((name for name in (point, *RESULT_HEADINGS) if len(found[name]) > 1), None):
        raise InputError(f"two columns are headed {twice}; {named('columns')} chooses one")
    places = {name: found[name][0] for name in (point, *RESULT_HEADINGS) if found[name]}
    return CurveColumns(headings, places)


def with_units_of(columns: CurveColumns, cells: list[str]) -> CurveColumns:
    """Return the columns with any signs of percent that another line above the numbers has."""
    if len(cells) != len(columns.headings):
        return columns
    pairs = zip(columns.headings, cells, strict=True)
    return columns._replace(headings=[own + "%" * bool(_UNIT.search(cell)) for own, cell in pairs])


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


def point_of(cells: list[str], columns: CurveColumns) -> dict[str, Any]:
    """Parse and check one row of the table. A missing FER is computed from the counts."""
    row: dict[str, Any] = dict.fromkeys(["point", *RESULT_HEADINGS])
    decimals = [cells[place] for name, place in columns.places.items() if name not in COUNTS]
    last_digit = 0.1
    for name, place in columns.places.items():
        cell, is_count = cells[place], name in COUNTS
        if cell in ("", "-") and name in RESULT_HEADINGS:
            continue
        is_percent = bool(_PERCENT.search(columns.headings[place] + cell[-1:]))
        cell = _without_thousands_marks(cell, decimals) if is_count else cell.removesuffix("%")
        if (value := number_in(cell)) is None or not math.isfinite(value):
            raise InputError(f"{cells[place][:40]!r} is not a number")
        if value and not is_count:
            # In decimal, so that 0.11% is the float that 0.0011 is.
            exact = Decimal(_plain(cell)).scaleb(-2 * is_percent)
            value = float(exact) if is_percent else value
            if name == "fer":
                last_digit = min(last_digit, 10.0 ** int(exact.as_tuple().exponent))
        if name in RESULT_HEADINGS and not (
            0 <= value == int(value) < 2**63 if is_count else 0 <= value <= 1
        ):
            raise InputError(f"{value:g} cannot be the {name.replace('_', ' ')}")
        row[name if name in RESULT_HEADINGS else "point"] = int(value) if is_count else value
    if row["frames"] and row["frame_errors"] is not None:
        counted = row["frame_errors"] / row["frames"]
        fer = row["fer"] = counted if row["fer"] is None else row["fer"]
        if counted > 1 or abs(fer - counted) > FER_TOLERANCE * counted + last_digit:
            problem = (
                "more errors than frames" if counted > 1 else f"counts against its FER, {fer:g}"
            )
            raise CountsError(f"it has {problem}")
    return row


def bit_errors_remedy(columns: CurveColumns) -> str:
    """Return the advice for a column of errors that may not count frames."""
    names = {place: name for name, place in columns.places.items() if name != "frame_errors"}
    listed = ",".join(names.get(place, "-") for place in range(len(columns.headings)))
    return f"if those are bit errors, {named('columns', listed)} leaves them out"
