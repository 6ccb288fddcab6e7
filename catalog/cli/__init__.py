"""The `catalog` command. A command's module loads only when it is run."""

import atexit
import gc
import importlib
import os
import signal
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from catalog.base.errors import CatalogError
from catalog.base.phrasing import command_line, flag
from catalog.cli.help import DB_HELP, with_plain_help, write_help
from catalog.cli.index import COMMANDS, SECTIONS


class LazyGroup(TyperGroup):
    """The top-level group, which imports a command's module only when that command is wanted."""

    def list_commands(self, ctx: Any) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in COMMANDS:
            return None
        module = importlib.import_module(f"{__name__}.{COMMANDS[cmd_name].module}")
        return with_plain_help(typer.main.get_group(module.app).commands[cmd_name], cmd_name)

    def format_help(self, ctx: Any, formatter: Any) -> None:
        summaries = {
            heading: [(name, one.summary) for name, one in section.items()]
            for heading, section in SECTIONS.items()
        }
        write_help(self, "", ctx, formatter, summaries)


app = typer.Typer(
    cls=LazyGroup, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)


def _print_version(wanted: bool) -> None:
    if wanted:
        import catalog
        from catalog._kernels import instruction_set

        print(f"ldpc-catalog {catalog.__version__} (instruction set: {instruction_set()})")
        raise typer.Exit


@app.callback()
def root(
    db: Annotated[Path | None, typer.Option(help=DB_HELP)] = None,
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_print_version,
            is_eager=True,
            help="Show the version, and the processor's instruction set that the decoders use.",
        ),
    ] = False,
) -> None:
    """Build, measure and compare low-density parity-check (LDPC) codes.

    Codes and their results are stored in a catalog, which is one DuckDB file. Run `catalog COMMAND
    --help` to see what a command does.
    """
    if db:
        os.environ["CATALOG_DB"] = str(db)


def _explain(error: BaseException) -> str:
    from catalog.base.options import OptionError

    if isinstance(error, OptionError):
        return f"{flag(error.option)}: {error.problem}"
    if isinstance(error, MemoryError):
        return "out of memory; use a shorter code or fewer --jobs"
    return str(error)


def tune_process() -> None:
    # The work is spread by --jobs; a second pool of threads inside BLAS would only compete.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage; collecting them slows every short command.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # A worker needs the interpreter for a moment between kernels, and should not wait long for it.
    sys.setswitchinterval(0.0005)


def main() -> None:
    # A polite kill commits finished work, as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    tune_process()
    try:
        with command_line():
            app()
    except (CatalogError, MemoryError, OSError) as error:
        from catalog.cli.terminal import say

        say(f"error: {_explain(error)}")
        sys.exit(1)
