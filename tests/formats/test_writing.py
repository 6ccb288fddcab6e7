import warnings
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from scipy import sparse

import catalog
from tests.formats.dialects import joined, parse
from tests.oracles import all_codewords, small_matrix, syndromes


@pytest.mark.parametrize("extension", ["alist", "mtx", "npz", "csv"])
@pytest.mark.parametrize("q", [2, 4, 256])
def test_small_codes_round_trip(extension, q):
    for seed in range(100):
        code = catalog.Code.from_matrix(small_matrix(seed, q), q=q)
        with warnings.catch_warnings(action="ignore"):
            catalog.write(code, f"x.{extension.upper()}")
        assert (
            catalog.read(f"x.{extension.upper()}", **({"q": q} if extension == "csv" else {}))
            == code
        ), seed


def test_shift_matrices_round_trip():
    for seed in range(200):
        random = np.random.default_rng(seed)
        rows, columns, size = random.integers([1, 2, 2], [6, 7, 9]).tolist()
        code = catalog.lift(shifts=random.integers(-1, size, (rows, columns)), lifting=size)
        code = catalog.Code.from_matrix(code.H, circulant=size, punctured=range(size * (seed % 2)))
        catalog.write(code, "x.qc")
        assert catalog.read("x.qc") == code, Path("x.qc").read_text()


@pytest.mark.parametrize("extension", ["mtx", "npz", "mat"])
def test_rich_formats_hold_everything_and_open_in_scipy(extension):
    code = catalog.Code.from_matrix(small_matrix(5, 8), q=8, polynomial=13, punctured=[1])
    catalog.write(code, f"x.{extension}")
    assert catalog.read(f"x.{extension}") == code
    load = {
        "mtx": scipy.io.mmread,
        "npz": sparse.load_npz,
        "mat": lambda name: scipy.io.loadmat(name)["H"],
    }
    assert (load[extension](f"x.{extension}").toarray() == code.H.toarray()).all()


def test_an_alist_is_padded_with_columns_first():
    catalog.write(catalog.Code.from_matrix([[1, 1, 0], [0, 1, 0]]), "x.alist")
    assert Path("x.alist").read_text() == "3 2\n2 2\n1 2 0\n2 1\n1 0\n1 2\n0 0\n1 2\n2 0\n"


def test_losses_are_told():
    with pytest.warns(UserWarning, match="puncturing"):
        catalog.write(catalog.Code.from_matrix([[1, 1, 1]], punctured=[0]), "x.alist")
    with pytest.warns(UserWarning, match="q=4"):
        catalog.write(catalog.tanner(q=4), "x.csv")
    for code, name, message in (
        (catalog.tanner(q=4), "y.qc", "labels"),
        (catalog.peg(n=20, m=10, degrees=3), "y.qc", "circulant"),
        (catalog.tanner(), "y.doc", "extension"),
        (catalog.tanner(), "missing/y.alist", "cannot write"),
    ):
        with pytest.raises(catalog.InputError, match=message):
            catalog.write(code, name)
    assert sorted(path.name for path in Path().iterdir()) == ["x.alist", "x.csv"]


@pytest.mark.parametrize("extension", ["tex", "m", "c", "h"])
def test_a_base_matrix_in_source_code_reads_back_without_options(extension):
    for seed in range(20):
        random = np.random.default_rng(seed)
        rows, columns, size = random.integers([1, 2, 2], [5, 7, 9]).tolist()
        code = catalog.lift(shifts=random.integers(-1, size, (rows, columns)), lifting=size)
        code = catalog.Code.from_matrix(code.H, circulant=size, punctured=[0, 1, 3][: seed % 4])
        catalog.write(code, f"x.{extension}")
        assert catalog.read(f"x.{extension}") == code, Path(f"x.{extension}").read_text()


def test_a_base_matrix_as_each_language_has_it():
    code = catalog.lift(shifts="0,12,-1;3,-1,5", lifting=13)
    for name, part in (
        ("x.tex", "{*{3}{c}}\n 0 & 12 &  - \\\\\n 3 &  - &  5\n\\end{array}"),
        ("x.m", "blockSize = 13;\nP = [\n   0 12 -1\n   3 -1  5\n];"),
        ("x.c", "[LDPC_ROWS][LDPC_COLUMNS] = {\n    { 0, 12, -1},\n    { 3, -1,  5},\n};"),
    ):
        catalog.write(code, name)
        assert part in Path(name).read_text()


def test_sums_are_written_with_a_warning_or_refused():
    code = catalog.lift(shifts="0&3,1;2,-1", lifting=5)
    with pytest.warns(UserWarning, match="AFF3CT reads a&b as a"):
        catalog.write(code, "x.qc")
    catalog.write(code, "x.tex")
    assert catalog.read("x.qc") == catalog.read("x.tex") == code
    for name in ("x.m", "x.c"):
        with pytest.raises(catalog.InputError, match="sums of shifts"):
            catalog.write(code, name)


def test_a_dvb_table_is_written_where_h_has_that_form(cli):
    code = parse("9 2 4\n5 1\n", length=1800).code
    with pytest.warns(UserWarning, match="length=1800"):
        catalog.write(code, "x.dvb")
    assert [sorted(line.split()) for line in Path("x.dvb").read_text().splitlines()] == [
        list("249"),
        list("15"),
    ]
    assert catalog.read("x.dvb", length=1800) == code
    assert "--length 1800" in cli("convert x.dvb y.dvb --length 1800").err
    other = code.H.tolil()
    other[0, 7] ^= 1
    for wrong in (catalog.tanner(), catalog.Code.from_matrix(other)):
        with pytest.raises(catalog.InputError, match="not of DVB's form"):
            catalog.write(wrong, "z.dvb")


def test_an_alist_that_would_be_nearly_all_padding_has_none():
    H = sparse.vstack([np.ones((1, 40_000)), sparse.eye_array(39_000, 40_000)])
    code = catalog.Code.from_matrix(H)
    with pytest.warns(UserWarning, match="not padded"):
        catalog.write(code, "x.alist")
    assert Path("x.alist").stat().st_size < 1 << 20
    assert catalog.read("x.alist") == code


def words_of(code):
    return all_codewords(code.H.toarray(), code.q).tolist()


@pytest.mark.parametrize("q", [2, 4])
def test_a_generator_matrix_out_and_in(q):
    for seed in range(40):
        H = small_matrix(seed, q, most=7)
        code = catalog.Code.from_matrix(H, q=q, punctured=[0])
        if not 0 < code.k < code.n:
            continue
        catalog.write(code, "g.mtx", generator=True)
        G = scipy.io.mmread("g.mtx").toarray()
        assert not syndromes(H, G, q).any()
        assert np.array_equal(G[:, catalog.Encoder(code).information_positions], np.eye(code.k))
        back = catalog.read("g.mtx", generator=True)
        assert (words_of(back), back.punctured) == (words_of(code), (0,))
        # Neither systematic nor of full rank.
        mixed = np.bitwise_xor.accumulate(np.vstack([G, G[:1]]))
        assert words_of(parse(str(mixed.tolist()), generator=True, q=q).code) == words_of(code)


def test_the_usual_generator_gives_the_usual_checks():
    P = np.array([[1, 1, 0], [1, 0, 1], [0, 1, 1], [1, 1, 1]])
    G = np.c_[np.eye(4, dtype=int), P]
    for rows in (G, np.bitwise_xor.accumulate(G)):
        assert np.array_equal(
            parse(joined(rows), generator=True).code.H.toarray(), np.c_[P.T, np.eye(3)]
        )
    with pytest.raises(catalog.InputError, match="a row for each message symbol"):
        parse(joined(G.T), generator=True)


@pytest.mark.parametrize("extension", ["alist", "mtx", "npz", "mat"])
def test_a_written_generator_is_not_read_as_h(extension, cli):
    cli("make tanner --name t")
    cli(f"export t g.{extension} --generator")
    assert "--generator" in cli(f"convert g.{extension} h.mtx", ok=False).err
    assert "n=155, m=91, k=64" in cli(f"convert g.{extension} h.mtx --generator").out
    assert "cannot hold a generator" in cli("export t g.qc --generator", ok=False).err


def test_columns_ordered_for_matlab_s_encoder():
    moved = 0
    for seed in range(60):
        H = small_matrix(seed, most=9)
        code = catalog.Code.from_matrix(H, punctured=[0])
        if not 0 < code.k < code.n:
            continue
        with warnings.catch_warnings(record=True, action="always") as warned:
            catalog.write(code, "x.mat", format="matlab-encoder")
        saved = scipy.io.loadmat("x.mat")
        rows, order = (saved[name].ravel().astype(int) - 1 for name in ("checks", "permutation"))
        written = saved["H"].toarray()
        assert np.array_equal(written, H[rows][:, order])
        assert written.shape == (code.n - code.k, code.n) and sorted(order) == list(range(code.n))
        assert len(all_codewords(written[:, code.k :])) == 1
        assert order[saved["punctured"].ravel()].tolist() == [0]
        is_in_order = order.tolist() == sorted(order)
        assert is_in_order == (len(all_codewords(H[:, code.k :])) == 1)
        assert any("permutation" in str(one.message) for one in warned) != is_in_order
        moved += not is_in_order
    assert moved
    assert ("H", written.shape, "logical") in scipy.io.whosmat("x.mat")


def test_a_mat_file_has_the_columns_from_1_beside_those_from_0():
    for sent in ([3, 1, 1], [1, 3]):
        code = catalog.Code.from_matrix([[1, 1, 0, 1], [0, 1, 1, 0]], sent=sent)
        catalog.write(code, "x.mat")
        saved = {
            name: np.ravel(value).tolist() for name, value in scipy.io.loadmat("x.mat").items()
        }
        assert saved["sent_from_1"] == [column + 1 for column in sent]
        assert (saved["punctured"], saved["punctured_from_1"]) == ([0, 2], [1, 3])
    assert catalog.read("x.mat") == code


def test_no_line_of_an_mtx_is_longer_than_the_format_allows():
    H = sparse.eye_array(10, 1200, dtype=int)
    for columns in ({"punctured": range(0, 1200, 2)}, {"sent": range(1199, 0, -2)}):
        code = catalog.Code.from_matrix(H, **columns)
        catalog.write(code, "x.mtx")
        lines = Path("x.mtx").read_text().splitlines()
        assert max(map(len, lines)) <= 1024
        assert catalog.read("x.mtx") == code
    with pytest.raises(catalog.InputError, match="lines of columns"):
        parse("\n".join(lines[:3] + lines[4:]))
    # Releases wrote one long line.
    remark = "% ldpc-catalog q=2 polynomial=3 punctured=" + ",".join(map(str, range(0, 1200, 2)))
    released = [lines[0], remark, *(line for line in lines if line[0] != "%")]
    assert parse("\n".join(released)).code.punctured == code.punctured


def test_an_alist_without_padding(cli):
    Path("h.csv").write_text("1,1,0\n0,1,0\n")
    cli("convert h.csv x.alist --unpadded")
    assert Path("x.alist").read_text() == "3 2\n2 2\n1 2 0\n2 1\n1\n1 2\n\n1 2\n2\n"
    assert catalog.read("x.alist") == catalog.read("h.csv")
    cli("export ccsds-tc-128 y.alist --unpadded")
    assert "0" not in Path("y.alist").read_text().split()
    assert "applies to an alist" in cli("export ccsds-tc-128 y.mtx --unpadded", ok=False).err


def test_a_generator_s_alist_holds_only_numbers_and_the_released_one_is_still_known():
    catalog.write("ccsds-tc-128", "g.alist", generator=True, unpadded=True)
    text = Path("g.alist").read_text()
    assert all(word.isdecimal() for word in text.split())
    for content in (text, "# ldpc-catalog generator matrix\n" + text.replace("\t", "")):
        with pytest.raises(catalog.InputError, match="--generator"):
            parse(content)


def test_a_generator_with_the_message_in_chosen_columns(cli):
    for given, positions in (("0-63", range(64)), ("gnuradio", "gnuradio")):
        cli(f"export ccsds-tc-128 g.csv --generator --positions {given}")
        words = catalog.Encoder("ccsds-tc-128", positions).encode(np.eye(64))
        assert np.array_equal(np.loadtxt("g.csv", delimiter=","), words)
    assert "--generator" in cli("export ccsds-tc-128 h.csv --positions 0-63", ok=False).err
