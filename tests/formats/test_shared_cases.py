import csv
import shlex

import pytest

import catalog
from tests.conftest import SHARED

NO_SHARED = pytest.mark.skipif(not SHARED.exists(), reason="../shared is absent")


def cases(*tables):
    if not SHARED.exists():
        return [pytest.param(None, marks=NO_SHARED)]
    return [
        pytest.param(row | {"folder": shlex.quote(str(path.parent))}, id=row["file"])
        for path in map(SHARED.joinpath, tables)
        for row in csv.DictReader(path.read_text().splitlines(), delimiter="\t")
    ]


# Of those that may be refused, the ones that are, with the options that settle them.
SETTLED_BY = {
    "pandas_shifts_header.csv": "--headings top",
    "row_lists_header.txt": "--format rows",
    "flat_wrapped_a.c": "--width 5",
    "shifts_on_their_side_a.txt": "--first columns",
    "zero_based_zero_padded_a.txt": "--padding 0",
    "labels_in_second_table_a.h": "--labels-from weight",
}


@pytest.mark.parametrize("case", cases("inputs/CASES.tsv", "tables/CASES.tsv"))
def test_pasted_and_saved_forms(case, cli):
    line = f"convert {case['folder']}/{case['file']} out.mtx {case['options']}"
    if case["result"] == "refused":
        assert case["as"] in cli(line, ok=False).err
        return
    option = SETTLED_BY.get(case["file"], "")
    if option:
        assert case["result"] == "same or refused"
        assert option.removesuffix(" weight") in cli(line, ok=False).err
    cli(f"{line} {option}")
    cli(f"convert {case['folder']}/{case['as']} expected.mtx")
    assert catalog.read("out.mtx") == catalog.read("expected.mtx")


@NO_SHARED
@pytest.mark.parametrize(
    ("file", "lifting", "sizes"),
    [
        ("flash_37376_33280_z256.txt", 256, (37376, 4096)),
        ("wsh_4736_4096_z64.txt", 64, (4736, 640)),
        ("wsh_2048_1024_z64.txt", 64, (2048, 1024)),
        ("codec2_256_128.mat", None, (256, 128)),
    ],
)
def test_rivals(file, lifting, sizes):
    code = catalog.read(SHARED / "rivals" / file, lifting=lifting)
    assert (code.n, code.m) == sizes


@NO_SHARED
@pytest.mark.parametrize(
    ("name", "remark"),
    [
        ("docsis_medium", "equals the standard docsis-medium"),
        ("wifi802_11_cr1_2_648", "equals the standard wifi-648-r1_2"),
        ("5g_graph2_set1_l42_p32", "equals the standard nr-bg2-z32 but for the columns sent"),
        ("5g_graph1_set1_l5_p32", "equals the first 5 block rows of the standard nr-bg1-z32"),
    ],
)
def test_sd_fec_s_codes_are_the_standards(name, remark, cli):
    file = shlex.quote(str(SHARED / "rivals" / "sd_fec_codes.yaml"))
    assert cli(f"convert {file} out.qc --variable {name}").out.endswith(remark + "\n")


@pytest.mark.parametrize("case", cases("tables/CURVES.tsv"))
def test_published_curves(case):
    file, expected = (SHARED / "tables" / case[key] for key in ("file", "as"))
    if case["result"] == "refused":
        with pytest.raises(catalog.InputError, match=case["as"]):
            catalog.read_curve(file)
    else:
        curves = [catalog.read_curve(one)[["point", "fer"]] for one in (file, expected)]
        assert curves[0].equals(curves[1])
