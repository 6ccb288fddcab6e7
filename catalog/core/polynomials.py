"""Polynomials in x, as typed or as pasted from a paper."""

import re
import unicodedata
from fractions import Fraction

from catalog.base.errors import InputError

_SUPERSCRIPTS = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_DECORATION = re.compile(r"\\cdot|\\times|\\[,;! ]|[\s$*·⋅×{}()\u200b\ufeff]")
_TERM = re.compile(
    r"(?P<factor>\d{1,20}/\d{1,20}|(?:\d{1,20}\.?\d{0,20}|\.\d{1,20})(?:e-\d{1,2})?)?"
    r"(?P<x>x(?:\^?(?P<power>\d{1,7}))?)?",
    re.ASCII,
)


def parse_polynomial(text: str) -> dict[int, Fraction]:
    """Return the coefficients by power, as exact fractions."""
    plain = _SUPERSCRIPTS.sub(lambda digits: "^" + digits[0], text)
    plain = unicodedata.normalize("NFKC", plain).lower().rpartition("=")[2].replace("**", "^")
    # A number split by a space is a lost plus sign, not one number.
    if re.search(r"\d\s+[\d.]", plain):
        raise InputError(f"a + is missing between two terms of {text!r}")
    plain = _DECORATION.sub("", plain).rstrip(".,;").replace(",", ".")
    coefficients: dict[int, Fraction] = {}
    for term in plain.split("+"):
        match = _TERM.fullmatch(term)
        if not term or not match or re.search(r"/0+(?!\d)", term):
            raise InputError(
                f"cannot read the term {term!r} of {text!r}; write terms like 0.5x^2, joined by +"
            )
        power = int(match["power"] or 1) if match["x"] else 0
        if power in coefficients:
            raise InputError(f"x^{power} appears twice in {text!r}")
        coefficients[power] = Fraction(match["factor"] or 1)
    return coefficients


def parse_binary_polynomial(value: int | str) -> int:
    """Return the bit pattern of a polynomial over GF(2), given as `x^6+x+1`, 67 or `0x43`."""
    if isinstance(value, int):
        return value
    if re.fullmatch(r"\s*([1-9]\d{0,5}|0x[0-9a-fA-F]{1,5}|0b[01]{1,20})\s*", value):
        return int(value, 0)
    terms = parse_polynomial(value)
    if set(terms.values()) != {1} or max(terms) > 8:
        raise InputError(f"{value!r} is not a polynomial over GF(2) of degree at most 8")
    return sum(1 << power for power in terms)


def format_binary_polynomial(bits: int) -> str:
    powers = [power for power in reversed(range(bits.bit_length())) if bits >> power & 1]
    return "+".join({0: "1", 1: "x"}.get(power, f"x^{power}") for power in powers)
