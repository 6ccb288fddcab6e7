"""The families, which build a Code from parameters, with a file for each construction."""

from catalog.base.options import OptionError, suggestion
from catalog.families.arg import Arg
from catalog.families.base import Construction, Family
from catalog.families.margulis import Margulis
from catalog.families.peg import Peg
from catalog.families.protograph import Protograph
from catalog.families.qc import Qc
from catalog.families.qcgirth import QcGirth
from catalog.families.random import Random
from catalog.families.screened import Ace, MacKay
from catalog.families.shifts import Array, Lift, Tanner
from catalog.families.speg import ModPeg, Speg
from catalog.families.standard import Nr, Standard

FAMILIES: dict[str, type[Construction]] = {
    model.family: model
    for model in (
        Peg,
        ModPeg,
        Speg,
        Arg,
        Qc,
        QcGirth,
        Protograph,
        MacKay,
        Random,
        Ace,
        Tanner,
        Array,
        Margulis,
        Lift,
        Standard,
        Nr,
    )
}


def family_named(name: object) -> type[Construction]:
    if not isinstance(name, str) or name not in FAMILIES:
        raise OptionError("family", f"unknown family {name!r}; {suggestion(str(name), FAMILIES)}")
    return FAMILIES[name]


def graph_family(name: object) -> type[Family]:
    """Return the family of this name, and refuse one that a search cannot vary."""
    if not issubclass(model := family_named(name), Family):
        raise OptionError("family", f"{name} is fixed by its standard, so it cannot be searched")
    return model
