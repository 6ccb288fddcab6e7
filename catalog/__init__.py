"""Build, measure and compare LDPC codes.

The names in `catalog.__all__` are public and keep working in later releases, as do the methods and
attributes that their docstrings describe. Submodules and other attributes are internal.

A function takes the options of its command as keywords, with `_` in place of `-`. Only the methods
of a `Catalog` store results. Every other call starts its random streams afresh, so pass another
`seed` to get other noise. Input that cannot be used raises a `CatalogError`.

A call that takes over a second shows its progress, in the notebook or on standard error. The
families, `read`, the measures and a catalog's methods take `progress=False` to turn that off, and
the environment variable `CATALOG_PROGRESS=0` turns it off everywhere.
"""

import importlib
from typing import TYPE_CHECKING, Any

from catalog.base.errors import CatalogError, ConstructionError, InputError, StoreError
from catalog.measures import MEASURES

if TYPE_CHECKING:
    from catalog.api import *  # noqa: F403
    from catalog.api.plots import plot
    from catalog.api.temporary import choose, design, evaluate

__all__ = [  # noqa: F405
    "Catalog",
    "CatalogError",
    "Code",
    "ConstructionError",
    "Decoded",
    "Decoder",
    "Design",
    "Encoder",
    "InputError",
    "StoreError",
    "ace",
    "arg",
    "array",
    "awgn_threshold",
    "bec_threshold",
    "best_degrees",
    "bsc_threshold",
    "capacity_limit",
    "choose",
    "derive",
    "design",
    "evaluate",
    "flash_levels",
    "generate",
    "lift",
    "mackay",
    "margulis",
    "modpeg",
    "normal_approximation",
    "nr",
    "open",
    "peg",
    "plot",
    "protograph",
    "protograph_threshold",
    "qc",
    "qcgirth",
    "random",
    "read",
    "read_curve",
    "speg",
    "sphere_packing_bound",
    "standard",
    "standards",
    "structure",
    "tanner",
    "tune",
    "union_bound",
    "write",
]
__all__ += [listing.function for listing in MEASURES.values()]
# Altair and pandas load only for charts, and a standard's matrix needs little of the rest.
_APART = {"plot": "catalog.api.plots", "standard": "catalog.specifications.matrices"}
_APART |= dict.fromkeys(("choose", "design", "evaluate"), "catalog.api.temporary")


def __getattr__(name: str) -> Any:
    """Load a public name on first use, so that commands which only read start quickly."""
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("ldpc-catalog")
    if name not in __all__:
        raise AttributeError(f"module 'catalog' has no attribute {name!r}")
    return getattr(importlib.import_module(_APART.get(name, "catalog.api")), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
