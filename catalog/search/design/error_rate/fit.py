"""The limits that a design must keep to fit its hardware."""

import math
from dataclasses import dataclass, field, replace
from typing import Self

from catalog.base.options import OptionError
from catalog.core.code import Code
from catalog.families.parity_part import ParityPart
from catalog.formats import sd_fec
from catalog.search.design.error_rate.hardware_costs import (
    AMOUNTS,
    HardwareCosts,
    has_message_first,
)
from catalog.search.design.options import DesignOptions

# The option that limits each cost.
OPTIONS = {
    "edges": "edges",
    "punctured": "max_punctured",
    "max_variable_degree": "max_degree",
    "max_check_degree": "max_check_degree",
    "block_rows": "max_block_rows",
    "block_columns": "max_block_columns",
    "diagonals": "max_diagonals",
    "dense_rows": "max_dense_rows",
}


def _exact_k(options: DesignOptions) -> int | None:
    """Return n - m, unless the rows must add up to zero since every degree is even."""
    is_even = options.q == 2 and all(degree % 2 == 0 for degree in options.counts())
    return None if is_even else options.symbols - options.checks()


def _is_of_kind(own: ParityPart | None, kind: str) -> bool:
    # A raptor-like part with few rows has only its dual-diagonal core.
    kinds = {kind, "dual-diagonal"} if kind == "raptor-like" else {kind}
    return bool(own and own.kind in kinds)


@dataclass(frozen=True)
class Fit:
    """The most of each cost, by its key in AMOUNTS, and what else a code must have."""

    most: dict[str, int] = field(default_factory=dict)
    k: int | None = None
    message_first: bool = False
    parity_part: ParityPart | None = None
    is_drop_in: bool = False
    is_for_sd_fec: bool = False

    @classmethod
    def _of_rival(cls, costs: HardwareCosts) -> Self:
        """Return the limits of a drop-in replacement.

        It has the rival's circulant size, so the limits on m and n hold its blocks too.
        """
        kept = ("n", "m", "punctured", "max_variable_degree", "max_check_degree", "diagonals")
        rival, most = costs.code, {cost: costs.amount(cost) for cost in kept}
        if not costs.parity_part:
            # A dual diagonal has one dense row, and is the nearest that circulants come to DVB's
            # staircase.
            most["dense_rows"] = max(costs.dense_rows, 1)
        # With redundant rows, the encoder seldom leaves the message in one piece.
        is_first = rival.k == rival.n - rival.m or has_message_first(rival)
        return cls(most, rival.k, is_first, costs.parity_part, is_drop_in=True)

    @classmethod
    def _of_sd_fec(cls, bits: int) -> Self:
        if bits > sd_fec.MAX_LENGTH:
            most = f"SD-FEC takes at most {sd_fec.MAX_LENGTH:,} columns"
            raise OptionError("fit", f"{most}, and this design has {bits:,}")
        blocks = dict.fromkeys(("block_rows", "block_columns"), sd_fec.MAX_BLOCKS)
        return cls(blocks | {"n": sd_fec.MAX_LENGTH}, message_first=True, is_for_sd_fec=True)

    @classmethod
    def of(cls, options: DesignOptions, rival: Code | None, is_loose: bool = False) -> Self:
        """Return the limits that the options ask for.

        If it `is_loose`, the limits that hold by default are left out, except for a rival's edges
        and k.
        """
        fit = cls()
        if rival and options.fit in (None, "rival") and not is_loose:
            fit = cls._of_rival(HardwareCosts(rival))
        elif options.fit == "sd-fec":
            fit = cls._of_sd_fec(rival.bits if rival else options.symbols)
        values = vars(options)
        given = {cost: values[name] for cost, name in OPTIONS.items() if values[name] is not None}
        most = fit.most | given
        if fit.is_drop_in and "punctured" in given:
            # Each punctured column brings a node of either kind.
            del most["n"], most["m"]
        if rival:
            most["edges"] = min(most.get("edges", rival.edges), rival.edges)
        k = rival.k if rival else None if is_loose else _exact_k(options)
        return replace(fit, most=most, k=k)._with_encoding(options)

    def _with_encoding(self, options: DesignOptions) -> Self:
        """Return the limits with any parity part and place of the message that are given."""
        most, part, kind = dict(self.most), self.parity_part, options.encoder
        if kind and options.max_dense_rows is None:
            most.pop("dense_rows", None)
        if kind == "any" or (options.max_dense_rows is not None and not kind):
            part = None
        elif kind and not (part and part.kind == kind):
            part = ParityPart(kind)
        position = options.message_position
        is_first = position == "first" if position else self.message_first
        return replace(self, most=most, parity_part=part, message_first=is_first)

    def limit(self, cost: str) -> float:
        return self.most.get(cost, math.inf)

    def allows_size(self, size: int, rows: int, columns: int) -> bool:
        """Whether circulants of a size cut so many rows and columns into few enough blocks."""
        if self.is_for_sd_fec and not 2 <= size <= sd_fec.MAX_CIRCULANT:
            return False
        most_rows, most_columns = self.limit("block_rows"), self.limit("block_columns")
        return rows <= size * most_rows and columns <= size * most_columns

    @property
    def limits_the_encoder(self) -> bool:
        return bool(self.parity_part) or "dense_rows" in self.most

    def misfit(self, code: Code) -> str | None:
        """Return the first limit that a code breaks, as a clause about it, or else None."""
        costs = HardwareCosts(code)
        if not code.k or code.k != (self.k or code.k):
            return f"it has k = {code.k}"
        for cost in (cost for cost in AMOUNTS if cost in self.most):
            if (own := costs.amount(cost)) > self.most[cost]:
                return f"it has {own} {AMOUNTS[cost]}, and the limit is {self.most[cost]}"
        if self.parity_part and not _is_of_kind(costs.parity_part, self.parity_part.kind):
            return f"its parity part is not {self.parity_part.kind}"
        if self.message_first and not has_message_first(code):
            return "its message does not come first"
        return sd_fec.misfit(code) if self.is_for_sd_fec else None
