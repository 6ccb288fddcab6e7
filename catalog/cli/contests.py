"""The outcome of a design for error rates, as a table."""

from catalog.cli.terminal import print_table, say
from catalog.measures.error_rate.crossing import RequiredEbN0
from catalog.measures.floor.standing import CAUTIONS, doubts
from catalog.present import failures, wording
from catalog.search.design.error_rate.design import Contest
from catalog.search.design.error_rate.settling import Entrant


def _decibels(needed: RequiredEbN0 | None) -> str:
    if not needed:
        return "out of reach in this time"
    figure = f"{needed.point:.2f} dB ({needed.low:.2f} to {needed.high:.2f})"
    return figure + ", estimated" * (not needed.is_counted)


def _column(entrant: Entrant, fers: list[float]) -> dict[str, object]:
    code, floor, rate = entrant.code, entrant.floor, entrant.sum_product
    cells: dict[str, object] = {
        "bits": f"{code.k * code.field.bits} in {code.bits}",
        "edges": code.edges,
    }
    cells |= {"circulant": code.circulant, "punctured": len(code.punctured) or None}
    cells["factor"] = entrant.factor
    cells |= {f"Eb/N0 for FER {fer:g}": _decibels(entrant.needs.get(fer)) for fer in fers}
    if floor:
        cells[f"floor at {floor['point']:g} dB"] = failures.floor_rate(floor)
    if rate:
        cells[f"spa FER at {rate['point']:g} dB"] = wording.error_rate(rate)
    return cells


def print_contest(contest: Contest) -> None:
    entrants = contest.entrants
    fers = sorted({contest.target_fer}.union(*(one.needs for one in entrants)), reverse=True)
    columns = [_column(one, fers) for one in entrants]
    labels = dict.fromkeys(label for cells in columns for label in cells if cells[label])
    floor = next((one.floor for one in entrants if one.floor), None)
    print_table(
        ["", *(one.name for one in entrants)],
        [[label, *(cells.get(label) or "" for cells in columns)] for label in labels],
        wording.setting(floor | {"factor": None}) if floor else "",
    )
    best, rival = contest.winners[0], contest.rival
    if rival and best.code == rival.code:
        say(f"nothing better than {rival.name} was found; allow more time")
    for fer in fers:
        if rival and best.code != rival.code and fer in best.needs and fer in rival.needs:
            gain = best.needs[fer].gain_over(rival.needs[fer])
            print(f"Gain over {rival.name} at FER {fer:g}: {_decibels(gain)}")
    ceiling = rival.floor["fer_high"] if rival and rival.floor else None
    if rival and ceiling and best.floor and best.floor["fer_low"] > ceiling:
        say(f"warning: the floor of {best.name} is higher than that of {rival.name}")
    for entrant in entrants:
        for doubt in doubts(entrant.floor) if entrant.floor else ():
            say(f"warning: the floor of {entrant.name}: {CAUTIONS[doubt]}")
