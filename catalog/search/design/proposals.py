"""The candidates of `catalog design`: fresh ones from each variant, and repairs of good ones."""

import math
from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np

from catalog.core.circulants import divisors
from catalog.families import graph_family
from catalog.families.base import Family
from catalog.families.degrees import degree_sequence
from catalog.families.speg import Speg
from catalog.runs import budget
from catalog.search.design.options import DesignOptions
from catalog.search.schedules.optimizers import schedule_text

MIN_LIFTING = 4
SCHEDULE_STEPS = 3
# Look-ahead costs a search for each candidate check.
MAX_LOOK_AHEAD_CHECKS = 4000
# A variant is left out if one of its codes would take more than this share of the time.
SLOWEST = 0.1


def _pairs(counts: dict[int, int], lifting: int = 1) -> str:
    return ",".join(f"{degree}:{count // lifting}" for degree, count in counts.items())


def variants(options: DesignOptions) -> dict[str, dict[str, Any]]:
    """Return the fixed parameters of each variant, by a label that starts with its family."""
    counts, m = options.counts(), options.checks()
    plain = {"n": options.n, "m": m, "degrees": min(counts) if len(counts) == 1 else _pairs(counts)}
    found: dict[str, dict[str, Any]] = {"peg": plain, "modpeg": plain}
    if m <= MAX_LOOK_AHEAD_CHECKS:
        found["peg look-ahead"] = plain | {"look_ahead": True, "best_effort": True, "retries": 5}
    if len(counts) == 1:
        found["arg"] = plain | {"ties": "random"}
    elif options.objective in ("inefficiency", "fer", "ebn0"):
        found["speg"] = plain
    common = sorted(divisors(math.gcd(m, *counts.values())))
    sizes = [size for size in common if size >= MIN_LIFTING and m // size >= min(max(counts), 3)]
    spacing = options.model_dump(include={"d1", "d2", "d3"})
    for size in [options.lifting] if options.lifting else sizes[-8:]:
        lifted = {"m": m, "degrees": _pairs(counts, size), "lifting": size, "attempts": 5}
        found[f"qcgirth {size}"] = lifted
        if min(counts) == 2 and counts[2] <= m:
            found[f"qc {size}"] = lifted | spacing
    allowed = [label for label in found if label.split()[0] in options.allowed_families()]
    quick = [one for one in allowed if _seconds_for(one, options) <= SLOWEST * options.seconds]
    return {label: found[label] for label in quick or allowed}


def _seconds_for(label: str, options: DesignOptions) -> float:
    """Return the rough cost of one code. A quasi-cyclic one places an edge for each circulant."""
    size = int(label.split()[1]) if label.startswith("qc") else 1
    return budget.peg_seconds(options.usual_edges() / size, options.checks())


def building_seconds(options: DesignOptions) -> float:
    """Return the rough cost of one code of the slowest variant."""
    return max((_seconds_for(label, options) for label in variants(options)), default=0)


def fresh(label: str, options: DesignOptions, draw: Random, girth: int) -> Family:
    """Draw the open parameters of a variant. Those that can aim at a girth aim at this one."""
    counts, values = options.counts(), variants(options)[label].copy()
    if label == "peg":
        values |= {"retries": draw.choice([0, 20]), "ace": len(counts) > 1 and draw.random() < 0.5}
    elif label == "modpeg":
        values["ties"] = draw.choice(["index", "random", "random"])
    elif label == "speg":
        weights = [draw.random() ** 3 for _ in range(SCHEDULE_STEPS * len(counts))]
        values["schedule"] = schedule_text(weights, counts)
    elif label != "arg":
        values["target_girth"] = girth
    values |= {"q": options.q, "seed": draw.randrange(10**6), "labels": options.labels or "random"}
    return graph_family(label.split()[0]).parse(values)


def changed(
    parent: Family, words: Sequence[Sequence[int]], counts: dict[int, int], draw: Random
) -> Family | None:
    """Return the parent with a nudged schedule, or with one column of a light word drawn anew."""
    values = parent.as_dict()
    if isinstance(parent, Speg):
        shares = [float(cell) for row in parent.schedule.split(";") for cell in row.split(",")]
        nudged = [(share + 1e-3) * math.exp(draw.gauss(0, 0.4)) for share in shares]
        return parent.parse(values | {"schedule": schedule_text(nudged, counts)})
    if not words or "redraw" not in type(parent).model_fields:
        return None
    columns = np.array(draw.choice(words)) // (parent.q.bit_length() - 1)
    if parent.family == "qc":
        columns = columns[degree_sequence(counts)[columns] > 2]
    if not len(columns):
        return None
    repair = f"{draw.choice(columns.tolist()) // (parent.circulant() or 1)}/{draw.randrange(1000)}"
    return parent.parse(values | {"redraw": ",".join(filter(None, (values.get("redraw"), repair)))})
