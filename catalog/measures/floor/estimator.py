"""The schedule of one estimate: which step of work comes next.

Steps are planned and accepted in a fixed order, and each is planned from the results of those that
are `lag` or more steps before it. So the result after any number of steps is the same on any number
of cores, and a time limit only decides how many steps there are.
"""

from collections import Counter
from functools import partial

from catalog.base.seeds import stream_key
from catalog.measures.distance.codewords import Word
from catalog.measures.floor.evidence import PATHS, SPLITTING_PATHS
from catalog.measures.floor.importance import ByTilts
from catalog.measures.floor.log import Log
from catalog.measures.floor.noisy_link import NoisyLink
from catalog.measures.floor.splitting import ByNoise, ByTime, PathRun
from catalog.measures.floor.tilt_steps import TiltSteps
from catalog.measures.jobs import Task

# Work is counted in edge updates of min-sum, of which a core does about so many in a second.
SECOND = 2.5e9
# A step has this share of the work done so far, within limits: short steps learn sooner, and long
# ones waste less between the kernels.
STEP_SHARE, LEAST_STEP, MOST_STEP = 0.01, 0.02 * SECOND, 0.3 * SECOND
# So many steps may be under way at once, and one more for each so much work done. With more, more
# splitting runs would be unfinished when the time ends.
LEAST_LAG, WORK_PER_LAG = 4, 20 * SECOND
# On a long link, that work is at least the work of so many of the smallest runs.
RUNS_PER_LAG = 20
# The runs of splitting begin with so many frames, and double up to the second number.
# From then on each has this share of the frames of its path's ended runs, up to the last number.
FIRST_RUN, FULL_RUN, RUN_SHARE, LARGEST_RUN = 2000, 16_000, 0.2, 2_000_000
# It also has at most this share of all the work so far, or a slow decoder would end too few.
MOST_RUN_WORK = 0.07
# A run from the tilts has this share of all the work so far, up to a limit.
TILT_RUN_SHARE, LARGEST_TILT_RUN = 0.025, 4 * SECOND
# A run gives up at this share of the FER that is known.
NEGLIGIBLE = 1e-4
# The shares of the work, by what answers for most of the FER.
KINDS = ("search", "beam", "screen", "neighbours", "tilts", "time", "noise")
SHARES = {
    "tilts": (0.06, 0.2, 0.09, 0.1, 0.38, 0.14, 0.03),
    "time": (0.04, 0.17, 0.06, 0.04, 0.28, 0.37, 0.04),
    "noise": (0.01, 0.02, 0.02, 0.01, 0.03, 0.14, 0.77),
    "time alone": (0.01, 0.02, 0.02, 0.01, 0.07, 0.85, 0.02),
}
# On the BEC an impulse cannot spread past its set, so the searches have to find them all.
ERASURE_SHARES = (0.15, 0.35, 0.1, 0.02, 0.26, 0.02, 0.1)
# A path has this share until its first run has shown whether it matters.
OPENING_SHARE = 0.2


class Estimator:
    """The state of one estimate, from the random stream `key` and the `sets` that are known.

    `log` has its results so far.
    """

    least_step = LEAST_STEP

    def __init__(self, link: NoisyLink, key: int, sets: list[Word]) -> None:
        self.link, self.key, self.log = link, key, Log()
        self.tilts = TiltSteps(link, self.log, sets) if link.is_bitwise else None
        # Each kind's work over its share. The kind with the least has the next turn.
        self._turns = dict.fromkeys(KINDS, 0.0)
        self._paused: dict[str, list[PathRun]] = {path: [] for path in PATHS}
        self._planned, self._path_frames = 0, Counter[str]()
        self._path_work = dict.fromkeys(PATHS, 0.0)
        # A long link can afford only short runs. Those by noise mostly read far too low, and may
        # agree closely while they do, so they are made only once a run by time has stalled.
        self._anneals_noise = not link.is_long
        self._unseen = set(SPLITTING_PATHS if self._anneals_noise else ())
        self._lead = self._next_lead()
        self._begun: set[str] = set()
        self._starting_level: float | None = None

    @property
    def lag(self) -> int:
        """The number of steps that may be planned and not yet accepted."""
        link, each = self.link, WORK_PER_LAG
        if link.is_long:
            run = link.work(FIRST_RUN, FIRST_RUN * (link.setting.iterations or 0))
            each = max(each, RUNS_PER_LAG * run)
        return LEAST_LAG + int(self.log.work / each)

    def _next_lead(self) -> str:
        """Return the row of SHARES that suits the evidence."""
        evidence = self.log.evidence()
        if self._anneals_noise:
            return evidence.lead
        # Even an estimate that the tilts supply waits for the runs by time, to be confirmed.
        return "time alone" if evidence.is_beyond_tilts else "time"

    def shares(self) -> dict[str, float]:
        """Return the share of the work that each kind of step is to have from now on."""
        own = ERASURE_SHARES if self.link.setting.channel == "bec" else SHARES[self._lead]
        shares = dict(zip(KINDS, own, strict=True))
        return shares | dict.fromkeys(self._unseen, OPENING_SHARE)

    def _step_work(self) -> float:
        done = self.log.work
        # A short code would use up a small budget of samples in one step, so it begins with less.
        least = min(self.link.work(FIRST_RUN, 5 * FIRST_RUN) + done / 10, self.least_step)
        return min(max(STEP_SHARE * done, least), MOST_STEP)

    def plan(self) -> Task | None:
        """Return the next step, of the kind that is furthest behind its share of the work."""
        key, shares = stream_key(self.key, self._planned), self.shares()
        work = self._step_work()
        for kind in sorted(shares, key=self._turns.__getitem__):
            if step := self._step(kind, key, work):
                # A kind that had nothing to do does not save up its turns.
                now = self._turns[kind]
                self._turns = {one: max(turn, now) for one, turn in self._turns.items()}
                # The first two searches are not charged, since the tilts start from their sets.
                is_free = kind == "search" and self._planned < 2
                self._turns[kind] += 0 if is_free else work / shares[kind]
                self._planned += 1
                return Task(step.run, partial(self._accept, step, kind, work))
        return None

    def _accept(self, step: Task, kind: str, planned: float, result: object) -> None:
        before = self.log.work
        step.accept(result)
        self._turns[kind] += (self.log.work - before - planned) / self.shares()[kind]
        self.log.end_step()

    def _step(self, kind: str, key: int, work: float) -> Task | None:
        if kind not in PATHS:
            return getattr(self.tilts, kind)(key, work) if self.tilts else None
        run = self._paused[kind].pop(0) if self._paused[kind] else self._new_run(kind, key, work)
        if run is None:
            return None
        step = partial(run.advanced, self.link, work, self.tilts.mixture if self.tilts else None)
        return Task(step, partial(self._accept_run, kind, run.frames, run.work))

    def _new_run(self, path: str, key: int, work: float) -> PathRun | None:
        if path == "tilts":
            work = min(max(work, TILT_RUN_SHARE * self.log.work), LARGEST_TILT_RUN)
            return self.tilts.new_run(key, work) if self.tilts else None
        if path == "noise" and not self._anneals_noise:
            return None
        # A first result comes sooner if only one run is under way.
        if path in self._unseen and path in self._begun:
            return None
        self._begun.add(path)
        frames = self._run_frames(path)
        negligible = NEGLIGIBLE * self.log.rough_fer
        if path == "time":
            return ByTime(self.link, key, frames, negligible) if self.link.iterates else None
        return ByNoise(self.link, key, frames, negligible, self._starting_level)

    def _run_frames(self, path: str) -> int:
        """Return the size of the next run on a path of splitting."""
        done = self._path_frames[path]
        affordable = MOST_RUN_WORK * self.log.work * done / (self._path_work[path] or 1)
        frames = min(max(min(done, FULL_RUN), RUN_SHARE * done), affordable, LARGEST_RUN)
        return int(max(frames, FIRST_RUN))

    def _accept_run(self, path: str, frames: int, work: float, run: PathRun) -> None:
        self.log.spend(run.frames - frames, run.work - work)
        if isinstance(run, ByNoise):
            self._starting_level = self._starting_level or run.start
        if not run.result:
            self._paused[path].append(run)
            return
        self._path_frames[path] += run.frames
        self._path_work[path] += run.work
        self.log.add_run(path, run.frames, run.result)
        self._unseen.discard(path)
        self._anneals_noise |= run.has_stalled
        self._lead = self._next_lead()
        if self.tilts:
            if isinstance(run, ByTilts):
                self.tilts.learn(run, run.result)
            self.tilts.add_sets_of(run.result)


class TiltEstimator(Estimator):
    """An estimator without splitting, for a quick look at the sets. It confirms nothing."""

    def _next_lead(self) -> str:
        return "tilts"

    def shares(self) -> dict[str, float]:
        return {
            kind: share for kind, share in super().shares().items() if kind not in SPLITTING_PATHS
        }
