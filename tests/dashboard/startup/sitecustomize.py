"""Give the dashboard's background jobs small budgets of work, in place of shares of their time.

`browsing` puts this folder on the server's PYTHONPATH, so Python runs it in each of its processes.
"""

import sys
from functools import partialmethod

# Enough for some hundreds of failures on a code of 2,000 bits.
FLOOR_SAMPLES = 20_000

if "catalog.dashboard.job_process" in sys.orig_argv:
    from catalog.measures.floor.measure import FloorMeasure
    from catalog.runs import correction_search, waterfall_probe
    from catalog.runs.evaluate import Evaluation

    timed_jobs = FloorMeasure.jobs

    def jobs(options, subject, early_end=None):
        budget = {"seconds": None, "samples": FLOOR_SAMPLES}
        return timed_jobs(options.model_copy(update=budget), subject, early_end)

    FloorMeasure.jobs = jobs
    # Only a final estimate has no deadline.
    Evaluation.estimate_floors = partialmethod(Evaluation.estimate_floors, is_final=True)
    waterfall_probe.LOCATING_FAILURES = 10
    correction_search.MOST_FAILURES = correction_search.MOST_FAILURES_IF_PAIRED = 100
