"""Write text and tables as LaTeX."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from catalog.base.phrasing import printable
from catalog.present.comparison import Line
from catalog.present.latex_symbols import spelt
from catalog.present.plain_words import LOWERED, RAISED

SPECIAL = {sign: "\\" + sign for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"$\sim$",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\n": " ",
}
_TOKEN = re.compile(f"(?P<raised>{RAISED})|(?P<ratio>E[bs]/N0)|<=|(?s:.)")
_SCIENTIFIC = re.compile(r"(?<![\w.-])(\d(?:\.\d+)?)e([-+]\d+)\b")


def escaped(text: str) -> str:
    """Return plain text as LaTeX, with superscripts and Eb/N0 as mathematics."""

    def replace(found: re.Match[str]) -> str:
        if found["raised"]:
            return f"$^{{{found[0].translate(LOWERED)}}}$"
        if found["ratio"]:
            return f"$E_{found[0][1]}/N_0$"
        if found[0].isascii():
            return (SPECIAL | {"<=": r"$\le$"}).get(found[0], found[0])
        return spelt(found[0]) or _only_in_unicode_engines(found[0])

    return _TOKEN.sub(replace, unicodedata.normalize("NFC", printable(text)))


def _only_in_unicode_engines(character: str) -> str:
    """Return a character for XeTeX and LuaTeX, with its number in its place for pdflatex."""
    return rf"{{\ifdefined\Umathchar {character}\else [U+{ord(character):04X}]\fi}}"


def _with_powers_of_ten(text: str) -> str:
    """Return `escaped` text in which numbers such as 1.2e-05 are mathematics."""

    def mathematics(found: re.Match[str]) -> str:
        factor = rf"{found[1]}{{\times}}" * (found[1] != "1")
        return f"${factor}10^{{{int(found[2])}}}$"

    return _SCIENTIFIC.sub(mathematics, escaped(text))


def comparison_table(names: Sequence[str], sections: Iterable[tuple[str, list[Line]]]) -> str:
    """Return a comparison of codes as a table as wide as the text, with the best values in bold."""
    columns = rf"l*{{{len(names)}}}{{>{{\raggedleft\arraybackslash}}X}}"
    rows = [
        r"% Needs \usepackage{booktabs,tabularx}",
        rf"\begin{{tabularx}}{{\linewidth}}{{{columns}}}",
    ]
    rows += [r"\toprule", " & ".join(["", *map(escaped, names)]) + r" \\"]
    for heading, lines in sections:
        rows.append(r"\midrule")
        if heading:
            rows.append(rf"\multicolumn{{{len(names) + 1}}}{{l}}{{\emph{{{escaped(heading)}}}}} \\")
        for line in lines:
            cells = (
                rf"{{\bfseries\boldmath {_with_powers_of_ten(cell)}}}"
                if best
                else _with_powers_of_ten(cell)
                for cell, best in zip(line.cells, line.best, strict=True)
            )
            rows.append(" & ".join([_with_powers_of_ten(line.measure.strip()), *cells]) + r" \\")
    return "\n".join([*rows, r"\bottomrule", r"\end{tabularx}", ""])
