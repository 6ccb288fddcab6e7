"""The measures, each of which turns a code into a record that later runs add to.

Each has a file or a folder. It is listed here by its module's name, so that commands which only
read need not load it.
"""

import importlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from catalog.measures.base import Measure


@dataclass(frozen=True)
class Listing:
    """A measure's names and views, which are known without loading its module.

    `name` is the command, the recipe's key and the Catalog's method. `source` is its class, as
    module:name. `function` names the Python function that measures a Code without a catalog.
    `views` are those that describe a code, each with the order of its rows.
    """

    name: str
    source: str
    function: str
    views: dict[str, str]

    def load(self) -> "type[Measure]":
        """Import and return the measure's class."""
        module, _, measure = self.source.partition(":")
        return getattr(importlib.import_module(f"{__name__}.{module}"), measure)

    def facts(self, code: Mapping[str, Any]) -> dict[str, str]:
        """Return the measure's own lines about a described code, by their labels.

        The measure is loaded only if the code has results of it.
        """
        return self.load().facts(code) if any(code[view] for view in self.views) else {}


# The columns of a channel and a decoder, in the tables and views.
SETTING = (
    "channel decoder schedule iterations factor llr_offset arithmetic words clip osd_order "
    "modulation demapper interleaver counted channel_bits message_bits posterior_bits step "
    "reads read_values outer_t"
)
BY_SETTING = ", ".join(SETTING.split())
BY_POINT = f"{BY_SETTING}, point"
MEASURES = {
    listing.name: listing
    for listing in (
        Listing(
            "distance",
            "distance.measure:DistanceMeasure",
            "distance",
            {"weight_profiles": "weight", "stopping_sets": "size", "search_efforts": "method"},
        ),
        Listing(
            "inefficiency",
            "inefficiency:InefficiencyMeasure",
            "inefficiency",
            {"inefficiencies": "received", "ml_inefficiencies": "received"},
        ),
        Listing("ace", "ace:AceMeasure", "ace_spectrum", {"ace_spectra": "length"}),
        Listing(
            "simulate",
            "error_rate.measure:ErrorRateMeasure",
            "simulate",
            {"error_rates": BY_POINT, "operating_points": f"{BY_SETTING}, target_fer DESC"},
        ),
        Listing(
            "traps",
            "traps.measure:TrapsMeasure",
            "traps",
            {"trapping_counts": "a, b, kind", "trapping_ranges": "a, kind"},
        ),
        Listing(
            "floor",
            "floor.measure:FloorMeasure",
            "floor",
            {
                "error_floors": BY_POINT,
                "floor_shares": f"{BY_POINT}, share DESC, a, b",
                "estimated_points": f"{BY_SETTING}, target_fer DESC",
            },
        ),
    )
}
