"""The options `jobs` and `scheduler`, and the workers that they ask for."""

from contextlib import AbstractContextManager

from pydantic import Field

from catalog.base.errors import InputError
from catalog.base.options import Options
from catalog.base.phrasing import named
from catalog.runs.workers import Workers, threads


class WorkerOptions(Options):
    """Where a command's tasks run."""

    jobs: int | None = Field(
        None,
        ge=1,
        le=4096,
        description="The number of threads to use. The default is one for each core.",
    )
    scheduler: str | None = Field(
        None,
        description="The address of a Dask scheduler, to run the work on its cluster instead of "
        "this machine.",
    )


def workers_for(
    jobs: int | None = None, scheduler: str | None = None
) -> AbstractContextManager[Workers]:
    """Return threads of this process, or with a `scheduler` the workers of a Dask cluster."""
    options = WorkerOptions.parse({"jobs": jobs, "scheduler": scheduler})
    if not options.scheduler:
        return threads(options.jobs)
    try:
        from catalog.runs.cluster import connected
    except ImportError:
        raise InputError(
            f"{named('scheduler')} needs Dask: install this package with its `cluster` extra"
        ) from None
    return connected(options.scheduler, options.jobs)
