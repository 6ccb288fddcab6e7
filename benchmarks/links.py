"""Measure flash beside AWGN, and DVB-S2 behind its outer code beside the standard's thresholds."""

import argparse
import math
from pathlib import Path
from statistics import NormalDist, median
from typing import Any

from common import read_table, show

import catalog

EIGHT_BITS = {"arithmetic": "int8", "schedule": "layered", "jobs": 1, "progress": False}
SUM_PRODUCT = {"decoder": "spa", "schedule": "flooding", "iterations": 50, "modulation": "qpsk"}
# Errors are counted down to the first FER, which shows where to estimate the second.
COUNTED_FER, TARGET_FER = 1e-2, 1e-6
# A receiver's messages saturate. Without that, small trapping sets grow into bursts of errors.
CLIP = 20
MARGIN_DB, ROUNDS = 0.15, 9


def flash_speed() -> None:
    """Show a frame's time on flash over that on AWGN, at the same noise and iterations.

    The noise is so strong that no frame converges. With one iteration, the channel matters most.
    """
    page = catalog.qcgirth(m=4096, degrees="4:144", lifting=256)
    codes, rows = {"Wi-Fi 1944": catalog.standard("wifi-1944-r5_6"), "36,864 bits": page}, []
    for name, code in codes.items():
        ebn0 = 10 * math.log10(NormalDist().inv_cdf(0.1) ** 2 / 2 / code.rate)
        links = [{"channel": "flash", "reads": reads, "points": 0.1} for reads in (1, 3, 7)]
        for iterations in (1, 10):
            run = EIGHT_BITS | {"iterations": iterations, "frames": 400_000_000 // code.edges}
            rounds = [
                [
                    catalog.simulate(code, **run, **one).seconds[0]
                    for one in [{"points": ebn0}, *links]
                ]
                for _ in range(ROUNDS)
            ]
            ratios = [median(own[place] / own[0] for own in rounds) for place in (1, 2, 3)]
            rows.append([name, iterations, *ratios])
    columns = ["code", "iterations", "1 read", "3 reads", "7 reads"]
    show("A frame's time on flash over that on AWGN, in 8 bits", columns, rows)


def _dvb_link(line: dict[str, str]) -> dict[str, Any]:
    return SUM_PRODUCT | {"outer_t": line["outer_t"], "axis": "esn0", "progress": False}


def dvb_thresholds(lines: list[dict[str, str]], seconds: float, db: catalog.Catalog) -> None:
    rows = []
    for line in lines:
        link = _dvb_link(line) | {"clip": CLIP}
        db.evaluate(line["code"], target_fer=COUNTED_FER, errors=32, **link)
        budget = {"seconds": seconds, "until_confirmed": True}
        own = db.evaluate(line["code"], target_fer=TARGET_FER, **budget, **link).iloc[0]
        found = own[["point", "point_low", "point_high"]].tolist()
        rows.append([line["code"], line["esn0"], *found, own.confirmed])
        print(*rows[-1], flush=True)
    columns = ["code", "standard", "ours", "low", "high", "confirmed"]
    show(f"Es/N0 for a FER of {TARGET_FER:g} behind the outer code", columns, rows)


def dvb_unclipped(lines: list[dict[str, str]], seconds: float, db: catalog.Catalog) -> None:
    rows = []
    for line in lines:
        point = round(float(line["esn0"]) + MARGIN_DB, 2)
        budget = {"seconds": seconds, "until_confirmed": True}
        floors = db.floor(line["code"], points=point, **budget, **_dvb_link(line))
        unclipped = (one for one in floors["error_floors"] if one["clip"] is None)
        own = min(unclipped, key=lambda one: abs(one["esn0"] - point))
        cells = [own[name] for name in ("fer", "fer_low", "fer_high", "confirmed")]
        rows.append([line["code"], point, *cells])
        print(*rows[-1], flush=True)
    columns = ["code", "Es/N0", "FER", "low", "high", "confirmed"]
    show(f"Without a clip, {MARGIN_DB} dB past the standard's threshold", columns, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parts = parser.add_subparsers(dest="part", required=True)
    parts.add_parser("flash", help="The speed of the flash channel.")
    for name, text in (("dvb", "The Es/N0 of DVB-S2."), ("unclipped", "Its floors with no clip.")):
        dvb = parts.add_parser(name, help=text)
        dvb.add_argument("table", type=Path, help="The columns code, outer_t and esn0.")
        dvb.add_argument("catalog", type=Path, help="The catalog to keep the evidence in.")
        dvb.add_argument("--seconds", type=float, default=900, help="The most for each code.")
        dvb.add_argument("--codes", nargs="+", help="Only these.")
    given = parser.parse_args()
    if given.part == "flash":
        flash_speed()
        return
    lines = read_table(given.table)
    if given.codes:
        lines = [one for one in lines if one["code"] in given.codes]
    measure = dvb_thresholds if given.part == "dvb" else dvb_unclipped
    measure(lines, given.seconds, catalog.open(given.catalog))


if __name__ == "__main__":
    main()
