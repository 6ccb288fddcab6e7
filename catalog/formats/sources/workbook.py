"""Excel workbooks (.xlsx). A sheet becomes a table; a formula counts for its saved result."""

import io
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from catalog.base.errors import InputError
from catalog.base.limits import MAX_DENSE_CELLS
from catalog.formats.reading import FileMatrix, ReadOptions
from catalog.formats.sources.variables import Variable, choose
from catalog.formats.text import LineError, TextTable, normalised

Rows = list[tuple[int, str]]
_MOST_ROWS = 1 << 20
# Stands for a formula without a result. No cell of a workbook can hold this character.
_UNSAVED = "\0"


def read(data: bytes, options: ReadOptions) -> FileMatrix:
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = _sheets(data, options.variable)
    except InputError:
        raise
    except Exception as error:
        # Damage surfaces as any error of zipfile, the XML parser or openpyxl.
        raise InputError(f"it is not a readable .xlsx workbook: {error}") from None
    variables = [
        Variable(name, partial(_table, rows), 2 * (rows is None or _has_numbers(rows)))
        for name, rows in sheets.items()
    ]
    matrix = choose(variables, options)
    return replace(
        matrix, notes=tuple(note.replace("variable", "sheet", 1) for note in matrix.notes)
    )


def _sheets(data: bytes, wanted: str | None) -> dict[str, Any]:
    """Return the rows of each sheet by its title, with None for a sheet that is not wanted."""
    import openpyxl

    formulas, results = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=saved, keep_links=False)
        for saved in (False, True)
    )
    return {
        sheet.title: list(_rows(sheet, results[sheet.title]))
        if wanted in (None, sheet.title)
        else None
        for sheet in formulas.worksheets
    }


def _rows(sheet: Any, results: Any) -> Iterator[tuple[int, str]]:
    """Yield the number and tab-separated text of each row that is not empty.

    `results` is the same sheet with the saved results in place of the formulas.
    """
    # The size that a sheet records may be wrong, and openpyxl would cut it to that.
    sheet.reset_dimensions()
    results.reset_dimensions()
    saved_rows, count = enumerate(results.iter_rows(), 1), 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        if (count := count + len(row)) > MAX_DENSE_CELLS or number > _MOST_ROWS:
            raise InputError(f"sheet {sheet.title} has too many rows or cells")
        texts = [_text(cell.value) for cell in row]
        formulas = [place for place, cell in enumerate(row) if cell.data_type == "f"]
        saved = next(found for at, found in saved_rows if at == number) if formulas else ()
        for place in formulas:
            is_saved = saved[place].value is not None or saved[place].data_type == "str"
            texts[place] = _text(saved[place].value) if is_saved else _UNSAVED
        if any(texts):
            yield number, "\t".join(texts).rstrip("\t")


def _text(value: Any) -> str:
    if value is None:
        return ""
    return " ".join(normalised(str(value)).split())


def _has_numbers(rows: Rows) -> bool:
    try:
        TextTable.of_lines(rows)
    except InputError as error:
        return isinstance(error, LineError) or any(_UNSAVED in text for _, text in rows)
    return True


def _table(rows: Rows) -> TextTable:
    """Return a sheet's rows as a table, cropped to the columns that its numbers span."""
    for number, text in rows:
        if _UNSAVED in text:
            raise LineError(
                number, "a formula has no saved result, and is not evaluated; save it from Excel"
            )
    found = TextTable.of_lines(rows)
    # Empty columns beside the numbers are the sheet's, not the matrix's.
    margin = min(len(line.text) - len(line.text.lstrip("\t")) for line in found.lines)
    width = max(line.text.count("\t") for line in found.lines) + 1 - margin
    if width == 1:
        return found

    def cropped(text: str) -> str:
        text = text.removeprefix("\t" * margin)
        return text + "\t" * (width - 1 - text.count("\t"))

    texts = dict(rows)
    spanned = {*texts, *range(found.lines[0].number, found.lines[-1].number)}
    table = TextTable.of_lines((row, cropped(texts.get(row, ""))) for row in sorted(spanned))
    return replace(table, tabbed=True)
