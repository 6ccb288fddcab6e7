"""Read a code's waterfall on all the workers: its FER at a point, and its best factor."""

import math
import time
from collections.abc import Iterator
from functools import partial
from itertools import count

from catalog.base.seeds import stream_key
from catalog.core.code import Code
from catalog.measures.error_rate.frames import work_of
from catalog.runs.workers import Workers
from catalog.search.design.error_rate.hard_frames import HardFrames, Sweep, reading_of, sweep
from catalog.search.design.error_rate.problem import DesignProblem
from catalog.search.design.error_rate.waterfall import Reading
from catalog.theory.finite_length_limits import capacity_limit

TASK_EDGES, MOST_FRAMES = 30_000_000, 100_000_000
LONGEST_STEP, LOCATING_FAILURES, LOCATING_STEPS = 0.5, 60, 60
FACTOR_STEP, LEAST_FACTOR = 1 / 32, 0.5


class WaterfallProbe:
    """Every reading has noise of its own. `speed` is the last one's frames a second."""

    def __init__(self, problem: DesignProblem, workers: Workers, seed: int) -> None:
        self.problem, self.workers = problem, workers
        self.keys: Iterator[int] = (stream_key(seed, number) >> 1 for number in count())
        self.speed = 0.0

    def _sweeps(
        self, code: Code, factor: float | None, point: float, key: int, quick: bool
    ) -> Iterator[partial[Sweep]]:
        setting = self.problem.setting(code, factor, quick)
        first, most = 0, max(TASK_EDGES // work_of(code) // (1 if quick else 2), 64)
        while first < MOST_FRAMES:
            # Small tasks at first, since a poor channel needs few frames.
            size = min(max(first // 4 // self.workers.count, 512), most)
            yield partial(sweep, code, setting, point, key, range(first, first + size))
            first += size

    def read(
        self,
        code: Code,
        factor: float | None,
        point: float,
        seconds: float,
        failures: float = math.inf,
        quick: bool = True,
    ) -> tuple[Reading, HardFrames]:
        began, key, sweeps = time.monotonic(), next(self.keys), []
        with self.workers.in_order(self._sweeps(code, factor, point, key, quick)) as results:
            for result in results:
                sweeps.append(result)
                failures -= result.weights.shape[1]
                if failures <= 0 or time.monotonic() >= began + seconds:
                    break
        self.speed = sum(len(one.efforts) for one in sweeps) / (time.monotonic() - began)
        return reading_of(point, sweeps), HardFrames.kept(point, key, sweeps)

    def locate(self, code: Code, factor: float | None, fer: float, seconds: float) -> Reading:
        """Near where it has this FER, or as low as a reading of so many seconds can see."""
        point = round(capacity_limit("awgn", min(max(code.rate, 1e-3), 0.99)) + 1, 2)
        for _ in range(LOCATING_STEPS):
            reading = self.read(code, factor, point, seconds, 4 * LOCATING_FAILURES)[0]
            wanted = min(max(fer, LOCATING_FAILURES / self.speed / seconds), 0.1)
            step = 0.8 * (reading.needs(wanted) - point)
            if reading.failures < LOCATING_FAILURES / 8:
                step = -LONGEST_STEP / 2
            elif wanted / 2 < reading.fer < 2 * wanted:
                break
            point = round(point + min(max(step, -LONGEST_STEP), LONGEST_STEP), 2)
        return reading

    def best_factor(
        self, code: Code, factor: float, frames: HardFrames, step: float, quick: bool
    ) -> tuple[float, float]:
        """With its FER. Downhill in steps, on the frames that were hard with this factor."""
        fers: dict[float, float] = {}
        while new := [
            one
            for one in (factor, factor - step, factor + step)
            if LEAST_FACTOR <= one <= 1 and one not in fers
        ]:
            settings = (self.problem.setting(code, one, quick) for one in new)
            with self.workers.in_order(partial(frames.fer, code, one) for one in settings) as found:
                fers.update(zip(new, found, strict=True))
            factor = min(fers, key=fers.__getitem__)
        return factor, fers[factor]
