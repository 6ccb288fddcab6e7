"""Why a floor is not confirmed, in words. Rows are those of the view `error_floors`."""

from collections.abc import Mapping
from typing import Any

from catalog.measures.floor.evidence import MOST_ERROR

_MAY_BE_HIGHER = "the true FER may be far higher, and a longer run may confirm it"
CAUTIONS = {
    "no failure": "no sampled frame failed, so there is no estimate; allow more time",
    "under the counts": "counted errors are far more frequent than the estimate says; allow more "
    "time",
    "under a codeword": (
        "a known codeword alone causes far more errors than the estimate says; run `floor` again, "
        "which will then include that codeword"
    ),
    "unconfirmed": f"the estimate is not confirmed; {_MAY_BE_HIGHER}",
}


def doubts(floor: Mapping[str, Any]) -> list[str]:
    """Return keys of CAUTIONS. There are none just if the floor is confirmed."""
    reasons = (not floor["fer"], floor["under_counts"], floor["under_codeword"])
    found = [doubt for doubt, holds in zip(CAUTIONS, reasons, strict=False) if holds]
    return found or ["unconfirmed"] * (not floor["confirmed"])


def cautions(floor: Mapping[str, Any]) -> list[str]:
    """Return a warning for each doubt, which for an unconfirmed floor names the failed test."""
    if (found := doubts(floor)) != ["unconfirmed"]:
        return [CAUTIONS[doubt] for doubt in found]
    error = max(floor["effective_samples"], 1) ** -0.5
    reason = "independent runs, or the counts beside it, do not yet bear it out"
    if error > MOST_ERROR:
        reason = f"its standard error of {error:.0%} is over {MOST_ERROR:.0%}"
    return [f"the estimate is not confirmed, since {reason}; {_MAY_BE_HIGHER}"]
