"""Almost regular high-girth graphs (Krishnan, Singh, Chandran and Shankar).

The full contracts are with the source, in cext/construct/arg.pyx.
"""

import numpy as np

from catalog.base.progress import Tick

def grow(n: int, m: int, edges: int, random_ties: bool, key: int, tick: Tick) -> np.ndarray:
    """Return the (check node, variable node) pairs placed: fewer than `edges` if a source had no
    target."""
