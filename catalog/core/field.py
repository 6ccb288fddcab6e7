"""The fields GF(2^p). An element is an integer whose bit i is the coefficient of x^i."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from catalog.base.errors import InputError
from catalog.core.polynomials import format_binary_polynomial, parse_binary_polynomial

DEFAULT_POLYNOMIALS = {2: 0x3, 4: 0x7, 8: 0xB, 16: 0x13, 32: 0x25, 64: 0x43, 128: 0x89, 256: 0x11D}


@dataclass(frozen=True, eq=False)
class Field:
    """GF(q) as tables: the powers of its primitive element, its products and its inverses."""

    q: int
    polynomial: int
    powers: np.ndarray
    product: np.ndarray
    inverse: np.ndarray

    @property
    def bits(self) -> int:
        """The number of bits in a symbol."""
        return self.q.bit_length() - 1

    def to_bits(self, symbols: np.ndarray) -> np.ndarray:
        """Return the binary image along the last axis, each symbol's lowest bit first."""
        bits = symbols[..., None] >> np.arange(self.bits, dtype=np.uint8) & 1
        return bits.reshape(*symbols.shape[:-1], symbols.shape[-1] * self.bits).astype(np.uint8)

    def from_bits(self, bits: np.ndarray) -> np.ndarray:
        grouped = bits.reshape(*bits.shape[:-1], bits.shape[-1] // self.bits, self.bits)
        return np.packbits(grouped, axis=-1, bitorder="little")[..., 0]


def field_of(q: int, polynomial: int | str | None = None) -> Field:
    """Return GF(q) with this primitive polynomial, or with the default one."""
    if q not in DEFAULT_POLYNOMIALS:
        raise InputError(f"q must be a power of two from 2 to 256, not {q}")
    if polynomial is None:
        polynomial = DEFAULT_POLYNOMIALS[q]
    return _tables(int(q), parse_binary_polynomial(polynomial))


@cache
def _tables(q: int, polynomial: int) -> Field:
    sequence = [1]
    for _ in range(q - 1):
        doubled = sequence[-1] << 1
        sequence.append(doubled ^ polynomial if doubled & q else doubled)
    if not q <= polynomial < 2 * q or sequence.pop() != 1 or len(set(sequence)) != q - 1:
        raise InputError(
            f"{format_binary_polynomial(polynomial)} is not a primitive polynomial of GF({q}); "
            f"the default is {format_binary_polynomial(DEFAULT_POLYNOMIALS[q])}"
        )
    powers = np.array(sequence, np.uint8)
    logs = np.zeros(q, np.int64)
    logs[powers] = np.arange(q - 1)
    product = powers[(logs[:, None] + logs) % (q - 1)]
    inverse = powers[-logs % (q - 1)]
    product[0] = product[:, 0] = inverse[0] = 0
    return Field(q, polynomial, powers, product, inverse)
