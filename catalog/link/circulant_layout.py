"""The tables for decoding one frame at a time, with a circulant's rows in the vector lanes.

A block column's posteriors are in a ring buffer. A diagonal loads them at its own rotation and
stores them, aligned, in another of the block's rings, so no value is ever moved just to rotate it.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from catalog.core.blocks import Blocks
from catalog.core.sparse import owners, starts
from catalog.link.edge_tables import (
    ALL,
    APPLY,
    MIRROR,
    PATCHY,
    UPDATE,
    EdgeTables,
    Stage,
    stage_table,
    table,
)


@dataclass(frozen=True, eq=False, kw_only=True)
class CirculantTables(EdgeTables):
    """Edge tables, with what it takes to copy a frame into the ring buffers and out again.

    Between iterations each block is in its ring at `rests`, and an edge's bits at `homes`.

    A run copies part of a frame in or out: (place in the row, place in the rings, count), in
    values. The last `spaced` blocks take the frame's last columns in turn, as in DVB. Those are
    first sorted into a row for each block, which follow the frame's own.
    """

    homes: np.ndarray
    rests: np.ndarray
    runs: np.ndarray
    spaced: int


def _rank_among_equals(keys: np.ndarray) -> np.ndarray:
    """Return how many earlier keys equal each key."""
    order = np.argsort(keys, kind="stable")
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return ranks


class _RingBuffers:
    """The ring buffers of all block columns, and which one each diagonal writes to.

    `layer`, `block`, `shift` and `visit` are by diagonal; `visit` is its rank in its block column.
    `by_block` has one more entry at the end, for blocks that have no diagonal. A ring takes `parts`
    vectors, and one more to wrap round.
    """

    def __init__(self, blocks: Blocks, width: int, vector_bytes: int) -> None:
        self.blocks, self.width, self.lanes = blocks, width, vector_bytes // width
        self.parts = -(-blocks.size // self.lanes)
        self.layer, self.block, self.shift = blocks.diagonals
        self.degrees = np.bincount(self.block, minlength=blocks.blocks)
        self.visit = _rank_among_equals(self.block)
        # Two rings take turns. An odd degree needs a third, to end where it began.
        self.counts = np.where(self.degrees < 2, 1, 2 + self.degrees % 2)
        self.stride, self.first_ring = (self.parts + 1) * vector_bytes, starts(self.counts)
        self.by_block = np.append(np.argsort(self.block, kind="stable"), 0)
        self.block_start = starts(self.degrees)

    def state(self, block: np.ndarray, visit: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return a block's ring and rotation after its diagonal of this visit; -1 is its last."""
        degree = self.degrees[block]
        visit = visit % np.maximum(degree, 1)
        ring = np.where(visit >= degree - 1, self.counts[block] - 1, visit % 2)
        rotation = self.shift[self.by_block[self.block_start[block] + visit]]
        return (self.first_ring[block] + ring) * self.stride, rotation

    def places(self, visit: np.ndarray) -> np.ndarray:
        """Return where each diagonal's bits are after these visits, by diagonal and part."""
        ring, rotation = self.state(self.block, visit)
        position = (self.shift - rotation)[:, None] + np.arange(self.parts) * self.lanes
        return ring[:, None] + position % self.blocks.size * self.width

    def present(self) -> np.ndarray:
        """Return a bit mask of the lanes that have an edge, by diagonal and part."""
        blocks = self.blocks
        part, lane = np.divmod(blocks.row_places[owners(blocks.matrix)] % blocks.size, self.lanes)
        marks = np.zeros((len(self.block), self.parts, 64), bool)
        marks[blocks.diagonal_of, part, lane] = True
        return np.packbits(marks, axis=2, bitorder="little").view("<u8")[..., 0]

    def runs(self) -> np.ndarray:
        """Return the runs of consecutive values that copy a frame into the rings or out."""
        block, position = np.divmod(self.blocks.column_places, self.blocks.size)
        ring, rotation = self.state(block, np.full_like(block, -1))
        places = ring // self.width + (position - rotation) % self.blocks.size
        n, first_spaced = len(block), self.blocks.blocks - self.blocks.spaced
        sorted_out = n + (block - first_spaced) * self.blocks.size + position
        bits = np.where(block < first_spaced, np.arange(n), sorted_out)[np.argsort(places)]
        places = np.sort(places)
        first = np.flatnonzero((np.diff(places, prepend=-2) != 1) | (np.diff(bits, prepend=0) != 1))
        counts = np.diff(first, append=n)
        return np.column_stack([bits[first], places[first], counts]).astype(np.int32)


def _stages(
    rings: _RingBuffers, edges: np.ndarray, rounds: np.ndarray, layered: bool, fixed: bool
) -> tuple[list[Stage], np.ndarray, np.ndarray]:
    """Return an iteration's stages, the edges for APPLY and the rings for MIRROR.

    A layer's diagonals are divided into rounds, and a round meets no block column twice.
    """
    blocks, parts = rings.blocks, rings.parts
    sequence = np.lexsort((rounds, rings.layer))
    has_hole = np.bincount(blocks.diagonal_of) < blocks.size
    is_patchy = np.bincount(rings.layer, has_hole, blocks.layers) > 0
    waiting = np.bincount(rings.layer[rounds > 0], minlength=blocks.layers)
    is_mirrored = rings.degrees[rings.block[sequence]] > 1
    mirror_start = starts(is_mirrored)
    changes = np.diff(rings.layer[sequence], prepend=-1) | np.diff(rounds[sequence], prepend=-1)
    floods = fixed and not layered
    stages = [(PATCHY if is_patchy.any() else UPDATE, 0, blocks.layers * parts, ALL)] * floods
    for low, high in pairwise([*np.flatnonzero(changes), len(sequence)]):
        layer = rings.layer[sequence[low]]
        if floods or rounds[sequence[low]]:
            stages.append((APPLY, low * parts, high * parts, 0))
        else:
            kind = PATCHY if is_patchy[layer] else UPDATE
            stages.append((kind, layer * parts, (layer + 1) * parts, waiting[layer]))
        stages.append((MIRROR, mirror_start[low], mirror_start[high], 0))
    mirrors = rings.state(rings.block, rings.visit)[0][sequence[is_mirrored]]
    return stages, edges[sequence], mirrors


def across_circulants(
    blocks: Blocks, layered: bool, fixed: bool, width: int, vector_bytes: int
) -> CirculantTables:
    """Return the tables for one frame at a time, with values of `width` bytes.

    A decoder that is not in `fixed` point has only UPDATE, so H must then be plain circulants.
    """
    rings = _RingBuffers(blocks, width, vector_bytes)
    layer, visit, parts = rings.layer, rings.visit, rings.parts
    degrees = np.bincount(layer, minlength=blocks.layers)
    rounds = _rank_among_equals(layer * blocks.blocks + rings.block)
    # In a step, the edges that hold back their messages come last.
    first_edge = starts(degrees)[layer] * (parts - 1) + np.argsort(np.lexsort((rounds, layer)))
    edges = first_edge[:, None] + np.arange(parts) * degrees[layer, None]
    by_edge, at_rest = np.argsort(edges.ravel()), np.full_like(visit, -1)
    stages, order, mirrors = _stages(rings, edges, rounds, layered, fixed)
    homes, reads, sources, targets = (
        table(rings.places(after).ravel()[by_edge])
        for after in (at_rest, visit - rounds - 1 if layered else at_rest, visit - 1, visit)
    )
    rests = rings.state(np.arange(blocks.blocks), np.full(blocks.blocks, -1))[0]
    return CirculantTables(
        blocks.matrix,
        layered,
        int(rings.first_ring[-1]) * (parts + 1),
        stage_table(stages),
        starts(np.repeat(degrees, parts)),
        reads,
        sources,
        targets,
        order=table(order),
        mirrors=table(mirrors),
        ring_bytes=blocks.size * width,
        present=rings.present().ravel()[by_edge],
        homes=homes,
        rests=rests.astype(np.int32),
        runs=rings.runs(),
        spaced=blocks.spaced,
    )
