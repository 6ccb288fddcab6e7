"""Why a floor is not confirmed, in words. Rows are those of the view `error_floors`."""

from collections.abc import Mapping
from typing import Any

CAUTIONS = {
    "no failure": "no sampled frame failed, so there is no estimate; allow more time",
    "under the counts": "counted errors are far more frequent than the estimate says; allow more "
    "time",
    "under a codeword": (
        "a known codeword alone causes far more errors than the estimate says; run `floor` again, "
        "which will then include that codeword"
    ),
    "unconfirmed": "the estimate is not confirmed, and the true FER may be far higher; a longer "
    "run may confirm it",
}


def doubts(floor: Mapping[str, Any]) -> list[str]:
    """Return keys of CAUTIONS. There are none just if the floor is confirmed."""
    reasons = (not floor["fer"], floor["under_counts"], floor["under_codeword"])
    found = [doubt for doubt, holds in zip(CAUTIONS, reasons, strict=False) if holds]
    return found or ["unconfirmed"] * (not floor["confirmed"])
