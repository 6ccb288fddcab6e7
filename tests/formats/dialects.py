"""Matrices as other programs write them, by those programs themselves where Python has them."""

import bz2
import csv
import gzip
import io
import json
import lzma
import pprint
import sys
import zipfile
from functools import partial

import h5py
import numpy as np
import openpyxl
import pandas as pd
import scipy.io
import yaml
from scipy import sparse

from catalog import formats
from catalog.base.phrasing import command_line
from catalog.formats.reading import ReadOptions

COMMA = ",\n"


def parse(content, **options):
    """With messages as on the command line."""
    data = content.encode() if isinstance(content, str) else content
    with command_line():
        return formats.parse(data, "f", ReadOptions.parse(options))


def lifted(blocks, size):
    """H from shifts: a negative is empty, and a tuple is a sum."""

    def block(cell):
        shifts = [shift for shift in np.ravel(cell) if shift >= 0]
        return sum((np.roll(np.eye(size), s, axis=1) for s in shifts), np.zeros((size, size)))

    return np.block([[block(cell) for cell in row] for row in blocks]).astype(int)


def saved(write, *arguments, **options):
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def joined(rows, between=" ", end="\n"):
    return end.join(between.join(map(str, row)) for row in rows)


def by_csv(rows, **options):
    file = io.StringIO()
    csv.writer(file, **options).writerows(rows)
    return file.getvalue()


def workbook(sheets, corner=(0, 0)):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for i, row in enumerate(rows, 1 + corner[0]):
            for j, cell in enumerate(row, 1 + corner[1]):
                sheet.cell(i, j, None if cell == "" else cell)
    return saved(book.save)


def zipped(files, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def mat73(variables):
    """HDF5 behind MATLAB's header, with arrays transposed and sparse ones by columns."""

    def store(group, name, value):
        if isinstance(value, dict) or sparse.issparse(value):
            node = group.create_group(name)
        else:
            node = group.create_dataset(name, data=np.atleast_2d(value).T, compression="gzip")
        if isinstance(value, dict):
            for key, item in value.items():
                store(node, key, item)
        elif sparse.issparse(value):
            value = value.tocsc()
            node.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
            node["data"], node["ir"] = value.data, value.indices.astype(np.uint64)
            node["jc"] = value.indptr.astype(np.uint64)
        node.attrs["MATLAB_class"] = np.bytes_("struct" if isinstance(value, dict) else "double")

    file = io.BytesIO()
    with h5py.File(file, "w", userblock_size=512) as root:
        for name, value in variables.items():
            store(root, name, value)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + file.getvalue()[128:]


def octave(M, name="H"):
    head = f"# name: {name}\n# type: matrix\n# rows: {len(M)}\n# columns: {len(M[0])}\n"
    return "# Created by Octave\n" + head + " " + joined(M, end="\n ") + "\n\n\n"


def octave_by_columns(M):
    head = f"# name: H\n# type: int32 matrix\n# ndims: 2\n {len(M)} {len(M[0])}\n"
    return head + "".join(f"  {cell}\n" for cell in M.T.ravel())


def octave_sparse(M):
    entries = [(i + 1, j + 1, M[i, j]) for j, i in np.argwhere(M.T)]
    head = f"# name: H\n# type: sparse matrix\n# nnz: {len(entries)}\n"
    return head + f"# rows: {len(M)}\n# columns: {len(M[0])}\n" + joined(entries)


def matlab_display(M):
    text = "H =\n\n"
    for start in range(0, M.shape[1], 3):
        last = min(start + 3, M.shape[1])
        title = f"Columns {start + 1} through {last}" if last > start + 1 else f"Column {last}"
        text += f"  {title}\n\n    " + joined(M[:, start:last], "     ", "\n    ") + "\n\n"
    return text


def matlab_sparse_display(M):
    entries = [f"   ({i + 1},{j + 1})        {M[i, j]}\n" for j, i in np.argwhere(M.T)]
    title = f"{len(M)}×{len(M[0])} sparse double matrix ({len(entries)} nonzeros)"
    return f"H =\n\n  {title}\n\n" + "".join(entries)


def c_array(M):
    rows = "".join(f"  {{{joined([row], ', ')}}}, /* row {i} */\n" for i, row in enumerate(M))
    head = f"#include <stdint.h>\n#define ROWS {len(M)}\n"
    return f"{head}static const int16_t base[ROWS][{len(M[0])}] = {{\n{rows}}}; // end\n"


def rust(M):
    rows = "".join(f"    [{joined([row], ', ')}],\n" for row in M).replace(",", "i16,", 1)
    head = f"/// It's [not] data.\npub const H: [[i16; {len(M[0])}]; ROWS] = [\n"
    return f"const ROWS: usize = {len(M)};\n{head}{rows}];\nfn f<'a>() -> [u8; 9] {{ [7 % 2; 9] }}"


def wrapped(cells, width, end):
    return joined([cells[at : at + width] for at in range(0, len(cells), width)], ", ", end)


def fortran(M, statement, end=", & ! it's\n  "):
    """Declared as it is, and so stored by columns."""
    head = f"      integer, parameter :: M = {len(M)}\n      integer h(m, {len(M[0])})\n      "
    return head + statement.format(wrapped(M.T.ravel(), 5, end), *M.shape) + "\n      end\n"


def sd_fec(shifts, size):
    m, n = shifts.shape
    head = f"# A code\nn: {n * size}\nk: {(n - m) * size}\np: {size}\nscale: 12\nsm_array:\n"
    entry = "  - {{row: {}, col: {}, shift: {}}}\n".format
    return head + "".join(entry(*at, shifts[*at]) for at in np.argwhere(shifts >= 0))


def latex(rows, environment="bmatrix", layout=""):
    body = joined(rows, " & ", " \\\\\n")
    return f"$$\\mathbf{{H}} = \\begin{{{environment}}}{layout}\n{body}\n\\end{{{environment}}}$$"


def markdown(rows):
    names = [f"c{column}" for column in range(len(rows[0]))]
    return "| " + joined([names, ["---:"] * len(names), *rows], " | ", " |\n| ") + " |\n"


def printed(value, show=str):
    with np.printoptions(threshold=sys.maxsize, linewidth=30):
        return show(value)


def frame(M):
    return pd.DataFrame(M)


def named_frame(M):
    return pd.DataFrame(M).add_prefix("c")


# Each takes a table of cells of any text: numbers, marks and sums.
OF_CELLS = {
    "tabs": partial(by_csv, delimiter="\t"),
    "commas": by_csv,
    "semicolons": partial(by_csv, delimiter=";"),
    "quoted": partial(by_csv, quoting=csv.QUOTE_ALL),
    "title": lambda rows: "Table 3: the matrix of rate 1/2\n" + by_csv(rows) + "From the standard",
    "markdown": markdown,
    "tabular": lambda rows: latex(rows, "tabular", "{|c|*{9}{r}|}\\hline"),
    "bmatrix": latex,
    "workbook": lambda rows: workbook({"Notes": [["Rate 1/2"]], "Base": rows}, corner=(2, 1)),
}
# Each takes an array of numbers.
OF_NUMBERS = {
    "spaces": joined,
    "aligned": lambda M: joined([[f"{cell:5}" for cell in row] for row in M], ""),
    "savetxt": partial(saved, np.savetxt),
    "savetxt, header": lambda M: saved(np.savetxt, M, "%d", ",", header="a, b", footer="end"),
    "size line": lambda M: f"{len(M)} {len(M[0])}\n" + joined(M),
    "size line, commas": lambda M: f"{len(M[0])} {len(M)}\n" + by_csv(M),
    "size in words": lambda M: f"H is {len(M)} x {len(M[0])}, by rows\n" + joined(M),
    "row labels": lambda M: joined([f"row {i}:", *row] for i, row in enumerate(M)),
    "numpy print": printed,
    "numpy print, floats": lambda M: printed(M * 1.0),
    "numpy repr": lambda M: printed(M.astype(np.int16), repr),
    "numpy scalars": lambda M: str([list(row) for row in M]),
    "numpy rows": lambda M: "\n".join(map(printed, M)),
    "python": lambda M: (
        f"import numpy as np\n\nH = np.array({pprint.pformat(M.tolist(), width=24)})"
    ),
    "python tuples": lambda M: f"H = {tuple(map(tuple, M.tolist()))}  # rows\nprint(H[0])\n",
    "json": lambda M: json.dumps(M.tolist()),
    "json, indented": lambda M: json.dumps((M * 1.0).tolist(), indent=2),
    "json, keyed": lambda M: json.dumps({"code": {"shape": M.shape, "H": M.tolist()}, "by": "x"}),
    "json, split": lambda M: frame(M).to_json(orient="split"),
    "json, records": lambda M: frame(M).to_json(orient="records"),
    "yaml": lambda M: yaml.dump({"code": {"H": M.tolist(), "by": "x"}}),
    "yaml, rows": lambda M: yaml.dump(M.tolist(), default_flow_style=None, width=20),
    "yaml, flow": lambda M: f"# rate 1/2\nname: x\nH: {M.tolist()}\n",
    "matlab": lambda M: "% it's [not] data\nZ = 27;\nH = [" + joined(M, end="; % row\n") + "];\n",
    "matlab, one line": lambda M: "[" + joined(M, ",", ";") + "]",
    "matlab, line ends": lambda M: "H = sparse([\n" + joined(M) + "\n]);\n[m, n] = size(H);",
    "matlab, continued": lambda M: "H = ...\n[ ...\n" + joined(M, " ...\n", "; ...\n") + "];",
    "matlab, no brackets": lambda M: joined(M, end="; "),
    "matlab display": matlab_display,
    "c": c_array,
    "c, flat": lambda M: f"int H[{len(M)}][{len(M[0])}] = {{{joined([M.ravel()], ', ')}}};",
    "c, product": lambda M: f"int H[{len(M)} * {len(M[0])}] = {{\n{joined(M, ', ', COMMA)}}};",
    "c, other lines": lambda M: c_array(M) + "int f(int i) { return (base[0][i] % 7) + '}'; }",
    "java": lambda M: (
        "int[][] h = {"
        + joined([[f"new int[]{{{joined([r], ',')}}}"] for r in M], end=COMMA)
        + "};"
    ),
    "rust": rust,
    "rust, slices": lambda M: f"let h = vec!{M.tolist()};".replace(" [", " &[").replace(
        "[[", "[&["
    ),
    "fortran data": lambda M: fortran(M, "data H / &\n {} /"),
    "fortran, fixed form": lambda M: "C It's [old]\n" + fortran(M, "DATA H /{}/", ",\n     1 "),
    "fortran reshape": lambda M: fortran(M, "h = reshape((/ {} /), [{}, {}])"),
    "octave": octave,
    "octave, by columns": octave_by_columns,
    "frame": lambda M: frame(M).to_csv(),
    "frame, named": lambda M: named_frame(M).to_csv(index=False),
    "frame, named index": lambda M: named_frame(M).to_csv(index_label="row", sep="\t"),
    "frame, named rows": lambda M: named_frame(M).rename(index="r{}".format).to_csv(),
    "frame, decimal commas": lambda M: frame(M * 1.0).to_csv(sep=";", decimal=","),
    "frame, printed": lambda M: frame(M).to_string(),
    "frame, printed names": lambda M: named_frame(M).to_string(),
    "frame, latex": lambda M: latex(
        [["", *range(len(M[0]))], *np.c_[range(len(M)), M]], "tabular", "{l}"
    ),
    "frame, workbook": lambda M: saved(frame(M).to_excel, engine="openpyxl"),
    "npy": partial(saved, np.save),
    "npz": lambda M: saved(np.savez_compressed, base=M * 1.0, q=4),
    "gzip": lambda M: gzip.compress(joined(M).encode()),
    "bzip2": lambda M: bz2.compress(json.dumps(M.tolist()).encode()),
    "xz": lambda M: lzma.compress(saved(np.save, M)),
    "zip": lambda M: zipped({"a/": "", "a/h.csv": by_csv(M), "__MACOSX/._h.csv": "x"}),
    "zip, bzip2": lambda M: zipped({"h.csv": by_csv(M)}, zipfile.ZIP_BZIP2),
    "zip, lzma": lambda M: zipped({"h.csv": by_csv(M)}, zipfile.ZIP_LZMA),
} | {name: lambda M, write=write: write(M.tolist()) for name, write in OF_CELLS.items()}
# These leave the zeros out, and so suit H but not shifts.
OF_ENTRIES = {
    "octave, sparse": octave_sparse,
    "matlab sparse display": matlab_sparse_display,
    "scipy print": lambda M: _in_full(sparse.coo_array(M)),
    "scipy npz": lambda M: saved(sparse.save_npz, sparse.csc_array(M)),
    "matrix market": lambda M: saved(scipy.io.mmwrite, sparse.coo_array(M)),
}
# Each of these is read by a process of its own, which takes half a second.
MAT_FILES = {
    "version 4": lambda M: saved(scipy.io.savemat, {"B": M * 1.0}, format="4"),
    "version 7": lambda M: saved(scipy.io.savemat, {"code": {"B": M, "n": 3}}, do_compression=True),
    "version 7.3": lambda M: mat73({"code": {"B": M * 1.0}, "q": 4.0}),
}


def _in_full(matrix):
    matrix.maxprint = sys.maxsize
    return str(matrix)


def random_entries(random, q):
    """With no empty row or column, which some dialects cannot show."""
    m = random.integers(2, 7)
    shape = (m, m + random.integers(2, 9))
    while True:
        M = (random.random(shape) < 0.5) * random.integers(1, q, shape)
        if M.any(axis=0).all() and M.any(axis=1).all():
            return M


def random_shifts(random):
    size = int(random.choice([5, 7, 27, 96]))
    while True:
        M = random_entries(random, size + 1) - 1
        if M.max() > 1:
            return M, size
