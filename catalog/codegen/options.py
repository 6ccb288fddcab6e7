"""The options of a generated codec: its name in C, and its decoder."""

import re

from pydantic import Field, field_validator

from catalog.base.errors import InputError
from catalog.link.decoder_options import FixedPointDecoder, Schedule

# A suggested name is cut to this length.
SUGGESTED_LENGTH = 40
_KEYWORDS = """auto break case char const continue default do double else enum extern float for goto
    if inline int long register restrict return short signed sizeof static struct switch typedef
    union unsigned void volatile while"""
# With the codec's folder on the include path, its header would hide a standard one of that name.
_HEADERS = """assert complex ctype errno features fenv inttypes limits locale math setjmp signal
    stdarg stdbool stddef stdint stdio stdlib string time wchar"""


def name_problem(name: str) -> str | None:
    """Return why a text cannot name a codec, or None if it can."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        return "it must be a C identifier: a letter, and then letters, digits or underscores"
    if name in _KEYWORDS.split():
        return "it is a keyword of C, not an identifier"
    if name.lower() in _HEADERS.split():
        return f"its header would hide C's own {name.lower()}.h"
    return None


def name_like(text: str) -> str:
    """Return a valid name for a codec that is close to a code's name."""
    name = "_".join(re.findall(r"[A-Za-z0-9]+", text))
    return (f"ldpc_{name}" if name_problem(name) else name)[:SUGGESTED_LENGTH].rstrip("_")


class CodecOptions(FixedPointDecoder):
    """Write a binary code's encoder and decoder in plain C99.

    The folder gets NAME.h and NAME.c, a self-test, a Makefile and a README. The encoder gives the
    bits as they are sent, and the layered min-sum decoder equals the catalog's fixed-point one bit
    for bit. They need no library and no heap. The decoder is nms by default.
    """

    refused = (
        ("clip", "the messages' width and the step set the clip"),
        ("order", "no ordered statistics are generated"),
    )

    name: str = Field(
        max_length=200,
        description="The name of the files, which also starts the names of the functions and "
        "macros. It must be a C identifier.",
    )
    schedule: Schedule = Field(
        "layered", description="The order of the decoder's updates, which must be layered."
    )

    @field_validator("schedule")
    @classmethod
    def _check_schedule(cls, schedule: str) -> str:
        if schedule != "layered":
            raise InputError("only a layered decoder is generated")
        return schedule

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str) -> str:
        if problem := name_problem(name):
            raise InputError(f"{problem}; {name_like(name)} would do")
        return name
