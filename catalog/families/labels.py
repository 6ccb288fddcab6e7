"""Labels over GF(q), chosen for each row's binary image and for the graph's cycles.

Poulliat, Fossorier and Declercq, "Design of regular (2,dc)-LDPC codes over GF(q) using their
binary images", 2008. Every number here is part of the stored codes, so none may change.
"""

from functools import cache

import numpy as np
from scipy import sparse

from catalog._kernels import shuffles
from catalog._kernels.labels import Labelling, Subgraphs, descend
from catalog.base.progress import ticker
from catalog.base.seeds import stream_key
from catalog.core.field import Field
from catalog.core.sparse import from_entries, members, owners

# A wider row has words of weight 2 in every field, and evenly spaced labels have the fewest.
MAX_SEARCHED_DEGREE = 32
# The sets of labels that are kept for each row degree.
MAX_SETS = 8
# The kernel's limit on the variable nodes of a subgraph.
MAX_SUBGRAPH_NODES = 32
# Limits on each list of subgraphs: on its length, and on the work of finding them.
MAX_SUBGRAPHS = 40_000
CYCLES_PER_ROW, THETAS_PER_ROW = 64, 256
WORK, WORK_PER_EDGE = 30_000_000, 2_000
# The passes over the rows, and the labellings that a row tries in each.
SWEEPS, TRIES = 8, 24


def _canonical_set(exponents: list[int], order: int) -> tuple[int, ...]:
    """Return the least form of a row's exponents under scaling and reordering.

    Neither changes anything about the row's binary image.
    """
    return min(tuple(sorted((one - first) % order for one in exponents)) for first in exponents)


@cache
def row_sets(field: Field, degree: int) -> np.ndarray:
    """Return good sets of exponents for a row of this degree, best first.

    Their binary images have the greatest distance found, and within a sixteenth of the fewest words
    at it.
    """
    order = field.q - 1
    even = (np.arange(degree) * order // degree).astype(np.intc)
    if not 1 < degree <= MAX_SEARCHED_DEGREE:
        return even[None]
    starts = min(8192 // degree**2, 512)
    sets = shuffles.integers(stream_key("row labels", degree), order, starts * degree)
    sets = sets.reshape(starts, degree)
    sets[0] = even
    spectra = descend(sets, field.powers, ticker())[:, 2:].tolist()
    canonical = (_canonical_set(one, order) for one in sets.tolist())
    ranked = sorted(set(zip(map(tuple, spectra), canonical, strict=True)))[:MAX_SETS]
    place, fewest = next((place, count) for place, count in enumerate(ranked[0][0]) if count)
    good = [
        exponents
        for spectrum, exponents in ranked
        if not any(spectrum[:place]) and spectrum[place] <= fewest + fewest // 16
    ]
    return np.array(good, np.intc)


def _subgraph_list(graph: sparse.csr_array, max_degree: int, capacity: int) -> Subgraphs:
    """Return an empty list for subgraphs whose variable nodes have at most this degree."""
    work = WORK + WORK_PER_EDGE * graph.nnz
    return Subgraphs(graph, max_degree, min(capacity, MAX_SUBGRAPHS), work, ticker())


def _listed(listing: Subgraphs, count: int | None = None) -> tuple[np.ndarray, np.ndarray]:
    """Return the edges and the path lengths of the first `count` subgraphs, or of all."""
    end = listing.count if count is None else count
    return np.asarray(listing.edges)[:end], np.asarray(listing.lengths)[:end]


def short_cycles(graph: sparse.csr_array, q: int) -> tuple[np.ndarray, np.ndarray]:
    """List the cycles that the labels should give full rank.

    They are the shortest, and then whole lengths for as long as the rows can hope to cancel them
    all. One cycle in q - 1 is singular by chance, so a row can be on about twice that many.
    """
    m = graph.shape[0]
    listing, kept, room = _subgraph_list(graph, m, MAX_SUBGRAPHS), 0, 2 * (q - 1) * m
    for length in range(2, MAX_SUBGRAPH_NODES + 1):
        is_whole = listing.add_cycles(length)
        room -= length * (listing.count - kept)
        if not kept or (is_whole and room >= 0):
            kept = listing.count
        if not is_whole or room < 0:
            break
    return _listed(listing, kept)


def word_supports(graph: sparse.csr_array) -> list[tuple[np.ndarray, np.ndarray]]:
    """List the smallest cycles and theta graphs of degree-2 variable nodes.

    A singular cycle carries codewords, and so does every theta: three paths between two check
    nodes.
    """
    m = graph.shape[0]
    cycles, thetas = (
        _subgraph_list(graph, 2, CYCLES_PER_ROW * m),
        _subgraph_list(graph, 2, THETAS_PER_ROW * m),
    )
    for length in range(2, MAX_SUBGRAPH_NODES + 1):
        if not cycles.add_cycles(length):
            break
    for size in range(3, MAX_SUBGRAPH_NODES + 1):
        if not thetas.add_thetas(size, cycles):
            break
    return [_listed(cycles), _listed(thetas)]


def _by_row(graph: sparse.csr_array, edges: np.ndarray, lengths: np.ndarray) -> sparse.csr_array:
    """Return a matrix that marks the subgraphs that pass through each row."""
    subgraph, place = np.nonzero(np.arange(edges.shape[1]) < 2 * lengths.sum(axis=1)[:, None])
    entries = (owners(graph)[edges[subgraph, place]], subgraph.astype(np.intc))
    return sparse.csr_array((np.ones(len(place), bool), entries), (graph.shape[0], len(edges)))


def with_chosen_labels(graph: sparse.csr_array, field: Field, key: int) -> sparse.csr_array:
    """Label a graph: draw a good set for each row, and then improve the rows one by one."""
    graph = from_entries(graph.shape, owners(graph), graph.indices)
    listed = [short_cycles(graph, field.q), *word_supports(graph)]
    edges, lengths = map(np.concatenate, zip(*listed, strict=True))
    labelling = Labelling(graph.indptr, field.powers, edges, lengths, len(listed[0][0]), key)
    degrees = np.diff(graph.indptr)
    sets = {degree: row_sets(field, degree) for degree in np.unique(degrees[degrees > 0]).tolist()}
    for degree, choices in sets.items():
        labelling.draw(np.flatnonzero(degrees == degree).astype(np.intc), choices)
    through = _by_row(graph, edges, lengths)
    rows, tick = np.flatnonzero(np.diff(through.indptr)).tolist(), ticker("labels", SWEEPS)
    for sweep in range(SWEEPS):
        for row in rows:
            tick(sweep)
            labelling.improve(row, sets[degrees[row]], members(through, row), TRIES)
    graph.data = field.powers[np.asarray(labelling.exponents)]
    return graph
