"""Help in plain text: options under headings, and an example of each command."""

from collections.abc import Iterable, Mapping
from enum import Enum
from functools import partial
from typing import Any

from catalog.cli.examples import EXAMPLES

# Other options are the command's own, and come first.
HEADINGS = {
    "Link": "channel reads read_values modulation demapper interleaver count outer_t words axis",
    "Decoder": "decoder schedule iterations factor offset clip order",
    "Fixed point": "arithmetic channel_bits message_bits posterior_bits step",
    "Effort": "errors max_frames frames until_fer trials seconds generations evaluations",
    "Field": "q polynomial labels",
    "Appearance": "title x_label y_label x_limits y_limits label legend font font_size width "
    "height",
    "Running and output": "seed jobs scheduler output db help",
}
VALUES = {"db": "FILE", "scheduler": "ADDRESS", "notes": "TEXT", "jobs": "INTEGER"}
WIDEST_TERM = 26
DB_HELP = (
    "The catalog file. The default is $CATALOG_DB if that is set, and otherwise catalog.duckdb."
)


def _heading(option: Any, names: set[str]) -> str:
    heading = next((key for key, own in HEADINGS.items() if option.name in own.split()), "")
    # A lone member means something else here, as Scheduled PEG's schedule does.
    has_company = len(names.intersection(HEADINGS.get(heading, "").split())) > 1
    return heading if has_company and not option.required else "Options"


def _entry(option: Any) -> tuple[str, str]:
    term, text, default = (
        ", ".join([*option.opts, *option.secondary_opts]),
        option.help,
        option.default,
    )
    if option.is_flag:
        return term, text
    choices = "|".join(one.value for one in type(default)) if isinstance(default, Enum) else ""
    value = option.metavar or choices or VALUES.get(option.name, option.opts[0][2:].upper())
    if option.required:
        text += " Required."
    elif default not in (None, ""):
        text += f" Default: {default}."
    return f"{term} {value}", text


def _argument(argument: Any) -> tuple[str, str]:
    text = argument.help or ""
    text += f" Default: {argument.default}." * (not argument.required and bool(argument.default))
    return argument.metavar or argument.name.upper(), text


def sections_of(parameters: Iterable[Any]) -> dict[str, list[tuple[str, str]]]:
    """Return a command's arguments and options by heading, each as its term and its text."""
    shown = [one for one in parameters if not one.hidden]
    options = [one for one in shown if one.param_type_name == "option"]
    sections = {"Arguments": [_argument(one) for one in shown if one not in options]}
    sections |= {heading: [] for heading in ("Options", *HEADINGS)}
    for option in options:
        sections[_heading(option, {one.name for one in options})].append(_entry(option))
    return sections


def write_help(
    command: Any,
    path: str,
    ctx: Any,
    formatter: Any,
    commands: Mapping[str, list[tuple[str, str]]] | None = None,
) -> None:
    """Write the help of `catalog PATH`.

    For a group, `commands` has the names and summaries of its commands, by heading.
    """
    sections = {**(commands or {}), **sections_of(command.get_params(ctx))}
    usage = ["COMMAND"] if commands else [term for term, _ in sections["Arguments"]]
    formatter.write_usage(ctx.command_path, " ".join([*usage, "[OPTIONS]"]))
    formatter.write_paragraph()
    formatter.write_text(command.help)
    with formatter.section("Example"):
        # Unwrapped, so that it can be pasted.
        formatter.write(f"  catalog {EXAMPLES[path]}\n")
    for heading, entries in sections.items():
        if entries:
            with formatter.section(heading):
                formatter.write_dl(entries, col_max=WIDEST_TERM)


def with_plain_help(command: Any, path: str) -> Any:
    members = getattr(command, "commands", {})
    for name, member in members.items():
        with_plain_help(member, f"{path} {name}")
    summaries = [(name, member.help.partition("\n\n")[0]) for name, member in members.items()]
    commands = {"Commands": summaries} if members else None
    command.format_help = partial(write_help, command, path, commands=commands)
    return command
