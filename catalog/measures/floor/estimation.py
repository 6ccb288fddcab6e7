"""The job of a floor: find sets, and then at each point learn a mixture and sample from it.

A sample is weighed by the mixture that it was drawn from, which depends only on earlier samples.
So the learning can go on while the estimate is taken, and leaves it unbiased.
"""

import math
from collections.abc import Callable
from functools import partial

from catalog.base.seeds import stream_key
from catalog.core.code import Code
from catalog.link.setting import Setting
from catalog.measures.base import Subject
from catalog.measures.distance.codewords import Word
from catalog.measures.distance.record import Distance
from catalog.measures.distance.sent import note_words
from catalog.measures.error_rate.frames import work_of
from catalog.measures.error_rate.receiver import channel_model
from catalog.measures.error_rate.sampling import EDGE_SECONDS
from catalog.measures.floor import seeds
from catalog.measures.floor.estimate import Estimate, Running
from catalog.measures.floor.learning import Learner
from catalog.measures.floor.mixture import Mixture
from catalog.measures.floor.noise import noise_of
from catalog.measures.floor.prospecting import Prospector
from catalog.measures.floor.sampling import Order, Sample, draw, group_for
from catalog.measures.floor.tilt import Tilt
from catalog.measures.jobs import Job, Status, Task
from catalog.measures.traps.sets import described
from catalog.measures.traps.stored_sets import TrapSets

# Shares of the time: of the whole for the search of seeds, and of a point's for learning alone.
SEEDING, LEARNING = 0.12, 0.35
# On the BEC, finding the sets is the hard part.
ERASURE_SEEDING = 0.4
# Past these many seconds of all the cores, each gets only a third of its share.
AMPLE_SECONDS = 20
# While the rest of a point's time promises so many effective samples, the search for sets goes on,
# up to this share of it. What it finds gets this share more, before samples count.
AMPLE_SAMPLES, PROSPECTING, TRIALS = 2000, 0.6, 0.1
# Of a task's decoding.
TASKS_PER_CORE, MIN_TASK_SECONDS, MAX_TASK_SECONDS = 80, 0.015, 0.2
LEAST_FRAMES, MAX_TASK_BITS = 1000, 20_000_000
# Failures weighed in a task: so many that it takes this share of the time, within limits.
WEIGHING, LEAST_WEIGHED, MOST_WEIGHED = 0.25, 48, 1000
STORE_EVERY = 2.0


class Estimation(Job):
    """The sets that it meets go to the subject. Subclasses keep the estimates."""

    # Shares of the frames for new candidates: while it only learns, and later.
    exploring = 0.5, 0.08
    traced_share, most_traced, prospects = 0.2, 20, True

    def __init__(
        self, subject: Subject, setting: Setting, points: list[float], seed: int, seconds: float
    ) -> None:
        self.subject, self.code, self.setting = subject, subject.code, setting
        self.points, self.seed, self.seconds = points, seed, seconds
        self.learner: Learner | None = None
        self.searches: list[Callable[[float], seeds.Seeds]] = []
        self.place, self.tasks = -1, 0
        self.frame_seconds = EDGE_SECONDS * work_of(self.code) * (setting.iterations or 10)
        self.weighed = 256.0
        # Sets that frames were stuck on, until they are stored.
        self.met: set[Word] = set()
        self.stored_at = 0.0

    def run_number(self, point: float) -> int:
        """Which of the point's runs with this seed it is, so that no two share their noise."""
        return 0

    def keep(self, estimate: Estimate) -> None:
        """Called whenever the estimate at `point` has grown."""

    def end_point(self) -> None:
        """Called when `point` has had its time."""

    def prepare(self, order: int) -> None:
        distance = self.subject.known(Distance)
        known = [*self.subject.known(TrapSets).sets, *distance.words]
        known += [distance.stopping_set] if distance.stopping_set and self.code.q == 2 else []
        key = stream_key(self.code.id, "floor", self.seed, self.run_number(self.points[0]))
        self.searches = seeds.searches(self.code, self.setting, known, key)[::-1]
        rounds = math.ceil(len(self.searches) / self.cores)
        share = ERASURE_SEEDING if self.setting.channel == "bec" else SEEDING
        self.search_seconds = share * _tapered(self.seconds) / max(rounds, 1)
        # Weighing a failure may take about as long as decoding a few.
        room = max(self.frame_seconds * 4e10, 1.5e6) / order
        self.learner = Learner(self.code, order, max(int(room), 500))
        self.prospector = Prospector(self.code, self.setting, key, self.cores, self.learner.offer)

    def begin_point(self, learner: Learner) -> None:
        self.place += 1
        self.point, self.began = self.points[self.place], self.spent
        self.allotted = max(self.seconds - self.spent, 0) / (len(self.points) - self.place)
        self.run, self.running_estimate = self.run_number(self.point), Running()
        self.tasks, self.counting, self.may_prospect = 0, False, False
        self.counts_from = self.began + LEARNING * _tapered(self.allotted)
        self.prospector.forget()
        level = channel_model(self.code, self.setting.channel, self.point)[0]
        learner.move_to(noise_of(self.setting.channel, level))

    def next_task(self, spare: bool) -> Task | None:
        if self.running >= self.cores + 1:
            return None
        if not (learner := self.learner):
            find = partial(_order_of, self.code, self.setting.schedule)
            return None if self.running else Task(find, self.prepare)
        if self.searches:
            return Task(partial(self.searches.pop(), self.search_seconds), learner.offer)
        if self.place < 0:
            if self.running >= self.cores:
                return None
            self.begin_point(learner)
        elif self.spent >= self.began + self.allotted and self.counting:
            if self.running:
                return None
            self.store_sets()
            self.end_point()
            if self.place + 1 == len(self.points):
                return None
            self.begin_point(learner)
        return self.prospecting() or self.sampling(learner)

    def task_seconds(self) -> float:
        return min(max(self.allotted / TASKS_PER_CORE, MIN_TASK_SECONDS), MAX_TASK_SECONDS)

    def prospecting(self) -> Task | None:
        """It takes turns with the sampling, which tries its sets."""
        left = self.began + self.allotted - self.spent
        is_due = (
            self.may_prospect and not self.counting and left > (1 - PROSPECTING) * self.allotted
        )
        if not is_due or self.prospector.effective_samples(left * self.cores) < AMPLE_SAMPLES:
            return None
        if task := self.prospector.task(3 * self.task_seconds()):
            self.may_prospect = False
            self.counts_from = max(self.counts_from, self.spent + TRIALS * self.allotted)
        return task

    def sampling(self, learner: Learner) -> Task:
        self.counting = self.tasks > 0 and self.spent >= self.counts_from
        self.tasks, self.may_prospect, seconds = self.tasks + 1, self.prospects, self.task_seconds()
        # The lanes idle while a task's last frames fail, so a slow decoder needs longer tasks.
        seconds = max(seconds, min(LEAST_FRAMES * self.frame_seconds, self.allotted / 30))
        most = MAX_TASK_BITS / len(self.code.sent_bits)
        frames = int(max(min(seconds / self.frame_seconds, most), 32))
        mixture, tilts = learner.mixture(frames, self.exploring[self.counting])
        stream = (self.setting.as_key(), self.point, self.seed, self.run, self.tasks)
        key = stream_key(self.code.id, "floor", *stream)
        traced = max(int(self.weighed * self.traced_share), 1)
        order = Order(key, frames, int(self.weighed), min(traced, self.most_traced), 4 * seconds)
        run = partial(draw, self.code, self.setting, self.point, mixture, order)
        return Task(run, partial(self.accept, learner, mixture, tilts, self.counting))

    def accept(
        self, learner: Learner, mixture: Mixture, tilts: list[Tilt], counts: bool, sample: Sample
    ) -> None:
        self.frame_seconds = math.sqrt(self.frame_seconds * sample.decoding_seconds / sample.frames)
        if sample.failures > self.weighed:
            change = WEIGHING * sample.seconds / sample.weighing_seconds
            self.weighed *= min(max(change, 0.7), 1.3)
            self.weighed = min(max(self.weighed, LEAST_WEIGHED), MOST_WEIGHED)
        learner.learn(sample, mixture, tilts)
        self.prospector.see(sample)
        self.met.update(one.pattern.bits for one in sample.findings if one.pattern.small)
        if self.spent > self.stored_at + STORE_EVERY:
            self.store_sets()
        if counts:
            self.running_estimate.add(sample)
            self.keep(self.running_estimate.total)

    def store_sets(self) -> None:
        if sets := described(self.code, self.met, "decoder"):
            self.subject.add(TrapSets.of(sets))
            note_words(self.subject, [bits for bits in sets if not sets[bits].b])
        self.met, self.stored_at = set(), self.spent

    def status(self) -> Status:
        if self.place < 0:
            return "floor: finding sets", self.spent, self.seconds
        estimate = self.running_estimate.total
        figure = f"about {estimate.fer:.1e}" if estimate.weight else "learning"
        return f"floor at {self.point:g}: {figure}", self.spent, self.seconds


def _tapered(seconds: float) -> float:
    return min(seconds, AMPLE_SECONDS + (seconds - AMPLE_SECONDS) / 3)


def _order_of(code: Code, schedule: str | None) -> int:
    return group_for(code, schedule).order
