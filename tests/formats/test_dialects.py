"""Random matrices, written in every dialect, read back as the same code."""

import numpy as np
import pytest

import catalog
from tests.formats.dialects import (
    MAT_FILES,
    OF_CELLS,
    OF_ENTRIES,
    OF_NUMBERS,
    by_csv,
    joined,
    lifted,
    parse,
    random_entries,
    random_shifts,
)

SEEDS = range(4)


def check_reads(content, H, **options):
    """Also by the options that are recorded to rebuild the code."""
    try:
        code = parse(content, **options).code
    except catalog.InputError as error:
        # A first row or column that counts up by chance is refused, with this remedy.
        assert "--headings none" in str(error), content
        code = parse(content, **options, headings="none").code
    assert np.array_equal(code.H.toarray(), H), content
    recorded = {key: value for key, value in code.parameters.items() if key != "file"}
    assert parse(content, **recorded).code == code


@pytest.mark.parametrize("dialect", OF_NUMBERS | OF_ENTRIES)
def test_entries(dialect):
    for seed in SEEDS:
        q = [2, 2, 16, 256][seed % 4]
        H = random_entries(np.random.default_rng([seed, len(dialect)]), q)
        check_reads((OF_NUMBERS | OF_ENTRIES)[dialect](H), H, **({"q": q} if q > 2 else {}))


@pytest.mark.parametrize("dialect", OF_NUMBERS)
def test_shifts(dialect):
    for seed in SEEDS:
        shifts, size = random_shifts(np.random.default_rng([seed, len(dialect)]))
        check_reads(OF_NUMBERS[dialect](shifts), lifted(shifts, size), lifting=size)


@pytest.mark.parametrize("dialect", MAT_FILES)
def test_mat_files(dialect):
    random = np.random.default_rng(len(dialect))
    H, (shifts, size) = random_entries(random, 8), random_shifts(random)
    assert np.array_equal(parse(MAT_FILES[dialect](H), q=8).code.H.toarray(), H)
    code = parse(MAT_FILES[dialect](shifts), lifting=size).code
    assert np.array_equal(code.H.toarray(), lifted(shifts, size))


@pytest.mark.parametrize("dialect", [*OF_CELLS, "spaces"])
def test_every_way_to_leave_a_place_empty(dialect):
    write = OF_CELLS.get(dialect, joined)
    marks = ["-", "–", "—", "−", "--", ".", "·", "*", "inf", "Inf", "∞", "NaN"] + [""] * (
        write != joined
    )
    for seed in SEEDS[::4]:
        for number, mark in enumerate(marks):
            random = np.random.default_rng([seed, number])
            H, (shifts, size) = random_entries(random, 2), random_shifts(random)
            rows = [[mark if cell < 0 else cell for cell in row] for row in shifts.tolist()]
            check_reads(write(rows), lifted(shifts, size), lifting=size)
            check_reads(write([[cell or mark for cell in row] for row in H.tolist()]), H)


@pytest.mark.parametrize("dialect", [*OF_CELLS, "spaces"])
def test_every_way_to_write_a_sum(dialect):
    forms = ["{}+{}", "{} + {}", "{},{}", "{}, {}", "({},{})", "({}, {})", "{}⊕{}"]
    forms += ["{}&{}"] * (dialect not in ("tabular", "bmatrix"))
    for seed in SEEDS[::4]:
        for number, form in enumerate(forms):
            shifts, size = random_shifts(np.random.default_rng([seed, number]))
            blocks = [
                [(cell, cell + 1) if 0 <= cell < size // 2 else cell for cell in row]
                for row in shifts.tolist()
            ]
            rows = [[form.format(*b) if isinstance(b, tuple) else b for b in row] for row in blocks]
            check_reads(OF_CELLS.get(dialect, joined)(rows), lifted(blocks, size), lifting=size)


def test_blank_cells_under_a_header():
    for seed in range(5 * len(SEEDS)):
        shifts, size = random_shifts(np.random.default_rng(seed))
        m, n = shifts.shape
        rows = [["" if cell < 0 else cell for cell in row] for row in shifts.tolist()]
        for padding in (0, n - 3):
            check_reads(by_csv([[n, m, size, *[""] * padding], *rows]), lifted(shifts, size))


@pytest.mark.parametrize("start", [0, 1])
def test_row_and_edge_lists(start):
    for seed in range(5 * len(SEEDS)):
        H = random_entries(np.random.default_rng(seed), 2)
        m, n = H.shape
        rows = [(np.flatnonzero(row) + start).tolist() for row in H]
        padded = [row + [start - 1] * (n - len(row)) for row in rows]
        edges = (np.argwhere(H) + start).tolist()
        for text in (joined(rows), str(rows), by_csv(padded)):
            check_reads(text, H, format="rows")
        check_reads(f"{n} {m}\n" + joined(rows), H, format="rows", headings="top")
        for text in (
            joined(edges),
            str(list(map(tuple, edges))),
            joined([[m, n, len(edges)], *edges]),
            "row,col\n" + by_csv(edges),
            "variable,check\n" + by_csv(edge[::-1] for edge in edges),
        ):
            check_reads(text, H, format="edges")
