"""YAML, parsed into what `json_data` reads: lists, dictionaries, and every scalar as its text."""

import re
from typing import Any

from catalog.base.limits import MAX_NESTING
from catalog.formats.sd_fec import BLOCKS
from catalog.formats.sources.json_data import as_object
from catalog.formats.sources.literals import TOO_DEEP
from catalog.formats.text import LineError

# SD-FEC's key, or rows in block style. Rows in flow style read as source code does.
_ROWS = r"(?:\A(?:---|#.*+|\n)*+|: *+(?:#.*+)?\n)\s*+-\s++(?:\[|- ++-?\d++\n ++- )"
_MARK = re.compile(rf"^[ \t]*+{BLOCKS} *+:|{_ROWS}", re.M)


def recognises(text: str) -> bool:
    return (BLOCKS in text or "- " in text) and bool(_MARK.search(text))


def parsed(text: str) -> Any:
    """Return the one document of the text, or a list of several.

    It is put together from the parser's events, since the loaders let a repeated key pass, recurse
    without limit, and follow aliases that can multiply its size.
    """
    import yaml

    # Markdown's fences come along with a paste.
    text = re.sub(r"(?m)^```\w*+ *+$", "", text)
    stack: list[list[Any]] = [[]]
    try:
        for event in yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
            line = event.start_mark.line + 1
            if isinstance(event, yaml.AliasEvent):
                raise LineError(line, "YAML's aliases are not followed; write the value out")
            if isinstance(event, yaml.ScalarEvent):
                stack[-1].append("None" if event.value == "~" else event.value)
            elif isinstance(event, yaml.CollectionStartEvent):
                if len(stack) > MAX_NESTING:
                    raise LineError(line, TOO_DEEP)
                stack.append([])
            elif isinstance(event, yaml.CollectionEndEvent):
                items: Any = stack.pop()
                if isinstance(event, yaml.MappingEndEvent):
                    items = as_object(list(zip(map(str, items[::2]), items[1::2], strict=True)))
                stack[-1].append(items)
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None)
        line = mark.line + 1 if mark else 1
        raise LineError(
            line, f"it is no valid YAML: {problem or 'a character is not allowed'}"
        ) from None
    return stack[0][0] if len(stack[0]) == 1 else stack[0]
