"""The search for a code's best min-sum factor or offset at a target FER. Nothing is stored.

The best factor rises as the channel gets better, and one that is too low gives a floor. So where
the target is too low to count, corrections are compared at two SNRs, and each is judged by where
its own slope leads.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

from catalog.core.code import Code
from catalog.link.setting import Setting
from catalog.measures.error_rate.hard_frames import HardFrames
from catalog.measures.error_rate.waterfall import Waterfall
from catalog.runs.budget import Deadline
from catalog.runs.waterfall_probe import WaterfallProbe

# Corrections are compared on the same frames, so few failures tell neighbours apart. A reading
# ends at the second number if it is one of two.
MOST_FAILURES, MOST_FAILURES_IF_PAIRED = 1000, 200
# The first reading gets this share of the time, and each step in finding its SNR the second.
FIRST_SHARE, LOCATING_SHARE = 1 / 4, 1 / 72
# The second reading gets this share of what is left. The rest is for decoding its hard frames.
SECOND_SHARE = 0.8
# The second reading is taken only if its FER would be so many times lower than the first's. It
# aims no lower than the second number times the target.
LEAST_FALL, NEAR_TARGET = 5, 2.5
# It is placed where it would get so many failures at the first reading's pace. It really gets about
# four times as many, and is ignored if it has under the second number.
AIMED_FAILURES, LEAST_FAILURES = 15, 10
# A slope is noisy, so it is followed for at most so many times the fall between its two readings.
LONGEST_EXTRAPOLATION = 2


class HardFrameReading:
    """The hard frames of one reading of the waterfall, with the FER of each correction on them."""

    def __init__(
        self,
        probe: WaterfallProbe,
        code: Code,
        setting: Setting,
        snr: float,
        seconds: float,
        failures: int,
    ) -> None:
        self.waterfall, sweeps = probe.read(code, setting, round(snr, 2), seconds, failures)
        frames = sum(len(one.efforts) for one in sweeps)
        self.failures_per_second = self.waterfall.failures / frames * probe.frames_per_second
        self.fers = {setting: self.waterfall.fer if self.waterfall.failures else 0}
        self._fer_of, self._workers = partial(HardFrames.kept(sweeps).fer, code), probe.workers

    def decode(self, settings: Sequence[Setting]) -> None:
        new = [one for one in settings if one not in self.fers]
        with self._workers.in_order(partial(self._fer_of, one) for one in new) as fers:
            self.fers.update(zip(new, fers, strict=True))

    def point_of(self, setting: Setting) -> tuple[float, float]:
        """Return the SNR and the FER. Half a failure is added, so that the FER is never 0."""
        found = self.waterfall
        return found.snr, self.fers[setting] + found.fer / (2 * found.failures + 1)


def _downhill(
    setting: Setting,
    readings: Sequence[HardFrameReading],
    loss: Callable[[Setting], float],
    deadline: Deadline,
) -> Setting:
    """Return the first setting, from this one on, whose neighbours have no lower loss."""
    tried = [setting]
    while new := [one for one in setting.neighbours() if one not in tried]:
        tried += new
        for reading in readings:
            reading.decode(tried)
        setting = min(tried, key=loss)
        if deadline():
            break
    return setting


def _best_at_high_fer(
    probe: WaterfallProbe,
    code: Code,
    setting: Setting,
    fer: float,
    seconds: float,
    deadline: Deadline,
) -> tuple[Setting, HardFrameReading]:
    """Return the best setting at a FER that is quick to count, or at `fer`, and its reading.

    If the search lowers the FER so far that few frames still fail, it goes on at a worse channel.
    """
    snr, seconds = None, max(seconds, 0.12)
    while True:
        rough = probe.locate(code, setting, fer, LOCATING_SHARE * seconds, snr)
        # The reading is longer than a step of locating, so it can go lower.
        aim = max(fer, rough.fer / 4)
        snr = rough.snr_for(aim)
        is_paired = aim > LEAST_FALL * NEAR_TARGET * fer
        failures = MOST_FAILURES_IF_PAIRED if is_paired else MOST_FAILURES
        reading = HardFrameReading(probe, code, setting, snr, FIRST_SHARE * seconds, failures)
        setting = _downhill(setting, [reading], reading.fers.__getitem__, deadline)
        found = reading.waterfall
        if deadline() or reading.fers[setting] >= found.fer / 4 or not found.failures:
            return setting, reading


def best_by_slope(
    setting: Setting,
    first: HardFrameReading,
    second: HardFrameReading,
    fer: float,
    deadline: Deadline,
) -> Setting:
    """Return the setting whose FERs in two readings lead to a FER at the lowest SNR.

    The search begins at `setting`, which both readings must have decoded.
    """
    (first_snr, first_fer), (second_snr, second_fer) = (
        one.point_of(setting) for one in (first, second)
    )
    shows_slope = second_snr > first_snr and second_fer < first_fer
    if not shows_slope or second.waterfall.failures < LEAST_FAILURES:
        return setting
    aim = max(fer, second_fer * (second_fer / first_fer) ** LONGEST_EXTRAPOLATION)

    def needed_snr(one: Setting) -> float:
        worse, better = first.point_of(one), second.point_of(one)
        falls = better[1] < min(worse[1], 0.5)
        return Waterfall.through(worse, better).snr_for(aim) if falls else math.inf

    return _downhill(setting, [first, second], needed_snr, deadline)


def best_correction(
    probe: WaterfallProbe,
    code: Code,
    setting: Setting,
    fer: float,
    seconds: float,
    deadline: Deadline,
) -> tuple[Setting, Waterfall]:
    """Return the setting with the best factor or offset for a FER, and roughly its waterfall.

    The readings are sized for so many `seconds` in all, but only the `deadline` stops a search
    that moves.
    """
    usual = Deadline(seconds)
    setting, first = _best_at_high_fer(probe, code, setting, fer, seconds, deadline)
    found = first.waterfall
    waterfall = found._replace(fer=first.fers[setting] or found.fer / 4)
    left = SECOND_SHARE * min(max(usual.left, seconds / 2), deadline.left)
    expected = max(first.failures_per_second * left, 1)
    aim = max(found.fer * AIMED_FAILURES / expected, NEAR_TARGET * fer)
    if waterfall.fer < LEAST_FALL * aim:
        return setting, waterfall
    second = HardFrameReading(
        probe, code, setting, waterfall.snr_for(aim), left, MOST_FAILURES_IF_PAIRED
    )
    setting = best_by_slope(setting, first, second, fer, deadline)
    return setting, waterfall._replace(fer=first.fers[setting] or waterfall.fer)
