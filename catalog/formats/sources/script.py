"""Find the matrices in MATLAB, Python and C source. Nothing is evaluated.

So a matrix is read only where it stands alone: not within an expression, and not changed later.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from catalog.base.errors import InputError
from catalog.base.limits import MAX_NESTING
from catalog.base.phrasing import named
from catalog.formats import cells, shift_matrix
from catalog.formats.reading import FileMatrix, ReadOptions
from catalog.formats.sources import literals
from catalog.formats.sources.literals import BracketGroup, SourceText
from catalog.formats.sources.variables import MAX_VARIABLES, Variable, choose
from catalog.formats.text import TextLine, TextTable

_VALUE = (
    r"""[-+'"]*+(?:\.?\d|(?:np\.)?(?:true|false|nan|inf|none|null|u?int\d+\(|float\d+\())|[-.∞] """
)
_OPENS_MATRIX = re.compile(rf"(?:[\[{{]|\(\s*+\()[\s.(]{{0,200}}+(?:{_VALUE})", re.I)
_STARTS_WITH_VALUE = re.compile(rf"(?:[\s\[{{(]|\.\.\.)*+(?:{_VALUE})", re.I)
_COMMENT_OR_STRING = re.compile(
    r"""(?P<comment>/\*(?:.*?\*/|.*)|^[ \t]*+%\{[ \t]*+$(?:.*?^[ \t]*+%\}|.*)
        |\"\"\"(?:.*?\"\"\"|.*)|'''(?:.*?'''|.*)
        |(?:\#(?!if|else|elif|endif)|%(?<!\d%)|%(?!\])|//)[^\n]*+|\\(?=\n))
    |"[^"\n]*+"|(?<![\w\])}.'])'[^'\n]*+'""",
    re.S | re.M | re.X,
)
_HARMLESS_IN_STRINGS = str.maketrans(dict.fromkeys("[]{}();=", "?"))
_NUMBER_LINE = re.compile(r"^[ \t]*+-?\d[-\d.&,; \t]*+$", re.M)

# Calls that change the type of a matrix and none of its values.
_CAST = (
    r"(?:[\w.]+\.)?(?:(?:as)?array|[Mm]atrix|mat|tensor|DataFrame|sparse|full|logical|double|single"
    r"|u?int\d+|(?:cs[rc]|coo)_(?:matrix|array)|gf|GF\d*)\s*\(\s*(?:GF\(\d+\),\s*)?"
)
_ASSIGNMENT = re.compile(
    r"""(?<![\w.])(?P<name>[A-Za-z_][\w.]*+(?:\{\d+\}|\[['"]\w+['"]\])?)['"]?\s*+"""
    r"(?P<sizes>(?:\[[^\[\]\n]*+\]\s*+)*+)(?:: ?[\w.]+(?:\[.*\])? ?=|:?=|<-|:)\s*+"
    rf"(?:new \w+(?:\[\])+\s*)?(?P<casts>(?:{_CAST})*)\Z"
)
_NO_ASSIGNMENT = re.compile(rf"(?:\A|[\n;]|(?<![\w.])return|[\w:] )\s*(?P<casts>(?:{_CAST})*)\Z")
_END_OF_CAST = re.compile(r"(?:\s*+,\s*+(?:dtype\s*+=\s*+)?[\w.'\"]++)?[\s,]*+\)")
_END_OF_VALUE = re.compile(
    r"(?:\.astype\([\w.'\"]++\))?[ \t]*+(?:[;,)}]|\.?\s*+\Z|\.?\n(?!\s*+\.\w))"
)
_IS_SUBSCRIPTED = re.compile(r"(?:[\w)](?<!return)|\w ?(?:\[[^\[\]\n]*\])+) ?\Z")
_INITIALISED = re.compile(r"(?<=[\w>] )(?<!new )((?!return)[A-Za-z_]\w*+(?:\[\w*+\])*+) ?\Z")
_SHAPE = re.compile(r"""shape['"]? ?[:=] ?[\[(](\d{1,9}), ?(\d{1,9})[\])]""")
# Refused before the slower passes over the text.
_ONLY_OPENERS = re.compile(rf"[\[{{](?:\s*+[\[{{]){{{MAX_NESTING}}}")
# How many characters around a matrix or its name are examined.
_CONTEXT = 200


@dataclass
class _Literal:
    """One matrix in brackets, or several rows that each have their own, on successive lines.

    `sizes` is the text of a C declaration's dimensions, and `casts` the number of type conversions
    around it. It `stands_alone` unless it is part of an expression.
    """

    groups: list[BracketGroup]
    name: str = ""
    sizes: str = ""
    casts: int = 0
    stands_alone: bool = True


def read(text: str, options: ReadOptions) -> FileMatrix | None:
    """Read the matrix in source code. Return None if the text is no source code with a matrix."""
    if not ("[" in text or "{" in text or re.search(r"\(\s*+\(", text)):
        return None
    if _ONLY_OPENERS.search(text):
        raise InputError(literals.TOO_DEEP)
    source, comments = _without_comments(text)
    if not _OPENS_MATRIX.search(source.text):
        return None
    groups = literals.groups_of(source)
    if _has_bare_rows(source, groups):
        return None
    variables, previous = [], 0
    found = _literals(source, groups)
    for literal in found:
        line = source.line_at(literal.groups[0].start)
        above = range(previous, line + 1)
        load = partial(_table, source, comments, above, literal, found, options)
        variables.append(Variable(literal.name, load, _dimensions(source, literal), line))
        previous = source.line_at(literal.groups[-1].end) + 1
    if not variables:
        return None
    if (
        len(variables) > 1
        and options.variable is None
        and all(item.dimensions < 2 for item in variables)
    ):
        raise InputError("not recognised: it is source code with several lists, and no matrix")
    matrix = choose(variables, options)
    is_h = any(literal.name == "H" for literal in found)
    if not (is_h or options.variable or options.lifting or options.length or options.format):
        _check_h_is_not_computed(source, matrix.entries, options)
    return matrix


def _without_comments(text: str) -> tuple[SourceText, dict[int, str]]:
    """Return the text with its comments blanked out, and the comments by their offsets.

    Every other character keeps its offset.
    """
    comments: dict[int, str] = {}

    def hidden(found: re.Match[str]) -> str:
        if found["comment"] is None:
            return found[0].translate(_HARMLESS_IN_STRINGS)
        comments[found.start()] = found[0].strip("#%/* ")
        return "\n".join(" " * len(line) for line in found[0].split("\n"))

    text = _COMMENT_OR_STRING.sub(hidden, text)
    return SourceText(text, [found.start() for found in re.finditer("\n", text)]), comments


def _has_bare_rows(source: SourceText, groups: list[BracketGroup]) -> bool:
    """Return whether a line of numbers stands outside all brackets.

    The text is then a plain table, which has brackets only in its prose.
    """
    starts, ends = [0, *(group.end for group in groups)], [group.start for group in groups]
    for start, end in zip(starts, [*ends, len(source.text)], strict=True):
        for found in _NUMBER_LINE.finditer(source.text, start, end):
            is_whole_line = found.end() < end or end == len(source.text)
            before = source.text[max(found.start() - 5, 0) : found.start()]
            if is_whole_line and not before.rstrip().endswith("..."):
                return True
    return False


def _candidates(source: SourceText, groups: list[BracketGroup]) -> Iterator[BracketGroup]:
    """Yield the groups, at any depth, that hold numbers rather than subscripts or code."""
    for group in groups:
        inside, before = source.inside(group), source.text[max(group.start - 60, 0) : group.start]
        is_numeric = bool(_STARTS_WITH_VALUE.match(inside))
        if group.opener == "[":
            is_simple = not re.search(r"[\n;]|\A\s*+\[", inside)
            if is_simple and _IS_SUBSCRIPTED.search(before):
                continue
            if is_numeric or ";" in inside or re.search(r"\d[\s,]++-?\d", inside):
                is_listing = inside.lstrip().startswith("{") and not is_numeric
                yield from _candidates(source, group.inner) if is_listing else [group]
        elif _is_bracketed_data(source, group, before, is_numeric):
            yield group
        else:
            yield from _candidates(source, group.inner)


def _is_bracketed_data(
    source: SourceText, group: BracketGroup, before: str, is_numeric: bool
) -> bool:
    """Return whether braces or parentheses hold data, and not a block, dictionary or arguments."""
    if group.opener == "{":
        inside = source.inside(group)
        is_assigned = before.rstrip().endswith("=") and bool(re.search(r"\d", inside))
        return (is_numeric or is_assigned) and not re.search("[:=]", inside)
    is_call = re.search(r"[\w\])]\Z", before)
    is_rows = all(row.opener == "(" for row in group.inner) and literals.is_nested(source, group)
    return is_numeric and is_rows and not is_call


def _literals(source: SourceText, groups: list[BracketGroup]) -> list[_Literal]:
    """Find the literals in the source, each with the name that it is assigned to."""
    found: list[_Literal] = []
    for group in _candidates(source, groups):
        last = found[-1].groups[-1] if found else None
        gap = source.text[last.end : group.start] if last else ""
        if last and "\n" in gap and not gap.strip(",; \t\n") and _are_rows(source, last, group):
            found[-1].groups.append(group)
            continue
        if len(found) == MAX_VARIABLES:
            raise InputError(f"it holds more than {MAX_VARIABLES:,} lists")
        before = source.text[max(group.start - _CONTEXT, 0) : group.start].replace("...", " ")
        before = re.sub(r"\s+", lambda space: "\n" if "\n" in space[0] else " ", before)
        if group.opener == "{":
            before = _INITIALISED.sub(r"\1=", before)
        if head := _ASSIGNMENT.search(before):
            is_part = bool(head["sizes"]) and group.opener != "{"
            found.append(
                _Literal([group], head["name"], head["sizes"], _open_casts(head), not is_part)
            )
        elif (head := _NO_ASSIGNMENT.search(before)) and not re.search(
            r"[-+*/=,(]\s*\Z", before[: head.start() + 1]
        ):
            found.append(_Literal([group], casts=_open_casts(head)))
        else:
            target = re.search(r"(?<![\w.])([A-Za-z_][\w.]*+)[^=\n;]*+=[^=\n;]*+\Z", before)
            found.append(_Literal([group], target[1] if target else "", stands_alone=False))
    return found


def _open_casts(head: re.Match[str]) -> int:
    """Return how many type conversions the text before a literal leaves open."""
    return head["casts"].count("(") - head["casts"].count(")")


def _are_rows(source: SourceText, *groups: BracketGroup) -> bool:
    return not any(literals.is_nested(source, row) or ";" in source.inside(row) for row in groups)


def _dimensions(source: SourceText, literal: _Literal) -> int:
    """Return 2 if the literal looks like a matrix, and 1 if it looks like a single list."""
    group = literal.groups[0]
    inside = source.inside(group).strip().rstrip(";")
    if len(literal.groups) > 1 or ";" in inside or literals.is_nested(source, group):
        return 2
    if (
        literal.sizes.count("[") > 1
        or "*" in literal.sizes
        or "\n" in re.sub(r"\.\.\.[^\n]*+\n", "", inside)
    ):
        return 2
    # A row that stands alone and unnamed may have strayed from a matrix.
    is_stray = (
        not literal.name and literal.stands_alone and _END_OF_VALUE.match(source.text, group.end)
    )
    return 2 if is_stray and len(cells.filled_cells(inside)) > 2 else 1


def _table(
    source: SourceText,
    comments: dict[int, str],
    lines_above: range,
    literal: _Literal,
    others: list[_Literal],
    options: ReadOptions,
) -> TextTable:
    """Read a literal as a table, with the comments on `lines_above`.

    It is refused if it is part of an expression, or if the code changes it later.
    """
    first, end = literal.groups[0], literal.groups[-1].end
    if len(literal.groups) > 1:
        table = literals.table_of_rows(source, literal.groups)
    else:
        table = literals.table_of(source, first)
    if not literal.stands_alone:
        raise source.error(
            first.start, "the matrix is part of an expression, which is not evaluated"
        )
    for ending in [_END_OF_CAST] * literal.casts + [_END_OF_VALUE]:
        if not (found := ending.match(source.text, end)):
            follows = source.text[end : end + 30].strip().partition("\n")[0]
            raise source.error(end, f"{follows!r} follows the matrix, and nothing is evaluated")
        end = found.end()
    if literal.name and "@" not in (options.variable or ""):
        _check_unchanged(source, literal, others)
    text = source.text[first.start : end]
    if first.opener == "{":
        if octal := re.search(r"(?<![\w.])0\d", text):
            raise source.error(first.start + octal.start(), "C reads a leading 0 as octal")
        table = _with_declared_shape(table, literal, source, comments)
    if literal.name and not table.ambiguity and re.search(r"\d ?\+ ?\d", text):
        table = replace(
            table, ambiguity="a + b is arithmetic in source code, but would be read as a sum"
        )
    shape = _SHAPE.search(source.text)
    if shape and table.shape is None and int(shape[2]) == len(table.lines[0].cells):
        table = replace(table, shape=(int(shape[1]), int(shape[2])))
    above = [remark for place, remark in comments.items() if source.line_at(place) in lines_above]
    return replace(table, comments=above)


def _check_unchanged(source: SourceText, literal: _Literal, others: list[_Literal]) -> None:
    """Refuse a literal whose variable is later changed, other than by a cast or a new literal."""
    name = re.escape(literal.name)
    change = re.compile(
        rf"(?<![\w.]){name}(?:\.(?:append|pop|insert|extend|reverse|sort|resize)\("
        rf"|(?:\.T|\.shape| ?[(\[{{][^=\n;]{{0,{_CONTEXT}}}[)\]}}])? *[-+*/^&|]?=(?!=))"
    )
    recast = re.compile(rf"{name} *= *(?:{_CAST})*{name}(?:\.astype\(\w+\))?[ )]*(?:[;,\n]|\Z)")
    fresh = [item.groups[0].start for item in others if item.name == literal.name]
    start = literal.groups[-1].end
    for found in change.finditer(source.text, start):
        following = next((place for place in fresh if place >= found.end()), None)
        between = "?" if following is None else source.text[found.end() : following][:_CONTEXT]
        is_fresh = re.fullmatch(rf"[\s.]*(?:{_CAST})*", between) and "(" not in found[0]
        is_fresh = is_fresh and any(
            item.stands_alone and item.groups[0].start == following for item in others
        )
        if not (is_fresh or recast.match(source.text, found.start())):
            label = f"{literal.name}@{source.line_at(literal.groups[0].start)}"
            raise source.error(
                found.start(),
                f"{literal.name} is changed here, and nothing is evaluated; "
                f"{named('variable', label)} reads it as it first stands",
            )


def _check_h_is_not_computed(source: SourceText, table: TextTable, options: ReadOptions) -> None:
    """Refuse code that computes the wanted matrix, since its literal is then some other matrix."""
    wanted = "G" if options.generator else "H"
    found = re.search(rf"(?<![\w.]){wanted} *+=(?!=)", source.text)
    if found and not shift_matrix.remark(table):
        raise source.error(
            found.start(),
            f"{wanted} is computed here, and nothing is evaluated; to read another matrix, give "
            f"{named('variable')}, or {named('lifting')} for shifts",
        )


def _with_declared_shape(
    table: TextTable, literal: _Literal, source: SourceText, comments: dict[int, str]
) -> TextTable:
    """Apply the dimensions of a C declaration to the table, cutting a flat list into rows.

    They are `[rows][columns]` or `[rows * columns]`, in numbers or in names defined once.
    """
    declared = re.findall(r"\[([^\]]*)\]", literal.sizes)
    factors = declared[0].split("*") if len(declared) == 1 else declared
    sizes = [_constant(factor.strip(), source, comments) for factor in factors[:3]]
    is_flat = len(literal.groups) == 1 and not literal.groups[0].inner
    if is_flat:
        flat = [(line.number, cell) for line in table.lines for cell in line.text.split("\t")]
        if sizes and all(sizes) and math.prod(sizes) != len(flat):
            raise table.ends_early(f"exactly its {math.prod(sizes)} cells")
        if len(declared) != 2 or not sizes[1]:
            return replace(
                table, ambiguity=table.ambiguity or literals.ONE_LIST * bool(literal.name)
            )
        rows = [flat[at : at + sizes[1]] for at in range(0, len(flat), sizes[1])]
        lines = [TextLine(row[0][0], "\t".join(cell for _, cell in row)) for row in rows]
        table = replace(table, lines=lines, ambiguity="")
    if len(declared) != 2:
        return table
    width = table.lines[0].text.count("\t") + 1
    return replace(table, shape=(sizes[0] or len(table.lines), sizes[1] or width))


def _constant(name: str, source: SourceText, comments: dict[int, str]) -> int:
    """Return the value of a dimension, given as a number or a name, or 0 if it is not known."""
    if not name.isidentifier():
        return max(cells.as_integer(name) or 0, 0)
    defined = [
        found[1]
        for text in comments.values()
        if (found := re.match(rf"define\s+{name}\s+(\S+)", text))
    ]
    defined += re.findall(rf"(?<!\w){name} *+= *+(\w++) *+[;,}}]", source.text)
    return max(cells.as_integer(defined[0].strip("()")) or 0, 0) if len(defined) == 1 else 0
