"""The class `Catalog`, through which Python uses a catalog file."""

import inspect
import os
import shutil
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from catalog.api.calls import check_code, documented, take_workers
from catalog.api.docstrings import of_stored_measure
from catalog.api.generating import write_codec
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
from catalog.runs.bundled import add_bundled
from catalog.runs.entries import entry_for
from catalog.runs.evaluate import evaluate_stored
from catalog.runs.evaluation_options import EvaluationOptions
from catalog.runs.measuring import caution, measure_stored
from catalog.runs.merge import merge
from catalog.runs.recipe import load_recipe
from catalog.runs.recipe_file import is_bundled_catalog
from catalog.runs.verify import VerifyOptions, verify
from catalog.runs.worker_options import WorkerOptions, workers_for
from catalog.specifications.matrices import standard_name
from catalog.store import curves, location, lookup, query, removal, writes
from catalog.store.bundle.reading import or_bundled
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
    """A catalog: one DuckDB file that holds codes and their results.

    `catalog.open` returns one. The file is created by the first call that stores something, and is
    locked only during a call. A catalog can be used in a `with` statement, which closes it.

    A method takes a code as its name, its id or the start of its id, or as a standard's name. It
    also takes a `Code`, which is looked up by its id alone. Where it takes several codes, a glob
    pattern such as "peg-*" stands for all that match. The measuring methods add to what is stored,
    so a second call continues the first.

    Arguments:
        path: The file, as for `catalog.open`.

    Example:
        >>> with catalog.open("catalog.duckdb") as db:
        ...     code_id = db.add(catalog.tanner(), "tanner")
        ...     stored = db.simulate("tanner", points=[2, 3], frames=1000, decoder="nms")
        ...     db.frame("SELECT point, frames, frame_errors FROM error_rates ORDER BY point")
           point  frames  frame_errors
        0    2.0    1000           144
        1    3.0    1000            15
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
        """Close the catalog, which deletes it if it was opened as ":memory:".

        Any other catalog holds nothing open between calls, so it need not be closed.

        Example:
            >>> db = catalog.open(":memory:")
            >>> db.close()
        """
        if self._temporary:
            shutil.rmtree(self.path.parent, ignore_errors=True)

    @shown
    def add(self, code: Code, name: str, *, notes: str | None = None) -> str:
        """Store a code under a name, with its structure and bounds, and return its id.

        A matrix that is already stored gains the name as a further one. A name never moves to
        another matrix.

        Arguments:
            code: A `Code`, or a standard's name.
            name: The name to store it under.
            notes: Any text to keep with the name.

        Example:
            >>> db = catalog.open(":memory:")
            >>> db.add(catalog.tanner(), "tanner", notes="The (155,64) code.")
            '968d689baf464e54'
        """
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
        """Store someone else's error-rate curve, to draw beside your own.

        The curve is marked as quoted, and is never added to the errors counted here. The options
        are those of `catalog.read_curve`.

        Arguments:
            file: The file to read the curve from.
            name: The name to store it under, by which `plot` draws it.
            code: The stored or standard code that the curve belongs to. The curve is then drawn
                with that code, and the code's rate converts Es/N0 to Eb/N0.

        Example:
            >>> np.savetxt("theirs.txt", [[1.0, 0.2], [2.0, 0.004]])
            >>> db = catalog.open(":memory:")
            >>> db.curve("theirs.txt", "theirs", columns="ebn0,fer")
            >>> db.frame("SELECT name, point, fer FROM quoted_curves ORDER BY point")
                 name  point    fer
            0  theirs    1.0  0.200
            1  theirs    2.0  0.004
        """
        parsed, owner = CurveOptions.parse(options), code and _reference(code)
        naming.add_curve(self.path, check_name(name), owner, Path(file), parsed)

    @shown
    def get(self, code: str | Code) -> Code:
        """Return a stored or standard code as a `Code`.

        Example:
            >>> db = catalog.open(":memory:")
            >>> code_id = db.add(catalog.tanner(), "tanner")
            >>> db.get("tanner")
            Code(id='968d689baf464e54', family='tanner', n=155, m=93, q=2)
        """
        return naming.code_for(self.path, *self._named([code]))

    @shown
    def show(self, code: str | Code) -> Row:
        """Return all that is known of a stored or standard code.

        Returns:
            A dict with the code's row of the view `codes`. Under the names of the other views, such
            as "error_rates", it has lists of the code's rows there. It is what
            `catalog show` prints as JSON.

        Example:
            >>> db = catalog.open(":memory:")
            >>> code_id = db.add(catalog.tanner(), "tanner")
            >>> stored = db.show("tanner")
            >>> stored["k"], stored["girth"], stored["cycle_counts"][0]["count"]
            (64, 8, 465)
        """
        return naming.describe(self.path, self._named([code]))[0]

    def _named(self, codes: Sequence[Any]) -> list[naming.Named]:
        return naming.find(self.path, list(map(_reference, codes)))

    def _all_named(self, codes: Sequence[Any]) -> list[naming.Named]:
        """Find codes, each of which may also be a list of codes or a glob pattern."""
        typed = naming.expanded(self.path, list(map(_reference, _listed(codes))))
        return naming.find(self.path, typed)

    def _match(self, code: str | Code) -> Match:
        with reading(self.path) as connection:
            if isinstance(code, Code):
                return lookup.by_id(connection, code.id)
            return lookup.resolve(connection, str(code))

    @shown
    def rename(self, old: str | Code, new: str) -> None:
        """Change the name of a code or a quoted curve.

        Arguments:
            old: The name to change. An id or a `Code` stands for that code's first name.
            new: The name that replaces it.

        Example:
            >>> db = catalog.open(":memory:")
            >>> code_id = db.add(catalog.tanner(), "tanner")
            >>> db.rename("tanner", "final")
            >>> db.sql("SELECT name FROM codes")
            [{'name': 'final'}]
        """
        if curves.named(self.path, [old]):
            removal.rename_curve(self.path, str(old), check_name(new, "new"))
        else:
            removal.rename(self.path, self._match(old), check_name(new, "new"))

    @shown
    def remove(self, code: str | Code, *, name_only: bool = False) -> Path:
        """Delete a code with all its names and results, or a quoted curve.

        Arguments:
            code: The stored code, or the name of the curve.
            name_only: Whether to remove only this name, and keep the code under its other names.

        Returns:
            The path of a small catalog that keeps a copy of what was removed. Pass it to `merge` to
            undo the removal.

        Example:
            >>> db = catalog.open(":memory:")
            >>> code_id = db.add(catalog.tanner(), "tanner")
            >>> kept = db.remove("tanner")
            >>> db.sql("SELECT name FROM codes"), kept.exists()
            ([], True)
        """
        if curves.named(self.path, [code]):
            return removal.remove_curve(self.path, str(code))
        match = self._match(code)
        names, kept = (removal.remove_name if name_only else removal.remove)(self.path, match)
        if match.by == "prefix" or (len(names) > 1 and not name_only):
            say(f"{match.typed!r} removed {match.id} ({', '.join(names)}); it is kept in {kept}")
        return kept

    @shown
    def merge(self, other: "str | os.PathLike[str] | Catalog", *, prefix: str = "") -> int:
        """Add the codes and results of another catalog, and return the number of new codes.

        The other catalog is verified first, and refused if it has a fault. Nothing is counted
        twice: where both hold a run with the same seed, the longer one is kept.

        Arguments:
            other: The other catalog, as a path or a `Catalog`. It is not changed.
            prefix: Text to put before a name of the other catalog, if that name belongs to a
                different matrix or curve here. Without it, such names are left out, and an error
                lists them once the rest is stored.

        Example:
            >>> ours, theirs = catalog.open(":memory:"), catalog.open(":memory:")
            >>> code_id = theirs.add(catalog.tanner(), "tanner")
            >>> ours.merge(theirs)
            1
        """
        with workers_for() as workers:
            source = other.path if isinstance(other, Catalog) else Path(other)
            merged = merge(self.path, source, workers, prefix)
        merged.check_complete()
        return merged.new

    @shown
    def verify(self, **options: Any) -> list[str]:
        """Check every stored result against its evidence.

        Constructed codes are rebuilt, stored codewords and trapping sets are checked against H, and
        every bound, mean and interval is computed again. It also takes `jobs` and `scheduler`, as
        the measures do.

        Arguments:
            deep: Whether to also run the start of every simulation, proof and floor estimate again,
                and compare it with what is stored. It is False by default.
            seconds: The most time for each of those runs, in seconds. The default is 1.

        Returns:
            A list with a text for each fault, which is empty if all is well.

        Example:
            >>> db = catalog.open(":memory:")
            >>> code_id = db.add(catalog.tanner(), "tanner")
            >>> db.verify()
            []
        """
        where, parsed = take_workers(options), VerifyOptions.parse(options)
        with workers_for(**where) as workers:
            return verify(self.path, workers, parsed)[1]

    @shown
    def sql(
        self, sql: str, parameters: Sequence[Any] | Mapping[str, Any] | None = None
    ) -> list[Row]:
        """Run one read-only SQL query on the catalog's views, and return its rows as dicts.

        Arguments:
            sql: The query, in DuckDB's dialect.
            parameters: A list of values for the query's `?` marks, or a dict for its `$name` marks.

        Example:
            >>> db = catalog.open(":memory:")
            >>> code_id = db.add(catalog.tanner(), "tanner")
            >>> db.sql("SELECT name, n, k FROM codes WHERE girth >= ?", [8])
            [{'name': 'tanner', 'n': 155, 'k': 64}]
        """
        with reading(or_bundled(self.path)) as connection:
            return query.run(connection, sql, parameters).as_dicts()

    @shown
    def frame(
        self, sql: str, parameters: Sequence[Any] | Mapping[str, Any] | None = None
    ) -> "pd.DataFrame":
        """Run one read-only SQL query as `sql` does, and return its rows as a DataFrame.

        Example:
            >>> db = catalog.open(":memory:")
            >>> code_id = db.add(catalog.tanner(), "tanner")
            >>> db.frame("SELECT length, count FROM cycle_counts ORDER BY length")
               length  count
            0       8    465
            1      10   3720
        """
        with reading(or_bundled(self.path)) as connection:
            return query.frame(connection, sql, parameters)

    @shown
    def evaluate(self, code: Any, **options: Any) -> "pd.DataFrame":
        """Find the Eb/N0 that a code needs to reach a target FER, and store the evidence.

        It takes the options of `catalog.evaluate`, and starts from the stored counts and estimates.

        Arguments:
            code: A stored or standard code, or a list of them.

        Returns:
            A DataFrame with a row for each code, and the columns of `catalog.evaluate`.

        Example:
            >>> db = catalog.open(":memory:")
            >>> needed = db.evaluate("ccsds-tc-128", target_fer=0.1, errors=50)
            >>> needed[["name", "point", "estimated"]].round(2)
                       name  point  estimated
            0  ccsds-tc-128   2.67      False
        """
        where, parsed = take_workers(options), EvaluationOptions.parse(options)
        return frame_of(evaluate_stored(self.path, self._all_named([code]), parsed, **where))

    @shown
    def compare(self, *codes: Any, **options: Any) -> "pd.DataFrame":
        """Put the stored results of several codes side by side, without measuring anything.

        Any options of the link and the decoder that you give, as for `catalog.evaluate`, select
        the stored settings that agree with them. Of those, the one that most codes have is used.

        Arguments:
            codes: Stored or standard codes, or lists of them.
            target_fer: The FER for which the required Eb/N0 is given. The default is 1e-3.

        Returns:
            A DataFrame with a row for each code, and the columns of the view `codes`. It also has
            the required Eb/N0 and the error floor, in the same columns as `catalog.choose`.

        Example:
            >>> db = catalog.open(":memory:")
            >>> code_id = db.add(catalog.tanner(), "tanner")
            >>> db.compare("tanner", "ccsds-tc-128")[["name", "bits", "k", "girth"]]
                       name  bits   k  girth
            0        tanner   155  64      8
            1  ccsds-tc-128   128  64      6
        """
        parsed, named = ComparisonOptions.parse(options), self._all_named(codes)
        rows = lookup.as_typed(naming.describe(self.path, named), [one.match for one in named])
        columns = parsed.columns(self.path, [row["id"] for row in rows])
        for warning in comparison.warnings(rows):
            say(warning)
        return frame_of(row | columns.of(row["id"]) for row in rows)

    @shown
    def design(self, name: str | None = None, **options: Any) -> Design:
        """Search for the best code of a size, or for one that beats a given code, and store it.

        It takes the options of `catalog.design`. Here `beat` and `start` are stored or standard
        codes. The search is stored too, so the same call resumes it.

        Arguments:
            name: The name to store the winner under. By default one is made from the options.

        Returns:
            A `Design`, whose `code` is the winner.

        Example:
            >>> db = catalog.open(":memory:")
            >>> found = db.design("mine", n=48, m=24, degrees=3, objective="girth", target=6)
            >>> db.get("mine") == found.code
            True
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
        rows = [*found.rows[:-2], found.rows[-1]] if found.reordered_rival else found.rows
        outcome = found.codes, found.candidates, found.shortfall
        return Design(*outcome, frame_of(rows), found.reordered_rival)

    @shown
    def build(
        self, recipe: str | os.PathLike[str] = "starter", *, seed: int | None = None, **where: Any
    ) -> int:
        """Build and measure all the codes that a recipe lists, and return the number of new ones.

        Finished work is skipped. If a task fails, the other results are stored before an error is
        raised. It also takes `jobs` and `scheduler`, as the measures do.

        Arguments:
            recipe: The path of a TOML recipe, or the name of a bundled one. The name "bundled" adds
                the bundled catalog with its results, and measures nothing.
            seed: The seed for every measurement to which the recipe gives no seed of its own.

        Example:
            >>> with open("recipe.toml", "w") as file:
            ...     print("[[code]]", file=file)
            ...     print("standard = 'ccsds-tc-128'", file=file)
            >>> db = catalog.open(":memory:")
            >>> db.build("recipe.toml"), db.build("recipe.toml")
            (1, 0)
        """
        options = WorkerOptions.parse(where)
        if is_bundled_catalog(os.fspath(recipe)):
            with workers_for(options.jobs) as workers:
                return add_bundled(self.path, workers).new
        items = load_recipe(os.fspath(recipe), seed)
        with workers_for(**options.as_dict()) as workers:
            summary = build(items, self.path, workers)
        if summary.failures:
            raise CatalogError(
                f"the rest is stored, but these failed: {'; '.join(summary.failures)}"
            )
        return summary.added

    @shown
    def choose(self, *, include: Sequence[Any] = (), **options: Any) -> "pd.DataFrame":
        """Rank the stored and standard codes near a length and rate by the Eb/N0 that each needs.

        It takes the options of `catalog.choose`, of which `bits` and `rate` are required. Only
        stored results are used, unless you give `seconds`. What is then measured is stored.

        Arguments:
            include: A list of further stored or standard codes to rank, whatever their size.

        Returns:
            A DataFrame with a row for each code, best first, and the columns of `catalog.choose`.

        Example:
            >>> db = catalog.open(":memory:")
            >>> code_id = db.add(catalog.peg(n=128, m=64, degrees=3), "mine")
            >>> db.choose(bits=128, rate=0.5, own_only=True)[["name", "stored", "bits", "k"]]
                       name  stored  bits   k
            0          mine    True   128  64
            1  ccsds-tc-128   False   128  64
            2     nr-64-128   False   128  64
        """
        import pandas as pd

        from catalog.ranking.answer import answer
        from catalog.ranking.request import ChoiceRequest

        where, request = take_workers(options), ChoiceRequest.parse(options)
        named = self._all_named([include])
        return pd.DataFrame(answer(self.path, request, named, **where).rows())

    @shown
    def plot(self, chart: str, *codes: Any, **options: Any) -> Any:
        """Draw a chart of stored results, and return it as an Altair chart.

        It takes the charts and the options of `catalog.plot`. Nothing is measured.

        Arguments:
            chart: The chart's name, such as fer.
            codes: Stored or standard codes, or lists of them. The charts fer and ber also take the
                names of quoted curves. The charts scatter and families draw all stored codes unless
                you name some.

        Example:
            >>> db = catalog.open(":memory:")
            >>> code_id = db.add(catalog.tanner(), "tanner")
            >>> db.plot("cycles", "tanner").save("cycles.html")
        """
        from catalog.api.plots import as_chart
        from catalog.present.charts.by_name import ChartOptions, Stored, figure_of

        parsed = ChartOptions.parse(options)
        named, rows = naming.with_curves(self.path, list(map(_reference, _listed(codes))))
        return as_chart(figure_of(chart, rows, Stored(self.path, named), parsed), parsed)

    @shown
    def publish(
        self, folder: str | os.PathLike[str], *codes: str | Sequence[str], title: str | None = None
    ) -> int:
        """Write the catalog as a web site that needs no server, and return its number of codes.

        Arguments:
            folder: The folder to write. It must be new, empty, or a site that was published before.
            codes: The names of the stored codes to publish, or patterns. The default is all.
            title: The site's title, in place of "LDPC catalog".

        Example:
            >>> db = catalog.open(":memory:")
            >>> code_id = db.add(catalog.tanner(), "tanner")
            >>> db.publish("site", title="Our codes")
            1
        """
        from catalog.present.site.publish import TITLE, publish

        names = [one.id if isinstance(one, Code) else str(one) for one in _listed(codes)]
        return publish(self.path, Path(folder), names, title or TITLE)

    def generate(self, code: str | Code, folder: str | os.PathLike[str], **options: Any) -> None:
        """Write a code's encoder and decoder in C, with its measured error rates in the README.

        It takes the options of `catalog.generate`.

        Arguments:
            code: A stored or standard code.
            folder: The folder to write to.

        Example:
            >>> db = catalog.open(":memory:")
            >>> decoder = {"arithmetic": "int8", "schedule": "layered"}
            >>> row = db.simulate("ccsds-tc-128", points=3, frames=1000, **decoder)
            >>> db.generate("ccsds-tc-128", "codec", name="uplink")
            >>> "in 1,000 frames" in open("codec/README.md").read()
            True
        """
        write_codec(self.get(code), folder, options, self.show(code))

    if TYPE_CHECKING:
        # Each measure adds a method of its name.
        def __getattr__(self, measure: str) -> Callable[..., Any]: ...


def _method_for(listing: Listing) -> Callable[..., Any]:
    model = listing.load()

    def run(self: Catalog, code: Any, **options: Any) -> Row | list[Row]:
        where, parsed = take_workers(options), model.parse(options)
        named = self._all_named([code])
        is_list = isinstance(code, list | tuple) or naming.was_pattern(code, named)
        with workers_for(**where) as workers:
            measured = measure_stored(self.path, named, parsed, workers)
        rows = naming.describe(self.path, named)
        for one, row in zip(measured, rows, strict=True):
            caution(parsed, one, row, row["name"] * is_list)
        return rows if is_list else rows[0]

    summary = (inspect.getdoc(model) or "").partition("\n\n")[0]
    text = f"{summary}\n{of_stored_measure(listing.function)}".rstrip()
    return documented(shown(run), listing.name, model, text)


for _listing in MEASURES.values():
    setattr(Catalog, _listing.name, _method_for(_listing))


def open(path: str | os.PathLike[str] | None = None) -> Catalog:
    """Open a catalog file, and return its `Catalog`.

    Arguments:
        path: The file, which need not exist yet. The default is `$CATALOG_DB` if that is set, and
            otherwise catalog.duckdb. The value ":memory:" gives a new, empty catalog in a temporary
            file, which is deleted when the catalog is closed or the program ends.

    Example:
        >>> with catalog.open(":memory:") as db:
        ...     db.sql("SELECT count(*) AS codes FROM codes")
        [{'codes': 0}]
    """
    return Catalog(path)
