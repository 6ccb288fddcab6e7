"""Measure how often a confirmed floor is right, on the cases of floor_cases.toml.

Each estimate starts from the matrix alone, and runs on two threads.

    references  make the references that floor_references.tsv lacks, and add them to it
    calibrate   estimate every case that has a reference, in each budget
    early       estimate them until they are confirmed, in at most the last budget
    seeds       estimate cases with five seeds
"""

import argparse
import csv
import time
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

from common import read_table, show

import catalog
from catalog.runs.recipe import load_recipe

THREADS = 2
CASES = Path(__file__).with_name("floor_cases.toml")
REFERENCES = Path(__file__).with_name("floor_references.tsv")
# A count stops at so many errors. Once it has the second number, it also stops after its time.
ERRORS, LEAST_ERRORS, COUNT_SECONDS = 100, 30, 60
# A long run has about ten times the processor time of the longest budget, and a seed of its own.
# A trial run of at least the last number of core-seconds tells how many samples that is.
LONG_CORE_SECONDS, LONG_SEED, TRIAL_CORE_SECONDS = 1200, 100, 10
# The budgets of `calibrate` have the seeds from 1 on.
EARLY_SEED = 4


class Case(NamedTuple):
    name: str
    source: Any
    options: dict[str, Any]
    reference: Any
    is_held_out: bool

    def code(self, matrices: Path) -> catalog.Code:
        if isinstance(self.source, dict):
            parameters = dict(self.source)
            return getattr(catalog, parameters.pop("family"))(**parameters)
        if self.source.startswith("record-"):
            (item,) = (one for one in load_recipe("records") if one.name == self.source)
            return item.source if isinstance(item.source, catalog.Code) else item.source.build()
        is_file = self.source.endswith(".alist")
        return catalog.read(matrices / self.source) if is_file else catalog.standard(self.source)


def load_cases(names: list[str] | None) -> list[Case]:
    table, cases = tomllib.loads(CASES.read_text()), []
    for name in names or table["cases"]:
        own = table["cases"][name]
        options = table["decoders"][own["decoder"]] | own.get("options", {})
        options |= {"points": own["point"], "jobs": THREADS, "progress": False}
        cases.append(Case(name, own["code"], options, own["reference"], "held_out" in own))
    return cases


def references(cases: list[Case]) -> dict[str, float]:
    """Return the reference FER of each case that has one."""
    made = {row["case"]: float(row["fer"]) for row in read_table(REFERENCES)}
    published = (case for case in cases if isinstance(case.reference, list))
    return made | {case.name: case.reference[1] / case.reference[0] for case in published}


def long_run_samples(case: Case, code: catalog.Code) -> int:
    """Return a long run's budget. It is in samples, so that other work does not shorten it."""
    samples, spent = 5000, 0.0
    while spent < TRIAL_CORE_SECONDS:
        samples, began = 3 * samples, time.process_time()
        catalog.floor(code, samples=samples, seed=LONG_SEED, **case.options)
        spent = time.process_time() - began
    return int(float(f"{samples * LONG_CORE_SECONDS / spent:.2g}"))


def make_reference(case: Case, code: catalog.Code) -> list[object]:
    if case.reference == "long run":
        samples = long_run_samples(case, code)
        row = catalog.floor(code, samples=samples, seed=LONG_SEED, **case.options).iloc[0]
        return [row.samples, "", row.fer, row.fer_low, row.fer_high, row.confirmed]
    for limits in ({"errors": ERRORS, "seconds": COUNT_SECONDS}, {"errors": LEAST_ERRORS}):
        row = catalog.simulate(code, max_frames=10**12, **limits, **case.options).iloc[0]
        if row.frame_errors >= LEAST_ERRORS:
            break
    return [row.frames, row.frame_errors, row.fer, row.fer_low, row.fer_high, ""]


def make_references(cases: list[Case], matrices: Path) -> None:
    known = references(cases)
    for case in (case for case in cases if case.name not in known):
        cells = make_reference(case, case.code(matrices))
        cells = [f"{cell:.3g}" if isinstance(cell, float) else cell for cell in cells]
        with REFERENCES.open("a", newline="") as file:
            table = csv.writer(file, delimiter="\t", lineterminator="\n")
            table.writerow([case.name, case.reference, *cells])
        print(case.name, *cells, flush=True)


def calibrate(cases: list[Case], matrices: Path, budgets: list[float]) -> None:
    known, rows, results = references(cases), [], []
    for case in (case for case in cases if case.name in known):
        code, cells = case.code(matrices), []
        for seed, seconds in enumerate(budgets, 1):
            found = catalog.floor(code, seconds=seconds, seed=seed, **case.options).iloc[0]
            ratio = found.fer / known[case.name]
            results.append((case.is_held_out, seconds, found.confirmed, ratio))
            cells.append(f"{ratio:.2f}" if found.confirmed else f"({ratio:.2g})")
        rows.append([case.name + " *" * case.is_held_out, known[case.name], *cells])
        print(*rows[-1], flush=True)
    title = "Estimate over reference, in brackets if unconfirmed; * marks a held-out case"
    show(title, ["case", "reference", *(f"{seconds:g} s" for seconds in budgets)], rows)
    rows = []
    for is_held_out in (False, True):
        for seconds in budgets:
            own = [one for one in results if one[:2] == (is_held_out, seconds)]
            misses = [max(ratio, 1 / ratio) for *_, is_confirmed, ratio in own if is_confirmed]
            counts = [len(own), len(misses), sum(miss <= 2 for miss in misses)]
            rows.append([is_held_out, seconds, *counts, max(misses, default="-")])
    columns = ["held out", "seconds", "cases", "confirmed", "within a factor of 2", "worst factor"]
    show("Confirmed estimates", columns, rows)


def until_confirmed(cases: list[Case], matrices: Path, seconds: float) -> None:
    known, rows = references(cases), []
    for case in (case for case in cases if case.name in known):
        budget = {"seconds": seconds, "until_confirmed": True, "seed": EARLY_SEED}
        found = catalog.floor(case.code(matrices), **budget, **case.options).iloc[0]
        ratio = found.fer / known[case.name]
        rows.append([case.name, ratio, found.confirmed, found.seconds / THREADS])
        print(*rows[-1], flush=True)
    show("Estimate over reference", ["case", "ratio", "confirmed", "seconds"], rows)


def by_seed(cases: list[Case], matrices: Path, seconds: float) -> None:
    rows = []
    for case in cases:
        code = case.code(matrices)
        runs = [
            catalog.floor(code, seconds=seconds, seed=seed, **case.options) for seed in range(1, 6)
        ]
        rates, confirmed = [run.fer[0] for run in runs], sum(run.confirmed[0] for run in runs)
        spread = max(rates) / min(rates) if min(rates) else "-"
        rows.append([case.name, " ".join(f"{rate:.2e}" for rate in rates), spread, confirmed])
    show(f"Five seeds, {seconds:g} s each", ["case", "estimates", "spread", "confirmed"], rows)


def main() -> None:
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=formatter)
    parser.add_argument("part", choices=["references", "calibrate", "early", "seeds"])
    parser.add_argument("matrices", type=Path, help="The folder of the published matrices.")
    parser.add_argument("--cases", nargs="+", help="Only these.")
    parser.add_argument("--seconds", nargs="+", type=float, default=[1, 10, 60])
    given = parser.parse_args()
    cases = load_cases(given.cases)
    if given.part == "references":
        make_references(cases, given.matrices)
    elif given.part == "calibrate":
        calibrate(cases, given.matrices, given.seconds)
    elif given.part == "early":
        until_confirmed(cases, given.matrices, given.seconds[-1])
    else:
        by_seed(cases, given.matrices, given.seconds[-1])


if __name__ == "__main__":
    main()
