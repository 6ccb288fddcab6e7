"""Choose among the matrices of one file."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from catalog.base.errors import InputError
from catalog.base.options import OptionError
from catalog.base.phrasing import named
from catalog.formats.reading import FileMatrix, ReadOptions

MAX_VARIABLES = 10_000
# How many names a refusal lists, and how many the note on a choice does.
_LISTED, _NOTED = 60, 6
_GENERATOR_NAME = re.compile(r"(?:.*\.)?(?:G|[Gg]en(?:erator)?(?:_?[Mm]atrix)?)(?:@\d+)?")


class Variable(NamedTuple):
    """A named table or array. Only the chosen one is loaded, so the others may be unreadable."""

    name: str
    load: Callable[[], Any]
    # 2 for a matrix, 1 for a single row or column, 0 for anything less.
    dimensions: int = 2
    line: int = 0


def dimensions_of(shape: Sequence[int]) -> int:
    """Return `Variable.dimensions` for an array of this shape."""
    return sum(size > 1 for size in shape) if len(shape) == 2 and min(shape) else 0


def choose(
    variables: list[Variable], options: ReadOptions, is_workspace: bool = False
) -> FileMatrix:
    """Load the variable that is asked for, or else the only matrix.

    In a saved workspace, the variable H (or G, for a generator matrix) is the default.
    """
    if len(variables) > MAX_VARIABLES:
        raise InputError(f"it holds more than {MAX_VARIABLES:,} variables")
    counts = Counter(variable.name for variable in variables)
    # Of those that share a label, the last stands for it, so a matrix goes after a list.
    ranked = sorted(variables, key=lambda item: (item.line, item.dimensions))
    by_label = {
        item.name if item.name and counts[item.name] == 1 else f"{item.name}@{item.line}": item
        for item in ranked
    }
    highest = max((variable.dimensions for variable in variables), default=0)
    labels = [
        label for label, variable in by_label.items() if variable.dimensions == max(highest, 1)
    ]
    usual = "G" if options.generator else "H"
    label = options.variable
    if label is None:
        outermost = [label for label in labels if label.isidentifier()] if is_workspace else []
        if is_workspace and usual in by_label:
            label = usual
        elif len(labels) == 1 or len(outermost) == 1:
            label = (outermost or labels)[0]
        elif len(variables) == 1 and not is_workspace:
            (label,) = by_label
    by_line = {f"{item.name}@{item.line}": item for item in ranked if item.line}
    chosen = (by_line | by_label).get(label or "")
    if label is None or chosen is None:
        raise _no_choice(labels, options)
    twins = [item for item in variables if (item.name, item.line) == (chosen.name, chosen.line)]
    if sum(item.dimensions >= chosen.dimensions for item in twins) > 1:
        raise InputError("it holds several matrices on one line, which no name tells apart")
    if options.variable is None and not options.generator and _GENERATOR_NAME.fullmatch(label):
        raise InputError(
            f"its matrix is named {label}, as a generator matrix would be; give "
            f"{named('generator', True)}, or {named('variable', label)} to read it as H"
        )
    others = [other for other in labels if by_label[other] is not chosen]
    note = f"read from the variable {label}" + f", beside {_listing(others, _NOTED)}" * bool(others)
    is_plain = not others and chosen.name in ("", usual)
    value = chosen.load()
    matrix = value if isinstance(value, FileMatrix) else FileMatrix(value)
    return matrix if is_plain else with_note(matrix, note)


def with_note(matrix: FileMatrix, note: str) -> FileMatrix:
    return replace(matrix, notes=(*matrix.notes, note))


def _listing(labels: list[str], most: int = _LISTED) -> str:
    more = f" and {len(labels) - most} more" * (len(labels) > most)
    return ", ".join(label[:60] for label in labels[:most]) + more


def _no_choice(labels: list[str], options: ReadOptions) -> InputError:
    if options.variable is not None:
        found = _listing(labels) or "no matrix"
        return OptionError("variable", f"there is no {options.variable}; the file holds {found}")
    if not labels:
        return InputError("not recognised: it holds no matrix of numbers")
    return OptionError("variable", f"say which matrix to read; the file holds {_listing(labels)}")
