"""The options that hold a design within the limits of some hardware."""

from typing import Annotated, Literal

from pydantic import Field

from catalog.base.limits import MAX_NODES
from catalog.base.options import Options
from catalog.families.base import Size

Amount = Annotated[int, Field(ge=0, le=MAX_NODES)]


class FitOptions(Options):
    """A set of limits, and single limits that take the place of its own."""

    fit: Literal["rival", "sd-fec", "any"] | None = Field(
        None,
        description="The hardware that the winner must fit, for the objectives ebn0 and floor. "
        "With rival, the default with --beat, it is a drop-in replacement, which costs no more "
        "than the rival in any respect. With sd-fec it keeps the limits of AMD's SD-FEC. With any "
        "it has no such limits. Each limit that you give takes the place of the fit's own.",
    )
    max_block_rows: Size | None = Field(
        None, description="The most block rows, which are the layers of a layered decoder."
    )
    max_block_columns: Size | None = Field(
        None, description="The most block columns, including the punctured ones."
    )
    max_punctured: Amount | None = Field(
        None,
        description="The most columns that are not sent. Without a rival the default is 0, and "
        "each such column adds one to --n and to --m.",
    )
    max_check_degree: int | None = Field(
        None, ge=3, le=MAX_NODES, description="The highest degree of a check node."
    )
    max_diagonals: Size | None = Field(
        None, description="The most diagonals in one block. Many decoders take only 1."
    )
    message_position: Literal["first", "anywhere"] | None = Field(
        None, description="Whether the message must be the first k columns, or may be anywhere."
    )
    encoder: Literal["dual-diagonal", "raptor-like", "triangular", "any"] | None = Field(
        None,
        description="The form of the parity part, which decides the encoder: dual-diagonal as in "
        "Wi-Fi, raptor-like as in 5G, or triangular as in WiGig. These encode in linear time, and "
        "have the message first.",
    )
    max_dense_rows: Amount | None = Field(
        None, description="The most rows that the encoder may solve with a dense matrix."
    )

    @property
    def has_limits(self) -> bool:
        """Whether these options ask for more than a design with none of them does."""
        given = self.model_dump(include=set(FitOptions.model_fields), exclude_none=True)
        return any(value not in ("any", "anywhere") for value in given.values())
