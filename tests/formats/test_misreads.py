"""Tables that could be taken for another matrix, and refusals that must give the true cause."""

import galois
import numpy as np
import pytest

import catalog
from catalog.specifications.index import standards
from tests.formats.dialects import joined, lifted, parse, random_entries, saved, sd_fec

SHIFTS = np.array([[3, -1, 7, 0, 9], [5, 8, -1, 2, 0]])


def matrix(text, **options):
    return parse(text, **options).code.H.toarray()


def lists_of(H, start, padding=None):
    rows = [(np.flatnonzero(row) + start).tolist() for row in H]
    width = max(map(len, rows)) if padding is not None else 0
    return [row + [padding] * (width - len(row)) for row in rows]


def random_matrices(q=2):
    return (random_entries(np.random.default_rng(seed), q) for seed in range(12))


def test_a_table_on_its_side_is_refused_until_an_option_says_which_way_it_stands():
    H = next(random_matrices())
    for text, options, expected in (
        (joined(SHIFTS.T), {"lifting": 11}, lifted(SHIFTS, 11)),
        (joined(H.T), {}, H),
        (joined(lists_of(H.T, 1)), {"format": "rows", "headings": "none"}, H),
        (joined(np.argwhere(H.T)), {"format": "edges", "headings": "none"}, H),
    ):
        with pytest.raises(catalog.InputError, match=r"on its side; give --first columns"):
            parse(text, **options)
        assert np.array_equal(matrix(text, **options, first="columns"), expected)
        assert matrix(text, **options, first="rows").shape == expected.T.shape


def test_an_unlikely_code_gets_a_warning(capsys):
    H = next(random_matrices())
    for content, options, warning in (
        (saved(np.save, H.T), {}, "more rows than columns"),
        (joined(H.T, ","), {}, "--first columns transposes it"),
        ("1 1 0\n0 1 1\n0 0 1", {}, "no message bits"),
        ("1 2 4\n2 4 5", {"format": "rows"}, "1 of its 5 columns meet no check node; see --count"),
        ("H = [1, 1, 0, 1, 0, 1, 1, 0]", {}, "--width"),
        (joined(H), {"q": 4}, "every label is 1"),
    ):
        assert warning in parse(content, **options).summary().partition("warning: ")[2]
    assert parse(joined(H)).warnings == ()
    np.save("h.npy", H.T)
    assert np.array_equal(catalog.read("h.npy", first="columns").H.toarray(), H)
    assert not capsys.readouterr().err
    catalog.read("h.npy")
    assert "first='columns'" in capsys.readouterr().err


@pytest.mark.parametrize(("start", "padding"), [(0, 0), (1, 1), (0, 255), (1, 0)])
def test_padding_never_becomes_a_column(start, padding):
    for H in random_matrices():
        H = np.vstack([H, np.eye(1, H.shape[1], 1, int)])
        text = joined(lists_of(H, start, padding))
        for options in ({}, {"count_from": start}):
            try:
                found = matrix(text, format="rows", **options)
            except catalog.InputError as error:
                assert f"--padding {padding}" in str(error)
                found = matrix(text, format="rows", padding=padding, **options)
            assert np.array_equal(found, H), text


def test_a_last_zero_can_be_called_an_index():
    text = "1 2 0\n0 2 3"
    assert matrix(text, format="rows", padding="none").tolist() == [[1, 1, 1, 0], [1, 0, 1, 1]]
    assert matrix(text, format="rows", padding=0).tolist() == [[0, 1, 1, 0], [1, 0, 1, 1]]


def test_a_count_does_not_become_a_column():
    text = "2 4 5\n3 1 6 7\n2 3 6\n2 7 8"
    with pytest.raises(catalog.InputError, match="--headings left"):
        parse(text, format="rows")
    found = matrix(text, format="rows", headings="left")
    assert lists_of(found, 1) == [[4, 5], [1, 6, 7], [3, 6], [7, 8]]


@pytest.mark.parametrize(("start", "padding"), [(1, 1), (0, 0), (0, -1), (1, 99)])
def test_an_alist_may_be_padded_with_any_one_number(start, padding):
    for H in random_matrices():
        degrees = [H.sum(axis=0), H.sum(axis=1)]
        head = [H.shape[::-1], [side.max() for side in degrees], *degrees]
        columns, rows = lists_of(H.T, start, padding), lists_of(H, start, padding)
        assert np.array_equal(matrix(joined(head + columns + rows), format="alist"), H)
    assert np.array_equal(matrix(joined(head + columns + rows)), H)


def test_exponents_in_a_dense_table_or_beside_row_lists():
    logs = np.r_[-1, np.log(galois.GF(16, compile="python-calculate").elements[1:])]
    for H in random_matrices(16):
        options = {"q": 16, "labels": "exponents"}
        for content in (
            joined(logs[H]),
            joined(logs[H]).replace("-1", "*"),
            saved(np.save, logs[H]),
        ):
            assert np.array_equal(matrix(content, **options, headings="none"), H)
        labels = [row[row > 0] for row in H]
        text = f"at = {lists_of(H != 0, 0)}\nv = {[row.tolist() for row in labels]}\n"
        text += f"e = {[logs[row].tolist() for row in labels]}"
        options = {"format": "rows", "q": 16, "variable": "at", "headings": "none"}
        assert np.array_equal(matrix(text, **options, labels_from="v", labels="values"), H)
        assert np.array_equal(matrix(text, **options, labels_from="e", labels="exponents"), H)
        assert np.array_equal(matrix(text, **options, labels="ones"), H != 0)


TABLES = "at = [[0, 1], [1, 2]]\nv = [[1, 2], [2, 1]]\nshort = [[1, 2], [2]]"
LISTS = {"format": "rows", "q": 4, "variable": "at"}


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (TABLES, LISTS, "no labels for GF.4.; --labels-from"),
        ("0 0\n0 1\n1 1\n1 2", {"format": "edges", "q": 4}, "--labels ones"),
        (TABLES, LISTS | {"labels_from": "v"}, "values or exponents"),
        (TABLES, LISTS | {"labels_from": "short"}, "line 3: expected 2 numbers"),
        (TABLES, LISTS | {"labels_from": "w"}, "--labels-from: there is no w"),
        ("2 -1 0\n-1 0 1", {"q": 4}, "--labels exponents"),
        ("3 -1 0\n-1 0 1", {"q": 4, "labels": "exponents"}, "exponent 3 is outside 0 to 2"),
        ("B = [1 2 * 3; 0 * 4 5]", {"lifting": 7}, r"a \* b is arithmetic"),
        (saved(np.save, np.ones((2, 3, 8))), {"lifting": 7}, "3 dimensions, 2 x 3 x 8"),
        ("1 2 4\n2 3 5", {"length": 5}, "--format rows"),
        ("1 7 900\n4 2000", {"length": 2160}, "ATSC"),
        (sd_fec(SHIFTS, 11).replace("shift: 9", "shift: 11"), {}, "entry 4 .*outside 0 to 10"),
        (sd_fec(SHIFTS, 11).replace("k: 33", "k: 22"), {}, "no row 2"),
        (sd_fec(SHIFTS, 11).replace("k: 33", "k: 30"), {}, "multiples of p"),
        (sd_fec(SHIFTS, 11).replace("p: 11", "p: 11\np: 5"), {}, "repeats a key"),
        (sd_fec(SHIFTS, 11) + "  - {row: 0, col: 0, shift: 3}", {}, "entry 9 .*twice"),
        (sd_fec(SHIFTS, 11) + "  - {row: 0", {}, "no valid YAML"),
        ("H:\n- &a [1, 1, 0]\n- [0, 1, 1]\n- *a\nsm_array: 1", {}, "line 4: .*aliases"),
        ("sm_array: " + "[1, " * 99, {}, "nested more than"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_refusal_gives_the_true_cause(content, options, cause):
    with pytest.raises(catalog.InputError, match=cause):
        parse(content, **options)


def test_a_table_of_atsc_s_type_a_is_read_if_it_is_the_standard_s():
    table = standards()["atsc3-16200-r2_15"].table["addresses"]
    assert parse(table, length=16200).code == catalog.standard("atsc3-16200-r2_15")
    with pytest.raises(catalog.InputError, match="ATSC's type A"):
        parse(table.replace(" ", " 1", 1), length=16200)


def test_sd_fec_s_tables():
    text = sd_fec(SHIFTS, 11)
    assert np.array_equal(matrix(text), lifted(SHIFTS, 11))
    assert parse(f"```yaml\n{text}```").code == parse(text).code
    summed = lifted([[(3, 4), *SHIFTS[0, 1:]], SHIFTS[1]], 11)
    assert np.array_equal(matrix(text + "  - {row: 0, col: 0, shift: 4}"), summed)
    assert np.array_equal(matrix(text.replace("shift: 3", "shift: [3, 4]")), summed)
    both = "".join(f"{name}:\n  " + text.replace("\n", "\n  ") + "\n" for name in ("a", "5g"))
    with pytest.raises(catalog.InputError, match="holds a, 5g"):
        parse(both)
    assert parse(both, variable="5g").code == parse(text).code


def test_the_first_layers_of_a_5g_code_are_recognised():
    H = catalog.standard("nr-bg2-z3").H.toarray()[:21, :51]
    assert "the first 7 block rows of the standard nr-bg2-z3" in parse(joined(H)).summary()
    assert "standard" not in parse(joined(H[:, ::-1])).summary()
