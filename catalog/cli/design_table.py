"""The winners of a design for an error rate beside their rival, as a table."""

from collections.abc import Sequence

from catalog.base.phrasing import counted
from catalog.cli.terminal import print_table, say
from catalog.measures.floor.doubts import CAUTIONS
from catalog.present import failures, wording
from catalog.present.wording import Row
from catalog.search.design.run import has_higher_floor


def _result(answer: Row, point: str = "point") -> str:
    """Format a point, or a gain, with its interval."""
    if answer[point] is None:
        return "not found in the time allowed"
    if point == "point" and not answer["confirmed"]:
        return wording.unconfirmed_point(answer[point], answer["setting"]["channel"])
    ends = {f"point{end}": answer[f"{point}{end}"] for end in ("", "_low", "_high")}
    return wording.operating_point(answer["setting"] | ends) + ", estimated" * answer["estimated"]


def _answers(row: Row) -> list[Row]:
    """Return the answer at the lowest FER that every code has counted, and the target's."""
    return [row["counted"]] * (row["counted"]["target_fer"] != row["target_fer"]) + [row]


def _text(cell: object) -> str:
    return "" if cell is None else str(cell)


def _costs(row: Row) -> dict[str, object]:
    """Return what a code asks of hardware, by label."""
    pieces, dense = row["message_pieces"], row["dense_rows"]
    place = pieces and (f"in {pieces} pieces" if pieces > 1 else "in one piece, not first")
    general = None if dense is None else counted(dense, "dense row") if dense else "triangular"
    return {
        "message, and bits sent": f"{row['k'] * (row['q'].bit_length() - 1)} in {row['bits']}",
        "edges": row["edges"],
        "checks and columns": f"{row['m']} x {row['n']}",
        "punctured": row["punctured"],
        "highest variable degree": row["max_variable_degree"],
        "highest check degree": row["max_check_degree"],
        "circulant size": row["circulant_size"],
        "blocks": row["block_rows"] and f"{row['block_rows']} x {row['block_columns']}",
        "most diagonals in a block": row["diagonals"],
        "message": "first" if row["message_first"] else place,
        "encoder": row["parity_part"] or general,
    }


def _column(row: Row) -> dict[str, object]:
    setting, rate, channel = row["setting"], row["at_point"], row["setting"]["channel"]
    cells = _costs(row) | {"factor": setting["factor"], "offset": setting["llr_offset"]}
    for answer in _answers(row):
        title = wording.point_title(channel, answer.get("axis"))
        cells[f"{title} for FER {answer['target_fer']:g}"] = _result(answer)
    if row["floor"]:
        floor = {f"fer{end}": row[f"floor{end}"] for end in ("", "_low", "_high")}
        floor |= {"confirmed": not row["floor_doubts"], "at_least": row["floor_at_least"]}
        cells[f"floor at {wording.point(row['floor_point'], channel)}"] = failures.floor_rate(floor)
    if rate:
        point = wording.point(rate[row.get("axis", "point")], channel)
        cells[f"sum-product FER at {point}"] = wording.error_rate(rate)
    return cells


def _print_gains(best: Row, rivals: dict[str, Row]) -> None:
    """Print the gain over each rival, which is under the prefix of its columns."""
    for prefix, rival in rivals.items():
        for answer in (one for one in _answers(best) if one[f"{prefix}gain"] is not None):
            estimated = {"estimated": answer[f"{prefix}gain_estimated"]}
            gain = _result({**answer, **estimated}, f"{prefix}gain")
            print(f"Gain over {rival['name']} at FER {answer['target_fer']:g}: {gain}")


def _print_other_iterations(best: Row, rival: Row) -> None:
    if not (fer := best.get("iterations_fer")):
        return
    lines = [
        f"with {counted(best[f'{side}_iterations'], 'iteration')} each, the gain is "
        + _result({**best, "estimated": False}, f"{side}_gain")
        for side in ("fewer", "more")
        if best.get(f"{side}_gain") is not None
    ]
    if matching := best["iterations_to_match"]:
        own, usual = counted(matching, "iteration"), best["setting"]["iterations"]
        lines.append(f"{best['name']} needs {own} to do what the other does with {usual}")
    if lines:
        print(f"Beside {rival['name']} at FER {fer:g}:", *lines, sep="\n  ")
    if best["more_gain"] is None:
        say("the time was too short to compare at other iterations; --errors 100 does that")


def _verdict(best: Row, rival: Row) -> str | None:
    """Return whether the gain is shown, and what the floors say. The shortfall has a higher one."""
    lows = [
        one["reordered_gain_low"] for one in _answers(best) if one["reordered_gain"] is not None
    ]
    if has_higher_floor(best, rival):
        return None
    if not lows or lows[-1] <= 0:
        return f"{best['name']} is not shown to be better; more seconds may find a better code."
    if not (best["floor"] and rival["floor"]) or best["floor_doubts"] or rival["floor_doubts"]:
        return f"{best['name']} wins, unless a longer `catalog floor` shows a higher floor."
    return f"{best['name']} wins, and its floor is not higher."


def print_design(rows: Sequence[Row], objective: str) -> None:
    best, columns = rows[0], list(map(_column, rows))
    labels = (label for cells in columns for label in cells)
    shown = dict.fromkeys(one for one in labels if any(cells.get(one) for cells in columns))
    print_table(
        ["", *(row["name"] for row in rows)],
        [[label, *(_text(cells.get(label)) for cells in columns)] for label in shown],
        wording.setting(best["setting"] | {"factor": None, "llr_offset": None}),
    )
    rival, reordered = (
        next((row for row in reversed(rows) if row[role]), None)
        for role in ("is_rival", "is_reordered_rival")
    )
    if rival and best["is_rival"]:
        say(f"nothing better than {rival['name']} was found; allow more time")
    elif rival:
        _print_gains(best, ({"reordered_": reordered} if reordered else {}) | {"": rival})
        _print_other_iterations(best, reordered or rival)
        if best["is_reordered_rival"]:
            say(f"nothing better than a new order of {rival['name']}'s layers was found")
        elif objective == "ebn0" and (verdict := _verdict(best, rival)):
            print(verdict)
        is_higher = best["floor"] and rival["floor"] and best["floor_low"] > rival["floor_high"]
        # Where that is confirmed, the search's shortfall says so.
        if is_higher and (best["floor_doubts"] or rival["floor_doubts"]):
            say(f"warning: the floor of {best['name']} may be higher than that of {rival['name']}")
    for row in rows:
        for doubt in row["floor_doubts"]:
            say(f"warning: for the floor of {row['name']}, {CAUTIONS[doubt]}")
