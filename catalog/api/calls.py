"""What the measuring functions and methods share: their options, signature and help."""

import inspect
from collections.abc import Callable
from typing import Any

from catalog.base.errors import InputError
from catalog.base.options import Options, present_as
from catalog.core.code import Code
from catalog.runs.naming import standard_code
from catalog.runs.worker_options import WorkerOptions

_PROGRESS = inspect.Parameter("progress", inspect.Parameter.KEYWORD_ONLY, default=True)


def check_code(code: object, function: str) -> Code:
    """Return the Code that `function` was given, which may be a standard's name, or refuse it."""
    if isinstance(code, str):
        try:
            return standard_code(code)
        except InputError as error:
            raise InputError(f"{function} takes a Code or a standard's name, and {error}") from None
    if not isinstance(code, Code):
        raise InputError(
            f"{function} takes a Code, not {type(code).__name__}; make one with a family, "
            "catalog.read or catalog.Code.from_matrix"
        )
    return code


def take_workers(options: dict[str, Any]) -> dict[str, Any]:
    """Remove and return the options that say where the work runs."""
    return {key: options.pop(key, None) for key in WorkerOptions.model_fields}


def documented(
    function: Callable[..., Any], name: str, model: type[Options], returns: str
) -> Callable[..., Any]:
    """Give a function its public name, and the signature and help of its options' model."""
    fields = model.model_fields | WorkerOptions.model_fields
    return present_as(function, name, f"{inspect.getdoc(model)} {returns}", fields, _PROGRESS)
