"""`catalog design`, for any objective."""

from dataclasses import replace

from catalog.search.design import screening
from catalog.search.design.error_rate import run as error_rate
from catalog.search.design.options import DesignOptions
from catalog.search.study import SearchResult, Study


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
    return replace(result, shortfall=shortfall)
