"""The Python functions that list the standards, derive a code, and read a quoted curve."""

import inspect
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from catalog.api.calls import check_code
from catalog.base.display import shown
from catalog.base.options import present_as
from catalog.core.code import Code
from catalog.families.derived import Derivation
from catalog.formats import curves
from catalog.link.erasures import warn_if_undecodable
from catalog.specifications.index import matching

if TYPE_CHECKING:
    import pandas as pd


def standards(pattern: str = "*") -> "pd.DataFrame":
    """Return a table of the standard codes' names, sizes and citations."""
    import pandas as pd

    return pd.DataFrame([one.as_row() for one in matching(pattern)])


@shown
def read_curve(
    path: str | os.PathLike[str], *, code: Code | str | None = None, **options: Any
) -> "pd.DataFrame":
    """Read someone else's error rates, for `plot`. The options are those of `catalog curve`.

    The rate of `code` converts Es/N0 to Eb/N0.
    """
    import pandas as pd

    rate = None if code is None else check_code(code, "read_curve").rate
    return pd.DataFrame(curves.read_curve(Path(path), curves.CurveOptions.parse(options), rate))


@shown
def _derive(code: Code, **options: Any) -> Code:
    derived = Derivation.parse(options).apply(check_code(code, "derive"))
    warn_if_undecodable(derived)
    return derived


derive = present_as(_derive, "derive", inspect.getdoc(Derivation) or "", Derivation.model_fields)
