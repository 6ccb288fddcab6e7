"""Find the literals in source code, and what their statements do with them."""

import bisect
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from catalog.base.errors import InputError
from catalog.base.phrasing import named
from catalog.formats import cells
from catalog.formats.sources import literals
from catalog.formats.sources.languages import MATLAB, PYTHON, RUST, C, Language
from catalog.formats.sources.literals import CONTINUATION, BracketGroup, SourceText
from catalog.formats.sources.variables import MAX_VARIABLES

_NUMBER_LINE = re.compile(r"^[ \t]*+-?\d[-\d.&,; \t]*+$", re.M)
# A statement goes on after an operator, and before a method's call.
_GOES_ON = rf"(?:\.\.\.|=>|[-+*/=%{CONTINUATION}])\s*+|:\s*+(?=[\[{{(])|\n\s*+(?=\.\w)"
_END_BY_LINES = re.compile(rf"{_GOES_ON}|([;,]|\n\s*+)")
_END_IN_FREE_FORM = re.compile(rf"{_GOES_ON}|\n\s*+(?=[-+*/=%])|([;,]|\n\s*+)")
# Calls that change the type of a matrix and none of its values.
_CAST = (
    r"(?:\w++(?:\.|::))*+(?:(?:as)?array|[Mm]atrix|mat|tensor|DataFrame|sparse|full|logical|double"
    r"|single|u?int\d+|(?:cs[rc]|coo)_(?:matrix|array)|gf|GF\d*|arr2) ?"
)
_CAST_ARGUMENTS = re.compile(r"(?:GF\(\d+\), ?)?@ ?(?:, ?(?:dtype ?= ?)?[\w.'\"]++)?[ ,]*+")
_RESHAPE_ARGUMENTS = re.compile(
    r"(?:source ?= ?)?@ ?, ?(?:shape ?= ?)?(?:shape\(\w++\)|\[(?P<sizes>[\w ]++,[\w ]++)\]"
    r"(?P<by_rows> ?, ?order ?= ?\[ ?2 ?, ?1 ?\])?)",
    re.I,
)
_ASSIGNMENT = re.compile(
    r"""(?<!\w)(?!else\b)(?P<name>[A-Za-z_][\w.]*+(?:\{\d+\}|\[['"]\w+['"]\])?)['"]? ?"""
    r"(?P<sizes>(?:\[[^\[\]]*+\] ?)*+|\([^()]*+\) ?)"
    r"(?:: ?(?P<type>[\w&'. ]*+(?:[\[<].*[\]>])?) ?=|=>|:?=|<-|:|(?P<no_sign>))\Z"
)
# The first names of Python's `a, b = ...`.
_TARGETS = re.compile(r"(?:[ \t]*+[\w.]++ *+,)++")
# A whole such list, or MATLAB's `[a, b] =`.
_SEVERAL_TARGETS = re.compile(r"[ \t]*+(?:\[[\w ,~.]++\]|[\w.]++(?: *+, *+[\w.]++)++) *+=(?!=)")
# Fortran's `((H(i,j), j=1,8), i=1,3)`, with the name and the inner and outer counts.
_IMPLIED_LOOPS = re.compile(r"\(\((\w++)\(\w++,\w++\),\w++=1,(\w++)\),\w++=1,(\w++)\)\Z")
# What stands before the braces of a subscript in MATLAB.
_CELL_ARRAY = re.compile(r"(?:\A|[=(\n]) *+[\w.]++(?:\{\w*+\})*+\Z")
_NOT_ALONE = "is part of an expression, which is not evaluated"
_HARMLESS_ENDING = re.compile(r"(?:\.astype\([\w.'\"]++\))? ?\.?")
_CHANGE = re.compile(
    r"\.(?:append|pop|push|insert|extend|remove|reverse|sort|swap|resize|fill)\w*+\("
    r"|(?:\.T|\.shape)?[ \t]*+(?:(?:[-+*/^&|%@]|//|<<|>>)?=(?![=>])|\+\+|--;)"
)
# How many characters of a statement are examined on either side of its matrix.
_CONTEXT = 1000


class _Site(NamedTuple):
    """Brackets, with where their statement starts and ends, and the brackets around that."""

    groups: list[BracketGroup]
    start: int
    end: int
    outer: "_Site | None"


@dataclass
class MatrixLiteral:
    """One matrix in brackets, or several rows that each have their own, on successive lines.

    `sizes` are its declared dimensions, the fastest last. `fault` says why it cannot be read.
    """

    place: _Site
    name: str = ""
    sizes: tuple[str, ...] = ()
    is_assigned: bool = True
    fault: InputError | None = None


class Statements:
    """The statements of source code, with the literals that were `found` in them."""

    def __init__(self, source: SourceText, language: Language) -> None:
        self.source, self.language = source, language
        self.is_fortran = language.lexer == "fortran"
        self.whole, self.ends = literals.groups_of(source)
        self.found: list[MatrixLiteral] = []
        for place in self._places(self.whole, None):
            if len(self.found) == MAX_VARIABLES:
                raise InputError(f"it holds more than {MAX_VARIABLES:,} lists")
            self.found.append(self._literal(place))

    def _words(self, start: int, end: int) -> str:
        """Return a part of a statement, on one line."""
        return " ".join(self.source.text[start:end].replace("...", " ").split())

    def has_bare_rows(self) -> bool:
        """Return whether a line of numbers stands outside all brackets, as in a plain table."""
        text = self.source.text
        return any(
            (found.end() < start + len(gap) or found.end() == len(text))
            and not text[max(found.start() - 5, 0) : found.start()].rstrip().endswith("...")
            for start, gap in literals.gaps_of(self.source, self.whole)
            for found in _NUMBER_LINE.finditer(text, start, start + len(gap))
        )

    def _places(self, block: BracketGroup, outer: _Site | None) -> Iterator[_Site]:
        """Yield the brackets in a block, at any depth, that hold numbers rather than code."""
        source, is_free = self.source, outer is not None or self.language in (C, RUST)
        cuts = [block.start] + [
            start + found.start()
            for start, gap in literals.gaps_of(source, block)
            for found in (_END_IN_FREE_FORM if is_free else _END_BY_LINES).finditer(gap)
            if found[1]
        ]
        cuts.append(block.end - 1)
        runs: list[tuple[bool, list[BracketGroup]]] = []
        for group in block.inner:
            is_data = self._is_data(group)
            if (
                is_data
                and runs
                and runs[-1][0]
                and literals.are_rows(source, runs[-1][1][-1], group)
            ):
                runs[-1][1].append(group)
            elif is_data or (is_data is not None and group.inner):
                runs.append((is_data, [group]))
        for is_data, groups in runs:
            first, last = groups[0].start, groups[-1].end
            start = max(cuts[bisect.bisect_left(cuts, first) - 1] + 1, first - _CONTEXT)
            end = min(cuts[bisect.bisect_left(cuts, last)], last + _CONTEXT)
            place = _Site(groups, start, end, outer)
            yield from [place] if is_data else self._places(groups[0], place)

    def _is_data(self, group: BracketGroup) -> bool | None:
        """Return whether brackets hold numbers or code, or None for a subscript or a type."""
        source, inside = self.source, self.source.inside(group)
        before = source.text[max(group.start - 60, 0) : group.start]
        is_numeric = bool(literals.STARTS_WITH_VALUE.match(inside))
        if group.opener == "(":
            is_rows = all(row.opener == "(" for row in group.inner)
            is_rows = is_numeric and is_rows and literals.is_nested(source, group)
            return is_rows and not re.search(r"[\w\])]\Z", before)
        if group.opener == "{":
            if self.language is MATLAB and _CELL_ARRAY.search(before):
                return None if not group.inner else is_numeric
            if self.language is RUST or self._holds_structures(group):
                return False
            is_assigned = before.rstrip().endswith("=") and bool(re.search(r"\d", inside))
            return (is_numeric or is_assigned) and not re.search("[:=]", inside)
        if self.language is RUST and re.search(r";[\w\s*+:]++\Z", inside[-80:]):
            return None
        is_simple = not re.search(r"[\n;]|\A\s*+\[", inside)
        if is_simple and re.search(r"(?:[\w)](?<!return)|\w ?(?:\[[^\[\]\n]*\])+) ?\Z", before):
            return None
        if inside.lstrip().startswith("{") and not is_numeric:
            return False
        return is_numeric or ";" in inside or bool(re.search(r"\d[\s,]++-?\d", inside))

    def _holds_structures(self, group: BracketGroup) -> bool:
        """Return whether braces hold tables beside single values, as a structure of C's does."""
        tables = [one for one in group.inner if one.opener == "{"]
        if not tables:
            return False
        if any(cells.filled_cells(gap) for _, gap in literals.gaps_of(self.source, group)):
            return sum(literals.has_rows(self.source, one) for one in tables) == 1
        return self._holds_structures(tables[0])

    def _literal(self, place: _Site) -> MatrixLiteral:
        """Follow a matrix outwards through any casts, to the name that it is assigned to."""
        literal, error, cast = MatrixLiteral(place), self.source.error, ""
        while True:
            start, end = place.groups[0].start, place.groups[-1].end
            after = self._words(end, place.end)
            if not (literal.fault or _HARMLESS_ENDING.fullmatch(after)):
                literal.fault = error(end, f"{after[:30]!r} follows the matrix, so it {_NOT_ALONE}")
            if not place.outer or (outer := self._cast(place.outer, place, cast, literal)) is None:
                break
            place, cast = place.outer, outer
        before = self._words(place.start, start).removesuffix(cast).rstrip()
        is_braced = self.source.text[start] == "{"
        head = _ASSIGNMENT.search(
            re.sub(r"\A(?:if|elif|for|while|with|try|def|class|case)\b.*?: ", "", before)[-200:]
        )
        if head and head["no_sign"] is not None:
            # Braces need no sign in C++, and Fortran's slashes have become braces.
            is_declared = is_braced and (head.start() or self.is_fortran) and "=" not in before
            head = head if is_declared and head["name"] != "return" else None
        if self.is_fortran and (loops := _IMPLIED_LOOPS.search(before.replace(" ", "")[-200:])):
            literal.name, literal.sizes = loops[1], (loops[3], loops[2])
        elif head:
            literal.name = head["name"]
            literal.sizes = literal.sizes or self._declared_sizes(head)
            is_declared = "::" in before if self.is_fortran else is_braced
            line = self.source.text[max(place.start - 200, 0) : place.start].rpartition("\n")[2]
            is_unpacked = self.language is PYTHON and not place.outer and _TARGETS.fullmatch(line)
            literal.is_assigned = (is_declared or not head["sizes"]) and not is_unpacked
        else:
            is_argument = place.outer is not None and place.outer.groups[0].opener != "{"
            # Rows within braces that are not data have something else for another row.
            is_argument |= place.outer is not None and len(place.groups) > 1
            literal.is_assigned = not (is_argument or re.search(r"=(?!>)|[-+*/%&|@~^]\Z", before))
            while not literal.is_assigned and place.outer and "=" not in before:
                place = place.outer
                before = self._words(place.start, place.groups[0].start)
            target = re.search(r"(?<![\w.])([A-Za-z_][\w.]*+)[^=\w]*+(?:[(\[][^=]*+)?=", before)
            literal.name = target[1] if target and not literal.is_assigned else ""
        if not (literal.is_assigned or literal.fault):
            literal.fault = error(start, f"the matrix {_NOT_ALONE}")
        return literal

    def _cast(self, call: _Site, value: _Site, inner: str, literal: MatrixLiteral) -> str | None:
        """Return the name of a call that leaves the value within it as it is, or else None.

        Plain parentheses have the empty name. `inner` is that of the value, if it is a call too.
        """
        group, start, end = call.groups[0], value.groups[0].start, value.groups[-1].end
        if group.opener != "(" or (group.end - end) + (start - group.start) > _CONTEXT:
            return None
        before = self._words(call.start, group.start)[-200:]
        arguments = self._words(group.start + 1, start).removesuffix(inner)
        arguments += "@" + self._words(end, group.end - 1)
        if self.is_fortran and (name := re.search(r"(?i)\b(?:(reshape)|transpose)\Z", before)):
            found = _RESHAPE_ARGUMENTS.fullmatch(arguments) if name[1] else None
            if found and found["sizes"]:
                literal.sizes = tuple(found["sizes"].split(",")[:: 1 if found["by_rows"] else -1])
            return name[0] if found or arguments == "@" else None
        if name := re.search(rf"(?<!\w){_CAST}\Z", before):
            return name[0] if _CAST_ARGUMENTS.fullmatch(arguments) else None
        return "" if arguments in ("@", "@,") and not re.search(r"[\w\])!]\Z", before) else None

    @cached_property
    def _declarations(self) -> str:
        """Fortran's declarations of integers, each on one line."""
        text = re.sub(rf"{CONTINUATION}\s*+", " ", self.source.text)
        return "\n".join(re.findall(r"(?im)^[ \t]*+(?:integer|dimension)\b.{0,1000}", text))

    def _declared_sizes(self, head: re.Match[str]) -> tuple[str, ...]:
        """Return the dimensions that a variable is declared with, the fastest last."""
        if not self.is_fortran:
            in_type = re.findall(r";([^\]]*+)\]", head["type"] or "")[::-1]
            return tuple(in_type or re.findall(r"\[([^\]]*+)\]", head["sizes"]))
        name, sizes = re.escape(head["name"]), r" *+\(([^()\n]*+)\)"
        declared = re.findall(
            rf"(?i)\b{name}{sizes}|\bdimension{sizes}.{{0,200}}\b{name}\b(?! *\()",
            self._declarations,
        )
        return tuple("".join(declared[0]).split(",")[::-1]) if len(set(declared)) == 1 else ()

    def check_unchanged(self, literal: MatrixLiteral) -> None:
        """Refuse a literal whose variable is later changed, but for casts and new literals."""
        text, name, groups = self.source.text, re.escape(literal.name), literal.place.groups
        recast = re.compile(
            rf"{name} *= *(?:{_CAST}\( ?)*{name}(?:\.astype\([\w.]+\))?[ )]*(?:[;,\n]|\Z)"
        )
        fresh = []
        for other in self.found:
            if other.name == literal.name and other.is_assigned:
                place = other.place
                while place.outer and place.outer.groups[0].opener == "(":
                    place = place.outer
                fresh.append(range(place.start, other.place.groups[0].start))
        uses = re.compile(rf"(?<![\w.])(del )?{name}(?!\w) ?", re.I if self.is_fortran else 0)
        for use in uses.finditer(text, groups[-1].end):
            if not self._is_change(use):
                continue
            if not (recast.match(text, use.start()) or any(use.start() in one for one in fresh)):
                label = f"{literal.name}@{self.source.line_at(groups[0].start)}"
                raise self.source.error(
                    use.start(),
                    f"{literal.name} is changed here, and nothing is evaluated; "
                    f"{named('variable', label)} reads it as it first stands",
                )

    def _is_change(self, use: re.Match[str]) -> bool:
        """Return whether the statement at a variable's name assigns to it, or to a part of it."""
        text, start, end = self.source.text, use.start(), use.end()
        while end in self.ends:
            end = self.ends[end]
        if change := _CHANGE.match(text, end):
            if end == use.end() and self.language is not C and self._opener_around(start) == "(":
                # A keyword argument.
                return not change[0].startswith("=")
            return not (self.is_fortran and "/=" in change[0])
        line = max(text.rfind("\n", max(start - 200, 0), start) + 1, start - 200)
        targets = _SEVERAL_TARGETS.match(text, line)
        return bool((use[1] and end > use.end()) or (targets and end < targets.end()))

    def _opener_around(self, at: int) -> str:
        """Return the innermost bracket that is open at an offset, if any."""
        group = self.whole
        while count := bisect.bisect(group.inner, at, key=lambda one: one.start):
            if group.inner[count - 1].end <= at:
                break
            group = group.inner[count - 1]
        return group.opener

    def constant(self, name: str) -> int:
        """Return the value of a dimension: a number, or a name that is defined once. Else 0."""
        if (name := name.strip()).isidentifier():
            defined = re.findall(
                rf"(?:define[ \t]++{name}[ \t]|(?<!\w){name} *+(?:: *+\w++ *+)?=(?!=))"
                r"([^;,}\n]*+)",
                self.source.text,
                re.I if self.is_fortran else 0,
            )
            name = defined[0].strip("() \t") if len(defined) == 1 else ""
        return max(cells.as_integer(name) or 0, 0)
