"""Run frames through a channel and a decoder, and count what goes wrong.

A point of a code and a seed name one endless stream of noisy frames, the same for every decoder.
A result is always the first so many frames of it, so no frame can be counted twice.
"""

import time
from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from catalog.base.progress import ticker
from catalog.base.seeds import stream_key
from catalog.core.code import Code
from catalog.link.encoder import StreamEncoder
from catalog.link.erasures import erasure_decoder
from catalog.link.setting import Setting
from catalog.measures.distance.codewords import Word
from catalog.measures.error_rate.counts import ErrorCounts
from catalog.measures.error_rate.receiver import Receiver, after_outer_code, counted_mask
from catalog.measures.traps.stored_sets import MAX_BITS

if TYPE_CHECKING:
    from catalog._kernels.decoders import Source

# The most failed frames that a chunk lists, and that a run traces, for their trapping sets.
MAX_TRACED = 256


class Chunk(NamedTuple):
    """The result of simulating consecutive frames.

    `words` are the codewords of its undetected errors. `failures` are the numbers of its first
    frames that fail otherwise, on few enough bits to be worth tracing.
    """

    counts: ErrorCounts
    words: set[Word]
    failures: list[int]


def work_of(code: Code) -> int:
    """Return the work of one iteration on one frame, counted in edges of a binary code."""
    return max(code.edges * code.q // 2, code.n, code.bits * bool(code.repeated))


def largest_chunk(code: Code, setting: Setting) -> int:
    """Return the most frames in a chunk, which is fewer where a frame takes more work."""
    work = work_of(code) * (8 if setting.words == "random" else 1)
    return min(max(30_000_000 // work, 256), 100_000)


def chunk_size(code: Code, setting: Setting, start: int) -> int:
    """Return the number of frames in the chunk that begins at frame `start`.

    It depends on nothing but the arguments, so a run stops at the same frame on any number of
    cores.
    """
    return min(max(start // 16, 256), largest_chunk(code, setting)) // 32 * 32


def key_of(code: Code, stream: ErrorCounts) -> int:
    """Return the random key of a stream's frames. It does not depend on the decoder."""
    channel, modulation = stream.setting.channel, stream.setting.modulation
    return stream_key(
        code.id, channel, stream.point, stream.seed, *[modulation] * (modulation != "bpsk")
    )


def sent_bits(receiver: Receiver, key: int, *spans: range) -> np.ndarray | None:
    """Return the codewords of a stream's frames as bits, or None if they are all zero."""
    if receiver.setting.words != "random":
        return None
    code = receiver.code
    messages = np.concatenate([_random_messages(code, key, span) for span in spans])
    return code.field.to_bits(StreamEncoder(code).encode(messages))


def channel_for(receiver: Receiver, key: int, *spans: range) -> "Source":
    """Return the channel output for the frames of a stream whose numbers are in `spans`."""
    numbers = np.concatenate([np.arange(span.start, span.stop) for span in spans])
    return receiver.channel(key, numbers, sent_bits(receiver, key, *spans))


def simulate_chunks(
    code: Code, stream: ErrorCounts, sizes: Sequence[int], seconds: float | None = None
) -> list[Chunk]:
    """Simulate chunks of these sizes from frame `stream.frames` on.

    Only the frames that start within `seconds` are counted. The chunks are decoded in one call,
    since the decoder's vector lanes idle at the end of each call.
    """
    began, setting, start, frames = time.perf_counter(), stream.setting, stream.frames, sum(sizes)
    key, tick = key_of(code, stream), ticker(seconds=seconds)
    if setting.decodes_erasures:
        decoder, counted = erasure_decoder(code, setting.decoder), counted_mask(code, setting)
        wrong = decoder.simulate(stream.point, key, start, frames, tick, counted)
        wrong = after_outer_code(wrong, setting)
        iterations, words = np.zeros(0, int), list[tuple[int, Word]]()
    else:
        receiver = Receiver(code, setting, stream.point)
        channel = channel_for(receiver, key, range(start, start + frames))
        wrong, iterations, words = receiver.tally(channel, tick)
    # An oscillating frame may end on far more bits than its set has.
    is_traceable = (wrong > 0) & (wrong <= max(MAX_BITS, len(code.sent_bits) // 8))
    is_traceable[[frame for frame, _ in words]] = False
    words.sort()
    frame_seconds, chunks = (time.perf_counter() - began) / len(wrong), []
    ends = [end for end in accumulate(sizes) if end < len(wrong)]
    for first, end in pairwise([0, *ends, len(wrong)]):
        wrong_bits = wrong[first:end]
        wrong_bits = wrong_bits[wrong_bits > 0].tolist()
        undetected = [word for _, word in words[bisect(words, (first,)) : bisect(words, (end,))]]
        counts = ErrorCounts(
            *stream.stream,
            frames=end - first,
            frame_errors=len(wrong_bits),
            undetected_errors=len(undetected),
            bit_errors=sum(wrong_bits),
            total_iterations=int(iterations[first:end].sum()),
            seconds=(end - first) * frame_seconds,
            sampled_errors=len(wrong_bits),
            sampled_bits=sum(wrong_bits),
            sampled_squares=sum(bits * bits for bits in wrong_bits),
        )
        failures = start + first + np.flatnonzero(is_traceable[first:end])[:MAX_TRACED]
        chunks.append(Chunk(counts, set(undetected), failures.tolist()))
    return chunks


def simulate_frames(
    code: Code, stream: ErrorCounts, frames: int, seconds: float | None = None
) -> Chunk:
    """Simulate one chunk of so many frames, as `simulate_chunks` does."""
    return simulate_chunks(code, stream, [frames], seconds)[0]


def _random_messages(code: Code, key: int, frames: range) -> np.ndarray:
    # Whole counter steps for each frame, so that its message does not depend on the chunking.
    steps = code.k // 32 + 1
    raw = np.random.Philox(key=key, counter=frames.start * steps).random_raw(
        (len(frames), 4 * steps)
    )
    return np.asarray(raw).astype("<u8").view(np.uint8)[:, : code.k] & (code.q - 1)
