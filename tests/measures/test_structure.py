from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.linalg import circulant

import catalog
from catalog.core import cycles
from catalog.core.seam import seam_of
from catalog.measures.ace import AceSpectrum
from catalog.measures.structure import structure
from catalog.runs.entries import entry_for
from catalog.theory import bounds
from tests import oracles
from tests.conftest import reference
from tests.staircases import staircase_code


@pytest.mark.parametrize("block", range(5))
def test_small_graphs_match_networkx(block):
    for seed in range(40 * block, 40 * block + 40):
        H = oracles.small_matrix(seed)
        code, graph, n = catalog.Code.from_matrix(H), oracles.tanner_graph(H), H.shape[1]
        found, girth = structure(code), oracles.girth(H)
        assert found.girth == girth
        assert found.local_girths == Counter(
            oracles.local_girth(graph, symbol) for symbol in range(n)
        )
        short = list(nx.simple_cycles(graph, max((girth or 0) + 2, 8)))
        lengths = Counter(map(len, short))
        assert found.cycle_counts == {
            length: lengths[length] for length in ((girth, girth + 2) if girth else ())
        }
        prefixes = {j: oracles.girth(H[:, :j]) for j in range(n + 1)}
        assert found.left_hand_girths == {
            j: prefixes[j] for j in range(1, n + 1) if prefixes[j] != prefixes[j - 1]
        }
        aces = [
            (len(cycle), sum(graph.degree[node] - 2 for node in cycle if node < n))
            for cycle in short
        ]
        assert AceSpectrum.of(code, 4).least == {
            most: min((ace for length, ace in aces if length <= most), default=None)
            for most in (4, 6, 8)
        }


@pytest.mark.parametrize("seed", range(12))
def test_cycles_counted_from_one_column_of_each_circulant_match_networkx(seed):
    random, size = np.random.default_rng(seed), 12 + seed
    diagonals = random.choice([0, 1, 1, 2 if seed % 2 else 1], (3, 4))
    first_rows = [[random.permutation(size) < count for count in row] for row in diagonals]
    H = np.block([[circulant(one) for one in row] for row in first_rows]).astype(int)
    found = structure(catalog.Code.from_matrix(H, circulant=size))
    lengths = Counter(map(len, nx.simple_cycles(oracles.tanner_graph(H), found.girth + 2)))
    assert +Counter(found.cycle_counts) == lengths


@pytest.mark.parametrize("block", range(4))
def test_a_staircases_symmetry_gives_the_cycles_that_every_column_does(block, monkeypatch):
    for code in map(staircase_code, range(30 * block, 30 * block + 30)):
        found = []
        for least in (np.inf, 0):
            monkeypatch.setattr(cycles, "LEAST_STAIRCASE_EDGES", least)
            graph = cycles.CycleGraph(code)
            local = graph.local_girths()
            girth = cycles.girth_of(local)
            counts = girth and [graph.count_cycles(girth + more, local) for more in (0, 2)]
            found.append((local.tolist(), counts))
        assert seam_of(code) and found[0] == found[1]


def test_a_long_staircase_without_cycles_is_not_closed_into_a_ring():
    identity = sparse.eye_array(100_000, dtype=np.uint8)
    staircase = identity + sparse.eye_array(100_000, k=-1, dtype=np.uint8)
    graph = cycles.CycleGraph(catalog.Code.from_matrix(sparse.hstack([identity, staircase])))
    assert not graph.local_girths().any() and graph._closed is None


def test_a_catalog_without_the_counts_that_once_took_too_long_still_verifies(monkeypatch):
    monkeypatch.setattr(cycles, "MAX_COUNTING_STEPS", 0)
    catalog.open().add(catalog.tanner(), "t")
    # These steps suffice for one column of each circulant, but not for every column.
    monkeypatch.setattr(cycles, "MAX_COUNTING_STEPS", 3000)
    assert structure(catalog.tanner()).cycle_counts == {8: 465, 10: 3720}
    assert catalog.open().show("t")["cycle_counts"] == [] and catalog.open().verify() == []
    monkeypatch.setattr(cycles, "MAX_COUNTING_STEPS", 10**9)
    (fault,) = catalog.open().verify()
    assert "the cycle counts: 0 rows" in fault


@pytest.mark.parametrize("seed", range(4))
def test_longer_cycles_and_the_circulant_shortcut(seed):
    code = catalog.qcgirth(
        m=28, degrees="2:3,3:3", lifting=7, seed=seed, target_girth=8 if seed % 2 else 6
    )
    graph, found = oracles.tanner_graph(code.H.toarray()), structure(code)
    assert found.local_girths == Counter(
        oracles.local_girth(graph, symbol) for symbol in range(code.n)
    )
    assert +Counter(found.cycle_counts) == Counter(
        map(len, nx.simple_cycles(graph, found.girth + 2))
    )


@pytest.mark.parametrize("row", reference("cycles.tsv"))
def test_reference_cycle_counts(row, matrices):
    counts = structure(catalog.read(matrices / row["file"])).cycle_counts
    assert " ".join(f"{length}:{count}" for length, count in counts.items()) == row["cycle_counts"]


def test_mackays_code_as_the_peg_paper_describes_it(matrices):
    found = structure(catalog.read(matrices / "mackay_252.252.3.252.alist"))
    assert round(100 * found.local_girths[6] / 504) == 63
    assert found.mean_local_girth == pytest.approx(6.74, abs=0.01)


@pytest.mark.parametrize(
    ("ds", "dc", "m", "expected"),
    [
        (3, 3, 7, (4, 8, 6, 6, 2)),
        (3, 3, 15, (6, 8, 8, 8, 4)),
        (3, 6, 20, (4, 8, 6, 6, 2)),
        (3, 6, 75, (6, 8, 8, 8, 4)),
        (3, 6, 252, (6, 12, 12, 10, 4)),
        (3, 6, 430, (8, 12, 12, 12, 6)),
        (3, 6, 3000, (8, 16, 16, 14, 6)),
    ],
)
def test_bounds_of_regular_graphs(ds, dc, m, expected):
    n, lower = m * dc // ds, bounds.peg_girth(ds, dc, m)
    uppers = (
        bounds.lemma_2(ds, dc, m),
        bounds.lemma_3(ds, dc, m, n),
        bounds.moore_girth(n, m, n * ds),
    )
    assert (lower, *uppers, bounds.tree_distance(ds, lower)) == expected


def test_bounds_where_logarithms_misround():
    assert [bounds.peg_girth(3, 6, m) for m in (332, 333)] == [6, 8]
    assert [bounds.lemma_2(3, 6, m) for m in (1332, 1333)] == [12, 16]


def small_codes():
    for seed in range(100):
        yield catalog.Code.from_matrix(oracles.small_matrix(seed))
    for m in range(6, 19):
        for family in (catalog.peg, catalog.modpeg, catalog.arg, catalog.random):
            yield from (
                family(n=n, m=m, degrees=degree)
                for n, degree in ((m + 6, 2), (m + 6, 3), (m + 3, 4))
            )
        yield catalog.arg(n=3 * (m // 2), m=2 * (m // 2), degrees=2)
        yield catalog.peg(n=m + 8, m=m, degrees="0.5x^2+0.5x^3", target_girth=4)


def test_every_bound_holds():
    for code in small_codes():
        entry, H = entry_for(code, "x"), code.H.toarray()
        actual = {
            "girth": [oracles.girth(H) or float("inf")],
            "dmin": [min(oracles.weight_counts(H), default=0)],
            "rate": [code.rate],
            "symbol_degree": code.symbol_degrees,
            "check_degree": code.check_degrees,
        }
        for bound in [*entry.bounds, *entry.structure.bounds]:
            values = actual[bound.quantity]
            assert (
                min(values) >= bound.value if bound.side == "lower" else max(values) <= bound.value
            )


def test_bounds_apply_only_under_their_premises():
    def methods(code):
        entry = entry_for(code, "x")
        return {bound.method for bound in [*entry.bounds, *entry.structure.bounds]}

    peg = catalog.peg(n=504, m=252, degrees=3)
    assert methods(peg) == {"PEG eq. 7", "PEG eq. 17", "PEG eq. 18", "Moore"}
    assert methods(catalog.Code.from_matrix(peg.H)) == {"PEG eq. 17", "Moore"}
    assert methods(catalog.tanner()) == {"PEG eq. 17", "PEG Lemma 2", "PEG Lemma 3", "Moore"}
    assert "PEG eq. 7" not in methods(catalog.peg(n=96, m=48, degrees=3, strict=True))
    assert methods(catalog.peg(n=96, m=48, degrees="2:48,3:48")) == {
        "PEG eq. 7",
        "Moore",
        "half the girth",
    }
