"""Parity parts, and codes that are recognised as liftings."""

from dataclasses import replace

import numpy as np
import pytest

import catalog
from catalog.families.as_lift import as_lift
from catalog.families.parity_part import ParityPart, dual_diagonal, encoding_order
from catalog.families.shifts import Lift


def exponents_of(name):
    return as_lift(catalog.standard(name)).exponents()


@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("wifi-648-r1_2", ParityPart("dual-diagonal", 12, 6, 1, 0)),
        ("wimax-576-r3_4b", ParityPart("dual-diagonal", 6, 2, 0, 20)),
        ("nr-bg1-z8", ParityPart("raptor-like", 4, 1, 1, 0)),
        ("nr-bg2-z8", ParityPart("raptor-like", 4, 2, 0, 1)),
        ("wigig-672-r1_2", ParityPart("triangular")),
        ("ccsds-tc-128", None),
        ("ar4ja-1024-r1_2", None),
    ],
)
def test_a_standard_has_its_parity_part_in_any_order_of_its_rows(name, part):
    exponents = exponents_of(name)
    places = np.random.default_rng(1).permutation(exponents.shape[0])
    shuffled = replace(exponents, rows=places[exponents.rows])
    assert ParityPart.of(exponents) == ParityPart.of(shuffled) == part
    if part:
        assert np.array_equal(encoding_order(shuffled.base), places)
    if part and part.kind != "triangular":
        fixed = part.fixed_edges(shuffled)
        assert np.array_equal(part.shifts(shuffled)[fixed], shuffled.shifts[fixed])


@pytest.mark.parametrize("column", [12, 13, 23])
def test_a_dual_diagonal_whose_rows_do_not_add_up_is_none(column):
    exponents = exponents_of("wifi-648-r1_2")
    shifts = exponents.shifts.copy()
    shifts[np.flatnonzero(exponents.columns == column)[0]] += 1
    assert ParityPart.of(replace(exponents, shifts=shifts)) is None


def test_the_rows_past_a_core_may_use_its_columns():
    part = ParityPart("raptor-like", 3)
    base = part.base(4, 6)
    assert np.array_equal(base[:3, 2:5], dual_diagonal(3, 1))
    assert part.free_cells(base).sum(axis=1).tolist() == [2, 2, 2, 5]


@pytest.mark.parametrize(
    ("k", "bits"), [(64, 72), (100, 700), (128, 256), (500, 613), (2048, 4096)]
)
def test_a_5g_block_is_a_rate_matched_lifting(k, bits):
    block = catalog.nr(k=k, bits=bits)
    family = as_lift(block)
    assert family.lifting == block.parameters["lifting"] and family.build() == block


def test_a_lifting_is_rate_matched_as_by_the_rule_of_wifi():
    code = catalog.standard("wifi-648-r1_2")
    whole = as_lift(code).as_dict()
    for sizes in ({"k": 300}, {"k": 300, "bits": 590}, {"bits": 700}):
        assert catalog.lift(**whole, **sizes) == catalog.derive(code, rule="wifi", **sizes)
    assert Lift.parse(whole | {"k": 300}).whole_columns([299, 300]).tolist() == [299, 324]


def test_other_codes_are_no_liftings():
    assert as_lift(catalog.peg(n=48, m=24, degrees=3)) is None
    assert as_lift(catalog.standard("dvbs2-16200-r8_9")) is None
    assert as_lift(catalog.nr(k=64, bits=100, rv="0,3")) is None
    assert as_lift(catalog.lift(shifts="0,1,2;-1,-1,-1", lifting=5)) is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--shifts 0,1,2;0,2,1 --k 6", "--k: shortening only lowers k, so 5 is the most"),
        ("--shifts 0,1,2;0,2,1 --bits 4", "--bits: a message of 5 bits needs at least as many"),
        ("--shifts 0,1,2;0,2,1 --k 4 --q 4", "--k: it applies only to binary codes"),
        ("--shifts 0,1;0,2 --bits 4", "--bits: it needs more block columns than block rows"),
    ],
)
def test_bad_rate_matching(cli, options, message):
    assert message in cli(f"make lift --name x --lifting 5 {options}", ok=False).err
