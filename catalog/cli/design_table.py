"""The winners of a design for an error rate beside their rival, as a table."""

from collections.abc import Sequence

from catalog.cli.terminal import print_table, say
from catalog.measures.floor.doubts import CAUTIONS
from catalog.present import failures, wording
from catalog.present.wording import Row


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


def _column(row: Row) -> dict[str, object]:
    setting, rate, channel = row["setting"], row["at_point"], row["setting"]["channel"]
    cells = {"bits": f"{row['k'] * (row['q'].bit_length() - 1)} in {row['bits']}"}
    cells |= {"edges": row["edges"], "circulant size": row["circulant"]}
    cells |= {"punctured": row["punctured"]}
    cells |= {"factor": setting["factor"], "offset": setting["llr_offset"]}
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
    return dict(cells)


def print_design(rows: Sequence[Row]) -> None:
    best, columns = rows[0], list(map(_column, rows))
    labels = dict.fromkeys(label for cells in columns for label in cells if cells[label])
    print_table(
        ["", *(row["name"] for row in rows)],
        [[label, *(cells.get(label) or "" for cells in columns)] for label in labels],
        wording.setting(best["setting"] | {"factor": None, "llr_offset": None}),
    )
    rival = next((row for row in reversed(rows) if row["is_rival"]), None)
    if rival and best["is_rival"]:
        say(f"nothing better than {rival['name']} was found; allow more time")
    elif rival:
        for answer in (one for one in _answers(best) if one["gain"] is not None):
            gain = _result({**answer, "estimated": answer["gain_estimated"]}, "gain")
            print(f"Gain over {rival['name']} at FER {answer['target_fer']:g}: {gain}")
        if best["floor"] and rival["floor"] and best["floor_low"] > rival["floor_high"]:
            verb = "may be" if best["floor_doubts"] or rival["floor_doubts"] else "is"
            say(f"warning: the floor of {best['name']} {verb} higher than that of {rival['name']}")
    for row in rows:
        for doubt in row["floor_doubts"]:
            say(f"warning: for the floor of {row['name']}, {CAUTIONS[doubt]}")
