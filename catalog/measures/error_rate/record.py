"""A code's error counts and target FERs, and the operating points that follow from them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self

from catalog.core.code import Code
from catalog.link.setting import Setting
from catalog.measures import SETTING
from catalog.measures.base import Record, Rows, Table
from catalog.measures.error_rate.counts import COUNTED, ErrorCounts
from catalog.measures.error_rate.intervals import bit_interval, interval
from catalog.measures.error_rate.operating_point import CurvePoint, interpolated

COUNTS = Table(
    "the error counts and their intervals",
    "error_count",
    f"{SETTING} point seed {' '.join(COUNTED)} pooled_low pooled_high ber_low ber_high",
)
TARGETS = Table("the target FERs", "target", "fer")
OPERATING_POINTS = Table(
    "the operating points", "operating_point", f"{SETTING} target_fer point point_low point_high"
)
# Every curve gets its operating points for these FERs, beside the code's own targets.
POWERS_OF_TEN = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9)


def operating_point_rows(
    setting: Setting, curve: Sequence[CurvePoint], targets: Iterable[float]
) -> Iterator[tuple[Any, ...]]:
    """Yield the rows of OPERATING_POINTS for one counted curve, the highest target FER first."""
    # Most targets are under every count, and passing them over keeps a large upgrade quick.
    lowest = min((one.fer for one in curve if one.fer), default=1)
    for target in sorted({*POWERS_OF_TEN, *targets}, reverse=True):
        if target >= lowest and (found := interpolated(curve, target, setting.channel)):
            yield (*vars(setting).values(), target, found.point, found.low, found.high)


def _run_length(counts: ErrorCounts) -> tuple[int, int]:
    """Return the key by which the longer of two runs on one stream is chosen."""
    return counts.frames, counts.sampled_errors


def _sample_is_consistent(counts: ErrorCounts, bits: int) -> bool:
    """Return whether the sums of sampled bit errors can come from frames of `bits` bits."""
    errors, total, squares = counts.sampled_errors, counts.sampled_bits, counts.sampled_squares
    others = counts.frame_errors - errors
    return (
        0 <= errors <= total <= squares <= total * bits
        and total**2 <= errors * squares
        and 0 <= others <= counts.bit_errors - total <= others * bits
    )


@dataclass(frozen=True)
class ErrorRates(Record):
    """The counts over the start of each random stream, and the target FERs that were asked for.

    When two records are combined, the longer run on a stream replaces the shorter.
    """

    tables = (COUNTS, TARGETS, OPERATING_POINTS)

    streams: dict[tuple[Setting, float, int], ErrorCounts] = field(default_factory=dict)
    targets: frozenset[float] = frozenset()

    @classmethod
    def from_rows(cls, code: Code, rows: Rows) -> Self:
        split, end = len(fields(Setting)), len(fields(Setting)) + 2 + len(COUNTED)
        found = (ErrorCounts(Setting(*row[:split]), *row[split:end]) for row in rows[COUNTS])
        targets = frozenset(fer for (fer,) in rows[TARGETS])
        return cls({counts.stream: counts for counts in found}, targets)

    def rows(self, code: Code) -> Rows:
        """Return the rows to store. Intervals and operating points pool all seeds of a point."""
        by_point = defaultdict(list)
        for counts in self.streams.values():
            by_point[counts.setting, counts.point].append(counts)
        rows, curves = [], defaultdict(list)
        for (setting, point), streams in by_point.items():
            pooled = sum(streams[1:], streams[0])
            bits = setting.counted_bits(code)
            low, high = interval(pooled.frame_errors, pooled.frames)
            curves[setting].append(CurvePoint(point, pooled.fer, low, high))
            ends = (low, high, *bit_interval(pooled, bits))
            for counts in streams:
                numbers = (getattr(counts, name) for name in COUNTED)
                rows.append((*vars(setting).values(), point, counts.seed, *numbers, *ends))
        return {
            COUNTS: rows,
            TARGETS: [(fer,) for fer in sorted(self.targets)],
            OPERATING_POINTS: [
                row
                for setting, curve in curves.items()
                for row in operating_point_rows(setting, curve, self.targets)
            ],
        }

    def combined(self, newer: Self) -> Self:
        streams = dict(self.streams)
        for stream, counts in newer.streams.items():
            streams[stream] = max(streams.get(stream, counts), counts, key=_run_length)
        return type(self)(streams, self.targets | newer.targets)

    def contradictions(self, code: Code) -> Iterator[str]:
        if not all(0 < fer < 1 for fer in self.targets):
            yield "a target FER is not a probability"
        for counts in self.streams.values():
            bits = counts.setting.counted_bits(code)
            frames, errors, most = counts.frames, counts.frame_errors, counts.setting.iterations
            if not (
                frames > 0
                and 0 <= counts.undetected_errors <= errors <= frames
                and errors <= counts.bit_errors <= errors * bits
                and frames * bool(most) <= counts.total_iterations <= frames * (most or 0)
                and counts.seconds >= 0
                and _sample_is_consistent(counts, bits)
            ):
                yield f"the error counts at {counts.label} contradict each other"
