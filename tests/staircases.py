"""Small codes with a staircase parity part."""

import numpy as np

import catalog


def staircase_code(seed):
    """A code made as DVB's are, with a few random addresses for each group of message columns."""
    rng = np.random.default_rng(seed)
    size, q, groups = rng.integers([3, 2, 1], [40, 6, 4])
    m = size * q
    message = np.zeros((m, groups, size), np.uint8)
    for group in range(groups):
        addresses = rng.choice(m, rng.integers(1, 4), replace=False)
        message[(addresses[:, None] + q * np.arange(size)) % m, group, np.arange(size)] = 1
    staircase = np.eye(m, dtype=np.uint8) + np.eye(m, k=-1, dtype=np.uint8)
    return catalog.Code.from_matrix(np.hstack([message.reshape(m, -1), staircase]))
