"""Damaged files of every form, for the short seeded run here and the long one in benchmarks/."""

import gzip
import io
import re
import zipfile
from functools import cache

import numpy as np

import catalog
from catalog import formats
from catalog.formats.loading import TABLE_READERS
from tests.formats import dialects

PIECES = [
    *(b"", b"0", b"1", b"3", b"-1", b"-", b" ", b"\n", b"\t", b",", b";", b"&", b"+", b"|", b"="),
    *(b"[", b"]", b"{", b"}", b"(", b")", b"'", b'"', b"...", b"#", b"%", b"/*", b"\\", b"\\\\"),
    *(
        b":",
        b"1e99",
        b"9" * 30,
        b"9" * 5000,
        b"4000000",
        b".5",
        b"x",
        b"nan",
        b"\xff",
        b"\0",
        b"\r",
    ),
    *(b"!", b"/", b"(/", b"*", b"9*", b"data ", b"&\n", b"//", b'"""', b"\n- ", b"&a ", b"*a"),
    *(b"H =", b"\n\n", b",,", b"[]", b"null", b"\x0c", "²٣…∞".encode()),
]
OPTIONS = [
    *({"lifting": 7}, {"length": 2160}, {"q": 8}, {"variable": "H"}, {"generator": True}, {}),
    *({"lifting": 3, "scale": scale} for scale in ("modulo", "floor:7")),
    *({"headings": side} for side in ("none", "top", "left", "both")),
    *({"format": name} for name in (*TABLE_READERS, "pchk", "npz")),
    *({"format": "rows", "count_from": 1}, {"format": "edges", "first": "columns", "q": 4}),
    *({"width": 4}, {"width": "lines", "format": "rows"}, {"first": "columns"}),
    *({"format": "rows", "padding": 0}, {"format": "rows", "headings": "left"}),
    *({"format": "qc", "lifting": 7}, {"format": "dvb", "length": 2160}, {"labels": "values"}),
]
_TOKEN = re.compile(rb"\d+|\s+|.", re.S)


@cache
def samples():
    """Files with the options that read them. Those that need a process to read come last."""
    random = np.random.default_rng(0)
    H, B = dialects.random_entries(random, 2), dialects.random_entries(random, 8) - 1
    blanks = [["" if cell < 0 else cell or "0+3" for cell in row] for row in B.tolist()]
    qc = catalog.Code.from_matrix(dialects.lifted(B, 7), circulant=7, punctured=range(7))
    labelled = catalog.peg(n=6, m=3, degrees=2, q=8)
    found = [(write(H), {}) for write in (dialects.OF_NUMBERS | dialects.OF_ENTRIES).values()]
    found += [(write(B), {"lifting": 7}) for write in dialects.OF_NUMBERS.values()]
    found += [(write(blanks), {"lifting": 7}) for write in dialects.OF_CELLS.values()]
    found += [(formats.WRITERS[name](qc), {}) for name in ("qc", "tex", "m", "c", "alist", "npz")]
    found += [(formats.WRITERS[name](labelled), {}) for name in ("alist", "mtx")]
    found += [
        (dialects.sd_fec(B, 7), {}),
        (dialects.joined(B), {"q": 8, "labels": "exponents"}),
        ("data a/1,2,0, &\n2,3,4/", {"format": "rows", "first": "columns"}),
        (
            "a = [[0, 1], [1, 2]]\nb = [[3, 1], [2, 2]]",
            {"format": "rows", "q": 4, "variable": "a", "labels_from": "b"},
        ),
        ("0 4 8\n5 1\n3\n", {"length": 2160}),
        ("3, 0, 4, 8,\n2, 5, 1,\n1, 3,", {"length": 2160}),
        ("0;0;1;2;3;4;5;6;7;8\n;1;1;2;3;4;5;6;7;8\n", {"lifting": 7}),
        ("6 3\n1 2 4\n2 3 5\n1 5 6", {"format": "rows"}),
        ("2 3 3\n0 0\n0 2\n1 1", {"format": "edges"}),
        ("6\n3\n4\n1 2 4 0\n2 3 5 0\n1 5 6 0\n", {}),
        ("3 2 4\n1 2 1\n2 2\n0 1\n1 2\n\n1 2\n3 1\n", {"labels": "values"}),
        ('{"n_rows": 2, "n_columns": 3, "colptr": [0, 1, 3, 4], "rowval": [0, 0, 1, 1]}', {}),
        (np.array([0x5080, 2, 3, -1, 1, 2, -2, 3, 0], "<i4").tobytes(), {}),
    ]
    found += [(write(B), {"lifting": 7}) for write in dialects.MAT_FILES.values()]
    return [(data.encode() if isinstance(data, str) else data, options) for data, options in found]


def mutated(random, data):
    """An archive's content is damaged more often than the archive, whose checksum would tell."""
    if data.startswith(b"PK") and random.random() < 0.8:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        name = random.choice([name for name in parts if "sheet" in name] * 3 + list(parts))
        return dialects.zipped(parts | {name: mutated(random, parts[name])})
    for _ in range(random.choice([1, 1, 2, 3, 6])):
        tokens = _TOKEN.findall(data) if random.random() < 0.7 else data.splitlines(True)
        start = random.randint(0, len(tokens))
        end = start + random.choice([0, 1, 1, 1, 2, 7, 999])
        other = random.choice(samples())[0]
        tokens[start:end] = random.choice(
            [
                [],
                [random.choice(PIECES)],
                [random.choice(PIECES)],
                tokens[start:end] * 2,
                [other[start:][:40]],
            ]
        )
        data = b"".join(tokens)
    return gzip.compress(data) if random.random() < 0.01 else data


def draw(random, with_mat=False):
    """A damaged file, and mostly the options that suited it."""
    pool = samples() if with_mat else samples()[: -len(dialects.MAT_FILES)]
    data, options = random.choice(pool)
    return mutated(random, data), options if random.random() < 0.7 else random.choice(OPTIONS)


def outcome(data, options):
    """Whether it is read. Anything but a sound code or a refusal that names the file is raised."""
    try:
        code = dialects.parse(data, **options).code
    except catalog.InputError as error:
        assert str(error).startswith("f: ")
        return False
    if code.n < 10_000 > code.m:
        assert code == catalog.Code.from_matrix(
            code.H, q=code.q, polynomial=code.polynomial, punctured=code.punctured
        )
    return True
