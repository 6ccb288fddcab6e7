"""What the measuring functions and methods share: their options, signature and help."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

from catalog.base.errors import InputError
from catalog.base.options import Options, present_as
from catalog.core.code import Code
from catalog.runs.naming import standard_code
from catalog.runs.worker_options import WorkerOptions

Class = TypeVar("Class", bound=type[Any])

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


def taking_names(function: Callable[..., Any]) -> Callable[..., Any]:
    """Let a function's first argument, a Code, be a standard's name too."""

    @functools.wraps(function)
    def call(code: object, *arguments: Any, **options: Any) -> Any:
        return function(check_code(code, function.__name__), *arguments, **options)

    return call


def class_taking_names(base: Class) -> Class:
    """Return the public subclass of a class that is made from a Code, to take a name too."""

    @functools.wraps(base.__init__)
    def start(self: object, code: object, *arguments: Any, **options: Any) -> None:
        base.__init__(self, check_code(code, base.__name__), *arguments, **options)

    own = {"__init__": start, "__doc__": base.__doc__, "__module__": "catalog"}
    return cast(Class, type(base.__name__, (base,), own))


def take_workers(options: dict[str, Any]) -> dict[str, Any]:
    """Remove and return the options that say where the work runs."""
    return {key: options.pop(key, None) for key in WorkerOptions.model_fields}


def documented(
    function: Callable[..., Any], name: str, model: type[Options], returns: str
) -> Callable[..., Any]:
    """Give a function its public name, and the signature and help of its options' model."""
    fields = model.model_fields | WorkerOptions.model_fields
    return present_as(function, name, f"{inspect.getdoc(model)} {returns}", fields, _PROGRESS)
