"""Expand a recipe into the codes it asks for, checking all of it before anything is computed."""

import glob
import itertools
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, TypeVar

from catalog.base.errors import InputError
from catalog.base.limits import MAX_SWEEP
from catalog.base.names import check_name, check_notes
from catalog.base.options import OptionError, suggestion
from catalog.base.phrasing import printable
from catalog.core.code import Code, Origin
from catalog.families import family_named
from catalog.families.base import Construction
from catalog.families.standard import Standard
from catalog.measures import MEASURES
from catalog.measures.base import Measure
from catalog.runs.evaluation_options import EvaluationOptions
from catalog.runs.recipe_file import RecipeFile, locate
from catalog.specifications.index import matching

Step = TypeVar("Step", Measure, EvaluationOptions)
EVALUATE = "evaluate"
# The keys that are not options of a family, a reader or a measure. The manual prints these texts.
SECTIONS = {
    "code": "Each `[[code]]` table gives one code, or several if it has lists or patterns.",
    "measure": "The table `[measure]` says what to measure on every code of this file.",
    "study": "The name of the study that this file's codes belong to. It is the file's name "
    "without its extension, unless you give one. This key must come before any table.",
    "include": "A list of other recipes to add, each with its own measures. An entry is a path or "
    "a bundled recipe's name. This key must come before any table.",
}
CODE_KEYS = {
    "family": "The family to build from. The table's other keys are that family's options.",
    "file": "A matrix file, or a pattern such as `matrices/*.alist`, relative to the recipe. The "
    "table's other keys are the options of `import`.",
    "standard": "A standard code's name, or a pattern such as `wifi-*`.",
    "recipe": "Another recipe, as a path or a bundled name. Its codes keep their names, studies "
    "and measures, and get this file's measures too. The table takes only `only` and `measure`.",
    "only": "With `recipe`, a name or a pattern such as `peg-*`, or a list of them. The other "
    "codes of that recipe are left out.",
    "name": "The name to store the code under. It may hold any option, as in `{seed}` or "
    "`{seed:03}`. It is `{file}` for a file and `{standard}` for a standard, unless you give one.",
    "notes": "Any text to keep with the code.",
    "study": "The study that these codes belong to, in place of the file's.",
    "derive": "A table of the options of `derive`, such as `{ k = 300, bits = [480, 600] }`. The "
    "derived codes are stored in place of their sources, which are built when the recipe is read.",
    "measure": "Measures for this code alone. Each replaces the file's measure of that name, and "
    "the value `false` turns one off.",
}
_PLACEHOLDER = re.compile(r"\{\{|\}\}|\{([\w-]+)(?::([^{}]{0,12}))?\}")


@dataclass(frozen=True)
class RecipeCode:
    """One code of a recipe, with the measures and evaluations asked for it.

    `source` is a construction that is still to run, or a code that was already read or derived.
    """

    name: str
    source: Construction | Code
    notes: str | None
    measures: list[Measure]
    evaluations: list[EvaluationOptions]
    studies: list[str]

    @property
    def origin(self) -> Origin:
        source = self.source
        return (
            source.origin
            if isinstance(source, Code)
            else Origin(source.family, source.parameters())
        )

    def has_matrix_of(self, other: "RecipeCode") -> bool:
        """Whether both give the same code, even if one names its rate and the other its length."""
        if isinstance(self.source, Code) or isinstance(other.source, Code):
            return self.source == other.source
        return self.origin == other.origin


def sweep(table: Mapping[str, Any], whole: tuple[str, ...] = ()) -> Iterator[dict[str, Any]]:
    """Yield every combination of the lists' values. Keys in `whole` take a list as one value."""
    choices = {}
    for key, value in table.items():
        swept = isinstance(value, list) and key not in whole
        # A list of lists is one matrix, such as a schedule.
        swept = swept and not (value and all(isinstance(row, list) for row in value))
        choices[key.replace("-", "_")] = value if swept else [value]
        if swept and not value:
            raise OptionError(key, "the list is empty")
    if (count := math.prod(map(len, choices.values()))) > MAX_SWEEP:
        raise InputError(f"the sweep has {count:,} combinations, past the limit of {MAX_SWEEP:,}")
    for values in itertools.product(*choices.values()):
        yield dict(zip(choices, values, strict=True))


def _name_from(template: object, values: Mapping[str, Any]) -> str:
    def fill(match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0][0]
        key = match[1].replace("-", "_")
        if key not in values:
            raise OptionError("name", f"{match[0]} is not an option; {suggestion(key, values)}")
        try:
            if re.search(r"\d{3}", match[2] or ""):
                raise ValueError("it is too wide")
            return format(values[key], match[2] or "")
        except (ValueError, TypeError) as error:
            raise OptionError("name", f"cannot fill in {match[0]}: {error}") from None

    return check_name(_PLACEHOLDER.sub(fill, check_name(template)))


def _measures(recipe: RecipeFile, code: int | None, table: Any) -> dict[str, list[Any]]:
    """Return the options in a `measure` table, by the name of their measure."""
    with recipe.blaming(code, "measure"):
        if not isinstance(table, dict):
            raise InputError("measure must be a table")
        for name in table.keys() - (known := [*MEASURES, EVALUATE]):
            raise OptionError(name, f"unknown measure; {suggestion(name, known)}")
    measures = {}
    for name, value in table.items():
        with recipe.blaming(code, "measure", name):
            entries = (
                value
                if isinstance(value, list)
                else [{}] * value
                if isinstance(value, bool)
                else [value]
            )
            if not all(isinstance(entry, dict) for entry in entries):
                raise InputError(f"{name} takes a table of options, a list of tables, or false")
            model = EvaluationOptions if name == EVALUATE else MEASURES[name].load()
            measures[name] = [
                model.parse(values)
                for entry in entries
                for values in sweep(entry, whole=("points", "read_values", "read-values"))
            ]
    return measures


def _files(pattern: object, folder: Path) -> list[Path]:
    if not isinstance(pattern, str) or not pattern or "\0" in pattern:
        raise OptionError("file", "give a path, or a pattern such as matrices/*.alist")
    if (exact := folder / Path(pattern).expanduser()).is_file():
        return [exact]
    # An upper-case extension matches too.
    stem, dot, extension = str(Path(pattern).expanduser()).rpartition(".")
    if dot and extension.isalnum():
        extension = "".join(f"[{letter.lower()}{letter.upper()}]" for letter in extension)
    found = glob.glob(stem + dot + extension, root_dir=folder, recursive=True)  # noqa: PTH207
    if paths := sorted(folder / name for name in found if (folder / name).is_file()):
        return paths
    raise OptionError("file", f"nothing matches {exact}")


def _standards(pattern: object) -> list[str]:
    try:
        return [standard.name for standard in matching(str(pattern))]
    except InputError as error:
        raise OptionError("standard", str(error)) from None


def _sources(table: dict[str, Any], folder: Path) -> Iterator[tuple[str, Construction | Code]]:
    """Yield the name, and the construction or code, of each code that a [[code]] table gives."""
    template, changes = table.pop("name", None), table.pop("derive", None)
    if changes is not None and not isinstance(changes, dict):
        raise OptionError("derive", "give a table of options, such as { k = 300, bits = 640 }")
    for default, values, source in _originals(table, folder):
        if template is None and (default is None or changes is not None):
            raise OptionError("name", "this option is required")
        if changes is None:
            yield _name_from(template or default, values), source
            continue
        from catalog.families.derived import Derivation

        code = source if isinstance(source, Code) else source.build()
        for own in sweep(changes, whole=("shorten", "puncture", "repeat")):
            yield _name_from(template, values | own), Derivation.parse(own).apply(code)


def _originals(
    table: dict[str, Any], folder: Path
) -> Iterator[tuple[str | None, dict[str, Any], Construction | Code]]:
    """Yield a table's codes before any `derive`.

    Each comes after its default name's template and the values that a name may hold.
    """
    if len(table.keys() & {"family", "file", "standard"}) != 1:
        raise InputError("a code needs either a family or a file, or a standard or a recipe")
    if "standard" in table:
        for values in sweep(table):
            for standard in _standards(values.pop("standard")):
                yield (
                    "{standard}",
                    {"standard": standard},
                    Standard.parse(values | {"code": standard}),
                )
        return
    for values in sweep(table, whole=("punctured",)):
        options = {key: value for key, value in values.items() if key not in ("file", "family")}
        if "family" in values:
            family = family_named(values["family"]).parse(options)
            yield None, family.as_dict() | values, family
            continue
        # The readers load only for a recipe that has files.
        from catalog import formats

        reading = formats.ReadOptions.parse(options)
        for path in _files(values["file"], folder):
            stem = formats.default_name(path)
            yield "{file}", values | {"file": stem, "stem": stem}, formats.code_in(path, reading)


def _defined(table: dict[str, Any], folder: Path, study: str) -> Iterator[RecipeCode]:
    """Yield the codes that a [[code]] table defines, as yet without their measures."""
    notes = check_notes(table.pop("notes", None))
    studies = [check_name(table.pop("study"), "study") if "study" in table else study]
    for name, source in _sources(table, folder):
        yield RecipeCode(name, source, notes, [], [], studies)


def _included(recipe: RecipeFile, reference: str, within: tuple[Path, ...]) -> Path:
    path = locate(reference, recipe.path.parent)
    if path.resolve() in within:
        raise InputError(f"{reference} includes itself")
    return path


def _codes_of(path: Path, within: tuple[Path, ...] = ()) -> dict[str, RecipeCode]:
    items: dict[str, RecipeCode] = {}
    _expand(RecipeFile.load(path), items, (*within, path.resolve()))
    return items


def _taken(
    recipe: RecipeFile, index: int, table: dict[str, Any], within: tuple[Path, ...]
) -> list[RecipeCode]:
    """Return the codes that a [[code]] table takes from another recipe."""
    with recipe.blaming(index):
        for key in table.keys() - {"recipe", "only"}:
            raise OptionError(key, "the codes of a recipe take only the keys only and measure")
        path = _included(recipe, str(table["recipe"]), within)
    items, only, names = _codes_of(path, within), table.get("only", "*"), []
    with recipe.blaming(index):
        for pattern in map(str, only if isinstance(only, list) else [only]):
            if not (own := [one for one in items if one == pattern or fnmatchcase(one, pattern)]):
                raise OptionError("only", f"no code is {pattern}; {suggestion(pattern, items)}")
            names += own
    return [items[name] for name in dict.fromkeys(names)]


def _expand(recipe: RecipeFile, items: dict[str, RecipeCode], within: tuple[Path, ...]) -> None:
    """Add the codes of a recipe, and of those it includes, to `items`.

    `within` has the recipes being read, so that a circle of includes is refused.
    """
    content, folder = recipe.content, recipe.path.parent
    with recipe.blaming(None):
        for key in content.keys() - set(SECTIONS):
            raise OptionError(key, f"unknown section; {suggestion(key, SECTIONS)}")
        tables, included = content.get("code", []), content.get("include", [])
        if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
            raise OptionError("code", "start each code with [[code]], in double brackets")
        if not isinstance(included, list) or not all(isinstance(name, str) for name in included):
            raise OptionError("include", "give a list of recipes")
        if not tables and not included:
            raise InputError("the recipe has no [[code]] table")
        usual_study = check_name(content["study"], "study") if "study" in content else None
    for name in included:
        with recipe.blaming(None, "include"):
            path = _included(recipe, name, within)
        _expand(RecipeFile.load(path), items, (*within, path.resolve()))
    shared = _measures(recipe, None, content.get("measure", {}))
    for index, table in enumerate(map(dict, tables)):
        by_name = shared | _measures(recipe, index, table.pop("measure", {}))
        measures = [options for name in MEASURES for options in by_name.get(name, [])]
        evaluations = by_name.get(EVALUATE, [])
        taken = _taken(recipe, index, table, within) if "recipe" in table else None
        with recipe.blaming(index):
            study = usual_study or printable(recipe.path.stem)
            for item in _defined(table, folder, study) if taken is None else taken:
                source = item.source
                for options in (*measures, *evaluations):
                    options.check_field(source.q if isinstance(source, Code) else source.field_size)
                _add(items, item)
                _add(items, replace(item, measures=measures, evaluations=evaluations))


def _joined(earlier: list[Any], later: list[Any]) -> list[Any]:
    return earlier + [one for one in later if one not in earlier]


def _add(items: dict[str, RecipeCode], item: RecipeCode) -> None:
    """Add a code by its name, joining its measures to those of an earlier mention."""
    if len(items) >= MAX_SWEEP and item.name not in items:
        raise InputError(f"the recipe is past the limit of {MAX_SWEEP:,} codes")
    if earlier := items.get(item.name):
        if not earlier.has_matrix_of(item):
            raise OptionError(
                "name",
                f"two codes would be named {item.name!r}; put what differs in it, as in {{seed}}",
            )
        item = replace(
            item,
            notes=earlier.notes or item.notes,
            measures=_joined(earlier.measures, item.measures),
            evaluations=_joined(earlier.evaluations, item.evaluations),
            studies=_joined(earlier.studies, item.studies),
        )
    items[item.name] = item


def _seeded(options: Step, seed: int) -> Step:
    """Return the options with this seed, unless they name their own or take none."""
    if "seed" in options.model_fields_set or "seed" not in type(options).model_fields:
        return options
    return options.parse({**options.as_dict(), "seed": seed})


def load_recipe(reference: str, seed: int | None = None) -> list[RecipeCode]:
    """Read and check a recipe, and return its codes.

    `seed` goes to the measures that name none. A construction's seed is part of its code.
    """
    items = _codes_of(locate(reference))
    if seed is None:
        return list(items.values())
    return [
        replace(
            item,
            measures=[_seeded(options, seed) for options in item.measures],
            evaluations=[_seeded(options, seed) for options in item.evaluations],
        )
        for item in items.values()
    ]
