"""The stages of reading: unpack the bytes, take out a table or an array, and read that as H."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from catalog.base.errors import InputError
from catalog.base.files import read_bytes
from catalog.base.limits import MAX_DENSE_CELLS
from catalog.base.options import OptionError
from catalog.base.phrasing import counted, named
from catalog.base.progress import say
from catalog.core.code import Code, Origin
from catalog.formats import (
    alist,
    dense,
    detect,
    dvb_table,
    flat_lists,
    hu_peg,
    index_lists,
    matrix_market,
    misreads,
    nr_table,
    shift_matrix,
)
from catalog.formats.generator import parity_checks_of
from catalog.formats.reading import GENERATOR_REMARK, FileMatrix, ReadOptions, parse_ranges
from catalog.formats.sources import archives
from catalog.formats.sources.content import container_of, content_of
from catalog.formats.text import TextLine, TextTable
from catalog.specifications.matrices import likenesses

TABLE_READERS: dict[str, Callable[[TextTable, ReadOptions], FileMatrix]] = {
    "alist": alist.read_binary,
    "nb-alist": alist.read_labelled,
    "qc": shift_matrix.read,
    "5g": nr_table.read,
    "dvb": dvb_table.read,
    "peg": hu_peg.read,
    "mtx": matrix_market.read,
    "dense": dense.read,
    "csv": dense.read,
    "rows": index_lists.read_rows,
    "edges": index_lists.read_edges,
}
BINARY_FORMATS = ("pchk", "npz", "mat")
_GRIDS = ("qc", "dense", "csv")
# The formats that each option applies to. The other options apply to all.
_APPLIES_TO = {
    "lifting": ("qc", "5g"),
    "scale": ("qc", "5g"),
    "length": ("dvb", "rows", "edges"),
    "labels": ("nb-alist", "dense", "csv", "rows", "edges"),
    "labels_from": ("rows",),
    "first": ("alist", "nb-alist", *_GRIDS, "rows", "edges"),
    "padding": ("rows",),
    "count_from": ("rows", "edges"),
    "width": (*_GRIDS, "rows", "edges", "dvb"),
    "headings": (*_GRIDS, "rows", "edges"),
}


@dataclass(frozen=True)
class Reading:
    """A code read from a file, with the file's format and notes on how it was interpreted.

    `warnings` say what suggests that the file meant something else.
    """

    code: Code
    format: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()

    def summary(self) -> str:
        """Return one line with the format, the sizes, the notes and any equal standard code."""
        code = self.code
        facts = [f"n={code.n}, m={code.m}, k={code.k}"]
        facts += [f"GF({code.q})"] * (code.q > 2)
        facts += [f"circulant {code.circulant}"] * bool(code.circulant)
        facts += [f"{len(code.punctured)} punctured"] * bool(code.punctured)
        facts += [f"{code.repeated} repeated"] * bool(code.repeated)
        remarks = [*self.notes, *likenesses(code), *(f"warning: {one}" for one in self.warnings)]
        return "; ".join([f"{self.format}, {', '.join(facts)}", *remarks])


def parse(data: bytes, filename: str, options: ReadOptions) -> Reading:
    """Read a file's bytes. The name serves only for messages and the record."""
    name: str = options.format or ""
    try:
        data = archives.unpacked(data)
        container = name if name in BINARY_FORMATS and not _is_octave(data) else container_of(data)
        if container in BINARY_FORMATS:
            name = name or container
        content = content_of(data, container, options)
        if isinstance(content.entries, TextTable):
            content = replace(
                content, entries=flat_lists.with_width(content.entries, options.width)
            )
        form = _form_of(content.entries, container, options)
        name = name if name in BINARY_FORMATS else form
        _check_options_apply(form, container, options)
        labels = _label_table(data, container, options) if options.labels_from else None
        matrix = _matrix_of(content, form, options, labels)
        misreads.check_orientation(matrix, options)
        code, notes = _as_code(matrix, options)
        doubts = tuple(misreads.warnings_on(code, form, options, form in _APPLIES_TO["first"]))
    except InputError as error:
        problem = (
            f"{named(error.option)}: {error.problem}" if isinstance(error, OptionError) else error
        )
        raise InputError(f"{filename}: {problem}" + f" (read as {name})" * bool(name)) from None
    given = {key: value for key, value in options.as_dict().items() if value is not False}
    record = {"file": Path(filename).name, **given, "format": name}
    return Reading(code.with_origin(Origin(parameters=record)), name, notes, doubts)


def _is_octave(data: bytes) -> bool:
    """Return whether the data is in Octave's text format, which is saved as .mat too."""
    return data.startswith((b"# Created by Octave", b"# name:"))


def _form_of(entries: Any, container: str | None, options: ReadOptions) -> str:
    """Return the name of the reader that gives the cells their meaning."""
    asked = None if options.format in BINARY_FORMATS else options.format
    if container == "pchk":
        if asked:
            raise OptionError("format", f"the file is a .pchk, not {asked}")
        return "pchk"
    if asked == "csv" and options.lifting:
        return "qc"
    if not isinstance(entries, TextTable):
        return asked or ("qc" if options.lifting else "dvb" if options.length else "dense")
    if asked == "alist" and len(entries.lines[0].cells) == 3:
        return "nb-alist"
    return asked or detect.text_format(entries, options)


def _check_options_apply(form: str, container: str | None, options: ReadOptions) -> None:
    for option, forms in _APPLIES_TO.items():
        if getattr(options, option) is not None and form not in forms:
            hint = "; if this is a base graph, it has no shifts" * (option == "lifting")
            raise OptionError(option, f"it applies to {', '.join(forms)}, but not to {form}{hint}")
    if form in _GRIDS and options.labels and (options.labels == "ones" or (options.q or 2) == 2):
        raise OptionError(
            "labels", f"the cells of H are values or exponents, of the field {named('q')}"
        )
    if options.variable is not None and container == "pchk":
        raise OptionError("variable", "a .pchk file has no variables")


def _label_table(data: bytes, container: str | None, options: ReadOptions) -> TextTable:
    """Return the file's table that the option `labels_from` names."""
    try:
        content = content_of(
            data, container, options.model_copy(update={"variable": options.labels_from})
        )
    except OptionError as error:
        raise OptionError("labels_from", error.problem) from None
    if isinstance(content.entries, TextTable):
        return flat_lists.with_width(content.entries, options.width)
    return _as_table(content.entries, "rows", options)


def _matrix_of(
    content: FileMatrix, form: str, options: ReadOptions, labels: TextTable | None
) -> FileMatrix:
    """Read a file's table or array in the format `form`. `labels` are those of a row list."""
    table = content.entries
    if not isinstance(table, TextTable):
        is_whole = form in ("dense", "csv", "pchk") and options.headings in (None, "none")
        is_whole = is_whole and options.labels != "exponents" and not options.width
        if is_whole or (form == "edges" and sparse.issparse(table) and _asks_nothing(options)):
            return dense.read_array(content, options)
        table = flat_lists.with_width(_as_table(table, form, options), options.width)
    if form not in _GRIDS:
        table.check_no_prose_among_numbers()
    flat_lists.check_lines_are_rows(table, form, options)
    if table.ambiguity and options.format is None and form != "dvb":
        raise InputError(f"{table.ambiguity}; {named('format', form)} reads it as it stands")
    matrix = (
        index_lists.read_rows(table, options, labels)
        if labels
        else TABLE_READERS[form](table, options)
    )
    is_marked = form.endswith("alist") and table.lines[0].text.endswith(alist.GENERATOR_MARK)
    if (is_marked or table.has_comment(GENERATOR_REMARK)) and not options.generator:
        raise InputError(f"it holds a generator matrix, not H; give {named('generator', True)}")
    skipped = (f"skipped {counted(len(table.prose), 'line')} of text",) * bool(table.prose)
    return replace(matrix, notes=(*content.notes, *matrix.notes, *skipped))


def _asks_nothing(options: ReadOptions) -> bool:
    """Return whether none of the options that apply only to some formats is given."""
    return all(getattr(options, option) is None for option in _APPLIES_TO)


def _as_table(array: Any, form: str, options: ReadOptions) -> TextTable:
    """Turn an array into a table of text, so that the readers of tables can take it."""
    if sparse.issparse(array):
        if form != "qc":
            raise InputError(f"it holds a sparse matrix, which is H itself and not a {form} table")
        if options.format != "qc":
            problem = "it is sparse, so it is probably a base graph or H itself, not shifts"
            raise InputError(f"{problem}; {named('format', 'qc')} reads its zeros as shifts too")
        if array.shape[0] * array.shape[1] > MAX_DENSE_CELLS:
            raise InputError(f"it has more cells than the limit of {MAX_DENSE_CELLS:,}")
        array = array.toarray()
    rows = enumerate(np.asarray(array), 1)
    lines = [TextLine(number, "\t".join(map(str, row.tolist()))) for number, row in rows]
    return TextTable(lines, tabbed=True, is_enclosed=True)


def _as_code(matrix: FileMatrix, options: ReadOptions) -> tuple[Code, tuple[str, ...]]:
    """Return the code and the notes on it, with the options' field and puncturing applied."""
    if matrix.q and options.q not in (None, matrix.q):
        raise OptionError("q", f"the file is over GF({matrix.q}), not GF({options.q})")
    given = options.punctured
    code = Code.from_matrix(
        sparse.csr_array(matrix.entries.shape, dtype=np.uint8)
        if matrix.is_checked
        else matrix.entries,
        q=matrix.q or options.q or 2,
        polynomial=options.polynomial or matrix.polynomial,
        punctured=matrix.punctured if given is None else parse_ranges(given),
        circulant=matrix.circulant,
        sent=matrix.sent if given is None else None,
    )
    if matrix.is_checked:
        code = replace(code, rows=matrix.entries)
    if not options.generator:
        return code, matrix.notes
    note = "H is derived from the generator matrix, so it is not the code's sparse graph"
    return parity_checks_of(code), (*matrix.notes, note)


def load(path: Path, options: ReadOptions) -> Reading:
    try:
        data = read_bytes(path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return parse(data, str(path), options)


def read(path: str | os.PathLike[str], **options: Any) -> Code:
    """Read a parity-check matrix from a file, and return its `Code`.

    The format is detected from the content. A file that could mean two things is refused, and the
    message names the option that settles it.

    Arguments:
        path: The file to read.

    Example:
        >>> catalog.write("wifi-648-r1_2", "wifi.alist")
        >>> code = catalog.read("wifi.alist")
        >>> code.n, code.k, code.family
        (648, 324, 'imported')
    """
    return code_in(Path(path), ReadOptions.parse(options))


def code_in(path: Path, options: ReadOptions) -> Code:
    """Return the code in a file, and say any warnings, for a caller that shows no summary."""
    reading = load(path, options)
    for warning in reading.warnings:
        say(f"warning: {path}: {warning}")
    return reading.code


def default_name(path: Path) -> str:
    """Return the file's name without its extension, or those of its compression.

    A last part of digits is no extension.
    """
    if path.suffix.lower() in archives.SUFFIXES:
        path = Path(path.stem)
    return path.name if path.suffix[1:].isdecimal() else path.stem
