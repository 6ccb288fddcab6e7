"""The immutable Code."""

import copy
import hashlib
import html
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from catalog.base.display import showing
from catalog.base.errors import InputError
from catalog.base.limits import check_size
from catalog.core.circulants import find_circulant, is_circulant
from catalog.core.cycles import CycleGraph, girth_of
from catalog.core.elimination import rank
from catalog.core.field import Field, field_of
from catalog.core.sparse import binary_image, validated

IMPORTED, DERIVED = "imported", "derived"
# Origins whose parameters alone do not rebuild the matrix.
UNBUILT = (IMPORTED, DERIVED)
# A notebook shows k and the girth unasked up to here, where they take about a second.
MAX_SUMMARISED_EDGES = 60_000


@dataclass(frozen=True)
class Origin:
    """Where a matrix came from: a family and the parameters that rebuild it, or a file."""

    family: str = IMPORTED
    parameters: Mapping[str, Any] = field(default_factory=dict)


def _checked_columns(given: Iterable[int], name: str, n: int) -> np.ndarray:
    columns = np.array(given if isinstance(given, np.ndarray) else list(given))
    if columns.size and (columns.dtype.kind not in "iu" or columns.ndim != 1):
        raise InputError(f"{name} must list column numbers")
    if columns.size and (columns.min() < 0 or columns.max() >= n):
        raise InputError(f"{name} columns must lie in 0 to {n - 1} and leave one to send")
    return columns.astype(np.int32).ravel()


def _punctured_and_order(
    n: int, punctured: Iterable[int], sent: Iterable[int] | None
) -> tuple[tuple[int, ...], np.ndarray | None]:
    """Return the punctured columns and `Code.order`, from either way of saying what is sent."""
    unsent, order = np.unique(_checked_columns(punctured, "punctured", n)), None
    if sent is not None:
        order = _checked_columns(sent, "sent", n)
        check_size(1, max(len(order), 1))
        listed, unsent = unsent, np.flatnonzero(np.bincount(order, minlength=n) == 0)
        if len(listed) and not np.array_equal(listed, unsent):
            raise InputError("the punctured columns must be those that are not sent")
        order.flags.writeable = False
    if len(unsent) == n:
        raise InputError(f"punctured columns must lie in 0 to {n - 1} and leave one to send")
    is_plain = order is None or (np.diff(order) > 0).all()
    return tuple(unsent.tolist()), None if is_plain else order


@dataclass(frozen=True, eq=False, repr=False)
class Code:
    """A linear code: a parity-check matrix H, its field, and the list of the columns that are sent.

    Get one from a family such as `peg`, or from `standard`, `read` or `Code.from_matrix`. A code is
    immutable, and two codes are equal if their ids are.

    A notebook shows a code as a table. Past 60,000 edges, that table has k and the girth only once
    you have asked for them, since they take time to compute.

    Attributes:
        H: A copy of the parity-check matrix, as a SciPy sparse array.
        n: The number of columns of H, which are the variable nodes. Punctured ones count too.
        m: The number of rows of H, which are the check nodes.
        k: The number of information symbols, which is n minus the rank of H.
        q: The size of the field, which is 2 for a binary code.
        polynomial: The field's primitive polynomial, as an integer whose bit i is the coefficient
            of x^i.
        edges: The number of non-zero entries of H.
        rate: The information bits divided by the bits sent.
        girth: The length of the shortest cycle in the Tanner graph, or None if there is no cycle.
        punctured: A tuple of the columns that are not sent, counted from 0.
        sent: An array of the columns in the order that they are sent, with any repeats.
        bits: The number of bits sent in a frame.
        repeated: The number of symbols sent that repeat an earlier one.
        circulant: The circulant size, as it was declared or else the largest that is found in H. It
            is None if the code is not quasi-cyclic.
        id: A hash of the field, the matrix and the columns sent.
        family: The name of the family that built the code, or "imported" or "derived".
        parameters: A dict of the options with which the code was made.

    Example:
        >>> code = catalog.standard("ar4ja-1024-r1_2")
        >>> code.H.shape, code.k
        ((1536, 2560), 1024)
        >>> len(code.punctured), code.bits, code.rate
        (512, 2048, 0.5)
    """

    rows: sparse.csr_array
    field: Field
    punctured: tuple[int, ...] = ()
    declared_circulant: int | None = None
    origin: Origin = Origin()
    # The columns in the order sent; None if they are the unpunctured ones, once each and ascending.
    order: np.ndarray | None = None

    def __post_init__(self) -> None:
        for array in (self.rows.data, self.rows.indices, self.rows.indptr):
            array.flags.writeable = False

    @classmethod
    def from_matrix(
        cls,
        H: Any,
        *,
        q: int = 2,
        polynomial: int | str | None = None,
        punctured: Iterable[int] = (),
        circulant: int | None = None,
        sent: Iterable[int] | None = None,
    ) -> Self:
        """Make a code from its parity-check matrix.

        Arguments:
            H: The matrix, as a NumPy array, a SciPy sparse matrix or a list of rows. Its entries
                are integers from 0 to q - 1, and its rows need not be independent.
            q: The size of the field, which is a power of two from 2 to 256.
            polynomial: The field's primitive polynomial, as a text such as "x^6+x+1" or as an
                integer whose bit i is the coefficient of x^i. Each field has a default one.
            punctured: The columns that are not sent, counted from 0.
            circulant: The circulant size of a quasi-cyclic matrix. It is checked against H.
            sent: The columns in the order that they are sent, with any repeats. The columns that
                it leaves out are punctured.

        Example:
            >>> H = [[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]]
            >>> hamming = catalog.Code.from_matrix(H)
            >>> hamming.n, hamming.k, hamming.girth
            (7, 4, 4)
            >>> catalog.Code.from_matrix(H, punctured=[5, 6]).rate
            0.8
        """
        finite_field = field_of(q, polynomial)
        rows = validated(H, q)
        unsent, order = _punctured_and_order(rows.shape[1], punctured, sent)
        if circulant is not None and not is_circulant(rows, circulant):
            raise InputError(f"H is not made of circulant blocks of size {circulant}")
        return cls(rows, finite_field, unsent, circulant, order=order)

    @property
    def H(self) -> sparse.csr_array:
        """A copy of the parity-check matrix."""
        return self.rows.copy()

    @property
    def n(self) -> int:
        """The number of variable nodes, which are H's columns."""
        return int(self.rows.shape[1])

    @property
    def m(self) -> int:
        """The number of check nodes, which are H's rows."""
        return int(self.rows.shape[0])

    @cached_property
    def k(self) -> int:
        """The dimension: n minus the rank of H over GF(q)."""
        with showing():
            return self.n - rank(self.rows, self.field)

    @property
    def q(self) -> int:
        """The size of the field."""
        return self.field.q

    @property
    def polynomial(self) -> int:
        """The field's primitive polynomial; bit i is the coefficient of x^i."""
        return self.field.polynomial

    @property
    def edges(self) -> int:
        """The number of non-zero entries of H."""
        return int(self.rows.nnz)

    @property
    def rate(self) -> float:
        """The code rate: k over the transmitted length."""
        return self.k / len(self.sent)

    @cached_property
    def circulant(self) -> int | None:
        """The size of H's circulant blocks, as declared or else the largest found."""
        return self.declared_circulant or find_circulant(self.rows)

    @cached_property
    def girth(self) -> int | None:
        """The length of the shortest cycle of the Tanner graph; None if it has none."""
        with showing():
            return girth_of(CycleGraph(self).local_girths())

    @property
    def family(self) -> str:
        """The name of the family that built the code, or "imported" or "derived"."""
        return self.origin.family

    @property
    def parameters(self) -> dict[str, Any]:
        """The options with which the code was made."""
        return dict(self.origin.parameters)

    @cached_property
    def id(self) -> str:
        """A hash of the field, the matrix and what is sent of it."""
        digest = hashlib.sha256()
        sizes = [self.q, self.polynomial, self.m, self.n, len(self.punctured)]
        for numbers in (sizes, self.punctured, self.rows.indptr, self.rows.indices):
            digest.update(np.asarray(numbers, "<i4").tobytes())
        digest.update(self.rows.data.tobytes())
        if self.order is not None:
            digest.update(self.order.astype("<i4").tobytes())
        return digest.hexdigest()[:16]

    @cached_property
    def columns(self) -> sparse.csc_array:
        """H in compressed sparse columns."""
        return self.rows.tocsc()

    @cached_property
    def image(self) -> sparse.csr_array:
        """The binary image of H, with p columns for each symbol of GF(2^p)."""
        return binary_image(self.rows, self.field)

    @property
    def symbol_degrees(self) -> np.ndarray:
        """The degree of each variable node."""
        return np.diff(self.columns.indptr)

    @property
    def check_degrees(self) -> np.ndarray:
        """The degree of each check node."""
        return np.diff(self.rows.indptr)

    @cached_property
    def sent(self) -> np.ndarray:
        """The columns in the order that they are transmitted."""
        if self.order is not None:
            return self.order
        columns = np.delete(np.arange(self.n, dtype=np.int32), self.punctured)
        columns.flags.writeable = False
        return columns

    @property
    def bits(self) -> int:
        """The number of bits transmitted."""
        return len(self.sent) * self.field.bits

    @property
    def repeated(self) -> int:
        """The number of symbols transmitted beyond each one's first time."""
        return len(self.sent) - self.n + len(self.punctured)

    @property
    def is_rate_matched(self) -> bool:
        """Whether any column is punctured or repeated, which changes the weights as sent."""
        return bool(self.punctured or self.repeated)

    @cached_property
    def bit_order(self) -> np.ndarray:
        """The bits of the binary image in the order that they are transmitted."""
        p = self.field.bits
        return (self.sent[:, None] * p + np.arange(p, dtype=np.int32)).ravel()

    @cached_property
    def copies(self) -> np.ndarray:
        """How often each bit of the binary image is transmitted."""
        return np.bincount(self.bit_order, minlength=self.n * self.field.bits)

    @cached_property
    def sent_bits(self) -> np.ndarray:
        """Whether each bit of the binary image is transmitted at all."""
        return self.copies > 0

    def with_origin(self, origin: Origin, k: int | None = None) -> Self:
        """Return the same code with another origin. A known `k` spares computing the rank."""
        twin = copy.copy(self)
        vars(twin).update({"origin": origin} if k is None else {"origin": origin, "k": k})
        return twin

    def __getstate__(self) -> dict[str, Any]:
        """Return a copy, since another thread may cache a property while this one pickles."""
        return vars(self).copy()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self.id == other.id

    def __hash__(self) -> int:
        return hash(self.id)

    def __repr__(self) -> str:
        return f"Code(id={self.id!r}, family={self.family!r}, n={self.n}, m={self.m}, q={self.q})"

    def _repr_html_(self) -> str:
        quick = self.edges <= MAX_SUMMARISED_EDGES
        facts: dict[str, object] = {"id": self.id, "family": self.family, "field": f"GF({self.q})"}
        facts |= {"n": self.n, "m": self.m, "edges": self.edges}
        if quick or "k" in vars(self):
            facts |= {"k": self.k, "rate": f"{self.rate:.4f}"}
        if quick or "girth" in vars(self):
            facts["girth"] = self.girth or "no cycle"
        for side, degrees in (("variable", self.symbol_degrees), ("check", self.check_degrees)):
            pairs = zip(*np.unique(degrees, return_counts=True), strict=True)
            counts = (f"{count} of {degree}" for degree, count in pairs)
            facts[f"{side} node degrees"] = ", ".join(counts)
        facts |= {"circulant": self.circulant, "punctured": len(self.punctured) or None}
        facts["repeated"] = self.repeated or None
        cell = '<{0} style="text-align: left">{1}</{0}>'.format
        rows = (
            f"<tr>{cell('th', label)}{cell('td', html.escape(str(value)))}</tr>"
            for label, value in facts.items()
            if value is not None
        )
        return f"<table>{''.join(rows)}</table>"
