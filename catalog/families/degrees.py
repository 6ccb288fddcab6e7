"""Variable node degrees: one degree, a polynomial from either perspective, or counts."""

import numbers
import re
import unicodedata
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field
from scipy import sparse

from catalog.base.errors import InputError
from catalog.base.limits import check_size
from catalog.base.options import OptionError
from catalog.base.phrasing import named
from catalog.core.polynomials import parse_polynomial
from catalog.core.sparse import from_entries
from catalog.families.base import Family, Size

# Published fractions are rounded; a total further than this from 1 is a mistake.
ROUNDING = Fraction(2, 100)


def _as_int_or_text(value: Any) -> int | str | None:
    if isinstance(value, Mapping):
        return ",".join(f"{degree}:{count}" for degree, count in value.items())
    if isinstance(value, str) and re.fullmatch(r"\s*[-+]?\d{1,9}(\.\d+)?\s*", value):
        value = float(value)
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and float(value) % 1 == 0:
        return int(float(value))
    if value is None or isinstance(value, str):
        return value
    raise InputError(f"give a whole degree, a polynomial or degree:count pairs, not {value!r}")


Degrees = Annotated[
    int | str | None,
    BeforeValidator(_as_int_or_text),
    Field(
        description="The degrees of the variable nodes. Give one degree for all of them, as in 3; "
        "fractions of the nodes, as in 0.5x^2+0.5x^3; or degree:count pairs, as in 2:24,3:17."
    ),
]
EdgeDegrees = Annotated[
    str | None,
    Field(
        description="The degrees of the variable nodes as fractions of the edges, in place of "
        "--degrees. The term x^i stands for degree i + 1, as in 0.4x+0.6x^2."
    ),
]


def apportion(shares: Sequence[Fraction], total: int) -> list[int]:
    """Divide a total into whole numbers in proportion to shares, by largest remainders."""
    exact = [share * total / sum(shares) for share in shares]
    counts = [int(value) for value in exact]
    by_remainder = sorted(range(len(exact)), key=lambda index: counts[index] - exact[index])
    for index in by_remainder[: total - sum(counts)]:
        counts[index] += 1
    return counts


def _parse_pairs(text: str) -> dict[int, Fraction]:
    counts: dict[int, Fraction] = {}
    plain = re.sub(r"\s*:\s*", ":", unicodedata.normalize("NFKC", text)).strip(" ,;{}")
    for pair in re.split(r"[,;\s]+", plain):
        match = re.fullmatch(r"(\d{1,7}):(\d{1,9})", pair)
        if not match or int(match[1]) in counts:
            raise InputError(f"cannot use {pair!r}; give each degree once, as in 2:24,3:17")
        counts[int(match[1])] = Fraction(int(match[2]))
    return counts


def node_shares(degrees: int | str | None, edge_degrees: str | None) -> dict[int, Fraction]:
    """Return each degree's share of the variable nodes, ascending and not yet normalised."""
    if (degrees is None) == (edge_degrees is None):
        raise OptionError("degrees", f"give either {named('degrees')} or {named('edge_degrees')}")
    try:
        if isinstance(degrees, int):
            shares = {degrees: Fraction(1)}
        elif degrees is not None and ":" in degrees:
            shares = _parse_pairs(degrees)
        else:
            shares = parse_polynomial(degrees or edge_degrees or "")
            if abs(sum(shares.values(), Fraction(-1))) > ROUNDING:
                raise InputError(f"the fractions sum to {float(sum(shares.values())):g}, not 1")
        if edge_degrees is not None:
            shares = {power + 1: share / (power + 1) for power, share in shares.items()}
        shares = {degree: shares[degree] for degree in sorted(shares) if shares[degree]}
        if not shares or min(shares) < 1:
            raise InputError("every variable node needs a degree of at least 1")
    except InputError as error:
        raise OptionError("edge_degrees" if degrees is None else "degrees", str(error)) from None
    return shares


def degree_counts(
    degrees: int | str | None, edge_degrees: str | None, symbols: int | None
) -> dict[int, int]:
    """Return the number of variable nodes of each degree.

    `symbols` is their total, which may be None if the degrees are given as counts.
    """
    shares = node_shares(degrees, edge_degrees)
    if isinstance(degrees, str) and ":" in degrees:
        total = int(sum(shares.values()))
        if symbols not in (None, total):
            raise OptionError("degrees", f"the counts sum to {total}, but {symbols} are needed")
        symbols = total
    if symbols is None:
        raise OptionError("n", "this option is required, unless degrees are given as counts")
    return dict(zip(shares, apportion(list(shares.values()), symbols), strict=True))


def degree_sequence(counts: Mapping[int, int]) -> np.ndarray:
    """Return the degree of each variable node, from their counts by degree."""
    return np.repeat(np.array(list(counts), np.int32), list(counts.values()))


def check_shape(counts: Mapping[int, int], m: int) -> None:
    """Refuse variable nodes, counted by degree, that give no code with m check nodes."""
    n = sum(counts.values())
    check_size(m, n, sum(degree * count for degree, count in counts.items()))
    if m > n:
        raise OptionError(
            "m", f"{m} check nodes on {n} variable nodes leave no code; m must be at most n"
        )
    if (highest := max(degree for degree in counts if counts[degree])) > m:
        raise OptionError("degrees", f"degree {highest} needs that many check nodes, but m is {m}")


def sizes_for_rate(rate: float, given: Mapping[str, Any], lifting: int = 1) -> dict[str, int]:
    """Return the m that a rate gives with n, or else the n that it gives with m.

    Either is in whole blocks of `lifting`. Counts in the degrees are of blocks.
    """
    if "n" in given:
        blocks = int(given["n"]) / lifting
    elif ":" in str(given.get("degrees")):
        blocks = sum(degree_counts(given["degrees"], None, None).values())
    else:
        return {"n": round(int(given["m"]) / lifting / (1 - rate)) * lifting}
    return {"m": max(round(blocks * (1 - rate)), 1) * lifting}


class FamilyByDegrees(Family):
    """A family given by its size and variable node degrees. Columns come by rising degree."""

    n: Size | None = Field(
        None,
        description="The number of variable nodes, which are the columns of H. It may be left out "
        "if --degrees gives counts.",
    )
    m: Size = Field(description="The number of check nodes, which are the rows of H.")
    degrees: Degrees = None
    edge_degrees: EdgeDegrees = None

    @classmethod
    def sizes_for(cls, rate: float, given: dict[str, Any]) -> dict[str, int]:
        return sizes_for_rate(rate, given)

    def counts(self) -> dict[int, int]:
        """Return the number of variable nodes of each degree."""
        return degree_counts(self.degrees, self.edge_degrees, self.n)

    def check(self) -> None:
        check_shape(self.counts(), self.m)

    def matrix_of(self, degrees: np.ndarray, checks: Any) -> sparse.csr_array:
        """Build H from each variable node's check nodes, listed one variable node after another."""
        columns = np.repeat(np.arange(len(degrees), dtype=np.int32), degrees)
        return from_entries((self.m, len(degrees)), checks, columns)
