"""`catalog design`, for any objective."""

from dataclasses import replace

from catalog.runs.workers import Workers
from catalog.search.design import screening
from catalog.search.design.error_rate import run as error_rate
from catalog.search.design.options import DesignOptions
from catalog.search.study import SearchResult
from catalog.store.write_buffer import WriteBuffer


def design(
    options: DesignOptions, name: str, buffer: WriteBuffer, workers: Workers
) -> SearchResult:
    """Search for the best code of a size, or for one that beats another."""
    search = error_rate.design if options.is_for_error_rates else screening.design
    result = search(options, name, buffer, workers)
    best, girth, shortfall = result.rows[0], options.min_girth, None
    if (best["girth"] or girth) < girth:
        shortfall = f"girth {girth} was not reached; the best code found has {best['girth']}"
    elif options.target and (value := best["objective"]) and not options.meets_target(value):
        shortfall = (
            f"{options.objective} {options.target:g} was not reached; the best has {value:.5g}"
        )
    return replace(result, shortfall=shortfall)
