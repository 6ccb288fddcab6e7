"""Measure codes until the point that each needs for a target FER is known.

`evaluate`, `choose` and `design` all measure through `Evaluation`. It only runs the measurements:
the answer is always read back from the catalog, as `list` and the dashboard read it.
"""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from catalog.base.options import OptionError
from catalog.base.phrasing import named
from catalog.base.progress import report, say
from catalog.base.seeds import DEFAULT_SEED, stream_key
from catalog.core.code import Code
from catalog.link.channels import rounded_point
from catalog.link.decoder_options import BEST
from catalog.link.flash import uber_columns
from catalog.link.request import (
    Row,
    as_key,
    asks_for_best,
    link_of,
    options_of,
    with_correction,
)
from catalog.measures.base import Subject
from catalog.measures.error_rate.curve import Curve, best_of
from catalog.measures.error_rate.descent import Descent
from catalog.measures.error_rate.measure import DEFAULT_ERRORS
from catalog.measures.error_rate.sampling import Budget
from catalog.measures.floor.early_end import EarlyEnd
from catalog.measures.floor.measure import SECONDS_PER_POINT, FloorJob, FloorMeasure
from catalog.measures.jobs import Job
from catalog.runs import budget
from catalog.runs.budget import Deadline
from catalog.runs.correction_search import best_correction
from catalog.runs.entries import entry_for
from catalog.runs.evaluation_options import SECONDS_PER_CODE, EvaluationOptions
from catalog.runs.evaluation_rounds import (
    ERRORS_TO_BRACKET,
    LEAST_FLOOR_SECONDS,
    ROUND_SHARES,
    Turn,
    is_good_estimate,
)
from catalog.runs.naming import Named, code_for
from catalog.runs.scheduler import run_jobs
from catalog.runs.waterfall_probe import WaterfallProbe
from catalog.runs.worker_options import workers_for
from catalog.runs.workers import Workers
from catalog.store import ranking_queries, reads
from catalog.store.connection import reading
from catalog.store.location import check_writable
from catalog.store.optional import reading_or_empty
from catalog.store.write_buffer import WriteBuffer

# Tuning gets the first share of the time, and up to the second while the correction still moves.
TUNING_SHARE, MOST_TUNING_SHARE = 0.25, 0.75
# The frames that find a waterfall, which is the least worth measuring; and those that tune it.
LOCATING_FRAMES, TUNING_FRAMES = 1000, 2000


class Evaluation:
    """Measures several codes on one link and decoder. Only their corrections may differ.

    A correction is the factor of normalised min-sum, or the offset of offset min-sum. `codes`,
    `names` and `settings` are by a code's id; `shared` is the setting that they have in common.
    The points of `curves` and of `estimate_floors` are on the `axis`.
    """

    def __init__(
        self,
        codes: Mapping[str, Code],
        setting: Row,
        target_fer: float,
        buffer: WriteBuffer,
        workers: Workers,
        seed: int = DEFAULT_SEED,
        axis: str | None = None,
    ) -> None:
        self.by_name, self.codes = codes, {code.id: code for code in codes.values()}
        self.names = {code.id: name for name, code in reversed(list(codes.items()))}
        self.shared, self.target_fer = setting, target_fer
        self.link = link_of(setting).model_copy(update={"axis": axis or "ebn0"})
        self.buffer, self.workers, self.seed = buffer, workers, seed
        # Each gets the code's own correction once that is tuned.
        self.settings = {key: self.link.setting(code) for key, code in self.codes.items()}
        self._first_points: dict[str, float] = {}
        self._subjects: dict[str, Subject] = {}

    def _unstored(self) -> list[str]:
        with reading_or_empty(self.buffer.path) as connection:
            stored = reads.stored_ids(connection, list(self.codes))
        return [key for key in self.codes if key not in stored]

    def is_worthwhile(self, seconds: float) -> bool:
        """Whether so much time can teach anything. If not, say how much it would take."""
        codes, cores = self.codes.values(), self.workers.count
        frame = sum(budget.frame_seconds(one.edges, self.link, one.q) for one in codes) / cores
        storing = sum(budget.STORING * self.codes[key].edges for key in self._unstored()) / cores
        least = storing + frame * (LOCATING_FRAMES + TUNING_FRAMES * asks_for_best(self.shared))
        if not budget.is_too_short(seconds, least):
            return True
        counting = least + ERRORS_TO_BRACKET / self.target_fer * frame
        say(
            f"{named('seconds')} {seconds:g} is too short to learn anything, so nothing was "
            f"measured: finding the waterfall takes {budget.roughly(least)} here, and counting a "
            f"FER of {self.target_fer:g} takes {budget.roughly(counting)}"
        )
        return False

    def set_correction(self, key: str, correction: float | None) -> None:
        """Give a code this factor or offset, from which any tuning then begins."""
        self.settings[key] = self.settings[key].with_correction(correction)

    def prepare(self, deadline: Deadline) -> None:
        """Store the codes that are new, and tune each, if asked to, in a share of the time."""
        check_writable(self.buffer.path)
        tasks = (partial(entry_for, self.codes[key], self.names[key]) for key in self._unstored())
        with self.workers.in_order(tasks) as entries:
            for entry in entries:
                self.buffer.add_entry(entry)
        self._subjects = dict(zip(self.codes, self.buffer.subjects(list(self.codes)), strict=True))
        if asks_for_best(self.shared):
            self._tune(deadline)

    def measure(
        self, deadline: Deadline, errors: int | None = None, until_confirmed: bool = False
    ) -> None:
        """Count down to the target where the time allows that, and otherwise estimate floors."""
        pending = list(self.codes)
        for number in range(len(ROUND_SHARES)):
            if not pending or (number and deadline()):
                break
            curves, jobs = self._own_curves(), {}
            # A good estimate leaves its time to any code that has none.
            unsure = [key for key in pending if not is_good_estimate(curves[key])]
            if until_confirmed and not unsure:
                break
            measured = unsure or pending
            each = deadline.left / len(measured)
            for key in measured:
                turn = Turn(curves[key], number, each, self._frame_seconds(key), until_confirmed)
                jobs[self._job_for(key, turn, errors)] = key
            self._run_jobs(jobs, deadline, number)
            complete = {key for job, key in jobs.items() if getattr(job, "is_complete", False)}
            pending = [key for key in pending if key not in complete]

    def estimate_floors(self, point: float, deadline: Deadline, is_final: bool = False) -> None:
        """Estimate at one point the floors that are missing there, or else all of them again.

        If it `is_final`, they get all the time that is left, and at least that of a first result.
        """
        most = math.inf if is_final else SECONDS_PER_POINT
        curves = self.curves()
        keys = [key for key in curves if not curves[key].floor_at(point)] or list(curves)
        seconds = min(max(deadline.left / len(keys), LEAST_FLOOR_SECONDS), most)
        jobs = dict[Job, str]()
        for key in keys:
            self.settings[key] = link_of(curves[key].setting).setting(self.codes[key])
            stored = self.link.stored_point(point, self.codes[key].rate)
            if job := self._floor_job(key, stored, seconds):
                jobs[job] = key
        self._run_jobs(
            jobs, Deadline(math.inf if is_final else seconds * len(keys)), len(ROUND_SHARES)
        )

    def explain_unknown(self) -> None:
        """Say why each code that has no confirmed answer has none."""
        for key, curve in self.curves().items():
            reason = "the estimates near it are not confirmed"
            if not curve.floors or curve.next_floor_point() is None:
                reason = "too few errors are counted"
            if not curve.confirmed:
                unknown = f"{self.names[key]} has no confirmed answer for FER {self.target_fer:g}"
                say(f"{unknown}: {reason}; another run with more {named('seconds')} may give one")

    def curves(self) -> dict[str, Curve]:
        """Return the curve that stands for each code, by id."""
        with reading_or_empty(self.buffer.path) as connection:
            question = self.shared, self.target_fer, list(self.codes)
            return ranking_queries.best_curves(connection, *question, axis=self.link.axis)

    def _own_curves(self) -> dict[str, Curve]:
        """Return the curves being measured, which need not yet be the best of their codes."""
        with reading(self.buffer.path) as connection:
            found = ranking_queries.curves(connection, self.shared, self.target_fer, [*self.codes])
        curves = {}
        for key, setting in self.settings.items():
            own = with_correction(self.shared, setting.correction)
            matching = [curve for curve in found.get(key, []) if curve.setting == own]
            curves[key] = best_of(matching or [Curve(own, self.target_fer)])
        return curves

    def _tune(self, deadline: Deadline) -> None:
        """Find each code's best correction. It is remembered, so that later runs add to one curve,
        and is sought again only with three times the time."""
        topic = f"best corrections {stream_key(as_key(self.shared), self.target_fer):016x}"
        with reading(self.buffer.path) as connection:
            earlier = reads.memos(connection, [topic])[topic]
        # A memo holds the correction, and the core-seconds that went into finding it.
        effort = TUNING_SHARE * deadline.left * self.workers.count / len(self.codes)
        for key in earlier.keys() & self.codes.keys():
            self.set_correction(key, earlier[key][0])
        untuned = [key for key in self.codes if key not in earlier or effort > 3 * earlier[key][1]]
        seconds = TUNING_SHARE * deadline.left / max(len(untuned), 1)
        deadline = deadline.share(MOST_TUNING_SHARE)
        for done, key in enumerate(untuned):
            report(f"# tuning the decoder: {self.names[key]}", 0, len(ROUND_SHARES))
            probe = WaterfallProbe(self.workers, stream_key(key, "tuning", self.seed))
            own = deadline.share(1 / (len(untuned) - done))
            question = self.codes[key], self.settings[key], self.target_fer
            self.settings[key], waterfall = best_correction(probe, *question, seconds, own)
            self._first_points[key] = rounded_point(self.link.channel, waterfall.snr_for(0.1), 2)
            self.buffer.add_memo(topic, key, [self.settings[key].correction, effort])

    def _frame_seconds(self, key: str) -> float:
        return Descent.frame_seconds(self._subjects[key], self.settings[key]) / self.workers.count

    def _job_for(self, key: str, turn: Turn, errors: int | None) -> Job:
        if (estimate := turn.estimate()) and (job := self._floor_job(key, *estimate)):
            return job
        return self._counting_job(key, errors, turn.counting_seconds())

    def _counting_job(self, key: str, errors: int | None, seconds: float) -> Job:
        limits = Budget(math.inf, errors or DEFAULT_ERRORS, max(seconds, 0.05))
        job = Descent(self._subjects[key], self.settings[key], self.seed, self.target_fer, limits)
        job.first_point = self._first_points.get(key)
        return job

    def _floor_job(
        self, key: str, point: float, seconds: float, early_end: EarlyEnd | None = None
    ) -> FloorJob | None:
        """Return the job that estimates a floor, unless the link or the code has no such thing."""
        link = link_of(with_correction(self.shared, self.settings[key].correction))
        values = {"points": point, "seconds": max(seconds, LEAST_FLOOR_SECONDS), "seed": self.seed}
        with suppress(OptionError):
            options = FloorMeasure.parse(link.link_values() | values | {"words": "zero"})
            return options.jobs(self._subjects[key], early_end)[0]
        return None

    def _run_jobs(self, jobs: dict[Job, str], deadline: Deadline, stage: int) -> None:
        def shown(job: Job) -> None:
            doing = "counting errors" if isinstance(job, Descent) else "estimating the floor"
            report(f"# {doing}: {self.names[jobs[job]]}", stage, len(ROUND_SHARES) + 1)

        run_jobs(jobs, self.workers, shown=shown, until=deadline.with_grace())
        self.buffer.commit()


def evaluate(
    codes: Mapping[str, Code], options: EvaluationOptions, buffer: WriteBuffer, workers: Workers
) -> list[Row]:
    """Measure codes, given by name, and return the answer for each."""
    seconds = options.seconds or SECONDS_PER_CODE * len(codes)
    deadline, is_timed = Deadline(seconds), bool(options.seconds or not options.errors)
    options = options.for_field(max(code.q for code in codes.values()))
    with reading_or_empty(buffer.path) as connection:
        measured = ranking_queries.settings(connection, [code.id for code in codes.values()])
    fitting = options.fitting(measured, any_link=False)
    setting = options.setting_among([one for one in fitting if not options.has_extras(one)])
    default = options.setting_among([])
    if with_correction(setting, BEST) != with_correction(default, BEST):
        taken = (
            one for one in options_of(setting).items() if one not in options_of(default).items()
        )
        listed = ", ".join(named(*one) for one in taken) or "their setting"
        say(f"to match the stored results, this uses {listed}; give other values to change that")
    fer = options.target_fer
    evaluation = Evaluation(codes, setting, fer, buffer, workers, options.seed, options.axis)
    if not is_timed or evaluation.is_worthwhile(seconds):
        evaluation.prepare(deadline)
        evaluation.measure(
            deadline if is_timed else Deadline(), options.errors, options.until_confirmed
        )
        evaluation.explain_unknown()
    curves = evaluation.curves()
    return [
        {"name": name, "id": code.id}
        | curves[code.id].as_row()
        | uber_columns(setting["channel"], fer, code.k * code.field.bits)
        for name, code in codes.items()
    ]


def evaluate_stored(
    path: Path, found: Sequence[Named], options: EvaluationOptions, **where: Any
) -> list[Row]:
    """Evaluate codes of a catalog file. `where` has the options `jobs` and `scheduler`."""
    codes = {one.match.name: code_for(path, one) for one in found}
    with workers_for(**where) as workers, WriteBuffer(path) as buffer:
        return evaluate(codes, options, buffer, workers)
