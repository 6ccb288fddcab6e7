"""The options of `evaluate`."""

from typing import Any, Self

from pydantic import Field

from catalog.base.options import Count, Seconds, Seed
from catalog.base.seeds import DEFAULT_SEED
from catalog.link.request import LinkRequest
from catalog.measures.error_rate.curve import USUAL_FER
from catalog.measures.error_rate.measure import DEFAULT_ERRORS

SECONDS_PER_CODE = 30
# A confirmed answer is good if its interval is at most so wide. One that rests on a single
# confirmed estimate often is not.
WIDEST_GOOD_DB = 0.25


class EvaluationOptions(LinkRequest):
    """Find the Eb/N0 that a code needs to reach a target frame error rate.

    Errors are counted where the time allows that, and a lower frame error rate (FER) is estimated.
    On the BSC and the BEC the answer is a probability, and on flash it is the raw bit error rate.

    Options of the link and the decoder that you leave out follow the stored setting that most of
    the codes were measured with. If none fits, the decoder is layered normalised min-sum with a
    factor of 0.8125 and 20 iterations, and only errors in the message count. A code over GF(q) gets
    sum-product instead.
    """

    target_fer: float = Field(
        USUAL_FER, ge=1e-12, le=0.5, description="The FER to reach, from 1e-12 to 0.5."
    )
    errors: Count | None = Field(
        None,
        description="The number of frame errors to count on each side of the target, which is "
        f"{DEFAULT_ERRORS} by default. If you give it without --seconds, they are counted however "
        "long that takes, and with a fixed factor the result is repeatable.",
    )
    seconds: Seconds | None = Field(
        None,
        description="The most time for all the codes together, in seconds. The default is "
        f"{SECONDS_PER_CODE} for each code. The work ends sooner once the target is counted.",
    )
    until_confirmed: bool = Field(
        False,
        description="End once the answer is confirmed and its interval is at most "
        f"{WIDEST_GOOD_DB} dB wide, instead of using the rest of the time to narrow it. An "
        "estimate is then preferred to a count that would take far longer.",
    )
    seed: Seed = DEFAULT_SEED

    def as_dict(self) -> dict[str, Any]:
        """Return the options. They are the key of a finished evaluation, so a default adds none."""
        values = super().as_dict()
        if not self.until_confirmed:
            del values["until_confirmed"]
        return values

    def for_field(self, q: int) -> Self:
        """Return the options with a decoder that serves GF(q), unless one was named."""
        # Only the binary min-sum decoders have fixed point.
        is_binary_min_sum = self.link().kind.has_fixed_point
        if q == 2 or "decoder" in self.given() or not is_binary_min_sum:
            return self
        has_factor = self.wants_best or "factor" in self.given()
        return self.parse(self.as_dict() | {"decoder": "ems" if has_factor else "spa"})

    def check_field(self, q: int) -> None:
        """Refuse a decoder that cannot serve GF(q)."""
        self.for_field(q).link().algorithm().check_field(q)
