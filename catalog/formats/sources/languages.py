"""Tell the language of source code, and blank out its comments by that language's tokens."""

import bisect
import itertools
import re
from functools import cache
from typing import Any, NamedTuple

from catalog.formats.sources.literals import CONTINUATION, SourceText


class Language(NamedTuple):
    """A language, with the name of its lexer in Pygments.

    `marks` is a pattern for what is typical of it, and `ignored` for what does not change a value,
    such as a number's type. Its group `continued` joins a line to the next.
    """

    lexer: str
    marks: str
    ignored: str = r"(?P<continued>\\$)"


# Its lexer also knows the comments and strings of C++, C#, Go, Java and JavaScript.
C = Language(
    "c",
    r"^#(?:include|define|if|pragma)|(?:^|[,;{]) *+/[/*]|= *+\{$|\};"
    r"|^(?:static|const|unsigned|void|int|var|let) [\w *]++[\[=(;]",
    r"(?P<continued>\\$)|(?<=\d)[uUlL]{1,3}\b|(?<=[\d.])f\b|\bnew \w++ ?(?:\[[\w,]*+\])++"
    r"|(?<== )(?:\[[\w.]*+\])++\w++(?=\{)|__attribute__ ?\(\([\w (),]*\)\)|\bPROGMEM\b",
)
RUST = Language(
    "rust",
    r"^(?:pub\S*+ )?(?:const|static|let) \w++ *+: *+(?:[&\[]|Vec|[ui]\w++ =)"
    r"|^(?:pub\S*+ )?fn \w++[(<]"
    r"|\w!\[|^let mut |[=>(] *+&\[|^use \w++::|^#\[[a-z_]{3}",
    r"(?:&|\b(?:vec|array)!) ?(?=\[)|(?<=\d)_?[ui](?:8|16|32|64|size)\b",
)
PYTHON = Language(
    "python",
    r'^(?:import \w[^;]*+$|from \S++ import|def \w++\(|""")|\b(?:np|numpy|torch)\.\w|\barray\('
    r"|^(?:if|elif|else|for|while|with|class|try)\b.*:$",
)
MATLAB = Language(
    "octave", r"^%|[,;] *+% |^function\b[^{]*+$|^end(?:if|for|function)?;?$|[\d,;=\[] *+\.\.\.$"
)
FORTRAN = Language(
    "fortran",
    r"(?i:^(?:data *+(?:\(|\w++ *+[/(])|subroutine |program \w++$|end ?do\b|integer\b.*(?:::|\())"
    r"|, *+& *+(?:!|$)|[=(] *+\(/[ &\d-])",
    r"(?P<continued>&(?=[ \t]*+(?:!|$)))|^[ \t]*+&|(?<=\d)_\w++",
)
FIXED_FORTRAN = FORTRAN._replace(ignored=r"^[cC*].*+|^ {5}[^\s0]")

# Lexing takes microseconds a token. These stretches of numbers can neither start nor end a comment
# or a string, so the lexer gets one digit in place of each.
_DATA = r"(?:[-+\d,;. \t()\[\]{}]++|[Tt]rue|[Ff]alse|None)"
_NUMBERS = re.compile(
    rf"^(?=.{{8}}){_DATA}++$(?:\n{_DATA}*+$)*+|(?<!\w)\d[-+\d,;. \t()\[\]{{}}]{{20,}}\d",
    re.M | re.A,
)
_HARMLESS_IN_STRINGS = str.maketrans(dict.fromkeys("[]{}();=", "?"))
_DATA_SET = r"[^/;]{1,200}+/[^/=;]*+/"
_FORTRAN_DATA = re.compile(
    rf"\bdata\b(?! *+=){_DATA_SET}(?:(?:[ \t]*+,|(?= *+\w)){_DATA_SET})*+", re.I
)
# So many lines of code are enough to tell their language.
_SAMPLE_LINES = 2000


def language_of(text: str) -> Language:
    """Return the language that most lines are typical of."""
    sample = _NUMBERS.sub("0", text).split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]
    lines = [line.strip()[:300] for line in sample]
    votes = {
        language: sum(map(bool, map(re.compile(language.marks).search, lines)))
        for language in (PYTHON, MATLAB, FORTRAN, C, RUST)
    }
    # Rust looks like C in all but its own marks.
    votes[RUST] += votes[C] * bool(votes[RUST])
    # Only MATLAB parts its numbers by spaces alone, and the sample has lost such lines.
    votes[MATLAB] += 2 * bool(re.search(r"(?m)^ *+[\w.]++ *+= *+\[[\s.]*+-?\d++ ++-?\d", text))
    best = max(votes, key=votes.__getitem__)
    is_nested = re.search(r"[\])]\s*+,\s*+(?:#.*+\s*+)?[\[(]", text)
    # Here a wrong choice would drop an operator in silence, so Python's rows outweigh the votes.
    if (
        best is MATLAB
        and is_nested
        and re.search(r"(?m)\][\s,]*+[\])]++ *+% *+\w++ *+(?:#|$)", text)
    ):
        return PYTHON
    if not votes[best]:
        return C if "//" in text or "/*" in text else PYTHON if is_nested else MATLAB
    is_fixed = best is FORTRAN and not any(re.search(r"&\s*+(?:!|$)", line) for line in lines)
    return FIXED_FORTRAN if is_fixed and not re.search(r"(?im)^ {0,4}[abd-z]", text) else best


@cache
def _lexer(name: str) -> Any:
    """Return Pygments' lexer, with rules that keep a stray quote from hiding the lines below."""
    from pygments.lexer import bygroups, include, inherit
    from pygments.lexers import find_lexer_class_by_name
    from pygments.token import Comment, Text

    lone_quote = (r"""'(?![^\n']*')|"(?![^\n"]*")""", Text)
    continued = (r"(\.\.\.)([ \t]*[A-Za-z].*)", bygroups(Text, Comment))
    # A transposed cell, Julia's remainder, and the density that Octave prints.
    no_comment = (r"(?<=[}'])'|\.%|(?<=\d)%\]", Text)
    scilab_comment = (r"(?<![^\s;,])//.*", Comment)
    rules: dict[str, list[Any]] = {
        # Without its rules for functions, which take quadratic time.
        "c": [(r"#(?! *(?:define|if|el|endif)).*", Comment), include("whitespace"), lone_quote],
        "octave": [lone_quote, no_comment, continued, scilab_comment, inherit],
        "fortran": [lone_quote, inherit],
    }
    rules["c"].append(include("statements"))
    return type(
        name, (find_lexer_class_by_name(name),), {"tokens": {"root": rules.get(name, [inherit])}}
    )()


def _tokens(text: str, language: Language) -> list[tuple[int, int, str]]:
    """Return the start, end and kind of each comment and string."""
    from pygments.token import Comment, String

    places, extra = [], [0]
    for found in _NUMBERS.finditer(text):
        places.append(found.start() - extra[-1])
        extra.append(extra[-1] + found.end() - found.start() - 1)

    def kind_of(token: tuple[int, Any, str]) -> tuple[str, int]:
        if token[1] in String.Doc or (token[1] in Comment and token[1] not in Comment.Preproc):
            return "comment", token[0]
        return "string" * (token[1] in String), 0

    spans = []
    tokens = _lexer(language.lexer).get_tokens_unprocessed(_NUMBERS.sub("0", text) + "\n")
    for (kind, _), run in itertools.groupby(tokens, kind_of):
        if kind:
            pieces = list(run)
            ends = pieces[0][0], pieces[-1][0] + len(pieces[-1][2])
            start, end = (at + extra[bisect.bisect_left(places, at)] for at in ends)
            spans.append((start, end, kind))
    return spans


def without_comments(text: str, language: Language) -> SourceText:
    """Return the code with its comments blanked out. Every other character keeps its offset."""

    def blanks(found: re.Match[str]) -> str:
        return CONTINUATION if found.lastgroup == "continued" else " " * len(found[0])

    line_ends = [found.start() for found in re.finditer("\n", text)]
    text = re.sub(language.ignored, blanks, text, flags=re.M)
    pieces, comments, done = [], {}, 0
    for start, end, kind in _tokens(text, language):
        token = text[start:end]
        pieces.append(text[done:start])
        if kind == "comment" or "\n" in token.rstrip():
            comments[start] = token.strip("#%/*! \n")
            pieces.append("\n".join(" " * len(line) for line in token.split("\n")))
        else:
            pieces.append(token.translate(_HARMLESS_IN_STRINGS))
        done = end
    text = "".join([*pieces, text[done:]])
    if language.lexer == "fortran":
        text = text.replace("(/", "[ ").replace("/)", " ]")
        text = _FORTRAN_DATA.sub(lambda data: re.sub("/([^/]*)/", r"{\1}", data[0]), text)
    return SourceText(text, line_ends, comments)
