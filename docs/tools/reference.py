"""Generate the reference pages from the source: the help, the docstrings and the SQL comments."""

import inspect
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import typer

import catalog
from catalog import cli
from catalog.base.options import Options, in_python_terms
from catalog.base.phrasing import flag
from catalog.cli.examples import EXAMPLES
from catalog.cli.help import sections_of
from catalog.families import FAMILIES
from catalog.families.derived import Derivation
from catalog.formats import ReadOptions
from catalog.measures import MEASURES, SETTING
from catalog.runs import recipe
from catalog.runs.evaluation_options import EvaluationOptions
from catalog.store import scratch
from catalog.store.comments import add_comments, view_columns

FOLDER = Path(__file__).parents[1] / "reference"
NOTICE = (
    "<!-- `make reference` writes this page from the source. Edit the source, not this file. -->"
)
# On the page of the commands, fewer options than this are described again and not referred to.
LEAST_REFERRED = 4
PYTHON_SECTIONS = {
    "Getting codes": "Code standard standards read write derive",
    "Families": " ".join(name for name in FAMILIES if name != "standard"),
    "Measuring": "structure " + " ".join(listing.function for listing in MEASURES.values()),
    "Choosing and designing": "evaluate choose design Design tune",
    "Charts": "plot read_curve",
    "Encoding and decoding": "Encoder Decoder Decoded generate",
    "Catalogs": "open Catalog",
    "Thresholds and limit curves": "awgn_threshold bsc_threshold bec_threshold "
    "protograph_threshold best_degrees capacity_limit normal_approximation sphere_packing_bound "
    "union_bound flash_levels",
    "Errors": "CatalogError InputError ConstructionError StoreError",
}
# The command that describes a Python name's options, where the two are named differently.
COMMAND_OF = {name: f"make {name}" for name in FAMILIES}
COMMAND_OF |= {listing.function: name for name, listing in MEASURES.items()}
COMMAND_OF |= {"read": "import", "read_curve": "curve", "best_degrees": "degrees"}
COMMAND_OF |= {"Decoder": "simulate"}

# A term, such as an option or a column, and its description.
Entry = tuple[str, str]
Blocks = Iterator[str]


def markdown(text: str) -> str:
    """Escape plain text, except in its code spans, and put the flags that it names into spans."""

    def plain(part: str) -> str:
        return re.sub(r"(?<![\w-])--[a-z][\w-]*", r"`\g<0>`", re.sub(r"[*$<\[]", r"\\\g<0>", part))

    return "`".join(part if at % 2 else plain(part) for at, part in enumerate(text.split("`")))


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table whose first column is code, and whose others are plain text."""
    cells = [[_names(first.split(", ")), *map(markdown, rest)] for first, *rest in rows]
    lines = [headings, ["---"] * len(headings), *cells]
    return "\n".join(f"| {' | '.join(map(_cell, line))} |" for line in lines)


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _cell(text: str) -> str:
    return _one_line(text).replace("|", r"\|")


def _names(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _flag_in(term: str) -> str:
    return term.split()[0].rstrip(",")


class OptionIndex:
    """The options of the commands so far, so that a later text can refer to them."""

    def __init__(self) -> None:
        # By command and then by flag, the texts of the options that it takes and that it describes.
        self._taken: dict[str, dict[str, str]] = {}
        self._described: dict[str, dict[str, str]] = {}

    def add(self, command: str, entries: list[Entry]) -> tuple[list[Entry], dict[str, list[str]]]:
        """Return the options that a command must describe, and the others' flags by command."""
        left, referred = entries, {}
        while True:
            shared = {
                other: [(term, text) for term, text in left if texts.get(_flag_in(term)) == text]
                for other, texts in self._described.items()
            }
            best = max(shared, key=lambda other: len(shared[other]), default="")
            if len(shared.get(best, ())) < LEAST_REFERRED:
                break
            referred[best] = [_flag_in(term) for term, _ in shared[best]]
            left = [entry for entry in left if entry not in shared[best]]
        self._taken[command] = {_flag_in(term): text for term, text in entries}
        self._described[command] = {_flag_in(term): text for term, text in left}
        return left, referred

    def takes(self, command: str, option: str, text: str) -> bool:
        """Whether a command has this option of Python or of a recipe, with the same meaning.

        The command's text may go on to give the default, or to say that it can be repeated.
        """
        own = self._taken.get(command, {}).get(flag(option), "")
        return bool(own) and in_python_terms(own).startswith(in_python_terms(_one_line(text)))


def _link(command: str, page: str = "commands.md") -> str:
    return f"[`catalog {command}`]({page}#catalog-{command.replace(' ', '-')})"


def _command(command: Any, path: str, index: OptionIndex) -> Blocks:
    arguments, *groups = sections_of(command.params).values()
    options = [entry for group in groups for entry in group]
    yield f"### catalog {path}"
    yield markdown(inspect.cleandoc(command.help))
    yield f"```sh\ncatalog {EXAMPLES[path]}\n```"
    own, referred = index.add(path, options)
    if arguments or own:
        yield table(["Argument or option", "Meaning"], [*arguments, *own])
    if referred:
        parts = (f"of {_link(other, '')}: {_names(names)}." for other, names in referred.items())
        yield "It also takes these options " + " It takes these ".join(parts)
    for name, member in getattr(command, "commands", {}).items():
        yield from _command(member, f"{path} {name}", index)


def commands(index: OptionIndex) -> Blocks:
    root: Any = typer.main.get_command(cli.app)
    yield "# Commands"
    yield (
        "This page has the same text as `catalog COMMAND --help`. An option that several commands "
        "share is described under the first of them. The [glossary](../glossary.md) defines the "
        "terms. These options go before the command:"
    )
    yield table(["Option", "Meaning"], sections_of(root.params)["Options"])
    for heading, names in cli.SECTIONS.items():
        yield f"## {heading}"
        for name in names:
            yield from _command(root.get_command(None, name), name, index)


def _options(
    entries: list[Entry], command: str, index: OptionIndex, kind: str, is_listed: bool = True
) -> Blocks:
    """Refer to a command for the options that it has too, and describe the others."""
    shared = [name for name, text in entries if index.takes(command, name, text)]
    if own := [(name, in_python_terms(text)) for name, text in entries if name not in shared]:
        yield table([kind, "Meaning"], own)
    if shared:
        start = f"{'The other' if own else 'These' if is_listed else 'The'} {kind.lower()}s"
        listed = f": {_names(shared)}" if is_listed else ""
        yield f"{start} are described under {_link(command)}{listed}."


def _signature(name: str, item: Any) -> str:
    """Return how a function or class is called, without the annotations."""
    signature = inspect.signature(item)
    parameters = [one for one in signature.parameters.values() if one.name != "self"]
    bare = inspect.Signature([one.replace(annotation=one.empty) for one in parameters])
    return textwrap.fill(f"{name}{bare}", 88, subsequent_indent="    ", break_on_hyphens=False)


def _with_links(text: str) -> str:
    """Link the names of views and of other functions, and the columns of a setting."""
    text = re.sub(r"(?<=\bview\s)`(\w+)`", r"[\g<0>](sql.md#\1)", text)
    text = re.sub(r"`catalog\.(\w+)`", _function_link, text)
    return re.sub(r"those\sof\sa\ssetting", r"[\g<0>](sql.md#the-columns-of-a-setting)", text)


def _function_link(found: re.Match[str]) -> str:
    return f"[{found[0]}](#{found[1].lower()})" if found[1] in catalog.__all__ else found[0]


def _docstring(item: Any, command: str, index: OptionIndex) -> Blocks:
    """Yield a docstring's prose and sections. A section's heading is a word and a colon."""
    prose, *rest = re.split(r"(?m)^([A-Z][a-z]+):\n", inspect.getdoc(item) or "")
    yield _with_links(markdown(prose.strip()))
    for heading, indented in zip(rest[::2], rest[1::2], strict=True):
        body = textwrap.dedent(indented).strip()
        entries = re.findall(r"(?m)^(\S[^:\n]*): (.*(?:\n +.*)*)", body)
        if heading == "Example":
            yield f"```pycon\n{body}\n```"
        elif heading == "Returns":
            yield f"**Returns:** {_with_links(markdown(body))}"
        elif heading == "Options":
            # A function's options are all the keywords of its signature.
            yield from _options(entries, command, index, "Option", inspect.isclass(item))
        else:
            yield _with_links(table([heading.removesuffix("s"), "Meaning"], entries))


def public_methods(kind: type) -> list[str]:
    """Return the names of a class's methods that have an example, in the order of the source."""
    names = dict.fromkeys(name for base in kind.__mro__ for name in vars(base) if name[0] != "_")
    methods = (name for name in names if inspect.isroutine(getattr(kind, name)))
    return [name for name in methods if ">>>" in (inspect.getdoc(getattr(kind, name)) or "")]


def _python_name(name: str, item: Any, level: int, index: OptionIndex) -> Blocks:
    owner, _, method = name.rpartition(".")
    command = method if owner else COMMAND_OF.get(name, name)
    yield f"{'#' * level} {name}"
    if not inspect.isclass(item) or name in ("Catalog", "Encoder", "Decoder"):
        yield f"```text\n{_signature(name if owner else f'catalog.{name}', item)}\n```"
    yield from _docstring(item, command, index)
    for member in public_methods(item) if inspect.isclass(item) else ():
        yield from _python_name(f"{name}.{member}", getattr(item, member), level + 1, index)


def python(index: OptionIndex) -> Blocks:
    assert sorted(" ".join(PYTHON_SECTIONS.values()).split()) == sorted(catalog.__all__)
    yield "# Python"
    yield (
        "This page has the same text as the docstrings. The examples follow `import catalog` and "
        "`import numpy as np`, and the tests run them. [Use it from Python](../guides/python.md) "
        "is an introduction, and the [glossary](../glossary.md) defines the terms."
    )
    yield markdown((inspect.getdoc(catalog) or "").partition("\n\n")[2])
    for heading, names in PYTHON_SECTIONS.items():
        yield f"## {heading}"
        if heading == "Families":
            yield (
                "Each family returns a `Code`. If you give `rate`, you may leave out a size that "
                "it fixes, such as `m`, even though the signature has no default for it."
            )
        for name in names.split():
            yield from _python_name(name, getattr(catalog, name), 3, index)


def _keys(heading: str, model: type[Options], command: str, index: OptionIndex) -> Blocks:
    fields = {key: one for key, one in model.model_fields.items() if key not in dict(model.refused)}
    yield f"### {heading}"
    entries = [(key, field.description or "") for key, field in fields.items()]
    yield from _options(entries, command, index, "Key")


def recipes(index: OptionIndex) -> Blocks:
    yield "# Recipe keys"
    yield (
        "[Build many codes](../guides/recipes.md) explains how to write and run a recipe. A key "
        "may be spelt with `-` or `_`, and has the default of the option of the same name."
    )
    yield "## The top level"
    yield table(["Key", "Meaning"], recipe.SECTIONS.items())
    yield "## A code"
    yield "Each `[[code]]` table needs exactly one of `family`, `file` and `standard`."
    yield table(["Key", "Meaning"], recipe.CODE_KEYS.items())
    for name, family in FAMILIES.items():
        yield from _keys(f'family = "{name}"', family, f"make {name}", index)
    yield from _keys("file", ReadOptions, "import", index)
    yield from _keys("derive", Derivation, "derive", index)
    yield "## Measures"
    yield (
        "These go under `[measure]` or `[code.measure]`. Each takes a table of its keys, a list of "
        "such tables, `true` for its defaults, or `false`. `evaluate` runs after the others, on "
        "one code at a time, and only once for each set of options."
    )
    for name, listing in MEASURES.items():
        yield from _keys(name, listing.load(), name, index)
    yield from _keys(recipe.EVALUATE, EvaluationOptions, recipe.EVALUATE, index)


def sql() -> Blocks:
    with scratch.holding([], []) as connection:
        add_comments(connection)
        columns = view_columns(connection)
    setting = SETTING.split()
    yield "# SQL views"
    yield (
        "Any DuckDB client from version 1.4.4 on can read these views, and shows these texts as "
        "their comments. Do not use 1.4.0 to 1.4.3, which silently lose rows that are joined on a "
        "setting. Later releases only add views and columns. The tables in the schema `_store` are "
        "internal."
    )
    yield (
        "NULL means that a value is not measured or does not apply. "
        "[Query and share a catalog](../guides/catalog.md) has examples."
    )
    for view in dict.fromkeys(column.view for column in columns):
        own = [column for column in columns if column.view == view]
        has_setting = set(setting) <= {column.name for column in own}
        yield f"## {view}"
        yield markdown(own[0].view_comment or "")
        rows = [(one.name, one.type, one.comment or "") for one in own]
        yield table(
            ["Column", "Type", "Meaning"],
            (row for row in rows if not (has_setting and row[0] in setting)),
        )
        if has_setting:
            yield "It also has [the columns of a setting](#the-columns-of-a-setting)."
    yield "## The columns of a setting"
    rows = [(one.name, one.type, one.comment or "") for one in columns if one.view == "error_rates"]
    yield table(["Column", "Type", "Meaning"], (row for row in rows if row[0] in setting))


def pages() -> dict[Path, str]:
    """Return the text of each generated page."""
    index = OptionIndex()
    blocks = {
        "commands": commands(index),
        "python": python(index),
        "recipes": recipes(index),
        "sql": sql(),
    }
    return {
        FOLDER / f"{name}.md": "\n\n".join([NOTICE, *own]) + "\n" for name, own in blocks.items()
    }


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for path, text in pages().items():
        path.write_text(text)
