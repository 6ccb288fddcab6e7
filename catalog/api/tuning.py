"""The Python function `tune`, which picks a fixed-point decoder's step and factor or offset."""

from typing import TYPE_CHECKING, Any

from catalog.api.calls import check_code, documented, take_workers
from catalog.base.display import shown
from catalog.core.code import Code
from catalog.runs.worker_options import workers_for
from catalog.search import quantisation

if TYPE_CHECKING:
    import pandas as pd


@shown
def _tune(code: Code, **options: Any) -> "pd.DataFrame":
    import pandas as pd

    where, parsed = take_workers(options), quantisation.TuningOptions.parse(options)
    with workers_for(**where) as workers:
        return pd.DataFrame(quantisation.tune(check_code(code, "tune"), parsed, workers).rows())


tune = documented(_tune, "tune", quantisation.TuningOptions)
