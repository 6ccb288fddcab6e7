"""Automorphisms: permutations of the columns that keep a binary matrix, up to its row order.

A cyclic symmetry comes first. More are sought as nauty does: colour the graph by refinement, pin
one variable node after another (give it a colour of its own) until all colours differ, and look for
other pins that colour it alike. The search has a fixed amount of work, so it may find only a
subgroup, but always the same one.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from catalog._kernels.sets import Orbits
from catalog.base.limits import CACHED_CODES
from catalog.core.circulants import column_orbits, is_symmetry
from catalog.core.code import Code
from catalog.core.cycles import CycleGraph

# The group is held as a table of this many entries at most.
MAX_ENTRIES = 1 << 25
MAX_ORDER = 20_000
# The search's budget, in edges visited. A round of refinement on a small graph costs as much as
# ROUND_EDGES.
MAX_WORK, ROUND_EDGES = 12_000_000, 6_000
# The search is left out for a graph that needs more pins, or has more edges, than these.
MAX_PINNED_NODES = 8
MAX_SEARCHED_EDGES = 60_000


@dataclass(frozen=True, eq=False)
class Symmetry:
    """A group of automorphisms, as a table: element g sends a column to `images[column, g]`.

    The first `cyclic` elements are the powers of one cyclic shift, starting with the identity.
    """

    images: np.ndarray
    cyclic: int

    @property
    def order(self) -> int:
        return int(self.images.shape[1])

    @cached_property
    def leaders(self) -> np.ndarray:
        """The lowest column in each column's orbit."""
        return self.images.min(axis=1)

    def shifts(self) -> "Symmetry":
        """Return the subgroup of cyclic shifts."""
        return Symmetry(np.ascontiguousarray(self.images[:, : self.cyclic]), self.cyclic)

    def beyond_shifts(self) -> np.ndarray:
        """Return an element for each coset of the cyclic shifts, a row each."""
        return self.images[:, :: self.cyclic].T.argsort(axis=1)

    def lowest(self, columns: Iterable[int]) -> tuple[tuple[int, ...], int, int]:
        """Return a set's lowest image, the size of its orbit, and an element with that image."""
        return self._orbits.lowest(columns)

    @cached_property
    def _orbits(self) -> Orbits:
        return Orbits(self.images)


def _hashed(values: np.ndarray) -> np.ndarray:
    values = (values ^ values >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(1)
    return (values ^ values >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)


class _OutOfWorkError(Exception):
    """The search for automorphisms has used up its budget."""

    pass


class _ColourRefinement:
    """Colourings of the variable nodes, in which a colour is a hash of a node's surroundings.

    Symmetric pins therefore give equal colours. `path` holds the colouring at the start and after
    each pin of the first sequence.
    """

    def __init__(self, matrix: sparse.csr_array, start: np.ndarray) -> None:
        self.matrix, self.rows = matrix, matrix.astype(np.uint64)
        self.columns, self.work = self.rows.T.tocsr(), 0
        self.path = [self.refined(_hashed(start.astype(np.uint64)))]

    def refined(self, colours: np.ndarray) -> np.ndarray:
        """Mix each node's colour with its neighbours' until no class of colours splits."""
        count = 0
        while count < (count := len(np.unique(colours))) < len(colours):
            self.work += max(self.rows.nnz, ROUND_EDGES)
            if self.work > MAX_WORK:
                raise _OutOfWorkError
            colours = _hashed(colours + self.columns @ _hashed(self.rows @ colours))
        return colours

    def pinned(self, colours: np.ndarray, symbol: int) -> np.ndarray:
        """Give one variable node a colour of its own, and refine."""
        colours = colours.copy()
        colours[symbol] = ~colours[symbol]
        return self.refined(colours)

    def cell(self, colours: np.ndarray) -> np.ndarray:
        """Return the variable nodes of the commonest colour."""
        values, counts = np.unique(colours, return_counts=True)
        return np.flatnonzero(colours == values[counts.argmax()])

    def match(self, colours: np.ndarray, depth: int) -> np.ndarray | None:
        """Find an automorphism that turns the path's colouring at this depth into `colours`."""
        if colours.sum() != self.path[depth].sum():
            return None
        if depth + 1 == len(self.path):
            moved = np.empty(len(colours), np.int32)
            moved[self.path[depth].argsort()] = colours.argsort()
            return moved if is_symmetry(self.matrix, moved) else None
        deeper = (self.match(self.pinned(colours, pin), depth + 1) for pin in self.cell(colours))
        return next((found for found in deeper if found is not None), None)


def _closure(elements: np.ndarray, generators: list[np.ndarray], most: int) -> np.ndarray | None:
    """Return the generated group, as cosets of a subgroup's `elements`; None if over `most`."""
    hashes = np.random.default_rng(0).integers(0, 2**63, elements.shape[1])
    cosets, seen = [elements], set((elements @ hashes).tolist())
    for coset in cosets:
        for generator in generators:
            if int(generator[coset[0]] @ hashes) not in seen:
                if len(seen) + len(elements) > most:
                    return None
                cosets.append(generator[coset])
                seen.update((cosets[-1] @ hashes).tolist())
    return np.concatenate(cosets)


def _larger_groups(
    matrix: sparse.csr_array, start: np.ndarray, elements: np.ndarray, most: int
) -> Iterator[np.ndarray]:
    """Yield ever larger groups that contain the cyclic group `elements`, each within `most`."""
    generators, graph = list(elements[1:2]), _ColourRefinement(matrix, start)
    pins: list[int] = []
    while len(cell := graph.cell(graph.path[-1])) > 1:
        if len(pins) == MAX_PINNED_NODES:
            return
        pins.append(cell[0])
        graph.path.append(graph.pinned(graph.path[-1], cell[0]))
    for depth, pin in enumerate(pins):
        settled, colours = [pin], graph.path[depth]
        known = np.zeros(0, bool)
        for other in graph.cell(colours):
            if not len(known):
                keeping = elements[(elements[:, pins[:depth]] == pins[:depth]).all(axis=1)]
                known = np.isin(np.arange(len(colours)), keeping[:, settled])
            if known[other]:
                continue
            found = graph.match(graph.pinned(colours, other), depth + 1)
            larger = None if found is None else _closure(elements, [*generators, found], most)
            if found is None or larger is None:
                settled.append(other)
                known[keeping[:, other]] = True
            else:
                generators, elements, known = [*generators, found], larger, known[:0]
                yield elements


def _cyclic_group(matrix: sparse.csr_array, sent: np.ndarray, most: int) -> np.ndarray:
    """Return the largest group of cyclic shifts, within `most`, that keeps what is sent."""
    orbits = column_orbits(matrix)
    length = orbits.shape[1]
    step = next(
        step
        for step in range(-(-length // most), length + 1)
        if length % step == 0 and (sent[orbits] == sent[np.roll(orbits, step, axis=1)]).all()
    )
    elements = np.empty((length // step, matrix.shape[1]), np.int32)
    for power, element in enumerate(elements):
        element[orbits] = np.roll(orbits, -power * step, axis=1)
    return elements


@lru_cache(CACHED_CODES)
def symmetry_of(code: Code) -> Symmetry:
    """Find automorphisms of the binary image, which map each bit to one that is sent as often."""
    matrix, sent = code.image, code.copies
    most = max(min(MAX_ENTRIES // len(sent), MAX_ORDER), 1)
    elements = _cyclic_group(matrix, sent, most)
    cyclic = len(elements)
    if code.q == 2 and 2 * cyclic <= most and code.edges <= MAX_SEARCHED_EDGES:
        # Local girths tell apart most nodes of a regular graph, which refinement alone cannot.
        start = (sent.max() + 1) * CycleGraph(code).local_girths() + sent
        try:
            for larger in _larger_groups(matrix, start, elements, most):
                elements = larger
        except _OutOfWorkError:
            pass
    return Symmetry(np.ascontiguousarray(elements.T), cyclic)
