"""Which codes a link and its decoder can serve. These checks come before any kernel runs."""

from catalog._kernels import narrowest_bytes
from catalog.base.errors import InputError
from catalog.base.limits import check_memory
from catalog.base.options import OptionError
from catalog.core.code import Code
from catalog.link.algorithm import Algorithm
from catalog.link.channels import GAUSSIAN
from catalog.link.erasures import check_erasure_decodable
from catalog.link.modulation import check_carries
from catalog.link.ordered_statistics import check_orderable
from catalog.link.setting import Setting


def state_vectors(code: Code) -> int:
    """Return the number of vectors that an iterative decoder of this code keeps."""
    return code.edges * (code.q if code.q > 2 else 1) + 4 * code.n * code.field.bits


def check_decodable(code: Code, algorithm: Algorithm) -> None:
    algorithm.check_field(code.q)
    if algorithm.iterations:
        check_memory(narrowest_bytes() * state_vectors(code), "decoding this code")
    if algorithm.order is not None:
        check_orderable(code, algorithm.order)


def check_setting(code: Code, setting: Setting) -> None:
    if code.k == 0 and (setting.channel in GAUSSIAN or setting.counted == "message"):
        lacks = "Eb/N0" if setting.channel in GAUSSIAN else "message"
        raise InputError(f"this code has k = 0, so it has no {lacks}")
    if setting.outer_t and setting.outer_t >= (bits := setting.counted_bits(code)):
        raise OptionError("outer_t", f"the message has only {bits} bits, so no frame could fail")
    check_carries(setting.modulation, code.bits)
    check_erasure_decodable(code, setting.decoder)
    check_decodable(code, setting.algorithm)
