"""The extensions compiled from cext/, with their stubs. They trust their arguments."""

import importlib
import importlib.util
import os
import warnings
from functools import cache
from typing import Any

from catalog._kernels.processor import instruction_sets as usable_sets
from catalog.base.errors import CatalogError, InputError

VECTOR_BYTES = {"avx512": 64, "avx2": 32, "baseline": 16}


@cache
def instruction_sets() -> list[str]:
    """Return the instruction sets that this processor has and that were compiled, widest first."""
    usable = usable_sets()
    return [name for name in usable if importlib.util.find_spec(f"{__name__}.decoders_{name}")]


def _within(vector_bytes: int) -> str:
    """Return the widest instruction set whose vectors fit so many bytes, or else the narrowest."""
    offered = instruction_sets()
    if not offered:
        raise CatalogError(
            "the kernels were compiled for another processor; run `make clean install`"
        )
    return next((name for name in offered if VECTOR_BYTES[name] <= vector_bytes), offered[-1])


def instruction_set() -> str:
    """Return the instruction set to use: the widest, unless $CATALOG_ISA names another."""
    usable = usable_sets()
    asked = os.environ.get("CATALOG_ISA")
    if asked and asked not in usable:
        raise InputError(f"CATALOG_ISA is {asked!r}, but this processor offers {', '.join(usable)}")
    chosen = _within(VECTOR_BYTES[asked or usable[0]])
    if asked and asked != chosen:
        warnings.warn(
            f"{chosen} runs in place of {asked}, which `make test` compiles", stacklevel=1
        )
    return chosen


def narrowest_bytes() -> int:
    """Return the size of a vector in the narrowest instruction set that can be used."""
    return VECTOR_BYTES[_within(0)]


def vector_module(name: str, max_vector_bytes: int = 64) -> Any:
    """Import a vector kernel in the widest allowed instruction set within `max_vector_bytes`."""
    chosen = _within(min(VECTOR_BYTES[instruction_set()], max_vector_bytes))
    return importlib.import_module(f"{__name__}.{name}_{chosen}")
