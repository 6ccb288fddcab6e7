import random
import re

import numpy as np
import pytest

import catalog
from catalog import formats
from tests.formats import dialects, mutations
from tests.formats.dialects import by_csv, joined, lifted, parse


def test_a_mutated_file_gives_a_code_or_a_refusal():
    draws = random.Random(0)
    read = [mutations.outcome(*mutations.draw(draws)) for _ in range(1500)]
    assert 0 < sum(read) < len(read)


def sized_files():
    """Each with a name, and the options that read it."""
    draws = np.random.default_rng(1)
    H, B = dialects.random_entries(draws, 2), dialects.random_entries(draws, 8) - 1
    (m, n), code = B.shape, catalog.Code.from_matrix(H)
    qc = catalog.Code.from_matrix(lifted(B, 7), circulant=7, punctured=range(7))
    blanks = [["" if cell < 0 else cell for cell in row] for row in B.tolist()]
    rows = [[*np.flatnonzero(row) + 1, *[0] * (code.n - row.sum())] for row in H]
    written = {name: formats.WRITERS[name](qc).decode() for name in ("qc", "tex", "m", "c")}
    for name in (
        "size line",
        "size line, commas",
        "size in words",
        "c",
        "c, flat",
        "octave",
        "rust",
    ):
        yield name, dialects.OF_NUMBERS[name](H), {}
        yield f"{name}, shifts", dialects.OF_NUMBERS[name](B), {"lifting": 7}
    for name in ("octave, sparse", "matlab sparse display"):
        yield name, dialects.OF_ENTRIES[name](H), {}
    yield from ((f"written {name}", text, {}) for name, text in written.items())
    yield "qc, no blank lines", written["qc"].replace("\n\n", "\n"), {}
    yield "qc, blank cells", by_csv([[n, m, 7], *blanks]), {}
    yield "alist", formats.WRITERS["alist"](code).decode(), {}
    yield "mtx", formats.WRITERS["mtx"](code).decode(), {}
    yield "peg", joined([[code.n], [code.m], [code.n], *rows]), {}
    yield "octave, by columns", dialects.octave_by_columns(H), {}
    yield (
        "json",
        f'{{"shape": {list(H.shape)}, "H": [\n' + ",\n".join(map(str, H.tolist())) + "\n]}",
        {},
    )
    yield "edges", joined([[*H.shape, H.sum()], *np.argwhere(H)]), {"format": "edges"}


@pytest.mark.parametrize(
    ("text", "options"), [pytest.param(*case[1:], id=case[0]) for case in sized_files()]
)
def test_a_file_that_states_its_size_is_refused_with_a_cell_or_a_row_deleted(text, options):
    code, lines = parse(text, **options).code, text.split("\n")
    is_row = [bool(re.match(r"[\s\[{(,]*(-?\d|- )(?!×)|int H", line)) for line in lines]
    rows = np.flatnonzero(is_row).tolist()
    # The sizes themselves stay, and so does a puncturing line, which nothing announces.
    rows = rows[lines[0][0].isdigit() : len(rows) - bool(code.punctured and is_row[0])]
    damaged = [[*lines[:row], *lines[row + 1 :]] for row in rows]
    for row in rows:
        start = lines[row].find("=") + 1
        for cell in re.compile(r"-?\d+ ?[,&]?").finditer(lines[row].partition("/*")[0], start):
            shorter = lines[row][: cell.start()] + lines[row][cell.end() :]
            # Without its separator, a last cell would only become blank.
            shorter = (
                re.sub(r"[,&] *(\\\\)?\r?$", r"\1", shorter) if cell[0][-1] not in ",&" else shorter
            )
            damaged.append([*lines[:row], shorter, *lines[row + 1 :]])
    assert len(damaged) > 10
    for kept in damaged:
        try:
            found = parse("\n".join(kept), **options).code
        except catalog.InputError:
            continue
        # An alist's padding and its largest degrees say nothing of H.
        assert (found, found.parameters["format"]) == (code, "alist"), "\n".join(kept)
