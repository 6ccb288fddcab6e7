"""A request answered from a catalog file, after measuring if it allows time for that."""

from collections.abc import Sequence
from pathlib import Path

from catalog.runs.naming import Named
from catalog.runs.workers import workers_for
from catalog.search.choice.filling import fill
from catalog.search.choice.ranking import Choice, choose, opened
from catalog.search.choice.request import ChoiceRequest
from catalog.store.ledger import Ledger
from catalog.store.location import check_writable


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
    with workers_for(jobs, scheduler) as workers, Ledger(path) as ledger:
        fill(choice, ledger, workers, request.seconds)
    with opened(path) as connection:
        return choose(connection, request, also, choice.terms.setting)
