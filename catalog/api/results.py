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
    """The result of `design`.

    `codes` are the winners, best first. `comparison` has a row for each of them and then for any
    rival, with the columns of the view `codes`; for an error rate, it also has those of `evaluate`,
    the floor, and the gain over the rival. `shortfall` says what was asked for and not reached.
    """

    codes: list[Code]
    candidates: int
    shortfall: str | None
    comparison: "pd.DataFrame" = field(repr=False)

    @property
    def code(self) -> Code:
        """The best code that was found."""
        return self.codes[0]
