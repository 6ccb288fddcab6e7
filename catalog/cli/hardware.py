"""The commands `tune`, `vectors` and `generate`, for those who build a decoder of their own."""

import inspect
from pathlib import Path
from typing import Annotated

import typer

from catalog.base.json_text import as_json
from catalog.base.phrasing import as_flags, counted, printable
from catalog.cli.finding import described, find
from catalog.cli.from_model import with_options
from catalog.cli.terminal import (
    CodeName,
    Db,
    Format,
    Jobs,
    Scheduler,
    TableOrJson,
    database,
    new_app,
    print_table,
    say,
    showing_progress,
)
from catalog.codegen.options import CodecOptions
from catalog.link.decoder_options import WIDTHS
from catalog.measures.error_rate.vectors import VectorOptions, write_vectors
from catalog.present import codec_package, wording
from catalog.runs.naming import code_for
from catalog.runs.worker_options import workers_for
from catalog.search.quantisation import TuningOptions, tune

app = new_app()
TUNED = ("read_values", "decoder", "factor", "offset", "schedule", "iterations", *WIDTHS, "step")
OF_THE_LINK = "channel reads modulation demapper interleaver count outer_t axis"


@app.command("tune", help=inspect.getdoc(TuningOptions))
@with_options(TuningOptions)
def tune_decoder(
    options: TuningOptions,
    code: CodeName,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    output: TableOrJson = Format.table,
    db: Db = None,
) -> None:
    path = database(db)
    with showing_progress(), workers_for(jobs, scheduler) as workers:
        tuned = tune(code_for(path, *find(path, [code])), options, workers)
    if output == Format.json:
        print(as_json(tuned.rows()))
        return
    point = wording.point(tuned.point, next(iter(tuned.scores)).channel)
    point = f"Es/N0 {point}" if options.axis == "esn0" else point
    print_table(
        ["setting", "frame errors", "FER", "iterations"],
        [
            [
                wording.setting(row),
                f"{row['frame_errors']:,}",
                f"{row['fer']:.2e}",
                f"{row['mean_iterations']:.2f}",
            ]
            for row in tuned.rows()
        ],
        f"The finalists at {point}, on {tuned.frames:,} fresh frames",
    )
    pick = vars(next(iter(tuned.scores)))
    print("\nThe first setting is recommended. To check its floor, run `catalog floor` with")
    link = options.model_dump(include=set(OF_THE_LINK.split()), exclude_defaults=True)
    print(*as_flags(link | {name: pick[name] for name in TUNED if pick[name] is not None}))


@app.command("vectors", help=inspect.getdoc(VectorOptions))
@with_options(VectorOptions)
def write_test_vectors(
    options: VectorOptions,
    code: CodeName,
    folder: Annotated[
        Path,
        typer.Argument(
            help="The folder to write to. It must be new or empty, or hold earlier vectors, which "
            "are replaced."
        ),
    ],
    db: Db = None,
) -> None:
    path = database(db)
    with showing_progress():
        manifest = write_vectors(code_for(path, *find(path, [code])), options, folder)
    frames = manifest["frames"]
    failing = sum(not frame["correct"] for frame in frames)
    print(printable(f"{folder}: {counted(len(frames), 'frame')}, of which {failing:,} fail"))
    print(wording.setting(manifest))


@app.command("generate", help=inspect.getdoc(CodecOptions))
@with_options(CodecOptions)
def generate_codec(
    options: CodecOptions,
    code: CodeName,
    folder: Annotated[
        Path,
        typer.Argument(
            help="The folder to write to. Files of an earlier codec of the same name are "
            "replaced, and no others."
        ),
    ],
    db: Db = None,
) -> None:
    path = database(db)
    with showing_progress():
        named = find(path, [code])
        (row,) = described(path, named)[1]
        codec = codec_package.write(code_for(path, *named), options, folder, row)
    for caution in codec_package.cautions(codec):
        say(f"warning: {caution}")
    print(printable(f"{folder / codec.name}.c needs {codec_package.memory_text(codec)}"))
