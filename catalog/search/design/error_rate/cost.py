"""One cost for a waterfall and a floor together. Lower is better."""

import math
from dataclasses import dataclass

from catalog.measures.error_rate.operating_point import USUAL_FLOOR_SLOPE

# A floor over its ceiling, and a waterfall over its limit, count to these powers.
FLOOR_PENALTY, WATERFALL_PENALTY = 0.2, 20
# A floor is worth repairing once it is this share of the failures.
NOTICEABLE_SHARE = 0.2
# Under this FER, counts are not expected to arrive, so the floor is estimated too.
COUNTABLE = 5e-7


@dataclass(frozen=True)
class CostModel:
    """The cost of a candidate, from its FER and its floor.

    FERs are read at the SNR `point`, where their logarithm falls by `slope` a dB, and floors at the
    SNR `floor_point`. One of three things joins the two, if there is a floor at all:

    - `ceiling`: the FER counts, and a floor should not be over this;
    - `limit`: the floor counts, and the FER should not be over this;
    - neither: their sum at `floor_point` counts, where a FER is `fall` times what it was.
    """

    point: float
    slope: float
    floor_point: float | None = None
    ceiling: float | None = None
    limit: float | None = None
    fall: float = 1

    @property
    def _is_sum(self) -> bool:
        return self.floor_point is not None and not (self.ceiling or self.limit)

    def cost(self, fer: float, floor: float) -> float:
        if self.floor_point is None:
            return math.log(fer)
        if self.ceiling:
            return math.log(fer) + FLOOR_PENALTY * math.log(max(floor / self.ceiling, 1))
        if self.limit:
            return math.log(floor or 1) + WATERFALL_PENALTY * math.log(max(fer / self.limit, 1))
        return math.log(self.fall * fer + floor)

    def wants_lower_floor(self, fer: float, floor: float) -> bool:
        if self.floor_point is None or self.ceiling:
            return floor > (self.ceiling or math.inf)
        return fer <= self.limit if self.limit else floor > NOTICEABLE_SHARE * self.fall * fer

    def worst_fer(self, fer: float, floor: float) -> float:
        """Return the highest FER that, with a good floor, could still cost less than these."""
        if self.limit:
            return max(self.limit, fer)
        return math.exp(self.cost(fer, floor)) / (self.fall if self._is_sum else 1)

    def floor_loss(self, fer: float, floor: float) -> float:
        """Return roughly the dB that a floor adds to what the waterfall alone would need."""
        return math.log1p(floor / (self.fall * fer)) / USUAL_FLOOR_SLOPE if self._is_sum else 0
