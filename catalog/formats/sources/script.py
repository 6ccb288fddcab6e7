"""Read the chosen matrix of source code. Nothing is evaluated.

So a matrix is read only where it stands alone: not within an expression, and not changed later.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from catalog.base.errors import InputError
from catalog.base.phrasing import named
from catalog.formats import cells, flat_lists, shift_matrix
from catalog.formats.reading import FileMatrix, ReadOptions
from catalog.formats.sources import languages, literals
from catalog.formats.sources.languages import RUST
from catalog.formats.sources.literals import SourceText
from catalog.formats.sources.statements import MatrixLiteral, Statements
from catalog.formats.sources.variables import Variable, choose
from catalog.formats.text import TextTable

_SHAPE = re.compile(r"""shape['"]? ?[:=] ?[\[(](\d{1,9}), ?(\d{1,9})[\])]""")


def read(text: str, options: ReadOptions) -> FileMatrix | None:
    """Read the matrix in source code. Return None if the text is no source code with a matrix."""
    if not ("[" in text or "{" in text or re.search(r"\(\s*+[(/]", text) or _has_data(text)):
        return None
    literals.check_depth(text)
    language = languages.language_of(text)
    source = languages.without_comments(text, language)
    if not literals.OPENS_MATRIX.search(source.text):
        return None
    script = Statements(source, language)
    if not script.found or script.has_bare_rows():
        return None
    variables = list(_variables(script, options))
    is_listed = len(variables) > 1 and options.variable is None
    if is_listed and all(item.dimensions < 2 for item in variables):
        raise InputError("not recognised: it is source code with several lists, and no matrix")
    matrix = choose(variables, options)
    is_h = any(literal.name == "H" for literal in script.found)
    if not (is_h or options.variable or options.lifting or options.length or options.format):
        wanted = "G" if options.generator else "H"
        found = re.search(rf"(?<![\w.]){wanted} *+=(?!=)", source.text)
        if found and not shift_matrix.remark(matrix.entries):
            raise source.error(
                found.start(),
                f"{wanted} is computed here, and nothing is evaluated; to read another matrix, "
                f"give {named('variable')}, or {named('lifting')} for shifts",
            )
    return matrix


def _has_data(text: str) -> bool:
    """Return whether the text may have a data statement of Fortran's, which needs no brackets."""
    return "/" in text and bool(re.search(r"(?im)^[ \t]*+data\b", text))


def _variables(script: Statements, options: ReadOptions) -> Iterator[Variable]:
    """Yield a variable for each literal. Beside a matrix, lists in expressions are left out."""
    previous, are_matrices = 0, [_is_matrix(script.source, one) for one in script.found]
    has_matrix = any(are_matrices)
    for literal, is_matrix in zip(script.found, are_matrices, strict=True):
        groups = literal.place.groups
        if is_matrix or literal.is_assigned or not has_matrix:
            load = partial(_table, script, literal, previous, options)
            line = script.source.line_at(groups[0].start)
            yield Variable(literal.name, load, 1 + is_matrix, line)
        previous = script.source.line_at(groups[-1].end) + 1


def _is_matrix(source: SourceText, literal: MatrixLiteral) -> bool:
    """Return whether a literal looks like a matrix, rather than a single list."""
    first, *others = literal.place.groups
    is_declared = len(literal.sizes) > 1 or "*" in "".join(literal.sizes)
    if others or (is_declared and literal.is_assigned) or literals.has_rows(source, first):
        return True
    # A row that stands alone and unnamed may have strayed from a matrix.
    is_stray = not (literal.name or literal.fault)
    return is_stray and len(cells.filled_cells(source.inside(first))) > 2


def _table(
    script: Statements, literal: MatrixLiteral, first_line: int, options: ReadOptions
) -> TextTable:
    """Read a literal as a table, with the comments above it from `first_line` on."""
    source, groups = script.source, literal.place.groups
    table = literals.table_of(source, groups)
    if literal.fault:
        raise literal.fault
    if literal.name and "@" not in (options.variable or ""):
        script.check_unchanged(literal)
    text = source.text[groups[0].start : groups[-1].end]
    is_c = groups[0].opener == "{" and not script.is_fortran
    if is_c and (octal := re.search(r"(?<![\w.])0\d", text)):
        raise source.error(groups[0].start + octal.start(), "C reads a leading 0 as octal")
    if literal.name and (sign := re.search(r"\d ?(\+) ?\d|\d (\*) \d", text)):
        problem = f"a {sign[1] or sign[2]} b is arithmetic in source code, which is not evaluated"
        table = replace(table, ambiguity=problem)
    if is_c or script.is_fortran or script.language is RUST:
        is_flat = len(groups) == 1 and not groups[0].inner
        table = replace(table, is_flat=table.is_flat or (is_flat and bool(literal.name)))
        factors = [[script.constant(one) for one in size.split("*")] for size in literal.sizes]
        table = flat_lists.as_declared(table, factors, script.is_fortran, options)
    elif options.format == "rows" and len(table.lines) == 1 and not groups[0].inner:
        table = replace(table, is_flat=bool(literal.name))
    around = literal.place.outer.groups[0] if literal.place.outer else groups[0]
    shape = _SHAPE.search(source.text, around.start, around.end)
    if shape and table.shape is None and int(shape[2]) == len(table.lines[0].cells):
        table = replace(table, shape=(int(shape[1]), int(shape[2])))
    above = range(first_line, source.line_at(groups[0].start) + 1)
    comments = [text for at, text in source.comments.items() if source.line_at(at) in above]
    return replace(table, comments=comments)
