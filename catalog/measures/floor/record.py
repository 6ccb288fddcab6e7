"""All of a code's floor estimates, as they are stored, pooled and checked."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import combinations, islice
from typing import Any, NamedTuple, Self

from catalog.core.code import Code
from catalog.link.setting import Setting
from catalog.measures import SETTING
from catalog.measures.base import Record, Rows, Table
from catalog.measures.distance.codewords import Word, checked_rows
from catalog.measures.floor.estimate import Cause, Estimate
from catalog.measures.floor.evidence import METHOD, REFUTED, Evidence
from catalog.measures.traps.sets import are_of_class

RUNS = Table(
    "the floors' runs",
    "floor_run",
    f"{SETTING} point seed run samples failures weight norm heaviest seconds causes evidence",
)
POOLED = Table(
    "the floors",
    "floor",
    f"{SETTING} point fer fer_low fer_high effective_samples "
    "settled waterfall_share samples failures seconds confirmed",
)
SHARES = Table("the floors' shares", "floor_share", f"{SETTING} point a b share support")
ROUNDING = 1 + 1e-9


class Run(NamedTuple):
    """One run of the command at a point, which makes one estimate from many runs along the paths.

    A seed's runs at a point are numbered, and each has noise of its own.
    """

    setting: Setting
    point: float
    seed: int
    number: int

    @property
    def label(self) -> str:
        return self.setting.label(self.point, self.seed)


class Course(NamedTuple):
    """How a run went: what a replay needs, and what later runs start from.

    It took so many `steps` of this version of the `method`, starting from the `known` sets.
    `checkpoints` are those of its `Log`, and `harmful` the worst sets that it ended with.
    """

    method: int
    steps: int
    checkpoints: tuple[int, ...]
    known: tuple[Word, ...]
    harmful: tuple[Word, ...]


class RunResult(NamedTuple):
    """A run's estimate, with the `evidence` behind it as JSON.

    Only the version of the method that made the evidence can read it, so the verdict is kept too.
    Runs from before format 5 have only an estimate.
    """

    estimate: Estimate
    is_confirmed: bool = False
    evidence: dict[str, Any] | None = None
    course: Course | None = None

    @classmethod
    def from_cells(cls, cells: Sequence[object]) -> Self:
        *sums, causes_text, evidence_text = cells
        causes = {
            name and (name[0], name[1]): Cause(weight, worst_weight, tuple(worst))
            for name, weight, worst_weight, worst in json.loads(str(causes_text))
        }
        estimate = replace(Estimate(*sums), causes=causes)  # type: ignore[arg-type]
        if evidence_text is None:
            return cls(estimate)
        stored = json.loads(str(evidence_text))
        own, is_confirmed = stored.pop("course"), stored.pop("confirmed", False)
        known, harmful = (tuple(map(tuple, own[name])) for name in ("known", "harmful"))
        course = Course(own["method"], own["steps"], tuple(own["checkpoints"]), known, harmful)
        return cls(estimate, is_confirmed is True, stored, course)

    def cells(self) -> tuple[object, ...]:
        *sums, causes = vars(self.estimate).values()
        evidence = None
        if self.evidence and self.course:
            stored = self.evidence | {"course": self.course._asdict()}
            stored |= {} if self.course.method == 1 else {"confirmed": self.is_confirmed}
            evidence = json.dumps(stored, separators=(",", ":"))
        return *sums, json.dumps([[name, *cause] for name, cause in causes.items()]), evidence

    @property
    def current_evidence(self) -> Evidence | None:
        """The evidence, if it is of today's version of the method."""
        is_current = self.course and self.course.method == METHOD
        return Evidence.from_json(self.evidence) if self.evidence and is_current else None

    @property
    def length(self) -> tuple[float, ...]:
        """The key by which a run that has gone on for longer replaces its own start."""
        return self.course.steps if self.course else 0, self.estimate.seconds, self.estimate.samples

    @property
    def is_sound(self) -> bool:
        """Whether its numbers can all be true together."""
        own, causes = self.estimate, self.estimate.causes.values()
        if evidence := self.current_evidence:
            adds_up = (
                evidence.is_sound
                and evidence.is_confirmed == self.is_confirmed
                and all(map(math.isclose, own.sums, evidence.sums(own.samples)))
            )
        else:
            adds_up = bool(self.course) or own.weight <= own.heaviest * own.failures * ROUNDING
        return (
            adds_up
            and 0 <= own.failures <= own.samples > 0
            and 0 <= own.heaviest <= own.norm * ROUNDING
            and own.norm <= own.weight * ROUNDING < math.inf
            and all(cause.weight > 0 for cause in causes)
            and sum(cause.weight for cause in causes) <= own.weight * ROUNDING
            and own.seconds >= 0
        )


def pooled(results: Sequence[RunResult]) -> tuple[Estimate, bool]:
    """Return the estimate that stands for a point's runs, and whether it is confirmed.

    Confirmed runs are added up. The others mostly err by reading low, so they are never averaged
    in: the one with the highest lower limit stands. Runs from before format 5 count as one.
    """
    groups = defaultdict[object, Estimate](Estimate)
    for place, one in enumerate(results):
        groups["confirmed" if one.is_confirmed else one.course and place] += one.estimate
    highest = max(groups.values(), key=lambda one: (one.interval()[0], one.samples))
    confirmed = groups.get("confirmed")
    if confirmed and highest.interval()[0] <= REFUTED * confirmed.fer:
        return confirmed, True
    return highest, False


def _with_first_verdicts(runs: dict[Run, RunResult], fer: float) -> dict[Run, RunResult]:
    """Mark the confirmed ones among a point's runs, given the confirmed `fer` that is stored.

    Version 1 of the method stored only that sum, so its confirmed runs are those that add up to it.
    """
    first = [run for run, one in runs.items() if one.course and one.course.method == 1]
    choices = (own for count in range(len(first), 0, -1) for own in combinations(first, count))
    for chosen in islice(choices, 10_000):
        marked = runs | {run: runs[run]._replace(is_confirmed=True) for run in chosen}
        if math.isclose(pooled(list(marked.values()))[0].fer, fer):
            return marked
    return runs


@dataclass(frozen=True)
class Floors(Record):
    """The results of a code's runs of `floor`."""

    tables = (RUNS, POOLED, SHARES)

    runs: dict[Run, RunResult] = field(default_factory=dict)

    @classmethod
    def from_rows(cls, code: Code, rows: Rows) -> Self:
        runs, split = {}, len(fields(Setting))
        for row in rows[RUNS]:
            run = Run(Setting(*row[:split]), *row[split : split + 3])
            runs[run] = RunResult.from_cells(row[split + 3 :])
        for row in rows[POOLED]:
            if row[-1]:
                place = (Setting(*row[:split]), row[split])
                own = {run: result for run, result in runs.items() if run[:2] == place}
                runs |= _with_first_verdicts(own, row[split + 1])
        return cls(runs)

    def rows(self, code: Code) -> Rows:
        rows: dict[Table, list[tuple[object, ...]]] = {table: [] for table in self.tables}
        by_point: dict[tuple[object, ...], list[RunResult]] = defaultdict(list)
        for run, result in sorted(self.runs.items(), key=lambda item: item[0][1:]):
            place = (*vars(run.setting).values(), run.point)
            rows[RUNS].append((*place, run.seed, run.number, *result.cells()))
            by_point[place].append(result)
        for place, results in by_point.items():
            best, is_confirmed = pooled(results)
            shares = {name: cause.weight / best.weight for name, cause in best.causes.items()}
            precision = (*best.interval(), best.effective_samples, best.settled)
            total = sum((one.estimate for one in results), Estimate())
            work = (total.samples, total.failures, total.seconds)
            waterfall = shares.pop(None, 0.0)
            rows[POOLED].append((*place, best.fer, *precision, waterfall, *work, is_confirmed))
            rows[SHARES] += [
                (*place, *name, shares[name], best.causes[name].worst) for name in shares if name
            ]
        return rows

    def combined(self, newer: Self) -> Self:
        runs = dict(self.runs)
        for run, result in newer.runs.items():
            runs[run] = max(runs.get(run, result), result, key=lambda one: one.length)
        return type(self)(runs)

    def contradictions(self, code: Code) -> Iterator[str]:
        for run, result in self.runs.items():
            if not result.is_sound:
                yield f"the floor's sums at {run.label} contradict each other"

    def faults(self, code: Code) -> Iterator[str]:
        for run, (estimate, *_, course) in self.runs.items():
            causes = [(cause.worst, *name) for name, cause in estimate.causes.items() if name]
            if not are_of_class(code, causes):
                yield f"a set of the floor at {run.label} is not of its class"
            sets = [*course.known, *course.harmful] if course else []
            if checked_rows(sets, len(code.copies)) is None:
                yield f"a set of the floor at {run.label} is no set of the code's bits"
