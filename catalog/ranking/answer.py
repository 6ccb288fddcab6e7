"""A request answered from a catalog file, after measuring if it allows time for that."""

from collections.abc import Sequence
from pathlib import Path

from catalog.ranking.filling import fill
from catalog.ranking.ranking import Choice, choose, opened
from catalog.ranking.request import ChoiceRequest
from catalog.runs.naming import Named
from catalog.runs.workers import workers_for
from catalog.store.location import check_writable
from catalog.store.write_buffer import WriteBuffer


def answer(
    path: Path,
    request: ChoiceRequest,
    also: Sequence[Named] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Choice:
    with opened(path) as connection:
        choice = choose(connection, request, also)
    if not (request.seconds and choice.places):
        return choice
    check_writable(path)
    with workers_for(jobs, scheduler) as workers, WriteBuffer(path) as buffer:
        fill(choice, buffer, workers, request.seconds)
    with opened(path) as connection:
        return choose(connection, request, also, choice.terms.setting)
