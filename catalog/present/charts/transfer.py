"""The EXIT chart of a code's ensemble."""

import pandas as pd

from catalog.base.errors import InputError
from catalog.core.code import Code
from catalog.present.charts.figure import Figure
from catalog.present.charts.sketch import Axis, Key, Pen, Series, Sketch
from catalog.present.charts.style import PALETTE, as_points
from catalog.present.wording import Row
from catalog.theory.code_thresholds import exit_curves


def exit_chart(row: Row, code: Code) -> Figure:
    """Plot the variable nodes' and check nodes' EXIT curves at the code's AWGN threshold."""
    if (threshold := row["awgn_threshold"]) is None:
        reason = "only binary codes have one" if code.q > 2 else "this code has no AWGN threshold"
        raise InputError(f"there is no EXIT chart of {row['name']}: {reason}")
    curves = exit_curves(code, threshold)._asdict()
    data = pd.concat(
        pd.DataFrame({"nodes": nodes, "to_symbols": back, "to_checks": there})
        .round(4)
        .drop_duplicates()
        for nodes, (back, there) in curves.items()
    )
    series = [
        Series(
            label,
            as_points(data[data["nodes"] == nodes], "to_symbols", "to_checks"),
            Pen(colour),
        )
        for nodes, label, colour in zip(
            curves, ("Variable nodes", "Check nodes"), PALETTE, strict=False
        )
    ]
    sketch = Sketch(
        Axis("Information to a variable node (bits)", (0, 1)),
        Axis("Information to a check node (bits)", (0, 1)),
        series,
        [Key(one.name, one.pen) for one in series],
    )
    caption = (
        f"The curves are drawn at the threshold, Eb/N0 = {threshold:.2f} dB. Decoding climbs "
        "between them, and "
        "slows where they nearly touch."
    )
    return Figure("EXIT chart", sketch, data, caption)
