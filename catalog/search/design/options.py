"""What `catalog design` is asked for."""

import math
from pathlib import Path
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from catalog.base.options import Count, OptionError, Rate, suggestion
from catalog.base.phrasing import named
from catalog.core.field import field_of
from catalog.families.base import Girth, Size
from catalog.families.degrees import Degrees, EdgeDegrees, check_shape, degree_counts
from catalog.families.qc import Spacing
from catalog.link.request import USUAL_FACTOR, USUAL_LINK
from catalog.link.setting import is_bitwise
from catalog.runs import naming
from catalog.search.fer_options import FerOptions
from catalog.theory.degree_design import DegreeRequest, best_degrees

FAMILIES = ("peg", "modpeg", "speg", "arg", "qc", "qcgirth")
ERROR_RATE_OBJECTIVES = ("ebn0", "floor")
DEFAULT_MAX_DEGREE = 8
# Options of those objectives alone, and those that a rival settles.
FOR_ERROR_RATES = ("beat", "start", "target_fer", "max_loss", "edges", "errors")
OF_A_RIVAL = ("n", "m", "rate", "degrees", "edge_degrees", "families")


class DesignOptions(FerOptions):
    """Search for the best code of a size, or for one that beats another.

    The decoder is spa, flooding, with 50 iterations, unless given. For the objectives ebn0 and
    floor, nms without a factor gives each code its best one.
    """

    # Options that came after the first release default to None, so that its searches still resume.
    search_kind: ClassVar[str] = "DesignOptions"

    beat: str | None = Field(
        None,
        description="Take this code's bits, k, circulant size and edges, and report the gain over "
        "it. The decoder is then nms, layered, with 20 iterations and errors in the message, "
        "unless given.",
    )
    start: str | None = Field(
        None,
        description="For ebn0 and floor, make only small changes to this quasi-cyclic code, such "
        "as an earlier winner.",
    )
    n: Size | None = Field(None, description="Symbols (columns).")
    m: Size | None = Field(None, description="Checks (rows).")
    rate: Rate | None = Field(None, description="The design rate, as 0.5 or 1/2, instead of m.")
    q: int = Field(2, description="Field size.")
    labels: Literal["random", "chosen"] | None = Field(
        None, description="Over GF(q), as for the families; random if not given."
    )
    degrees: Degrees = None
    edge_degrees: EdgeDegrees = None
    max_degree: int | None = Field(
        None, ge=3, le=200, description="Without degrees, start from the best ones up to this."
    )
    edges: Count | None = Field(None, description="For ebn0 and floor, the most edges.")
    objective: Literal["distance", "girth", "inefficiency", "fer", "ebn0", "floor"] = Field(
        description="What to optimise. With --beat, it may be left out and is then ebn0."
    )
    target_fer: float | None = Field(
        None,
        ge=1e-12,
        le=0.1,
        description="The FER that ebn0 is for (1e-5); for floor, where the loss is taken (1e-3).",
    )
    max_loss: float | None = Field(
        None,
        ge=0,
        le=10,
        description="For floor, the dB that the waterfall may lose to the rival or to PEG (0.05).",
    )
    errors: Count | None = Field(
        None, description="Count the result with so many errors a point, however long it takes."
    )
    target: float | None = Field(None, gt=0, description="Stop screening once a code is this good.")
    min_girth: Girth = Field(4, description="Prefer, above all, codes of at least this girth.")
    families: str | None = Field(
        None, description=f"Only some of: {','.join(FAMILIES)}, and for ebn0 and floor protograph."
    )
    lifting: Size | None = Field(
        None, description="Only quasi-cyclic codes of this circulant size."
    )
    d1: Spacing = Field(0, description="Constraint d1 of the qc family.")
    d2: Spacing = Field(0, description="Constraint d2 of the qc family.")
    d3: Spacing = Field(0, description="Constraint d3 of the qc family.")
    keep: int = Field(
        3, ge=1, le=50, description="Codes to store: NAME, NAME-2 and so on; 1 for ebn0 and floor."
    )

    def identified(self, path: Path) -> Self:
        """Return the options with ids for names, since a name may pass to another code, and without
        `errors`, since a longer count needs no new search."""
        names = self.model_dump(include={"beat", "start"}, exclude_none=True)
        ids = {key: naming.find(path, [name])[0].match.id for key, name in names.items()}
        return self.model_copy(update=ids | {"errors": None})

    @property
    def is_for_error_rates(self) -> bool:
        return self.objective in ERROR_RATE_OBJECTIVES

    def link_defaults(self) -> dict[str, Any]:
        first_factor = {"factor": USUAL_FACTOR} if self.is_for_error_rates else {}
        return (USUAL_LINK if self.beat else {}) | first_factor

    def meets_target(self, value: float) -> bool:
        """Whether a target was given, and this value of the objective reaches it."""
        is_probability = self.objective == "ebn0" and self.link().channel == "bsc"
        if is_probability or self.objective in ("distance", "girth"):
            return value >= (self.target or math.inf)
        return value <= (self.target or -math.inf)

    @property
    def symbols(self) -> int:
        return self.n or 0

    def checks(self) -> int:
        return self.m or max(round(self.symbols * (1 - (self.rate or 0))), 1)

    def _best_counts(self) -> dict[int, int]:
        rate, size = 1 - self.checks() / self.symbols, self.lifting or 1
        most = max(min(self.max_degree or DEFAULT_MAX_DEGREE, self.checks()), 3)
        channel: Literal["awgn", "bec"] = "bec" if self.objective == "inefficiency" else "awgn"
        request = DegreeRequest(rate=min(max(rate, 0.01), 0.99), max_degree=most, channel=channel)
        counts = degree_counts(best_degrees(request).polynomial, None, self.symbols // size)
        return {degree: count * size for degree, count in counts.items()}

    def counts(self) -> dict[int, int]:
        """Return the number of variable nodes of each degree.

        Unless given, the degrees are the best for the rate, or all 3, or over large fields all 2.
        """
        if self.degrees or self.edge_degrees:
            counts = degree_counts(self.degrees, self.edge_degrees, self.n)
        elif self.q == 2 and (self.max_degree or self.is_for_error_rates):
            counts = self._best_counts()
        else:
            counts = {2 if self.q >= 64 else 3: self.symbols}
        return {degree: count for degree, count in counts.items() if count}

    def usual_edges(self) -> int:
        return sum(degree * count for degree, count in self.counts().items())

    def known_families(self) -> list[str]:
        return [*FAMILIES, *["protograph"] * (self.is_for_error_rates and self.q == 2)]

    def allowed_families(self) -> list[str]:
        if self.families:
            return self.families.replace(",", " ").split()
        unfit = () if not self.lifting else ("peg", "modpeg", "speg", "arg")
        known = [name for name in self.known_families() if name not in unfit]
        return ["protograph"] if self.beat else known

    @model_validator(mode="before")
    @classmethod
    def _with_defaults(cls, values: dict[str, Any]) -> dict[str, Any]:
        values = {"objective": "ebn0"} | values if values.get("beat") else values
        return {"keep": 1} | values if values.get("objective") in ERROR_RATE_OBJECTIVES else values

    def _check_uses(self) -> None:
        for option in () if self.is_for_error_rates else FOR_ERROR_RATES:
            if getattr(self, option) is not None:
                raise OptionError(option, "it is for the objectives ebn0 and floor")
        if self.max_loss is not None and self.objective != "floor":
            raise OptionError("max_loss", "it is for the objective floor")
        link = self.link()
        if self.is_for_error_rates and link.channel == "bec":
            raise OptionError("channel", "the bec is served by the objectives inefficiency and fer")
        if self.objective == "floor" and not is_bitwise(link.channel, link.modulation):
            raise OptionError("objective", "a design for the floor needs bpsk or qpsk, unfaded")
        if self.max_degree and (self.degrees or self.edge_degrees or self.q > 2):
            raise OptionError("max_degree", "it is for binary codes whose degrees are not given")
        if self.labels == "chosen" and self.q == 2:
            raise OptionError("labels", f"a binary code has none to choose; raise {named('q')}")
        for option in OF_A_RIVAL if self.beat else ():
            if getattr(self, option):
                raise OptionError(option, f"it cannot be combined with {named('beat')}")
        if self.beat and self.q > 2:
            raise OptionError("q", f"{named('beat')} designs binary codes")

    def _check_size(self) -> None:
        if not self.n:
            raise OptionError("n", f"this option is required, or else {named('beat')}")
        if (self.m is None) == (self.rate is None):
            raise OptionError("m", "give either m or rate")
        if self.checks() >= self.n:
            raise OptionError("m", "there must be fewer checks than symbols")
        if self.lifting and any(size % self.lifting for size in (self.n, self.checks())):
            raise OptionError("lifting", "it must divide n and m")
        check_shape(self.counts(), self.checks())
        if self.lifting and any(size % self.lifting for size in self.counts().values()):
            raise OptionError("lifting", "it must divide the number of symbols of each degree")

    @model_validator(mode="after")
    def _check(self) -> Self:
        field_of(self.q)
        self._check_uses()
        if not self.beat:
            self._check_size()
        for name in set(self.allowed_families()) - set(known := self.known_families()):
            raise OptionError("families", f"cannot search {name!r}; {suggestion(name, known)}")
        return self
