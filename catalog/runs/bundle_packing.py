"""Pack the codes of the recipe bundled-source: `python -m catalog.runs.bundle_packing CATALOG`.

The codewords and trapping sets of a code can take megabytes, so only its lightest and its worst
are kept. Whatever rests on those that are left out goes with them, so the bundle passes `verify`.
"""

import argparse
import lzma
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import accumulate, groupby, islice
from pathlib import Path

from catalog.base.errors import InputError
from catalog.core.code import Code
from catalog.link.channels import quality
from catalog.measures.base import Record
from catalog.measures.distance.codewords import Word
from catalog.measures.distance.record import Distance
from catalog.measures.error_rate.bracketing import PROBE_ERRORS
from catalog.measures.error_rate.counts import ErrorCounts
from catalog.measures.error_rate.intervals import interval
from catalog.measures.error_rate.record import ErrorRates
from catalog.measures.floor.record import Floors, RunResult
from catalog.measures.traps.stored_sets import TrapSets
from catalog.runs.recipe import load_recipe
from catalog.runs.verify import read_in_full
from catalog.store import reads, scratch, studies, writes
from catalog.store.bundle import files, index, writing
from catalog.store.bundle.index import BundledCode
from catalog.store.connection import Connection, reading
from catalog.store.stored_code import StoredCode, kinds
from catalog.store.tables import STUDIES

# A code's codewords get so many bytes, and may have so many bits in all. One that was searched for
# the last number of core-seconds is there for its profile, and gets the multiple of both.
WORD_BYTES, WORD_BITS, LONG_SEARCH_MULTIPLE, LONG_SEARCH_SECONDS = 2500, 20_000, 12, 10
# So many trapping sets are kept, and of each run of `floor` so many sets for a later one.
SETS, HARMFUL_SETS = 24, 8


def _fits(words: list[Word], multiple: int) -> bool:
    if sum(map(len, words)) > multiple * WORD_BITS:
        return False
    rows = [{"weight": len(word), "support": word, "symbols": [1]} for word in words]
    return len(lzma.compress(files.saved_words(rows), preset=1)) <= multiple * WORD_BYTES


def _lightest(distance: Distance) -> Distance:
    """Keep as many whole weights as fit. If not even the lightest does, keep a part of it."""
    words, seconds = distance.words, sum(effort.seconds for effort in distance.efforts)
    multiple = LONG_SEARCH_MULTIPLE if seconds >= LONG_SEARCH_SECONDS else 1
    ends = list(accumulate(len(list(own)) for _, own in groupby(words, len)))
    ends = [ends[0] >> halvings for halvings in range(ends[0].bit_length())][:0:-1] + ends
    count = 1
    for end in ends:
        if not _fits(words[:end], multiple):
            break
        count = end
    if count == len(words):
        return distance
    # The counts are complete only under the weight of the first word that is left out.
    searched_to = min(distance.searched_to, len(words[count]) - 1)
    return replace(distance, words=words[:count], searched_to=searched_to, unfinished={})


def _fewer_sets(result: RunResult) -> RunResult:
    course = result.course and result.course._replace(harmful=result.course.harmful[:HARMFUL_SETS])
    return result._replace(course=course)


def _without_stray_probes(rates: ErrorRates) -> ErrorRates:
    """Leave out the probes that were cut off before they said more than a count at a worse channel.

    They would only widen the intervals and clutter the charts.
    """

    def upper_limit(counts: ErrorCounts) -> float:
        return interval(counts.frame_errors, counts.frames)[1]

    def is_stray(probe: ErrorCounts) -> bool:
        level = partial(quality, probe.setting.channel)
        return probe.frame_errors < PROBE_ERRORS and any(
            other.setting == probe.setting
            and level(other.point) < level(probe.point)
            and other.frames > probe.frames
            and upper_limit(other) < upper_limit(probe)
            for other in rates.streams.values()
        )

    kept = {stream: one for stream, one in rates.streams.items() if not is_stray(one)}
    return replace(rates, streams=kept)


def trimmed(record: Record) -> Record:
    """Return the part of a record that is bundled."""
    if isinstance(record, Distance) and record.words:
        return _lightest(record)
    if isinstance(record, ErrorRates):
        return _without_stray_probes(record)
    if isinstance(record, TrapSets):
        return TrapSets(dict(islice(TrapSets.of(record.sets).sets.items(), SETS)))
    if isinstance(record, Floors):
        return Floors({run: _fewer_sets(result) for run, result in record.runs.items()})
    return record


def _records(one: StoredCode) -> Iterator[tuple[Code, Record]]:
    return ((one.code, trimmed(one.record(kind))) for kind in kinds())


def _write(connection: Connection, one: StoredCode, path: Path, place: Path) -> BundledCode:
    studies.add(connection, {one.code.id: one.rows[STUDIES]})
    # The memos let the recipe go on from what is bundled.
    with reading(path) as source:
        writes.add_memos(connection, reads.memos_about(source, one.code.id))
    return writing.write_code(connection, place)


def _ids_named(path: Path, names: list[str] | None) -> list[str]:
    with reading(path) as connection:
        if names is None:
            return reads.all_ids(connection)
        owners = reads.name_owners(connection, names)
    if missing := [name for name in names if name not in owners]:
        raise InputError(f"{path} lacks {len(missing)} of the codes, such as {missing[0]}")
    return list(dict.fromkeys(owners.values()))


def write_bundle(path: Path, place: Path, names: list[str] | None = None) -> list[BundledCode]:
    """Make the folder `place` a bundle of just the named codes of a catalog, or of all of them."""
    ids, listed = _ids_named(path, names), []
    place.mkdir(exist_ok=True)
    for one in read_in_full(path, ids):
        with scratch.holding(list(one.entries()), _records(one)) as connection:
            listed.append(_write(connection, one, path, place))
    writing.write_index(place, listed)
    return listed


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("catalog", type=Path, help="A catalog in which the recipe is built.")
    wanted = [item.name for item in load_recipe("bundled-source")]
    written = write_bundle(parser.parse_args().catalog, index.folder(), wanted)
    size = sum(files.path_of(one.id).stat().st_size for one in written)
    print(f"{index.folder()}: {len(written)} codes in {size / 1e6:.1f} MB")
