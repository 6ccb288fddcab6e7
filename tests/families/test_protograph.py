import networkx as nx
import numpy as np
import pytest

import catalog
from catalog.families.parity_part import dual_diagonal
from tests.oracles import girth, tanner_graph

AR4JA = [[1, 2, 0, 0, 0], [0, 3, 1, 1, 1], [0, 1, 2, 1, 2]]


def edges_by_block(code, size):
    """Each block's ones in a row, which must be the same in all its rows and columns."""
    blocks = code.H.toarray().reshape(code.m // size, size, code.n // size, size)
    by_row, by_column = blocks.sum(axis=3), blocks.sum(axis=1)
    assert (by_row == by_row[:, :1]).all() and (by_column == by_column[..., :1]).all()
    return by_row[:, 0]


@pytest.mark.parametrize(("lifting", "size", "circulant"), [(31, 31, 31), ("4x8", 32, 8)])
def test_a_lifting_keeps_the_base_and_its_punctured_columns(lifting, size, circulant):
    code = catalog.protograph(base=AR4JA, lifting=lifting, punctured_base="1", target_girth=6)
    assert edges_by_block(code, size).tolist() == AR4JA
    assert (code.circulant, code.punctured) == (circulant, tuple(range(size, 2 * size)))
    assert girth(code.H.toarray()) >= 6
    assert catalog.protograph(**code.parameters) == code


@pytest.mark.parametrize("seed", range(3))
def test_random_bases_reach_their_girth(seed):
    base = np.random.default_rng(seed).choice([0, 0, 1, 2], (3, 5))
    base = np.maximum(base, np.tile(np.eye(3, dtype=int), 2)[:, :5])
    code = catalog.protograph(base=base, lifting="3x17", target_girth=8, seed=seed)
    assert edges_by_block(code, 51).tolist() == base.tolist()
    assert girth(code.H.toarray()) >= 8


def least_ace(code, symbols):
    graph = tanner_graph(code.H.toarray())
    return min(
        sum(graph.degree[node] - 2 for node in cycle if node < code.n)
        for cycle in nx.simple_cycles(graph, 2 * symbols)
    )


def test_short_cycles_have_the_ace_asked_for():
    base = "1,1,1,1,0,0;1,1,0,1,1,0;1,0,1,0,1,1;1,1,1,0,0,1"
    code = catalog.protograph(base=base, lifting=9, d_ace=4, eta_ace=3)
    assert least_ace(code, 4) >= 3
    with pytest.raises(catalog.ConstructionError, match="eta_ace"):
        catalog.protograph(base=base, lifting=3, d_ace=4, eta_ace=6, attempts=1)


@pytest.mark.parametrize("lifting", [20, "2x11"])
def test_a_dual_diagonal_encodes_as_wifi_does(lifting):
    base = np.hstack([[[1, 1, 1], [1, 1, 0], [1, 0, 1], [1, 1, 1]], dual_diagonal(4, 2)])
    code = catalog.protograph(base=base, lifting=lifting, dual_diagonal=True, target_girth=6)
    size, H = code.m // 4, code.H.toarray()
    summed = H.reshape(4, size, -1).sum(axis=0) % 2
    assert np.array_equal(summed[:, 3 * size :], np.eye(size, 4 * size))
    assert code.k == 3 * size and girth(H) >= 6


def test_coupling_nears_the_threshold_of_maximum_likelihood():
    code = catalog.protograph(base="3,3", coupling=16, memory=2, lifting=12)
    chain = edges_by_block(code, 12)
    assert chain.tolist() == [
        [int(0 <= row - at // 2 < 3) for at in range(32)] for row in range(18)
    ]
    # One copy has 0.4294, and 0.4881 by maximum likelihood. A short chain loses rate, and gains.
    assert 0.4881 < catalog.protograph_threshold(chain, channel="bec") < 0.49


def test_a_given_spreading_closes_into_a_ring():
    code = catalog.protograph(
        base="3,3", coupling=3, spreading="2,1;1,2", tail_biting=True, lifting=7, punctured_base="1"
    )
    assert edges_by_block(code, 7).tolist() == [
        [2, 1, 0, 0, 1, 2],
        [1, 2, 2, 1, 0, 0],
        [0, 0, 1, 2, 2, 1],
    ]
    assert {column // 7 for column in code.punctured} == {1, 3, 5}


def test_shifts_take_punctured_columns_too():
    assert catalog.lift(shifts="0,1,2", lifting=3, punctured_base="1").punctured == (3, 4, 5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--base 3,3 --lifting 2", "--lifting: 3 parallel edges"),
        ("--base 3,3 --lifting 9 --memory 2", "only with --coupling"),
        ("--base 3,3 --lifting 9 --coupling 4 --spreading 1,1;1,1", "add up to the base"),
        ("--base 3,3 --lifting 9 --punctured-base 0-1", "no column is left"),
        ("--base 3,3 --lifting 9 --d-ace 3", "give both"),
        ("--base ones:3x6 --lifting 9 --dual-diagonal", "staircase"),
        ("--base ones:3x6 --lifting 5 --target-girth 12", "girth"),
        ("--base 1,x --lifting 9", "--base: row 1 has 'x'"),
    ],
)
def test_bad_requests(cli, options, message):
    assert message in cli(f"make protograph {options} --name x", ok=False).err
