"""The base classes of a measure and its records, on which the store, runs and front ends rely."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self, TypeVar, cast

from catalog.base.options import Options
from catalog.core.code import Code
from catalog.measures.jobs import Job
from catalog.theory.bounds import Bound

if TYPE_CHECKING:
    import pandas as pd


class Table(NamedTuple):
    """The columns, after `code_id`, of a table in the schema `_store`.

    `label` names them in the report of a fault. Small integer tables share the table `tally`, where
    `kind` tells them apart.
    """

    label: str
    name: str
    columns: str
    kind: str | None = None

    @classmethod
    def tally(cls, label: str, kind: str) -> Self:
        """Describe a map from integers to integers that is kept in the shared table `tally`."""
        return cls(label, "tally", "key value", kind)


Rows = Mapping[Table, list[tuple[Any, ...]]]


class Record:
    """All that one measure knows of one code. It is immutable, and empty if given no arguments.

    `from_rows` reads only evidence, while `rows`, `summary` and `bounds` also give what follows
    from it. Comparing those with what is stored is how every summary gets verified.
    """

    tables: ClassVar[tuple[Table, ...]]
    # A build reads a large record only when it has work to do on it.
    is_large: ClassVar[bool] = False

    @classmethod
    def from_rows(cls, code: Code, rows: Rows) -> Self:
        """Rebuild the record from the stored rows of its `tables`."""
        raise NotImplementedError

    def rows(self, code: Code) -> Rows:
        """Return the rows to store in each of its `tables`."""
        raise NotImplementedError

    def combined(self, newer: Self) -> Self:
        """Return the evidence of both records. Adding one twice must count nothing twice."""
        raise NotImplementedError

    def summary(self, code: Code) -> dict[str, Any]:
        """Return its columns of the table `_store.code`, which are always the same ones."""
        return {}

    def bounds(self) -> list[Bound]:
        """Return the bounds that it proves."""
        return []

    def contradictions(self, code: Code) -> Iterator[str]:
        """Yield the failures of the quick checks that are made before every write."""
        yield from ()

    def faults(self, code: Code) -> Iterator[str]:
        """Yield the failures of the slower checks that `verify` makes."""
        yield from ()


Kind = TypeVar("Kind", bound=Record)


class Subject:
    """A code being measured, with the records known of it.

    This base class has no catalog behind it, and knows only the records that are added to it.

    Budgets are spent on top of what is known. With `top_up` they are totals, so that a build
    resumes where it stopped and a finished one does nothing.
    """

    def __init__(self, code: Code, dmin_lower: int = 1, top_up: bool = False) -> None:
        self.code, self.dmin_lower, self.top_up = code, dmin_lower, top_up
        self.records: dict[type[Record], Record] = {}
        self.memo: dict[str, float] = {}

    def known(self, kind: type[Kind]) -> Kind:
        """Return the record of this type, which is empty if nothing is known yet."""
        return cast(Kind, self.records.get(kind) or kind())

    def add(self, findings: Record) -> None:
        """Combine new findings with the known record of their type."""
        held = self.records.get(type(findings))
        self.records[type(findings)] = held.combined(findings) if held else findings

    def remember(self, key: str, spent: float) -> None:
        """Note the seconds spent so far on the work that `key` names, for an `Allowance`."""
        self.memo[key] = spent


class Allowance:
    """A time budget for one piece of `work`, which a build remembers across interruptions.

    `seconds` is what earlier runs have left of it. `work` goes into the stored key as JSON.
    """

    def __init__(self, subject: Subject, seconds: float, *work: object) -> None:
        self._subject, self._total = subject, seconds
        self._key = json.dumps(work, default=vars)
        self._earlier = subject.memo.get(self._key, 0) if subject.top_up else 0
        self.seconds = seconds - self._earlier

    def note(self, spent: float) -> None:
        """Record the seconds spent in this run, in a build.

        Infinity marks the budget as used up.
        """
        if self._subject.top_up and self.seconds > 0:
            self._subject.remember(self._key, min(self._earlier + spent, self._total))


class _UncopiedList(list[Any]):
    """A list that a deep copy shares, since pandas deep-copies `attrs` at each step."""

    def __deepcopy__(self, memo: object) -> Self:
        return self


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a catalog would hold of a measured code, from which a measure makes its result.

    `row` is the code's description, and `frame` returns any view by name.
    """

    subject: Subject
    first_view: str
    row: Mapping[str, Any]
    frame: "Callable[[str], pd.DataFrame]"

    def frame_with(self, other: str) -> "pd.DataFrame":
        """Return the first view, with the rows of the view `other` in its `attrs`."""
        frame, table = self.frame(self.first_view), self.frame(other)
        rows = table.astype(object).where(table.notna(), None).to_dict("records")
        for row in rows if "support" in table else ():
            row["support"] = row["support"].tolist()
        frame.attrs[other] = _UncopiedList(rows)
        return frame


@dataclass(frozen=True, eq=False)
class Result:
    """The base of what a measure returns to Python where one table is not enough.

    `plot` draws from `_row`.
    """

    code: Code = field(repr=False)
    _row: Mapping[str, Any] = field(repr=False)


class Measure(Options):
    """A measurement's options. Subclasses supply `jobs`, and their docstring is the help."""

    records: ClassVar[tuple[type[Record], ...]]
    # Whether it uses the graph's bounds. Where there is no catalog, they are then computed first.
    starts_from_bounds: ClassVar[bool] = False

    def check_field(self, q: int) -> None:
        """Refuse a field that it cannot serve, before the code is built."""

    def jobs(self, subject: Subject) -> Iterable[Job]:
        """Return the jobs for the work that is left on the subject.

        Raises InputError for a code that the measure does not apply to.
        """
        raise NotImplementedError

    @classmethod
    def replay(cls, subject: Subject, seconds: float) -> Iterator[str]:
        """For `verify --deep`, redo each piece of work for `seconds` and yield what differs."""
        yield from ()

    def cautions(self, code: Code, row: Mapping[str, Any]) -> Iterator[str]:
        """Yield warnings about the results in `row`, the code's description, for whoever asked."""
        yield from ()

    def result(self, outcome: Outcome) -> Any:
        """Return the value of its Python function: by default, its first view."""
        return outcome.frame(outcome.first_view)

    @classmethod
    def facts(cls, row: Mapping[str, Any]) -> dict[str, str]:
        """Return its lines for `catalog show` and the Code page, unless it has a section there."""
        return {}
