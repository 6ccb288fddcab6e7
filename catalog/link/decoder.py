"""Decoding of the user's own LLRs."""

import math
import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import Field
from scipy import sparse

from catalog.base.errors import InputError
from catalog.core.code import Code, Origin
from catalog.link.algorithm import CERTAIN_LLR
from catalog.link.batches import BatchDecoder, DecoderOutput
from catalog.link.decoder_options import DecoderOptions
from catalog.link.decoder_table import SoftDecoder
from catalog.link.encoder import checked_symbols, message_columns
from catalog.link.engines import quantised
from catalog.link.limits import check_decodable
from catalog.link.rate_matching import places_of

FLOAT = np.dtype(np.float32)
# Only so many calls look for values that are no LLRs, since that slows a short frame noticeably.
SIGN_CHECKS = 100
# The options that mean the same to `Decoder` as to a simulation. Its docstring has the others.
SHARED_OPTIONS = {
    option: field
    for option, field in DecoderOptions.model_fields.items()
    if option not in ("decoder", "arithmetic")
}


class _DecoderArguments(DecoderOptions):
    """The checked keyword arguments of `Decoder`."""

    decoder: SoftDecoder | None = None
    posteriors: bool = True
    threads: int = Field(1, ge=1, le=4096)


class _DefaultName(str):
    """A decoder's name that the caller did not give, so the other options may override it."""


_SPA = _DefaultName("spa")


@dataclass(frozen=True, eq=False)
class Decoded:
    """The result of `Decoder.decode` or `Decoder.receive`.

    For a batch, the first axis of each attribute runs over the frames. For a single frame, that
    axis is left out.

    Attributes:
        words: The n decided symbols.
        converged: Whether they form a codeword, with no bit left undecided.
        iterations: The number of iterations used. It is at least 1, but 0 for osd alone.
        posteriors: Each bit's final LLR, or None if the decoder has `posteriors=False`. In integer
            arithmetic they count steps of `Decoder.step`. Over GF(q), each compares the likeliest
            symbol in which the bit is 0 with the likeliest in which it is 1. Bit flipping and
            ordered statistics give only +1 and -1, and gallager-b gives its votes.
        messages: The k message symbols. Only the result of `receive` has them.

    Example:
        >>> llrs = np.full((2, 128), 2.0)
        >>> llrs[1, :4] = -2.0
        >>> result = catalog.Decoder("ccsds-tc-128").decode(llrs)
        >>> print(result.words.shape, result.converged, result.iterations)
        (2, 128) [ True  True] [1 2]
    """

    words: np.ndarray
    converged: np.ndarray
    iterations: np.ndarray
    posteriors: np.ndarray


@dataclass(frozen=True, eq=False)
class Received(Decoded):
    """A decoder's result, with each word's k message symbols."""

    messages: np.ndarray


def _checked_llrs(llrs: Any, bits: int, hint: str, dtype: np.dtype) -> np.ndarray:
    """Check a user's LLRs, and return them as float32, or as `dtype` if they are integers."""
    try:
        values = np.asarray(llrs)
    except ValueError:
        raise InputError(f"every frame must have {bits} LLRs") from None
    if values.dtype.kind not in "iuf":
        raise InputError(f"LLRs must be real numbers, not {values.dtype}")
    if values.ndim not in (1, 2) or values.shape[-1] != bits:
        raise InputError(
            f"LLRs must have shape ({bits},) or (frames, {bits}), not {values.shape}{hint}"
        )
    is_float = values.dtype.kind == "f"
    # Either is NaN just if some value is. The first is the quicker on a frame.
    if is_float and math.isnan(
        np.vdot(values, values) if values.ndim == 1 else values.min(initial=0)
    ):
        place = np.argwhere(np.isnan(values))[0].tolist()
        raise InputError(f"the LLR at {place} is NaN; use 0 for an unknown bit")
    return _converted(values, FLOAT if is_float else dtype)


def _warn_unless_llrs(frame: np.ndarray) -> None:
    """Warn of a frame of bits, probabilities or unsigned bytes, which would all favour 0."""
    if frame.min() < 0:
        return
    top = frame.max()
    if top <= 1 and frame.min() < 0.5 < top:
        kind = "bits or probabilities; for bits, give (1 - 2.0 * bits) times an LLR"
    elif frame.dtype.kind == "u" or (
        # The LLRs of a word of zeros are seldom weak, unless some are negative too.
        127 < top <= 255 and not (frame % 1).any() and (frame < 64).mean() > 0.25
    ):
        kind = "unsigned soft values; if 255 is a sure 1, give 127.5 - values, scaled"
    else:
        return
    warnings.warn(f"no LLR is negative, so none favours 1. They look like {kind}", stacklevel=4)


def _converted(values: np.ndarray, dtype: np.dtype) -> np.ndarray:
    """Return a contiguous array of `dtype`, in which integers that do not fit saturate."""
    if values.dtype == dtype:
        return np.ascontiguousarray(values)
    if dtype.kind == "i" and not np.can_cast(values.dtype, dtype):
        most = np.iinfo(dtype).max
        values = values.clip(
            -most * (values.dtype.kind == "i"), min(most, np.iinfo(values.dtype).max)
        )
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(values, dtype)


def _output_array(out: Any, name: str, shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """Return the array `name` of the earlier result `out` if it fits, or a new one without
    `out`."""
    if out is None:
        return np.empty(shape, dtype)
    array = getattr(out, name, None)
    fits = isinstance(array, np.ndarray) and (array.shape, array.dtype) == (shape, dtype)
    if not (fits and array is not None and array.flags.carray):
        raise InputError(
            f"out must be an earlier result for as many frames: its {name} must be a contiguous, "
            f"writable array of {np.dtype(dtype)} with shape {shape}"
        )
    return array


def _as_slice(places: np.ndarray) -> slice | np.ndarray:
    """Return consecutive indices as a slice, which is many times faster, and others as they are."""
    is_run = len(places) and (np.diff(places) == 1).all()
    return slice(places[0], places[-1] + 1) if is_run else places


class Decoder:
    """A decoder of log-likelihood ratios (LLRs), for one frame or a batch of them.

    A positive LLR favours 0, and infinite ones are allowed. Bits, probabilities and unsigned soft
    bytes are not LLRs, and would all favour 0. A decoder warns if the first frame of any of its
    first 100 calls looks like one of those.

    In integer arithmetic, the posteriors count steps of `step`, and so do LLRs that you give as
    integers. Floats are always taken as plain LLRs.

    Keep a decoder between calls, since it keeps its tables and memory. Decoding releases the
    interpreter lock, and threads may share a decoder. Single frames are fast if the code has
    circulants. Otherwise a batch of 64 frames takes little longer than one.

    Arguments:
        code: A `Code`, or a standard's name.
        decoder: The decoder: spa (sum-product), nms (normalised min-sum), oms (offset min-sum),
            ems (extended min-sum, over GF(q)), gallager-b, bitflip or osd (ordered statistics).
            The default is spa, but nms in integer arithmetic.
        arithmetic: The number format: float32, int16, int8, or auto to choose as `simulate` does.
            The default is float32, unless a width or a step selects fixed point, or the decoder is
            ems. With neither a width nor a step, int16 has a step of 1/16.
        posteriors: Whether results keep each bit's final LLR.
        threads: The number of threads among which a batch is shared.

    Attributes:
        step: The LLR that an integer value of 1 stands for.

    Example:
        >>> code = catalog.standard("wifi-648-r1_2")
        >>> random, sigma = np.random.default_rng(0), 0.8
        >>> words = catalog.Encoder(code).encode(random.integers(0, 2, (100, code.k)))
        >>> received = 1 - 2.0 * words + random.normal(0, sigma, words.shape)
        >>> decoder = catalog.Decoder(code, arithmetic="int8", schedule="layered")
        >>> result = decoder.decode(2 * received / sigma**2)
        >>> print((result.words == words).all(axis=1).sum(), "of 100 frames are right")
        100 of 100 frames are right
    """

    def __init__(
        self,
        code: Code,
        *,
        decoder: str = _SPA,
        schedule: str = "flooding",
        iterations: int = 50,
        factor: float | None = None,
        offset: float | None = None,
        clip: float | None = None,
        order: int | None = None,
        arithmetic: str | None = None,
        channel_bits: int | None = None,
        message_bits: int | None = None,
        posterior_bits: int | None = None,
        step: float | None = None,
        posteriors: bool = True,
        threads: int = 1,
    ) -> None:
        named = None if isinstance(decoder, _DefaultName) else decoder
        given = {"decoder": named, "schedule": schedule, "iterations": iterations}
        tuning = {"factor": factor, "offset": offset, "clip": clip, "order": order}
        widths = {"channel_bits": channel_bits, "message_bits": message_bits}
        widths |= {"posterior_bits": posterior_bits}
        rest = {"arithmetic": arithmetic or "auto", "step": step}
        running = {"posteriors": posteriors, "threads": threads}
        options = _DecoderArguments.parse(given | tuning | widths | rest | running)
        algorithm = options.algorithm_for(code) if arithmetic else options.algorithm()
        check_decodable(code, algorithm)
        self.code, self._batches = code, BatchDecoder(code, algorithm)
        self._keeps_posteriors, self._threads = options.posteriors, options.threads
        self._sign_checks = SIGN_CHECKS
        self._hint = "; give punctured bits the LLR 0" * bool(code.punctured)
        self._hint += f", or give the {code.bits} bits as sent to receive" * code.is_rate_matched

    @property
    def step(self) -> float:
        """The LLR that an integer value of 1 stands for."""
        return self._batches.step

    def decode(self, llrs: Any, syndrome: Any = None, *, out: Decoded | None = None) -> Decoded:
        """Decode the LLRs of whole codewords, and return a `Decoded`.

        Arguments:
            llrs: An array of shape (n,) or (frames, n), in which a punctured bit has the LLR 0.
                Over GF(2^p), each symbol has p LLRs, lowest bit first, so a frame has p times n.
            syndrome: The m symbols of a syndrome, either one for all frames or one for each. The
                decoder then seeks the word that has this syndrome, as key reconciliation does.
            out: An earlier result of the same shape. Its words and posteriors are overwritten, so
                that no new arrays are needed for them.

        Example:
            >>> H = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
            >>> decoder = catalog.Decoder(catalog.Code.from_matrix(H))
            >>> llrs = [-4.0, 4.0, 1.0, -4.0, 4.0, -4.0, 4.0]
            >>> print(decoder.decode(llrs).words)
            [1 0 1 1 0 1 0]
            >>> print(decoder.decode(llrs, syndrome=[0, 1, 1]).words)
            [1 0 0 1 0 1 0]
        """
        values = _checked_llrs(llrs, len(self.code.copies), self._hint, self._batches.dtype)
        if self._sign_checks > 0 and syndrome is None:
            self._check_signs(llrs, self._sent)
        return self._decode(values, syndrome, out)

    def _check_signs(self, llrs: Any, sent: slice | np.ndarray) -> None:
        """Warn if the bits `sent` of the first frame look like something other than LLRs."""
        self._sign_checks -= 1
        if (given := np.asarray(llrs)).size:
            _warn_unless_llrs((given if given.ndim == 1 else given[0])[sent])

    def _decode(self, values: np.ndarray, syndrome: Any, out: Decoded | None) -> Decoded:
        """Decode LLRs that have been checked."""
        code, batches = self.code, self._batches
        frames = values.reshape(-1, values.shape[-1])
        words = _output_array(out, "words", (*values.shape[:-1], code.n), np.uint8)
        posteriors: Any = None
        if self._keeps_posteriors:
            posteriors = _output_array(out, "posteriors", values.shape, batches.dtype)
        output = DecoderOutput(
            words.reshape(frames.shape) if code.q == 2 else np.empty(frames.shape, np.uint8),
            np.empty(len(frames), bool),
            np.empty(len(frames), np.intc),
            None if posteriors is None else posteriors.reshape(frames.shape),
        )
        if syndrome is None:
            batches.decode_in_threads(self._threads, frames, output)
        else:
            self._decode_in_coset(
                frames, checked_symbols(syndrome, "syndrome", code.m, code.q), output
            )
        if code.q > 2:
            words[...] = code.field.from_bits(output.bits).reshape(words.shape)
        each = 0 if values.ndim == 1 else slice(None)
        return Decoded(words, output.converged[each], output.iterations[each], posteriors)

    def receive(self, llrs: Any, *, out: Decoded | None = None) -> Received:
        """Decode the LLRs of the bits as they were sent, and recover the messages.

        This is the counterpart of `Encoder.transmit`. Punctured bits get the LLR 0, and the LLRs of
        a repeated bit are added up.

        Arguments:
            llrs: An array with `code.bits` LLRs, or a row of so many for each frame.
            out: An earlier result of the same shape, whose words and posteriors are overwritten.

        Returns:
            A `Decoded` that also has `messages`. They are read from the positions that
            `Encoder(code)` uses by default.

        Example:
            >>> code = catalog.nr(k=100, bits=200)
            >>> message = np.arange(100) % 2
            >>> sent = catalog.Encoder(code).transmit(message)
            >>> result = catalog.Decoder(code).receive(4.0 * (1 - 2.0 * sent))
            >>> np.array_equal(result.messages, message)
            True
        """
        code = self.code
        values = _checked_llrs(llrs, code.bits, "", self._batches.dtype)
        if self._sign_checks > 0:
            self._check_signs(llrs, slice(None))
        if code.repeated:
            is_float = values.dtype.kind == "f"
            values = values.clip(-CERTAIN_LLR, CERTAIN_LLR) if is_float else values.astype(np.int64)
            whole = (self._places @ values.T).T
        else:
            whole = np.zeros((*values.shape[:-1], len(code.copies)), values.dtype)
            whole[..., self._sent] = values
        decoded = self._decode(
            _checked_llrs(whole, len(code.copies), "", self._batches.dtype), None, out
        )
        return Received(**vars(decoded), messages=decoded.words[..., self._message].copy())

    @cached_property
    def _places(self) -> sparse.csr_array:
        return places_of(len(self.code.copies), self.code.bit_order)

    @cached_property
    def _sent(self) -> slice | np.ndarray:
        return _as_slice(self.code.bit_order)

    @cached_property
    def _message(self) -> slice | np.ndarray:
        return _as_slice(message_columns(self.code))

    @cached_property
    def _with_syndrome(self) -> BatchDecoder:
        """The decoder of [H I], whose added variable nodes are known to hold the syndrome."""
        code, algorithm = self.code, self._batches.algorithm
        H = sparse.hstack([code.rows, sparse.eye_array(code.m, dtype=np.uint8)], format="csr")
        longer = Code.from_matrix(H, q=code.q, polynomial=code.polynomial)
        # A known bit is as strong as a posterior can be, not just as a channel value.
        roomy = replace(algorithm, channel_bits=algorithm.posterior_bits)
        return BatchDecoder(longer.with_origin(Origin(), code.n), roomy)

    def _decode_in_coset(
        self, llrs: np.ndarray, syndrome: np.ndarray, output: DecoderOutput
    ) -> None:
        """Decode into `output`, towards the words that have this syndrome."""
        if syndrome.ndim == 2 and len(syndrome) != len(llrs):
            raise InputError(f"there are {len(llrs)} frames, but {len(syndrome)} syndromes")
        batches, fixed = self._with_syndrome, self._batches.algorithm.fixed
        llrs = quantised(fixed, llrs) if fixed else llrs
        bits = self.code.field.to_bits(syndrome.astype(np.uint8))
        known = np.broadcast_to(np.where(bits, -1, 1), (len(llrs), bits.shape[-1]))
        certain = CERTAIN_LLR if llrs.dtype.kind == "f" else np.iinfo(llrs.dtype).max
        whole = np.hstack([llrs, known * certain], dtype=llrs.dtype)
        found, own = batches.empty(whole.shape), llrs.shape[1]
        batches.decode_in_threads(self._threads, whole, found)
        output.bits[:], output.iterations[:] = found.bits[:, :own], found.iterations
        output.converged[:] = found.converged & (found.posteriors[:, own:] * known > 0).all(axis=1)
        if output.posteriors is not None:
            output.posteriors[:] = found.posteriors[:, :own]
