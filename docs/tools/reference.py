"""Generate the reference pages from the source: the help, the docstrings and the SQL comments."""

import inspect
import re
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import typer

import catalog
from catalog import cli
from catalog.base.options import Options
from catalog.base.phrasing import flag
from catalog.cli.examples import EXAMPLES
from catalog.cli.help import sections_of
from catalog.families import FAMILIES
from catalog.families.derived import Derivation
from catalog.formats import ReadOptions
from catalog.measures import MEASURES, SETTING
from catalog.runs import recipe
from catalog.runs.evaluate import EvaluationOptions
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
    "Encoding and decoding": "Encoder Decoder Decoded",
    "Catalogs": "open Catalog",
    "Thresholds and limit curves": "awgn_threshold bsc_threshold bec_threshold "
    "protograph_threshold best_degrees capacity_limit normal_approximation sphere_packing_bound "
    "union_bound",
    "Errors": "CatalogError InputError ConstructionError StoreError",
}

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
    cells = [[f"`{first}`", *map(markdown, rest)] for first, *rest in rows]
    lines = [headings, ["---"] * len(headings), *cells]
    return "\n".join(f"| {' | '.join(map(_cell, line))} |" for line in lines)


def _cell(text: str) -> str:
    return " ".join(text.split()).replace("|", r"\|")


def _names(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


class OptionIndex:
    """The commands that describe each option, so that one with the same text can refer to them."""

    def __init__(self) -> None:
        self._texts = defaultdict[str, dict[str, str]](dict)

    def add(self, command: str, entries: Iterable[Entry]) -> None:
        for term, text in entries:
            self._texts[term.split()[0].rstrip(",")][command] = text

    def _commands(self, term: str, text: str, is_flag: bool) -> list[str]:
        """A command's text may go on to say its default, which Python's signature shows."""
        own = self._texts[term.split()[0].rstrip(",") if is_flag else flag(term)]
        return [
            name for name in own if (own[name] == text if is_flag else own[name].startswith(text))
        ]

    def split(
        self, entries: Sequence[Entry], own_command: str | None
    ) -> tuple[list[Entry], dict[str, list[str]]]:
        """Return the entries that need describing, and by command the names of the others."""
        left, referred, is_flag = list(entries), {}, own_command is None
        while True:
            found = defaultdict[str, list[Entry]](list)
            for entry in left:
                for command in self._commands(*entry, is_flag):
                    found[command].append(entry)
            best = max(found, key=lambda name: (name == own_command, len(found[name])), default="")
            if len(found[best]) < (LEAST_REFERRED if is_flag else 1):
                return left, referred
            referred[best] = [term.split()[0].rstrip(",") for term, _ in found[best]]
            left = [entry for entry in left if entry not in found[best]]


def _link(command: str, page: str = "commands.md") -> str:
    return f"[`catalog {command}`]({page}#catalog-{command.replace(' ', '-')})"


def _command(command: Any, path: str, index: OptionIndex) -> Blocks:
    arguments, *groups = sections_of(command.params).values()
    options = [entry for group in groups for entry in group]
    yield f"### catalog {path}"
    yield markdown(inspect.cleandoc(command.help))
    yield f"```sh\ncatalog {EXAMPLES[path]}\n```"
    own, referred = index.split(options, None)
    if arguments or own:
        yield table(["Argument or option", "Meaning"], [*arguments, *own])
    for other, names in referred.items():
        yield f"It also takes these options of {_link(other, '')}: {_names(names)}."
    index.add(path, own)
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


def _options(entries: list[Entry], command: str, index: OptionIndex, kind: str) -> Blocks:
    own, referred = index.split(entries, command)
    if own:
        yield table([kind, "Meaning"], own)
    for other, names in referred.items():
        yield f"These {kind.lower()}s are described under {_link(other)}: {_names(names)}."


def _signature(name: str, item: Any) -> str:
    """Return how a function or class is called, without the annotations."""
    signature = inspect.signature(item)
    parameters = [one for one in signature.parameters.values() if one.name != "self"]
    bare = inspect.Signature([one.replace(annotation=one.empty) for one in parameters])
    return textwrap.fill(f"{name}{bare}", 100, subsequent_indent="    ", break_on_hyphens=False)


def _docstring(item: Any, command: str, index: OptionIndex) -> Blocks:
    """Yield a docstring's prose and sections. A section's heading is a word and a colon."""
    prose, *rest = re.split(r"(?m)^([A-Z][a-z]+):\n", inspect.getdoc(item) or "")
    yield markdown(prose.strip())
    for heading, indented in zip(rest[::2], rest[1::2], strict=True):
        body = textwrap.dedent(indented).strip()
        entries = re.findall(r"(?m)^(\S[^:\n]*): (.*(?:\n +.*)*)", body)
        if heading == "Example":
            yield f"```pycon\n{body}\n```"
        elif heading == "Returns":
            yield f"**Returns.** {markdown(body)}"
        elif heading == "Options":
            yield from _options(entries, command, index, "Option")
        else:
            yield table([heading.removesuffix("s"), "Meaning"], entries)


def public_methods(kind: type) -> list[str]:
    own = (
        name
        for base in kind.__mro__
        if base.__module__.startswith("catalog")
        for name in vars(base)
    )
    documented = (
        name for name in dict.fromkeys(own) if inspect.isroutine(getattr(kind, name, None))
    )
    return [
        name
        for name in documented
        if ">>>" in (inspect.getdoc(getattr(kind, name)) or "") and name[0] != "_"
    ]


def _python_name(name: str, item: Any, level: int, index: OptionIndex) -> Blocks:
    last = name.rpartition(".")[2]
    command = {
        "read": "import",
        "read_curve": "curve",
        "ace_spectrum": "ace",
        "best_degrees": "degrees",
    }.get(last, last)
    yield f"{'#' * level} {name}"
    if not inspect.isclass(item) or name in ("Catalog", "Encoder", "Decoder"):
        yield f"```text\n{_signature(name if '.' in name else f'catalog.{name}', item)}\n```"
    yield from _docstring(item, f"make {name}" if name in FAMILIES else command, index)
    for method in public_methods(item) if inspect.isclass(item) else ():
        yield from _python_name(f"{name}.{method}", getattr(item, method), level + 1, index)


def python(index: OptionIndex) -> Blocks:
    assert sorted(" ".join(PYTHON_SECTIONS.values()).split()) == sorted(catalog.__all__)
    yield "# Python"
    yield (
        "Everything on this page is public, and keeps working in later releases. Submodules and "
        "other attributes are internal. The examples follow `import catalog` and `import numpy as "
        "np`, and the tests run them. [Use it from Python](../guides/python.md) is an introduction."
    )
    for heading, names in PYTHON_SECTIONS.items():
        yield f"## {heading}"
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
    for path, text in pages().items():
        path.write_text(text)
