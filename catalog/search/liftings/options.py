"""The options of `optimize lifting`."""

import re
from functools import cached_property
from typing import ClassVar, Self

from pydantic import Field, field_validator, model_validator

from catalog._kernels.traps import LARGEST
from catalog.base.errors import InputError
from catalog.base.limits import MAX_EDGES, MAX_NODES
from catalog.base.options import OptionError, suggestion
from catalog.core.protograph import BaseText, base_text, parse_base
from catalog.families.base import Girth, MatrixText
from catalog.search.liftings.barring import Requirements
from catalog.search.liftings.patterns import PATTERNS
from catalog.search.liftings.walks import BaseGraph
from catalog.search.study import SearchOptions

MAX_BASE_EDGES, MAX_LIFTING, MAX_ODD_CHECKS = 5000, 100_000, 200
METHODS = [*PATTERNS, "local", "greedy"]


def _corners(text: str) -> tuple[tuple[int, int], ...]:
    found = [re.fullmatch(r"\(?([0-9]{1,4}),([0-9]{1,4})\)?", part) for part in text.split(";")]
    corners = {(int(match[1]), int(match[2])) for match in found if match}
    if not all(found):
        raise InputError(
            "give the numbers of variable nodes and odd checks, as in 8,3 or 8,3;12,2, not "
            f"{text!r}"
        )
    if not all(1 <= a <= LARGEST and b <= MAX_ODD_CHECKS for a, b in corners):
        raise InputError(
            f"a set has 1 to {LARGEST} variable nodes, and up to {MAX_ODD_CHECKS} odd checks"
        )
    return tuple(sorted(corners))


class LiftingOptions(SearchOptions):
    """Find the smallest circulant size that gives a base matrix a girth.

    The winner is checked on its expanded graph and stored. Only the girth and any barred trapping
    sets are considered, so measure its minimum distance and error floor before you use it.
    """

    search_kind: ClassVar[str] = "LiftingOptions"

    base: BaseText = Field(
        description="The base matrix, in which each cell is a number of edges. Semicolons "
        "separate the rows, as in 1,2,0;0,1,1, and ones:3x6 stands for a matrix of all ones. It "
        f"may have up to {MAX_BASE_EDGES:,} edges."
    )
    target_girth: Girth = Field(description="The girth that the code must have.")
    bar_traps: MatrixText | None = Field(
        None,
        description="Also rule out small leafless trapping sets. The value 8,3 rules out those of "
        "up to 8 variable nodes and up to 3 odd checks. Semicolons separate several such ranges, "
        "as in 8,3;12,2.",
    )
    target: int | None = Field(
        None, ge=1, description="Stop as soon as a circulant size this small is found."
    )
    max_lifting: int = Field(
        MAX_LIFTING, ge=1, le=MAX_LIFTING, description="The largest circulant size to try."
    )
    methods: str | None = Field(
        None,
        description=f"The search methods to use, separated by commas, from {', '.join(METHODS)}. "
        "All but local and greedy need a base matrix of all ones. The default is all that suit "
        "the base matrix.",
    )

    # Each is kept in one spelling, so that a search resumes under any other.
    @field_validator("base")
    @classmethod
    def _plain_base(cls, text: str) -> str:
        base = parse_base(text)
        if base.sum() > MAX_BASE_EDGES:
            raise InputError(f"{base.sum():,} edges is past the limit of {MAX_BASE_EDGES:,}")
        return "ones:{}x{}".format(*base.shape) if (base == 1).all() else base_text(base)

    @field_validator("bar_traps")
    @classmethod
    def _plain_corners(cls, text: str | None) -> str | None:
        if text is None:
            return None
        return ";".join(f"{a},{b}" for a, b in _corners("".join(text.split())))

    @field_validator("methods")
    @classmethod
    def _plain_methods(cls, text: str | None) -> str | None:
        names = (text or "").replace(",", " ").split()
        for name in set(names) - set(METHODS):
            raise InputError(f"there is no method {name!r}; {suggestion(name, METHODS)}")
        return ",".join(name for name in METHODS if name in names) or None

    @model_validator(mode="after")
    def _check_methods(self) -> Self:
        if self.methods and (unfit := set(self.methods.split(",")) - set(self.allowed_methods)):
            needs = "girth 6 and more, and an all-ones base of at least 2 by 2"
            raise OptionError("methods", f"{min(unfit)} is for {needs}")
        return self

    @property
    def allowed_methods(self) -> list[str]:
        base = self.graph.base
        patterned = (base == 1).all() and min(base.shape) > 1 and self.target_girth > 4
        asked = self.methods.split(",") if self.methods else METHODS
        return [name for name in asked if patterned or name not in PATTERNS]

    @cached_property
    def graph(self) -> BaseGraph:
        return BaseGraph(parse_base(self.base))

    @property
    def bar(self) -> Requirements:
        return Requirements(_corners(self.bar_traps) if self.bar_traps else (), self.target_girth)

    @property
    def largest(self) -> int:
        """The largest lifting that may be tried."""
        graph = self.graph
        return min(self.max_lifting, MAX_NODES // max(graph.base.shape), MAX_EDGES // graph.edges)
