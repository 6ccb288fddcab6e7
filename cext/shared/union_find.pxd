# A union-find forest, in which each node has a `parent` and a root is its own.

cdef inline int find_root(int[::1] parent, int node) noexcept nogil:
    """Return a node's root, and halve the path to it."""
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node
