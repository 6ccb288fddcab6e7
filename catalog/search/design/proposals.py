"""The candidates of `catalog design`: fresh ones from each variant, and repairs of good ones."""

import math
from collections.abc import Callable
from functools import partial
from random import Random
from typing import Any

import numpy as np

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

Variant = Callable[[Random, int], dict[str, Any]]


def _pairs(counts: dict[int, int], lifting: int = 1) -> str:
    return ",".join(f"{degree}:{count // lifting}" for degree, count in counts.items())


def _aiming(parameters: dict[str, Any], draw: Random, girth: int) -> dict[str, Any]:
    return parameters | {"target_girth": girth}


def variants(options: DesignOptions) -> dict[str, Variant]:
    """Return the variants by label. Each draws a family's parameters, given a girth to aim at."""
    counts, m = options.counts(), options.checks()
    plain = {"n": options.n, "m": m, "degrees": _pairs(counts)}
    if len(counts) == 1:
        plain["degrees"] = min(counts)
    found: dict[str, Variant] = {
        "peg": lambda draw, girth: (
            plain
            | {"retries": draw.choice([0, 20]), "ace": len(counts) > 1 and draw.random() < 0.5}
        ),
        "modpeg": lambda draw, girth: plain | {"ties": draw.choice(["index", "random", "random"])},
    }
    if m <= MAX_LOOK_AHEAD_CHECKS:
        ahead = {"look_ahead": True, "best_effort": True, "retries": 5}
        found["peg look-ahead"] = partial(_aiming, plain | ahead)
    if len(counts) == 1:
        found["arg"] = lambda draw, girth: plain | {"ties": "random"}
    elif options.objective in ("inefficiency", "fer", "ebn0"):
        found["speg"] = lambda draw, girth: (
            plain
            | {
                "schedule": schedule_text(
                    [draw.random() ** 3 for _ in range(SCHEDULE_STEPS * len(counts))], counts
                )
            }
        )
    common = math.gcd(m, *counts.values())
    sizes = [
        size
        for size in range(MIN_LIFTING, common + 1)
        if common % size == 0 and m // size >= min(max(counts), 3)
    ]
    spacing = options.model_dump(include={"d1", "d2", "d3"})
    for size in [options.lifting] if options.lifting else sizes[-8:]:
        lifted = {"m": m, "degrees": _pairs(counts, size), "lifting": size, "attempts": 5}
        found[f"qcgirth {size}"] = partial(_aiming, lifted)
        if min(counts) == 2 and counts[2] <= m:
            found[f"qc {size}"] = partial(_aiming, lifted | spacing)
    allowed = [label for label in found if label.split()[0] in options.allowed_families()]
    quick = [one for one in allowed if _seconds_for(one, options) <= SLOWEST * options.seconds]
    return {label: found[label] for label in quick or allowed}


def _seconds_for(label: str, options: DesignOptions) -> float:
    """Return the rough cost of one code. A quasi-cyclic one places an edge for each circulant."""
    size = int(label.split()[1]) if label.startswith("qc") else 1
    return budget.peg_seconds(options.usual_edges() / size, options.checks())


def building_seconds(options: DesignOptions) -> float:
    return max((_seconds_for(label, options) for label in variants(options)), default=0)


def fresh(label: str, variant: Variant, options: DesignOptions, draw: Random, girth: int) -> Family:
    values = variant(draw, girth) | {"q": options.q, "seed": draw.randrange(10**6)}
    values["labels"] = options.labels or "random"
    return graph_family(label.split()[0]).parse(values)


def changed(
    parent: Family, words: list[list[int]], counts: dict[int, int], draw: Random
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
