"""Say in words why a code fails: its floors, the classes that cause them, and its trapping sets."""

from collections.abc import Sequence
from itertools import groupby

from catalog.base.phrasing import counted
from catalog.measures.floor.doubts import doubts
from catalog.present import plain_words, wording
from catalog.present.wording import Row

KINDS = ("leafless", "absorbing", "fully absorbing", "elementary")
FLOOR_COLUMNS = ("FER (95%)", "status", "caused by")
WATERFALL = "waterfall"
ESTIMATED = "estimated by importance sampling and splitting"
# Trapping sets explain a floor only if the waterfall has less than this share of it.
MOST_WATERFALL = 0.5
# What a reader sees for the doubts about a floor, whose own names reach JSON and CSV.
DOUBT_TEXTS = {
    "no failure": "no failure sampled",
    "under the counts": "below the counted FER",
    "under a codeword": "below the codeword bound",
}


def floor_rate(floor: Row) -> str:
    """Format a floor's estimated FER with its interval, if it is confirmed."""
    if not floor["fer"]:
        return wording.MISSING
    if not floor["confirmed"]:
        return wording.at_least(floor["at_least"])
    return f"~ {floor['fer']:.2e} ({floor['fer_low']:.2e} to {floor['fer_high']:.2e})"


def doubt_texts(floor: Row) -> list[str]:
    """Return a phrase for each doubt about a floor's estimate."""
    return [DOUBT_TEXTS.get(doubt, doubt) for doubt in doubts(floor)]


def status(floor: Row) -> str:
    """Return the doubts about a floor's estimate, or "confirmed" if there are none."""
    return ", ".join(doubt_texts(floor)) or "confirmed"


def class_name(line: Row) -> str:
    """Return a trapping set's class as (a,b): a variable nodes and b unsatisfied check nodes."""
    return f"({line['a']},{line['b']})"


def shares(code: Row, floor: Row) -> list[Row]:
    """Return the floor's rows of the view `floor_shares`, the largest share first."""
    place = (wording.setting(floor), floor["point"])
    own = (line for line in code["floor_shares"] if (wording.setting(line), line["point"]) == place)
    return sorted(own, key=lambda line: -line["share"])


def causes(code: Row, floor: Row, most: int = 3) -> str:
    """List a floor's `most` largest causes with their shares, leaving out those under 1%."""
    named = [(line["share"], class_name(line)) for line in shares(code, floor)]
    named = sorted([*named, (floor["waterfall_share"], WATERFALL)], reverse=True)[:most]
    return (
        ", ".join(f"{name} {share:.0%}" for share, name in named if share >= 0.01)
        or wording.MISSING
    )


def floor_cells(code: Row, floor: Row) -> list[str]:
    """Return a floor's cells in a table: its point, and then FLOOR_COLUMNS."""
    return [
        f"{floor['point']:g}",
        floor_rate(floor),
        status(floor),
        causes(code, floor),
    ]


def deepest_floor(code: Row, settings: Sequence[str]) -> Row | None:
    """Return the lowest floor that trapping sets cause, under the first setting that has one.

    A confirmed one comes before any other.
    """
    for setting in settings:
        own = [
            one
            for one in code["error_floors"]
            if wording.setting(one) == setting
            and one["waterfall_share"] < MOST_WATERFALL
            and shares(code, one)
        ]
        if own:
            return min(own, key=lambda floor: (not floor["confirmed"], floor["fer"]))
    return None


def explanation(code: Row, floor: Row) -> str:
    """Say in words how low a floor is, and why. The floor must have `shares`."""
    worst, unit = shares(code, floor)[0], " dB" * wording.is_in_decibels(wording.setting(floor))
    axis = "an Es/N0 of " * (floor.get("axis") == "esn0")
    what = (
        f"sets of {counted(worst['a'], 'wrong bit')} that leave only "
        f"{counted(worst['b'], 'check')} unsatisfied"
    )
    if not worst["b"]:
        what = f"codewords of weight {worst['a']}, which satisfy every check"
    size = f"about {plain_words.power(floor['fer'])}"
    if not floor["confirmed"]:
        size = f"at least about {plain_words.power(floor['at_least'])}, and not confirmed"
    return (
        f"At {axis}{floor['point']:g}{unit} the floor is {size}. Its largest known cause, at "
        f"{worst['share']:.0%}, is the class {class_name(worst)}: {what}."
    )


def proved_range(code: Row) -> str:
    """Describe where the leafless sets are counted completely.

    An example is "a <= 8 with b <= 6, a = 9 to 12 with b <= 4".
    """
    ends = sorted(
        (line["a"], line["b_up_to"])
        for line in code["trapping_ranges"]
        if line["kind"] == "leafless"
    )
    parts = []
    for (checks, _), run in groupby(enumerate(ends), lambda one: (one[1][1], one[1][0] - one[0])):
        sizes = [size for _, (size, _) in run]
        span = (
            f"a <= {sizes[-1]}"
            if sizes[0] == 1
            else f"a = {sizes[0]}" + f" to {sizes[-1]}" * (len(sizes) > 1)
        )
        parts.append(f"{span} with b <= {checks}")
    return ", ".join(parts)


def harm(line: Row) -> tuple[int, int]:
    """Return the sort key that puts the most harmful classes first: those of small a and b."""
    return line["a"] + 2 * line["b"], line["a"]


def trap_table(code: Row, most_beyond: int = 10) -> tuple[list[str], list[list[str]]]:
    """Return the headings and rows of a table of the trapping sets by class and kind.

    It has every class in the proved range, and the worst few found beyond it.
    """
    counts = {(line["a"], line["b"], line["kind"]): line for line in code["trapping_counts"]}
    proved = {(line["a"], line["kind"]): line["b_up_to"] for line in code["trapping_ranges"]}
    kinds = [
        kind
        for kind in KINDS
        if kind != "elementary" or any(kind in key for key in [*counts, *proved])
    ]

    def cell(a: int, b: int, kind: str) -> str:
        count = counts[a, b, kind]["count"] if (a, b, kind) in counts else 0
        if b <= proved.get((a, kind), -1):
            return f"{count:,}"
        return f"{count:,} found" if count else wording.MISSING

    within = {key[:2] for key, line in counts.items() if line["complete"]}
    found = dict.fromkeys(key[:2] for key in sorted(counts, key=lambda key: harm(counts[key])))
    beyond = [name for name in found if name not in within][:most_beyond]
    rows = [
        [f"({a},{b})", *(cell(a, b, kind) for kind in kinds)] for a, b in sorted([*within, *beyond])
    ]
    return ["class", *kinds], rows


def was_searched(code: Row) -> bool:
    """Return whether the code's trapping sets were counted, or its floor estimated.

    A simulation alone meets too few sets to tell the worst.
    """
    return bool(code["trapping_ranges"] or code["error_floors"])


def worst_classes(code: Row, most: int = 3) -> str:
    """List the `most` classes of leafless sets that rank worst, with their counts."""
    if not was_searched(code):
        return wording.MISSING
    lines = sorted(
        (line for line in code["trapping_counts"] if line["kind"] == "leafless"), key=harm
    )
    named = (
        f"{line['count']:,}{'' if line['complete'] else '+'} of {class_name(line)}"
        for line in lines[:most]
    )
    return ", ".join(named) or (
        f"none for {proved_range(code)}" if proved_range(code) else wording.MISSING
    )
