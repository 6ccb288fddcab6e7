"""All of a code's floor estimates, as they are stored and checked."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from typing import NamedTuple, Self

from catalog.core.code import Code
from catalog.link.setting import Setting
from catalog.measures import SETTING
from catalog.measures.base import Record, Rows, Table
from catalog.measures.floor.estimate import Cause, Estimate
from catalog.measures.traps.sets import are_of_class

RUNS = Table(
    "the floors' runs",
    "floor_run",
    f"{SETTING} point seed run samples failures weight norm heaviest seconds causes",
)
POOLED = Table(
    "the floors",
    "floor",
    f"{SETTING} point fer fer_low fer_high effective_samples "
    "settled waterfall_share samples failures seconds",
)
SHARES = Table("the floors' shares", "floor_share", f"{SETTING} point a b share support")
ROUNDING = 1 + 1e-9


class Run(NamedTuple):
    """A seed's runs at a point are numbered, and each has noise of its own."""

    setting: Setting
    point: float
    seed: int
    number: int

    @property
    def label(self) -> str:
        return self.setting.label(self.point, self.seed)


def _as_text(estimate: Estimate) -> str:
    return json.dumps([[name, *cause] for name, cause in estimate.causes.items()])


def _is_sound(estimate: Estimate) -> bool:
    causes = estimate.causes.values()
    return (
        0 <= estimate.failures <= estimate.samples > 0
        and 0 <= estimate.heaviest <= estimate.norm * ROUNDING
        and estimate.norm <= estimate.weight * ROUNDING < math.inf
        and estimate.weight <= estimate.heaviest * estimate.failures * ROUNDING
        and all(cause.weight > 0 for cause in causes)
        and sum(cause.weight for cause in causes) <= estimate.weight * ROUNDING
        and estimate.seconds >= 0
    )


@dataclass(frozen=True)
class Floors(Record):
    """A run that has gone on for longer replaces the same run's start."""

    tables = (RUNS, POOLED, SHARES)

    runs: dict[Run, Estimate] = field(default_factory=dict)

    @classmethod
    def from_rows(cls, code: Code, rows: Rows) -> Self:
        runs, split = {}, len(fields(Setting))
        for row in rows[RUNS]:
            causes = {
                name and (name[0], name[1]): Cause(weight, worst_weight, tuple(worst))
                for name, weight, worst_weight, worst in json.loads(row[-1])
            }
            run = Run(Setting(*row[:split]), *row[split : split + 3])
            runs[run] = replace(Estimate(*row[split + 3 : -1]), causes=causes)
        return cls(runs)

    def rows(self, code: Code) -> Rows:
        rows: dict[Table, list[tuple[object, ...]]] = {table: [] for table in self.tables}
        pooled: dict[tuple[object, ...], Estimate] = defaultdict(Estimate)
        for run, own in sorted(self.runs.items(), key=lambda item: item[0][1:]):
            place = (*vars(run.setting).values(), run.point)
            *sums, _ = vars(own).values()
            rows[RUNS].append((*place, run.seed, run.number, *sums, _as_text(own)))
            pooled[place] += own
        for place, total in pooled.items():
            shares = {name: cause.weight / total.weight for name, cause in total.causes.items()}
            standing = (total.effective_samples, total.settled, shares.pop(None, 0.0))
            work = (total.samples, total.failures, total.seconds)
            rows[POOLED].append((*place, total.fer, *total.interval(), *standing, *work))
            rows[SHARES] += [
                (*place, *name, shares[name], total.causes[name].worst) for name in shares if name
            ]
        return rows

    def combined(self, newer: Self) -> Self:
        runs = dict(self.runs)
        for run, estimate in newer.runs.items():
            runs[run] = max(
                runs.get(run, estimate), estimate, key=lambda one: (one.seconds, one.samples)
            )
        return type(self)(runs)

    def contradictions(self, code: Code) -> Iterator[str]:
        for run, estimate in self.runs.items():
            if not _is_sound(estimate):
                yield f"the floor's sums at {run.label} contradict each other"

    def faults(self, code: Code) -> Iterator[str]:
        for run, estimate in self.runs.items():
            if not are_of_class(
                code, [(cause.worst, *name) for name, cause in estimate.causes.items() if name]
            ):
                yield f"a set of the floor at {run.label} is not of its class"
