"""What every search shares: its memory in the catalog, its budget, and its result."""

import json
import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, Self

from pydantic import Field

from catalog.base.errors import StoreError
from catalog.base.names import check_name
from catalog.base.options import OptionError, Options, Seconds, Seed
from catalog.base.phrasing import named
from catalog.base.progress import report
from catalog.base.seeds import DEFAULT_SEED, stream_key
from catalog.core.code import Code
from catalog.families import graph_family
from catalog.families.base import Family
from catalog.measures.base import Measure, Record
from catalog.runs import budget
from catalog.runs.entries import construct
from catalog.runs.measuring import measure
from catalog.runs.worker_options import workers_for
from catalog.runs.workers import Workers
from catalog.store import reads
from catalog.store.connection import check_usable, reading
from catalog.store.write_buffer import WriteBuffer

# Options that limit the work, in place of the time.
_WORK_LIMITS = ("generations", "evaluations")
# Options that may change without starting the search afresh.
_INCIDENTAL = ("seconds", "keep", "target", *_WORK_LIMITS)
# The share of the time for measuring the winners afresh.
FINAL_SHARE = 0.1


def key_of(family: Family) -> str:
    """Return a candidate's key: its family and parameters as JSON."""
    return json.dumps({"family": family.family, **family.as_dict()}, sort_keys=True)


def family_of(key: str) -> Family:
    """Return the construction, with its parameters, that a candidate's key encodes."""
    values = json.loads(key)
    return graph_family(values.pop("family")).parse(values)


def build_variant(key: str, number: int) -> Code:
    """Build a candidate with its seed raised by `number`, to average over several graphs."""
    family = family_of(key)
    return family.parse(family.as_dict() | {"seed": family.seed + number}).build()


class SearchOptions(Options):
    """The options of any search."""

    # The kind is hashed into the keys and seeds of stored searches, so it must never change.
    search_kind: ClassVar[str]

    seconds: Seconds = Field(
        60,
        description="The time for the whole search, in seconds. It is a total over all runs, so "
        "the same command resumes after an interruption.",
    )
    seed: Seed = DEFAULT_SEED

    def identified(self, path: Path) -> Self:
        """Return the options that identify the search in a catalog, with ids in place of names."""
        return self


@dataclass(frozen=True)
class SearchResult:
    """The stored winners of a search, best first.

    `rows` describe them, and any rival, as `show` does, with what the search adds. `shortfall` says
    what was asked for and not reached. A `reordered_rival` is the rival with its layers reordered,
    whose row comes just before the rival's.
    """

    codes: list[Code]
    candidates: int
    rows: list[reads.Row] = field(repr=False)
    shortfall: str | None = None
    reordered_rival: Code | None = None


class Study:
    """One search, which resumes from the catalog, so that its time is a total over all its runs.

    `seconds` is the time for searching and measuring, and `count` the candidates scored so far.
    """

    def __init__(
        self, options: SearchOptions, name: str, buffer: WriteBuffer, workers: Workers
    ) -> None:
        values, self.buffer, self.workers, self.count = options.as_dict(), buffer, workers, 0
        others = (f"{name}-{place + 1}" for place in range(1, values.get("keep", 1)))
        self.names = list(map(check_name, (name, *others)))
        self._work_limit = "".join(named(key, values[key]) for key in _WORK_LIMITS if key in values)
        is_timed = "seconds" in options.model_fields_set or not self._work_limit
        self.seconds = self._budget = options.seconds if is_timed else math.inf
        question = {key: values[key] for key in values if key not in _INCIDENTAL}
        self.topic = f"search {stream_key(options.search_kind, question):016x}"
        self.seed, self.ran_out = stream_key(self.topic) >> 1, False
        self._winners_key = "winners " + json.dumps([self.names, values], sort_keys=True)
        self.memory: dict[str, Any] = {}
        if check_usable(buffer.path):
            with reading(buffer.path) as connection:
                self.memory = reads.memos(connection, [self.topic])[self.topic]
                taken = reads.name_owners(connection, self.names)
            if taken and not self.winners:
                remedy = f"give a new {named('name')} to continue the search from where it was"
                raise StoreError(f"the name {min(taken)!r} is taken; {remedy}")
        self._began: float = time.monotonic() - self.memory.get("spent", 0.0)

    @property
    def spent(self) -> float:
        return time.monotonic() - self._began

    @property
    def winners(self) -> list[str] | None:
        """The keys of the winners, if this very request got that far before."""
        return self.memory.get(self._winners_key)

    def reserve(self, edges: float, building: float, searching: float) -> None:
        """Set aside the time to rebuild and store the winners, or refuse too small a budget.

        `building` is the seconds for one code, and `searching` the least that compares candidates.
        At least half of the budget stays for the search.
        """
        turns = math.ceil(len(self.names) / self.workers.count)
        reserved = turns * (building + budget.STORING * edges)
        needed = reserved + max(searching, reserved)
        if not self.winners and budget.is_too_short(self._budget, needed):
            problem = f"{self._budget:g} is too short to compare codes of this size and store one"
            raise OptionError("seconds", f"{problem}; that takes at least {budget.roughly(needed)}")
        self.seconds = max(self._budget - reserved, self._budget / 2)

    def is_over(self, share: float = 1 - FINAL_SHARE) -> bool:
        """Whether this share of the time is spent, which `ran_out` then records.

        It never is before a candidate has a score.
        """
        is_late = self.count > 0 and self.spent >= share * self.seconds
        self.ran_out |= is_late
        return is_late

    def report(self, label: str) -> None:
        report(label, self.spent, self._budget if self._budget < math.inf else None)

    def remembered(self, prefix: str) -> dict[str, Any]:
        """Return what was remembered under a prefix and a candidate's key, by that key."""
        # A candidate's key is a JSON object.
        own = (key for key in self.memory if key.startswith(prefix + "{"))
        return {key.removeprefix(prefix): self.memory[key] for key in own}

    def remember(self, key: str, value: Any) -> None:
        for name, content in (("spent", self.spent), (key, value)):
            self.memory[name] = content
            self.buffer.add_memo(self.topic, name, content)

    def finish(
        self, keys: list[str], final: Measure | None, evidence: Sequence[Sequence[Record]] = ()
    ) -> SearchResult:
        """Rebuild the winners from their keys, store each with its evidence, and measure afresh.

        `evidence` has the records that the search found for each, and `final` is the measure.
        """
        tasks = [partial(construct, family_of(key), self.names[at]) for at, key in enumerate(keys)]
        with self.workers.in_order(tasks) as results:
            entries = list(results)
        self.remember(self._winners_key, keys)
        for entry in entries:
            self.buffer.add_entry(entry)
        subjects = self.buffer.subjects([entry.code.id for entry in entries], top_up=True)
        for subject, records in zip(subjects, evidence, strict=False):
            for record in records:
                subject.add(record)
        if final:
            left = max(self._budget - self.spent, FINAL_SHARE * self._budget, 1)
            measure(subjects, final, self.workers, budget.Deadline(left).with_grace())
        codes = {entry.name: entry.code for entry in entries}
        cut_short = (
            f"{named('seconds')} ran out before {self._work_limit}; leave it out to continue the "
            "search"
        )
        shortfall = cut_short if self._work_limit and self.ran_out else None
        return SearchResult(list(codes.values()), self.count, self.described(codes), shortfall)

    def described(self, codes: Mapping[str, Code]) -> list[reads.Row]:
        """Return the rows of stored codes as `show` has them, under these names."""
        self.buffer.commit()
        with reading(self.buffer.path) as connection:
            rows = reads.describe(connection, [code.id for code in codes.values()])
        by_id = {row["id"]: row for row in rows}
        return [by_id[code.id] | {"name": name} for name, code in codes.items()]


def run_search(
    search: Callable[..., SearchResult], options: SearchOptions, name: str, path: Path, **where: Any
) -> SearchResult:
    """Run a search on a catalog file. `where` has the options `jobs` and `scheduler`."""
    with workers_for(**where) as workers, WriteBuffer(path) as buffer:
        return search(options, Study(options.identified(path), name, buffer, workers))
