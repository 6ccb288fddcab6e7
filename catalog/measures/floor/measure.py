"""The measure `floor`: its options, and the job for each of its points."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Self

from pydantic import Field, model_validator

from catalog.base.options import Count, OptionError, Seconds, Seed
from catalog.base.seeds import DEFAULT_SEED
from catalog.core.code import Code
from catalog.link.channels import GAUSSIAN, quality
from catalog.measures.base import Allowance, Outcome, Subject
from catalog.measures.error_rate.setting import LinkMeasure
from catalog.measures.floor.doubts import cautions
from catalog.measures.floor.early_end import EarlyEnd
from catalog.measures.floor.estimate import Cause, Estimate, credit
from catalog.measures.floor.estimation import Estimation
from catalog.measures.floor.evidence import METHOD
from catalog.measures.floor.known_sets import codeword_bound, known_sets, lightest_word
from catalog.measures.floor.record import Course, Floors, Run, RunResult
from catalog.measures.floor.replay import estimator_of, replays
from catalog.measures.jobs import Status

SECONDS_PER_POINT = 10
# Classes under this share of a run's estimate are not kept.
LEAST_SHARE = 0.001


class FloorMeasure(LinkMeasure):
    """Estimate error rates that are too low to count.

    The frame error rate (FER) at each point is estimated by importance sampling and splitting, and
    is broken down by the classes of trapping sets that cause it. The command checks each estimate
    itself, and confirms it if it is precise and independent runs bear it out. Otherwise it is shown
    as "at least about", since the true FER may be far higher.
    """

    records = (Floors,)
    refused = (("words", "a floor is estimated from the noise around the all-zero codeword"),)

    seconds: Seconds | None = Field(
        None,
        description="The time for all the points together, in seconds. The default is "
        f"{SECONDS_PER_POINT} for each point, or no limit if --samples is given.",
    )
    samples: Count | None = Field(
        None,
        description="Decode about this many frames at each point. Unlike a limit on time, this "
        "gives the same result on any number of cores and under any load.",
    )
    until_confirmed: bool = Field(
        False,
        description="End at each point once its estimate has been confirmed for the last quarter "
        "of the work, even if some of the budget is left.",
    )
    seed: Seed = DEFAULT_SEED

    @model_validator(mode="after")
    def _check_probabilities(self) -> Self:
        is_in_range = all(1e-15 <= point < 1 - 1e-6 for point in self.points)
        if not (self.channel in GAUSSIAN or is_in_range):
            raise OptionError(
                "points", "a floor needs a probability of at least 1e-15 and less than 1"
            )
        return self

    def jobs(self, subject: Subject, early_end: EarlyEnd | None = None) -> list["FloorJob"]:
        """Return a job for each point. An `early_end` takes the place of `until_confirmed`."""
        if subject.code.repeated and self.channel not in GAUSSIAN:
            problem = (
                "the floor of a code with repeated bits can be estimated only on awgn and rayleigh"
            )
            raise OptionError("channel", problem)
        setting, usual = self.setting(subject.code), math.inf if self.samples else SECONDS_PER_POINT
        seconds = self.seconds / len(self.points) if self.seconds else usual
        # The noisiest point first: the sets that it meets are the next one's start.
        points = sorted(self.stored_points(subject.code), key=partial(quality, self.channel))
        budget = (seconds, self.samples or math.inf)
        early_end = early_end or (EarlyEnd() if self.until_confirmed else None)
        runs = (Run(setting, point, self.seed, 0) for point in points)
        return [FloorJob(subject, run, *budget, early_end) for run in runs]

    @classmethod
    def replay(cls, subject: Subject, seconds: float) -> Iterator[str]:
        for run, result in subject.known(Floors).runs.items():
            if not replays(subject.code, run, result, seconds):
                yield f"the floor at {run.label} comes out differently when it is run again"

    def cautions(self, code: Code, row: Mapping[str, Any]) -> Iterator[str]:
        typed = dict(zip(self.stored_points(code), self.points, strict=True))
        for floor in filter(self.setting(code).is_that_of, row["error_floors"]):
            if floor["point"] in typed:
                point = f"{typed[floor['point']]:g}" + " dB" * (floor["channel"] in GAUSSIAN)
                yield from (f"at {point}, {caution}" for caution in cautions(floor))

    def result(self, outcome: Outcome) -> Any:
        return outcome.frame_with("floor_shares")


class FloorJob(Estimation):
    """One run at one point, which uses all its budget unless it is given an `early_end`."""

    def __init__(
        self, subject: Subject, run: Run, seconds: float, samples: float, early_end: EarlyEnd | None
    ) -> None:
        super().__init__(subject, seconds, samples)
        # The rule remembers the course of the estimate, so each job has a copy.
        self.run, self.early_end = run, early_end and replace(early_end)
        self.exclusive_key = (subject.code.id, "floor", run.setting)

    def _allowance(self) -> Allowance:
        """Return a build's account of the time, which counts only once it is all spent."""
        setting, point, seed, _ = self.run
        return Allowance(self.subject, self.seconds, "floor", setting.as_key(), point, seed)

    def _is_enough(self, result: RunResult) -> bool:
        is_early_end = bool(self.early_end and result.is_confirmed)
        return is_early_end or result.estimate.samples >= self.samples

    def start(self) -> None:
        runs = self.subject.known(Floors).runs
        last = max((run for run in runs if run[:3] == self.run[:3]), default=None)
        course = runs[last].course if last and self.subject.top_up else None
        if (last and course and self._is_enough(runs[last])) or self._allowance().seconds <= 0:
            self.finished = True
            return
        if last and course and course.method == METHOD:
            # A build's budget is a total, so it does the same run again and goes further.
            self.run, self.known = last, list(course.known)
        else:
            self.run = self.run._replace(number=last.number + 1 if last else 0)
            self.known = known_sets(self.subject, self.run.setting)
        self.estimator = estimator_of(self.subject.code, self.run, self.known)

    def has_met_budget(self) -> bool:
        is_early = self.early_end and self.early_end.is_due(self.estimator, self.spent)
        return is_early or super().has_met_budget()

    def keep(self) -> None:
        super().keep()
        log, tilts = self.estimator.log, self.estimator.tilts
        if not log.samples:
            return
        word = lightest_word(self.subject)
        bound = codeword_bound(self.subject.code, word, self.run.setting, self.run.point)
        evidence = replace(log.evidence(), codeword_bound=bound)
        weight, norm, heaviest = evidence.sums(log.samples)
        causes = log.causes(evidence, sampled := evidence.sampled_fer * log.samples)
        if weight > sampled:
            # What the runs have missed of the bound is the codeword's doing.
            credit(causes, (len(word), 0), Cause(weight - sampled, weight - sampled, word))
        kept = {name: one for name, one in causes.items() if one.weight > LEAST_SHARE * weight}
        seconds = self.spent * self.cores
        estimate = Estimate(log.samples, log.failures, weight, norm, heaviest, seconds, kept)
        harmful = tuple(tilts.learner.harmful_sets() if tilts else ())
        course = Course(METHOD, log.steps, tuple(log.checkpoints), tuple(self.known), harmful)
        result = RunResult(estimate, evidence.is_confirmed, evidence.as_json(), course)
        self.subject.add(Floors({self.run: result}))

    def end(self) -> None:
        super().end()
        if self.spent >= self.seconds:
            self._allowance().note(math.inf)

    def status(self) -> Status:
        label = f"floor at {self.run.point:g}"
        if self.has_results and self.seconds == math.inf:
            return label, self.estimator.log.samples, self.samples
        return label, self.spent, self.seconds
