"""Add bundled codes, with their results, to a user's catalog."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from catalog.base.progress import report, say
from catalog.runs.merge import MergeSummary, add_codes
from catalog.runs.workers import Workers
from catalog.store import reads, writes
from catalog.store.bundle import files, index, loading
from catalog.store.bundle.index import TOPIC
from catalog.store.bundle.reading import copy_of
from catalog.store.connection import check_usable, writing
from catalog.store.optional import reading_or_empty
from catalog.store.stored_code import all_tables, stored_codes

# A bundled code gets this before a name that belongs to another matrix.
PREFIX = "bundled-"


def _matrix(code_id: str) -> bytes:
    return files.packed_matrix(files.code_row(code_id))


def _matrices(ids: Sequence[str], workers: Workers) -> dict[str, bytes]:
    found = dict[str, bytes]()
    with workers.in_order(partial(_matrix, key) for key in ids) as results:
        for key, matrix in zip(ids, results, strict=True):
            report("# adding the bundled codes", len(found), len(ids))
            found[key] = matrix
    return found


def add_bundled(path: Path, workers: Workers) -> MergeSummary:
    """Add the bundled codes in one transaction. Nothing is measured, and nothing counted twice."""
    listed = index.codes()
    with reading_or_empty(path) as connection:
        stored = reads.stored_ids(connection, list(listed))
        added = reads.memos(connection, [TOPIC])[TOPIC]
    due = [key for key in listed if key not in stored or added.get(key) != listed[key].checksum]
    merged = MergeSummary()
    if not due:
        return MergeSummary(len(listed))
    check_usable(path)
    matrices = _matrices(due, workers)
    with writing(path) as connection:
        stored = reads.stored_ids(connection, due)
        taken = reads.name_owners(connection, [name for key in due for name in listed[key].names])
        # Most codes are new and have free names, so their rows go in as they are.
        plain = [
            key for key in due if key not in stored and taken.keys().isdisjoint(listed[key].names)
        ]
        loading.insert(connection, plain, is_whole=True, matrices=matrices)
        if others := sorted(set(due) - set(plain)):
            with copy_of(others) as bundle:
                add_codes(connection, stored_codes(bundle, others, all_tables()), PREFIX, merged)
        writes.add_memos(connection, {TOPIC: {key: listed[key].checksum for key in due}})
        merged.codes, merged.new = len(listed), len(reads.stored_ids(connection, due) - stored)
    for name, given in merged.renamed.items():
        say(f"the name {name} belongs to another matrix here, so the bundled code is {given}")
    merged.check_complete()
    return merged
