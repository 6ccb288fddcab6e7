"""Any base matrix, lifted by quasi-cyclic progressive edge growth.

Thorpe, "Low-density parity-check (LDPC) codes constructed from protographs", 2003. Each edge takes
the shift whose cycles weigh least, and is then chosen again once all the others are there.
"""

import math
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field
from scipy import sparse

from catalog._kernels import shuffles
from catalog.base.errors import ConstructionError, InputError
from catalog.base.limits import check_size
from catalog.base.options import OptionError
from catalog.base.phrasing import counted, named
from catalog.base.progress import in_attempt
from catalog.core.protograph import BaseText, parse_base, parse_counts, sent_columns
from catalog.families import coupling
from catalog.families.base import Attempts, Girth, MatrixText, Size
from catalog.families.exponent_matrix import (
    UNPLACED,
    ExponentMatrix,
    ShiftRules,
)
from catalog.families.lifted import lifting_steps
from catalog.families.parity_part import ParityPart, dual_diagonal
from catalog.families.punctured import PuncturedBlocks
from catalog.theory.bounds import check_girth_possible

# The passes that choose all shifts, the further passes allowed for meeting the rules, and the edges
# that must change their shift in each of those.
SWEEPS, REPAIR_SWEEPS, FORCED_MOVES = 3, 40, 2


class Protograph(PuncturedBlocks):
    """Build a quasi-cyclic code by lifting a base matrix (a protograph).

    The base matrix may have parallel edges and punctured columns, and may be spatially coupled.
    Each edge takes the shift that closes the least harmful cycles.

    Protographs are from Thorpe, "Low-density parity-check (LDPC) codes constructed from
    protographs", 2003. Their coupling follows Mitchell, Lentmaier and Costello, "Spatially coupled
    LDPC codes constructed from protographs", 2015.
    """

    family = "protograph"

    base: BaseText = Field(
        description="The base matrix, in which each cell is a number of edges. Semicolons "
        "separate the rows, as in 1,2,0;0,1,1, and ones:3x6 stands for a matrix of all ones."
    )
    lifting: Annotated[str, BeforeValidator(str)] = Field(
        description="The circulant size. Two factors, as in 4x32, lift in two steps: a small "
        "first one that separates parallel edges, and then the circulant size."
    )
    target_girth: Girth | None = Field(
        None,
        description="The girth that the code must have. Without it, 4-cycles are avoided where "
        "possible.",
    )
    d_ace: int | None = Field(
        None,
        ge=2,
        le=100,
        description="Half the length of the longest cycles that --eta-ace applies to. Give both "
        "options or neither.",
    )
    eta_ace: int | None = Field(
        None,
        ge=1,
        le=10**6,
        description="The least ACE (approximate cycle extrinsic message degree) allowed on cycles "
        "of length up to twice --d-ace.",
    )
    dual_diagonal: bool = Field(
        False,
        description="Give the parity part the shifts that make encoding a running sum. The base "
        "matrix must end as Wi-Fi's does, in a column of weight three and a staircase.",
    )
    coupling: Size | None = Field(
        None,
        description="The number of copies of the base matrix to couple into a chain. There is no "
        "coupling by default.",
    )
    memory: int | None = Field(
        None,
        ge=1,
        le=100,
        description="The coupling's memory, which is 1 by default. Each column's edges are spread "
        "evenly over this many further copies and its own.",
    )
    spreading: MatrixText | None = Field(
        None,
        description="The parts that the base matrix is split into for coupling, stacked one below "
        "another, in place of --memory. They must add up to the base matrix.",
    )
    tail_biting: bool = Field(False, description="Close the coupled chain into a ring.")
    attempts: Attempts = 5

    def circulant(self) -> int:
        return lifting_steps(self.lifting)[-1]

    def whole_base(self) -> np.ndarray:
        """Return the base matrix to be lifted, after any spatial coupling."""
        base = parse_base(self.base)
        if not self.coupling:
            return base
        if not self.spreading:
            parts = coupling.even_parts(base, self.memory or 1)
        else:
            try:
                stacked = parse_counts(self.spreading)
            except InputError as error:
                raise OptionError("spreading", str(error)) from None
            parts = coupling.given_parts(base, stacked)
        return coupling.coupled(parts, self.coupling, self.tail_biting)

    def sent_blocks(self) -> np.ndarray:
        sent = sent_columns(parse_base(self.base).shape[1], self.unsent(), "punctured_base")
        return np.tile(sent, self.coupling or 1)

    def check(self) -> None:
        for option in ("memory", "spreading", "tail_biting"):
            if getattr(self, option) and not self.coupling:
                raise OptionError(option, f"it applies only with {named('coupling')}")
        if self.memory and self.spreading:
            raise OptionError("memory", f"it follows from {named('spreading')}")
        if bool(self.d_ace) != bool(self.eta_ace):
            raise OptionError("d_ace", f"give both {named('d_ace')} and {named('eta_ace')}")
        base, size = self.whole_base(), math.prod(lifting_steps(self.lifting))
        self.sent_blocks()
        check_size(len(base) * size, base.shape[1] * size, int(base.sum()) * size)
        if (most := base.max()) > lifting_steps(self.lifting)[0]:
            raise OptionError(
                "lifting", f"{most} parallel edges need a first step of {most} or more"
            )
        if self.dual_diagonal:
            self._check_parity_part(base)
        if self.target_girth:
            degrees, counts = np.unique(base.sum(axis=0), return_counts=True)
            symbols = dict(zip(degrees.tolist(), (counts * size).tolist(), strict=True))
            check_girth_possible(symbols, len(base) * size, self.target_girth)

    def _check_parity_part(self, base: np.ndarray) -> None:
        rows = len(base)
        part = base[:, -rows:]
        if rows < 3 or not np.array_equal(
            part, dual_diagonal(rows, 1 + int(part[1:-1, 0].argmax()))
        ):
            raise OptionError(
                "dual_diagonal",
                f"the base's last {rows} columns must be one with an edge in the first row, the "
                "last and one between, and then a staircase, as in 1,1,0;1,1,1;1,0,1",
            )

    def _placed(
        self, exponents: ExponentMatrix, fixed: np.ndarray, rules: ShiftRules, key: int
    ) -> tuple[ExponentMatrix, np.ndarray]:
        """Choose the shifts that are not `fixed`. Also return those edges, in the order placed."""
        start = replace(exponents, shifts=np.where(fixed > 0, fixed % exponents.size, fixed))
        free = start.placement_order(np.flatnonzero(fixed == UNPLACED), key)
        chooser = start.chooser(rules, key, "shifts")
        for _ in range(SWEEPS):
            chooser.place(free)
        return start.chosen_by(chooser), free

    def _repaired(
        self, start: ExponentMatrix, free: np.ndarray, rules: ShiftRules, key: int
    ) -> ExponentMatrix | None:
        """Choose the `free` shifts again until no rule is broken, or return None.

        A few edges that break a rule are moved by force in each pass, to leave a local optimum.
        """
        chooser = start.chooser(rules, key, "mending")
        for sweep in range(REPAIR_SWEEPS):
            if not (broken := chooser.costs()[1]).any():
                return start.chosen_by(chooser)
            stuck = free[broken[free]]
            stuck = stuck[shuffles.permutation(self.key("kicks", key, sweep), len(stuck))]
            chooser.place(stuck[:FORCED_MOVES], anew=True)
            chooser.place(stuck[FORCED_MOVES:])
            chooser.place(free)
        return None

    def _attempt(self, number: int) -> ExponentMatrix | None:
        """Lift the base step by step. Return None if the last step misses the rules."""
        first, *later = lifting_steps(self.lifting)
        exponents = ExponentMatrix.of_base(self.whole_base(), self.sent_blocks(), first)
        parity = ParityPart("dual-diagonal")
        fixed = parity.shifts(exponents) if self.dual_diagonal else exponents.shifts
        for step, size in enumerate(later):
            early = self._placed(exponents, fixed, ShiftRules(), self.key("early", number, step))[0]
            exponents, fixed = early.as_base(size), np.repeat(fixed, exponents.size)
        if not (self.target_girth or self.eta_ace):
            return self._placed(exponents, fixed, ShiftRules(), self.key("shifts", number))[0]
        rules = ShiftRules(self.target_girth or 4, self.d_ace or 0, self.eta_ace or 0)
        placed = self._placed(exponents, fixed, rules, self.key("shifts", number))
        return self._repaired(*placed, rules, self.key("mending", number))

    def graph(self) -> sparse.csr_array:
        for number in range(self.attempts):
            with in_attempt(number, self.attempts):
                if exponents := self._attempt(number):
                    return exponents.matrix()
        asked = [named(one) for one in ("target_girth", "eta_ace") if getattr(self, one)]
        raise ConstructionError(
            f"no shifts met the constraints in {counted(self.attempts, 'attempt')}. Lower "
            f"{' or '.join(asked)}, raise {named('lifting')} or {named('attempts')}, or lift in "
            f"two steps, as in {named('lifting', '4x32')}"
        )
