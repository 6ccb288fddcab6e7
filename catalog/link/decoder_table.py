"""The table of decoders: what each is called, which options it has, and which codes it serves."""

from typing import Literal, NamedTuple

SoftDecoder = Literal["spa", "nms", "oms", "ems", "gallager-b", "bitflip", "osd"]
DecoderName = Literal[SoftDecoder, "peeling", "ml"]


class DecoderKind(NamedTuple):
    """One decoder's row of the table."""

    title: str
    # Min-sum's correction of its messages: the option that sets it, and that option's default.
    correction: Literal["factor", "offset"] | None = None
    default_correction: float | None = None
    # It has an iteration limit, and it has a schedule.
    iterates: bool = True
    passes_messages: bool = True
    # Its messages are LLRs, which can be clipped, and ordered statistics can follow it.
    has_llr_messages: bool = False
    # It has a bit-true form in fixed point.
    has_fixed_point: bool = False
    serves_binary: bool = True
    serves_fields: bool = True
    # It takes erasures in place of LLRs, and so works only on the BEC.
    takes_erasures: bool = False


_BINARY_MIN_SUM = DecoderKind("", has_llr_messages=True, has_fixed_point=True, serves_fields=False)
_ONE_PASS = DecoderKind("", iterates=False, passes_messages=False)
DECODERS = {
    "spa": DecoderKind("sum-product", has_llr_messages=True),
    "nms": _BINARY_MIN_SUM._replace(
        title="normalised min-sum", correction="factor", default_correction=0.75
    ),
    "oms": _BINARY_MIN_SUM._replace(
        title="offset min-sum", correction="offset", default_correction=0.5
    ),
    "ems": DecoderKind("extended min-sum", "factor", 0.8125, serves_binary=False),
    "gallager-b": DecoderKind("Gallager B", serves_fields=False),
    "bitflip": DecoderKind("bit flipping", passes_messages=False, serves_fields=False),
    "osd": _ONE_PASS._replace(title="ordered statistics"),
    "peeling": _ONE_PASS._replace(title="peeling", takes_erasures=True),
    "ml": _ONE_PASS._replace(title="maximum likelihood", takes_erasures=True),
}
