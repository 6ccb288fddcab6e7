"""The counts of one stream of frames under one setting."""

from dataclasses import dataclass, fields, replace
from typing import Self

from catalog.link.setting import Setting


@dataclass(frozen=True)
class ErrorCounts:
    """The error counts of consecutive frames of one stream. `seconds` is summed over the cores.

    The BER's interval needs the spread of the bit errors over the failed frames. The `sampled_`
    fields hold the number of those frames, and the sum and the sum of squares of their bit errors.
    They cover every failed frame, except any that were counted under catalog format 1.
    """

    setting: Setting
    point: float
    seed: int
    frames: int = 0
    frame_errors: int = 0
    undetected_errors: int = 0
    bit_errors: int = 0
    total_iterations: int = 0
    seconds: float = 0.0
    sampled_errors: int = 0
    sampled_bits: int = 0
    sampled_squares: int = 0

    def __add__(self, later: Self) -> Self:
        sums = {name: getattr(self, name) + getattr(later, name) for name in COUNTED}
        return replace(self, **sums)

    @property
    def stream(self) -> tuple[Setting, float, int]:
        """The setting, point and seed, under which the counts are stored."""
        return self.setting, self.point, self.seed

    @property
    def label(self) -> str:
        return self.setting.label(self.point, self.seed)

    @property
    def fer(self) -> float:
        return self.frame_errors / self.frames


SAMPLED = ("sampled_errors", "sampled_bits", "sampled_squares")
# The fields that add up when a stream is extended.
COUNTED = tuple(one.name for one in fields(ErrorCounts)[3:])
