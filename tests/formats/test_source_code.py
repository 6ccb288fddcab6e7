"""Source code, JSON and LaTeX: rows come from brackets, and nothing is evaluated."""

from pathlib import Path

import numpy as np
import pytest

import catalog
from tests.formats.dialects import latex, lifted, octave, parse, wrapped

H = [[1, 1, 0, 1], [0, 1, 1, 0]]
MATLAB = "[1 1 0 1; 0 1 1 0]"
C_ROWS = "{{1, 1, 0, 1}, {0, 1, 1, 0}}"


@pytest.mark.parametrize(
    "text",
    [
        "[1 1 0\n1; 0\n1 1 0]",
        "[[1 1 0 1]; [0 1 1 0]]",
        "H = [1, 1, ... first half\n 0, 1 % ends; here ]\n0 1 1 0;\n]",
        f"function H = code()\n%{{\nH = [1 1; 1 1];\n%}}\n"
        f"H = logical({MATLAB});\nH = sparse(H);\nend",
        f">> H = gf({MATLAB}, 1)",
        f"sizes = [2 4];\ncode.H = {MATLAB};\ndisp('[1 2; 3 4]')",
        f"H = [];\nH = {MATLAB}; s = H(1, :) * x'; if H(1) == 1, end",
        f'"""From [3]."""\ndef code():\n    return np.array({H}, dtype=np.uint8)',
        f"H: list[list[int]] = \\\n  {H}\nrun(H=H)",
        f"codes = {{'n': 4, 'H': {H}}}",
        f"H = sparse(logical({MATLAB}));",
        f"H = matrix(GF(2), {H})",
        f"H = np.array({H}).astype(int)",
        "[(1, 1, 0, 1), (0, 1, 1, 0)]",
        '["1101", "0110"]',
        f"int main() {{\n  int H [2] [4] = {C_ROWS};\n  return H[0][0];\n}}",
        f"std::vector<std::vector<int>> H{C_ROWS};",
        f"std::array<std::array<int, 4>, 2> H = {{{C_ROWS}}};",
        f"int[][] H = new int[][]{C_ROWS};",
        "enum {M = 2, N = 4};\nint H[M][N] = {1, 1, 0,\n 1, 0, 1, 1, 0};",
        "{1, 1, 0, 1},\n{0, 1, 1, 0},",
        # What another statement holds does not matter.
        f"import os\nH = {H}\nx = (7 %\n 2)\ns = '%d ]' % H[0][x]",
        f"int H[2][4]\n  = {C_ROWS};\nvoid f() {{ if (H[i][j] && x[i]) y[j % (n)] = '['; }}",
        f"c = {{1, 2}}; % sizes\nd = c{{1}}{{1}}'; H = {MATLAB};\ne = f([1 2], [3 4])';",
        f"#if 0\nint H[1][2] = {{{{1, 1}}}};\n#endif\nint H[2][4] PROGMEM = {C_ROWS};\n}}",
        f"/* int G[2][4] = {{\n{{1, 1, 0, 1}}, {{0, 1, 1, 0}}, {{1, 1, 1, 1}}\n}}; */"
        f" int H[][4] = {C_ROWS};",
        "unsigned H[2][4] = {{1u, 1u, 0u, 1u}, // row\n {0, 1, 1, 0}};",
        f"class Code:\n    H = {H}\n    def f(self, H=None):\n        return g(1, H=self.H % 2)",
        "H = [[1, 1, 0, 1],\n#[1, 1, 1, 1],\n[0, 1, 1, 0]]",
        f"const struct code codes[] = {{{{2, 4, {C_ROWS}}}}};",
        f"fn h() -> [[u8; 4]; 2] {{\n    {H}\n}}",
        "H = (\n  [1, 1, 0, 1],\n  [0, 1, 1, 0],\n)",
        "integer :: n, &\n  H(2,4)\ndata H/1,0, 1,1, 0,1, 1,0/",
        "a = {1};\nb = {2};\nH = [1 1 0 1 % row\n0 1 1 0];",
        "H = [1 1 0 1 // row\n0 1 1 0]",
        f"let h = arr2(&{H});",
        "# rows\n- [1, 1, 0, 1]\n- [0, 1, 1, 0]",
        "      DATA ((H(I,J), J=1,4), I=1,2) /1,1,0,\n     &  1,0,1,1,0/",
        "var H = [2][4]int" + C_ROWS,
        f"fn h() -> Table {{\n    match code {{\n        Code::Short => &{H},\n    }}\n}}",
        "static H: [u8; 2 * 4] = [\n  1, 1, 0, 1,\n  0, 1, 1, 0,\n];",
        "integer H(4,2), n\ndata n/3/, H/2*1, 0, 1, 0, 2*1, 0/\nif (H(1,1) /= 1) stop",
        "integer, dimension(2,4) :: H = reshape([1,0, 1,1, 0,1, 1,0], shape(H))",
        "integer :: H(2,4) = reshape([1,1,0,1, 0,1,1,0], [2,4], order=[2,1])",
        "integer :: H(2,4) = transpose(reshape([1,1,0,1, &\n & 0,1,1,0], [4,2]))",
        "1 & 1 & 0 & 1 \\\\\n0 & 1 & 1 & 0",
        "\\left[\\begin{array}{cc|cc} % rows\n"
        "\\mathbf{1}&1&0&1\\\\[2pt]\\hline 0&1&1&0\\\\\n\\end{array}\\right].",
        "\\begin{tabular}{cccc}\\toprule\n\\multicolumn{4}{c}{Rate one half}\\\\\n"
        "$1$&1&0&1\\\\0&1&1&0\\\\\\bottomrule\\end{tabular}",
        '{"n_rows": 2, "n_columns": 4, "colptr": [0, 1, 3, 4, 5], "rowval": [0, 0, 1, 1, 0]}',
        "Compressed Column Sparse (rows = 2, cols = 4, nnz = 5 [62%])\n\n  (1, 1) -> 1\n"
        "  (1, 2) -> 1\n  (2, 2) -> 1\n  (2, 3) -> 1\n  (1, 4) -> 1\n",
    ],
)
def test_the_same_matrix(text):
    assert parse(text).code.H.toarray().tolist() == H


@pytest.mark.parametrize(
    "text",
    [
        "[[(0, 3), None, 2], [(1,), (4, 5, 6), ()]]",
        "[[[0, 3], [], [2]], [[1], [4, 5, 6], []]]",
        '[["0&3", null, 2], [1, "4+5+6", -1]]',
        "B = np.array([['0&3', np.nan, 2], [1, '4&5&6', -np.inf]])",
        "[(0,3) - 2\n 1 (4,5,6) -]",
        "P = [0&3 Inf 2; 1 4&5&6 NaN];",
        "\\begin{pmatrix}0 \\oplus 3 & \\infty & 2 \\\\ 1 & 4+5+6 & \\text{--}\\end{pmatrix}",
    ],
)
def test_sums_and_empty_blocks_in_brackets(text):
    expected = lifted([[(0, 3), -1, 2], [1, (4, 5, 6), -1]], 7)
    assert np.array_equal(parse(text, lifting=7).code.H.toarray(), expected)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (f"A = [1 1; 1 0];\nB = {MATLAB};", "A, B"),
        (f"A = [[1, 1], [1, 0]]\nif x:\n  B = {H}", "A, B"),
        (f"switch r\ncase 1\nH = [1 1; 1 0];\ncase 2\nH = {MATLAB};\nend", "H@3, H@5"),
        (f"[1 1; 1 0]\n\n{MATLAB}", "@1, @3"),
        (f"int A[2][2] = {{{{1, 1}}, {{1, 0}}}};\nint B[][4] = {C_ROWS};", "A, B"),
        (f'{{"a": [[1, 1], [1, 0]], "b": {{"H": {H}}}}}', "a, b.H"),
        (latex([[1, 1], [1, 0]]).replace("{H}", "{A}") + latex(H), "A, H"),
        (octave([[1, 1], [1, 0]], "A") + octave(H, "B"), "A, B"),
    ],
)
def test_several_matrices_are_listed_and_one_is_picked(text, names):
    with pytest.raises(catalog.InputError, match=f"--variable: .*holds {names}$"):
        parse(text)
    assert parse(text, variable=names.split()[-1]).code.H.toarray().tolist() == H
    with pytest.raises(catalog.InputError, match=f"there is no X; the file holds {names}"):
        parse(text, variable="X")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"H = {MATLAB}';", "follows the matrix"),
        (f"H = np.array({H}).T", "'.T' follows the matrix"),
        (f"H = {MATLAB} - 1;", "follows the matrix"),
        (f"H = {MATLAB} ...\n - 1;", "follows the matrix"),
        ("H = np.array([1, 1, 0, 1]).reshape(2, 2)", "follows the matrix"),
        (f"H = np.array({H}) % 2", "'% 2' follows the matrix, so it is part of an expression"),
        (f"H = array({H}) // 2", "'// 2' follows"),
        (f"H = (np.array({H})\n  % 2)", "'% 2' follows"),
        (f"const H: [[u8; 4]; 2] = {H}\n    .map(flip);", "follows the matrix"),
        (f"H = {H}\nH %= 2", "line 2: H is changed"),
        (f"H = {H}\ndel H[0]", "line 2: H is changed"),
        (f"def f():\n  H = {H}\n  H[0][0] = 0", "line 3: H is changed"),
        (f"H = {H}\nH, x = f(H)", "line 2: H is changed"),
        (f"H = {H}\nx, H = f(H)", "line 2: H is changed"),
        (f"H = {MATLAB};\n[H, x] = f(H);", "line 2: H is changed"),
        ("int H[][2] = {\n{1, 1},\n{0, 1},\n1, 0};", "between the rows"),
        ("int H[3][2] = {\n{1, 1},\n; {0, 1}};", "states 3 rows"),
        ("[1 1 0 1]\n[0 1 1 0]\n![1 1 1 1]", "which matrix"),
        ("int H[][2] = {\n{1, 1},\n{0, 1},\n{a ? 1 : 0, 1}};", "part of an expression"),
        (f"# Sizes: 2, 4, ...\nH = mat({H}) % 2", "'% 2' follows"),
        (f"A, H = {H}, 3", "expression"),
        (f"const H: [[u8; 4]; 3] = {H};", "states 3 rows of 4"),
        ("const H: [[u8; 4]; 2] = [[1, 1, 0, 1], [1; 4]];", "smaller matrices"),
        ("integer H(4,2)\ndata H/1,1,0,1,0,1,1/", "exactly its 8 cells"),
        ("integer H(4,2)\ndata H/1,1,0,1,0,1,1,0/\nh(1,1) = 0", "line 3: H is changed"),
        ("integer H(2,2,2)\ndata H/1,1,0,1,0,1,1,0/", "3 dimensions"),
        ("data H/999999999*1/", "limit"),
        ("H = [[1, 1],\n [0, 1]],\n [1, 0]]", "line 3: this ] closes no"),
        (f"H = 1 - {MATLAB};", "part of an expression"),
        (f"H = fliplr({MATLAB});", "part of an expression"),
        (f"H = kron(eye(2), {MATLAB});", "part of an expression"),
        (f"H(1:2, :) = {MATLAB};", "part of an expression"),
        (f"H[0:2] = {H}", "part of an expression"),
        (f"H = [{MATLAB} eye(2)];", "'eye' stands between the rows"),
        (f"H = [{MATLAB} {MATLAB}];", "smaller matrices"),
        ("H = [[1 1] [0 1]; [0 1] [1 0]];", "side by side"),
        ("H = [1 1 0 1; 0 1 a 0];", "line 1: 'a'"),
        ("H = [1 1 0 1; zeros(1,4)];", "line 1: expected 4"),
        ("H = [1 1+0 0 1; 0 1 1 0];", "arithmetic"),
        (f"H = {MATLAB};\nH(1, 2) = 0;", "line 2: H is changed here.*--variable H@1"),
        (f"H = {MATLAB};\nH = H(:, [2 1 3 4]);", "line 2: H is changed"),
        (f"H = {MATLAB};\nH = [H; 1 1 1 1];", "H@1, H@2"),
        (f"H = {H}\nH[0][1] ^= 1", "line 2: H is changed"),
        (f"H = {H}\nH.append([1, 1, 1, 1])", "line 2: H is changed"),
        (f"P = {MATLAB};\nH = [P eye(2)];", "line 2: H is computed here"),
        (f"G = {MATLAB};", "--generator, or --variable G"),
        ("[1 1\n0 1; 0 1\n1 0]", "2 rows by its semicolons, but 4 by its lines"),
        ("[1, 1, 0, 1,\n 0, 1, 1, 0]", "flat list.*--format dense"),
        ('{"H": [1, 1, 0, 1, 0, 1, 1, 0], "m": 2}', "flat list"),
        ("int H[8] = {1, 1, 0, 1, 0, 1, 1, 0};", "flat list"),
        (f"int H[3][4] = {C_ROWS};", "states 3 rows of 4"),
        (f"#define N 5\nint H[2][N] = {C_ROWS};", "states 2 rows of 5"),
        ("int H[2][2] = {{010, 1}, {0, 1}};", "octal"),
        ("int H[][2] = {\n#ifdef A\n{1, 1},\n#endif\n{0, 1}};", "#ifdef"),
        (f'{{"m": 3, "n": 4, "H": {H}}}', "states 3 rows of 4"),
        (f'{{"H": {H}, "H": {H}}}', "repeats a key"),
        ('{"rows": [0, 1], "cols": [1, 2]}', "not recognised: it is JSON.*rows, cols"),
        ("[[1, 1, 0, 1],\n [0, 1, 1, 0]", "line 1: this \\[ is never closed"),
        ("[[1 1 0 1]\n ...\n [0 1 1 0]]", "line 2: .*abridged"),
        ("[[1 1 ...\n 0 1]\n [0 1 ...\n 1 0]]", "abridged"),
        ("[1 1 ... 0 1]", "abridged"),
        (str(np.ones((2, 2, 6), int)), "more than two dimensions"),
        (str(np.ones((2, 2, 6), int).tolist()), "row 1 has a cell that is no number"),
        (latex([[1, "\\cdots", 1], [0, "\\cdots", 1]]), "abridged"),
        (latex(H).replace("}$$", "}^T$$"), "\\^ stands beside the matrix"),
        (latex([["I", "P^2"], [0, "I"]]), "line 2: 'I'"),
        ("[" * 100_000, "nested more than"),
        ("H = " + "[" * 100_000 + "1" + "]" * 100_000, "nested more than"),
        ('{"a":' * 100_000, "nested more than"),
    ],
    ids=lambda value: value[:40],
)
def test_what_would_need_evaluating_or_guessing_is_refused(text, message):
    with pytest.raises(catalog.InputError, match=message):
        parse(text)


def test_a_sparse_print_may_be_called_an_edge_list():
    text = "(1,1) 1\n(1,2) 1\n(2,2) 1\n(2,3) 1\n(1,4) 1"
    assert parse(text, format="edges").code.H.toarray().tolist() == H


def test_code_in_a_file_is_never_run():
    with pytest.raises(catalog.InputError):
        parse("H = [[1, open('sprung', 'w')], [0, 1]]")
    assert parse(f"open('sprung', 'w')\nH = {H}").code.n == 4
    assert not Path("sprung").exists()


LISTS = [[1, 2, 4, 7], [2, 3, 5, 8], [1, 5, 6, 7]]
CELLS = np.ravel(LISTS)


@pytest.mark.parametrize("declaration", ["int h[] = {{{}}};", "int h[3 * 4] = {{{}}};", "h = [{}]"])
@pytest.mark.parametrize("wrap", [2, 3, 4, 5, 6, 12])
def test_the_lines_of_a_flat_list_are_rows_only_on_evidence(declaration, wrap):
    text = declaration.format(wrapped(CELLS, wrap, ",\n"))
    options = {} if wrap == 4 else {"width": 4}
    if options:
        with pytest.raises(catalog.InputError, match=r"--width: .*flat list of 12 cells"):
            parse(text, format="rows")
    H = parse(text, format="rows", **options).code.H.toarray()
    assert [(np.flatnonzero(row) + 1).tolist() for row in H] == LISTS


def test_width_cuts_any_list_or_keeps_its_lines():
    assert parse("1\n1\n0\n1\n0\n1\n1\n0", width=4).code.H.toarray().tolist() == H
    assert (
        parse("h = [4, 1, 2,\n 3, 2]", format="rows", width="lines").code.H.toarray().tolist() == H
    )
    with pytest.raises(catalog.InputError, match="8 cells do not fill rows of 3"):
        parse("h = [1, 1, 0, 1, 0, 1, 1, 0]", width=3)
    with pytest.raises(catalog.InputError, match="blank cell"):
        parse("1,,0,1,0,,1,0", width=2)
    with pytest.raises(catalog.InputError, match="as with --width 4"):
        parse("int h[2 * 4] = {1, 1,\n 0, 1,\n 0, 1,\n 1, 0};", format="dense")
