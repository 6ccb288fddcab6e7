"""Print a code's results as tables."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from catalog.cli.tables import Unbroken
from catalog.cli.terminal import print_note, print_table
from catalog.link.channels import GAUSSIAN
from catalog.measures import MEASURES
from catalog.present import failures, wording
from catalog.present.wording import Row
from catalog.theory.union_bound import union_bound


def print_codes(codes: Sequence[Row], more: Mapping[str, Sequence[str]] | None = None) -> None:
    """Print a table with a row for each code.

    `more` has further columns by their headings. `other_names` in any row adds one too.
    """
    columns: dict[str, Sequence[object]] = {
        key: [code[key] for code in codes] for key in ("name", "id", "family", "q", "n", "k")
    }
    if any(code["bits"] != code["n"] for code in codes):
        columns["bits sent"] = [code["bits"] for code in codes]
    columns |= {"rate": [wording.number(code["rate"]) for code in codes], **(more or {})}
    for heading, text in (
        ("girth", wording.girth),
        ("distance", wording.distance),
        ("inefficiency", wording.inefficiency),
    ):
        columns[heading] = list(map(text, codes))
    if any(code.get("other_names") for code in codes):
        columns["also named"] = [", ".join(code.get("other_names", [])) for code in codes]
    optional = ["id", "inefficiency", "also named", "q", "distance", "family", "girth"]
    print_table(list(columns), zip(*columns.values(), strict=True), optional=optional)


def _pairs(lines: Sequence[Row], key: str, value: str) -> str:
    def word(cell: object) -> object:
        return "none" if cell is None else cell

    return "  ".join(f"{word(line[key])}:{word(line[value])}" for line in lines)


def print_facts(facts: Mapping[str, object]) -> None:
    print_table([], [(name, value) for name, value in facts.items() if value not in (None, "")])


def print_structure(code: Row) -> None:
    sides = {
        side: [line for line in code["degrees"] if line["side"] == side]
        for side in ("symbol", "check")
    }
    print_facts(
        {
            "name": code["name"],
            "also named": ", ".join(wording.other_names(code)),
            "id": code["id"],
            "family": code["family"],
            "standard": "; ".join(code["citations"]),
            "outer code": wording.outer_code(code),
            "notes": code["notes"],
            "size": f"n={code['n']}, m={code['m']}, k={code['k']}, {code['edges']} edges",
            "field": f"GF({code['q']}), polynomial {code['polynomial']:#x}"
            if code["q"] > 2
            else "GF(2)",
            "rate": f"{code['rate']:.4f} (design rate {code['design_rate']:.4f})",
            "punctured": code["punctured"] or None,
            "repeated": code["repeated"] or None,
            "bits sent": code["bits"] if wording.is_rate_matched(code) else None,
            "circulant size": code["circulant"],
            "variable node degrees": _pairs(sides["symbol"], "degree", "count"),
            "check node degrees": _pairs(sides["check"], "degree", "count"),
            "girth": wording.girth(code),
            "local girths": _pairs(code["local_girths"], "length", "count"),
            "mean local girth": wording.number(code["mean_local_girth"], 3),
            "cycles": _pairs(code["cycle_counts"], "length", "count"),
            f"AWGN threshold ({wording.ebn0_unit(code)})": wording.number(
                code["awgn_threshold"], 2
            ),
            "longest burst": code["longest_burst"],
            **{
                label: ranges if len(ranges) < 200 else f"{ranges[:80]}... (all in --format json)"
                for label, ranges in wording.source_columns(code).items()
            },
            "rebuild": Unbroken(wording.rebuild_command(code)),
        }
    )
    bounds = [
        [
            wording.bound_quantity(line, code),
            line["side"],
            f"{line['value']:g}",
            wording.bound_method(line),
        ]
        for line in code["bounds"]
    ]
    if bounds:
        print_table(["quantity", "side", "value", "method"], bounds, "Bounds")


def _floor(code: Row) -> str:
    profile = wording.sent_profile(code)
    floors = (
        f"{union_bound('awgn', profile, code['rate'], db):.1e} at {db} {wording.ebn0_unit(code)}"
        for db in (2, 3, 4, 5)
    )
    return ", ".join(floors) if profile else ""


def print_distance(code: Row) -> None:
    efforts = (f"{line['method']} {line['seconds']:.1f}" for line in code["search_efforts"])
    print_facts(
        {
            "minimum distance": wording.distance(code),
            "smallest stopping set": wording.bracket(
                code["stopping_lower"], code["stopping_upper"]
            ),
            "union bound on the FER, estimated": _floor(code),
            "search time (core seconds)": ", ".join(efforts),
        }
    )
    if code["weight_profiles"]:
        profile = [[line["weight"], wording.word_count(line)] for line in code["weight_profiles"]]
        title = "Weight profile" + f", {wording.in_matrix(code)}" * wording.is_rate_matched(code)
        print_table(["weight", "codewords"], profile, title)
    if wording.is_rate_matched(code) and code["sent_weights"]:
        sent = [[line["weight"], f"{line['count']:,} found"] for line in code["sent_weights"]]
        print_table(["weight", "codewords"], sent, "The same codewords, as sent")


def print_inefficiency(code: Row) -> None:
    print_facts(
        {
            "inefficiency": wording.inefficiency(code),
            "trials": code["inefficiency_trials"],
            "ml inefficiency": code["ml_inefficiency"] and wording.inefficiency(code, "ml_"),
            "ml trials": code["ml_inefficiency_trials"],
            "inefficiency threshold": wording.number(code["inefficiency_threshold"]),
            "BEC threshold": wording.number(code["bec_threshold"]),
        }
    )


def _point_title(line: Row) -> str:
    if line["channel"] in ("bsc", "bec"):
        return "probability"
    title = wording.point_title(line["channel"], line.get("axis"))
    return title + " (dB)" * (line["channel"] in GAUSSIAN)


def _print_operating_point(line: Row, mark: str = "") -> None:
    uber = f", UBER {wording.uber(line)}" if line["uber"] else ""
    print(f"FER {line['target_fer']:.3g} at {mark}{wording.operating_point(line)}{uber}")


def _counted_uber(code: Row, line: Row) -> str:
    if line["frame_errors"] or not code["k"]:
        return wording.uber(line)
    return f"< {line['fer_high'] / (code['bits'] * code['rate']):.1e}"


def print_curves(points: Sequence[Row]) -> None:
    rows = []
    for name, group in groupby(points, lambda point: point["name"]):
        first, *_ = own = list(group)
        rows.append([name, wording.link(first), wording.span(own), first["source"]])
    if rows:
        print_table(["name", "channel", "points", "from"], rows, "Quoted curves")


def print_error_rates(code: Row) -> None:
    for setting in dict.fromkeys(map(wording.setting, code["error_rates"])):
        lines = [line for line in code["error_rates"] if wording.setting(line) == setting]
        is_flash = lines[0]["channel"] == "flash"
        rows = [
            [
                f"{line['point']:g}",
                *(f"{line[key]:,}" for key in ("frames", "frame_errors", "undetected_errors")),
                wording.error_rate(line),
                wording.bit_error_rate(line),
                *([_counted_uber(code, line)] if is_flash else []),
                wording.number(line["mean_iterations"], 1),
            ]
            for line in lines
        ]
        columns = [
            _point_title(lines[0]),
            "frames",
            "errors",
            "undetected",
            "FER (95%)",
            "BER (95%)",
            *["UBER"] * is_flash,
            "iterations",
        ]
        print_table(columns, rows, setting, optional=["undetected", "iterations"])
        for line in code["operating_points"]:
            if wording.setting(line) == setting:
                _print_operating_point(line)
    print_curves(code["quoted_curves"])
    if any(line["ber_low"] is None for line in code["error_rates"]):
        print_note(wording.NO_BER_INTERVAL)


def print_traps(code: Row) -> None:
    columns, rows = failures.trap_table(code)
    if rows:
        print_table(columns, rows, "Trapping sets")
    if proved := failures.proved_range(code):
        print_note(
            f"The counts are complete for {proved}. In that range, a class that is not listed is "
            "empty."
        )


def print_floors(code: Row) -> None:
    for setting in dict.fromkeys(map(wording.setting, code["error_floors"])):
        floors = [floor for floor in code["error_floors"] if wording.setting(floor) == setting]
        is_flash = floors[0]["channel"] == "flash"
        rows = [failures.floor_cells(code, one) + [wording.uber(one)] * is_flash for one in floors]
        columns = [_point_title(floors[0]), *failures.FLOOR_COLUMNS, *["UBER"] * is_flash]
        print_table(columns, rows, f"Error floor for {setting}, {failures.ESTIMATED}")
        # A count near its target can confirm a point, but that says nothing for these estimates.
        is_any_confirmed = any(floor["confirmed"] for floor in floors)
        for line in code["estimated_points"]:
            if wording.setting(line) == setting and line["confirmed"] and is_any_confirmed:
                _print_operating_point(line, "~ ")
        if deepest := failures.deepest_floor(code, [setting]):
            worst = failures.shares(code, deepest)[0]
            bits = " ".join(map(str, worst["support"]))
            point = wording.point(deepest["point"], deepest["channel"])
            print_note(
                f"The worst set at {point} has class {failures.class_name(worst)} and "
                f"the variable nodes {bits}"
            )


SECTIONS = {
    "distance": print_distance,
    "inefficiency": print_inefficiency,
    "simulate": print_error_rates,
    "traps": print_traps,
    "floor": print_floors,
}


def print_measure(name: str, code: Row) -> None:
    if name in SECTIONS:
        SECTIONS[name](code)
    else:
        print_facts(MEASURES[name].facts(code))
