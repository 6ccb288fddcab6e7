"""Build the kernel that decodes a code, in one of two layouts that give the same results.

The frame-parallel engine has a frame in each vector lane. The circulant engine takes one frame at a
time, with a circulant's rows in the lanes.
"""

import threading
from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import sparse

from catalog import _kernels
from catalog.base.limits import CACHED_CODES
from catalog.core.blocks import blocks_of
from catalog.core.code import Code
from catalog.core.sparse import from_entries, owners
from catalog.link.algorithm import Algorithm
from catalog.link.circulant_layout import across_circulants
from catalog.link.decoder_table import DECODERS
from catalog.link.edge_tables import EdgeTables, by_layers, row_by_row
from catalog.link.fixed_point import FACTOR_PARTS, FixedPoint, factor_parts, limit_of
from catalog.link.limits import state_vectors

if TYPE_CHECKING:
    from catalog._kernels.decoders import Engine, Lanes

# Past this much state, fewer frames run side by side.
COMFORTABLE_BYTES = 160 << 20
# Side by side, an edge costs so many times a circulant's, with little state and with more.
CACHE_BYTES, CACHED_COST, UNCACHED_COST = 5 << 19, 1.1, 1.8
# A layer costs a circulant this many edges' time, besides its own.
LAYER_COST = 8
# A thread keeps so many engines of its latest code, for its next tasks.
KEPT_ENGINES = 3

Maker = Callable[[Any, Code, Algorithm, float], "Engine"]
_thread = threading.local()


class FieldGraph(NamedTuple):
    """The Tanner graph and multiplication table that a decoder over GF(q) reads.

    `columns` holds each entry's place in `rows`. `done` lists each variable node under its last
    check node.
    """

    rows: sparse.csr_array
    columns: sparse.csc_array
    done: sparse.csr_array
    image: sparse.csr_array
    product: np.ndarray


def kernels_for(code: Code) -> Any:
    """Return the decoders' module with the widest vectors whose state fits COMFORTABLE_BYTES."""
    return _kernels.vector_module("decoders", COMFORTABLE_BYTES // state_vectors(code))


def break_even_frames(code: Code, algorithm: Algorithm, vector_bytes: int) -> float:
    """Return the number of frames under which the circulant engine is the faster one.

    It is 0 if that engine cannot serve this code and algorithm.
    """
    may_serve = algorithm.fixed or (DECODERS[algorithm.decoder].has_llr_messages and code.circulant)
    if not (may_serve and (blocks := blocks_of(code))):
        return 0
    if not algorithm.fixed and (blocks.has_holes or blocks.crowded.any()):
        return 0
    lanes = vector_bytes // algorithm.lane_bytes
    alone = blocks.diagonals.shape[1] * -(-blocks.size // lanes) + LAYER_COST * blocks.layers
    is_cached = (code.edges + code.n) * vector_bytes <= CACHE_BYTES
    together = code.edges * (CACHED_COST if is_cached else UNCACHED_COST)
    # Side by side, the lanes idle for about one frame's time in all.
    gap = alone - together / lanes
    return together / gap if gap > 0 else np.inf


@lru_cache(CACHED_CODES)
def _edge_tables(
    code: Code, layered: bool, fixed: bool, circulant_lane_bytes: int, vector_bytes: int
) -> EdgeTables:
    """Return a binary decoder's edge tables, for either engine.

    `circulant_lane_bytes` is the size of a lane in the circulant engine, or 0 for the
    frame-parallel one.
    """
    if circulant_lane_bytes and (blocks := blocks_of(code)):
        return across_circulants(blocks, layered, fixed, circulant_lane_bytes, vector_bytes)
    if fixed:
        return by_layers(code.rows, blocks_of(code), layered, vector_bytes)
    return row_by_row(code.rows, layered, vector_bytes)


def _input_limit(fixed: FixedPoint, factor: int, offset: int) -> int:
    """Return the greatest input of a check node whose corrected message fits its width.

    A correction skips no value, so capping the inputs here is the same as capping the messages.
    """
    high, low = np.divmod(np.arange(fixed.posterior_limit + 1), FACTOR_PARTS)
    whole, rest = np.divmod(low * factor, FACTOR_PARTS)
    sizes = high * factor + whole + (rest + 1 - whole % 2 > FACTOR_PARTS // 2) - offset
    return int(np.count_nonzero(sizes <= limit_of(fixed.message_bits))) - 1


def quantised(fixed: FixedPoint, llrs: np.ndarray) -> np.ndarray:
    """Return channel LLRs in fixed point, as the kernels round them. Integers count steps."""
    limit = fixed.channel_limit
    if llrs.dtype.kind == "f":
        with np.errstate(over="ignore"):
            llrs = np.rint(llrs * np.float32(1 / fixed.step))
    return llrs.clip(-limit, limit).astype(f"i{fixed.lane_bytes}")


def _binary(
    kernels: Any, tables: EdgeTables, algorithm: Algorithm, steps_per_llr: float
) -> "Lanes":
    """Return the binary message-passing decoder that follows these edge tables."""
    if fixed := algorithm.fixed:
        correction = factor_parts(algorithm.factor), fixed.steps(algorithm.offset or 0)
        limits = fixed.channel_limit, _input_limit(fixed, *correction), fixed.posterior_limit
        return kernels.FixedMinSum(tables, fixed.lane_bytes, *limits, *correction)
    offset, clip = (algorithm.offset or 0) * steps_per_llr, (algorithm.clip or 0) * steps_per_llr
    if algorithm.decoder == "spa":
        return kernels.SumProduct(tables, clip)
    if algorithm.decoder == "gallager-b":
        return kernels.GallagerB(tables)
    return kernels.MinSum(tables, algorithm.lane_bytes == 2, algorithm.factor or 1, offset, clip)


@lru_cache(CACHED_CODES)
def _field_graph(code: Code) -> FieldGraph:
    rows, last_checks = code.rows, np.zeros(code.n, np.int32)
    places = np.arange(code.edges, dtype=np.int32)
    np.maximum.at(last_checks, rows.indices, owners(rows))
    by_column = sparse.csr_array((places, rows.indices, rows.indptr), rows.shape).tocsc()
    done = from_entries(rows.shape, last_checks, np.arange(code.n))
    return FieldGraph(rows, by_column, done, code.image, code.field.product)


def frame_parallel_engine(
    kernels: Any, code: Code, algorithm: Algorithm, steps_per_llr: float
) -> "Lanes":
    """Return the engine that decodes a frame in each vector lane."""
    if algorithm.decoder == "ems":
        graph, factor = _field_graph(code), factor_parts(algorithm.factor)
        if code.q == 4:
            graph = graph._replace(product=np.hstack([graph.product, graph.product | 4]))
        return kernels.FieldMinSum(graph, algorithm.layered, factor, 2 if code.q <= 64 else 3)
    if code.q > 2:
        return kernels.FieldSumProduct(_field_graph(code), algorithm.layered, algorithm.clip or 0)
    if algorithm.decoder == "bitflip":
        return kernels.BitFlipping(code.rows)
    tables = _edge_tables(code, algorithm.layered, bool(algorithm.fixed), 0, kernels.vector_bytes)
    return _binary(kernels, tables, algorithm, steps_per_llr)


def circulant_engine(
    kernels: Any, code: Code, algorithm: Algorithm, steps_per_llr: float
) -> "Engine":
    """Return the engine that decodes one frame at a time, if `break_even_frames` is over 0."""
    kind = (algorithm.layered, bool(algorithm.fixed), algorithm.lane_bytes)
    tables = _edge_tables(code, *kind, kernels.vector_bytes)
    return kernels.Circulant(_binary(kernels, tables, algorithm, steps_per_llr), tables)


def thread_engine(
    make: Maker, kernels: Any, code: Code, algorithm: Algorithm, steps_per_llr: float
) -> "Engine":
    """Return the engine that `make` builds, or one that this thread has kept from an equal call."""
    if getattr(_thread, "code", None) != code:
        _thread.code = code
        _thread.engines = lru_cache(KEPT_ENGINES)(lambda make, *arguments: make(*arguments))
    return _thread.engines(make, kernels, code, algorithm, steps_per_llr)
