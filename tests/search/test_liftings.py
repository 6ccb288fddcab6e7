import math
import re
import tomllib
from collections import Counter
from itertools import combinations, product
from operator import itemgetter
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import catalog
from catalog._kernels.packing import Packing
from catalog.base.errors import ConstructionError
from catalog.base.progress import ticker
from catalog.core.protograph import parse_base
from catalog.families.shifts import Lift
from catalog.measures.traps.counts import TrapCounts
from catalog.measures.traps.exhaustive import Level
from catalog.search.liftings import search
from catalog.search.liftings.attempts import Subproblem, attempt, variants
from catalog.search.liftings.barring import Requirements
from catalog.search.liftings.limits import least_size, unavoidable_cycle
from catalog.search.liftings.options import LiftingOptions
from catalog.search.liftings.patterns import PATTERNS
from catalog.search.liftings.portfolio import Portfolio
from catalog.search.liftings.rules import rules_for, walks_for
from catalog.search.liftings.walks import BaseGraph, closed_walks
from catalog.search.study import Study
from tests import oracles

RECORDS = Path(__file__).parents[2] / "data" / "recipes" / "records-liftings.toml"
UNEVEN = "2,1,0,1;1,1,2,0;0,1,1,1"


def graph_of(base):
    return BaseGraph(parse_base(base))


def expanded(graph, shifts, size):
    H = np.zeros(np.multiply(graph.base.shape, size), int)
    for row, column, shift in zip(graph.rows, graph.columns, shifts, strict=True):
        H[row * size + np.arange(size), column * size + (np.arange(size) + shift) % size] += 1
    return H


def girth_of(graph, shifts, size):
    H = expanded(graph, shifts, size)
    return 2 if H.max() > 1 else oracles.girth(H) or math.inf


def tried(base, girth, method, size, variant=0, work=10**7, **more):
    options = LiftingOptions.parse({"base": base, "target_girth": girth, **more})
    return attempt(options, Subproblem(method, size, variant), work, 1, 60)[0]


def barred_sets(H, most, checks):
    """Connected leafless sets, grown a symbol at a time."""
    neighbours = [set(np.flatnonzero(line).tolist()) for line in H.T @ H]
    sets, found = {frozenset([symbol]) for symbol in range(H.shape[1])}, Counter()
    for a in range(2, most + 1):
        grown = [*{old | {new} for old in sets for one in old for new in neighbours[one] - old}]
        columns = H.T[[list(one) for one in grown]]
        met = columns.sum(axis=1)
        elementary = met.max(axis=1) <= 2
        leafless = ((columns * (met == 2)[:, None]).sum(axis=2) >= 2).all(axis=1)
        found[a] = np.sum(elementary & leafless & ((met == 1).sum(axis=1) <= checks))
        sets = [one for one, kept in zip(grown, elementary, strict=True) if kept]
    return +found


@pytest.mark.parametrize("base", ["ones:3x3", "2,1;1,1", "3", UNEVEN, "2,0;0,2"])
def test_a_listed_walk_is_closed_exactly_if_a_cycle_is_short(base):
    graph, random, outcomes = graph_of(base), np.random.default_rng(0), set()
    walks = {girth: closed_walks(graph, girth, 10**6) for girth in (4, 6, 8, 10, 12)}
    for size in range(2, 20):
        shifts = random.integers(size, size=graph.edges)
        found = girth_of(graph, shifts, size)
        for girth, own in walks.items():
            outcomes.add(found >= girth)
            assert (own @ shifts % size).all() == (found >= girth)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("base", "length"),
    [("3", 6), ("2,2", 8), ("2,1;1,1", 10), ("ones:2x3", 12), ("ones:2x2", None)],
)
def test_unavoidable_cycles_are_those_that_large_random_liftings_have(base, length):
    graph = graph_of(base)
    cycle = unavoidable_cycle(graph, 30)
    assert (cycle and cycle.length) == length
    found = girth_of(graph, np.random.default_rng(1).integers(101, size=graph.edges), 101)
    assert found == (length or 404)
    assert unavoidable_cycle(graph, length or 404) is None


@pytest.mark.parametrize(
    ("base", "girth", "least"),
    [("3", 6, 7), ("2,2", 8, 8), ("2,1;1,1", 10, 9), ("ones:2x3", 12, 7), ("ones:3x2", 10, 7)],
)
def test_nothing_under_the_bound_has_the_girth(base, girth, least):
    graph = graph_of(base)
    walks = closed_walks(graph, girth, 10**6).toarray()

    def exists(size):
        # A constant added at a node changes nothing, so one edge can stay at zero.
        shifts = np.indices([1] + [size] * (graph.edges - 1)).reshape(graph.edges, -1)
        return (walks @ shifts % size).all(axis=0).any()

    assert least_size(graph, girth, 100) == least
    assert not any(map(exists, range(1, least)))


@pytest.mark.parametrize(
    ("method", "rows", "girth", "size"),
    [("ring", 3, 12, 73), ("free", 2, 10, 19), ("symmetric-columns", 2, 8, 14)],
)
def test_the_blocks_that_fit_are_those_that_keep_the_girth(method, rows, girth, size):
    pattern = next(PATTERNS[method](rows, 8, size))
    rules = rules_for(pattern, walks_for(pattern, 8, girth), 0)
    kernel, pool = Packing(rules.values, rules.pairs, rules.rules, size, 8, 0), rules.pool

    def fitting(members):
        zero = np.zeros((int(pattern.zero_column), rows), int)
        shifts = np.array([np.vstack([zero, *pool[[*members, new]]]) for new in range(len(pool))])
        walks = closed_walks(BaseGraph(np.ones_like(shifts[0].T)), girth, 10**6)
        return np.flatnonzero((walks @ shifts.reshape(len(pool), -1).T % size).all(axis=0)).tolist()

    first, second = fitting([0])[:2]
    for sets in ([[0], [1]], [[0, first], [0, second]], [[0]]):
        blocks, left = kernel.extend(np.array(sets, np.int32), len(pool), ticker())
        for members, own, counts in zip(sets, blocks, left, strict=True):
            assert sorted(own[counts >= 0]) == fitting(members)
            for block, count in list(zip(own[counts >= 0], counts, strict=False))[:2]:
                assert count == len(fitting([*members, block]))


@pytest.mark.parametrize(
    ("base", "girth", "method", "size"),
    [
        ("ones:3x5", 10, "ring", 61),
        ("ones:3x4", 12, "ring", 73),
        ("ones:4x4", 10, "ring", 73),
        ("ones:5x3", 10, "ring", 61),
        ("ones:3x6", 8, "ring-orbits", 19),
        ("ones:3x8", 8, "symmetric-columns", 25),
        ("ones:4x6", 8, "symmetric-rows", 31),
        ("ones:3x6", 8, "free", 18),
        ("ones:3x6", 8, "local", 18),
        (UNEVEN, 8, "local", 12),
        (UNEVEN, 8, "greedy", 20),
        ("4,1;0,3", 4, "greedy", 4),
    ],
)
def test_each_method_reaches_the_girth(base, girth, method, size):
    options = LiftingOptions.parse({"base": base, "target_girth": girth})
    own = range(variants(options, method, size))
    found = (tried(base, girth, method, size, variant).shifts for variant in own)
    shifts = next(shifts for shifts in found if shifts is not None)
    assert girth_of(options.graph, shifts, size) >= girth


@pytest.mark.parametrize(("columns", "girth", "size"), [(6, 6, 7), (4, 8, 9), (5, 8, 13)])
def test_a_search_of_all_matrices_agrees_with_the_published_minima(columns, girth, size):
    assert tried(f"ones:3x{columns}", girth, "free", size - 1).state == "exhausted"
    assert tried(f"ones:3x{columns}", girth, "free", size).shifts is not None


def test_a_search_cut_short_proves_nothing():
    assert tried("ones:3x6", 8, "free", 17, work=1000).state == "open"


def test_barred_sets_are_counted_as_by_brute_force():
    graph, size, sizes = graph_of("2,1,0;1,1,1;0,1,2"), 4, set()
    for seed in range(12):
        shifts = np.random.default_rng(seed).integers(size, size=graph.edges)
        if (H := expanded(graph, shifts, size)).max() == 1:
            counts = barred_sets(H, 5, 1)
            barred = Requirements(((5, 1),), 4).smallest_barred(graph, shifts, size, ticker())
            sizes.add(barred and barred.size)
            assert (barred and barred.size) == min(counts, default=None)
            assert not barred or barred.count * size == pytest.approx(counts[barred.size])
    assert len(sizes) > 1


@pytest.mark.parametrize("method", ["free", "local", "greedy"])
def test_each_kind_of_method_avoids_barred_sets(method):
    graph, plain = graph_of("ones:3x4"), tried("ones:3x4", 6, method, 11).shifts
    assert barred_sets(expanded(graph, plain, 11), 4, 3)
    shifts = tried("ones:3x4", 6, method, 11, work=10**7, bar_traps="4,3").shifts
    assert not barred_sets(expanded(graph, shifts, 11), 4, 3)


def test_the_proved_least_with_a_bar_is_that_of_brute_force():
    graph = graph_of("ones:3x3")

    def exists(size):
        for first, second in combinations(product(range(1, size), repeat=2), 2):
            H = expanded(graph, [0, 0, 0, 0, *first, 0, *second], size)
            if np.triu(H.T @ H, 1).max() < 2 and not barred_sets(H, 4, 2):
                return True
        return False

    for size in (3, 4, 5):
        result = tried("ones:3x3", 6, "free", size, work=10**9, bar_traps="4,2")
        assert (result.state == "exhausted") == (not exists(size)) == (result.shifts is None)


def test_a_wrong_winner_is_refused():
    options = LiftingOptions.parse({"base": "ones:3x5", "target_girth": 10})
    with pytest.raises(ConstructionError, match="girth 8"):
        search.checked(catalog.tanner(), options)
    # Tanner's code has (8,2) sets, and none smaller with two odd checks.
    barring = {"base": "ones:3x5", "target_girth": 8}
    search.checked(catalog.tanner(), LiftingOptions.parse(barring | {"bar_traps": "7,2"}))
    with pytest.raises(ConstructionError, match=r"\(8,2\)"):
        search.checked(catalog.tanner(), LiftingOptions.parse(barring | {"bar_traps": "8,2"}))


def test_the_command_stores_a_proved_smallest_lifting_and_repeats_its_answer(cli):
    line = "optimize lifting --base ones:3x4 --target-girth 8 --name small --jobs 2"
    first = cli(line).out
    assert "circulant size is 9, and it is proved to be the smallest" in first
    code = catalog.open().get("small")
    assert (code.n, oracles.girth(code.H.toarray())) == (36, 8)
    assert cli(line).out == first


def test_an_interrupted_search_goes_on_from_its_best(cli, monkeypatch):
    line = f"optimize lifting --base '{UNEVEN}' --target-girth 8 --name x --jobs 1"
    record, tops = Portfolio.record, []

    def interrupted(portfolio, *result):
        record(portfolio, *result)
        tops.append(portfolio.top)

    def report(_, label):
        if "best so far" in label:
            raise KeyboardInterrupt

    monkeypatch.setattr(Portfolio, "record", interrupted)
    with monkeypatch.context() as patch:
        patch.setattr(Study, "report", report)
        cli(f"{line} --target 1", ok=False)
    best, attempts = tops[-1] + 1, len(tops)
    assert f"circulant size is {best}," in cli(f"{line} --target 1000").out
    assert len(tops) == attempts
    assert catalog.open().get("x").n == 4 * best


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--base ones:3x5 --target-girth 14", "has girth above 12"),
        ("--base 3,1 --target-girth 8", "has girth above 6"),
        ("--base ones:3x5 --target-girth 10 --max-lifting 60", "at least 61"),
        ("--base ones:3x4 --target-girth 8 --max-lifting 8", "all were searched"),
        ("--base ones:3x5 --target-girth 8 --bar-traps 8", "as in 8,3"),
        ("--base ones:3x5 --target-girth 8 --methods rign", "did you mean ring"),
        ("--base 2,1 --target-girth 6 --methods ring", "all-ones"),
        ("--base ones:2x5 --target-girth 8 --methods symmetric-rows", "nothing left"),
        ("--base ones:100x100 --target-girth 6", "past the limit"),
    ],
)
def test_what_cannot_be_done_is_explained(cli, options, message):
    assert message in cli(f"optimize lifting {options} --name x", ok=False).err


@pytest.mark.parametrize(
    "record", tomllib.loads(RECORDS.read_text())["code"], ids=itemgetter("name")
)
def test_a_record_is_what_its_name_says(record):
    base, girth, most = re.fullmatch(
        r"record-(\S+)-girth(\d+)(?:-a(\d+))?", record["name"]
    ).groups()
    size, code = record["lifting"], Lift(shifts=record["shifts"], lifting=record["lifting"]).build()
    assert base == f"{code.m // size}x{code.n // size}"
    # Every cycle has a copy through the first symbol of a block, and around those is a tree.
    graph = nx.bipartite.from_biadjacency_matrix(code.rows.T)
    for symbol in range(0, code.n, size):
        layers = nx.single_source_shortest_path_length(graph, symbol, int(girth) // 2 - 1)
        inner = [node for node in layers if layers[node] < int(girth) // 2 - 1]
        assert len(graph.edges(inner)) == len(layers) - 1
    if most:
        options = {"base": f"ones:{base}", "target_girth": girth, "bar_traps": f"{most},3"}
        counts = search.checked(code, LiftingOptions.parse(options)).known(TrapCounts)
        assert counts.is_proved(Level(int(most), 3))
