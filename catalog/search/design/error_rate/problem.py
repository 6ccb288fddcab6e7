"""What a design for error rates comes to, once its rival is known: sizes, room and settings."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from catalog.base.options import OptionError
from catalog.base.phrasing import named
from catalog.core.blocks import blocks_of
from catalog.core.circulants import divisors
from catalog.core.code import Code
from catalog.families.degrees import degree_sequence
from catalog.families.exponent_matrix import ExponentMatrix, ShiftRules
from catalog.families.peg import Peg
from catalog.measures.error_rate.setting import Setting
from catalog.search.design import proposals
from catalog.search.design.options import DesignOptions
from catalog.search.protographs.bases import BaseConstraints
from catalog.search.protographs.mutations import exponents_of

DEFAULT_TARGET_FER, WATERFALL_FER, DEFAULT_MAX_LOSS = 1e-5, 1e-3, 0.05
# Unless a circulant size is given, a base has about this many columns, and at most so many.
USUAL_COLUMNS, MOST_COLUMNS, LEAST_LIFTING = 24, 400, 4
MAX_DEGREE, FIRST_FACTOR = 24, 0.8125
# Floors are compared so far past the Eb/N0 that the rival needs.
FLOOR_MARGIN_DB = 1.5


def _usual_size(length: int, *others: int) -> int | None:
    fitting = (
        size
        for size in divisors(math.gcd(length, *others))
        if size >= LEAST_LIFTING and length <= size * MOST_COLUMNS
    )
    return min(fitting, key=lambda size: abs(math.log(length / size / USUAL_COLUMNS)), default=None)


def _size_against(rival: Code, given: int | None) -> int:
    """The rival's own serves even where dependent rows give it a few more message bits."""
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


@dataclass(frozen=True, eq=False)
class DesignProblem:
    """With a `room`, base matrices are searched, and lifted by `size`; from `start`, if given."""

    options: DesignOptions
    rival: Code | None
    size: int = 1
    constraints: BaseConstraints | None = None
    start: ExponentMatrix | None = None

    @classmethod
    def against(cls, options: DesignOptions, rival: Code) -> Self:
        if rival.q > 2 or not 0 < rival.k < rival.bits:
            raise OptionError("beat", "it must be a binary code with a rate between 0 and 1")
        size = _size_against(rival, options.lifting)
        edges = min(options.edges or rival.edges, rival.edges) // size
        constraints = BaseConstraints(
            rival.bits // size, rival.k // size, edges, options.max_degree or MAX_DEGREE
        )
        return cls(
            options, rival, size, replace(constraints, min_degree=1 + (options.count == "code"))
        )

    @classmethod
    def of_sizes(cls, options: DesignOptions) -> Self:
        n, m, counts = options.symbols, options.checks(), options.counts()
        are_given = bool(options.degrees or options.edge_degrees)
        size = options.lifting or _usual_size(n, m, *(counts.values() if are_given else ()))
        if not size or "protograph" not in options.allowed_families() or n > size * MOST_COLUMNS:
            return cls(options, None)
        degrees = degree_sequence({degree: count // size for degree, count in counts.items()})
        edges = options.edges or options.usual_edges()
        constraints = BaseConstraints(
            n // size, (n - m) // size, edges // size, options.max_degree or max(counts)
        )
        constraints = replace(constraints, min_degree=1 + (options.count != "message"))
        if are_given:
            constraints = replace(constraints, min_degree=1, degrees=tuple(degrees.tolist()))
        parallel = max(
            constraints.max_parallel, math.ceil(constraints.max_degree / (m // size)) * are_given
        )
        return cls(options, None, size, replace(constraints, max_parallel=min(parallel, size)))

    def starting_from(self, code: Code) -> Self:
        constraints, exponents = self.constraints, exponents_of(code, self.size)
        if not constraints or not exponents:
            raise OptionError(
                "start", f"it must be quasi-cyclic, with the design's circulant size of {self.size}"
            )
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

    @property
    def tunes_factor(self) -> bool:
        return self.options.decoder == "nms" and not self.options.factor

    @property
    def first_factor(self) -> float | None:
        return FIRST_FACTOR if self.tunes_factor else self.options.factor

    @cached_property
    def reference(self) -> Code | None:
        """The rival; or for a floor, plain PEG, against which the waterfall's loss is taken."""
        options = self.options
        if self.rival or options.objective != "floor":
            return self.rival
        return Peg.parse(
            {"m": options.checks(), "degrees": options.counts(), "q": options.q}
        ).build()

    def admits(self, code: Code) -> bool:
        options, rival = self.options, self.rival
        most_edges = min(options.edges or math.inf, rival.edges if rival else math.inf)
        is_sized = code.k == rival.k if rival else code.k > 0
        has_girth = options.min_girth == 4 or (code.girth or math.inf) >= options.min_girth
        return is_sized and code.edges <= most_edges and has_girth

    def setting(self, code: Code, factor: float | None, quick: bool = False) -> Setting:
        """With `quick`, min-sum runs in 8 bits, which is twice as fast and ranks codes alike."""
        arithmetic = "int8" if quick and self.options.decoder != "spa" else "auto"
        return self.options.simulation(points=0, factor=factor, arithmetic=arithmetic).setting(code)
