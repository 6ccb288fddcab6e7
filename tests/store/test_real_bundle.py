"""The bundled catalog that is shipped."""

import random

import pytest

from catalog.runs.recipe import load_recipe
from catalog.runs.verify import faults_of
from catalog.store import reads
from catalog.store.bundle import files, index, reading
from catalog.store.stored_code import all_tables, stored_codes

pytestmark = pytest.mark.usefixtures("real_bundle")


def test_it_has_just_the_codes_of_its_recipe_within_20_mb():
    assert set(index.ids_by_name()) == {item.name for item in load_recipe("bundled-source")}
    kept = list(index.folder().iterdir())
    assert set(kept) == {index.folder() / index.FILE, *map(files.path_of, index.codes())}
    assert sum(file.stat().st_size for file in kept) <= 20e6


def test_every_code_has_its_answers_and_its_structure():
    query = """SELECT name FROM codes WHERE girth IS NULL OR dmin_upper IS NULL
               OR inefficiency IS NULL OR 2 > (
                   SELECT count(DISTINCT target_fer) FROM (
                       SELECT code_id, target_fer FROM operating_points
                       UNION SELECT code_id, target_fer FROM estimated_points WHERE confirmed
                   ) WHERE code_id = id AND target_fer IN (1e-3, 1e-5)
               )"""
    with reading.holding(index.codes()) as connection:
        assert len(reads.all_ids(connection)) == len(index.codes())
        assert reads.column(connection, query) == []


def test_a_seeded_sample_replays():
    short = sorted(key for key, one in index.codes().items() if one.bits <= 5000)
    sample = random.Random(1).sample(short, 3)
    with reading.copy_of(sample) as connection:
        assert all(code["error_rates"] for code in reads.describe(connection, sample))
        codes = stored_codes(connection, sample, all_tables())
    assert [fault for one in codes for fault in faults_of(one, {}, replay_seconds=0.1)] == []


@pytest.mark.parametrize("is_added", [False, True])
def test_a_choice_has_only_the_nearest_length_of_a_standard(cli, is_added):
    if is_added:
        cli("build bundled")
    rows = cli("choose --bits 2000 --rate 3/4 --format json").json
    answered = {row["name"] for row in rows if row["confirmed"]}
    standards = {"wifi-1944-r3_4", "wimax-2016-r3_4a", "wimax-2016-r3_4b"}
    assert {name for name in answered if not name.startswith("record-")} == standards
