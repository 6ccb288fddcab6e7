"""The Python function `flash_levels`, which describes the flash channel at one point."""

import math
from typing import TYPE_CHECKING

from catalog.base.options import OptionError
from catalog.link.flash import flash_cell
from catalog.measures.error_rate.setting import LinkMeasure

if TYPE_CHECKING:
    import pandas as pd


def flash_levels(point: float, reads: int = 1) -> "pd.DataFrame":
    """List the regions into which the reads of the flash channel divide a cell's voltage.

    A 0 is written as the voltage +1 and a 1 as -1, and both get the same Gaussian noise. The
    thresholds between the regions are those that give the most mutual information.

    Arguments:
        point: The raw bit error rate, which is that of a single read at the voltage 0.
        reads: The number of thresholds: 1, 3 or 7.

    Returns:
        A DataFrame with a row for each region, from the lowest voltage up.

    Columns:
        low, high: The voltages between which the region lies.
        probability: The probability that a cell with a 0 is read in the region.
        llr: The region's true LLR.

    Example:
        >>> catalog.flash_levels(0.015, reads=3).round(4)
              low    high  probability     llr
        0    -inf -0.3289       0.0020 -6.1573
        1 -0.3289  0.0000       0.0130 -1.4868
        2  0.0000  0.3289       0.0577  1.4868
        3  0.3289     inf       0.9273  6.1573
    """
    import pandas as pd

    link = LinkMeasure.parse({"channel": "flash", "reads": reads, "points": point})
    if len(link.points) > 1:
        raise OptionError("point", "give one raw bit error rate")
    cell = flash_cell(link.points[0], link.reads or 1)
    upper = [*cell.thresholds[1:], math.inf]
    edges = [*(-edge for edge in reversed(upper)), 0, *upper]
    llrs = [*(-llr for llr in reversed(cell.llrs)), *cell.llrs]
    chances = cell.wrong[::-1] + cell.right
    return pd.DataFrame({"low": edges[:-1], "high": edges[1:], "probability": chances, "llr": llrs})
