"""A catalog from Python."""

import os
import shutil
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from catalog.api.calls import check_code, documented, take_workers
from catalog.base.display import showing, shown
from catalog.base.names import check_name
from catalog.base.progress import say
from catalog.core.code import Code
from catalog.formats.curves import CurveOptions, read_curve
from catalog.measures import MEASURES, Listing
from catalog.runs import naming
from catalog.runs.entries import entry_for
from catalog.runs.measuring import caution, measure_stored
from catalog.runs.merge import merge
from catalog.runs.verify import VerifyOptions, verify
from catalog.runs.workers import workers_for
from catalog.store import curves, location, lookup, query, removal, writes
from catalog.store.connection import create, reading, writing
from catalog.store.lookup import Match

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]


def _reference(code: object) -> str | Code:
    return code if isinstance(code, Code) else str(code)


class Catalog:
    """The file is locked only during a call, and is created by the first `add`.

    Wherever a code is named, its name, its id or a unique prefix, or the Code itself will do,
    and so will a standard's name.
    The measuring methods take their command's options as keywords, and add to what is stored.
    """

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        given = location.default_path() if path is None else Path(path)
        self._temporary = location.is_memory(given)
        self.path = location.temporary_path() if self._temporary else given.absolute()
        if self._temporary:
            create(self.path)
        elif self.path.exists():
            with showing(), reading(self.path):
                pass

    def __repr__(self) -> str:
        return f"Catalog({location.MEMORY if self._temporary else str(self.path)!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Discard a temporary catalog. Any other holds nothing open between calls."""
        if self._temporary:
            shutil.rmtree(self.path.parent, ignore_errors=True)

    @shown
    def add(self, code: Code, name: str, *, notes: str | None = None) -> str:
        """Store a code with its structure and bounds, and return its id."""
        code = check_code(code, "add")
        location.check_writable(self.path)
        entry = entry_for(code, name, notes)
        with writing(self.path) as connection:
            writes.add_entries(connection, [entry])
        return code.id

    @shown
    def curve(
        self, file: str | os.PathLike[str], name: str, *, code: Any = None, **options: Any
    ) -> None:
        """Store someone else's results, to draw beside ours: always, beside those of `code`."""
        rows = read_curve(Path(file), CurveOptions.parse(options))
        naming.add_curve(self.path, check_name(name), code and _reference(code), rows)

    @shown
    def get(self, code: str | Code) -> Code:
        return naming.code_for(self.path, *self._named([code]))

    @shown
    def show(self, code: str | Code) -> Row:
        """All that is known of a code, as `catalog show --format json` prints it."""
        return naming.describe(self.path, self._named([code]))[0]

    def _named(self, codes: Sequence[Any]) -> list[naming.Named]:
        return naming.find(self.path, list(map(_reference, codes)))

    def _match(self, code: str | Code) -> Match:
        with reading(self.path) as connection:
            if isinstance(code, Code):
                return lookup.by_id(connection, code.id)
            return lookup.resolve(connection, str(code))

    @shown
    def rename(self, old: str | Code, new: str) -> None:
        """Change that name, or for an id or a Code the code's own."""
        if curves.named(self.path, [old]):
            removal.rename_curve(self.path, str(old), check_name(new, "new"))
        else:
            removal.rename(self.path, self._match(old), check_name(new, "new"))

    @shown
    def remove(self, code: str | Code, *, name_only: bool = False) -> Path:
        """Delete a code with all its names and results, or one name. Returns the catalog in which
        the code is kept as it was, so that `merge` can undo this."""
        if curves.named(self.path, [code]):
            return removal.remove_curve(self.path, str(code))
        match = self._match(code)
        names, kept = (removal.remove_name if name_only else removal.remove)(self.path, match)
        if match.by == "prefix" or (len(names) > 1 and not name_only):
            say(f"{match.typed!r} removed {match.id} ({', '.join(names)}); it is kept in {kept}")
        return kept

    @shown
    def merge(self, other: "str | os.PathLike[str] | Catalog", *, prefix: str = "") -> int:
        """Verify another catalog and add what it holds. Returns the number of new codes."""
        with workers_for() as workers:
            source = other.path if isinstance(other, Catalog) else Path(other)
            merged = merge(self.path, source, workers, prefix)
        merged.check_complete()
        return merged.new

    @shown
    def verify(self, **options: Any) -> list[str]:
        """What is wrong with the stored figures, if anything. Options are those of the command."""
        where, parsed = take_workers(options), VerifyOptions.parse(options)
        with workers_for(**where) as workers:
            return verify(self.path, workers, parsed)[1]

    @shown
    def sql(
        self, sql: str, parameters: Sequence[Any] | Mapping[str, Any] | None = None
    ) -> list[Row]:
        """The rows of one read-only query, each a dict."""
        with reading(self.path) as connection:
            return query.run(connection, sql, parameters).as_dicts()

    @shown
    def frame(
        self, sql: str, parameters: Sequence[Any] | Mapping[str, Any] | None = None
    ) -> "pd.DataFrame":
        """The same as a DataFrame."""
        with reading(self.path) as connection:
            return query.frame(connection, sql, parameters)

    @shown
    def choose(self, *, include: Sequence[Any] = (), **options: Any) -> "pd.DataFrame":
        """The codes near a size, best first. Options and columns are those of `catalog choose`."""
        import pandas as pd

        from catalog.ranking.answer import answer
        from catalog.ranking.request import ChoiceRequest

        where, request = take_workers(options), ChoiceRequest.parse(options)
        listed = include if isinstance(include, list | tuple) else [include]
        named = self._named(listed) if listed else []
        return pd.DataFrame(answer(self.path, request, named, **where).rows())

    @shown
    def plot(self, chart: str, *codes: Any, **options: Any) -> Any:
        """An Altair chart of stored codes. Options are those of `catalog.plot`."""
        from catalog.api.plots import as_chart
        from catalog.present.charts.by_name import ChartOptions, Stored, figure_of

        listed = [
            one for code in codes for one in (code if isinstance(code, list | tuple) else [code])
        ]
        parsed = ChartOptions.parse(options)
        named, rows = naming.with_curves(self.path, list(map(_reference, listed)))
        return as_chart(figure_of(chart, rows, Stored(self.path, named), parsed), parsed)

    if TYPE_CHECKING:
        # Each measure adds a method of its name.
        def __getattr__(self, measure: str) -> Callable[..., Any]: ...


def _method_for(listing: Listing) -> Callable[..., Any]:
    model = listing.load()

    def run(self: Catalog, code: Any, **options: Any) -> Row | list[Row]:
        where, parsed = take_workers(options), model.parse(options)
        is_list = isinstance(code, list | tuple)
        named = self._named(code if is_list else [code])
        with workers_for(**where) as workers:
            measured = measure_stored(self.path, named, parsed, workers)
        rows = naming.describe(self.path, named)
        for one, row in zip(measured, rows, strict=True):
            caution(parsed, one, row, row["name"] * is_list)
        return rows if is_list else rows[0]

    returns = "Returns what `show` then gives; for a list of codes, a list."
    return documented(shown(run), listing.name, model, returns)


for _listing in MEASURES.values():
    setattr(Catalog, _listing.name, _method_for(_listing))


def open(path: str | os.PathLike[str] | None = None) -> Catalog:
    """The catalog at `path`, else at $CATALOG_DB, else catalog.duckdb.

    ":memory:" gives an empty one of its own, which lasts until it is closed.
    """
    return Catalog(path)
