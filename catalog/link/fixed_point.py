"""The widths and the step of a bit-true decoder."""

from dataclasses import dataclass
from typing import Self

from catalog.base.options import OptionError

CHANNEL_BITS, MESSAGE_BITS, POSTERIOR_BITS, STEP = 7, 7, 8, 0.25
MAX_BITS = 16
# A factor is a whole number of these parts.
FACTOR_PARTS = 16


def limit_of(bits: int) -> int:
    """Return the greatest magnitude of a signed value of so many bits.

    The most negative value is left out, so that 0 and 1 are treated alike.
    """
    return 2 ** (bits - 1) - 1


@dataclass(frozen=True)
class FixedPoint:
    """A bit-true decoder's three widths in bits, and `step`, the LLR of a value of 1."""

    channel_bits: int
    message_bits: int
    posterior_bits: int
    step: float

    @classmethod
    def completed(
        cls, channel: int | None, message: int | None, posterior: int | None, step: float | None
    ) -> Self:
        """Return the format with each missing width at its default, or the nearest that fits."""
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
        """The bytes of a vector lane, which must hold a posterior or a difference of messages."""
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
    """Return a min-sum factor as a whole number of 1/FACTOR_PARTS, at least 1."""
    return max(round((factor or 1) * FACTOR_PARTS), 1)


def rounded_to_step(llr: float, step: float) -> float:
    """Round an LLR to the nearest multiple of `step`."""
    return round(round(llr / step) * step, 12)


def rounded_factor(factor: float) -> float:
    """Round a min-sum factor to the nearest that fixed point has."""
    return factor_parts(factor) / FACTOR_PARTS
