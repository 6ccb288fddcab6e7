"""`catalog design`, for any objective."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from catalog.search.design import screening
from catalog.search.design.error_rate import run as error_rate
from catalog.search.design.options import DesignOptions
from catalog.search.study import SearchResult, Study


def _is_confirmed(row: Mapping[str, Any], options: DesignOptions) -> bool:
    """Whether a code's floor or point is counted or confirmed, and not just a lower limit."""
    if options.objective == "floor":
        return bool(row["floor"]) and not row["floor_doubts"]
    return bool(row["confirmed"])


def has_higher_floor(row: Mapping[str, Any], rival: Mapping[str, Any]) -> bool:
    """Whether two floors are confirmed, and the first one's interval lies over the rival's."""
    is_known = row["floor"] and rival["floor"] and not rival["floor_doubts"]
    return bool(is_known and not row["floor_doubts"] and row["floor_low"] > rival["floor_high"])


def design(options: DesignOptions, study: Study) -> SearchResult:
    """Search for the best code of a size, or for one that beats another."""
    search = error_rate.design if options.is_for_error_rates else screening.design
    result, girth = search(options, study), options.min_girth
    best, value, shortfall = result.rows[0], result.rows[0]["objective"], None
    if (best["girth"] or girth) < girth:
        shortfall = f"girth {girth} was not reached; the best code found has {best['girth']}"
    elif options.target and value and not options.meets_target(value):
        target = f"{options.objective} {options.target:g}"
        shortfall = f"{target} was not reached; the best has {value:.5g}"
    elif options.target and options.is_for_error_rates and not _is_confirmed(best, options):
        target = f"{options.objective} {options.target:g}"
        shortfall = f"{target} is not known to be reached; the best has no confirmed value"
    elif options.beat and has_higher_floor(best, rival := result.rows[-1]):
        higher = f"its floor is confirmed to be higher than that of {rival['name']}"
        shortfall = f"{best['name']} is no winner, since {higher}"
    return replace(result, shortfall=shortfall)
