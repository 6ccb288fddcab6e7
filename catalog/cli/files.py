"""Commands that move matrices and curves between files and the catalog."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from catalog import formats
from catalog.base.errors import InputError
from catalog.base.files import read_stream
from catalog.base.names import check_name
from catalog.base.options import OptionError
from catalog.base.phrasing import counted, printable
from catalog.cli.finding import find
from catalog.cli.from_model import with_options
from catalog.cli.terminal import CodeName, Db, database, new_app, say, showing_progress
from catalog.core.code import Code
from catalog.formats.curves import CurveOptions
from catalog.formats.reading import ReadOptions
from catalog.present.wording import link, span
from catalog.runs.entries import entry_for
from catalog.runs.naming import add_curve, code_for
from catalog.store import reads
from catalog.store.connection import check_usable, reading
from catalog.store.write_buffer import WriteBuffer
from catalog.store.writes import name_taken

app = new_app()
STANDARD_INPUT = Path("-")
FORMAT_HELP = (
    f"The format to write: {', '.join(formats.WRITERS)}. By default the file's extension decides."
)
Unpadded = Annotated[
    bool,
    typer.Option(
        "--unpadded",
        help="Write an alist without the zeros that pad its shorter lists. GNU Radio's "
        "ldpc_G_matrix and ldpc_H_matrix need that.",
    ),
]


@app.command("import")
@with_options(ReadOptions)
def import_files(
    options: ReadOptions,
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="The files to read, with one matrix from each. A - stands for standard input.",
        ),
    ],
    name: Annotated[
        str | None,
        typer.Option(
            help="The name to store the code under. The default is the file's name without its "
            "extension."
        ),
    ] = None,
    notes: Annotated[str | None, typer.Option(help="Any text to store with the codes.")] = None,
    db: Db = None,
) -> None:
    """Read parity-check matrices from files and store them.

    The format is detected from the content, and a line for each file says what was understood. If a
    file could mean two things, it is refused, and the message names the option that settles it.
    """
    if name is not None and len(files) > 1:
        raise OptionError("name", "one name cannot be given to several files")
    if name is None and STANDARD_INPUT in files:
        raise OptionError("name", "standard input has no name of its own, so give one")
    path, stored, failures = database(db), [], []
    names = (
        [check_name(name)] if name is not None else [formats.default_name(file) for file in files]
    )
    with showing_progress(), WriteBuffer(path) as buffer:
        owners = {}
        if check_usable(path):
            with reading(path) as connection:
                owners = reads.name_owners(connection, names)
        for file, its_name in zip(files, names, strict=True):
            try:
                found = _load(file, options)
                if owners.get(its_name, found.code.id) != found.code.id:
                    raise InputError(f"{file}: {name_taken(its_name, owners[its_name])}")
                buffer.add_entry(entry_for(found.code, its_name, notes))
            except InputError as error:
                failures.append(
                    f"{file}: {error}" if isinstance(error, OptionError) else str(error)
                )
                continue
            owners[its_name] = found.code.id
            stored.append(f"{its_name}: {found.code.id}, {found.summary()}")
    for line in stored:
        print(printable(line))
    if len(files) > 1 and failures:
        failures.insert(0, f"{len(failures)} of {len(files)} files were not imported:")
    if failures:
        raise InputError("\n".join(failures))


def _load(file: Path, options: ReadOptions) -> formats.Reading:
    if file != STANDARD_INPUT:
        return formats.load(file, options)
    if sys.stdin is None:
        raise InputError("standard input is closed")
    return formats.parse(read_stream(sys.stdin.buffer), str(file), options)


def _save(code: Code, file: Path, format_name: str, **options: Any) -> None:
    for caution in formats.export(code, file, format_name, **options):
        say(f"warning: {caution}")


@app.command()
def export(
    code: CodeName,
    file: Annotated[Path, typer.Argument(help="The file to write.")],
    format_name: Annotated[str | None, typer.Option("--format", help=FORMAT_HELP)] = None,
    generator: Annotated[
        bool, typer.Option("--generator", help="Write the k by n generator matrix in place of H.")
    ] = False,
    positions: Annotated[
        str | None,
        typer.Option(
            help="The columns of the generator matrix that hold the message, counted from 0 as in "
            "0-323. The value gnuradio takes those that GNU Radio uses."
        ),
    ] = None,
    unpadded: Unpadded = False,
    db: Db = None,
) -> None:
    """Write a code's matrix to a file.

    A warning says so if the format cannot hold part of the code, such as its puncturing. The
    formats mtx, npz and mat hold everything.
    """
    format_name, path = formats.writer_named(file, format_name), database(db)
    if file.exists() and path.exists() and file.samefile(path):
        raise InputError(f"{file} is the catalog itself; choose another file")
    with showing_progress():
        found = code_for(path, *find(path, [code]))
        _save(found, file, format_name, generator=generator, unpadded=unpadded, positions=positions)


@app.command()
@with_options(ReadOptions)
def convert(
    options: ReadOptions,
    source: Annotated[
        Path, typer.Argument(help="The file to read. A - stands for standard input.")
    ],
    target: Annotated[Path, typer.Argument(help="The file to write.")],
    to: Annotated[str | None, typer.Option(help=FORMAT_HELP)] = None,
    unpadded: Unpadded = False,
) -> None:
    """Convert a matrix from one file format to another.

    This reads as `catalog import` does and writes as `catalog export` does, but needs no catalog.
    """
    format_name = formats.writer_named(target, to)
    with showing_progress():
        found = _load(source, options)
        summary = found.summary()
    _save(found.code, target, format_name, unpadded=unpadded)
    print(printable(f"{source}: {summary}"))


@app.command()
@with_options(CurveOptions)
def curve(
    options: CurveOptions,
    file: Annotated[
        Path,
        typer.Argument(
            help="The file of error rates: AFF3CT's output, a result file of the Kaiserslautern "
            "database, or a table such as CSV."
        ),
    ],
    name: Annotated[
        str,
        typer.Option(help="The name to store the curve under, by which `catalog plot` draws it."),
    ],
    code: Annotated[
        str | None,
        typer.Option(
            help="The code that the curve belongs to. The curve is then drawn whenever that code "
            "is, and the code's rate converts Es/N0 to Eb/N0."
        ),
    ] = None,
    db: Db = None,
) -> None:
    """Store someone else's error-rate curve, to draw beside your own.

    The curve is marked as quoted, and is never added to the errors counted here.
    """
    with showing_progress():
        rows = add_curve(database(db), check_name(name), code, file, options)
    points = counted(len(rows), "quoted point")
    print(printable(f"{name}: {points} on {link(rows[0])}, from {span(rows)}"))
