"""The arithmetic of docs/methods/fixed-point.md in NumPy. It shares no code with the product."""

import numpy as np


def limit(bits):
    return 2 ** (bits - 1) - 1


def quantise(llrs, bits, step):
    scaled = np.asarray(llrs, np.float32) * np.float32(1 / step)
    return np.clip(np.rint(scaled), -limit(bits), limit(bits)).astype(int)


def scaled(size, sixteenths):
    rest = size % 16 * sixteenths / 16
    nearest = np.where(rest % 1 == 0.5, np.floor(rest).astype(int) | 1, np.rint(rest).astype(int))
    return size // 16 * sixteenths + nearest


def rows_in_turn(H):
    """Layers, each a list of its edges (row, column) in the order of delivery."""
    return [[(row, column) for column in np.flatnonzero(H[row]).tolist()] for row in range(len(H))]


def block_rows(H, size, row_places=None, column_places=None):
    row_places = np.arange(H.shape[0]) if row_places is None else row_places
    column_places = np.arange(H.shape[1]) if column_places is None else column_places
    layers = [[] for _ in range(len(H) // size)]
    for row, column in np.argwhere(H).tolist():
        layers[row_places[row] // size].append((row, column))
    return [
        sorted(layer, key=lambda edge: (column_places[edge[1]] - row_places[edge[0]]) % size)
        for layer in layers
    ]


def history(H, layers, channel, iterations, message_bits, posterior_bits, factor=1, offset=0):
    """By iteration, frame and bit, with no early stop. `offset` is in steps."""
    top, posteriors, seen = limit(posterior_bits), np.array(channel, int), []
    kept = {edge: np.zeros(len(channel), int) for layer in layers for edge in layer}
    neighbours = [np.flatnonzero(row).tolist() for row in H]
    for _ in range(iterations):
        for layer in layers:
            inputs = {edge: posteriors[:, edge[1]] - kept[edge] for edge in layer}
            for row, column in layer:
                others = [inputs[row, one] for one in neighbours[row] if one != column]
                others = np.array([*others, np.full(len(channel), top)])
                size = scaled(abs(others).min(axis=0), round(16 * factor))
                size = np.clip(size - offset, 0, limit(message_bits))
                message = np.where((others < 0).sum(axis=0) % 2, -size, size)
                rest = posteriors[:, column] - kept[row, column]
                posteriors[:, column] = np.clip(rest + message, -top, top)
                kept[row, column] = posteriors[:, column] - rest
        seen.append(posteriors.copy())
    return np.array(seen)


def stopped(H, seen):
    """Each frame's posteriors when it stops, whether it converged, and its iterations."""
    solved = (seen != 0).all(axis=2) & ~((seen < 0) @ H.T.astype(np.float32) % 2).any(axis=2)
    last = np.where(solved.any(axis=0), solved.argmax(axis=0), len(seen) - 1)
    return seen[last, np.arange(seen.shape[1])], solved.any(axis=0), last + 1
