"""Bounds on girth, distance and rate, in integer arithmetic: logarithms misround at the edges.

Equation numbers are those of the PEG paper (Hu, Eleftheriou and Arnold, 2005). As there, `ds` is
the degree of a variable node and `dc` that of a check node.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from catalog.base.options import OptionError
from catalog.core.code import Code


@dataclass(frozen=True)
class Bound:
    """A proved lower or upper bound on a quantity of a code, with the method that proves it."""

    quantity: str
    side: Literal["lower", "upper"]
    value: float
    method: str


def tightest(bounds: Iterable[Bound]) -> list[Bound]:
    """Keep the tightest bound for each quantity, side and method."""
    loosest_first = sorted(bounds, key=lambda one: one.value * (1 if one.side == "lower" else -1))
    return list({(one.quantity, one.side, one.method): one for one in loosest_first}.values())


def _whole_levels(nodes: int, first_level: int, growth: int) -> int:
    """Return how many whole levels of a tree fit within `nodes`."""
    levels, size = 0, first_level
    while nodes >= size:
        nodes, size, levels = nodes - size, size * growth, levels + 1
    return levels


def peg_girth(ds: int, dc: int, m: int) -> int:
    """Return the girth that greedy PEG guarantees (eq. 7), given the graph's largest degrees."""
    return 2 * (_whole_levels(m, ds, (ds - 1) * (dc - 1)) + 1)


def lemma_2(ds: int, dc: int, m: int) -> int:
    """Return the upper bound of Lemma 2 (eq. 8) on the girth of a regular graph."""
    return 4 * _whole_levels(m - 1, dc * (ds - 1), (ds - 1) * (dc - 1)) + 4


def lemma_3(ds: int, dc: int, m: int, n: int) -> int:
    """Return the upper bound of Lemma 3 (eq. 10) on the girth of a regular graph."""
    growth = (ds - 1) * (dc - 1)

    def from_side(nodes: int, first_level: int) -> int:
        levels = _whole_levels(nodes - 1, first_level, growth)
        left = nodes - 1 - first_level * (growth**levels - 1) // (growth - 1)
        return 4 * levels + (2 if growth**levels > left else 4)

    return min(from_side(m, dc * (ds - 1)), from_side(n, ds * (dc - 1)))


def moore_girth(n: int, m: int, edges: int) -> int:
    """Return the bipartite Moore bound on the girth, with average degrees (Hoory, 2002).

    No degree may be under 2.
    """
    unit = 1 << 64

    def half_girth(nodes: int, others: int) -> int:
        # Rounding the terms down can only weaken the bound, and leaves whole degrees exact.
        total, term, depth = 0, unit, 0
        while total + term <= nodes * unit:
            total += term
            side = nodes if depth % 2 else others
            term, depth = term * (edges - side) // side, depth + 1
        return depth

    return 2 * min(half_girth(n, m), half_girth(m, n))


def tree_distance(ds: int, girth: int) -> int:
    """Return the tree bound on the minimum distance, for variable degrees of at least ds >= 3.

    It is eq. 16, or 17 where girth / 2 is even.
    """
    depth = (girth - 2) // 4
    nodes = 1 + ds * ((ds - 1) ** depth - 1) // (ds - 2)
    return nodes + (ds - 1) ** depth if girth % 4 == 0 else nodes


def check_girth_possible(
    counts: Mapping[int, int], m: int, girth: int, option: str = "target_girth"
) -> None:
    """Refuse a girth that the Moore bound rules out. `counts` gives variable nodes by degree."""
    n = sum(count for degree, count in counts.items() if degree > 1)
    edges = sum(degree * count for degree, count in counts.items() if degree > 1)
    if edges >= 2 * m and (most := moore_girth(n, m, edges)) < girth:
        raise OptionError(
            option,
            f"girth {girth} is impossible: the Moore bound for {m} check nodes and these degrees "
            f"is {most}. Raise m or lower the degrees",
        )


def graph_bounds(code: Code, girth: int | None, core: tuple[int, int, int]) -> list[Bound]:
    """Return the bounds on girth and distance that hold for any matrix.

    `core` is n, m and the number of edges once all leaves are pruned.
    """
    symbols, checks = code.symbol_degrees, code.check_degrees
    ds, dc = int(symbols.min()), int(checks.min())
    bounds = []
    if girth:
        bounds.append(Bound("girth", "upper", moore_girth(*core), "Moore"))
    if girth and ds == symbols.max() and dc == checks.max() and (ds - 1) * (dc - 1) > 1:
        bounds.append(Bound("girth", "upper", lemma_2(ds, dc, code.m), "PEG Lemma 2"))
        bounds.append(Bound("girth", "upper", lemma_3(ds, dc, code.m, code.n), "PEG Lemma 3"))
    if code.k == 0:
        return bounds
    if girth and ds >= 3:
        method = f"PEG eq. {17 if girth % 4 == 0 else 16}"
        return [*bounds, Bound("dmin", "lower", tree_distance(ds, girth), method)]
    if girth and ds == 2:
        return [*bounds, Bound("dmin", "lower", girth // 2, "half the girth")]
    return [*bounds, Bound("dmin", "lower", 2 if ds else 1, "least symbol degree")]


def peg_bounds(code: Code, depth_limited_to: int | None = None) -> list[Bound]:
    """Return what PEG guarantees, by its Theorem 1 and Lemma 4.

    Nongreedy growth guarantees no more than its target girth, `depth_limited_to`.
    """
    ds, dc = int(code.symbol_degrees.max()), int(code.check_degrees.max())
    if (ds - 1) * (dc - 1) <= 1:
        return []
    girth = peg_girth(ds, dc, code.m)
    girth = min(girth, depth_limited_to or girth)
    bounds = [Bound("girth", "lower", girth, "PEG eq. 7")]
    if ds >= 3 and code.symbol_degrees.min() == ds and code.k:
        bounds.append(Bound("dmin", "lower", tree_distance(ds, girth), "PEG eq. 18"))
    return bounds


def arg_bounds(n: int, m: int, ds: int) -> list[Bound]:
    """Return the bounds of the ARG paper. All but the rate's need a whole average check degree."""
    bounds = [Bound("rate", "lower", (n - m) / n, "ARG Theorem 1")]
    dc, remainder = divmod(n * ds, m)
    if remainder or n == m:
        return bounds
    for quantity, average in (("symbol_degree", ds), ("check_degree", dc)):
        bounds.append(Bound(quantity, "lower", average - 1, "ARG Lemma 1"))
        bounds.append(Bound(quantity, "upper", average + 1, "ARG Lemma 1"))
    half_girth = _whole_levels(m - 1, 2 * (ds + 1), ds * dc) + 1
    return [*bounds, Bound("girth", "lower", max(2 * half_girth, 4), "ARG Theorem 2")]
