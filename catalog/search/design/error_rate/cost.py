"""One cost for a waterfall and a floor together. Lower is better."""

import math
from dataclasses import dataclass

# A floor over its ceiling, and a waterfall over its limit, count to these powers.
FLOOR_PENALTY, WATERFALL_PENALTY = 0.2, 20
# A floor is worth repairing once it is this share of the failures.
FELT = 0.2
# The logarithm of a floor falls by about so much a dB.
FLOOR_SLOPE = 4
# Under this FER, counts are not expected to arrive, so the floor is estimated too.
COUNTABLE = 5e-7


@dataclass(frozen=True)
class CostModel:
    """FERs are read at `point`, where their logarithm falls by `slope` a dB, and floors at
    `floor_point`. One of three things joins the two, if there is a floor at all:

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

    def minds(self, fer: float, floor: float) -> bool:
        """Whether a lower floor would help."""
        if self.floor_point is None or self.ceiling:
            return floor > (self.ceiling or math.inf)
        return fer <= self.limit if self.limit else floor > FELT * self.fall * fer

    def worst_fer(self, fer: float, floor: float) -> float:
        """The highest that could still cost less than these, with a good floor."""
        if self.limit:
            return max(self.limit, fer)
        return math.exp(self.cost(fer, floor)) / (self.fall if self._is_sum else 1)

    def shortfall(self, fer: float, floor: float) -> float:
        """In dB, roughly: what a floor adds to the Eb/N0 that the waterfall alone would need."""
        return math.log1p(floor / (self.fall * fer)) / FLOOR_SLOPE if self._is_sum else 0
