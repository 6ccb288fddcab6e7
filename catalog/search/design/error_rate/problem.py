"""A design for an error rate, once its rival is known: its sizes, limits and decoder."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from catalog.base.options import OptionError
from catalog.base.phrasing import named
from catalog.core.blocks import blocks_of
from catalog.core.circulants import divisors
from catalog.core.code import Code
from catalog.families.exponent_matrix import ExponentMatrix, ShiftRules
from catalog.families.peg import Peg
from catalog.link.options import LinkOptions
from catalog.link.setting import Setting, is_bitwise
from catalog.search.design import proposals
from catalog.search.design.options import DesignOptions
from catalog.search.protographs.bases import BaseConstraints
from catalog.search.protographs.mutations import exponents_of

DEFAULT_TARGET_FER, WATERFALL_FER, DEFAULT_MAX_LOSS = 1e-5, 1e-3, 0.05
# Unless a circulant size is given, a base has about this many columns, and at most so many.
USUAL_COLUMNS, MOST_COLUMNS, LEAST_LIFTING = 24, 400, 4
MAX_DEGREE = 24
# Floors are compared so far past the Eb/N0 that the rival needs.
FLOOR_MARGIN_DB = 1.5


def _usual_size(length: int, *others: int) -> int | None:
    """Return the common divisor that leaves nearest to the usual number of block columns."""
    least = max(LEAST_LIFTING, length / MOST_COLUMNS)
    fitting = (size for size in divisors(math.gcd(length, *others)) if size >= least)
    return min(fitting, key=lambda size: abs(math.log(length / size / USUAL_COLUMNS)), default=None)


def _size_against(rival: Code, given: int | None) -> int:
    """Return the circulant size: the rival's own, even if it has dependent rows, or a usual one."""
    own = blocks.size if (blocks := blocks_of(rival)) else 0
    is_own_fit = own and not rival.bits % own and not (rival.n - rival.m) % own
    if is_own_fit and given in (None, own) and rival.bits <= own * MOST_COLUMNS:
        return own
    size = given or _usual_size(rival.bits, rival.k)
    if not size or rival.bits % size or rival.k % size or rival.bits > size * MOST_COLUMNS:
        raise OptionError(
            "lifting" if given else "beat",
            f"the circulant size must divide the {rival.bits} bits and k = {rival.k}, and leave at "
            f"most {MOST_COLUMNS} columns; or design with {named('n')} and {named('m')}",
        )
    return size


def _min_degree(options: DesignOptions) -> int:
    """Return the least degree of a variable node.

    One of degree 1 often stays wrong, which is harmless only outside the message.
    """
    return 2 if options.link().count == "code" else 1


@dataclass(frozen=True, eq=False)
class DesignProblem:
    """The codes that may be tried, and the link that they are judged on.

    With `constraints`, base matrices are searched and lifted by circulants of `size`.
    """

    options: DesignOptions
    rival: Code | None
    size: int = 1
    constraints: BaseConstraints | None = None
    start: ExponentMatrix | None = None

    @classmethod
    def of(cls, options: DesignOptions, rival: Code | None, start: Code | None = None) -> Self:
        problem = cls._against(options, rival) if rival else cls._of_sizes(options)
        if not problem.variants:
            raise OptionError("families", "none of them can have this size and these degrees")
        return problem._starting_from(start) if start else problem

    @classmethod
    def _against(cls, options: DesignOptions, rival: Code) -> Self:
        if rival.q > 2 or not 0 < rival.k < rival.bits:
            raise OptionError("beat", "it must be a binary code with a rate between 0 and 1")
        size = _size_against(rival, options.lifting)
        edges = min(options.edges or rival.edges, rival.edges) // size
        sizes = rival.bits // size, rival.k // size, edges, options.max_degree or MAX_DEGREE
        # A code that the link cannot carry is refused before the search.
        options.link().setting(rival)
        return cls(options, rival, size, BaseConstraints(*sizes, min_degree=_min_degree(options)))

    @classmethod
    def _of_sizes(cls, options: DesignOptions) -> Self:
        n, m, counts = options.symbols, options.checks(), options.counts()
        are_given = bool(options.degrees or options.edge_degrees)
        size = options.lifting or _usual_size(n, m, *(counts.values() if are_given else ()))
        if not size or "protograph" not in options.allowed_families() or n > size * MOST_COLUMNS:
            return cls(options, None)
        edges = options.edges or options.usual_edges()
        sizes = n // size, (n - m) // size, edges // size, options.max_degree or max(counts)
        constraints = BaseConstraints(*sizes, min_degree=_min_degree(options))
        parallel = constraints.max_parallel
        if are_given:
            constraints = constraints.with_degrees({one: counts[one] // size for one in counts})
            parallel = max(parallel, math.ceil(constraints.max_degree / (m // size)))
        return cls(options, None, size, replace(constraints, max_parallel=min(parallel, size)))

    def _starting_from(self, code: Code) -> Self:
        constraints, exponents = self.constraints, exponents_of(code, self.size)
        if not constraints or not exponents:
            size = f"the design's circulant size of {self.size}"
            raise OptionError("start", f"it must be quasi-cyclic, with {size}")
        if exponents.shape != constraints.shape(exponents.unsent_blocks) or not self.admits(code):
            raise OptionError("start", "it must have the design's bits and k, and meet its limits")
        return replace(self, start=exponents)

    @cached_property
    def variants(self) -> list[str]:
        others = [] if self.rival else list(proposals.variants(self.options))
        return ["protograph"] * bool(self.constraints) + others

    @cached_property
    def first_exponents(self) -> ExponentMatrix | None:
        return self.start or (exponents_of(self.rival, self.size) if self.rival else None)

    @property
    def rules(self) -> ShiftRules:
        return ShiftRules(max(self.options.min_girth, 6))

    @property
    def target_fer(self) -> float:
        usual = WATERFALL_FER if self.options.objective == "floor" else DEFAULT_TARGET_FER
        return self.options.target_fer or usual

    @property
    def max_loss(self) -> float:
        return DEFAULT_MAX_LOSS if self.options.max_loss is None else self.options.max_loss

    @cached_property
    def link(self) -> LinkOptions:
        return self.options.link()

    @property
    def edges(self) -> int:
        return self.rival.edges if self.rival else self.options.edges or self.options.usual_edges()

    @property
    def rate(self) -> float:
        """The rival's rate, or else the design rate. Candidates have about this."""
        options = self.options
        return self.rival.rate if self.rival else 1 - options.checks() / options.symbols

    @property
    def has_floors(self) -> bool:
        return is_bitwise(self.link.channel, self.link.modulation)

    @property
    def is_tuned(self) -> bool:
        """Whether each code gets its own best factor or offset."""
        is_open = self.link.decoder_name() == "nms" and "factor" not in self.options.given()
        return is_open or self.options.wants_best

    @cached_property
    def reference(self) -> Code | None:
        """The code that a waterfall is held to: the rival, or for the objective floor plain PEG."""
        options = self.options
        if self.rival or options.objective != "floor":
            return self.rival
        shape = {"m": options.checks(), "degrees": options.counts(), "q": options.q}
        return Peg.parse(shape).build()

    def admits(self, code: Code) -> bool:
        """Whether a code keeps the limits on k, the edges and the girth."""
        options, rival = self.options, self.rival
        most_edges = min(options.edges or math.inf, rival.edges if rival else math.inf)
        is_sized = code.k == rival.k if rival else code.k > 0
        has_girth = options.min_girth == 4 or (code.girth or math.inf) >= options.min_girth
        return is_sized and code.edges <= most_edges and has_girth

    def setting(self, code: Code, correction: float | None, quick: bool = False) -> Setting:
        """Return a candidate's setting, on the all-zero word.

        With `quick`, plain min-sum runs in 8 bits, which is twice as fast and ranks codes alike.
        """
        link = self.link
        is_plain = link.may_be_narrow() and link.arithmetic == "auto" and not link.clip
        change = {"arithmetic": "int8"} if quick and is_plain and not link.fixed_point() else {}
        own = link.model_copy(update=change | {"words": "zero"})
        return own.setting(code).with_correction(correction)
