"""Sums of weighted samples, and the FER and interval that follow from them."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple, Self

# Its submodule loads on first use, which a finished build never comes to.
import scipy

from catalog.measures.distance.codewords import Word

# Under this many effective samples, or with one sample past this share, an estimate is unsettled.
SETTLED_SAMPLES, SETTLED_SHARE = 50, 0.1

# a and b, or None for failures that are too large to be a trapping set.
Class = tuple[int, int] | None


class Cause(NamedTuple):
    """A class's weight, and its heaviest set with that set's own weight."""

    weight: float
    worst_weight: float
    worst: Word


def credit(causes: dict[Class, Cause], name: Class, more: Cause) -> None:
    """Add to the weight of a class, and keep the heavier of the two worst sets."""
    own = causes.get(name, Cause(0, 0, ()))
    causes[name] = Cause(own.weight + more.weight, *max(own[1:], more[1:]))


@dataclass(frozen=True)
class Estimate:
    """A FER as sums over so many `samples`, the decoded frames, so that estimates can be added.

    `weight`, `norm` and `heaviest` are the FER, its standard error and the most that one run moves
    it, each times `samples`. Plain importance sampling, which catalogs before format 5 hold, has
    the sum of its weights, the root of their sum of squares, and the greatest.
    It took so many `seconds` of a core. `causes` divides its weight among the classes of sets.
    """

    samples: int = 0
    failures: int = 0
    weight: float = 0.0
    norm: float = 0.0
    heaviest: float = 0.0
    seconds: float = 0.0
    causes: dict[Class, Cause] = field(default_factory=dict)

    def __add__(self, other: Self) -> Self:
        causes = dict(self.causes)
        for name, cause in other.causes.items():
            credit(causes, name, cause)
        return type(self)(
            self.samples + other.samples,
            self.failures + other.failures,
            self.weight + other.weight,
            math.hypot(self.norm, other.norm),
            max(self.heaviest, other.heaviest),
            self.seconds + other.seconds,
            causes,
        )

    @property
    def sums(self) -> tuple[float, float, float]:
        return self.weight, self.norm, self.heaviest

    @property
    def fer(self) -> float:
        return min(self.weight / self.samples, 1.0)

    @property
    def effective_samples(self) -> float:
        """As many counted errors would be as precise."""
        return (self.weight / self.norm) ** 2 if self.norm else 0.0

    @property
    def settled(self) -> bool:
        return (
            self.effective_samples >= SETTLED_SAMPLES
            and self.heaviest <= SETTLED_SHARE * self.weight
        )

    def interval(self) -> tuple[float, float | None]:
        """Fay and Feuer's 95% gamma interval for a sum of weighted rare events.

        Its upper end allows for one more sample as heavy as the heaviest, which the variance alone
        would not. With no failure there is no upper end.
        """
        if not self.norm:
            return self.fer, self.fer or None
        ends = []
        for extra, tail in ((0, 0.025), (self.heaviest, 0.975)):
            weight = self.weight + extra
            shape = (weight / math.hypot(self.norm, extra)) ** 2
            quantile = float(scipy.special.gammaincinv(shape, tail)) / shape
            ends.append(min(quantile * weight / self.samples, 1.0))
        return ends[0], ends[1]
