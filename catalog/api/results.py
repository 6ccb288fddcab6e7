"""The results of evaluating, comparing and designing codes, as Python gets them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from catalog.core.code import Code

if TYPE_CHECKING:
    import pandas as pd


def frame_of(rows: Iterable[dict[str, Any]]) -> "pd.DataFrame":
    """Return a table with a row for each code, without the rows of other views that it holds."""
    import pandas as pd

    kept = ("setting", "floor_doubts")
    return pd.DataFrame(
        {key: one for key, one in row.items() if key in kept or not isinstance(one, list | dict)}
        for row in rows
    )


@dataclass(frozen=True, eq=False)
class Design:
    """The result of a search by `design` or `Catalog.design`.

    Attributes:
        code: The best `Code` that was found.
        codes: A list of all the winners, best first.
        candidates: The number of candidates that were tried.
        shortfall: A sentence that says what was asked for and not reached, or None.
        comparison: A DataFrame with a row for each winner and then one for any rival, and the
            columns of the view `codes`. For the objectives ebn0 and floor, it also has the columns
            of `evaluate`, the estimated `floor`, and the `gain` over the rival. The last two have
            their intervals in `floor_low`, `floor_high`, `gain_low` and `gain_high`.
            `reordered_gain` is the gain over the `reordered_rival`, or over the rival if there is
            none. The manual's guide "Design a code" lists the columns for the costs and for other
            iterations.
        reordered_rival: The rival with its block rows in a better order for the layered decoder, as
            a `Code`. It is None if no better order was found.

    Example:
        >>> found = catalog.design(n=48, m=24, degrees=3, objective="girth", target=6, keep=1)
        >>> print(found.shortfall)
        None
        >>> found.comparison[["n", "m", "girth"]]
            n   m  girth
        0  48  24      6
    """

    codes: list[Code]
    candidates: int
    shortfall: str | None
    comparison: "pd.DataFrame" = field(repr=False)
    reordered_rival: Code | None = None

    @property
    def code(self) -> Code:
        """The best code that was found."""
        return self.codes[0]
