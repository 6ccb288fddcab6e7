"""The Python functions that build, read, derive and list codes, and that read a quoted curve."""

import inspect
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from catalog import formats
from catalog.api.calls import check_code, docstring_of
from catalog.base.display import shown
from catalog.base.options import present_as
from catalog.core.code import Code
from catalog.families import FAMILIES
from catalog.families.derived import Derivation
from catalog.formats import curves
from catalog.link.erasures import warn_if_undecodable
from catalog.specifications.index import matching

if TYPE_CHECKING:
    import pandas as pd


def builder(name: str) -> Callable[..., Code]:
    """Return a family as a public function of keyword options."""
    model = FAMILIES[name]

    @shown
    def build(**options: Any) -> Code:
        code = model.parse(options).build()
        warn_if_undecodable(code)
        return code

    return present_as(build, name, docstring_of(name, model), model.model_fields)


def standards(pattern: str = "*") -> "pd.DataFrame":
    """List the standard codes, with their names, sizes and citations.

    Arguments:
        pattern: A pattern for the names, with the wildcards of a shell. Without a wildcard, it is
            a whole name or else any part of one. A pattern that matches nothing is refused.

    Returns:
        A DataFrame with a row for each code, and the columns `name`, `n`, `m`, `k`, `bits`, `rate`,
        `punctured` and `citation`.

    Example:
        >>> catalog.standards("wifi-*-r3_4")[["name", "n", "k", "citation"]]
                     name     n     k      citation
        0   wifi-648-r3_4   648   486  IEEE 802.11n
        1  wifi-1296-r3_4  1296   972  IEEE 802.11n
        2  wifi-1944-r3_4  1944  1458  IEEE 802.11n
    """
    import pandas as pd

    return pd.DataFrame([one.as_row() for one in matching(pattern)])


@shown
def _read_curve(
    path: str | os.PathLike[str], *, code: Code | str | None = None, **options: Any
) -> "pd.DataFrame":
    """Read someone else's error-rate curve from a file, for `plot` to draw as a quoted curve.

    Arguments:
        path: The file, which is AFF3CT's output, a result file of the Kaiserslautern database, or
            a table such as CSV.
        code: The `Code` or the standard's name whose rate converts Es/N0 to Eb/N0.

    Returns:
        A DataFrame with a row for each point. Its columns are those of the view `quoted_curves`,
        without `name` and `code_id`.

    Example:
        >>> rows = [[1.0, 0.2], [2.0, 0.004]]
        >>> np.savetxt("theirs.csv", rows, delimiter=",", header="ebn0,fer", comments="")
        >>> catalog.read_curve("theirs.csv")[["channel", "point", "fer"]]
          channel  point    fer
        0    awgn    1.0  0.200
        1    awgn    2.0  0.004
    """
    import pandas as pd

    rate = None if code is None else check_code(code, "read_curve").rate
    return pd.DataFrame(curves.read_curve(Path(path), curves.CurveOptions.parse(options), rate))


@shown
def _derive(code: Code, **options: Any) -> Code:
    derived = Derivation.parse(options).apply(check_code(code, "derive"))
    warn_if_undecodable(derived)
    return derived


derive = present_as(_derive, "derive", docstring_of("derive", Derivation), Derivation.model_fields)
read = present_as(
    shown(formats.read),
    "read",
    inspect.getdoc(formats.read) or "",
    formats.ReadOptions.model_fields,
)
read_curve = present_as(
    _read_curve, "read_curve", inspect.getdoc(_read_curve) or "", curves.CurveOptions.model_fields
)
