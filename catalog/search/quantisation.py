"""Pick the step and the factor or offset of a fixed-point decoder, for a code and widths.

All candidates meet the same noise. Each round drops the worse half and doubles the frames.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, partial
from itertools import chain, islice, starmap
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from catalog.base.errors import InputError
from catalog.base.options import Count, OptionError, Seconds, Seed
from catalog.base.phrasing import counted, named
from catalog.base.progress import report, say, ticker
from catalog.base.seeds import DEFAULT_SEED
from catalog.core.code import Code
from catalog.link.axis import shifted
from catalog.link.batches import BatchDecoder
from catalog.link.channels import point_at, rounded_point, snr_of
from catalog.link.decoder_options import WIDTHS
from catalog.link.fixed_point import FACTOR_PARTS, limit_of, rounded_to_step
from catalog.link.flash import FlashCell, flash_cell, values_in, values_text
from catalog.link.setting import Setting
from catalog.measures.base import Subject
from catalog.measures.error_rate.counts import ErrorCounts
from catalog.measures.error_rate.frames import channel_for, key_of, sent_bits
from catalog.measures.error_rate.receiver import Receiver
from catalog.measures.error_rate.record import ErrorRates
from catalog.measures.error_rate.sampling import Budget
from catalog.measures.error_rate.setting import FixedPointOptions, Points
from catalog.measures.error_rate.targets import TargetSearch
from catalog.runs import budget
from catalog.runs.budget import Deadline
from catalog.runs.scheduler import run_jobs
from catalog.runs.waterfall_probe import WaterfallProbe
from catalog.runs.workers import Workers
from catalog.search.racing import successive_halving
from catalog.theory.finite_length_limits import rough_capacity_limit

# The greatest channel value is tried between these LLRs, at steps of 2^k and 1.5 * 2^k.
LEAST_RANGE, MOST_RANGE = 2, 48
FACTORS = tuple(parts / FACTOR_PARTS for parts in range(10, FACTOR_PARTS + 1))
OFFSETS = (0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 1)
# On flash, so many sizes of the strongest read are tried. The reads' proportions change slowly, so
# before the point is known they are taken at this distance from capacity.
READ_SIZES, USUAL_GAP_DB = 12, 1.0
FINALISTS, LOCATING_ERRORS = 6, 20
# Frames come in chunks of about so many bits, or under a time limit the second number. A task
# decodes a chunk under as many candidates as the last number of edges allows.
CHUNK_BITS, TIMED_CHUNK_BITS, TASK_EDGES = 2_000_000, 100_000, 100_000_000
# Where even the best candidate has this FER, the point is moved by so many dB, so many times.
HOPELESS_FER, MOVE_DB, MOST_MOVES = 0.9, 0.5, 12


class TuningOptions(FixedPointOptions):
    """Choose the step and the factor or offset of a fixed-point decoder.

    For the code and the widths that you give, the candidate settings are compared on the same
    noise. Any of --decoder, --step, --factor and --offset that you give is kept, and the others are
    searched in place of their usual defaults. On flash, the --read-values are searched too.
    Nothing is stored.

    Narrow widths raise the error floor long before they move the waterfall, so estimate the floor
    of the chosen setting too.
    """

    points: Points = Field(
        (),
        description="The one point to tune at, in place of --target-fer. It is in dB on the "
        "--axis, or on the BSC, the BEC and flash a probability.",
    )
    target_fer: float = Field(
        1e-2,
        ge=1e-9,
        lt=1,
        description="Tune at the point where a floating-point decoder has about this frame error "
        "rate.",
    )
    errors: Count = Field(
        300, description="The number of frame errors on which the best few settings are compared."
    )
    max_frames: Count = Field(
        10_000_000, description="The most frames to simulate in each round of the comparison."
    )
    seconds: Seconds | None = Field(
        None,
        description="The most time to spend, in seconds, even if that leaves fewer errors. There "
        "is no limit by default.",
    )
    seed: Seed = DEFAULT_SEED

    @model_validator(mode="after")
    def _check_points(self) -> Self:
        if len(self.points) > 1:
            raise OptionError("points", "give one point to tune at")
        return self


class Score(NamedTuple):
    """A candidate's totals over a round's frames. Lower is better."""

    frame_errors: int
    iterations: int


class Tuned(NamedTuple):
    """The scores on fresh frames of the pick, the other finalists, and the pick in float32.

    The `point` is on the axis that was asked for.
    """

    point: float
    frames: int
    scores: dict[Setting, Score]

    def rows(self) -> list[dict[str, Any]]:
        return [
            setting.as_row()
            | {"point": self.point, "frames": self.frames, "frame_errors": errors}
            | {"fer": errors / self.frames, "mean_iterations": iterations / self.frames}
            for setting, (errors, iterations) in self.scores.items()
        ]


def _in_floats(setting: Setting) -> Setting:
    unset: dict[str, Any] = dict.fromkeys([*WIDTHS, "step", "read_values"])
    return replace(setting, arithmetic="float32", **unset)


def _headroom(setting: Setting) -> float:
    """Return a number that grows with the messages' range beside the channel's values."""
    return -values_in(setting.read_values)[-1] if setting.read_values else setting.step or 0


def _with_steps(options: TuningOptions, given: Setting) -> list[Setting]:
    limit = limit_of(given.channel_bits or 2)
    ladder = (part * 2.0**power for power in range(-13, 6) for part in (1, 1.5))
    steps = [step for step in ladder if LEAST_RANGE <= step * limit <= MOST_RANGE]
    return [replace(given, step=step) for step in ([options.step] if options.step else steps)]


def _with_read_values(options: TuningOptions, given: Setting, cell: FlashCell) -> list[Setting]:
    """Return a setting for each size of the strongest read, with the others in proportion.

    The step only scales an offset there, so it is the one that gives that read its true LLR.
    """
    limit, texts = limit_of(given.channel_bits or 2), [given.read_values]
    if not given.read_values:
        sizes = np.unique(np.geomspace(len(cell.thresholds), limit, READ_SIZES).round())
        texts = [values_text(cell.steps(cell.llrs[-1] / size, limit)) for size in sizes]
    found = []
    for text in filter(None, texts):
        step = options.step or float(f"{max(cell.llrs[-1] / values_in(text)[-1], 1e-4):.2g}")
        found.append(replace(given, read_values=text, step=step))
    return found


def _candidates(options: TuningOptions, code: Code) -> Iterator[Setting]:
    given, is_open = options.setting(code), not (options.decoder or options.factor)
    if given.reads:
        capacity = rough_capacity_limit(given, code.rate)
        (point,) = options.points or [point_at("flash", snr_of("flash", capacity) + USUAL_GAP_DB)]
        scaled = _with_read_values(options, given, flash_cell(point, given.reads))
    else:
        scaled = _with_steps(options, given)
    for one in scaled:
        step = one.step or 1
        if given.decoder == "nms":
            for factor in [given.factor] if options.factor else FACTORS:
                yield replace(one, factor=factor, step=given.step if given.reads else step)
        if given.decoder == "oms" or is_open:
            for offset in (*OFFSETS, step) if options.offset is None else [options.offset]:
                yield replace(one, decoder="oms", factor=None, offset=rounded_to_step(offset, step))


def _scores(code: Code, stream: ErrorCounts, settings: list[Setting], frames: range) -> list[Score]:
    receiver, key, scores = Receiver(code, stream.setting, stream.point), key_of(code, stream), []
    sent = sent_bits(receiver, key, frames)

    # Candidates with the same read values follow each other, and off flash none has any.
    @lru_cache(1)
    def received(read_values: str | None) -> np.ndarray:
        own = Receiver(code, replace(stream.setting, read_values=read_values), stream.point)
        return channel_for(own, key, frames).llrs()

    columns = slice(None) if receiver.counted is None else receiver.counted > 0
    for setting in settings:
        batches, llrs = BatchDecoder(code, setting.algorithm), received(setting.read_values)
        if setting.read_values:
            llrs = llrs * np.float32(setting.step or 1)
        batches.decode(llrs, soft := batches.empty(llrs.shape), ticker())
        right = soft.posteriors * (1 if sent is None else np.where(sent, -1, 1))
        errors = np.count_nonzero((right[:, columns] <= 0).sum(axis=1) > setting.tolerated)
        scores.append(Score(int(errors), soft.iterations.sum()))
    return scores


class _Tuner:
    """Compares settings in rounds, each on new frames of one stream. The last one took `frames`.

    The `guide` is a decoder in float32, which finds the point to tune at and names the stream.
    """

    has_moved = False

    def __init__(self, code: Code, options: TuningOptions, workers: Workers) -> None:
        self.code, self.options, self.workers = code, options, workers
        self.guide, self.used, self.frames = _in_floats(options.setting(code)), 0, 0
        # Offset min-sum is near the best candidate on most codes, and normalised may not be. But
        # the large LLRs of a hard read hardly feel a usual offset.
        if not (options.decoder or options.factor or self.guide.reads == 1):
            self.guide = replace(self.guide, decoder="oms", factor=None, offset=0.5)

    def play(self, settings: list[Setting], point: float, limits: Budget) -> dict[Setting, Score]:
        """Decode until even the best candidate has the budget's errors, or the rest is spent."""
        code, first, end = self.code, self.used, self.used + int(limits.frames)
        bits = TIMED_CHUNK_BITS if self.options.seconds else CHUNK_BITS
        size, deadline = max(bits // code.n // 64, 1) * 64, Deadline(limits.seconds)
        width, totals = max(TASK_EDGES // (size * code.edges), 1), np.zeros((len(settings), 2), int)
        groups = [settings[at : at + width] for at in range(0, len(settings), width)]
        chunks = (range(at, min(at + size, end)) for at in range(first, end, size))
        run = partial(_scores, code, ErrorCounts(self.guide, point, self.options.seed))
        tasks = (partial(run, group, chunk) for chunk in chunks for group in groups)
        with self.workers.in_order(tasks, lambda: self.used > first and deadline()) as results:
            scores = chain.from_iterable(results)
            while len(of_chunk := list(islice(scores, len(settings)))) == len(settings):
                totals, self.used = totals + of_chunk, min(self.used + size, end)
                report(f"{len(settings)} candidates", fewest := totals[:, 0].min(), limits.errors)
                if fewest >= limits.errors:
                    break
        self.frames = self.used - first
        return dict(zip(settings, starmap(Score, totals.tolist()), strict=True))

    def _point_for(self, setting: Setting) -> float:
        """Return a point at which a setting has about the target FER."""
        options, fer, subject = self.options, self.options.target_fer, Subject(self.code, 1)
        if options.seconds:
            probe, zero = WaterfallProbe(self.workers, options.seed), replace(setting, words="zero")
            found = probe.locate(self.code, zero, fer, options.seconds / 60)
            return rounded_point(setting.channel, found.snr, 2)
        limits = Budget(options.max_frames, LOCATING_ERRORS)
        run_jobs([TargetSearch(subject, setting, options.seed, fer, limits)], self.workers)
        met = subject.known(ErrorRates).streams.values()
        return min(met, key=lambda c: abs(math.log((c.frame_errors + 0.5) / c.frames / fer))).point

    def workable_point(self, settings: list[Setting]) -> float:
        """Return the guide's point for the target FER, or a better one if the widths need that.

        A long code's waterfall is so steep that narrow decoders may fail where float32 does not.
        """
        point, channel = self._point_for(self.guide), self.guide.channel
        for _ in range(MOST_MOVES):
            scores = self.play(settings[:: len(settings) // (2 * FINALISTS) + 1], point, Budget(64))
            best, self.used = min(scores, key=scores.__getitem__), 0
            if scores[best].frame_errors < HOPELESS_FER * 64:
                return self._point_for(best) if self.has_moved else point
            point = rounded_point(channel, snr_of(channel, point) + MOVE_DB, 2)
            self.has_moved = True
        return point


def tune(code: Code, options: TuningOptions, workers: Workers) -> Tuned:
    """Find the best setting, and compare it with the other finalists on fresh frames."""
    tuner, deadline = _Tuner(code, options, workers), Deadline(options.seconds or math.inf)
    settings = list(dict.fromkeys(_candidates(options, code)))
    least = 64 * (2 * len(settings) + 4 * FINALISTS) * budget.frame_seconds(code.edges, options)
    if budget.is_too_short(options.seconds or math.inf, least := least / workers.count):
        problem = f"{options.seconds:g} is too short to compare {len(settings)} settings"
        raise OptionError("seconds", f"{problem} on this code; that takes {budget.roughly(least)}")
    (point,) = options.stored_points(code) or [tuner.workable_point(settings)]
    shown_point, frames = shifted(point, options.offset_at(code.rate)), options.max_frames

    def play(members: list[Setting], left: int) -> Iterator[tuple[Score, Setting]]:
        limits = Budget(frames, max(options.errors >> left, 1), deadline.left / (left + 2))
        scores = tuner.play(members, point, limits)
        if all(score.frame_errors == tuner.frames for score in scores.values()):
            problem = f"every frame fails at {shown_point:g}, under each of {len(members)} settings"
            raise InputError(f"{problem}; tune at a better point, or with more bits or iterations")
        return zip(scores.values(), members, strict=True)

    finalists = successive_halving(settings, FINALISTS, play)
    if not finalists[-1][0].frame_errors:
        problem = f"no finalist fails in {tuner.frames:,} frames at {shown_point:g}"
        limit = named("seconds" if options.seconds else "max_frames")
        raise InputError(f"{problem}; tune at a worse point, or raise {limit}")
    # A larger step saturates later, which the waterfall does not show and the floor does.
    fewest = finalists[0][0].frame_errors
    most = min(fewest + math.sqrt(fewest), tuner.frames - 1)
    level = (setting for score, setting in finalists if score.frame_errors <= most)
    pick = max(level, key=_headroom)
    shown = dict.fromkeys([pick, *(setting for _, setting in finalists), _in_floats(pick)])
    # Where the widths needed a better point, float32 might hardly ever fail.
    frames = min(frames, 4 * tuner.frames) if tuner.has_moved else frames
    scores = tuner.play(list(shown), point, Budget(frames, options.errors, deadline.left))
    if (errors := scores[pick].frame_errors) < min(LOCATING_ERRORS, options.errors):
        say(f"warning: {counted(errors, 'frame error')} cannot tell the finalists apart")
    return Tuned(shown_point, tuner.frames, scores)
