"""Put the ranking of `catalog choose` into words. Rows are those of `Choice.rows`."""

from collections.abc import Sequence

from catalog.base.errors import InputError
from catalog.base.phrasing import as_flags, counted
from catalog.link.channels import GAUSSIAN, quality
from catalog.link.request import options_of
from catalog.present import plain_words, wording
from catalog.present.ranking_columns import correction_column
from catalog.present.wording import MISSING, Row
from catalog.ranking.ranking import Choice
from catalog.ranking.request import ChoiceRequest
from catalog.search.design.error_rate.problem import DesignProblem
from catalog.search.design.options import DesignOptions

DESIGN_SECONDS = 300
# Two confirmed floors are apart if their intervals are, by this factor.
APART = 2
ARTICLED = {
    "bsc": "a crossover probability",
    "bec": "an erasure probability",
    "flash": "a raw bit error rate",
}
MEANINGS = {
    "gap": (
        "The distance in dB to the best possible code of this length and rate, by the normal "
        "approximation."
    ),
    "floor": (
        "The estimated FER at the point in the heading. An unconfirmed estimate is only a lower "
        "limit."
    ),
    "work": "The decoder's edge updates per information bit, near the required point.",
    "encoder": (
        "The triangular and loop encoders take linear time. A general encoder with g dense rows "
        "adds g × g operations."
    ),
}


def point_heading(choice: Choice) -> str:
    return wording.point_title(choice.setting["channel"], choice.request.axis)


def meanings(choice: Choice) -> dict[str, str]:
    """Return what the ranking's columns mean, by their headings."""
    uber = {"UBER": wording.UBER_MEANING} if choice.setting["channel"] == "flash" else {}
    return {point_heading(choice): wording.REQUIRED_MEANING} | uber | MEANINGS


def _encoder(kind: str | None) -> str:
    """Format a row's `encoder`, which calls the number of dense rows the gap."""
    method, _, dense = (kind or MISSING).partition(", gap ")
    return f"{method}, {counted(int(dense), 'dense row')}" if dense else method


def table(choice: Choice, rows: Sequence[Row]) -> dict[str, list[str]]:
    """Return the ranking's columns, by their headings."""
    at, channel = choice.floor_point, choice.setting["channel"]
    floor = "floor" if at is None else f"floor at {wording.point(at, channel)}"
    # The bundled codes have floors only around their own targets.
    has_floors = any(row["floor"] for row in rows) or not any(row["bundled"] for row in rows)
    sizes = ["nearest" if row["nearest"] else "as asked" for row in rows]
    return {
        "code": [row["name"] for row in rows],
        "bits": [str(row["bits"]) for row in rows],
        "rate": [f"{row['rate']:.3f}" for row in rows],
        **({"size": sizes} if "nearest" in sizes else {}),
        point_heading(choice): list(map(wording.required, rows)),
        **({"UBER": list(map(wording.uber, rows))} if channel == "flash" else {}),
        **correction_column(choice.setting, rows),
        "gap": [wording.number(row["gap"], 2) for row in rows],
        **({floor: list(map(wording.floor, rows))} if has_floors else {}),
        "work": [MISSING if row["work"] is None else f"{row['work']:,.0f}" for row in rows],
        "encoder": [_encoder(row["encoder"]) for row in rows],
    }


def _lead(best: Row, others: Sequence[Row], channel: str) -> str:
    """Say how far the winner is ahead, or which codes' intervals overlap its own."""
    low, high = best["point_low"], best["point_high"]
    if level := [
        one["name"] for one in others if one["point_low"] <= high and one["point_high"] >= low
    ]:
        more = f" and {len(level) - 2} more" * (len(level) > 2)
        return f"The intervals do not set it apart from {', '.join(level[:2])}{more}."
    if not others:
        return ""
    lead = wording.point(abs(others[0]["point"] - best["point"]), channel, ".2f")
    return f"That is {lead} ahead of {others[0]['name']}."


def _floors_apart(best: Row, others: Sequence[Row], channel: str) -> str:
    """Say if the floor sets the winner apart from the runner-up, either way."""
    if not (others and all(row["floor"] and not row["floor_doubts"] for row in (best, others[0]))):
        return ""
    lower, higher = sorted((best, others[0]), key=lambda row: row["floor"])
    if higher["floor_low"] < APART * lower["floor_high"]:
        return ""
    ratio = higher["floor"] / lower["floor"]
    times = f"{float(f'{ratio:.1g}'):,.0f} times"
    start, side = ("Its", "lower") if lower is best else ("But its", "higher")
    at = wording.point(best["floor_point"], channel)
    return f"{start} floor at {at} is about {times} {side} than that of {others[0]['name']}."


def _may_be_better(row: Row, best: Row, channel: str) -> bool:
    """Whether a code without a confirmed answer has no evidence that puts it behind the winner."""
    if row["confirmed"] or row["problem"]:
        return False
    return row["point"] is None or quality(channel, row["point"]) < quality(channel, best["point"])


def verdict(choice: Choice, rows: Sequence[Row]) -> str:
    """Return the sentences that follow the winner's name."""
    best, *others = (row for row in rows if row["confirmed"])
    request, channel = choice.request, choice.setting["channel"]
    needed = "about " * best["estimated"] + wording.point(best["point"], channel, ".2f")
    verb = "needs" + " an Es/N0 of" * (request.axis == "esn0")
    verb = verb if channel in GAUSSIAN else f"tolerates {ARTICLED[channel]} of"
    sentences = [f"{verb} {needed} for a FER of {plain_words.power(best['target_fer'])}."]
    if best["nearest"]:
        size = f"{best['bits']:,} bits at rate {best['rate']:.3f}"
        sentences.append(
            f"With {size}, it is among the nearest: no code of your size has a result."
        )
    sentences.append(_lead(best, others, channel))
    sentences.append(_floors_apart(best, others, channel))
    helps = ["a lower rate"] * (best["rate"] < request.rate - 0.005)
    helps += ["more bits"] * (best["bits"] > 1.05 * request.bits)
    if helps:
        sentences.append(f"It has {' and '.join(helps)} than asked for, which helps it.")
    if open_count := sum(_may_be_better(row, best, channel) for row in rows):
        codes = "One code" if open_count == 1 else f"{open_count} codes"
        sentences.append(f"{codes} without a confirmed result may yet be better.")
    return " ".join(filter(None, sentences))


def notes(choice: Choice) -> list[str]:
    ranking = choice.ranking
    found = [f"{one.name} cannot run: {one.problem}." for one in ranking if one.problem]
    if choice.near > (shown := sum(one.is_stored for one in ranking)):
        found.append(f"These are the {shown} most promising of {choice.near:,} stored codes.")
    if count := sum(one.curve.is_bundled for one in ranking):
        found.append(f"The results of {counted(count, 'code')} are from the bundled catalog.")
    if choice.setting["counted"] == "code" and any(one.code.punctured for one in ranking):
        found.append("Errors are counted over all code bits, which is harder on punctured codes.")
    return found


def arguments(request: ChoiceRequest) -> list[str]:
    return ["choose", *as_flags(request.model_dump(exclude_defaults=True, exclude={"seconds"}))]


def challenge(choice: Choice, name: str, seconds: float) -> list[str]:
    """Return the arguments that design a code to beat the winner, on the very same link."""
    assert choice.winner
    rival, fer = choice.winner.code, choice.request.target_fer
    link, bits, k = options_of(choice.setting), rival.bits, rival.k * rival.field.bits
    link = {key: value for key, value in link.items() if value not in ("awgn", "bpsk")}
    link |= {"axis": "esn0"} if choice.request.axis == "esn0" else {}
    goal: Row = {"beat": choice.winner.name, "target_fer": fer}
    try:
        DesignProblem.of(DesignOptions.parse({**goal, **link}), rival)
    except InputError:
        # No circulant size suits the winner, or it is not binary, or the channel is the BEC.
        q, width = (rival.q, rival.field.bits) if link["decoder"] == "ems" else (2, 1)
        goal = {"n": bits // width, "m": (bits - k) // width} | ({"q": q} if q > 2 else {})
        goal |= {"objective": "ebn0", "target_fer": fer}
        if link.get("channel") == "bec" and choice.winner.curve.required:
            point = f"{choice.winner.curve.required.point:.3g}"
            goal = {"n": bits, "m": bits - k, "objective": "fer", "point": point}
            link = options_of(choice.winner.curve.setting)
    return ["design", *as_flags({"name": name, **goal, **link, "seconds": f"{seconds:g}"})]


def remedies(choice: Choice, name: str) -> dict[str, list[str]]:
    """Return the commands that would give a code of the very size asked for, by what they do."""
    request, winner = choice.request, choice.winner
    size: Row = {"name": name, "k": request.k, "bits": request.bits}
    found = dict[str, list[str]]()
    # Shortening and puncturing can only take bits away.
    for one in (one for one in choice.ranking if one.is_nearest and one.code.q == 2):
        if one.code.k >= request.k and one.code.bits - one.code.k >= request.bits - request.k:
            found[f"shorten {one.name}"] = ["derive", one.name, *as_flags(size)]
            break
    if not winner or winner.is_nearest:
        goal = {"name": name, "n": request.bits, "m": request.bits - request.k, "objective": "ebn0"}
        goal |= {"target_fer": request.target_fer, **request.given(), "seconds": DESIGN_SECONDS}
        found["design one"] = ["design", *as_flags(goal)]
    return found
