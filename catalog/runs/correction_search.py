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
# ends at the first number if it is the only one, and otherwise at the second.
FAILURES_OF_ONE, FAILURES_OF_TWO = 1000, 200
# A FER within this factor of the target stands for it.
NEAR_TARGET = 5
# The second reading aims at so many failures, and is ignored if it has under the second number.
# It gets about four times its aim, since a better channel is decoded faster and tilted further.
DEEP_FAILURES, LEAST_FAILURES = 15, 10
# It gets this share of the time that is left. The rest is for decoding its hard frames.
READING_SHARE = 0.8
# A slope is noisy, so it is followed for at most so many times the fall between its two readings.
LONGEST_EXTRAPOLATION = 2


class Reading:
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
        self.fers = {setting: self.waterfall.fer * bool(self.waterfall.failures)}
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
    readings: Sequence[Reading],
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
) -> tuple[Setting, Reading]:
    """Return the best setting at a FER that is quick to count, or at `fer`, and its reading.

    If the search lowers the FER so far that few frames still fail, it goes on at a worse channel.
    """
    snr, reading_seconds = None, max(seconds / 12, 0.01)
    while True:
        rough = probe.locate(code, setting, fer, reading_seconds / 6, snr)
        aim = max(fer, rough.fer / 4)
        snr = rough.snr_for(aim)
        failures = FAILURES_OF_TWO if aim > NEAR_TARGET * fer else FAILURES_OF_ONE
        reading = Reading(probe, code, setting, snr, 3 * reading_seconds, failures)
        setting = _downhill(setting, [reading], reading.fers.__getitem__, deadline)
        found = reading.waterfall
        if deadline() or reading.fers[setting] >= found.fer / 4 or not found.failures:
            return setting, reading


def best_by_slope(
    setting: Setting, first: Reading, second: Reading, fer: float, deadline: Deadline
) -> Setting:
    """Return the setting whose FERs in two readings lead to a FER at the lowest SNR."""
    (_, over), (_, under) = first.point_of(setting), second.point_of(setting)
    if under >= over or second.waterfall.failures < LEAST_FAILURES:
        return setting
    fer = max(fer, under * (under / over) ** LONGEST_EXTRAPOLATION)

    def needed_snr(one: Setting) -> float:
        worse, better = first.point_of(one), second.point_of(one)
        falls = better[1] < min(worse[1], 0.5)
        return Waterfall.through(worse, better).snr_for(fer) if falls else math.inf

    return _downhill(setting, [first, second], needed_snr, deadline)


def best_correction(
    probe: WaterfallProbe,
    code: Code,
    setting: Setting,
    fer: float,
    seconds: float,
    deadline: Deadline,
) -> tuple[Setting, Waterfall]:
    """Return the setting with the best factor or offset for a FER, and its waterfall.

    The readings are sized for so many `seconds` in all, but only the `deadline` stops a search
    that moves.
    """
    usual = Deadline(seconds)
    setting, first = _best_at_high_fer(probe, code, setting, fer, seconds, deadline)
    found = first.waterfall
    waterfall = found._replace(fer=first.fers[setting] or found.fer / 4)
    left = READING_SHARE * min(max(usual.left, seconds / 2), deadline.left)
    expected = max(first.failures_per_second * left, 1)
    aim = max(found.fer * DEEP_FAILURES / expected, NEAR_TARGET / 2 * fer)
    if waterfall.fer < NEAR_TARGET * aim:
        return setting, waterfall
    second = Reading(probe, code, setting, waterfall.snr_for(aim), left, FAILURES_OF_TWO)
    setting = best_by_slope(setting, first, second, fer, deadline)
    return setting, waterfall._replace(fer=first.fers[setting] or waterfall.fer)
