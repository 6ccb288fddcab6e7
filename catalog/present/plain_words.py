"""Settings and powers of ten as a paper would put them."""

from collections.abc import Sequence

from catalog.base.phrasing import counted
from catalog.link import decoder_table
from catalog.link.decoder_options import BEST
from catalog.present.wording import Row

DECODERS = {name: kind.title for name, kind in decoder_table.DECODERS.items()}
CHANNELS = {
    "awgn": "AWGN",
    "rayleigh": "Rayleigh fading",
    "bsc": "the BSC",
    "bec": "the BEC",
    "flash": "flash memory",
}
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
LOWERED = {raised: plain for plain, raised in SUPERSCRIPTS.items()}
RAISED = f"[{''.join(map(chr, LOWERED))}]+"


def power(value: float) -> str:
    """Write a number as a power of ten, such as 10⁻³, after a factor if it needs one."""
    digits, _, exponent = f"{value:.1e}".partition("e")
    factor = "" if digits == "1.0" else f"{digits.removesuffix('.0')}×"
    return f"{factor}10{str(int(exponent)).translate(SUPERSCRIPTS)}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def modulation(name: str) -> str:
    return name.upper().replace("QAM", "-QAM").replace("8PSK", "8-PSK")


def signalling(modulation_name: str, reads: float | None) -> str:
    """Name how bits cross a channel: by the reads of flash, or else by the modulation."""
    return counted(int(reads), "read") if reads else modulation(modulation_name)


def _signalling(line: Row) -> str:
    return signalling(line["modulation"], line["reads"])


def _link(line: Row) -> str:
    if line["channel"] == "flash":
        return f"{_signalling(line)} of {CHANNELS['flash']}"
    carrier = f"{_signalling(line)} on " * (line["channel"] in ("awgn", "rayleigh"))
    return carrier + CHANNELS[line["channel"]]


def _details(line: Row) -> list[str]:
    """Return a phrase for each detail of a setting, which is empty where it does not apply."""

    def told(column: str, form: str) -> str:
        return "" if line[column] is None else form.format(line[column])

    after = "then ordered statistics of " * (line["decoder"] != "osd")
    return [
        "each code's best known factor"
        if line["factor"] == BEST
        else told("factor", "factor {:g}"),
        "each code's best known offset"
        if line["llr_offset"] == BEST
        else told("llr_offset", "offset {:g}"),
        told("schedule", "{}"),
        told("iterations", "{} iterations"),
        told("message_bits", "{:g}-bit messages"),
        told("channel_bits", "{:g}-bit input"),
        told("posterior_bits", "{:g}-bit posteriors"),
        told("step", "step {:g}"),
        told("clip", "clipped at {:g}"),
        told("osd_order", after + "order {:g}"),
        "max-log demapping" * (line["demapper"] == "max-log"),
        told("interleaver", "{} interleaver"),
        "errors in the message" * (line["counted"] == "message"),
        told("outer_t", "an outer code with T = {:g}"),
        "random words" * (line["words"] == "random"),
        told("read_values", "read values {}"),
    ]


def setting(line: Row) -> str:
    return f"{', '.join([DECODERS[line['decoder']], *filter(None, _details(line))])}; {_link(line)}"


def short_names(lines: Sequence[Row]) -> list[str]:
    """Name each setting by its decoder, and just enough to tell it from the others."""
    names, signallings = [], set(map(_signalling, lines))
    for line in lines:
        own = [*_details(line), line["arithmetic"] or ""]
        alike = [
            [*_details(one), one["arithmetic"] or ""]
            for one in lines
            if (one["decoder"], _signalling(one)) == (line["decoder"], _signalling(line))
        ]
        parts = [DECODERS[line["decoder"]], _signalling(line) * (len(signallings) > 1)]
        for place, part in enumerate(own):
            if any(other[place] != part for other in alike):
                parts.append(part)
                alike = [other for other in alike if other[place] == part]
        names.append(capital(", ".join(filter(None, parts))))
    return names
