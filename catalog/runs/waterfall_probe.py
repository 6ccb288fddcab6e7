"""Quick readings of a code's waterfall. Nothing is stored."""

import math
import time
from collections.abc import Iterator
from functools import partial
from itertools import count

from catalog.base.seeds import stream_key
from catalog.core.code import Code
from catalog.link.channels import snr_of
from catalog.link.setting import Setting
from catalog.measures.error_rate.frames import work_of
from catalog.measures.error_rate.hard_frames import Sweep, sweep, waterfall_of
from catalog.measures.error_rate.waterfall import Waterfall
from catalog.runs.budget import Deadline
from catalog.runs.workers import Workers
from catalog.theory.finite_length_limits import rough_capacity_limit

# A task decodes this many edges' worth of frames, which takes about a tenth of a second.
TASK_EDGES, MOST_FRAMES = 20_000_000, 100_000_000
# Locating takes steps of at most so many dB, aims at so many failures, and gives up in the end.
LONGEST_STEP, LOCATING_FAILURES, MOST_STEPS = 0.5, 40, 60


class WaterfallProbe:
    """Reads waterfalls on all the workers, each reading on noise of its own."""

    def __init__(self, workers: Workers, seed: int) -> None:
        self.workers, self.frames_per_second = workers, 0.0
        self._keys = (stream_key(seed, number) >> 1 for number in count())

    def read(
        self, code: Code, setting: Setting, snr: float, seconds: float, failures: float = math.inf
    ) -> tuple[Waterfall, list[Sweep]]:
        """Decode at one SNR until the time is up or so many frames have failed."""
        began, deadline = time.monotonic(), Deadline(seconds)
        key, sweeps = next(self._keys), list[Sweep]()

        def tasks(first: int = 0) -> Iterator[partial[Sweep]]:
            while first < MOST_FRAMES:
                # Small tasks at first, since a poor channel needs few frames.
                size = max(first // 4 // self.workers.count, 512)
                size = min(size, max(TASK_EDGES // work_of(code), 64))
                yield partial(sweep, code, setting, snr, key, range(first, first + size))
                first += size

        with self.workers.in_order(tasks(), lambda: bool(sweeps) and deadline()) as results:
            for result in results:
                sweeps.append(result)
                if (failures := failures - result.failures) <= 0:
                    break
        frames = sum(len(one.efforts) for one in sweeps)
        self.frames_per_second = frames / (time.monotonic() - began)
        return waterfall_of(sweeps), sweeps

    def locate(
        self, code: Code, setting: Setting, fer: float, seconds: float, snr: float | None = None
    ) -> Waterfall:
        """Return a reading near a FER, or as low as readings of so many seconds can see."""
        if snr is None:
            snr = snr_of(setting.channel, rough_capacity_limit(setting, code.rate)) + 1
        worse, better = -math.inf, math.inf
        for _ in range(MOST_STEPS):
            found = self.read(code, setting, round(snr, 2), seconds, 4 * LOCATING_FAILURES)[0]
            wanted = min(max(fer, LOCATING_FAILURES / self.frames_per_second / seconds), 0.2)
            is_seen = found.failures >= LOCATING_FAILURES / 8
            if (is_seen and wanted / 2.5 < found.fer < 2.5 * wanted) or better - worse < 0.03:
                break
            step = 0.8 * (found.snr_for(wanted) - snr) if is_seen else -LONGEST_STEP
            worse, better = (snr, better) if step > 0 else (worse, snr)
            snr += min(max(step, -LONGEST_STEP), LONGEST_STEP)
            # A long code's whole waterfall may lie within one step.
            snr = snr if worse < snr < better else (worse + better) / 2
        return found
