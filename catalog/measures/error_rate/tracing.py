"""Find the trapping sets on which a stream's frames fail.

The failed frames are decoded once more, so tracing does not affect the counts. A run traces only
its first failures, so it hardly affects the speed either.
"""

from collections.abc import Iterable

import numpy as np

from catalog.core.code import Code
from catalog.core.symmetry import symmetry_of
from catalog.link.erasures import erasure_decoder
from catalog.measures.distance.codewords import Word
from catalog.measures.error_rate.counts import ErrorCounts
from catalog.measures.error_rate.frames import Chunk, channel_for, key_of
from catalog.measures.error_rate.receiver import Receiver
from catalog.measures.traps.failures import patterns
from catalog.measures.traps.sets import Trap, described
from catalog.measures.traps.stored_sets import MAX_BITS

# Failures that come more often than once in so many frames tell less about the floor, so each uses
# this much of the quota instead of 1.
RARE_FAILURE_FRAMES, COMMON_FAILURE_COST = 1000, 16


def within_quota(chunks: Iterable[Chunk], quota: int) -> tuple[list[int], int]:
    """Return the numbers of the frames to trace, and the quota that is left."""
    frames: list[int] = []
    for counts, _, failures in chunks:
        cost = (
            1
            if counts.frame_errors * RARE_FAILURE_FRAMES <= max(counts.frames, RARE_FAILURE_FRAMES)
            else COMMON_FAILURE_COST
        )
        taken = failures[: -(-max(quota, 0) // cost)]
        frames, quota = frames + taken, quota - cost * len(taken)
    return frames, quota


def traced(code: Code, stream: ErrorCounts, frames: list[int]) -> dict[int, tuple[Word, Trap]]:
    """Decode failed frames again, and map each one's number to the trapping set that it ends on.

    A set is given as the lowest of its orbit. A frame whose set is too large to keep is left out.
    """
    if not frames:
        return {}
    key = key_of(code, stream)
    if stream.setting.decodes_erasures:
        decoder = erasure_decoder(code, stream.setting.decoder)
        stuck = np.zeros((len(frames), len(code.sent_bits)), bool)
        for row, frame in zip(stuck, frames, strict=True):
            row[decoder.residue(stream.point, key, frame, len(row))] = True
        found = patterns(code, stuck)
    else:
        receiver = Receiver(code, stream.setting, stream.point)
        spans = (range(one, one + 1) for one in frames)
        stuck, _, late = receiver.trace(channel_for(receiver, key, *spans))
        found = patterns(code, stuck, late)
    kept = {
        frame: one.bits
        for frame, one in zip(frames, found, strict=True)
        if 0 < len(one.bits) <= MAX_BITS
    }
    traps = described(code, kept.values(), "simulation")
    lowest = {frame: symmetry_of(code).lowest(bits)[0] for frame, bits in kept.items()}
    return {frame: (bits, traps[bits]) for frame, bits in lowest.items()}
