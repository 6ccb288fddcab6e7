"""The permutations under which sets share a tilt.

Every image of a tilt is drawn and weighed, so the estimate is unbiased whatever they are. They
need only map most harmful sets to harmful sets. That holds for the cyclic shifts of a code that is
nearly quasi-cyclic, such as a shortened 5G block or a DVB code, although they are no automorphisms.
"""

from functools import lru_cache

import numpy as np

from catalog.base.limits import CACHED_CODES
from catalog.core.blocks import blocks_of
from catalog.core.code import Code
from catalog.core.symmetry import MAX_ENTRIES, Symmetry, symmetry_of

# Shifts serve if they map this share of the columns to ones that exist and are sent as often.
LEAST_KEPT = 0.8


def _block_shifts(code: Code) -> Symmetry | None:
    """Return the cyclic shifts of the block columns, if they nearly keep the code.

    The columns that a block lacks are numbered from n on.
    """
    if not (blocks := blocks_of(code)) or blocks.size * code.n > MAX_ENTRIES:
        return None
    size, places = blocks.size, blocks.column_places
    column_at = np.full(blocks.blocks * size, -1, np.int32)
    column_at[places] = np.arange(code.n)
    column_at[column_at < 0] = np.arange(code.n, len(column_at))
    rings = np.tile(column_at.reshape(-1, size), 2)
    turned = np.lib.stride_tricks.sliding_window_view(rings, size, axis=1)
    images = turned[:, :size].reshape(-1, size)[np.argsort(column_at)]
    copies = np.pad(code.copies, (0, len(column_at) - code.n), constant_values=-1)
    some = images[: code.n, :: max(size // 16, 1)]
    kept = (copies[some] == code.copies[:, None]).mean()
    return Symmetry(images, size) if kept >= LEAST_KEPT else None


@lru_cache(CACHED_CODES)
def group_for(code: Code, schedule: str | None) -> Symmetry:
    """Return the group for a decoder's schedule. A layered one treats only shifts alike."""
    group, blocks = symmetry_of(code), blocks_of(code)
    if blocks and group.order < blocks.size:
        return _block_shifts(code) or group
    return group.shifts() if schedule == "layered" and group.cyclic > 1 else group
