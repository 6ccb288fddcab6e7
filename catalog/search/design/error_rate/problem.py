"""A design for an error rate, once its rival is known: its sizes, limits and decoder."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random
from typing import Self

import numpy as np

from catalog.base.errors import InputError
from catalog.base.options import OptionError
from catalog.base.phrasing import named
from catalog.core.blocks import blocks_of
from catalog.core.circulants import divisors
from catalog.core.code import Code
from catalog.families.as_lift import as_lift
from catalog.families.exponent_matrix import ExponentMatrix, ShiftRules
from catalog.families.parity_part import ParityPart
from catalog.families.peg import Peg
from catalog.families.shifts import Lift
from catalog.link.options import LinkOptions
from catalog.link.setting import Setting, is_bitwise
from catalog.search.design import proposals
from catalog.search.design.error_rate.fit import Fit
from catalog.search.design.options import DesignOptions
from catalog.search.protographs.bases import BaseConstraints, message_first_order
from catalog.search.protographs.mutations import Mutator, exponents_of

DEFAULT_TARGET_FER, WATERFALL_FER, DEFAULT_MAX_LOSS = 1e-5, 1e-3, 0.05
# Unless a circulant size is given, a base has about this many columns, and at most so many.
USUAL_COLUMNS, MOST_COLUMNS, LEAST_LIFTING = 24, 400, 4
MAX_DEGREE = 24
# Floors are compared so far past the Eb/N0 that the rival needs.
FLOOR_MARGIN_DB = 1.5


def _usual_size(fit: Fit, length: int, checks: int, *others: int) -> int | None:
    """Return the common divisor that leaves nearest to the usual number of block columns."""
    least = max(LEAST_LIFTING, length / MOST_COLUMNS)
    common = divisors(math.gcd(length, checks, *others))
    fitting = (size for size in common if size >= least and fit.allows_size(size, checks, length))
    return min(fitting, key=lambda size: abs(math.log(length / size / USUAL_COLUMNS)), default=None)


def _size_against(rival: Code, given: int | None, fit: Fit) -> int:
    """Return the circulant size: the rival's own, even if it has dependent rows, or a usual one."""
    own, checks = blocks.size if (blocks := blocks_of(rival)) else 0, rival.bits - rival.k
    divides = own and not rival.bits % own and not (rival.n - rival.m) % own
    is_usable = divides and rival.bits <= own * MOST_COLUMNS
    if is_usable and (given == own or (not given and fit.allows_size(own, checks, rival.bits))):
        return own
    if own and fit.is_drop_in and not given:
        fault = "break the limits" if is_usable else "do not suit its bits sent and k"
        raise OptionError("fit", f"the rival's circulants of {own} {fault}")
    size = given or _usual_size(fit, rival.bits, checks)
    if not size or rival.bits % size or rival.k % size or rival.bits > size * MOST_COLUMNS:
        most = min(MOST_COLUMNS, fit.limit("block_columns"))
        raise OptionError(
            "lifting" if given else "beat",
            f"the circulant size must divide the {rival.bits} bits and k = {rival.k}, and leave at "
            f"most {most} columns; or design with {named('n')} and {named('m')}",
        )
    return size


def _constraints(
    options: DesignOptions, fit: Fit, sent: int, message: int, edges: int, max_degree: int
) -> BaseConstraints:
    """Return the limits on a base with so many columns sent, message columns and edges."""
    # A variable node of degree 1 often stays wrong, which is harmless only outside the message.
    min_degree = 2 if options.link().count == "code" else 1
    degree, parallel = fit.most.get("max_variable_degree", max_degree), fit.limit("diagonals")
    limits = BaseConstraints(sent, message, edges, degree, int(min(parallel, 2)), min_degree)
    limits = replace(limits, max_check_degree=fit.limit("max_check_degree"))
    return limits.with_parity_part(fit.parity_part)


@dataclass(frozen=True, eq=False)
class DesignProblem:
    """The codes that may be tried, and the link that they are judged on.

    With `constraints`, base matrices are searched and lifted by circulants of `size`. If it
    `is_rate_matched`, they are then cut to the rival's k and bits, as a 5G block is. If it
    `is_loose`, it lacks the limits that hold by default: a rival's costs, or without a rival
    k = n - m. The `warning` tells the user of such a limit that the winner may break.
    """

    options: DesignOptions
    rival: Code | None
    fit: Fit
    size: int = 1
    constraints: BaseConstraints | None = None
    start: ExponentMatrix | None = None
    is_rate_matched: bool = False
    is_loose: bool = False
    warning: str | None = None

    @classmethod
    def of(cls, options: DesignOptions, rival: Code | None, start: Code | None = None) -> Self:
        """Return the problem. Limits that no option asked for give way if they cannot be kept."""
        try:
            return cls._within(Fit.of(options, rival), options, rival, start)
        except InputError as error:
            if options.has_limits:
                raise
            reason = error.problem if isinstance(error, OptionError) else str(error)
            return cls.loose(options, rival, start, reason)

    @classmethod
    def loose(
        cls, options: DesignOptions, rival: Code | None, start: Code | None, reason: str
    ) -> Self:
        """Return the problem without its default limits. `reason` goes into the warning."""
        problem = cls._within(Fit.of(options, rival, is_loose=True), options, rival, start)
        lost = "be a drop-in replacement" if rival else "have k = n - m"
        warning = None if rival and options.fit else f"the winner may not {lost}: {reason}"
        return replace(problem, is_loose=True, warning=warning)

    @classmethod
    def _within(
        cls, fit: Fit, options: DesignOptions, rival: Code | None, start: Code | None
    ) -> Self:
        problem = cls._against(options, rival, fit) if rival else cls._of_sizes(options, fit)
        problem = problem._allowing_the_rivals_base()
        if not problem.variants:
            if options.has_limits and not options.families:
                sizes = f"n = {options.symbols} and m = {options.checks()}"
                raise OptionError("n", f"no circulant size within the limits divides {sizes}")
            raise OptionError("families", "none of them can have this size and these degrees")
        return problem._starting_from(start) if start else problem

    @classmethod
    def _against(cls, options: DesignOptions, rival: Code, fit: Fit) -> Self:
        if rival.q > 2 or not 0 < rival.k < rival.bits:
            raise OptionError("beat", "it must be a binary code with a rate between 0 and 1")
        # A code that the link cannot carry is refused before the search.
        options.link().setting(rival)
        own, edges = as_lift(rival) if fit.is_drop_in else None, fit.most["edges"]
        if own and (own.k or own.bits) and options.lifting in (None, own.lifting):
            whole = own.exponents()
            (rows, columns), diagonals = whole.shape, len(whole.rows) * edges // rival.edges
            sizes = columns - whole.unsent_blocks, columns - rows, diagonals, MAX_DEGREE
            limits = _constraints(options, fit, *sizes)
            return cls(options, rival, fit, own.lifting, limits, is_rate_matched=True)
        size = _size_against(rival, options.lifting, fit)
        sizes = rival.bits // size, rival.k // size, edges // size, MAX_DEGREE
        return cls(options, rival, fit, size, _constraints(options, fit, *sizes))

    @classmethod
    def _of_sizes(cls, options: DesignOptions, fit: Fit) -> Self:
        n, m, counts = options.symbols, options.checks(), options.counts()
        warning = None if fit.k else "the winner has k over n - m, since all its degrees are even"
        are_given = bool(options.degrees or options.edge_degrees)
        size = options.lifting or _usual_size(fit, n, m, *(counts.values() if are_given else ()))
        if not size or "protograph" not in options.allowed_families() or n > size * MOST_COLUMNS:
            return cls(options, None, fit, warning=warning)
        edges = options.edges or options.usual_edges()
        limits = _constraints(options, fit, n // size, (n - m) // size, edges // size, max(counts))
        parallel = limits.max_parallel
        if are_given:
            limits = limits.with_degrees({one: counts[one] // size for one in counts})
            parallel = max(parallel, math.ceil(limits.max_degree / (m // size)))
        parallel = int(min(parallel, size, fit.limit("diagonals")))
        return cls(
            options, None, fit, size, replace(limits, max_parallel=parallel), warning=warning
        )

    def _allowing_the_rivals_base(self) -> Self:
        """Allow loops of light columns if the rival has them, as 5G's short high rates do.

        Its edges are then too few for a base without them.
        """
        limits, own = self.constraints, self.first_exponents
        if not (limits and limits.parity_part and own) or limits.holds(own.base, own.unsent_blocks):
            return self
        looser = replace(limits, allows_loops=True)
        return (
            replace(self, constraints=looser) if looser.holds(own.base, own.unsent_blocks) else self
        )

    def _starting_from(self, code: Code) -> Self:
        constraints, exponents = self.constraints, self.exponents_of(code)
        if not constraints or not exponents:
            size = f"the design's circulant size of {self.size}"
            raise OptionError("start", f"the code to start from must be quasi-cyclic, with {size}")
        if exponents.shape != constraints.shape(exponents.unsent_blocks):
            raise OptionError("start", "the code to start from must have the design's bits and k")
        if misfit := self.misfit(code):
            raise OptionError("start", f"the code to start from breaks a limit, since {misfit}")
        return replace(self, start=exponents)

    def exponents_of(self, code: Code) -> ExponentMatrix | None:
        """Return a code's exponent matrix, if it has the circulant size of the candidates."""
        if not self.is_rate_matched:
            return exponents_of(code, self.size)
        own = as_lift(code)
        return own.exponents() if own and own.lifting == self.size else None

    def family_of(self, exponents: ExponentMatrix) -> Lift:
        """Return the parameters of the candidate that has an exponent matrix."""
        if self.rival and self.is_rate_matched:
            return Lift.of(exponents, self.rival.k, self.rival.bits)
        return Lift.of(exponents)

    def mutator(self, exponents: ExponentMatrix, draw: Random) -> Mutator:
        """Return the mutator for an exponent matrix, which keeps a cheap encoder if it must."""
        part = ParityPart.of(exponents) if self.fit.limits_the_encoder else None
        return Mutator(self.rules, draw, part)

    @cached_property
    def most_punctured(self) -> int:
        """The most block columns that a candidate may leave unsent."""
        limits, limit, rival = self.constraints, self.fit.limit, self.rival
        if not limits or not (rival or self.options.max_punctured):
            return 0
        rows, columns = limits.shape(0)
        unsent = limit("punctured")
        if rival and self.is_rate_matched and (own := self.exponents_of(rival)):
            # Rate matching may leave some parity unsent too.
            unsent -= len(rival.punctured) - own.unsent_blocks * self.size
        room = unsent / self.size, limit("block_rows") - rows, limit("block_columns") - columns
        return max(int(min(*room, limits.message)), 0)

    @cached_property
    def variants(self) -> list[str]:
        others = [] if self.rival else list(proposals.variants(self.options))
        return ["protograph"] * bool(self.constraints) + others

    @cached_property
    def first_exponents(self) -> ExponentMatrix | None:
        """The matrix to start from, or else the rival's with its punctured columns first."""
        own = self.exponents_of(self.rival) if self.rival and not self.start else None
        if not (own and self.rival and self.fit.message_first and own.unsent_blocks):
            return self.start or own
        if self.rival.copies[0] == 0:
            return own
        # Punctured columns that were parity, as in AR4JA, have become part of the message.
        places = np.argsort(message_first_order(own.base, own.unsent_blocks))
        return replace(own, columns=places[own.columns])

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

    def misfit(self, code: Code) -> str | None:
        """Return the first limit that a code breaks, as a clause about it, or else None."""
        least = self.options.min_girth
        if least > 4 and (code.girth or math.inf) < least:
            return f"it has a girth of {code.girth}"
        return self.fit.misfit(code)

    def setting(self, code: Code, correction: float | None, quick: bool = False) -> Setting:
        """Return a candidate's setting, on the all-zero word.

        With `quick`, plain min-sum runs in 8 bits, which is twice as fast and ranks codes alike.
        """
        link = self.link
        is_plain = link.may_be_narrow() and link.arithmetic == "auto" and not link.clip
        change = {"arithmetic": "int8"} if quick and is_plain and not link.fixed_point() else {}
        own = link.model_copy(update=change | {"words": "zero"})
        return own.setting(code).with_correction(correction)
