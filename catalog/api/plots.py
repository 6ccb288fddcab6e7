"""The Python function `plot`, which draws results that no catalog holds."""

import inspect
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from copy import copy
from typing import Any

import altair as alt
import pandas as pd

from catalog.api.measures import sizes, structure
from catalog.base.display import shown
from catalog.base.errors import InputError
from catalog.base.options import present_as
from catalog.core.code import Code
from catalog.measures import SETTING
from catalog.measures.base import Result
from catalog.measures.distance.measure import DistanceResult
from catalog.present.charts import by_name
from catalog.present.charts.by_name import ChartOptions
from catalog.present.charts.figure import Figure
from catalog.present.charts.look import Look
from catalog.present.failures import harm
from catalog.present.ranking_columns import RankingColumns
from catalog.runs.naming import standard_code
from catalog.store import curves
from catalog.store.lookup import is_standard
from catalog.store.reads import Row, blank_description

# The other charts also need each code's structure.
CHARTS_OF_MEASUREMENTS = ("fer", "ber", "undetected", "causes", "weights", "erasures", "traps")
# The views that a DataFrame can be, each with the columns that the charts need of it.
COLUMNS = {
    "error_rates": f"point {SETTING} frames frame_errors undetected_errors ber ber_low ber_high",
    "error_floors": f"point {SETTING} fer fer_low fer_high effective_samples settled "
    "waterfall_share under_counts under_codeword",
    "trapping_counts": "kind a b count complete",
}
# The columns that the first release's error rates lack, with the values that they had there.
LATER_COLUMNS: dict[str, Any] = dict.fromkeys(
    [
        "clip",
        "osd_order",
        "demapper",
        "interleaver",
        "channel_bits",
        "message_bits",
        "posterior_bits",
        "step",
        "reads",
        "read_values",
        "outer_t",
    ]
)
LATER_COLUMNS |= {"modulation": "bpsk", "counted": "code"}


def _labelled(given: Any, name: str | None = None) -> Iterator[tuple[str | None, Any]]:
    """Flatten nested lists and dicts into pairs of the nearest dict key, if any, and an item."""
    if isinstance(given, Mapping):
        for key, item in given.items():
            yield from _labelled(item, str(key))
    elif isinstance(given, list | tuple):
        for item in given:
            yield from _labelled(item, name)
    else:
        yield name, given


class _GatheredResults:
    """The results given to `plot`, put together by code as a catalog would describe them."""

    def __init__(self) -> None:
        self.rows: dict[str, Row] = {}
        self.matrices: dict[str, Code] = {}
        self.words: dict[str, list[int]] = {}
        self.sets: dict[str, list[Row]] = defaultdict(list)

    def row(self, code_id: str, name: str | None) -> Row:
        """Return a code's description, which starts blank, and give it `name` if there is one."""
        row = self.rows.setdefault(code_id, blank_description(code_id, len(self.rows)))
        row["name"] = name or row["name"]
        return row

    def add(self, name: str | None, item: Any) -> None:
        """Add a code, a standard's name, a measure's result or a DataFrame."""
        if isinstance(item, pd.DataFrame):
            self.add_table(name, item)
            return
        if isinstance(item, str) and is_standard(item):
            name, item = name or item, standard_code(item)
        if not isinstance(item, Code | Result):
            raise InputError(
                f"plot takes codes and what the measures return, not {type(item).__name__}; a "
                "catalog's own plot method takes the names of its codes"
            )
        code = item if isinstance(item, Code) else item.code
        self.matrices[code.id] = code
        row = self.row(code.id, name)
        row |= sizes(code)
        for key, value in item._row.items() if isinstance(item, Result) else ():
            # What a result did not measure must not hide another's value.
            if key not in ("name", "colour") and not row.get(key):
                row[key] = copy(value)
        row |= {"q": code.q, "punctured": len(code.punctured), "repeated": code.repeated}
        if isinstance(item, DistanceResult):
            row |= {key: item._row[key] for key in item._row if "dmin" in key}
            if len(item.words):
                self.words[code.id] = list(item.words["support"].iloc[0])

    def add_table(self, name: str | None, frame: pd.DataFrame) -> None:
        """Add a DataFrame, whose columns tell which view it is a part of."""
        if "source" in frame and set(curves.COLUMNS) <= set(frame):
            self.add_quotes(name, frame)
            return
        frame = frame.assign(
            **{key: LATER_COLUMNS[key] for key in LATER_COLUMNS if key not in frame}
        )
        lacking = {
            view: [one for one in ["code_id", *columns.split()] if one not in frame]
            for view, columns in COLUMNS.items()
        }
        view = next((view for view in COLUMNS if not lacking[view]), "error_rates")
        if lacking[view]:
            raise InputError(
                f"plot takes a DataFrame with the columns of {' or '.join(COLUMNS)}; "
                f"for the first, {lacking[view][0]} is missing"
            )
        if name and frame["code_id"].nunique() > 1:
            raise InputError(f"the name {name!r} is given to the curves of several codes")
        if view == "error_floors" and "confirmed" not in frame:
            frame = frame.assign(confirmed=False, at_least=frame["fer_low"])
        for rate in frame.astype(object).where(frame.notna(), None).to_dict("records"):
            code_id = rate["code_id"]
            row = self.row(code_id, name or rate.get("name"))
            row |= {key: rate[key] for key in ("bits", "rate") if key in rate}
            row |= frame.attrs.get("codes", {}).get(code_id, {})
            rate["iterations"] = rate.get("iterations") and int(rate["iterations"])
            row[view].append(rate)
        for share in frame.attrs.get("floor_shares", []):
            self.row(share["code_id"], name)["floor_shares"].append(share)
        for found in frame.attrs.get("trapping_sets", []):
            self.sets[found["code_id"]].append(found)

    def add_quotes(self, name: str | None, frame: pd.DataFrame) -> None:
        for point in frame.astype(object).where(frame.notna(), None).to_dict("records"):
            own = name or point.get("name") or point["source"]
            self.row(f"quoted {own}", own)["quoted_curves"].append(point | {"name": own})

    def named_rows(self) -> list[Row]:
        """Return the descriptions, each with a name. Equal names gain the start of their ids."""
        rows = list(self.rows.values())
        names = [
            row["name"]
            or row.get("standard")
            or (f"{row['family']}-{row['n']}" if row["family"] else row["id"][:8])
            for row in rows
        ]
        count = Counter(names)
        return [
            row | {"name": name + f" ({row['id'][:6]})" * (count[name] > 1)}
            for row, name in zip(rows, names, strict=True)
        ]

    def codes(self) -> pd.DataFrame:
        return pd.DataFrame(self.named_rows())

    def studies(self) -> None:
        return None

    def ranking_columns(self, ids: list[str], options: ChartOptions) -> RankingColumns:
        raise InputError("ebn0, fer and floor are drawn by a catalog's own plot method")

    def matrix(self, code_id: str) -> Code:
        return self.matrices[code_id]

    def lightest_word(self, code_id: str) -> list[int] | None:
        return self.words.get(code_id)

    def worst_set(self, code_id: str) -> list[int] | None:
        worst = min(
            self.sets[code_id], key=lambda one: (not one["leafless"], harm(one)), default={}
        )
        return worst.get("support")


def as_chart(figure: Figure, look: Look) -> Any:
    """Return a figure as an Altair chart.

    Its caption goes under it, since there is no page to hold one, unless it has a title or is sized
    for print.
    """
    spec = figure.whole_spec(look)
    if figure.caption and not (look.title or look.is_true_size):
        lines = textwrap.wrap(figure.caption, int(look.size[0]) // 5)
        spec["title"] = {"text": lines, "orient": "bottom", "anchor": "start", "fontSize": 11}
    return (alt.LayerChart if "layer" in spec else alt.Chart).from_dict(spec, validate=False)


def _plot(chart: str, *results: Any, **options: Any) -> Any:
    """Draw a chart of codes and their results, without a catalog.

    The results of one code are drawn together. Any DataFrame with the columns of the view
    `error_rates`, `error_floors` or `trapping_counts` will do as a result. Limit curves need the
    code's size, and the chart causes needs the shares of the floor. Both are in a table's `attrs`,
    which `pd.concat` drops, so pass the tables separately.

    A chart of a code's structure needs the `Code`, and so does the chart trap, as in
    `catalog.plot("trap", code, floors)`. An option that the command lets you repeat takes a list.

    Arguments:
        chart: The chart's name. For one or more codes, there are fer, ber, undetected, causes,
            erasures, weights, girths, left-hand and cycles. For one code, there are degrees,
            matrix, codeword, traps, trap and exit. For many codes, there are scatter and families.
        results: Codes, standards' names, and what the measures and `read_curve` return. They may
            be in lists, or in a dict whose keys are the names to show.

    Returns:
        An Altair chart, which a notebook shows and whose `save` method writes a file.

    Example:
        >>> rates = catalog.simulate("ccsds-tc-128", points=[1, 2, 3], frames=500)
        >>> chart = catalog.plot("fer", {"CCSDS": rates}, title="Sum-product")
        >>> chart.save("fer.html")
    """
    by_name.check_chart(chart)
    gathered, parsed = _GatheredResults(), ChartOptions.parse(options)
    for name, item in _labelled(results):
        gathered.add(name, item)
    for code_id, row in gathered.rows.items() if chart not in CHARTS_OF_MEASUREMENTS else ():
        if code_id not in gathered.matrices:
            raise InputError(
                f"the chart {chart} needs the Code itself, not only a table of its results"
            )
        if not row["cycle_counts"]:
            gathered.add(None, structure(gathered.matrices[code_id]))
    return as_chart(by_name.figure_of(chart, gathered.named_rows(), gathered, parsed), parsed)


plot = present_as(shown(_plot), "plot", inspect.getdoc(_plot) or "", ChartOptions.model_fields)
