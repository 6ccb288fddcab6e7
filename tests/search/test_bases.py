import itertools
import shlex
from random import Random

import galois
import numpy as np
import pytest

import catalog
from catalog._kernels.bases import independent_columns
from catalog.core.protograph import parse_base
from catalog.families.exponent_matrix import ShiftRules
from catalog.families.shifts import Lift
from catalog.search.protographs import bases, mutations
from catalog.search.protographs.bases import BaseConstraints, ThresholdCriterion

CONSTRAINTS = BaseConstraints(sent=8, message=4, edges=28, max_degree=8)


@pytest.mark.parametrize("seed", range(5))
def test_independent_columns_are_as_many_as_the_rank(seed):
    vectors = np.random.default_rng(seed).integers(0, 3, (12 + 30 * seed, 4 + 31 * seed))
    chosen = independent_columns(vectors.T.copy())
    ranks = [np.linalg.matrix_rank(galois.GF2(rows % 2)) for rows in (vectors, vectors[chosen])]
    assert ranks == [len(chosen)] * 2


def test_the_limits_of_a_base_are_those_that_its_sums_and_ranks_give():
    def rank(matrix):
        return np.linalg.matrix_rank(galois.GF2(matrix % 2)) if matrix.size else 0

    rng, constraints, allowed = np.random.default_rng(0), BaseConstraints(5, 3, 17, 4), 0
    for base in rng.choice(4, (600, 3, 6), p=[0.3, 0.55, 0.14, 0.01]):
        degrees = base.sum(axis=0)
        fits = base.sum() <= 17 and base.max() <= 2 and base.sum(axis=1).min() >= 2
        fits = fits and degrees[0] >= 3 and 1 <= degrees.min() <= degrees.max() <= 4
        light = base[:, degrees <= 2]
        fits = fits and rank(light) == light.shape[1] and rank(base) == 3
        assert constraints.holds(base, 1) == fits
        allowed += fits
    assert allowed > 10


def test_annealing_finds_the_best_of_all_small_bases():
    constraints, criterion = (
        BaseConstraints(sent=4, message=2, edges=12, max_degree=6),
        ThresholdCriterion("bec", 100, False, 1e-6),
    )
    columns = [cells for cells in itertools.product(range(3), repeat=2) if any(cells)]
    every = (np.array(four).T for four in itertools.combinations_with_replacement(columns, 4))
    start = bases.first_base(constraints, 0, Random(1))
    best = min(
        bases.annealed(base, 0, constraints, criterion, 0, Random())[1]
        for base in every
        if constraints.holds(base, 0)
    )
    found, strength = bases.annealed(start, 0, constraints, criterion, 600, Random(1), heat=3)
    assert constraints.holds(found, 0) and strength == pytest.approx(best, rel=2e-3)


@pytest.mark.parametrize("punctured", [0, 1])
def test_changes_keep_a_lifting_within_its_constraints(punctured):
    draw = Random(punctured)
    mutator = mutations.Mutator(ShiftRules(), draw)
    exponents = mutator.lifted(bases.first_base(CONSTRAINTS, punctured, draw), punctured, 16)
    for _ in range(10):
        before = Lift.of(exponents).build().H
        exponents = mutator.rewired(exponents, CONSTRAINTS)
        code = Lift.of(exponents).build()
        assert (code.bits, code.k) == (128, 64) and code.edges <= 28 * 16
        assert 16 <= (before != code.H).nnz <= 4 * 16


def test_a_repair_moves_an_edge_between_the_symbols_given():
    family = Lift.of(mutations.exponents_of(code := catalog.standard("wifi-648-r1_2"), 27))
    assert family.build() == code
    pair = code.H[[5]].indices[[0, -1]]
    repaired = mutations.Mutator(ShiftRules(), Random(0)).repaired(family.exponents(), pair)
    assert Lift.of(repaired).build().H[[5]][:, pair].sum() == 1


def test_the_optimised_base_beats_ar4ja_and_rebuilds(cli):
    line = "optimize protograph --rows 3 --columns 5 --punctured 1 --edges 15 --lifting 4x8"
    printed = cli(f"{line} --evaluations 4 --name p").out
    code = catalog.open().get("p")
    base = parse_base(code.parameters["base"])
    assert base.sum() <= 15 and (code.bits, code.k) == (128, 64)
    assert (threshold := catalog.protograph_threshold(base, [0])) < 0.626
    assert f"{threshold:.3f} dB" in printed
    cli(shlex.join([*shlex.split(printed.splitlines()[-1])[1:], "--db", "again.duckdb"]))
    cli(f"{line} --evaluations 4 --name q --db again.duckdb --jobs 1")
    assert catalog.open("again.duckdb").get("p") == catalog.open("again.duckdb").get("q") == code


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--rows 4 --columns 4 --edges 20", "--rows"),
        ("--rows 3 --columns 6 --edges 7", "--edges"),
        ("--rows 3 --columns 6 --edges 20 --punctured 3", "--punctured"),
        ("--rows 3 --columns 6 --edges 20 --start 3,3", "--start"),
    ],
)
def test_bad_requests(cli, options, message):
    assert message in cli(f"optimize protograph {options} --lifting 8 --name x", ok=False).err
