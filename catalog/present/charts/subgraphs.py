"""Drawings of the subgraph of a few variable nodes: a codeword, or a trapping set."""

from collections.abc import Sequence

import altair as alt
import numpy as np
import pandas as pd
from scipy import optimize, sparse
from scipy.sparse import csgraph

from catalog.core.code import Code
from catalog.present import failures, wording
from catalog.present.charts.figure import Figure
from catalog.present.charts.style import LEGEND, NEUTRAL, PALETTE, colour_of, tooltips
from catalog.present.wording import Row

MAX_DRAWN_NODES = 400
SHAPES = {"variable node": "circle", "check node": "square", "odd check": "triangle-up"}


def _layout(adjacency: sparse.csr_array) -> np.ndarray:
    """Return positions whose distances follow those in the graph (Kamada and Kawai)."""
    hops = csgraph.shortest_path(adjacency, directed=False, unweighted=True)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 2
    weight = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)

    def stress(flat: np.ndarray) -> tuple[float, np.ndarray]:
        gaps = flat.reshape(-1, 1, 2) - flat.reshape(1, -1, 2)
        lengths = np.sqrt((gaps**2).sum(axis=2)) + 1e-9
        pull = weight * (lengths - hops)
        return float((pull * (lengths - hops)).sum()), 4 * np.einsum(
            "ij,ijk->ik", pull / lengths, gaps
        ).ravel()

    start = np.random.default_rng(0).normal(size=2 * len(hops))
    return optimize.minimize(
        stress, start, jac=True, method="L-BFGS-B", options={"maxiter": 120}
    ).x.reshape(-1, 2)


def _drawing(
    row: Row, H: sparse.csr_array, support: Sequence[int], title: str, caption: str, marks_odd: bool
) -> Figure | None:
    """Draw the variable nodes of `support` with their check nodes, or return None if too many.

    `caption` is a template for {a}, {b} and {checks}. `marks_odd` sets the odd check nodes apart.
    """
    edges = H[:, list(support)].tocoo()
    checks, check, degrees = np.unique(edges.row, return_inverse=True, return_counts=True)
    size = len(support) + len(checks)
    if size > MAX_DRAWN_NODES:
        return None
    place = _layout(
        sparse.csr_array((np.ones(edges.nnz), (edges.col, len(support) + check)), (size, size))
    )
    kinds = ["variable node"] * len(support) + [
        "odd check" if marks_odd and degree % 2 else "check node" for degree in degrees
    ]
    nodes = pd.DataFrame(
        {"x": place[:, 0], "y": place[:, 1], "node": kinds, "index": [*support, *checks]}
    )
    links = pd.DataFrame(
        np.hstack([place[edges.col], place[len(support) + check]]), columns=["x", "y", "x2", "y2"]
    )
    free = alt.Scale(zero=False, nice=False, padding=12)
    x, y = alt.X("x:Q", axis=None, scale=free), alt.Y("y:Q", axis=None, scale=free)
    warm = PALETTE[0] if colour_of(row) in (PALETTE[1], PALETTE[4]) else PALETTE[1]
    colours = {"variable node": colour_of(row), "check node": NEUTRAL, "odd check": warm}
    domain, legend = [kind for kind in SHAPES if kind in kinds], alt.Legend(**LEGEND)
    colour, shape = (
        alt.Scale(domain=domain, range=[look[kind] for kind in domain])
        for look in (colours, SHAPES)
    )
    chart = alt.layer(
        alt.Chart(links).mark_rule(color=NEUTRAL, opacity=0.6).encode(x, y, x2="x2", y2="y2"),
        alt.Chart(nodes)
        .mark_point(filled=True, size=90, opacity=1)
        .encode(
            x,
            y,
            color=alt.Color("node:N", scale=colour, legend=legend),
            shape=alt.Shape("node:N", scale=shape, legend=legend),
            tooltip=tooltips("node", "index"),
        ),
    )
    data = pd.DataFrame({"symbol": np.asarray(support)[edges.col], "check": edges.row})
    counts = {"a": len(support), "b": kinds.count("odd check"), "checks": len(checks)}
    return Figure(title, chart, data, caption.format(**counts))


def codeword_graph(row: Row, code: Code, support: Sequence[int]) -> Figure | None:
    """Draw the subgraph of a codeword's support, or return None if it is too large."""
    caption = "The codeword's {a} variable nodes and their {checks} check nodes."
    return _drawing(row, code.rows, support, "A lightest codeword", caption, False)


def worst_set_graph(
    row: Row, code: Code, settings: Sequence[str], stored: Sequence[int] | None
) -> Figure | None:
    """Draw the set whose class causes most of the deepest floor, or else the `stored` set."""
    caption = "A set of class ({a},{b})" + " in the binary image" * (code.q > 2)
    if floor := failures.deepest_floor(row, settings):
        worst = failures.shares(row, floor)[0]
        point = wording.point(floor["point"], floor["channel"])
        caption += f". Its class causes {worst['share']:.0%} of the floor at {point}, "
        caption += f"with the setting {wording.setting(floor)}."
        return _drawing(row, code.image, worst["support"], "The worst set", caption, True)
    caption += (
        ". It has the least a + 2b of the stored sets. No floor estimate shows yet how harmful it "
        "is."
    )
    return _drawing(row, code.image, stored, "The worst set", caption, True) if stored else None
