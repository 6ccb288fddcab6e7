"""Charts as files, drawn without a browser or the network."""

import re

import vl_convert

from catalog.base.errors import InputError
from catalog.present.charts import pgfplots
from catalog.present.charts.figure import Figure
from catalog.present.charts.look import Look
from catalog.present.charts.sketch import Sketch
from catalog.present.plain_words import LOWERED, RAISED

FORMATS = ("svg", "png", "pdf", "tex", "csv")
# A PNG's pixels per point, and its resolution instead if the figure has a true width.
PNG_SCALE, PRINT_PPI = 3, 600


def _with_raised_digits(svg: str, look: Look) -> str:
    """Replace the superscript characters in an SVG by ordinary ones, raised and smaller.

    Few fonts have a superscript minus, and another font would stand in for the whole text.
    """
    size = look.text_size

    def raised(found: re.Match[str]) -> str:
        digits = found[0].translate(LOWERED).replace("-", "−")
        return (
            f'<tspan baseline-shift="{0.38 * size:g}" font-size="{0.72 * size:g}">{digits}</tspan>'
        )

    return re.sub(f"{RAISED}(?=[^<>]*<)", raised, svg)


def render(figure: Figure, format: str, look: Look) -> bytes:
    """Return the content of a file of the figure, in one of FORMATS."""
    if format not in FORMATS:
        raise InputError(f"cannot write a chart as {format!r}; use {', '.join(FORMATS)}")
    if format == "csv":
        return figure.csv().encode()
    if format == "tex":
        if not isinstance(figure.drawing, Sketch):
            raise InputError("only charts of lines and points are written for pgfplots; use pdf")
        return pgfplots.source(figure.drawing.styled(look), look).encode()
    drawn = vl_convert.vegalite_to_svg(figure.whole_spec(look), allowed_base_urls=[])
    if format == "pdf":
        return vl_convert.svg_to_pdf(_with_raised_digits(drawn, look))
    if format == "png":
        scale, ppi = (1, PRINT_PPI) if look.is_true_size else (PNG_SCALE, 72)
        return vl_convert.svg_to_png(_with_raised_digits(drawn, look), scale, ppi)
    if look.is_true_size:
        drawn = re.sub(r' (width|height)="([\d.]+)"', r' \1="\2pt"', drawn, count=2)
    return drawn.encode()
