r"""LaTeX's matrix, array and tabular environments: & between cells, and \\ after each row."""

import re
from dataclasses import replace
from functools import partial

from catalog.formats import cells
from catalog.formats.reading import FileMatrix, ReadOptions
from catalog.formats.sources.variables import MAX_VARIABLES, Variable, choose
from catalog.formats.text import LineError, TextLine, TextTable, only_line_ends

_ARGUMENT = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\}"
_ENVIRONMENT = re.compile(
    r"\\(begin|end) *+\{(\w*?(?:[mM]atrix|[aA]rray|[tT]abular)x?|longtable)\*?\}"
)
_BARE_ROW = re.compile(r"^[^&\n]*+&.*\\\\", re.M)
_COMMENT = re.compile(r"(?<!\\)%(.*+)")
_FONT = r"\\(?:(?:math|text)(?:bf|rm|tt|it|sf|cal)?|bm|boldsymbol|mbox|bf|it|rm|tt)(?![A-Za-z])"
_DECORATION = re.compile(
    r"\\(?:hline|hdashline|(?:top|mid|bottom)rule|q?quad|small|tiny|scriptsize|footnotesize)\b"
    r"|\\(?:cline|cdashline|cmidrule(?:\(\w*+\))?|[hv]?phantom|hspace|(?:text|cell|row)?color)"
    rf"(?:\[\w*+\])?{_ARGUMENT}|{_FONT}|\\[,;:! ]|[$~]"
)
_SYMBOLS = {
    r"\\infty": "inf",
    r"\\[lcvd]?dots\w?": "...",
    r"\\(?:cdot|bullet)": ".",
    r"\\oplus|\\&": "+",
    r"\\text(?:en|em)dash|\\textminus|-{2,3}": "-",
}
_NAME = re.compile(r"([A-Za-z]\w*+)[\s&]*+=\s*+(?:\\left[\[(]|\\left\\\{)?\s*+\Z")
_OPERATOR_AFTER = re.compile(
    r"\s*+(?:\\right(?:[\])]|\\\}))?[\s}]*+([-+^'|]|\\(?:otimes|mid|cdot|times)\b)"
)
_OPERATOR_BEFORE = re.compile(r"([-+|&]|\\(?:otimes|mid|cdot|times))\s*(?:\\left\S)?\s*\Z")


def recognises(text: str) -> bool:
    return "\\" in text and bool(_ENVIRONMENT.search(text) or _BARE_ROW.search(text))


def read(text: str, options: ReadOptions) -> FileMatrix:
    comments = _COMMENT.findall(text)
    text = _COMMENT.sub("", text)
    marks = list(_ENVIRONMENT.finditer(text))
    if not marks:
        return choose([Variable("", partial(_table, text, 1, False, comments), line=1)], options)
    variables, line, last = [], 1, 0
    for begin, end in zip(marks[: 2 * MAX_VARIABLES + 2 : 2], [*marks[1::2], None], strict=False):
        line, last = line + text.count("\n", last, begin.start()), begin.start()
        if end is None or (begin[1], end[1]) != ("begin", "end") or begin[2] != end[2]:
            raise LineError(line, "this environment is not closed, or has another inside it")
        before = re.sub(rf"{_FONT}|[{{}}]", "", text[max(begin.start() - 80, 0) : begin.start()])
        name = _NAME.search(before)
        load = partial(_environment, text, begin, end, line, comments if len(marks) == 2 else [])
        variables.append(Variable(name[1] if name else "", load, line=line))
    return choose(variables, options)


def _environment(
    text: str, begin: re.Match[str], end: re.Match[str], line: int, comments: list[str]
) -> TextTable:
    """Read the environment between `begin` and `end`, unless it is part of an expression."""
    before, body = text[max(begin.start() - 40, 0) : begin.start()], text[begin.end() : end.start()]
    operator = _OPERATOR_AFTER.match(text, end.end()) or _OPERATOR_BEFORE.search(before)
    if operator:
        raise LineError(line, f"{operator[1]} stands beside the matrix, and nothing is evaluated")
    is_matrix = begin[2].lower().endswith("matrix")
    # Options, and then the alignment of the columns.
    layout = (
        r"\[\w*+\]"
        if is_matrix
        else rf"(?:\s*+\[\w*+\])?\s*+(?:{_ARGUMENT}){{1,{1 + begin[2].endswith('x')}}}"
    )
    body = re.sub(rf"\A{layout}", only_line_ends, body)
    return _table(body, line, is_matrix or bool(re.search(r"\\left\S\s*\Z", before)), comments)


def _table(body: str, line: int, is_enclosed: bool, comments: list[str]) -> TextTable:
    """Split an environment's body, which starts on `line`, into rows of plain cells."""
    body = _DECORATION.sub(lambda found: "\n" * found[0].count("\n"), body.replace("\\\\", "\\cr "))
    rows = []
    for row in re.split(r"\\cr\b(?: \*?\[[^\[\]\n]*+\])?|\\tabularnewline\b", body):
        number = line + row.count("\n", 0, len(row) - len(row.lstrip()))
        line += row.count("\n")
        for symbol, meaning in _SYMBOLS.items():
            row = re.sub(symbol, meaning, row)
        if "..." in row:
            raise LineError(number, cells.ABRIDGED)
        found = [" ".join(cell.split()) for cell in re.sub("[{}]", "", row).split("&")]
        if row.strip():
            rows.append(TextLine(number, cells.with_sums_joined("\t".join(found))))
    if not is_enclosed:
        return replace(TextTable.of_lines(rows), tabbed=True, comments=comments)
    if not rows:
        raise LineError(line, "the matrix is empty")
    lines = [row if row.cells else TextLine(row.number, "-" + row.text) for row in rows]
    return TextTable(lines, comments=comments, tabbed=True, is_enclosed=True)
