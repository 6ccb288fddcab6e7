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
from catalog.link.channels import GAUSSIAN
from catalog.link.request import USUAL_FACTOR, USUAL_LINK
from catalog.link.setting import is_bitwise
from catalog.runs import naming
from catalog.search.design.fit_options import FitOptions
from catalog.search.fer_options import FerOptions
from catalog.theory.degree_design import DegreeRequest, best_degrees

FAMILIES = ("peg", "modpeg", "speg", "arg", "qc", "qcgirth")
ERROR_RATE_OBJECTIVES = ("ebn0", "floor")
DEFAULT_MAX_DEGREE = 8
# Options of those objectives alone, and those that a rival settles.
FOR_ERROR_RATES = ("beat", "start", "target_fer", "max_loss", "edges", "errors")
OF_A_RIVAL = ("n", "m", "rate", "degrees", "edge_degrees", "families")
# SD-FEC takes LLRs of 6 bits. In fixed point, a factor is in sixteenths, as that core's is.
SD_FEC_LINK = USUAL_LINK | {"channel_bits": 6}


class DesignOptions(FitOptions, FerOptions):
    """Search for the best code of a size, or for one that beats a given code.

    Give either a size and an --objective, or a rival to --beat. The winner is measured again on
    noise that the search never saw. The search is limited by time, so two runs may find different
    winners.

    The default decoder is flooding sum-product with 50 iterations, and errors in all bits count.
    With --beat or --fit sd-fec it is layered normalised min-sum with 20 iterations, and only errors
    in the message count. For the objectives ebn0 and floor, normalised min-sum gives each code its
    own best factor, unless you give one.
    """

    # Options that came after the first release default to None, so that its searches still resume.
    search_kind: ClassVar[str] = "DesignOptions"

    beat: str | None = Field(
        None,
        description="The rival: a stored or standard binary code to beat. The winner is "
        "quasi-cyclic, with the rival's bits sent and k, and no more edges. --fit says what else "
        "it must share with the rival.",
    )
    start: str | None = Field(
        None,
        description="A quasi-cyclic code to start from, such as an earlier winner. The search "
        "then makes only small changes to it. It applies to the objectives ebn0 and floor.",
    )
    n: Size | None = Field(
        None,
        description="The number of variable nodes, which are the columns of H. It is required "
        "unless you give --beat.",
    )
    m: Size | None = Field(None, description="The number of check nodes, which are the rows of H.")
    rate: Rate | None = Field(
        None,
        description="The design rate, as a decimal or a fraction such as 3/4, in place of --m.",
    )
    q: int = Field(
        2, description="The size of the field GF(q), which is a power of two from 2 to 256."
    )
    labels: Literal["random", "chosen"] | None = Field(
        None,
        description="How the non-zero entries of H are picked over GF(q): at random, which is the "
        "default, or chosen to avoid light codewords.",
    )
    degrees: Degrees = None
    edge_degrees: EdgeDegrees = None
    max_degree: int | None = Field(
        None,
        ge=3,
        le=200,
        description="The highest degree of a variable node, in a binary code whose degrees you "
        "do not give. The search starts from the distribution with the best threshold up to this "
        f"degree. The default is {DEFAULT_MAX_DEGREE} for ebn0 and floor. With --beat it is the "
        "rival's, or 24 under another --fit. Without this option, the other objectives use degree "
        "3 throughout, or 2 from GF(64) up.",
    )
    edges: Count | None = Field(
        None,
        description="The most edges that the code may have, for the objectives ebn0 and floor.",
    )
    objective: Literal["distance", "girth", "inefficiency", "fer", "ebn0", "floor"] = Field(
        description="What to optimise: the minimum distance, the girth, the erasure decoder's "
        "inefficiency, fer (the frame error rate at --point), ebn0 (the Eb/N0 needed for "
        "--target-fer) or floor (the estimated error floor at --point). With --beat, the default "
        "is ebn0."
    )
    target_fer: float | None = Field(
        None,
        ge=1e-12,
        le=0.1,
        description="The frame error rate that the objective ebn0 is for, which is 1e-5 by "
        "default. For the objective floor, it is where --max-loss applies, and 1e-3 by default.",
    )
    max_loss: float | None = Field(
        None,
        ge=0,
        le=10,
        description="For the objective floor, how many dB more the winner may need at "
        "--target-fer than the rival, or than a PEG code of the same degrees. The default is 0.05.",
    )
    errors: Count | None = Field(
        None,
        description="For the objectives ebn0 and floor, measure the winner with this many frame "
        "errors at each point, however long that takes. Repeating a finished search with it "
        "measures the same winner further.",
    )
    target: float | None = Field(
        None,
        gt=0,
        description="Stop looking at new candidates once one reaches this value of the objective.",
    )
    min_girth: Girth = Field(
        4,
        description="The girth that the winner should have, which ranks above the objective. A "
        "message says so if it is not reached.",
    )
    families: str | None = Field(
        None,
        description=f"The families to try, separated by commas, from {', '.join(FAMILIES)}, and "
        "for the objectives ebn0 and floor also protograph. The default is all that suit the "
        "size.",
    )
    lifting: Size | None = Field(
        None, description="Try only quasi-cyclic codes of this circulant size."
    )
    d1: Spacing = Field(
        0, description="The constraint d1 of the family qc, for the candidates of that family."
    )
    d2: Spacing = Field(
        0, description="The constraint d2 of the family qc, for the candidates of that family."
    )
    d3: Spacing = Field(
        0, description="The constraint d3 of the family qc, for the candidates of that family."
    )
    keep: int = Field(
        3,
        ge=1,
        le=50,
        description="The number of winners to keep, named NAME, NAME-2 and so on. For the "
        "objectives ebn0 and floor, the default is 1 instead.",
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
        usual = SD_FEC_LINK if self.fit == "sd-fec" else USUAL_LINK if self.beat else {}
        return usual | first_factor

    def meets_target(self, value: float) -> bool:
        """Whether a target was given, and this value of the objective reaches it."""
        is_probability = self.objective == "ebn0" and self.link().channel not in GAUSSIAN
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
        return ["protograph"] if self.beat or self.has_limits else known

    @model_validator(mode="before")
    @classmethod
    def _with_defaults(cls, values: dict[str, Any]) -> dict[str, Any]:
        values = {"objective": "ebn0"} | values if values.get("beat") else values
        return {"keep": 1} | values if values.get("objective") in ERROR_RATE_OBJECTIVES else values

    def _check_uses(self) -> None:
        for_error_rates = (*FOR_ERROR_RATES, *FitOptions.model_fields)
        for option in () if self.is_for_error_rates else for_error_rates:
            if getattr(self, option) is not None:
                raise OptionError(option, "it applies only to the objectives ebn0 and floor")
        if self.max_loss is not None and self.objective != "floor":
            raise OptionError("max_loss", "it applies only to the objective floor")
        link = self.link()
        if self.is_for_error_rates and link.channel == "bec":
            raise OptionError("channel", "on the bec, use the objective inefficiency or fer")
        if self.objective == "floor" and not is_bitwise(link.channel, link.modulation):
            raise OptionError(
                "objective", "a design for the floor needs bpsk or qpsk without fading"
            )
        if self.max_degree and (self.degrees or self.edge_degrees or self.q > 2):
            raise OptionError(
                "max_degree", "it applies only to binary codes whose degrees are not given"
            )
        if self.labels == "chosen" and self.q == 2:
            raise OptionError(
                "labels", f"a binary code has no labels to choose; raise {named('q')}"
            )
        for option in OF_A_RIVAL if self.beat else ():
            if getattr(self, option):
                raise OptionError(option, f"it cannot be combined with {named('beat')}")
        if self.beat and self.q > 2:
            raise OptionError("q", f"{named('beat')} designs only binary codes")

    def _check_fit(self) -> None:
        if self.fit == "rival" and not self.beat:
            raise OptionError("fit", f"the value rival needs {named('beat')}")
        if self.has_limits and self.q > 2:
            raise OptionError("q", "the limits of hardware apply only to binary codes")
        if self.fit == "sd-fec" and self.link().decoder_name() != "nms":
            raise OptionError("decoder", "SD-FEC decodes by normalised min-sum, which is nms")
        if self.max_punctured and (self.degrees or self.edge_degrees):
            raise OptionError("max_punctured", "it applies only where the degrees are not given")

    def _check_size(self) -> None:
        if not self.n:
            raise OptionError("n", f"this option is required, unless you give {named('beat')}")
        if (self.m is None) == (self.rate is None):
            raise OptionError("m", "give either m or rate")
        if self.checks() >= self.n:
            raise OptionError("m", "there must be fewer check nodes than variable nodes")
        if self.lifting and any(size % self.lifting for size in (self.n, self.checks())):
            raise OptionError("lifting", "it must divide n and m")
        check_shape(self.counts(), self.checks())
        if self.lifting and any(size % self.lifting for size in self.counts().values()):
            raise OptionError(
                "lifting", "it must divide the number of variable nodes of each degree"
            )

    @model_validator(mode="after")
    def _check(self) -> Self:
        field_of(self.q)
        self._check_uses()
        self._check_fit()
        if not self.beat:
            self._check_size()
        for name in set(self.allowed_families()) - set(known := self.known_families()):
            raise OptionError("families", f"cannot search {name!r}; {suggestion(name, known)}")
        return self
