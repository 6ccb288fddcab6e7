"""`evaluate`, `design` and `choose` without a catalog: each works in a temporary one."""

from typing import TYPE_CHECKING, Any

from catalog.api.calls import check_code, documented
from catalog.api.database import Catalog
from catalog.api.results import Design
from catalog.base.display import shown
from catalog.core.code import Code
from catalog.ranking.request import ChoiceRequest
from catalog.runs.evaluation_options import EvaluationOptions
from catalog.search.design.options import DesignOptions
from catalog.specifications.matrices import standard_name
from catalog.store.location import MEMORY

if TYPE_CHECKING:
    import pandas as pd


def _name_in(db: Catalog, code: object, function: str) -> str:
    """Return a name under which the catalog finds a code, after adding it if it is no standard."""
    checked = check_code(code, function)
    if isinstance(code, str):
        return code
    if not (name := standard_name(checked)):
        db.add(checked, name := f"{checked.family}-{checked.n}-{checked.id[:8]}")
    return name


def _names_in(db: Catalog, codes: Any, function: str) -> list[str]:
    listed = codes if isinstance(codes, list | tuple) else [codes]
    return [_name_in(db, code, function) for code in listed]


@shown
def _evaluate(code: Code | str | list[Code | str], **options: Any) -> "pd.DataFrame":
    with Catalog(MEMORY) as db:
        return db.evaluate(_names_in(db, code, "evaluate"), **options)


@shown
def _design(**options: Any) -> Design:
    with Catalog(MEMORY) as db:
        given = (key for key in ("beat", "start") if options.get(key) is not None)
        return db.design(**options | {key: _name_in(db, options[key], "design") for key in given})


@shown
def _choose(*, include: Any = (), **options: Any) -> "pd.DataFrame":
    with Catalog(MEMORY) as db:
        return db.choose(include=_names_in(db, include, "choose"), **options)


evaluate = documented(_evaluate, "evaluate", EvaluationOptions)
design = documented(_design, "design", DesignOptions)
choose = documented(_choose, "choose", ChoiceRequest)
