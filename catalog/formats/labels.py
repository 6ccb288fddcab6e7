"""Labels over GF(q), which a file gives as values or as exponents of the primitive element."""

import numpy as np

from catalog.core.field import field_of
from catalog.formats.reading import ReadOptions, check_range


def evident_meaning(labels: np.ndarray, q: int) -> str | None:
    """Return "values" or "exponents" if some label cannot be the other, or else None."""
    return "values" if (labels == q - 1).any() else "exponents" if (labels == 0).any() else None


def as_values(
    labels: np.ndarray, lines: np.ndarray, meaning: str, q: int, options: ReadOptions
) -> np.ndarray:
    """Return labels as elements of the field. `lines` has each one's line, for errors."""
    if meaning == "exponents":
        check_range(labels, lines, 0, q - 2, "exponent")
        return np.asarray(field_of(q, options.polynomial).powers[labels])
    check_range(labels, lines, 1, q - 1, "label")
    return labels
