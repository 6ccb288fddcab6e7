"""Answer a request from a catalog file, after measuring if the request allows time for that."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from catalog.ranking.ranking import Choice, RankedCode, choose
from catalog.ranking.request import ChoiceRequest
from catalog.runs.budget import Deadline
from catalog.runs.evaluate import Evaluation
from catalog.runs.naming import Named
from catalog.runs.worker_options import workers_for
from catalog.store import reads
from catalog.store.bundle.reading import holding
from catalog.store.optional import reading_or_empty
from catalog.store.write_buffer import WriteBuffer

# Of the time after tuning, the share for the Eb/N0. The floors at their common point get the rest.
# A target that is too low to count gets the second share, since a longer estimate is likelier to be
# confirmed, and an unconfirmed one is no answer.
EBN0_SHARE, ESTIMATED_SHARE, LOWEST_COUNTED = 0.75, 0.92, 1e-6


def described(path: Path, ranked: Sequence[RankedCode]) -> list[reads.Row]:
    """Describe ranked codes, each from the catalog that its curve is from."""
    bundled = [one.code.id for one in ranked if one.curve.is_bundled]
    with reading_or_empty(path) as connection:
        rows = reads.describe(connection, [one.code.id for one in ranked])
    if bundled:
        with holding(bundled) as connection:
            rows += reads.describe(connection, bundled)
    by_id = {row["id"]: row for row in rows}
    return [by_id[one.code.id] | {"name": one.name} for one in ranked]


def answer(path: Path, request: ChoiceRequest, also: Sequence[Named], **where: Any) -> Choice:
    """Rank the codes of a catalog file. `where` has the options `jobs` and `scheduler`."""
    deadline = Deadline(request.seconds or 0)
    with reading_or_empty(path) as connection:
        choice = choose(connection, request, also, None)
    if not (request.seconds and choice.measurable):
        return choice
    codes, floor_point = {one.name: one.code for one in choice.measurable}, choice.floor_point
    with workers_for(**where) as workers, WriteBuffer(path) as buffer:
        question = codes, choice.setting, request.target_fer
        evaluation = Evaluation(*question, buffer, workers, axis=request.axis)
        if not evaluation.is_worthwhile(request.seconds):
            return choice
        evaluation.prepare(deadline)
        share = EBN0_SHARE if request.target_fer >= LOWEST_COUNTED else ESTIMATED_SHARE
        evaluation.measure(deadline.share(1 if floor_point is None else share))
        if floor_point is not None:
            evaluation.estimate_floors(floor_point, deadline)
    with reading_or_empty(path) as connection:
        return choose(connection, request, also, choice.setting)
