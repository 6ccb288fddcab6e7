"""The class `Catalog`, through which Python uses a catalog file."""

import os
import shutil
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from catalog.api.calls import check_code, documented, take_workers
from catalog.api.results import Design, frame_of
from catalog.base.display import showing, shown
from catalog.base.errors import CatalogError
from catalog.base.names import check_name
from catalog.base.progress import say
from catalog.base.seeds import stream_key
from catalog.core.code import Code
from catalog.formats.curves import CurveOptions
from catalog.measures import MEASURES, Listing
from catalog.present import comparison
from catalog.present.ranking_columns import ComparisonOptions
from catalog.runs import naming
from catalog.runs.build import build
from catalog.runs.entries import entry_for
from catalog.runs.evaluate import EvaluationOptions, evaluate_stored
from catalog.runs.measuring import caution, measure_stored
from catalog.runs.merge import merge
from catalog.runs.recipe import load_recipe
from catalog.runs.verify import VerifyOptions, verify
from catalog.runs.worker_options import WorkerOptions, workers_for
from catalog.specifications.matrices import standard_name
from catalog.store import curves, location, lookup, query, removal, writes
from catalog.store.connection import create, reading, writing
from catalog.store.lookup import Match

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]


def _reference(code: object) -> str | Code:
    return code if isinstance(code, Code) else str(code)


def _listed(codes: Sequence[Any]) -> list[Any]:
    """Flatten arguments of which each is a code or a list of codes."""
    return [one for code in codes for one in (code if isinstance(code, list | tuple) else [code])]


class Catalog:
    """A catalog of codes and their results, in one DuckDB file.

    The file is locked only during a call, and is created by the first `add`.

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
        """Store someone else's error rates. With `code`, they are always drawn beside its own."""
        parsed, owner = CurveOptions.parse(options), code and _reference(code)
        naming.add_curve(self.path, check_name(name), owner, Path(file), parsed)

    @shown
    def get(self, code: str | Code) -> Code:
        """Return a stored code, or a standard."""
        return naming.code_for(self.path, *self._named([code]))

    @shown
    def show(self, code: str | Code) -> Row:
        """Return all that is known of a code, as `catalog show --format json` prints it."""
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
        """Change a code's or a curve's name. For an id or a Code, the code's own name changes."""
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
        """Return what is wrong with the stored results. Options are those of `catalog verify`."""
        where, parsed = take_workers(options), VerifyOptions.parse(options)
        with workers_for(**where) as workers:
            return verify(self.path, workers, parsed)[1]

    @shown
    def sql(
        self, sql: str, parameters: Sequence[Any] | Mapping[str, Any] | None = None
    ) -> list[Row]:
        """Return the rows of one read-only query, each a dict."""
        with reading(self.path) as connection:
            return query.run(connection, sql, parameters).as_dicts()

    @shown
    def frame(
        self, sql: str, parameters: Sequence[Any] | Mapping[str, Any] | None = None
    ) -> "pd.DataFrame":
        """Return the rows of one read-only query as a DataFrame."""
        with reading(self.path) as connection:
            return query.frame(connection, sql, parameters)

    @shown
    def evaluate(self, code: Any, **options: Any) -> "pd.DataFrame":
        """Find the point that a code, or each of a list, needs for a FER, and store the evidence.

        Options and columns are those of `catalog evaluate`.
        """
        where, parsed = take_workers(options), EvaluationOptions.parse(options)
        return frame_of(evaluate_stored(self.path, self._named(_listed([code])), parsed, **where))

    @shown
    def compare(self, *codes: Any, **options: Any) -> "pd.DataFrame":
        """Return a row for each code, with the point that it needs for `target_fer` and its floor.

        The other columns are those of the view `codes`. Options of the link choose the setting.
        Nothing is measured.
        """
        parsed, named = ComparisonOptions.parse(options), self._named(_listed(codes))
        rows = lookup.as_typed(naming.describe(self.path, named), [one.match for one in named])
        columns = parsed.columns(self.path, [row["id"] for row in rows])
        for warning in comparison.warnings(rows):
            say(warning)
        return frame_of(row | columns.of(row["id"]) for row in rows)

    @shown
    def design(self, name: str | None = None, **options: Any) -> Design:
        """Search for a code, and store it. Options are those of `catalog design`.

        Without a name, one is made from the options, so that the same call resumes its search.
        """
        from catalog.search.design.options import DesignOptions
        from catalog.search.design.run import design
        from catalog.search.study import run_search

        for key in (key for key in ("beat", "start") if isinstance(options.get(key), Code)):
            options[key] = standard_name(options[key]) or self._match(options[key]).name
        where, parsed = take_workers(options), DesignOptions.parse(options)
        name = f"design-{stream_key(parsed.as_dict()) >> 32:08x}" if name is None else name
        found = run_search(design, parsed, name, self.path, **where)
        if found.shortfall:
            say(found.shortfall)
        return Design(found.codes, found.candidates, found.shortfall, frame_of(found.rows))

    @shown
    def build(
        self, recipe: str | os.PathLike[str] = "starter", *, seed: int | None = None, **where: Any
    ) -> int:
        """Carry out a recipe, a TOML file or a bundled one, and return the number of new codes.

        Finished work is skipped. If a task fails, the rest is stored before an error is raised.
        """
        items = load_recipe(os.fspath(recipe), seed)
        with workers_for(**WorkerOptions.parse(where).as_dict()) as workers:
            summary = build(items, self.path, workers)
        if summary.failures:
            raise CatalogError(
                f"the rest is stored, but these failed: {'; '.join(summary.failures)}"
            )
        return summary.added

    @shown
    def choose(self, *, include: Sequence[Any] = (), **options: Any) -> "pd.DataFrame":
        """Rank the codes near a size. Options and columns are those of `catalog choose`."""
        import pandas as pd

        from catalog.ranking.answer import answer
        from catalog.ranking.request import ChoiceRequest

        where, request = take_workers(options), ChoiceRequest.parse(options)
        named = self._named(listed) if (listed := _listed([include])) else []
        return pd.DataFrame(answer(self.path, request, named, **where).rows())

    @shown
    def plot(self, chart: str, *codes: Any, **options: Any) -> Any:
        """Return an Altair chart of stored codes. Options are those of `catalog.plot`."""
        from catalog.api.plots import as_chart
        from catalog.present.charts.by_name import ChartOptions, Stored, figure_of

        parsed = ChartOptions.parse(options)
        named, rows = naming.with_curves(self.path, list(map(_reference, _listed(codes))))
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
    """Open the catalog at `path`, else at $CATALOG_DB, else catalog.duckdb.

    ":memory:" gives an empty one of its own, which lasts until it is closed.
    """
    return Catalog(path)
