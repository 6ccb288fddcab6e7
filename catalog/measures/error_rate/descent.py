"""Count down a curve towards a target FER, one power of ten at a time.

A search that aimed straight at a low target could spend all its time on one point without errors.
This one leaves a usable curve whenever its time ends.
"""

from collections.abc import Iterator
from dataclasses import replace

from catalog.link.channels import quality
from catalog.link.setting import Setting
from catalog.measures.base import Subject
from catalog.measures.error_rate.bracketing import PROBE_ERRORS, SampleRequest, Tally
from catalog.measures.error_rate.record import ErrorRates
from catalog.measures.error_rate.targets import TargetSearch


class Descent(TargetSearch):
    """The job that descends, from `first_point` if one is known.

    It `is_complete` once both points around the target have their errors.
    """

    first_point: float | None = None
    is_complete = False

    def _requests(self, curve: dict[float, Tally]) -> Iterator[SampleRequest]:
        final = self.plan
        powers = [fer for power in range(1, 12) if (fer := float(f"1e-{power}")) > 2 * final.target]
        if any(one.errors and one.fer < final.target for one in curve.values()):
            powers = []
        stages = [replace(final, target=fer, errors=PROBE_ERRORS) for fer in powers]
        # The errors double in stages, so that both points have about as many at any time.
        halvings = range((final.errors // PROBE_ERRORS).bit_length() - 1, 0, -1)
        stages += [replace(final, errors=final.errors >> times) for times in halvings]
        for stage in (*stages, final):
            self.plan = stage
            requests, self.plan = list(self._requests_or_first(curve)), final
            yield from requests
            if stage.target == final.target:
                # A point on the way with very few errors would stretch the interval out to it.
                passed = (point for point, one in curve.items() if one.fer >= final.target)
                frames = PROBE_ERRORS // final.target
                yield from (SampleRequest(point, PROBE_ERRORS, frames) for point in passed)
        self.is_complete = True

    def _requests_or_first(self, curve: dict[float, Tally]) -> Iterator[SampleRequest]:
        if self.first_point is not None and not any(self.plan.requests(curve)):
            return iter([self.plan.probe(self.plan.level(self.first_point))])
        return super()._requests(curve)

    @staticmethod
    def frame_seconds(subject: Subject, setting: Setting) -> float:
        """Return the core-seconds that a frame took at the best point counted so far, or 0."""
        own = (one for one in subject.known(ErrorRates).streams.values() if one.setting == setting)
        last = max(own, key=lambda one: quality(setting.channel, one.point), default=None)
        return last.seconds / last.frames if last else 0
