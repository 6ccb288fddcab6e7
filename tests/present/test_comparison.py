import math

import pytest

from catalog.measures import SETTING
from catalog.present import comparison, wording


@pytest.mark.parametrize(
    ("intervals", "best"),
    [
        ([(1, 2), (3, 4)], [False, True]),
        ([(1, 3), (3, 4)], [False, False]),
        ([(8, 8), (6, 6), (8, 8)], [True, False, True]),
        ([(8, 8), (8, 8)], [False, False]),
        ([(5, 9), (5, 9), (1, 2)], [False, False, False]),
        ([(6, math.inf), (20, 20)], [False, False]),
        ([(1, 2), None, (3, 4)], [False, False, False]),
    ],
)
def test_best_only_where_intervals_separate(intervals, best):
    assert comparison.separated_best(intervals, higher_is_better=True) == best
    mirrored = [found and (-found[1], -found[0]) for found in intervals]
    assert comparison.separated_best(mirrored, higher_is_better=False) == best


def test_file_names_stay_in_their_folder():
    assert [wording.file_stem(name) for name in ("../../etc/x", "a b:c", "..")] == [
        "etc_x",
        "a_b_c",
        "code",
    ]


def test_an_unconfirmed_floor_is_neither_the_best_nor_beaten():
    def code(fer, **changes):
        place = dict.fromkeys(SETTING.split()) | {"modulation": "bpsk", "point": 0.1}
        place |= {"channel": "bec", "decoder": "peeling"}
        floor = place | {"fer": fer, "fer_low": fer / 2, "fer_high": 2 * fer, "confirmed": True}
        floor |= {"waterfall_share": 0.1, "under_counts": False, "under_codeword": False}
        floor |= {"at_least": fer} | changes
        return {"error_floors": [floor], "floor_shares": [place | {"a": 8, "b": 2, "share": 0.9}]}

    rates, causes = comparison.floor_lines([code(1e-9), code(1e-7)])
    assert (rates.best, causes.cells[0]) == ([True, False], "(8,2) 90%, waterfall 10%")
    doubt = {"confirmed": False}
    line = next(comparison.floor_lines([code(1e-9, **doubt), code(1e-7)]))
    assert (line.best, line.cells[0]) == ([False] * 2, "at least about 1e-09")
    assert next(comparison.floor_lines([code(1e-9), code(1e-7, **doubt)])).best == [False] * 2
