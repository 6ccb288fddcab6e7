"""Margulis's (3,6)-regular codes (1982), in the form given by Rosenthal and Vontobel (2000).

The check nodes are the group SL(2, p) and the variable nodes are two copies of it. A variable node
joins its products with three short words in two free generators, or with their inverses.
"""

import numpy as np
from pydantic import Field
from scipy import sparse

from catalog.base.limits import check_size
from catalog.base.options import OptionError
from catalog.core.sparse import from_entries
from catalog.families.base import Family
from catalog.families.shifts import Prime

A, A_INVERSE = np.array([[1, 2], [0, 1]]), np.array([[1, -2], [0, 1]])
B, B_INVERSE = A.T, A_INVERSE.T
WORDS = [
    [A @ A, A @ B @ A_INVERSE, B],
    [A_INVERSE @ A_INVERSE, A @ B_INVERSE @ A_INVERSE, B_INVERSE],
]


class Margulis(Family):
    """Build a (3,6)-regular Margulis code.

    Its length is 2 (p^3 - p), and the default is the (2640,1320) code. The construction is from
    Margulis (1982), in the form given by Rosenthal and Vontobel (2000).
    """

    family = "margulis"

    p: Prime = Field(11, description="The odd prime that sets the code's length.")

    def check(self) -> None:
        if self.p == 2:
            raise OptionError("p", "the prime must be odd")
        check_size(self.p**3 - self.p, 2 * (self.p**3 - self.p))

    def graph(self) -> sparse.csr_array:
        p = self.p
        digits = p ** np.arange(3, -1, -1)
        b, c, d = np.indices((p, p, p)).reshape(3, -1)
        numbers = np.concatenate(
            [a * p**3 + np.flatnonzero((a * d - b * c) % p == 1) for a in range(p)]
        )
        group = (numbers[:, None] // digits % p).reshape(-1, 2, 2)
        size = len(group)
        checks = [
            np.searchsorted(numbers, (group @ word % p).reshape(-1, 4) @ digits)
            for words in WORDS
            for word in words
        ]
        symbols = [np.arange(size) + copy * size for copy in (0, 0, 0, 1, 1, 1)]
        return from_entries((size, 2 * size), np.concatenate(checks), np.concatenate(symbols))
