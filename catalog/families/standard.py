"""A standard's own matrix, and a 5G code block of any size."""

from typing import Any

import numpy as np
from pydantic import Field, field_validator

from catalog.base.options import OptionError
from catalog.base.phrasing import named
from catalog.core.code import Code, Origin
from catalog.families.base import Construction, Size
from catalog.link.rate_matching import rate_matched
from catalog.specifications import matrices, nr
from catalog.specifications.index import NR_SETS, standard_named


class Standard(Construction):
    """Store the matrix of a standard code under a name of your own.

    Other commands take a standard's name directly, so they do not need this step.
    """

    family = matrices.FAMILY

    code: str = Field(
        description="The standard's name, such as wifi-648-r1_2. `catalog standards` lists the "
        "names."
    )

    @field_validator("code")
    @classmethod
    def _known(cls, name: str) -> str:
        return standard_named(name).name

    def assemble(self) -> Code:
        return matrices.standard(self.code)


class Nr(Construction):
    """Build a 5G NR code block of any size.

    It is rate-matched as in 3GPP TS 38.212, with the whole circular buffer. No CRC is added.
    """

    family = "nr"

    k: Size = Field(description="The number of information bits, up to 8448.")
    bits: Size = Field(description="The number of bits sent.")
    base_graph: int | None = Field(
        None,
        ge=1,
        le=2,
        description="The base graph, 1 or 2. The default is the standard's choice for this size "
        "and rate.",
    )
    lifting: int | None = Field(
        None,
        description="The circulant size, Z. The default is the standard's choice for k, and "
        "filler bits take up the rest of the message's columns.",
    )
    rv: int = Field(
        0,
        ge=0,
        le=3,
        description="The redundancy version, from 0 to 3. Versions 1 and 2 may not be decodable "
        "on their own, in which case a warning says so.",
    )
    bits_per_symbol: int = Field(
        1,
        description="The bits in a modulation symbol, which set the standard's bit interleaver: "
        "1, 2, 4, 6, 8 or 10. Simulate the code with the modulation that matches.",
    )

    @classmethod
    def sizes_for(cls, rate: float, given: dict[str, Any]) -> dict[str, int]:
        if "bits" in given:
            return {"k": round(int(given["bits"]) * rate)}
        width = int(given.get("bits_per_symbol", 1))
        return {"bits": round(int(given["k"]) / rate / width) * width}

    def check(self) -> None:
        k, width, most = self.k, self.bits_per_symbol, nr.most_bits(self.base_graph or 1)
        if k > most:
            other = f", or {named('base_graph', 1)}" * (k <= nr.most_bits(1))
            raise OptionError("k", f"a code block holds at most {most} bits; give {most}{other}")
        if width not in (1, 2, 4, 6, 8, 10):
            raise OptionError("bits_per_symbol", f"5G has 1, 2, 4, 6, 8 or 10, not {width}")
        least, below = -(-k // width) * width, self.bits // width * width
        if self.bits < least:
            raise OptionError("bits", f"a message of {k} bits needs at least {least}")
        if self.bits != below:
            nearest = f"the nearest that do are {below} and {below + width}"
            raise OptionError(
                "bits",
                f"{self.bits} bits do not fill modulation symbols of {width} bits; {nearest}",
            )
        fitting = [size for size in NR_SETS if size * nr.MESSAGE_BLOCKS[self.graph] >= k]
        if (given := self.lifting) is not None and given not in fitting:
            size = min(fitting, key=lambda size: abs(size - given))
            raise OptionError("lifting", f"the nearest 5G size that holds {k} bits is {size}")

    @property
    def graph(self) -> int:
        """The number of the base graph, as given or as the standard chooses it."""
        return self.base_graph or nr.base_graph_for(self.k, self.bits)

    @property
    def size(self) -> int:
        """The lifting size Z, as given or as the standard chooses it."""
        return self.lifting or nr.lifting_for(self.k, self.graph)

    def parameters(self) -> dict[str, Any]:
        return self.as_dict() | {"base_graph": self.graph, "lifting": self.size}

    def mother(self) -> Code:
        """Return the mother code: the whole lifted base graph, before rate matching."""
        return matrices.standard(f"nr-bg{self.graph}-z{self.size}")

    def mother_columns(self, mother: Code) -> np.ndarray:
        """Return the mother code's column for each bit that is sent.

        The bits are read round the circular buffer, skipping the fillers, and then interleaved.
        """
        buffer = np.roll(mother.sent, -nr.STARTING_BLOCKS[self.graph][self.rv] * self.size)
        buffer = buffer[(buffer < self.k) | (buffer >= mother.k)]
        return np.resize(buffer, self.bits).reshape(self.bits_per_symbol, -1).T.ravel()

    def assemble(self) -> Code:
        mother, fillers = self.mother(), np.array(nr.fillers(self.k, self.graph, self.size), int)
        code = rate_matched(mother, np.arange(self.k), fillers, self.mother_columns(mother))
        return code.with_origin(Origin(self.family, self.parameters()), self.k)
