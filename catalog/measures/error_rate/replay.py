"""Run the start of a stored stream again."""

from dataclasses import replace

from catalog.core.code import Code
from catalog.link.channels import check_points
from catalog.link.limits import check_setting
from catalog.measures.error_rate.counts import SAMPLED, ErrorCounts
from catalog.measures.error_rate.frames import chunk_size, simulate_frames
from catalog.measures.plausibility import is_plausible_count


def replays(code: Code, stored: ErrorCounts, seconds: float) -> bool:
    """Return whether simulating a stream again agrees with its stored counts.

    They must be equal if `seconds` allows for the whole stream. Otherwise the start of the stream
    must be a plausible sample of them.
    """
    check_points(stored.setting.channel, [stored.point])
    check_setting(code, stored.setting)
    start = ErrorCounts(*stored.stream)
    while start.frames < stored.frames and start.seconds < seconds:
        frames = min(chunk_size(code, start.setting, start.frames), stored.frames - start.frames)
        start += simulate_frames(code, start, frames, seconds - start.seconds)[0]
    if start.frames == stored.frames:
        unsampled = stored.sampled_errors < stored.frame_errors
        left_out = {name: getattr(stored, name) for name in SAMPLED if unsampled}
        return replace(start, seconds=stored.seconds, **left_out) == stored
    return start.bit_errors <= stored.bit_errors and all(
        is_plausible_count(getattr(start, name), start.frames, getattr(stored, name), stored.frames)
        for name in ("frame_errors", "undetected_errors")
    )
