"""What all charts share: colours, markers and line styles."""

import colorsys
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

import altair as alt
import pandas as pd

from catalog.present.charts.sketch import Key, Pen
from catalog.present.wording import Row

# Okabe and Ito's colours and two of Paul Tol's: distinct under colour blindness, and of a
# lightness that shows on white and on near-black.
PALETTE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#999933", "#AA4499"]
MARKERS = ["circle", "square", "triangle", "diamond", "pentagon", "right", "left"]
NEUTRAL = "#8A8F98"
# The ring that highlights a point.
RING = Pen(NEUTRAL, 0, marker="circle", is_hollow=True, radius=7)
LEGEND: dict[str, Any] = {"orient": "bottom", "title": None, "labelLimit": 420, "symbolOpacity": 1}
DECODER_DASHES: dict[str, tuple[float, ...]] = {
    "spa": (),
    "peeling": (),
    "nms": (7, 3),
    "ems": (12, 3),
    "oms": (8, 2.5, 2, 2.5),
    "osd": (3.5, 2),
    "ml": (3.5, 2),
    "gallager-b": (8, 2, 2, 2, 2, 2),
    "bitflip": (13, 3, 4, 3),
}
# The golden angle as a share of a turn. Hues this far apart stay well spread, however many.
GOLDEN_TURN = 0.381966


def _colours() -> Iterator[str]:
    """Yield the palette, and then further colours without end."""
    yield from PALETTE
    for number in count():
        parts = colorsys.hls_to_rgb(number * GOLDEN_TURN % 1, 0.42 + 0.1 * (number % 3), 0.6)
        yield "#" + bytes(round(255 * part) for part in parts).hex().upper()


def colour_of(code: Row) -> str:
    return PALETTE[code["colour"] % len(PALETTE)]


def distinct_colours(preferred: Sequence[str]) -> list[str]:
    """Return the preferred colours, with each repeat replaced by a colour that nobody prefers."""
    spare = (colour for colour in _colours() if colour not in preferred)
    return [one if one not in preferred[:at] else next(spare) for at, one in enumerate(preferred)]


def pens_for(names: Sequence[str], preferred: Sequence[str]) -> dict[str, Pen]:
    """Return a pen for each name, with a distinct colour and the markers in turn."""
    colours = zip(names, distinct_colours(preferred), strict=True)
    return {
        name: Pen(colour, marker=MARKERS[place % len(MARKERS)])
        for place, (name, colour) in enumerate(colours)
    }


def code_pens(codes: Sequence[Row]) -> dict[str, Pen]:
    """Return a pen for each code, by the code's name."""
    return pens_for([code["name"] for code in codes], list(map(colour_of, codes)))


def keys_of(pens: dict[str, Pen], drawn: pd.Series) -> list[Key]:
    """Return legend entries for those pens whose names occur in `drawn`."""
    names = set(drawn)
    return [Key(name, pen) for name, pen in pens.items() if name in names]


def dashes_for(decoders: Sequence[str]) -> list[tuple[float, ...]]:
    """Return a distinct dash pattern for each of a chart's settings, given their decoders.

    A decoder has its own pattern in every chart. Its second setting gets one that no decoder has.
    """
    spare = ((5 + 6 * (at // 3), 5, *(1.5, 3) * (at % 3)) for at in count())
    own = [DECODER_DASHES[decoder] for decoder in decoders]
    return [dash if dash not in own[:at] else next(spare) for at, dash in enumerate(own)]


def quiet(colour: str = NEUTRAL, dash: tuple[float, ...] = (), opacity: float = 0.3) -> Pen:
    """Return the pen of a limit or threshold: broad and pale, as no measured curve is."""
    return Pen(colour, 5, dash, opacity)


def tooltips(*fields: str) -> list[alt.Tooltip]:
    # Altair would check bare names against its whole schema, which is slow.
    return [alt.Tooltip(field) for field in dict.fromkeys(fields)]


def gather(codes: Sequence[Row], view: str) -> pd.DataFrame:
    """Return one view's rows for all the codes, with the code's name in the column `code`."""
    return pd.DataFrame([{"code": code["name"], **line} for code in codes for line in code[view]])


def as_points(data: pd.DataFrame, x: str, y: str, *more: str) -> pd.DataFrame:
    """Return the data of a Series: the columns `x` and `y` under those names, and any `more`."""
    return data.filter(more).assign(x=data[x], y=data[y])
