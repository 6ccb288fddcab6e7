"""The erasure decoders: peeling, its form over GF(q), and maximum likelihood.

Over GF(q), peeling tracks the set of values that each variable node can still have.
"""

from catalog._kernels import erasures
from catalog.base.limits import check_memory
from catalog.base.progress import say, ticker
from catalog.core.code import Code


def check_erasure_decodable(code: Code, decoder: str) -> None:
    if decoder == "ml":
        check_memory(len(code.copies) ** 2 // 4, "maximum-likelihood decoding, at worst,")


def erasure_decoder(
    code: Code, decoder: str = "peeling"
) -> erasures.Peeling | erasures.EligibleSets | erasures.Inactivation:
    if decoder == "ml":
        return erasures.Inactivation(code.image, code.image.tocsc(), code.bit_order)
    if code.q == 2:
        return erasures.Peeling(code.columns, code.bit_order)
    return erasures.EligibleSets(code.rows, code.columns, code.field.product, code.bit_order)


def warn_if_undecodable(code: Code) -> None:
    """Say so if a new code's punctured columns hold a stopping set."""
    if fails_without_noise(code):
        say("warning: belief propagation cannot recover all its punctured bits, even without noise")


def fails_without_noise(code: Code, decoder: str = "peeling") -> bool:
    """Return whether the decoder fails even when no transmitted bit is erased.

    It does if the punctured columns hold a stopping set, or for ml a codeword.
    """
    return bool(code.punctured and erasure_decoder(code, decoder).simulate(0, 0, 0, 1, ticker())[0])
