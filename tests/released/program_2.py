"""A program written against format 3's release: its Python names, flags, views and catalog.

At commit ab35d28, `python program_2.py write` made `catalog_2.duckdb.xz`, and `python program_2.py`
then printed `results_2.json`. Never edit these three files: a later release gets its own.

Nothing printed depends on timing. `design` and `floor` had only budgets of time, so their results
are read from the stored catalog.
"""

import _thread
import contextlib
import hashlib
import inspect
import json
import lzma
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import typer
from program import command, without

import catalog
import catalog.cli

STORED = Path(__file__).with_name("catalog_2.duckdb.xz")
VIEWS = """codes names bounds degrees local_girths cycle_counts left_hand_girths ace_spectra
weight_profiles codewords sent_codewords stopping_sets search_efforts inefficiencies
ml_inefficiencies error_rates operating_points quoted_curves trapping_counts trapping_ranges
trapping_sets error_floors floor_shares"""
PEG = {"n": 48, "m": 24, "degrees": 3}
FIXED_POINT = {"channel_bits": 5, "message_bits": 6, "step": 0.5, "schedule": "layered"}
LINKS = {
    "bsc": {"channel": "bsc", "points": "0.02,0.06", "decoder": "gallager-b"},
    "bec": {"channel": "bec", "points": "0.2,0.4", "decoder": "ml"},
    "rayleigh": {"channel": "rayleigh", "points": "3,7", "count": "message"},
    "16qam": {"points": "4,7", "modulation": "16qam", "interleaver": "block", "words": "random"},
    "8psk": {"points": 5, "modulation": "8psk", "demapper": "max-log", "clip": 8},
    "fixed point": {"points": "2,4", "decoder": "oms", "offset": 0.5, **FIXED_POINT},
    "int16": {"points": 3, "decoder": "nms", "arithmetic": "int16"},
    "osd": {"points": 2, "decoder": "osd", "order": 1},
}
CURVE = "ebn0,fer,ber\n1,0.4,0.06\n2,0.2,0.02\n3,0.05,0.005\n"

RANKED = "--decoder nms --factor 0.75 --schedule layered --iterations 20 --count message"
MIXED = "--n 40 --m 20 --degrees 2:20,3:12,5:8 --trials 20"
SCHEDULE = f"optimize schedule {MIXED} --population 6"
JOINT = f"optimize schedule {MIXED} --population 6 --vary shares"
DEGREES = f"optimize degrees {MIXED}"
PROTOGRAPH = "optimize protograph --rows 3 --columns 6 --edges 16 --lifting 8 --channel bec"
# By the name of the winner.
FINISHED = {
    "far": "design --n 20 --m 12 --objective distance --seconds 2 --keep 2",
    "better": "design --beat rival --target-fer 1e-2 --seconds 2 --keep 1",
    "schedule": f"{SCHEDULE} --generations 2",
    "joint": f"{JOINT} --generations 2",
    "degrees": f"{DEGREES} --evaluations 5",
    "base": f"{PROTOGRAPH} --evaluations 1",
    "lifting": "optimize lifting --base ones:3x5 --target-girth 8 --target 13 --methods free",
}
# Each goes on from the finished search with its options.
LONGER = {
    "longer-schedule": f"{SCHEDULE} --generations 6",
    "longer-joint": f"{JOINT} --generations 5",
    "longer-degrees": f"{DEGREES} --evaluations 14",
    "longer-base": f"{PROTOGRAPH} --evaluations 3",
}
# This search got a Ctrl-C when the catalog was written, and has no winner there.
INTERRUPTED = f"{SCHEDULE} --generations 12 --seed 2"
MEASURED = (
    "make peg --name peg --n 48 --m 24 --degrees 3",
    "make qcgirth --name rival --n 48 --m 24 --degrees 3 --lifting 8",
    "make nr --name nr --k 24 --bits 48",
    "derive peg --name derived --k 22 --bits 44",
    "derive peg --name small --k 8 --bits 28",
    *(
        f"simulate {name} {RANKED} --points 1:1:6 --errors 40 --max-frames 20000"
        for name in ("peg", "rival", "nr", "derived")
    ),
    f"simulate peg {RANKED} --points 4 --frames 2000 --seed 2",
    "simulate peg --channel bsc --target-fer 0.05 --errors 20",
    "simulate peg --points 2,5 --frames 500 --channel-bits 5 --message-bits 6 --step 0.5",
    "distance peg --method exact --up-to 6 --seconds 60",
    "distance small --method exact --up-to 5 --seconds 60",
    "inefficiency peg --trials 20",
    "inefficiency peg --trials 20 --decoder ml",
    "ace peg",
    "traps peg --size 4 --checks 2 --seconds 60",
    f"floor peg {RANKED} --points 8 --seconds 1",
    f"floor rival {RANKED} --points 8 --seconds 1",
    "curve curve.csv --name quoted --code peg",
)


def write_catalog():
    Path("curve.csv").write_text(CURVE)
    for line in MEASURED:
        command(line)
    for name, line in FINISHED.items():
        command(f"{line} --name {name} --jobs 1")
    threading.Timer(0.3, _thread.interrupt_main).start()
    with contextlib.suppress(AssertionError):
        command(f"{INTERRUPTED} --name resumed --jobs 1")
    assert "resumed" not in ids(catalog.open())
    STORED.write_bytes(lzma.compress(Path("catalog.duckdb").read_bytes()))


def ids(db):
    return {row["name"]: row["code_id"] for row in db.sql("SELECT name, code_id FROM names")}


def flags(group, prefix=""):
    found = {}
    for name in group.list_commands(None):
        one = group.get_command(None, name)
        if hasattr(one, "list_commands"):
            found |= flags(one, f"{name} ")
        else:
            spelt = (flag for option in one.params for flag in option.opts + option.secondary_opts)
            found[prefix + name] = {flag: True for flag in spelt if flag.startswith("-")}
    return found


def parameters(function):
    """Return each parameter's default and position, by name, so that a release may add others."""
    found = {}
    for place, one in enumerate(inspect.signature(function).parameters.values()):
        if one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL) and one.name != "self":
            found[one.name] = {} if one.default is one.empty else {"default": str(one.default)}
            if one.kind != one.KEYWORD_ONLY:
                found[one.name]["place"] = place
    return found


def signatures():
    found = {name: getattr(catalog, name) for name in catalog.__all__}
    for owner in ("Catalog", "Decoder", "Encoder"):
        methods = inspect.getmembers(found[owner], inspect.isfunction)
        found |= {f"{owner}.{name}": method for name, method in methods if name[0] != "_"}
    found["Code.from_matrix"] = catalog.Code.from_matrix
    return {
        name: {} if name == "Code" or "Error" in name else parameters(function)
        for name, function in found.items()
    }


def records(table):
    rows = table.astype(object).where(table.notna(), None).to_dict("records")
    return [without(row, "seconds") for row in rows]


def digest(content):
    return hashlib.sha256(content).hexdigest()[:16]


def library():
    codes = {name: catalog.standard(name) for name in ("wifi-648-r1_2", "ccsds-tc-128")}
    codes |= {
        "nr": catalog.nr(k=40, bits=96, rv=1, bits_per_symbol=4),
        "shortened": catalog.derive(codes["wifi-648-r1_2"], k=300, bits=600),
        "repeated": catalog.derive(catalog.peg(**PEG), bits=54),
        "protograph": catalog.protograph(base="2,1,1;1,2,1", lifting=8, punctured_base="0"),
        "coupled": catalog.protograph(base="3,3", lifting=5, coupling=4, memory=2),
    }
    code, random = catalog.nr(k=40, bits=96), np.random.default_rng(0)
    sent = catalog.Encoder(code).transmit(random.integers(0, 2, (4, code.k)))
    llrs = 2 * (1 - 2.0 * sent + random.normal(0, 0.8, sent.shape)) / 0.64
    decoded = catalog.Decoder(code, decoder="oms", **FIXED_POINT).receive(llrs)
    shape = catalog.structure(catalog.peg(**PEG))
    return {
        "standards": dict.fromkeys(catalog.standards()["name"], True),
        "codes": {
            name: [one.id, one.k, one.bits, one.repeated, len(one.punctured), one.circulant]
            for name, one in codes.items()
        },
        "words": ["".join(map(str, word)) for word in (*sent, *decoded.messages)],
        "iterations": decoded.iterations.tolist(),
        "posteriors": decoded.posteriors[0].tolist(),
        "structure": [shape.girth, shape.mean_local_girth, records(shape.cycle_counts)],
        # Rounded, as another machine's last digits may differ.
        "limits": [
            round(catalog.protograph_threshold("3,3"), 1),
            round(catalog.awgn_threshold({3: 1}, {6: 1}), 2),
            round(catalog.bsc_threshold({3: 1}, {6: 1}), 3),
            round(catalog.best_degrees(rate=0.5, max_degree=4, channel="bec").threshold, 3),
            round(catalog.capacity_limit("awgn", 0.5, "16qam"), 3),
            round(float(catalog.normal_approximation("awgn", 128, 64, [1.5])[0]), 4),
        ],
    }


def measured():
    code = catalog.peg(**PEG)
    searches = {
        channel: catalog.simulate(code, channel=channel, target_fer=0.03, errors=20)
        for channel in ("awgn", "bsc", "bec")
    }
    tuning = {"channel_bits": 4, "message_bits": 5, "target_fer": 0.1, "max_frames": 500}
    distance = catalog.distance(code, method="exact", up_to=6, seconds=600)
    return {
        "distance": [distance.lower, distance.upper],
        "inefficiency": catalog.inefficiency(code, trials=30, decoder="ml").mean,
        "ace": records(catalog.ace_spectrum(code, depth=4)),
        "links": {
            name: records(catalog.simulate(code, frames=200, **link))
            for name, link in LINKS.items()
        },
        "targets": {
            channel: [rates["point"].tolist(), rates.attrs["operating_points"]]
            for channel, rates in searches.items()
        },
        "traps": records(catalog.traps(code, size=4, checks=2, method="exact", seconds=600)),
        "tuned": records(catalog.tune(code, decoder="nms", step=1, **tuning)),
    }


def commands():
    Path("curve.csv").write_text(CURVE)
    made = command("make nr --name block --k 24 --bits 48 --format json")
    derived = command("derive ccsds-tc-128 --name short --k 56 --bits 112 --format json")
    rates = command("simulate short --target-fer 0.2 --errors 10 --modulation qpsk --format json")
    tuned = command("tune block --points 2 --factor 0.75 --max-frames 300 --format json")
    command("curve curve.csv --name theirs --code block")
    command("vectors block vectors --points 1,3 --frames 2 --decoder oms --message-bits 6")
    best = json.loads(command("degrees --rate 1/2 --max-degree 4 --channel bec --format json"))
    command("export ccsds-tc-128 generator.alist --generator")
    command("import generator.alist --generator --name from-generator")
    files = ("edges.txt", "words.hex", "channel.hex", "posteriors.hex")
    return {
        "made": json.loads(made),
        "derived": json.loads(derived),
        "operating points": json.loads(rates)["operating_points"],
        "tuned": json.loads(tuned),
        "degrees": dict.fromkeys(best, True) | {"threshold": round(best["threshold"], 3)},
        "names": ids(catalog.open()),
        "standards": json.loads(command("standards 'wifi-648-*' --format json")),
        "curve": command("sql 'SELECT name, point, fer, ber FROM quoted_curves' --format csv"),
        "manifest": json.loads(Path("vectors/manifest.json").read_text()),
        "vectors": {name: digest(Path("vectors", name).read_bytes()) for name in files},
    }


def upkeep():
    db = catalog.open("upkeep.duckdb")
    db.add(catalog.peg(**PEG), name="first")
    db.add(catalog.peg(**PEG), name="second")
    db.add(catalog.tanner(), name="block")
    db.simulate("first", points="1,3", frames=200)
    db.curve("curve.csv", name="quoted", code="first")
    db.rename("first", "renamed")
    command("remove second --name-only --yes --db upkeep.duckdb")
    command("merge catalog.duckdb --prefix other- --db upkeep.duckdb")
    command("plot fer renamed -o fer.csv --no-yardsticks --label renamed=PEG --db upkeep.duckdb")
    return {
        "names": ids(db),
        "curves": records(db.frame("SELECT DISTINCT name, code_id FROM quoted_curves ORDER BY 1")),
        "read curve": records(catalog.read_curve("curve.csv")),
        "plotted": records(pd.read_csv("fer.csv")),
        "faults": db.verify(),
    }


def counted(rows):
    """Return a ranking's rows whose Eb/N0 was counted."""
    return [row for row in rows if row["ebn0"] is not None and not row.get("estimated")]


def stored():
    Path("old.duckdb").write_bytes(lzma.decompress(STORED.read_bytes()))
    db, ranked = catalog.open("old.duckdb"), "--target-fer 1e-2 --format json --db old.duckdb"
    views = {view: db.sql(f"FROM {view} ORDER BY ALL") for view in VIEWS.split()}
    chosen = db.choose(bits=48, rate=0.5, target_fer=0.03)
    compared = json.loads(command("compare peg derived --format json --db old.duckdb"))
    return {
        "columns": {
            view: {
                row["column_name"]: [place, row["column_type"]]
                for place, row in enumerate(db.sql(f"SHOW {view}"))
            }
            for view in views
        },
        "views": {
            view: [len(rows), rows if view == "operating_points" else rows[:: len(rows) // 3 + 1]]
            for view, rows in views.items()
        },
        "chosen": counted(json.loads(command(f"choose --bits 48 --rate 1/2 {RANKED} {ranked}"))),
        "chosen in Python": [[row["name"], row["ebn0"]] for row in counted(records(chosen))],
        "listed": json.loads(command(f"list --setting 'nms 0.75 layered' --max-ebn0 9 {ranked}")),
        "compared": [
            {key: code[key] for key in ("name", "id", "dmin_upper", "operating_points")}
            for code in compared
        ],
        "faults": db.verify(),
        "extended": db.simulate("peg", channel="bsc", target_fer=0.05, errors=40)[
            "operating_points"
        ],
    }


def searched():
    """Repeat and continue the stored searches.

    A release that did not find a finished one would refuse it, since its winner's name is taken.
    """
    Path("searches.duckdb").write_bytes(lzma.decompress(STORED.read_bytes()))
    db = catalog.open("searches.duckdb")
    before = ids(db)
    for name, line in (FINISHED | LONGER | {"resumed": INTERRUPTED}).items():
        command(f"{line} --name {name} --jobs 1 --db searches.duckdb")
    after = ids(db)
    return {"winners": after, "new names": sorted(after.keys() - before.keys())}


def results():
    return {
        "signatures": signatures(),
        "flags": flags(typer.main.get_group(catalog.cli.app)),
        "library": library(),
        "measured": measured(),
        "commands": commands(),
        "upkeep": upkeep(),
        "stored": stored(),
        "searched": searched(),
    }


if __name__ == "__main__":
    if sys.argv[1:] == ["write"]:
        write_catalog()
    else:
        lines = (f"{json.dumps(part)}: {json.dumps(found)}" for part, found in results().items())
        print("{" + ",\n".join(lines) + "}")
