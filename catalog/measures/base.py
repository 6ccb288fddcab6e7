"""What a measure states about itself. The store, the runs and the front ends do the rest."""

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
    """Columns of a table in the schema `_store`, after `code_id`. `label` names them in a fault.

    Small integer tables share the table `tally`, where `kind` tells them apart.
    """

    label: str
    name: str
    columns: str
    kind: str | None = None

    @classmethod
    def tally(cls, label: str, kind: str) -> Self:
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
        raise NotImplementedError

    def rows(self, code: Code) -> Rows:
        raise NotImplementedError

    def combined(self, newer: Self) -> Self:
        """Both together. Doing it twice must count nothing twice."""
        raise NotImplementedError

    def summary(self, code: Code) -> dict[str, Any]:
        """Its columns of the table `_store.code`: always the same ones."""
        return {}

    def bounds(self) -> list[Bound]:
        return []

    def contradictions(self, code: Code) -> Iterator[str]:
        """Quick checks, made before every write."""
        yield from ()

    def faults(self, code: Code) -> Iterator[str]:
        """Slower checks, for `verify`."""
        yield from ()


Kind = TypeVar("Kind", bound=Record)


class Subject:
    """A code being measured, with what is known of it. This one knows only what it is told.

    Budgets are spent on top of what is known. With `top_up` they are totals, so that a build
    resumes where it stopped and a finished one does nothing.
    """

    def __init__(self, code: Code, dmin_lower: int = 1, top_up: bool = False) -> None:
        self.code, self.dmin_lower, self.top_up = code, dmin_lower, top_up
        self.records: dict[type[Record], Record] = {}
        self.memo: dict[str, float] = {}

    def known(self, kind: type[Kind]) -> Kind:
        return cast(Kind, self.records.get(kind) or kind())

    def add(self, findings: Record) -> None:
        held = self.records.get(type(findings))
        self.records[type(findings)] = held.combined(findings) if held else findings

    def remember(self, key: str, spent: float) -> None:
        self.memo[key] = spent


class Allowance:
    """A time budget for one piece of `work`, which a build remembers across interruptions."""

    def __init__(self, subject: Subject, seconds: float, *work: object) -> None:
        self._subject, self._total = subject, seconds
        self._key = json.dumps(work, default=vars)
        self._earlier = subject.memo.get(self._key, 0) if subject.top_up else 0
        self.seconds = seconds - self._earlier

    def note(self, spent: float) -> None:
        if self._subject.top_up and self.seconds > 0:
            self._subject.remember(self._key, min(self._earlier + spent, self._total))


class _UncopiedList(list[Any]):
    """pandas would copy a DataFrame's `attrs` in depth at each step."""

    def __deepcopy__(self, memo: object) -> Self:
        return self


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a catalog would hold of a measured code: its description, and any view by name."""

    subject: Subject
    first_view: str
    row: Mapping[str, Any]
    frame: "Callable[[str], pd.DataFrame]"

    def frame_with(self, other: str) -> "pd.DataFrame":
        """The first view, with another's rows in its `attrs`."""
        frame, table = self.frame(self.first_view), self.frame(other)
        rows = table.astype(object).where(table.notna(), None).to_dict("records")
        for row in rows if "support" in table else ():
            row["support"] = row["support"].tolist()
        frame.attrs[other] = _UncopiedList(rows)
        return frame


@dataclass(frozen=True, eq=False)
class Result:
    """What a Python function returns where one table is not enough. `plot` draws from `_row`."""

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
        """Raises InputError for a code that it does not apply to."""
        raise NotImplementedError

    @classmethod
    def replay(cls, subject: Subject, seconds: float) -> Iterator[str]:
        """For `verify --deep`: what differs when each piece of work is redone for so long."""
        yield from ()

    def cautions(self, code: Code, row: Mapping[str, Any]) -> Iterator[str]:
        """What whoever asked for this must be told about the described code's results."""
        yield from ()

    def result(self, outcome: Outcome) -> Any:
        """What its Python function returns: by default, its first view."""
        return outcome.frame(outcome.first_view)

    @classmethod
    def facts(cls, row: Mapping[str, Any]) -> dict[str, str]:
        """Lines for `catalog show` and the Code page, unless those have a section of their own."""
        return {}
