from collections import Counter

import networkx as nx
import numpy as np
import pytest

import catalog
from catalog._kernels.traps import UNIT
from catalog.base.progress import WorkLimit
from catalog.core.seam import seam_of
from catalog.measures.traps.exhaustive import Level, search_shard
from catalog.measures.traps.sets import KINDS
from tests.oracles import small_matrix, staircase_matrix, trapping_counts


def sparse_matrix(seed):
    """Random, or like a graph with few symbols on a check, so that long cycles and walks occur."""
    random = np.random.default_rng(seed)
    if seed % 4 == 0:
        return small_matrix(seed, most=14)
    if seed % 4 == 1:
        lifting = int(random.integers(2, 5))
        base = random.integers(-1, lifting, (random.integers(2, 6), 14 // lifting))
        eye = np.eye(lifting, dtype=int)
        return np.block([[np.roll(eye, s, 1) * (s >= 0) for s in row] for row in base])
    choices = [[3], [3], [2, 3], [2, 2, 3, 5], [1, 2, 3], [4], [3, 4]][seed % 7]
    degrees = random.choice(choices, 14)
    H = np.zeros((int(degrees.sum() / random.choice([1.8, 2, 2.3])), 14), int)
    for column, degree in enumerate(degrees):
        for _ in range(degree):
            near = H @ (H.T @ H[:, column]) * (seed % 3 > 0)
            load = H.sum(axis=1) + 0.7 * near + 9 * H[:, column] + random.random(len(H))
            H[load.argmin(), column] = 1
    return H


def counted(code, level, shards=1, work=1e9):
    shares = Counter()
    for shard in range(shards):
        cursor = []
        while cursor is not None:
            piece = search_shard(code, level, shard, shards, cursor, WorkLimit(work))
            cursor = piece.cursor
            for kind, row in zip(KINDS, piece.shares, strict=True):
                shares.update({(kind, level.size, b): share for b, share in enumerate(row)})
    assert all(abs(share / UNIT - round(share / UNIT)) < 1e-6 for share in shares.values())
    kinds = KINDS[not level.elementary :]
    return +Counter({key: round(shares[key] / UNIT) for key in shares if key[0] in kinds})


@pytest.mark.parametrize("shuffle", [False, True])
def test_every_level_of_small_graphs_equals_brute_force(shuffle):
    seen = Counter()
    for seed in range(42 * shuffle, 42 * shuffle + 42):
        H, random = sparse_matrix(seed), np.random.default_rng([seed, shuffle])
        expected = trapping_counts(H)
        code = catalog.Code.from_matrix(
            random.permutation(random.permutation(H), axis=1) if shuffle else H
        )
        for size in range(1, H.shape[1] + 1):
            # The bounds are tightest where a range just reaches a class.
            edges = sorted({b for kind, a, b in expected if a == size and kind == "leafless"})
            for checks in {*edges[:2], int(random.integers(12))}:
                level = Level(size, checks, bool(random.random() < 0.3))
                found = counted(code, level, int(random.choice([1, 1, 3])))
                assert found == {
                    (kind, a, b): count
                    for (kind, a, b), count in expected.items()
                    if a == size and b <= checks and kind in KINDS[not level.elementary :]
                }, (seed, level)
                seen.update(kind for kind, _, _ in found)
    assert min(seen[kind] for kind in KINDS) > 150


def lone_set(seed):
    """A matrix whose columns together are a leafless set, as dense as its girth lets it be."""
    random = np.random.default_rng(seed)
    n, girth, degree = random.integers(4, 25), random.integers(2, 8), random.choice([3, 3, 3, 4])
    graph, split = nx.empty_graph(n, nx.MultiGraph), random.integers(n) * random.integers(2)
    for u, v in random.integers(n, size=(30 * n, 2)).tolist():
        apart = (u < split) != (v < split)
        near = nx.single_source_shortest_path_length(graph, u, girth - 2 if girth > 2 else 0)
        if max(graph.degree[u], graph.degree[v]) < degree and v not in near and not apart:
            graph.add_edge(u, v)
    # Two halves are joined by paths, which make for the longest walks.
    for _ in range(random.integers(1, 3) if split else 0):
        ends = [int(random.integers(split)), int(random.integers(split, n))]
        for end in ends:
            graph.remove_edges_from(list(graph.edges(end))[degree - 1 :])
        nx.add_path(graph, [ends[0], *range(len(graph), len(graph) + random.integers(3)), ends[1]])
    while leaves := [node for node, links in graph.degree if links < 2]:
        graph.remove_nodes_from(leaves)
    if not len(graph):
        return None
    graph = graph.subgraph(max(nx.connected_components(graph), key=len))
    H = nx.incidence_matrix(graph).toarray().T.astype(int)
    odd = np.maximum(degree - (seed % 5 == 0) - H.sum(axis=0), 0)
    return np.vstack([H, np.repeat(np.eye(H.shape[1], dtype=int), odd, axis=0)]), int(odd.sum())


def test_no_bound_rules_out_a_set_that_exists():
    for seed in range(120):
        if made := lone_set(seed):
            code = catalog.Code.from_matrix(made[0])
            assert counted(code, Level(code.n, made[1]))["leafless", code.n, made[1]] == 1, seed


def test_a_search_that_keeps_pausing_counts_the_same():
    level = Level(12, 4, elementary=True)
    found = counted(catalog.tanner(), level, shards=2, work=20_000)
    # Hashemi and Banihashemi's counts.
    assert [found[kind, 12, 4] for kind in KINDS] == [315_735, 180_885, 180_885, 115_320]


def test_a_staircases_hidden_symmetry_gives_the_counts_of_brute_force():
    seams = 0
    for seed in range(16):
        code = catalog.Code.from_matrix(H := staircase_matrix(seed))
        expected, seams = trapping_counts(H), seams + bool(seam_of(code))
        for size in range(1, code.n + 1):
            for checks in (seed % 3, 3 + seed % 4):
                level = Level(size, checks, (seed + size) % 3 == 0)
                assert counted(code, level, 1 + size % 2) == {
                    (kind, a, b): count
                    for (kind, a, b), count in expected.items()
                    if a == size and b <= checks and kind in KINDS[not level.elementary :]
                }, (seed, level)
    assert seams > 10
