"""The dashboard's reads of the catalog, which are brief and cached until the file changes."""

import json
import os
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from catalog.core.code import Code
from catalog.link.request import comparable, covers
from catalog.measures.error_rate.curve import Curve
from catalog.present import papers, wording
from catalog.present.ranking_columns import RankingColumns, ranking_columns
from catalog.ranking import answer
from catalog.ranking.ranking import Choice, RankedCode, choose
from catalog.ranking.request import ChoiceRequest
from catalog.ranking.size_map import BestOfSize, best_by_size
from catalog.runs import naming
from catalog.runs.naming import Named
from catalog.specifications.index import standards
from catalog.store import comments, location, lookup, ranking_queries, reads, stored_code, studies
from catalog.store.bundle import index
from catalog.store.bundle import reading as bundled
from catalog.store.optional import reading_or_empty

LOCK_PATIENCE = 3.0


def path() -> Path:
    return location.default_path().absolute()


def is_bundled() -> bool:
    """Return whether the pages show the bundled catalog, since there is no other."""
    return bundled.stands_in(path())


def shown_path() -> Path:
    return bundled.whole_path() if is_bundled() else path()


def may_add() -> bool:
    return os.environ.get("CATALOG_DASHBOARD_ADD") == "1"


def stamp() -> tuple[Any, ...]:
    return location.stamp(path())


def _named(connection: Any, references: tuple[str, ...]) -> list[Named]:
    """Find codes by id first, since a page's address may hold ids, and then by name."""
    ids = reads.stored_ids(connection, references)
    return [
        Named(lookup.by_id(connection, one)) if one in ids else naming.in_catalog(connection, one)
        for one in references
    ]


def _codes(connection: Any) -> pd.DataFrame:
    frame = reads.codes_frame(connection)
    return frame.assign(other_names=frame["id"].map(reads.other_names(connection)).astype("string"))


def _free_name(connection: Any, stem: str) -> str:
    names = (f"{stem}-{number}" for number in count(1))
    return next(name for name in names if not reads.name_owners(connection, [name]))


def _choice(connection: Any, request: str, also: tuple[str, ...]) -> Choice:
    parsed = ChoiceRequest.parse(json.loads(request))
    return choose(connection, parsed, _named(connection, also), None)


def _size_map(connection: Any, request: str, setting: reads.Row) -> list[BestOfSize]:
    return best_by_size(connection, ChoiceRequest.parse(json.loads(request)), setting)


def _answers(
    connection: Any, ids: list[str], shown: list[reads.Row], target_fer: float, axis: str
) -> list[tuple[reads.Row, list[Curve]]]:
    found, unstored = [], bundled.lacking(connection, ids)
    for setting, _ in ranking_queries.settings(connection, ids, unstored):
        if any(covers(setting, one) for one in shown):
            question = setting, target_fer, ids, unstored, axis
            curves = ranking_queries.best_curves(connection, *question)
            found.append((setting, [curves[one] for one in ids]))
    return found


_READS: dict[str, Any] = {
    "codes": _codes,
    "studies": studies.frame,
    "named": _named,
    "free name": _free_name,
    "choice": _choice,
    "ranking columns": ranking_columns,
    "answers": _answers,
    "matrix": stored_code.code,
    "words": reads.lightest_words,
    "worst set": reads.worst_set,
    "schema": comments.view_columns,
    "papers": papers.compare,
    "size map": _size_map,
    "lacking": lambda connection: len(bundled.lacking(connection, index.codes())),
}
# These take what they need of the bundled catalog by themselves.
_BESIDE_THE_BUNDLE = ("named", "free name", "choice", "size map", "lacking")
_OF_ONE_CODE = ("matrix", "words", "worst set")


@st.cache_resource(max_entries=48, show_spinner=False)
def _read(file_stamp: tuple[Any, ...], what: str, *arguments: Any) -> Any:
    opened: AbstractContextManager[Any]
    if what in _OF_ONE_CODE:
        opened = bundled.reading_code(path(), arguments[0], LOCK_PATIENCE)
    else:
        opened = reading_or_empty(
            path() if what in _BESIDE_THE_BUNDLE else shown_path(), LOCK_PATIENCE
        )
    with opened as connection:
        return _READS[what](connection, *arguments)


def codes() -> pd.DataFrame:
    return _read(stamp(), "codes")


def members() -> pd.DataFrame:
    """Return the view `studies`."""
    return _read(stamp(), "studies")


def labels() -> dict[str, str]:
    """Return a label for each stored code, standard and bundled code, by name."""
    frame = codes()
    others = (" (also " + frame["other_names"] + ")").fillna("")
    stored = dict(zip(frame["name"], frame["name"] + others, strict=True))
    loose = {one.names[0]: "bundled" for one in index.codes().values()}
    loose |= dict.fromkeys(standards(), "standard")
    return stored | {name: f"{name} ({kind})" for name, kind in loose.items() if name not in stored}


def free_name(stem: str) -> str:
    return _read(stamp(), "free name", stem)


def named(references: list[str]) -> list[Named]:
    return _read(stamp(), "named", tuple(references))


@st.cache_resource(max_entries=16, show_spinner=False)
def _described(file_stamp: tuple[Any, ...], references: list[str]) -> list[reads.Row]:
    found = named(references)
    return lookup.as_typed(naming.describe(path(), found), [one.match for one in found])


def described(references: list[str]) -> list[reads.Row]:
    return _described(stamp(), references)


@st.cache_resource(max_entries=16, show_spinner=False)
def _as_ranked(
    file_stamp: tuple[Any, ...], keys: list[tuple[str, str, bool]], _ranked: Sequence[RankedCode]
) -> list[reads.Row]:
    return answer.described(path(), _ranked)


def described_as_ranked(ranked: Sequence[RankedCode]) -> list[reads.Row]:
    keys = [(one.code.id, one.name, one.curve.is_bundled) for one in ranked]
    return _as_ranked(stamp(), keys, ranked)


def choice(request: ChoiceRequest, also: tuple[str, ...] = ()) -> Choice:
    return _read(stamp(), "choice", json.dumps(request.as_dict()), also)


def size_map(choice: Choice) -> list[BestOfSize]:
    # The map is the same for every size.
    request = choice.request.as_dict() | {"bits": 2, "rate": 0.5}
    return _read(stamp(), "size map", json.dumps(request), choice.setting)


def bundled_lacking() -> int:
    """Return the number of bundled codes that the catalog does not have."""
    return _read(stamp(), "lacking")


def columns_for(
    ids: list[str] | None, words: str | None, target_fer: float, floor_point: float | None
) -> RankingColumns:
    return _read(stamp(), "ranking columns", ids, words, target_fer, floor_point)


def answers(
    codes: Sequence[Mapping[str, Any]], labels: Sequence[str], target_fer: float, axis: str
) -> list[tuple[reads.Row, list[Curve]]]:
    """Return the comparable settings that cover these labels, each with the codes' curves."""
    lines = {wording.setting(line): line for code in codes for line in code["error_rates"]}
    shown = [comparable(line) for label, line in lines.items() if label in labels]
    return _read(stamp(), "answers", [code["id"] for code in codes], shown, target_fer, axis)


def matrix(code: Mapping[str, Any]) -> Code:
    """Return the matrix of a described code, which may be one that is not stored."""
    return named([code["name"]])[0].unstored or _read(stamp(), "matrix", code["id"])


def lightest_words(code_id: str) -> list[reads.Row]:
    return _read(stamp(), "words", code_id, 1)


def worst_set(code_id: str) -> list[int] | None:
    return _read(stamp(), "worst set", code_id)


def schema() -> list[comments.ViewColumn]:
    return _read(stamp(), "schema")


def paper_sections() -> list[papers.Section]:
    return _read(stamp(), "papers")
