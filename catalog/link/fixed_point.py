"""The widths and the step of a bit-true decoder."""

from dataclasses import dataclass
from typing import Self

from catalog.base.options import OptionError

CHANNEL_BITS, MESSAGE_BITS, POSTERIOR_BITS, STEP = 7, 7, 8, 0.25
MAX_BITS = 16
# A factor is a whole number of these parts.
FACTOR_PARTS = 16


def limit_of(bits: int) -> int:
    """The most negative value is left out, so that 0 and 1 are treated alike."""
    return 2 ** (bits - 1) - 1


@dataclass(frozen=True)
class FixedPoint:
    channel_bits: int
    message_bits: int
    posterior_bits: int
    step: float

    @classmethod
    def completed(
        cls, channel: int | None, message: int | None, posterior: int | None, step: float | None
    ) -> Self:
        """A width that is not given is the default, or the nearest that suits the others."""
        for option, bits in (("channel_bits", channel), ("message_bits", message)):
            if (bits or 0) > (posterior or MAX_BITS):
                raise OptionError(option, f"a posterior of {posterior} bits cannot hold {bits}")
        room = max((posterior or MAX_BITS) - 1, 2)
        message = message or min(max(MESSAGE_BITS, channel or 0), room)
        channel = channel or min(CHANNEL_BITS, message)
        posterior = posterior or min(max(POSTERIOR_BITS, channel + 1, message + 1), MAX_BITS)
        return cls(channel, message, posterior, step or STEP)

    @property
    def arithmetic(self) -> str:
        return "int8" if self.posterior_bits <= 8 else "int16"

    @property
    def lane_bytes(self) -> int:
        """A lane must also hold the difference of two messages."""
        return 1 if self.posterior_bits <= 8 and self.message_bits < 8 else 2

    @property
    def channel_limit(self) -> int:
        return limit_of(self.channel_bits)

    @property
    def posterior_limit(self) -> int:
        return limit_of(self.posterior_bits)

    def steps(self, llr: float) -> int:
        return round(llr / self.step)


def factor_parts(factor: float | None) -> int:
    return max(round((factor or 1) * FACTOR_PARTS), 1)


def on_steps(llr: float, step: float) -> float:
    return round(round(llr / step) * step, 12)


def on_parts(factor: float) -> float:
    return factor_parts(factor) / FACTOR_PARTS
