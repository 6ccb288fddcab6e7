"""The options of `simulate`, and a job for each of its points."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, Self

from pydantic import Field, model_validator

from catalog.base.options import Count, OptionError, Seconds, Seed
from catalog.base.phrasing import named
from catalog.base.progress import say
from catalog.base.seeds import DEFAULT_SEED
from catalog.core.code import Code
from catalog.measures.base import Allowance, Outcome, Subject
from catalog.measures.distance.codewords import Word
from catalog.measures.error_rate.counts import ErrorCounts
from catalog.measures.error_rate.record import ErrorRates
from catalog.measures.error_rate.replay import replays
from catalog.measures.error_rate.sampling import Budget
from catalog.measures.error_rate.setting import POINTS_HELP, LinkMeasure, Points
from catalog.measures.error_rate.storing import StoredSampling
from catalog.measures.error_rate.targets import TargetSearch
from catalog.measures.jobs import Job
from catalog.measures.traps.sets import Trap

DEFAULT_ERRORS = 100
DEFAULT_MAX_FRAMES = 10_000_000


class ErrorRateMeasure(LinkMeasure):
    """Simulate a code and count its frame and bit errors.

    Give either the --points to simulate, or a --target-fer to search for. Each frame error rate
    (FER) and bit error rate (BER) comes with its 95% interval.
    """

    records = (ErrorRates,)

    points: Points = Field((), description=POINTS_HELP)
    target_fer: float | None = Field(
        None,
        ge=1e-12,
        lt=1,
        description="Find the point at which the code has this FER, by counting errors at points "
        "on both sides of it. The limits on errors and frames are then totals for a point, and "
        "the limit on time is for the whole search.",
    )
    errors: Count | None = Field(
        None,
        description=f"Stop a point after this many frame errors, which is {DEFAULT_ERRORS} by "
        "default. Frames run in batches, so a few more may be counted.",
    )
    max_frames: Count | None = Field(
        None,
        description=f"Stop a point after this many frames. The default is {DEFAULT_MAX_FRAMES:,}, "
        "or no limit if --seconds or --target-fer is given.",
    )
    seconds: Seconds | None = Field(
        None, description="Stop a point after this many seconds. There is no time limit by default."
    )
    frames: Count | None = Field(
        None,
        description="Simulate exactly this many frames at each point, in place of the other "
        "limits.",
    )
    until_fer: float | None = Field(
        None, gt=0, lt=1, description="Skip the remaining points once one has a FER this low."
    )
    seed: Seed = DEFAULT_SEED

    @model_validator(mode="after")
    def _check_budget(self) -> Self:
        if not (self.points or self.target_fer):
            raise OptionError(
                "points", f"this option is required, unless you give {named('target_fer')}"
            )
        if self.target_fer and (self.frames or self.until_fer):
            others = f"{named('frames')} or {named('until_fer')}"
            raise OptionError("target_fer", f"it cannot be combined with {others}")
        if self.frames and (self.errors or self.max_frames or self.seconds):
            others = f"{named('errors')}, {named('max_frames')} or {named('seconds')}"
            raise OptionError("frames", f"it cannot be combined with {others}")
        return self

    def frame_limit(self) -> float:
        return self.frames or self.max_frames or (math.inf if self.seconds else DEFAULT_MAX_FRAMES)

    def error_limit(self) -> float:
        return math.inf if self.frames else self.errors or DEFAULT_ERRORS

    def jobs(self, subject: Subject) -> list[Job]:
        setting, jobs = self.setting(subject.code), list[Job]()
        for point in self.stored_points(subject.code):
            job = _PointSampling(subject, self, ErrorCounts(setting, point, self.seed))
            if jobs and (self.until_fer or self.seconds or self.target_fer):
                job.after = jobs[-1]
            jobs.append(job)
        if self.target_fer:
            budget = Budget(
                self.max_frames or math.inf, self.error_limit(), self.seconds or math.inf
            )
            search = TargetSearch(subject, setting, self.seed, self.target_fer, budget)
            search.after = jobs[-1] if jobs else None
            jobs.append(search)
        return jobs

    def cautions(self, code: Code, row: Mapping[str, Any]) -> Iterator[str]:
        own = filter(self.setting(code).is_that_of, row["operating_points"])
        if self.target_fer and all(line["target_fer"] != self.target_fer for line in own):
            yield (
                f"no counted points lie on both sides of a FER of {self.target_fer:g}; allow more "
                "time or frames, or use evaluate, which can estimate a FER that is too low to "
                "count"
            )

    def counts_in(self, code: Code, row: Mapping[str, Any]) -> dict[str, Any] | None:
        """Return a described code's row of `error_rates` for this setting and its first point."""
        own = filter(self.setting(code).is_that_of, row["error_rates"])
        point = self.stored_points(code)[0]
        return next((rate for rate in own if rate["point"] == point), None)

    def result(self, outcome: Outcome) -> Any:
        return outcome.frame_with("operating_points")

    @classmethod
    def replay(cls, subject: Subject, seconds: float) -> Iterator[str]:
        for counts in subject.known(ErrorRates).streams.values():
            if not replays(subject.code, counts, seconds):
                yield f"the error counts at {counts.label} are not those of their stream"


class _PointSampling(StoredSampling):
    """The job that simulates one point, adding to the stored counts of its stream."""

    def __init__(self, subject: Subject, options: ErrorRateMeasure, empty: ErrorCounts) -> None:
        super().__init__(subject, empty)
        self.options = options
        self.exclusive_key = (subject.code.id, empty.stream)
        self.ends_curve = False

    def start(self) -> None:
        subject, options, stream = self.subject, self.options, self.counts.stream
        if isinstance(self.after, _PointSampling) and self.after.ends_curve:
            self.ends_curve = self.finished = True
            return
        self.load()
        work = (stream[0].as_key(), *stream[1:])
        self.allowance = Allowance(subject, options.seconds, *work) if options.seconds else None
        self.budget = Budget(
            options.frame_limit() + (0 if subject.top_up else self.counts.frames),
            options.error_limit() + (0 if subject.top_up else self.counts.frame_errors),
            self.allowance.seconds if self.allowance else math.inf,
        )
        super().start()

    def keep(self, words: set[Word], sets: dict[Word, Trap]) -> None:
        super().keep(words, sets)
        if self.allowance:
            self.allowance.note(self.spent)

    def end(self) -> None:
        if self.ends_curve:
            return
        counts, options = self.counts, self.options
        if self.allowance and not self.budget.is_met(counts):
            self.allowance.note(math.inf)
        by_default = not (options.frames or options.max_frames)
        if by_default and counts != self.first and counts.frames >= self.budget.frames:
            remedy = f"{named('max_frames')} raises it"
            point = counts.point + options.offset_at(self.code.rate)
            say(f"the point {point:g} stopped at the default frame limit; {remedy}")
        if options.until_fer:
            self.ends_curve = counts.frame_errors <= options.until_fer * counts.frames
