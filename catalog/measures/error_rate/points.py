"""Parse the channel points of a curve, as a user gives them."""

import re
import unicodedata
from fractions import Fraction
from typing import Any

import numpy as np

from catalog.base.errors import InputError
from catalog.base.limits import MAX_POINTS


def parse_points(value: Any) -> tuple[float, ...]:
    """Return the distinct points in numbers, or in text such as `1,2.5` and `1:0.5:3`.

    A range is start:step:end.
    """
    text = value if isinstance(value, str) else ",".join(map(str, np.ravel(value)))
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    points: list[Fraction] = []
    for part in re.split(r"[,;\s]+", re.sub(r"\s*:\s*", ":", text).strip(" ,;")):
        cells = part.split(":")
        if len(cells) not in (1, 3) or not all(
            re.fullmatch(r"[-+]?(\d{1,9}\.?\d*|\.\d+)([eE][-+]?\d\d?)?", cell) for cell in cells
        ):
            raise InputError(f"cannot read {part!r}; write start:step:end, or a list such as 1,2.5")
        start, step, end = map(Fraction, cells if len(cells) == 3 else (part, "1", part))
        if step == 0 or (end - start) / step < 0:
            raise InputError(f"the step of {part!r} does not lead from its start to its end")
        count = (end - start) // step + 1
        if len(points) + count > MAX_POINTS:
            raise InputError(f"more than {MAX_POINTS:,} points are asked for")
        points += [start + index * step for index in range(count)]
    return tuple(dict.fromkeys(float(f"{float(point):.12g}") for point in points))
