"""Decoding inefficiency: bits received when erasure decoding completes, over information bits."""

import math
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

from pydantic import Field

from catalog.base.errors import InputError
from catalog.base.options import Count, Seed
from catalog.base.progress import ticker
from catalog.base.seeds import DEFAULT_SEED, stream_key
from catalog.core.code import Code
from catalog.link.erasures import check_erasure_decodable, erasure_decoder, fails_without_noise
from catalog.measures.base import Measure, Outcome, Record, Result, Rows, Subject, Table
from catalog.measures.jobs import Job, Status, Stream, Task
from catalog.measures.plausibility import is_plausible_mean
from catalog.measures.structure import histogram

if TYPE_CHECKING:
    import pandas as pd

CHUNKS_PER_TASK = 4


@dataclass(frozen=True)
class Inefficiency:
    """The trials of one seed. `received` counts them by the number of bits that each needed."""

    information_bits: int
    seed: int
    received: dict[int, int] = field(default_factory=dict)

    def __add__(self, later: Self) -> Self:
        return replace(self, received=dict(Counter(self.received) + Counter(later.received)))

    @property
    def trials(self) -> int:
        return sum(self.received.values())

    def _moment(self, power: int) -> int:
        return sum(bits**power * count for bits, count in self.received.items())

    @property
    def mean(self) -> float:
        return self._moment(1) / (self.trials * self.information_bits)

    @property
    def stderr(self) -> float | None:
        """The standard error of the mean; None for a single trial."""
        trials = self.trials
        if trials < 2:
            return None
        variance = (trials * self._moment(2) - self._moment(1) ** 2) / (trials * (trials - 1))
        return math.sqrt(variance / trials) / self.information_bits


def check_measurable(code: Code, decoder: str = "peeling") -> None:
    """Refuse a code that has no information bits, or that this decoder can never finish."""
    if code.k == 0:
        raise InputError("this code has k = 0, so it has no inefficiency")
    check_erasure_decodable(code, decoder)
    if fails_without_noise(code, decoder):
        raise InputError(
            "erasure decoding never completes, so there is no inefficiency: the punctured "
            f"columns hold a {'codeword' if decoder == 'ml' else 'stopping set'}"
        )


def trials_per_chunk(code: Code) -> int:
    """Return how many trials to run at once, which is fewer for a larger code."""
    return min(max(2_000_000 // (max(code.edges, code.n) * code.field.bits**2), 1), 10_000)


def run_trials(
    code: Code, seed: int, start: int, trials: int, decoder: str = "peeling"
) -> Inefficiency:
    """Run so many trials of the seed's stream, from number `start` on.

    The code must pass `check_measurable`.
    """
    bits, key = code.k * code.field.bits, stream_key(code.id, "inefficiency", seed)
    needed = erasure_decoder(code, decoder).bits_needed(bits, key, start, trials, ticker())
    return Inefficiency(bits, seed, histogram(needed))


@dataclass(frozen=True)
class Inefficiencies(Record):
    """The peeling decoder's trials, as the start of each seed's stream.

    A longer start replaces a shorter one.
    """

    tables = (Table("the inefficiency's counts", "arrival", "seed received count"),)
    # What its columns' and view's names start with.
    prefix: ClassVar[str] = ""

    by_seed: dict[int, Inefficiency] = field(default_factory=dict)

    @classmethod
    def from_rows(cls, code: Code, rows: Rows) -> Self:
        by_seed: dict[int, Inefficiency] = {}
        for seed, received, count in rows[cls.tables[0]]:
            stream = by_seed.setdefault(seed, Inefficiency(code.k * code.field.bits, seed))
            stream.received[received] = count
        return cls(by_seed)

    def rows(self, code: Code) -> Rows:
        streams, (table,) = self.by_seed.items(), self.tables
        return {table: [(seed, *item) for seed, one in streams for item in one.received.items()]}

    def combined(self, newer: Self) -> Self:
        by_seed = dict(self.by_seed)
        for seed, stream in newer.by_seed.items():
            by_seed[seed] = max(by_seed.get(seed, stream), stream, key=lambda one: one.trials)
        return type(self)(by_seed)

    def summary(self, code: Code) -> dict[str, Any]:
        pooled = sum(self.by_seed.values(), Inefficiency(code.k * code.field.bits, 0))
        return {
            f"{self.prefix}inefficiency": pooled.mean if pooled.trials else None,
            f"{self.prefix}inefficiency_stderr": pooled.stderr,
            f"{self.prefix}inefficiency_trials": pooled.trials or None,
        }

    def contradictions(self, code: Code) -> Iterator[str]:
        possible = range(code.k * code.field.bits, code.bits + 1)
        for seed, stream in self.by_seed.items():
            if any(bits not in possible or count < 1 for bits, count in stream.received.items()):
                yield f"the inefficiency's counts for seed {seed} are impossible"


class MlInefficiencies(Inefficiencies):
    """The maximum-likelihood decoder's trials, on the same orders of arrival as peeling's."""

    tables = (Table("the ml inefficiency's counts", "ml_arrival", "seed received count"),)
    prefix = "ml_"


RECORD_TYPES: dict[str, type[Inefficiencies]] = {"peeling": Inefficiencies, "ml": MlInefficiencies}


class _TrialStream(Stream):
    """The job that extends one seed's stream of trials."""

    def __init__(self, subject: Subject, options: "InefficiencyMeasure") -> None:
        super().__init__()
        self.subject, self.options, self.record_type = (
            subject,
            options,
            RECORD_TYPES[options.decoder],
        )
        self.exclusive_key = (subject.code.id, "inefficiency", options.decoder, options.seed)

    def start(self) -> None:
        code, seed = self.subject.code, self.options.seed
        empty = Inefficiency(code.k * code.field.bits, seed)
        self.result = self.subject.known(self.record_type).by_seed.get(seed, empty)
        self.first = self.planned = self.result.trials
        self.total = self.options.trials + (0 if self.subject.top_up else self.first)

    def next_task(self, spare: bool) -> Task | None:
        if self.planned >= self.total or self.is_far_ahead:
            return None
        code, start = self.subject.code, self.planned
        share = -((self.first - self.total) // (self.cores if self.alone else 1))
        trials = min(CHUNKS_PER_TASK * trials_per_chunk(code), share, self.total - start)
        self.planned += trials
        run = partial(run_trials, code, self.options.seed, start, trials, self.options.decoder)
        return self.piece(run, self.keep)

    def keep(self, piece: Inefficiency) -> None:
        self.result += piece
        self.subject.add(self.record_type({piece.seed: self.result}))

    def status(self) -> Status:
        return "inefficiency", self.result.trials - self.first, self.total - self.first


@dataclass(frozen=True, eq=False)
class InefficiencyResult(Result):
    """The mean inefficiency with its standard error.

    `table` has the columns of the view `inefficiencies`.
    """

    mean: float
    stderr: float | None
    trials: int
    table: "pd.DataFrame" = field(repr=False)


class InefficiencyMeasure(Measure):
    """Measure how many bits an erasure decoder needs to recover a codeword.

    In each trial the bits arrive in random order until the decoder knows the whole codeword. The
    inefficiency is the number of bits received divided by the number of information bits, so 1 is
    ideal.
    """

    records = tuple(RECORD_TYPES.values())

    trials: Count = Field(1000, description="The number of random orders of arrival to try.")
    decoder: Literal["peeling", "ml"] = Field(
        "peeling",
        description="The erasure decoder: peeling, or ml (maximum likelihood). Their results are "
        "kept apart.",
    )
    seed: Seed = DEFAULT_SEED

    def jobs(self, subject: Subject) -> list[Job]:
        check_measurable(subject.code, self.decoder)
        return [_TrialStream(subject, self)]

    @classmethod
    def replay(cls, subject: Subject, seconds: float) -> Iterator[str]:
        code = subject.code
        streams = (
            (decoder, *stream)
            for decoder, record_type in RECORD_TYPES.items()
            for stream in subject.known(record_type).by_seed.items()
        )
        for decoder, seed, stored in streams:
            start, deadline = replace(stored, received={}), time.monotonic() + seconds
            while start.trials < stored.trials:
                trials = min(trials_per_chunk(code), stored.trials - start.trials)
                start += run_trials(code, seed, start.trials, trials, decoder)
                if time.monotonic() >= deadline:
                    break
            if not Counter(start.received) <= Counter(stored.received) or not is_plausible_mean(
                start.received, stored.received
            ):
                yield (
                    f"the inefficiency's counts for seed {seed} differ when its trials are repeated"
                )

    def result(self, outcome: Outcome) -> InefficiencyResult:
        row, prefix = outcome.row, RECORD_TYPES[self.decoder].prefix
        mean, stderr, trials = (
            row[f"{prefix}inefficiency{end}"] for end in ("", "_stderr", "_trials")
        )
        table = outcome.frame(f"{prefix}inefficiencies")
        return InefficiencyResult(outcome.subject.code, row, mean, stderr, trials, table)
