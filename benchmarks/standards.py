"""Check the standard codes' loading, encoding and speed, and their error rates against others'."""

import argparse
import math
import sys
from pathlib import Path
from typing import Any

import numpy as np
from common import read_table, run, show, timed

import catalog

# Kaiserslautern's database: maximum likelihood on CCSDS (128,64) at 3 dB.
CCSDS_ML = 1.32e-4
LOADING = "import catalog, sys; catalog.standard(sys.argv[1]).id"


def simulate(code: Any, **options: Any) -> Any:
    return catalog.simulate(code, progress=False, **options).iloc[0]


def every_code() -> None:
    random, rows = np.random.default_rng(0), []
    for name in catalog.standards()["name"]:
        loading, code = timed(catalog.standard, name)
        planning, encoder = timed(catalog.Encoder, code)
        messages, first = random.integers(0, 2, (2, code.k)), code.n - code.m
        words, llrs = encoder.encode(messages), 20 - 40.0 * encoder.transmit(messages)
        received = catalog.Decoder(code, decoder="nms").receive(llrs).messages
        is_right = (
            not (code.H @ words.T % 2).any()
            and (words[:, :first] == messages[:, :first]).all()
            and (received == messages).all()
        )
        rows.append((name, is_right, loading, planning, encoder.gap))
    slowest = [max(rows, key=lambda row: row[column]) for column in (2, 3, 4)]
    print(f"{sum(row[1] for row in rows)} of {len(rows)} encode, message first, and are received")
    columns = ["code", "right", "loading, s", "its encoder, s", "gap"]
    show("The slowest to load and to plan, and the largest gap", columns, slowest)
    whole = run([sys.executable, "-c", LOADING, slowest[0][0]]).seconds
    print(f"with Python's start and the imports: {whole:.2f} s")


def against_sionna(table: Path) -> None:
    rows = []
    for line in read_table(table):
        width = {"qpsk": 2, "16qam": 4}[line["modulation"]]
        code = catalog.nr(k=line["k"], bits=line["bits"], bits_per_symbol=width)
        decoder, *rest = line["decoder"].replace("-", " ").split()
        names = ["order"] if decoder == "osd" else ["schedule", "iterations"]
        options = dict(zip(names, rest, strict=True)) | {"decoder": decoder, "count": "message"}
        link = {"points": line["point"], "modulation": line["modulation"]}
        own, theirs = simulate(code, errors=2000, **link, **options), float(line["fer"])
        allowed = max(0.15, 3 / math.sqrt(int(line["errors"])))
        rows.append([*list(line.values())[:5], theirs, own.fer, own.fer / theirs, allowed])
    columns = ["k", "bits", "modulation", "decoder", "dB", "theirs", "ours", "ratio", "allowed gap"]
    show("5G blocks, 2,000 errors of ours", columns, rows)


def near_maximum_likelihood() -> None:
    rows = []
    for options in [{}, {"order": 2}, *({"decoder": "osd", "order": order} for order in (2, 3, 4))]:
        own = simulate("ccsds-tc-128", points=3, errors=100, **options)
        figures = [own.fer, own.fer / CCSDS_ML, own.frames / own.seconds]
        rows.append([own.decoder, options.get("order"), *figures])
    show("CCSDS (128,64), 3 dB", ["decoder", "order", "FER", "over ML", "frames a second"], rows)
    rows = []
    for degree in (3, 5):
        code = catalog.mackay(n=10_000, m=5000, degrees=degree)
        seconds, found = timed(catalog.inefficiency, code, decoder="ml", trials=500, jobs=1)
        own = simulate(code, channel="bec", decoder="ml", points=0.495, frames=500, jobs=1)
        rows.append([degree, found.mean, 500 / seconds, own.fer, own.frames / own.seconds])
    columns = ["degree", "inefficiency", "trials a second", "FER at 0.495", "frames a second"]
    show("Erasures by maximum likelihood, n = 10,000, one thread", columns, rows)


def cost_of_modulation() -> None:
    """Show a frame's time under each modulation, relative to BPSK.

    No frame converges, so all take the same iterations.
    """
    links = [{}, {"modulation": "16qam", "demapper": "max-log"}, {"modulation": "16qam"}]
    links += [{"modulation": "256qam"}, {"modulation": "16qam", "channel": "rayleigh"}]
    common = {"decoder": "nms", "schedule": "layered", "points": -3, "frames": 8000, "jobs": 1}
    rows = []
    for iterations in (1, 10):
        rounds = [
            [simulate("wifi-1944-r1_2", iterations=iterations, **common, **link) for link in links]
            for _ in range(3)
        ]
        seconds = np.median([[one.seconds for one in own] for own in rounds], axis=0)
        rows.append([iterations, *(seconds / seconds[0]).tolist()])
    columns = ["iterations", *(" ".join(link.values()) or "bpsk" for link in links)]
    show("A frame's time over BPSK's: Wi-Fi 1944, layered nms", columns, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path, help="Published error rates of 5G blocks.")
    parser.add_argument("--only", choices=["codes", "5g", "ml", "cost"])
    given = parser.parse_args()
    parts = {
        "codes": every_code,
        "5g": lambda: against_sionna(given.table),
        "ml": near_maximum_likelihood,
        "cost": cost_of_modulation,
    }
    for name, part in parts.items():
        if given.only in (None, name):
            part()


if __name__ == "__main__":
    main()
