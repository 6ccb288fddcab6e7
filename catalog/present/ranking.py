"""A choice in words. Rows are those of `Choice.rows`."""

from collections.abc import Sequence

from catalog.base.options import OptionError
from catalog.base.phrasing import flag
from catalog.present import plain_words, wording
from catalog.present.wording import MISSING, Row
from catalog.ranking.ranking import Choice
from catalog.ranking.request import ChoiceRequest
from catalog.search.design.error_rate.problem import DesignProblem
from catalog.search.design.options import DesignOptions

DESIGN_SECONDS = 300
MEANINGS = {
    "Eb/N0": "Needed for the target FER, with its 95% interval. ~ marks an estimate from the "
    "waterfall and the floor, and > the last point at which the FER is still too high.",
    "gap": "To the best possible code of its own length and rate, by the normal approximation.",
    "floor": "The FER at the Eb/N0 in the heading, estimated by importance sampling. "
    "? marks one in doubt.",
    "work": "Edge updates for each information bit, near the Eb/N0 needed.",
    "encoder": "Triangular and loop take linear time; a gap g adds g × g operations.",
}


def needed(row: Row) -> str:
    if row["ebn0"] is None:
        return MISSING if row["ebn0_low"] is None else f"> {row['ebn0_low']:.2f}"
    figure = "{ebn0:.2f} ({ebn0_low:.2f} to {ebn0_high:.2f})".format_map(row)
    return "~ " * row["estimated"] + figure


def table(choice: Choice, rows: Sequence[Row]) -> tuple[list[str], list[list[str]]]:
    at = choice.terms.floor_point
    columns = ["code", "bits", "rate", "Eb/N0, dB", "gap"]
    columns += [f"floor at {at:g} dB" if at is not None else "floor", "work", "encoder"]
    return columns, [
        [
            row["name"],
            str(row["bits"]),
            f"{row['rate']:.3f}",
            needed(row),
            MISSING if row["gap"] is None else f"{row['gap']:.2f}",
            wording.floor(row["floor"], row["floor_doubts"]),
            MISSING if row["work"] is None else f"{row['work']:,.0f}",
            row["encoder"] or MISSING,
        ]
        for row in rows
    ]


def _lead(best: Row, others: Sequence[Row]) -> str:
    if level := [one["name"] for one in others if one["ebn0_low"] <= best["ebn0_high"]]:
        more = f" and {len(level) - 2} more" * (len(level) > 2)
        return f"The intervals do not set it apart from {', '.join(level[:2])}{more}."
    if not others:
        return ""
    return f"That is {others[0]['ebn0'] - best['ebn0']:.2f} dB ahead of {others[0]['name']}."


def verdict(choice: Choice, rows: Sequence[Row]) -> str:
    """What follows the winner's name."""
    best, *others = (row for row in rows if row["ebn0"] is not None)
    request, target = choice.request, plain_words.power(best["target_fer"])
    figure = f"{'about ' * best['estimated']}{best['ebn0']:.2f} dB"
    sentences = [f"needs {figure} for a FER of {target}.", _lead(best, others)]
    helps = ["a lower rate"] * (best["rate"] < request.rate - 0.005)
    helps += ["more bits"] * (best["bits"] > 1.05 * request.bits)
    if helps:
        sentences.append(f"It has {' and '.join(helps)} than asked for, which helps it.")
    if open_count := sum(row["ebn0"] is None and not row["problem"] for row in rows):
        sentences.append(f"{open_count} code(s) without a figure may yet be better.")
    return " ".join(filter(None, sentences))


def notes(choice: Choice) -> list[str]:
    terms, entrants = choice.terms, [place.entrant for place in choice.places]
    found = [
        f"{one.entrant.name} cannot run: {one.problem}." for one in choice.places if one.problem
    ]
    if choice.near > (shown := sum(one.is_stored for one in entrants)):
        found.append(f"These are the {shown} most promising of {choice.near:,} stored codes.")
    if terms.setting["counted"] == "code" and any(one.code.punctured for one in entrants):
        found.append("Errors are counted over all code bits, which is harder on punctured codes.")
    if terms.floor_point is None:
        found.append("Floors are estimated only for BPSK and QPSK without fading.")
    return found


def as_flags(options: Row) -> list[str]:
    return [word for name, value in options.items() for word in (flag(name), str(value))]


def arguments(request: ChoiceRequest) -> list[str]:
    return ["choose", *as_flags(request.model_dump(exclude_defaults=True, exclude={"seconds"}))]


def challenge(choice: Choice, name: str, seconds: float) -> list[str]:
    """The arguments that design a code to beat the winner."""
    assert choice.winner
    rival, terms = choice.winner.entrant, choice.terms.design_options()
    whom: Row = {"beat": rival.name}
    try:
        DesignProblem.against(DesignOptions.parse({**whom, **terms}), rival.code)
    except OptionError:
        # No circulant size suits it, or it is not binary.
        bits, k = rival.code.bits, rival.code.k * rival.code.field.bits
        whom = {"n": bits, "m": bits - k, "objective": "ebn0"}
    return ["design", *as_flags({"name": name, **whom, **terms, "seconds": f"{seconds:g}"})]
